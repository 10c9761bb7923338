"""The close-up, the refined map, the curves along each variable, and ticks."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from egoscope.core import Problem, Run, get_problem
from egoscope.core.drawing import scales
from egoscope.core.drawing.ticks import bar_ticks, even_ticks, readable
from egoscope.core.frames import View, close_up, make_frame, profiles
from egoscope.core.frames.refinement import interpolated, refined
from tests.helpers import started


def nodes(frame):
    return np.stack(np.meshgrid(frame.xs, frame.ys), axis=-1).reshape(-1, 2)


def test_the_close_up_resolves_a_peak_that_the_whole_box_cannot():
    run = started("branin", "ego", 44, 40)
    step = run.ask()
    near, peak = close_up(step, run.problem, View()), step.score(step.designs)[0]
    values = near.frame.fields["criterion"].values.ravel() * np.log(10)
    np.testing.assert_allclose(values, step.score(nodes(near.frame)), rtol=1e-6)
    assert near.magnification > 10 and 0.01 < (values > peak - 2).mean() < 0.6


def test_a_refined_map_has_the_same_colours_on_a_finer_grid():
    run = started("g24", "socu", 12)
    step, frame = run.ask(), make_frame(run.ask(), run.problem)
    *_, fine = refined(frame, "sigma", step, run.problem, View())
    assert fine.fields["sigma"].values.shape == (200, 200) and fine.fields["sigma"].scale is frame.fields["sigma"].scale
    np.testing.assert_allclose(fine.fields["sigma"].values.ravel(), step.objective.predict(nodes(fine))[1], atol=1e-8)


@pytest.mark.parametrize(
    ("name", "options"), [("gomez3", {}), ("g08", {"kernel": "matern32"}), ("g24", {"theta": 5000.0})]
)
def test_a_refined_mean_and_its_borders_are_those_of_the_whole_fine_grid(name, options):
    run = Run(get_problem(name), "socu", initial=14, **options).until(16)
    step = run.ask()
    *_, fine = refined(make_frame(step, run.problem), "mean", step, run.problem, View())
    whole = make_frame(step, run.problem, View(resolution=200))
    due = whole.fields["mean"].values
    np.testing.assert_allclose(fine.fields["mean"].values, due, rtol=0, atol=1e-4 * np.ptp(due))
    for kind in ("predicted", "true"):
        drawn, exact = (run.problem.space.to_unit(one.borders[kind]) for one in (fine, whole))
        gaps = cdist(*(line[~np.isnan(line[:, 0])] for line in (drawn, exact)))
        assert len(gaps) > 20 and max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1 / 200


def test_interpolation_is_in_doubt_at_jumps_and_gaps_alone():
    coarse, fine = (np.meshgrid(*[np.linspace(0, 1, side)] * 2) for side in (80, 200))

    def field(x, y):
        return np.where(np.hypot(x - 0.2, y - 0.2) < 0.05, -np.inf, np.sin(5 * x * y) + (x > 0.7))

    (values,), (doubt,) = interpolated(field(*coarse)[None], 200)
    sure = doubt < 1e-5
    assert 0.8 < sure.mean() < 0.96 and np.abs(values - field(*fine))[sure].max() < 1e-4


def test_variables_are_ranked_by_their_known_shares_and_markers_fade_off_the_slice():
    problem = Problem.from_formulas("a + 3 b + 2 c", {"a": (0, 1), "b": (0, 1), "c": (0, 1)})
    run = Run(problem, "ego", initial=15).until(15)
    step, view = run.ask(), View(through="best", resolution=5)
    curves = profiles(step, problem, view)
    assert curves.names == ["b", "c", "a"]
    np.testing.assert_allclose(curves.importance, np.array([9, 4, 1]) / 14, atol=0.06)
    np.testing.assert_allclose(curves.mean[0], run.best.f + 3 * (curves.x[0] - run.best.x[1]), atol=0.02)
    frame, gaps = make_frame(step, problem, view), np.abs(run.x[:, 2] - run.best.x[2])
    assert (np.diff(frame.nearness[gaps.argsort()]) <= 0).all() and frame.nearness.min() < 0.2
    assert frame.marker_nearness["best"] == 1


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.1 + 0.2, "0.3"), (-13000, "−13,000"), (2e-8, "2×10⁻⁸"), (-1e6, "−10⁶"), (-6961.81, "−6961.81")],
)
def test_numbers_are_written_as_a_person_would(value, text):
    assert readable(value) == text


@given(st.floats(-1e9, 1e9), st.floats(1e-3, 1e9))
def test_ticks_are_few_even_and_in_range(low, span):
    ticks = np.array(even_ticks(low, low + span))
    assert 1 <= len(ticks) <= 5 and (np.abs(ticks - low - span / 2) <= 0.501 * span).all()


def test_a_bar_of_logarithms_down_to_millions_is_clipped_and_labelled_with_values():
    scale = scales.below_peak(-np.geomspace(2.2, 7.2e7, 500))
    labels = [text for _, text in bar_ticks(scale)]
    assert scale.below and labels[-1] == "0.001" and "10⁻¹⁰" in labels
