"""Inputs that optimisers are known to stumble on."""

import numpy as np
import pytest

from egoscope.core import Problem, Run, health_checks
from egoscope.core.frames import make_frame
from egoscope.core.search import latin_hypercube
from egoscope.core.tables import evaluation_rows
from tests.helpers import all_distinct, inside, started, told

X = latin_hypercube(10, 2, 5)
F = np.sin(7 * X[:, 0]) + np.cos(4 * X[:, 1]) + X[:, 0]
both = pytest.mark.parametrize("algorithm", ["ego", "auto"])


def gap(step):
    return np.linalg.norm(step.data.x - step.designs[0], axis=1).min()


@both
@pytest.mark.parametrize(("offset", "change"), [(0, 0), (0, 0.5), (1e-12, 0), (1e-12, 0.5)])
def test_the_same_design_twice(algorithm, offset, change):
    step = told([*X, X[0] + offset], [*F, F[0] + change], algorithm=algorithm).ask()
    assert gap(step) > 1e-6
    assert any("treated as noise" in note for note in step.notes) == bool(change) == (step.objective.noise > 0)


@both
@pytest.mark.parametrize(
    ("x", "f", "why"), [(X, np.full(10, 3.0), "constant"), (X[:1], F[:1], "too few"), (X[:2], F[:2], "too few")]
)
def test_nothing_to_learn_from_fills_space_and_says_why(algorithm, x, f, why):
    step = told(x, f, algorithm=algorithm).ask()
    assert step.roles == ("space filling",) and why in step.notes[0] and gap(step) > 0.2


@both
@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e12, 0), (1, 1e6)])
def test_the_units_of_f_do_not_matter(algorithm, scale, shift):
    expected = told(X, F, algorithm=algorithm).ask().designs
    np.testing.assert_allclose(told(X, scale * F + shift, algorithm=algorithm).ask().designs, expected, atol=1e-4)


@both
def test_the_units_of_x_do_not_matter(algorithm):
    widths = np.array([1e9, 1e-6])
    scaled = told(X * widths, F, bounds=[(0, 1e9), (0, 1e-6)], algorithm=algorithm).ask().designs
    np.testing.assert_allclose(scaled / widths, told(X, F, algorithm=algorithm).ask().designs, atol=1e-4)


@both
@pytest.mark.parametrize("failure", [lambda: np.nan, lambda: np.inf, lambda: 1 / 0], ids=["nan", "inf", "raises"])
def test_the_search_stays_out_of_a_failing_region_and_finds_its_edge(algorithm, failure):
    problem = Problem(lambda x: failure() if x[0] > 0.6 else (x[0] - 0.58) ** 2 + (x[1] - 0.3) ** 2, [(0, 1)] * 2)
    run = Run(problem, algorithm, initial=10).until(40)
    failed = run.x[:, 0] > 0.6
    assert (np.isnan(run.f) == failed).all() and list(run.errors) == list(np.flatnonzero(failed))
    assert failed[10:].mean() < 0.3 and run.best.f < 1e-4


@pytest.mark.parametrize("algorithm", ["sacobra", "rsa"])
def test_surrogates_without_kriging_learn_where_evaluations_fail(algorithm):
    run = Run(Problem(lambda x: np.nan if x.sum() < 0.8 else x @ x, [(0, 1)] * 2), algorithm, initial=10).until(30)
    assert np.median(run.x[20:].sum(axis=1)) > 0.75 and run.best.f < 0.35  # the optimum, 0.32, is on the edge


def test_early_failures_in_a_long_table_are_remembered():
    x = np.random.default_rng(0).random((800, 2))
    x = x[np.argsort(x[:, 0])]
    f = np.where(x[:, 0] < 0.2, np.nan, x[:, 0] + (x[:, 1] - 0.5) ** 2)
    assert told(x, f, algorithm="ego", theta=1).ask().designs[0, 0] == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize("algorithm", ["ego", "auto", "forrester"])
