"""Each against brute force on the same model."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from egoscope.core import Problem, Run, get_problem
from egoscope.core.criteria.information import log_knowledge_gradient, log_max_value_entropy
from egoscope.core.methods.max_value_entropy import possible_minima
from egoscope.core.methods.noisy_ei import noisy_ei
from egoscope.core.methods.parts.sampling import contenders, low_samples
from egoscope.core.methods.parts.trust_box import trust_box
from egoscope.core.surrogate.conditioning import Fantasies
from tests.helpers import started

LINE = np.linspace(0, 1, 201)[:, None]


def believing(algorithm, **options):
    run = Run(get_problem("forrester"), algorithm, initial=[[0.05], [0.3], [0.55], [0.7], [0.95]], theta=30, **options)
    return run.until(5).ask()


@given(st.integers(2, 12), st.integers(0, 10**6))
def test_the_knowledge_gradient_of_lines_agrees_with_quadrature(size, seed):
    means, moves = np.random.default_rng(seed).normal(size=(2, size)).round(1)
    z = np.linspace(-9, 9, 40_001)
    expected = means.min() - np.trapezoid((means + np.outer(z, moves)).min(axis=1) * stats.norm.pdf(z), z)
    assert np.exp(log_knowledge_gradient(means[None], moves[None]))[0] == pytest.approx(expected, abs=1e-6)


def test_the_knowledge_gradient_agrees_with_conditioning_drawn_functions():
    step = believing("knowledge-gradient", noise=1.0)
    paths, row = step.objective.sample_paths(LINE, 20_000), round(200 * step.designs[0, 0])
    results = paths[:, row] + np.random.default_rng(1).normal(size=len(paths))
    slope = (results - results.mean()) @ paths / len(paths) / results.var()
    mean = step.objective.predict(LINE)[0]
    afterwards = mean + np.outer(results.std() * stats.norm.ppf((np.arange(4000) + 0.5) / 4000), slope)
    share = np.exp(step.score(LINE[[row]])[0]) / (mean.min() - afterwards.min(axis=1).mean())
    assert share == pytest.approx(1, abs=0.03)  # the drawn functions are good to about that


@pytest.mark.parametrize(("name", "noise"), [("forrester", 1.0), ("gramacy-lee", 0.0), ("six-hump-camel", 0.2)])
def test_the_knowledge_gradient_is_within_a_hundredth_of_a_dense_search(name, noise):
    problem = get_problem(name, noise=noise)
    step = Run(problem, "knowledge-gradient", initial=7 * problem.d, noise=noise**2).until(7 * problem.d).ask()
    model, design = step.objective, problem.space.to_unit(step.designs)
    axes = np.meshgrid(*[np.linspace(0, 1, 4001 if problem.d == 1 else 251)] * problem.d)
    grid = np.stack(axes, -1).reshape(-1, problem.d)
    mean, z = model.modelled(grid)[0], np.linspace(-7, 7, 281)
    move = model.covariance(grid, design)[:, 0] / np.sqrt(model.modelled(design)[1] ** 2 + model.noise)
    expected = mean.min() - np.trapezoid([(mean + one * move).min() for one in z] * stats.norm.pdf(z), z)
    assert np.exp(step.score(step.designs)[0]) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("gamma", [-30, -2, 0, 1.5, 6.9, 7.1, 40, 1000])
def test_max_value_entropy_agrees_with_mpmath(gamma):
    with mpmath.workdps(50):
        exact = mpmath.log(
            gamma * mpmath.npdf(gamma) / (2 * mpmath.ncdf(gamma))
            - (mpmath.log1p(-mpmath.ncdf(-gamma)) if gamma > 0 else mpmath.log(mpmath.ncdf(gamma)))
        )
    assert log_max_value_entropy(np.array([2.0 * gamma]), np.array([2.0]), np.zeros(1))[0] == pytest.approx(
        float(exact)
    )


def test_it_is_the_entropy_lost_by_truncation_and_the_minima_are_those_of_drawn_functions():
    lost = stats.norm.entropy() - stats.truncnorm(-0.7, 40).entropy()
    assert np.exp(log_max_value_entropy(np.array([0.7]), np.ones(1), np.zeros(1)))[0] == pytest.approx(lost)
    step = believing("mes")
    brute = step.objective.sample_paths(LINE, 2000).min(axis=1)
    assert stats.ks_2samp(possible_minima(step.situation), brute).statistic < 0.1


def test_thompsons_functions_have_the_models_mean_and_sigma():
    now = believing("thompson").situation
    at = now.belief(LINE[5::20])
    draws = np.array([-sample(at) for sample in low_samples(now, now.belief(LINE), 150)])
    assert (np.abs(draws.mean(axis=0) - at.m) <= 0.3 * at.s + 1e-4).all()
    assert draws.std(axis=0) == pytest.approx(at.s, rel=0.25, abs=1e-4)
    world = Fantasies.at(now.models.objective, contenders(now.candidate_belief, 96))
    assert np.linalg.norm(world.loadings(at.unit), axis=1) == pytest.approx(at.s, rel=1e-3, abs=1e-4)


def test_noisy_eis_picture_shows_doubt_only_where_the_model_has_noise():
    certain, doubtful = (believing("noisy-ei", noise=noise).picture for noise in (0.0, 1.0))
    assert "no noise" in certain.caption and not np.any(certain.layers[0].points[:, 1])
    assert "no noise" not in doubtful.caption and np.ptp(doubtful.layers[0].points[:, 1]) > 1


def test_noisy_ei_agrees_with_drawn_functions_and_is_ei_without_noise():
    step = believing("noisy-ei", noise=4.0)
    paths = step.objective.sample_paths(np.vstack([step.data.x, LINE[10::30]]), 50_000)
    brute = np.maximum(paths[:, :5].min(axis=1, keepdims=True) - paths[:, 5:], 0).mean(axis=0)
    world = Fantasies.at(step.objective, step.data.x)
    ours = noisy_ei(world, world.draw(20_000, np.random.default_rng(0)))(step.belief(LINE[10::30]))
    assert np.exp(ours) == pytest.approx(brute, rel=0.05, abs=0.005)
    plain, clean = (np.exp(believing(name, noise=0).score(LINE)) for name in ("ego", "noisy-ei"))
    assert clean == pytest.approx(plain, abs=1e-4)


def test_turbos_box_doubles_halves_and_starts_again():
    run = Run(Problem.external([(0, 1)] * 2), "turbo", initial=4)
    x = np.random.default_rng(0).random((43, 2))
    run.tell(x[:15], [10, 11, 12, 13, 9, 8, 7, *range(20, 28)])
    assert trust_box(run.ask().situation).sides == [0.8] * 3 + [1.6] * 4 + [0.8] * 4 + [0.4]
    run.tell(x[15:39], range(30, 54))
    assert run.ask().phase == "restart"
    run.tell(x[39:], [63, 60, 61, 62])
    assert trust_box(run.ask().situation).leader == 40


def test_scbo_takes_the_best_of_its_box_and_finds_the_feasible_optimum():
    run = started("g24", "scbo", 24)
    step = run.ask()
    points = run.problem.space.from_unit(np.random.default_rng(0).random((20_000, 2)))
    scores = step.score(points)
    assert np.isinf(scores).any() and step.score(step.designs)[0] >= scores.max() - 0.1
    assert run.until(40).best.f == pytest.approx(run.problem.about.f_opt, abs=0.02)
