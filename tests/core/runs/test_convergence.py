"""The recommended stopping rule."""

from functools import cache

import numpy as np
import pytest

from egoscope.core import Integer, Problem, Run

LEAST_COST = 263.8958434  # of the three-bar truss (Ray and Saini 2001)


def truss():
    limits = ["(sqrt(2) * x1 + x2) / (sqrt(2) * x1^2 + 2 * x1 * x2) <= 1", "1 / (x1 + sqrt(2) * x2) <= 1"]
    return Problem.from_formulas("100 * (2 * sqrt(2) * x1 + x2)", [(0.01, 1), (0.01, 1)], limits)


def bowl(x):
    return float(np.square(x - 0.3).sum() + x[0] ** 4)


@cache
def truss_run():
    return Run(truss(), stop_converged=True).until(100)


def test_it_ends_at_the_optimum():
    assert truss_run().best.f == pytest.approx(LEAST_COST, rel=1e-3)


def test_it_saves_most_of_the_budget():
    assert len(truss_run().x) < 50


def test_it_is_named():
    assert truss_run().stopped.rule == "stop_converged"


def test_a_saved_run_is_still_stopped():
    assert Run.from_json(truss_run().to_json()).stopped == truss_run().stopped


def test_a_large_offset_does_not_end_it_early():
    plain = Run(Problem(bowl, [(-1, 1)] * 2), stop_converged=True).until(100)
    offset = Run(Problem(lambda x: 1e4 + bowl(x), [(-1, 1)] * 2), stop_converged=True).until(100)
    assert offset.best.f - 1e4 == pytest.approx(plain.best.f, abs=1e-3)


def test_it_fires_where_the_least_value_is_zero():
    assert Run(Problem(lambda x: x @ x, [(-1, 2)] * 2), stop_converged=True).until(60).stopped


def test_results_that_were_brought_along_are_no_stall():
    x = np.random.default_rng(0).uniform(-1, 1, (80, 2))
    x = x[np.argsort([bowl(one) for one in x])]
    run = Run(Problem.external([(-1, 1)] * 2), initial=0, stop_converged=True)
    run.tell(x, [bowl(one) for one in x])
    assert run.stopped is None


def test_failures_are_no_stall():
    run = Run(Problem.external([(-1, 1)] * 2), "random", initial=0, stop_converged=True)
    for number, x in enumerate(np.random.default_rng(0).uniform(-1, 1, (50, 2))):
        run.tell(x, bowl(x) if number < 5 else np.nan)
    assert run.stopped is None


def test_a_constant_function_ends_it_after_the_long_stall():
    assert Run(Problem(lambda x: 1.0, [(0, 1)]), stop_converged=True).until(60).stopped


def test_it_finds_the_best_whole_numbers_first():
    def solve(row):
        return {"f": 1 + (row["a"] - 17) ** 2 + abs(row["b"] - 4)}

    problem = Problem.over({"a": Integer(0, 30), "b": Integer(0, 30)}, solve, minimise="f")
    run = Run(problem, stop_converged=True).until(100)
    assert (run.best.f, run.stopped.rule) == (1, "stop_converged")


@pytest.mark.slow
def test_batches_end_at_the_optimum_too():
    run = Run(truss(), batch=4, stop_converged=True).until(150)
    assert run.stopped
    assert run.best.f == pytest.approx(LEAST_COST, rel=1e-3)


@pytest.mark.slow
def test_under_noise_it_ends_within_the_noise():
    rng = np.random.default_rng(0)
    problem = Problem(lambda x: (x[0] - 0.3) ** 2 + 0.02 * rng.normal(), [(-1, 1)])
    run = Run(problem, stop_converged=True).until(150)
    assert run.stopped
    assert (run.recommended.x[0] - 0.3) ** 2 < 0.02


@pytest.mark.slow
def test_a_front_ends_near_its_whole_volume():
    problem = Problem([lambda x: x[0], lambda x: (1 - x[0]) ** 2], [(0, 1)])
    run = Run(problem, stop_converged=True, reference_point=(2, 2)).until(150)
    assert run.stopped
    assert run.ask().situation.trade_off.hypervolume == pytest.approx(4 - 1 / 3, rel=5e-3)
