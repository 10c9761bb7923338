"""Log scales, steps, levels, blends, rules and pools, as they are drawn."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from egoscope.core import Choice, Integer, Problem, Real, Run
from egoscope.core.frames import View, close_up, make_frame, profiles
from egoscope.core.frames.axis import VariableAxis
from egoscope.core.frames.refinement import refined
from tests.helpers import started

VARIABLES = [
    Real(-3, 7),
    Real(1e-6, 10, log=True),
    Real(60, 120, step=5),
    Integer(1, 1000, log=True),
    Choice([0.1, 0.25, 4]),
    Choice([1, 10, 100, 1000]),
    Choice(["water", "<b>oil</b>", None]),
]


@given(st.sampled_from(VARIABLES), st.floats(0, 1))
def test_a_point_of_an_axis_gives_a_value_whose_own_place_is_in_the_same_tile(variable, share):
    axis = VariableAxis("a", variable)
    at = np.interp([share], [0, 1], axis.limits)
    value = axis.value(at)
    assert variable.low <= value <= variable.high and variable.nearest(value) == value
    assert axis.value(axis.place(value)) == pytest.approx(value, rel=1e-12)
    if variable.count:
        low, high = axis.tiles(at[0], at[0])
        assert low - 1e-9 <= at <= high + 1e-9 and low < axis.place(value) < high


def test_ticks_are_in_the_users_own_units_and_levels():
    def ticks(variable):
        return VariableAxis("a", variable).ticks(*VariableAxis("a", variable).limits)

    assert ticks(Real(1e-5, 0.1, log=True)) == [(-5, "10⁻⁵"), (-4, "10⁻⁴"), (-3, "0.001"), (-2, "0.01"), (-1, "0.1")]
    assert ticks(Choice(["b", "a"])) == [(0, "b"), (1, "a")] and ticks(Choice([5, 0.5])) == [(0, "0.5"), (1, "5")]
    assert ticks(Integer(1, 3)) == [(1, "1"), (2, "2"), (3, "3")] and ticks(Real(0, 1)) is None


def test_each_tile_has_the_prediction_of_its_design():
    run = started("gears", "ego")
    step, frame = run.ask(), make_frame(run.ask(), run.problem)
    x = np.stack(np.meshgrid(*[np.arange(3.0, 15)] * 2), axis=-1).reshape(-1, 2)
    values = frame.fields["mean"].values
    np.testing.assert_allclose(values[::3, 1::3].ravel(), step.objective.predict(x)[0])
    assert np.isnan(values[2::3]).all() and frame.readout("mean")[-1, 0] == values[-3, 0]


def test_a_log_axis_is_even_in_the_logarithm_and_a_click_comes_back_in_own_units():
    run = started("two-rates", "ego")
    step, frame = run.ask(), make_frame(run.ask(), run.problem, View(resolution=7))
    np.testing.assert_allclose(frame.designs, np.log10(run.x))
    assert frame.fields["truth"].values[2, 3] == pytest.approx(run.problem.f([1e-3, 1e-5]))
    np.testing.assert_allclose(View().design_at(step, run.problem, np.array([-3.0, -5.0])), [1e-3, 1e-5])
    (left, right), _ = close_up(step, run.problem, View()).frame.window
    assert left <= np.log10(step.designs[0, 0]) <= right


def test_a_blend_is_a_triangle_whose_corners_are_the_pure_parts():
    run = started("blend", "ego")
    plane = View().plane(run.ask(), run.problem)
    np.testing.assert_allclose(plane.place(100 * np.eye(3)), [[0, 0], [1, 0], [0.5, 3**0.5 / 2]], atol=1e-12)
    np.testing.assert_allclose(plane.designs(plane.place(run.x)), run.x, atol=1e-9)
    *_, fine = refined(make_frame(run.ask(), run.problem), "truth", run.ask(), run.problem, View())
    lowest = plane.designs(fine.mesh.points[[np.nanargmin(fine.readout("truth"))]])
    np.testing.assert_allclose(lowest, [[55, 30, 15]], atol=0.5)


@pytest.mark.parametrize("step", [None, 5])
@pytest.mark.parametrize("axes", [(0, 1), (3, 1), (4, 0)])
def test_every_allowed_point_of_a_larger_blend_keeps_its_total(axes, step):
    parts = {name: Real(5, 60, step=step) for name in "abcd"}
    problem = Problem.from_formulas("a b + c + heat", parts | {"heat": (0, 1)}, rules=["a + b + c + d = 100"])
    asked, view = Run(problem, "ego", initial=8).until(8).ask(), View(axes=axes, resolution=20)
    frame = make_frame(asked, problem, view)
    points = frame.mesh.points[frame.plane.covers(frame.mesh.points) & (frame.plane.trespass(frame.mesh.points) <= 0)]
    x = frame.plane.designs(points)
    assert len(x) > 20 and np.allclose(x[:, :4].sum(axis=1), 100) and (problem.space.as_evaluated(x) == x).all()
    assert profiles(asked, problem, view).allowed.mean() > 0.5


def test_forbidden_ground_is_veiled_and_hatched_and_sets_no_colours():
    run = started("oven", "ego")
    frame = make_frame(run.ask(), run.problem)
    ground, x = frame.restrictions, run.problem.space.from_unit(np.random.default_rng(0).uniform(0.01, 0.99, (500, 2)))
    clear = np.abs(x.prod(axis=1) - 6000) > 20
    assert (Path(ground.forbidden).contains_points(x) == (x.prod(axis=1) > 6000))[clear].all()
    assert len(ground.hatching) > 60 and np.nanmin(ground.hatching.prod(axis=1)) > 6000
    assert frame.fields["truth"].scale.levels[0] >= run.problem.about.f_opt > frame.fields["truth"].values.min()


def test_a_pool_shows_its_untried_rows_and_a_click_takes_one():
    rows = [{"id": f"r{i}", "a": i % 5 + 0.5, "b": i // 5 + 0.25} for i in range(20)]
    run = Run(Problem.among(rows, lambda row: (row["a"] - 2) ** 2 + row["b"]), initial=5).until(5)
    run.suggest(2)
    frame = make_frame(run.ask(), run.problem)
    assert len(frame.restrictions.untried) == 13 and len(frame.markers["pending"]) == 2
    assert View().design_at(run.ask(), run.problem, np.array([2.4, 1.4])).tolist() == [2.5, 1.25]


def test_noise_brings_error_bars_and_the_recommendation():
    run = Run(Problem.external([(0, 1)], maximise=True), initial=0)
    x, sem = np.linspace(0, 1, 15), np.linspace(0.1, 0.2, 15)
    run.tell(x[:, None], 4 * (x - 0.4) ** 2 + sem * np.random.default_rng(0).normal(size=15), sem=sem)
    frame = make_frame(run.ask(), run.problem)
    np.testing.assert_allclose(frame.errors, sem)
    np.testing.assert_allclose(frame.markers["recommended"], [[*run.recommended.x, run.recommended.mean]], atol=1e-6)
    assert (
        "recommended" not in make_frame(started("forrester", "ego").ask(), started("forrester", "ego").problem).markers
    )
