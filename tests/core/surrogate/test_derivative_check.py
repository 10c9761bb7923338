"""Derivatives against the results that they came with."""

import numpy as np
import pytest

from egoscope.core import Problem, Run
from egoscope.core.space.box import Box
from egoscope.core.surrogate.derivative_check import disagreements
from egoscope.core.surrogate.stray_gradients import stray_gradients

FUNCTIONS = {
    "valley": lambda x: 10 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2,
    "steep": lambda x: 1e3 * x[0] ** 8 + np.exp(4 * x[1]),
    "rippled": lambda x: x[0] ** 2 + x[1] ** 2 + np.cos(30 * x[0]) + np.cos(30 * x[1]),
}
BOX = Box.of([(-1, 1), (-1, 1)])


def results(name, seed, designs=30):
    x = np.random.default_rng(seed).uniform(-1, 1, (designs, 2))
    function = FUNCTIONS[name]
    gradients = np.column_stack([function((x + 1e-30j * axis).T).imag / 1e-30 for axis in np.eye(2)])
    return x, function(x.T), gradients


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("designs", [6, 15, 40])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_right_derivatives_are_not_accused(name, designs, seed):
    assert disagreements(BOX, *results(name, seed, designs)) == []


@pytest.mark.parametrize("seed", range(3))
def test_noise_in_the_results_is_not_blamed_on_the_derivatives(seed):
    x, y, gradients = results("valley", seed)
    noisy = y + 0.1 * y.std() * np.random.default_rng(seed).normal(size=len(y))
    assert disagreements(BOX, x, noisy, gradients) == []


@pytest.mark.parametrize("factor", [-1, 1000, 1 / 57.3])
@pytest.mark.parametrize("other", [1, np.nan])
def test_a_wrong_factor_is_found_with_its_variable_whether_or_not_the_other_is_stated(factor, other):
    x, y, gradients = results("valley", 0)
    (found,) = disagreements(BOX, x, y, gradients * [factor, other])
    assert found == (0, pytest.approx(factor, rel=0.25))


def test_derivatives_that_have_nothing_to_do_with_the_results_are_found():
    x, y, gradients = results("valley", 0)
    found = disagreements(BOX, x, y, np.random.default_rng(0).permutation(gradients))
    assert [one.variable for one in found] == [0, 1]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("designs", [6, 15, 40])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_right_gradient_is_a_stray(name, designs, seed):
    assert len(stray_gradients(*results(name, seed, designs))) == 0


def test_a_true_dip_at_one_design_is_no_stray():
    x, y, gradients = results("valley", 0, 60)
    y[7] -= 30
    gradients[7] += 100
    assert len(stray_gradients(x, y, gradients)) == 0


@pytest.mark.parametrize("factor", [-1, 0, 10])
def test_one_bad_gradient_among_right_ones_is_named_and_set_aside(factor):
    x = np.random.default_rng(0).uniform(-1, 1, (12, 2))
    gradients = x * [2, 6]
    gradients[4] *= factor
    run = Run(Problem.over({"a": (-1, 1), "b": (-1, 1)}), initial=0)
    run.tell(x, x**2 @ [1, 3], gradients=gradients)
    assert any("at design 5 disagrees" in note for note in run.ask().notes)