def test_designs_outside_the_bounds_inform_the_models_but_are_never_best(algorithm):
    def f(x):
        return (x[:, 1] - 0.3) ** 2 - x[:, 0]

    run = told(X * [3, 1], f(X * [3, 1]), algorithm=algorithm)
    assert run.best.x[0] <= 1 and len(run.ask().objective.x) == 10 and "Outside the bounds" in run.ask().notes[-1]
    assert {row[-1] for row in evaluation_rows(run)[1:]} == {"feasible", "outside the bounds"}
    for _ in range(6):
        run.tell(x := run.ask().designs, f(x))
    assert run.best.f == pytest.approx(-1, abs=1e-5)


def test_with_every_design_outside_the_bounds_the_next_one_is_inside():
    run = told(X + 2, F)
    step = run.ask()
    assert run.best is None and run.least_violation is None and inside(run.problem, step.designs)
    assert "No design inside" in step.notes[0] and make_frame(step, run.problem).fields["mean"].values is not None


@pytest.mark.parametrize("algorithm", ["ego", "auto", "simple-ego-exploit", "sacobra"])
def test_an_optimum_in_a_corner_is_not_sampled_again(algorithm):
    run = Run(Problem(lambda x: x.sum(), [(0, 1)] * 2), algorithm, initial=6).until(30)
    assert run.best.f < 1e-9 and (np.abs(run.x).max(axis=1) < 1e-6).sum() == 1 and all_distinct(run.x)


@pytest.mark.parametrize("algorithm", ["socu", "egocons", "schonlau", "auto"])
def test_with_no_feasible_design_the_least_violation_is_shown(algorithm):
    problem = Problem.from_formulas("x + y", [(0, 1)] * 2, ["(x - 0.7)^2 + (y - 0.2)^2 + 0.5"])
    run = Run(problem, algorithm, initial=10).until(25)
    assert run.best is None and inside(problem, run.x) and all_distinct(run.x)
    assert run.least_violation.violation == run.g.min()
    assert "infeasible" in [finding.name for finding in health_checks(run.ask())]


@pytest.mark.parametrize("algorithm", ["socu", "egocons", "auto"])
def test_a_sliver_of_feasible_designs_is_found(algorithm):
    run = started("g06", algorithm)
    assert run.best is None and run.until(20).best is not None


@both
def test_the_global_generator_is_neither_used_nor_changed(algorithm):
    def reseeding(x):
        np.random.seed(0)
        return np.sin(9 * x[0])

    state = np.random.get_state()[1].copy()
    plain = Run(Problem(lambda x: np.sin(9 * x[0]), [(0, 1)]), algorithm, initial=4).until(10)
    assert (np.random.get_state()[1] == state).all()
    np.testing.assert_array_equal(Run(Problem(reseeding, [(0, 1)]), algorithm, initial=4).until(10).x, plain.x)


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [([(1, 0)], "reversed"), ([(0, 1), (2, 2)], "variable 2.*equal"), ([(0, np.inf)], "finite"), ([0, 1], "pair"),
     ([(0, 1)] * 51, "limit is 50"), ("ab", "numbers")],
)  # fmt: skip
def test_bad_bounds_are_named(bounds, cause):
    with pytest.raises(ValueError, match=cause):
        Problem(sum, bounds)


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (lambda run: run.tell([[1, 2, 3]], [1], [[0, 0]]), r"x must have shape \(n, 2\)"),
        (lambda run: run.tell([[1, 2]], [1, 2], [[0, 0]]), "f must have shape"),
        (lambda run: run.tell([[1, 2]], [1], [[0]]), "g must have shape"),
        (lambda run: run.tell([[np.nan, 2]], [1], [[0, 0]]), "finite"),
        (lambda run: run.until(10**9), "evaluations must"),
        (lambda run: run.drop([10]), "row"),
        (lambda run: run.branch(kernal="matern52"), "Did you mean kernel"),
        (lambda run: run.branch(theta=[1, 2, 3]), "theta"),
        (lambda run: run.branch(None, "soku"), "Did you mean socu"),
    ],
)
def test_a_bad_call_names_its_cause_and_keeps_the_run(action, cause):
    run = started("g24", "socu")
    before = run.to_json()
    with pytest.raises(ValueError, match=cause):
        action(run)
    assert run.to_json() == before
