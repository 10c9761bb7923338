"""The examples of the plugin-control page."""

import numpy as np
import pytest

from egoscope.core import Run
from egoscope.core.studies.plugin_maps import runs_map, step_map, turn_at
from egoscope.core.studies.plugin_story import INITIAL, NOISES, Example, weight


def test_an_example_is_an_ordinary_run_with_the_chapters_model():
    example = Example("g24", "objective", 1)
    run = Run(example.problem, "socu", 1, paper="bagheri", search="fast", constraint_noise=0).until(14)
    np.testing.assert_array_equal(example.evaluations("socu", 14).x, run.x)


def test_the_rule_finds_a_step_whose_peak_slips_only_without_control():
    example = Example("g03mod", "0.01", 0)
    pair = example.pair(example.first_slip())
    (plain, sigma), (held, _) = (step.constraints[0].predict(step.designs) for step in pair)
    assert held < 0.02 * sigma and plain > 0.1 * sigma


@pytest.fixture(scope="module", params=zip(["g02", "sphere4", "g06"], NOISES, strict=True), ids=str)
def early(request):
    example = Example(*request.param, 0)
    pair = example.pair(13)
    return pair, step_map(pair, example.problem)


def test_a_steps_map_has_both_designs_in_view(early):
    _, both = early
    for x, y in both.picks:
        assert both.xs[0] < x < both.xs[-1] and both.ys[0] < y < both.ys[-1]


def test_the_cut_has_each_designs_own_weight(early):
    pair, both = early
    on_cut = np.interp(both.cut.picks, both.cut.distances, both.cut.weights)
    np.testing.assert_allclose(on_cut, [weight(step) for step in pair], atol=0.02)


def test_on_g06_neither_map_shows_a_higher_peak_than_the_one_chosen():
    example = Example("g06", "0.01", 0)
    both = step_map(example.pair(example.first_slip()), example.problem)
    for shares, (x, y) in zip(both.shares, both.picks, strict=True):
        assert shares[np.abs(both.ys - y).argmin(), np.abs(both.xs - x).argmin()] > 0.95


@pytest.mark.parametrize("angle", np.linspace(0, 6, 7))
def test_a_turn_leads_straight_inwards_from_any_border(angle):
    outwards = np.array([np.cos(angle), np.sin(angle)])
    turn = turn_at(np.array([0.5, 0.5]), lambda unit: 7 * (unit - 0.5) @ outwards[:, None])
    np.testing.assert_allclose(turn.places(0.5 + 0.1 * outwards[None]), [[-0.1, 0]], atol=1e-9)


@pytest.mark.parametrize("name", ["g06", "g03mod", "g24", "g02", "g11mod", "sphere4"])
def test_a_map_of_runs_is_infeasible_to_the_left_of_the_optimum_and_feasible_to_its_right(name):
    problem = Example(name, "0", 0).problem
    offsets = np.random.default_rng(0).normal(size=(2, INITIAL, 2)) * 1e-4 * problem.space.width
    both = runs_map(list(problem.about.x_opt[0] + offsets), problem)
    lowest = both.true.min(axis=0)
    assert lowest[0] > 0 > lowest[-1]
