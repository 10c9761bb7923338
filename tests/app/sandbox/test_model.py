"""The sandbox's JavaScript, held to core on seeded cases."""

import json
import os
import shutil
import subprocess
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern

from egoscope.app import sandbox
from egoscope.app.explorer import links
from egoscope.app.explorer.state import Explorer
from egoscope.app.lessons.deeds import sandbox_link_after
from egoscope.app.lessons.library import library
from egoscope.app.lessons.stop_text import set_scene
from egoscope.core import Kriging, criteria
from egoscope.core.criteria.plugin import plugin_control
from egoscope.core.support.dominance import undominated
from egoscope.core.surrogate.kernels import KERNELS

AT = np.linspace(0, 1, 101)


def in_node(code, given):
    """What `code`, a function, gives for each of the `given` values."""
    if not shutil.which("node"):
        reason = "These tests need node on PATH."
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    plain = "(_, value) => (ArrayBuffer.isView(value) ? Array.from(value) : value)"
    main = f"const AT = {AT.tolist()}\nconsole.log(JSON.stringify({json.dumps(given)}.map({code}), {plain}))"
    script = sandbox.script("model", "state", "hidden", "scene") + main
    return json.loads(subprocess.check_output(["node", "-"], input=script, encoding="utf-8"))


def assert_same_curve(theirs, ours):
    np.testing.assert_allclose(theirs, ours, rtol=0, atol=1e-6 * np.ptp(ours))


