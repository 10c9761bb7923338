"""`auto` on narrow bands, which is what equalities are."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, minimize

from egoscope.core import Problem, Run
from egoscope.core.methods.auto.bands import find_bands, narrow_bands

BOUNDS = [(0.0, 2.0)] * 4
HALF_WIDTH = 1e-6


def cost(x):
    return float(np.exp(x[0]) + (x[1] - 2) ** 2 + x[2] * x[3] + 2 * x[3] ** 2 + x[2] ** 2)


def balances(x):
    return np.array([x[0] * x[1] + np.sin(x[2]) - 1.2, np.log(1 + x[3]) + x[0] ** 2 - 0.4 * x[1] * x[2] - 0.5])


def balanced():
    sides = [lambda x, j=j, sign=sign: sign * balances(x)[j] - HALF_WIDTH for j in (0, 1) for sign in (1, -1)]
    return Problem(cost, BOUNDS, sides)


@cache
def balanced_run():
    return Run(balanced()).until(36)


def least_cost():
    equalities = NonlinearConstraint(balances, 0, 0)
    return minimize(cost, np.ones(4), method="SLSQP", bounds=BOUNDS, constraints=equalities, tol=1e-12).fun


def repairs():
    return [step for step in balanced_run().steps if step.phase == "repair a near miss"]


def test_two_curved_equalities_are_solved_as_slsqp_solves_them():
    assert balanced_run().best.f == pytest.approx(least_cost(), rel=1e-4)


@pytest.mark.parametrize("band", ["x1 * x2 = 1 ± 0.001", "abs(x1 * x2 - 1) <= 0.001", "0.999 <= x1 * x2 <= 1.001"])
def test_a_stated_band_is_solved_to_its_better_edge(band):
    problem = Problem.from_formulas("x1 + 4 * x2", [(0.1, 5)] * 2, [band])
    assert Run(problem).until(25).best.f == pytest.approx(4 * np.sqrt(0.999), rel=1e-5)


@pytest.mark.slow
def test_batches_repair_too():
    assert Run(balanced(), batch=3).until(70).best.f == pytest.approx(least_cost(), rel=1e-3)


def test_a_repair_is_the_peak_of_what_is_drawn():
    step = repairs()[0]
    offsets = np.random.default_rng(0).normal(size=(2000, 4)) * np.geomspace(1e-9, 1e-2, 2000)[:, None]
    near = step.score(np.clip(step.designs[0] + offsets, 0, 2))
    assert step.score(step.designs)[0] == pytest.approx(near.max(), rel=1e-2)


def test_a_repair_has_its_own_picture():
    assert repairs()[0].picture.title == "Phase: repair"


@pytest.mark.parametrize(
    ("low", "high", "narrow"),
    [(0.999, 1.001, 1), (0.5, 1.5, 0)],
)
def test_a_band_is_recognised_from_two_inequalities(low, high, narrow):
    limits = [lambda x: x.sum() - high, lambda x: x[0] - 0.9, lambda x: low - x.sum()]
    data = Run(Problem(lambda x: x[0], [(0, 1)] * 2, limits)).until(5).data
    assert [band.width for band in find_bands(data)] == pytest.approx([high - low])
    assert len(narrow_bands(data)) == narrow


def test_opposite_limits_on_different_quantities_are_no_band():
    limits = [lambda x: x[0] + x[1] - 1, lambda x: 0.999 - x[0] - x[1] ** 2]
    assert find_bands(Run(Problem(lambda x: x[0], [(0, 1)] * 2, limits)).until(5).data) == []
