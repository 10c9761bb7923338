import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.stats import special_ortho_group

from egoscope.core import Problem, Run, get_problem
from egoscope.core.methods.auto.local_model import LocalModel
from egoscope.core.methods.auto.track_record import FIRST_RADIUS, read_track_record
from egoscope.core.search.ellipsoid import Ellipsoid
from tests.helpers import told


def valley(d, seed, condition=1e4):
    turn, weights = special_ortho_group.rvs(d, random_state=seed), np.geomspace(1, condition, d)
    return lambda x: float(np.square((x - 0.37) @ turn) @ weights)


def test_the_first_design_is_small_and_has_the_centre_unless_the_user_sets_one():
    problem = get_problem("wood")
    first = Run(problem).ask().designs
    assert len(first) == 7 and (first[0] == problem.bounds.mean(axis=1)).all()
    assert (Run.from_json(Run(problem).to_json()).ask().designs == first).all()
    assert (Run(problem, initial=7).ask().designs == Run(problem, "ego", initial=7).ask().designs).all()
    assert len(Run(problem, "ego").ask().designs) == 20


@settings(max_examples=15)
@given(st.integers(2, 4), st.integers(0, 1000), st.sampled_from([1e-1, 1e-5]))
def test_the_local_model_recovers_a_rotated_valley_at_any_scale(d, seed, reach):
    f, rng = valley(d, seed), np.random.default_rng(seed)
    centre, *others = 0.37 + reach * rng.uniform(-1, 1, (40, d))
    model = LocalModel.fit(np.array(others[:34]), np.array([f(x) for x in others[:34]]), centre, f(centre))
    rises = [f(x) - f(centre) for x in others[34:]]
    assert model.predict(np.array(others[34:]))[0] == pytest.approx(rises, abs=1e-4 * model.scale)
    assert np.linalg.cond(model.metric) == pytest.approx(1e4, rel=0.2)


def test_its_gradient_is_that_of_its_mean():
    x = np.random.default_rng(0).random((30, 3))
    y = np.sin(3 * x).prod(axis=1)
    model = LocalModel.fit(x, y, x[0], y[0])
    rise, slope = model.rise(x[1] + 0.05)
    assert rise == pytest.approx(model.predict(x[1:2] + 0.05)[0][0])
    assert slope == pytest.approx(approx_fprime(x[1] + 0.05, lambda u: model.rise(u)[0], 1e-6), rel=1e-3, abs=1e-4)


def test_the_search_in_an_ellipsoid_beats_a_dense_sample_and_keeps_to_the_cube():
    axes = np.array([[0.6, 0.8], [-0.8, 0.6]])
    region = Ellipsoid(np.array([0.1, 0.5]), axes, np.array([0.4, 0.1]), np.array([0.4, 0.05]))
    end = region.descend(lambda u: (u[0] + u[1] ** 2, np.array([1, 2 * u[1]])), [])[-1]
    points = np.random.default_rng(0).random((200_000, 2))
    points = points[region.covers(points)]
    assert region.covers(end[None])[0] and end[0] >= 0
    assert end[0] + end[1] ** 2 <= (points[:, 0] + points[:, 1] ** 2).min()


def test_a_rotated_valley_is_solved_to_rounding():
    assert Run(Problem(valley(4, 0), [(-1, 1)] * 4)).until(45).best.f < 1e-10


def test_a_bowl_behind_linear_borders_is_solved_from_inside():
    limits = [lambda x: 1 - x[0] - x[1], lambda x: 0.2 - x[2]]
    assert Run(Problem(lambda x: x @ x, [(-2, 3)] * 3, limits)).until(30).best.f == pytest.approx(0.54, abs=1e-8)


def test_the_trust_region_grows_with_gains_and_shrinks_with_failures():
    x = [[0.1, 0.1], [0.25, 0.1]]
    gaining, failing = (read_track_record(told(x, f).ask().situation) for f in ([2, 1], [1, 2]))
    assert gaining.radius > FIRST_RADIUS > failing.radius and gaining.refining_share > failing.refining_share


def test_a_refining_step_is_the_peak_of_what_is_drawn():
    run = Run(get_problem("g24")).until(16)
    refining = [step for step in run.steps if step.phase == "refine"]
    assert len(refining) >= 3
    for step in refining:
        near = step.designs[0] + np.random.default_rng(0).normal(size=(2000, 2)) * np.geomspace(1e-6, 1, 2000)[:, None]
        near = np.clip(near, *run.problem.bounds.T)
        inside = step.score(near)[np.isfinite(step.score(near))]
        assert len(inside) > 20 and step.score(step.designs)[0] >= inside.max() - 0.02 * np.ptp(inside)
        assert step.picture.layers


def test_one_twin_tells_ripples_from_noise():
    x = np.random.default_rng(0).random((40, 2))
    bowl, draws = (lambda u: np.square(u - 0.4).sum()), np.random.default_rng(1)
    for scatter, noisy in ((lambda u: np.sin(90 * u).sum(), False), (lambda u: draws.normal(), True)):
        run = Run(Problem(lambda u, scatter=scatter: bowl(u) + 0.03 * scatter(u), [(0, 1)] * 2), initial=x).until(44)
        assert [step.phase for step in run.steps].count("check for noise") == 1
        assert run.recommended.noisy == noisy


def test_it_finds_the_far_piece_of_a_front_that_a_constraint_breaks():
    """Only the ends of the line from (0, 1) to (1, 0) are feasible, and all first results are at one of them."""
    problem = Problem.from_formulas(["min x", "min y"], [(0, 1), (0, 1)], ["x + y >= 1", "(x - 0.5)^2 >= 0.12"])
    initial = [[0.05, 0.97], [0.1, 0.95], [0.02, 1.0], [0.3, 0.8], [0.5, 0.3], [0.2, 0.4], [0.6, 0.7]]
    assert max(row["x1"] for row in Run(problem, initial=initial).until(16).pareto) > 0.8


def far_from_the_bottom():
    """A run on a bowl whose bottom lies far outside the trust region."""
    x = 0.1 + 0.05 * np.random.default_rng(0).random((12, 2))
    run = Run(Problem.external([(0, 1)] * 2), initial=x)
    run.tell(x, np.square(x - 0.9).sum(axis=1))
    return run


def test_while_a_refining_step_is_pending_the_next_ventures_farther():
    run = far_from_the_bottom()
    first = np.array(list(run.suggest(1)[0].values()))
    step = run.ask()
    assert step.phase == "refine"
    assert np.linalg.norm(step.designs[0] - run.best.x) > 2 * np.linalg.norm(first - run.best.x)


def test_while_both_refining_steps_are_pending_the_next_explores():
    run = far_from_the_bottom()
    run.suggest(1)
    run.suggest(1)
    assert run.ask().phase != "refine"