def case(seed):
    """The designs are nodes of the paths' grid, where those are exact."""
    rng, n = np.random.default_rng(seed), [3, 7, 12, 20][seed % 4]
    xs = np.round(200 * (rng.permutation(n) + rng.uniform(0.2, 0.8, n)) / n) / 200
    settings = {"kernel": ["gaussian", "matern52", "matern32"][seed % 3], "theta": n**2 * 10 ** rng.uniform(-0.5, 0.5)}
    settings |= {"nugget": [1e-8, 0.04][seed // 6 % 2], "assumed": False}
    return {"xs": xs.tolist(), "ys": (np.sin(7 * xs + seed) + 0.2 * rng.normal(size=n)).tolist(), "settings": settings}


def kriging(xs, ys, settings):
    options = {key: settings[key] for key in ("kernel", "theta", "nugget")}
    return Kriging.fit(np.array(xs)[:, None], ys, bounds=[(0, 1)], **options)


CASES = [case(seed) for seed in range(12)]


def test_the_model_is_cores():
    code = """({xs, ys, settings}) => {
      const model = fit(xs, ys, settings), prediction = predict(model, AT), size = PATH_NODES + xs.length
      const factor = priorFactor(settings.kernel, settings.theta)
      const units = Array.from({length: size}, (_, i) => Float64Array.from({length: size}, (_, j) => i == j))
      return {
        ...prediction, front: front(prediction), slopes: AT.map((x) => slope(model, x)),
        likelihood: likelihoodCurve(model),
        slice: AT.map((x) => correlation(settings.kernel, settings.theta, x - 0.3)), theta: likeliestTheta(model),
        paths: samplePaths(model, units.map((one) => priorDraw(factor, one)), AT.filter((_, i) => i % 5 == 0)),
      }
    }"""
    for given, found in zip(CASES, in_node(code, CASES), strict=True):
        model, x = kriging(**given), AT[:, None]
        mean, sigma = model.predict(x)
        assert_same_curve(found["mean"], mean)
        assert_same_curve(found["sigma"], sigma)
        assert_same_curve(found["slopes"], [model.slope(one)[1][0] for one in x])
        assert_same_curve(found["slice"], KERNELS[model.kernel].correlation(model.theta * (AT - 0.3) ** 2))
        likelihoods = [model.with_theta(theta).log_likelihood for theta in found["likelihood"]["thetas"]]
        assert_same_curve(found["likelihood"]["values"], likelihoods)
        assert model.with_theta(found["theta"]).log_likelihood > max(likelihoods) - 0.1
        assert sorted(found["front"]) == np.flatnonzero(undominated(np.column_stack([mean, -sigma]))).tolist()
        # A path is linear in its normal numbers, so those of unit vectors give the covariance of all paths.
        wiggles = np.array(found["paths"]) - mean[::5]
        assert_same_curve(wiggles.T @ wiggles, model.covariance(x[::5], x[::5]))


def test_with_a_fixed_prior_it_is_scikit_learns():
    code = """({xs, ys, settings}) => {
      const model = fit(xs, ys, {...settings, assumed: true})
      return {...predict(model, AT), likelihood: model.logLikelihood}
    }"""
    for given, found in zip(CASES, in_node(code, CASES), strict=True):
        (xs, ys, settings), scale = given.values(), given["settings"]["theta"] ** -0.5
        kernels = {
            "gaussian": RBF(scale / 2**0.5),
            "matern52": Matern(scale, nu=2.5),
            "matern32": Matern(scale, nu=1.5),
        }
        model = GaussianProcessRegressor(kernels[settings["kernel"]], alpha=settings["nugget"], optimizer=None)
        mean, sigma = model.fit(np.array(xs)[:, None], ys).predict(AT[:, None], return_std=True)
        assert_same_curve(found["mean"], mean)
        assert_same_curve(found["sigma"], sigma)
        constant = len(xs) / 2 * (1 + np.log(2 * np.pi))
        assert found["likelihood"] == pytest.approx(model.log_marginal_likelihood_value_ + constant)


def test_the_criteria_are_cores_far_into_the_tails():
    means = np.concatenate([np.linspace(-9, 9, 181), np.geomspace(9, 1e6, 40), -np.geomspace(9, 1e6, 10)])
    code = """(m) => [
      logImprovement(m, 0.7, 0.2), logChance(m, 0.7, 0.2),
      logFeasibility(m, 0.7, "schonlau"), logFeasibility(m, 0.7, "socu")
    ]"""
    ours = [
        criteria.log_expected_improvement(means, 0.7, 0.2),
        criteria.log_probability_of_improvement(means, 0.7, 0.2),
        *(criteria.log_feasibility(means, 0.7, rule) for rule in ("schonlau", "socu")),
    ]
    np.testing.assert_allclose(np.transpose(in_node(code, means.tolist())), ours, rtol=1e-9, atol=1e-12)


def test_plugin_control_is_cores():
    cases = [one | {"gs": [(-1) ** i * (one["xs"][0] - x) - 1e-3 for x in one["xs"]]} for one in CASES for i in (0, 1)]
    code = "({xs, ys, gs, settings}) => xs.map((x) => criticalRise(fit(xs, ys, settings), fit(xs, gs, settings), x))"
    rises = []
    for given, found in zip(cases, in_node(code, cases), strict=True):
        objective, constraint = (kriging(given["xs"], given[key], given["settings"]) for key in ("ys", "gs"))
        for x, theirs in zip(np.array(given["xs"])[:, None], found, strict=True):
            belief = constraint.predict(x[None])
            rises.append(plugin_control(objective.slope(x)[1], *belief, constraint.slope(x)[1][None]).b_crit)
            assert theirs == pytest.approx(rises[-1], rel=1e-6, abs=1e-9)
    assert 10 < np.count_nonzero(rises) < len(rises) - 10


def test_explore_opens_on_the_same_model_function_and_choice():
    points = "points=0.05:0.4,0.3:-1,0.45,0.7:0.2,0.95"
    queries = [f"{points}&criterion={name}&theta=60" for name in ("ei", "log-ei", "pi", "lcb")]
    queries += [f"{points}&kernel=matern32&noise=0.2&seed=3", f"{points}&show=constraint&noise=0.1&rule=schonlau"]
    code = """(query) => {
      const scene = sceneOf(readLink(query)), {f, score} = scene.assess(AT)
      return {...f, score, next: scene.next, ys: scene.ys, truth: scene.problem.f(AT), query: exploreQuery(scene)}
    }"""
    for query, found in zip(queries, in_node(code, queries), strict=True):
        explorer = set_scene(Explorer(links.new_run({})), dict(parse_qsl(found["query"])))
        step, x = explorer.step, AT[:, None]
        assert step.data.f.tolist() == found["ys"]
        assert_same_curve(found["truth"], explorer.run.problem.truth(x)[0])
        assert_same_curve(found["mean"], step.objective.predict(x)[0])
        assert_same_curve(found["sigma"], step.objective.predict(x)[1])
        assert found["next"] == pytest.approx(step.designs[0, 0], abs=2e-3), query
        if "constraint" not in query:  # where each fits the θ of g by its own search
            assert_same_curve(found["score"], step.score(x))


def test_explore_opens_on_any_number_of_observations():
    many = ",".join(f"{i / 40}:{i % 3}" for i in range(40))
    queries = ["", "points=0.5:1", "points=0.2:1,0.6:1&show=constraint&rule=control", f"points={many}&theta=fit"]
    opened = in_node("(query) => exploreQuery(sceneOf(readLink(query)))", queries)
    counts = [len(set_scene(Explorer(links.new_run({})), dict(parse_qsl(one))).step.data) for one in opened]
    assert counts == [4, 1, 2, 40]


def test_steps_find_the_hidden_minimum_and_never_repeat_a_design():
    code = """(seed) => {
      const state = readLink(`seed=${seed}`)
      for (let i = 0; i < 18; i++) state.points.push({x: sceneOf(state).next, y: null})
      const {xs, ys, problem} = sceneOf(readLink(writeLink(state)))
      return [new Set(xs).size, Math.min(...ys) - Math.min(...problem.f(AT))]
    }"""
    assert all(count == 18 and miss < 0.01 for count, miss in in_node(code, list(range(6))))


def test_the_browser_and_the_server_refuse_the_same_links():
    good = ["", "show=", "theta=fit&noise=1", "points=0,1:-3,0.5:1e1&seed=7"]
    bad = [
        "theta=0",
        "theta=",
        "theta=nan",
        "noise=2",
        "kernel=<b>",
        "show=band,x",
        "thetta=3",
        "points=2",
        "points=.1:x",
    ]
    bad += ["points=0.1,0.1:2", "points=0.1:1:2", "points=" + ",".join(str(i / 50) for i in range(41))]

    def is_taken(query):
        try:
            sandbox.check_link(dict(parse_qsl(query, keep_blank_values=True)))
        except ValueError:
            return False
        return True

    in_browser = in_node("(query) => { try { return Boolean(readLink(query)) } catch { return false } }", good + bad)
    assert in_browser == list(map(is_taken, good + bad)) == [True] * len(good) + [False] * len(bad)


class Seen(NamedTuple):
    """A model's curves at `AT`, so that place 35 is x = 0.35, and how much its samples bend for their slope."""

    mean: np.ndarray
    sigma: np.ndarray
    theta: np.ndarray
    rough: np.ndarray


@pytest.fixture(scope="module")
def seen():
    """By a stop's title: what it shows while it asks, then with its text, and then after each thing it says to do."""
    code = """(queries) => queries.map((query) => {
      const {assess, model: {kernel, theta}} = sceneOf(readLink(query)), {mean, sigma} = assess(AT).f
      const [one, two] = [0.01, 0.02].map((gap) => correlation(kernel, theta, gap))
      return [mean, sigma, theta, (6 - 8 * one + 2 * two) / (2 - 2 * one)]  // variances of differences
    })"""
    queries = {}
    for stop in (stop for lesson in library().values() for stop in lesson.stops if stop.in_sandbox):
        afterwards = [sandbox_link_after(deed, stop.link) for deed in stop.deeds]
        queries[stop.title] = [urlencode(link) for link in (stop.other, stop.link, *afterwards)]
    found = zip(queries, in_node(code, list(queries.values())), strict=True)
    return {title: [Seen(*map(np.array, one)) for one in scenes] for title, scenes in found}


CLAIMS = [  # each takes the scenes of `seen`
    ("θ sets the reach", lambda asked, shown, done: done.rough < asked.rough < shown.rough),
    ("Smooth or rough", lambda asked, shown, done: asked.rough < done.rough < shown.rough),
    ("The first result", lambda _, shown, done: abs(shown.mean[80]) < 0.01),
    ("The first result", lambda _, shown, done: (shown.sigma.argmin(), done.sigma.argmin()) == (35, 70)),
    ("The mean is the kernel", lambda *scenes: np.ptp([one.sigma for one in scenes], axis=0).max() < 1e-9),
    ("A second result", lambda _, shown, done: shown.mean[55] > 1.15 + 0.4),
    ("A second result", lambda _, shown, done: done.mean[65] < done.mean[[40, 90]].min() / 2),
    ("Your turn", lambda _, shown, done: 50 <= shown.sigma.argmax() <= 55 and done.sigma[52] < 0.01),
    ("Too timid", lambda _, shown, done: abs(shown.mean[20]) < 0.05 and done.mean[20] > 0.7),
    ("Too sure", lambda _, shown, done: shown.sigma.max() < 0.02 and shown.mean[85] > 1.3 + 0.4),
    ("Too sure", lambda _, shown, done: done.sigma[80] > 0.3 and done.mean[85] < 1),
    ("Let the data choose", lambda _, shown: 10 < shown.theta < 40 and shown.sigma[80] > 10 * shown.sigma[20]),
    ("One odd result", lambda asked, shown, *_: shown.theta > 5 * asked.theta),
    ("One odd result", lambda asked, shown, *_: (shown.sigma / asked.sigma)[[10, 20, 44, 56, 80]].min() > 2),
    ("One odd result", lambda asked, shown, dragged, _: dragged.theta < 2 * asked.theta),
    ("Two results that disagree", lambda _, shown, done: shown.mean[30:70].min() < -0.4 and shown.mean.max() > 1.6),
    ("Two results that disagree", lambda _, shown, done: np.ptp(done.mean[30:70]) < 0.5),
    ("Allow for noise", lambda _, shown, done: 0.4 < shown.mean[50] < 0.9 and 0.1 < shown.sigma[30] < 0.4),
    ("Allow for noise", lambda _, shown, done: np.ptp(done.mean) < 0.6 * np.ptp(shown.mean)),
    ("Measuring again", lambda _, shown: 2.5 < shown.sigma[20] / shown.sigma[70] < 3.5),
]


@pytest.mark.parametrize(("title", "claim"), CLAIMS, ids=[title for title, _ in CLAIMS])
def test_the_first_lessons_show_what_they_say(seen, title, claim):
    assert claim(*seen[title])
