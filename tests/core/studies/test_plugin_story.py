"""The examples of the plugin-control page."""

import numpy as np
import pytest

from egoscope.core import Run
from egoscope.core.studies.plugin_story import NOISES, Example
from egoscope.core.studies.plugin_tip import tip_of


def test_an_example_is_an_ordinary_run_with_the_chapters_model():
    example = Example("g24", "objective", 1)
    run = Run(example.problem, "socu", 1, paper="bagheri", search="fast", constraint_noise=0).until(14)
    np.testing.assert_array_equal(example.evaluations("socu", 14).x, run.x)


def test_the_rule_finds_a_step_whose_peak_slips_only_without_control():
    example = Example("g03mod", "0.01", 0)
    pair = example.pair(example.first_slip())
    (plain, sigma), (held, _) = (step.constraints[0].predict(step.designs) for step in pair)
    assert held < 0.02 * sigma and plain > 0.1 * sigma


@pytest.mark.parametrize(("name", "noise"), list(zip(["g02", "sphere4", "g06"], NOISES, strict=True)))
def test_the_tip_has_both_designs_in_view(name, noise):
    example = Example(name, noise, 0)
    tip = tip_of(example.pair(13), example.problem)
    for x, y in tip.picks:
        assert tip.xs[0] < x < tip.xs[-1] and tip.ys[0] < y < tip.ys[-1]
    assert [np.nanmax(shares) for shares in tip.shares] == [1, 1]


def test_on_g06_neither_map_shows_a_higher_peak_than_the_one_chosen():
    example = Example("g06", "0.01", 0)
    pair = example.pair(example.first_slip())
    tip = tip_of(pair, example.problem)
    for shares, (x, y) in zip(tip.shares, tip.picks, strict=True):
        assert shares[np.abs(tip.ys - y).argmin(), np.abs(tip.xs - x).argmin()] > 0.97
