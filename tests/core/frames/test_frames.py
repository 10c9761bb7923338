import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from egoscope.core import Problem, Run, problem_names, run_from_table
from egoscope.core.drawing import scales
from egoscope.core.explain.beside import Beside
from egoscope.core.explain.narration import glossary
from egoscope.core.frames import View, make_frame
from tests.helpers import started


def test_a_zoomed_frame_holds_the_steps_own_criterion():
    run = started("g06", "socu", 14)
    step = run.ask()
    frame = make_frame(step, run.problem, View(((13.5, 15.5), (0, 3)), resolution=30))
    x = np.stack(np.meshgrid(np.linspace(13.5, 15.5, 30), np.linspace(0, 3, 30)), axis=-1).reshape(-1, 2)
    np.testing.assert_allclose(frame.fields["criterion"].values.ravel(), step.score(x) / np.log(10))
    np.testing.assert_allclose(frame.fields["mean"].values.ravel(), step.objective.predict(x)[0])
    border = frame.borders["true"][np.isfinite(frame.borders["true"][:, 0])]
    assert len(border) > 20 and np.abs(run.problem.truth(border)[1]).min(axis=1).max() < 0.01


def test_the_step_beside_has_its_own_predicted_border():
    run = started("g24", "socu", 12)
    other = started("g24", "egocons", 24).ask()
    beside = make_frame(run.ask(), run.problem, View(beside=Beside(other, "The other"))).beside
    np.testing.assert_allclose(beside.borders["predicted"], make_frame(other, run.problem).borders["predicted"])


def test_a_zoom_to_a_corner_stays_in_the_box_and_tightens_when_repeated():
    run = Run(Problem(lambda x: x[0] - x[1], [(0, 10), (0, 1)]), initial=[[0, 1], [5, 0.5], [9, 0.2]]).until(3)
    first = View(through="best").window_round(run.ask(), run.problem, run.best.x)
    np.testing.assert_allclose(first, [[0, 1.2], [0.88, 1]])
    np.testing.assert_allclose(View(first).window_round(run.ask(), run.problem, run.best.x), [[0, 0.24], [0.976, 1]])


def test_maximising_is_shown_in_the_users_own_sign():
    run = Run(Problem.from_formulas("5 - x^2 - y^2", [(-1, 1)] * 2, maximise=True), initial=10).until(10)
    frame = make_frame(run.ask(), run.problem)
    assert frame.fields["mean"].values.max() == pytest.approx(5, abs=0.05)
    assert [name for name, field in frame.fields.items() if field.maximised] == ["mean", "truth"]
    assert all(float(text) == pytest.approx(-at) for at, text in frame.fronts["front"].ticks)


def test_the_glossary_gives_f_and_g_in_the_tables_names():
    table = b"a,gain,stress,life\n1,2,3,4\n2,3,4,6\n"
    problem = run_from_table(table, "gain", maximise=True, constraints=["stress <= 200", "life >= 5"]).problem
    assert glossary(problem).startswith(
        "In the formulas, f is −gain; g1 is how far stress lies above 200; g2 is how far life lies below 5."
    )


def test_a_border_on_a_node_of_the_grid_is_found():
    run = started("ramp-1d", "socu", 4, 4)
    assert make_frame(run.ask(), run.problem).borders["true"].tolist() == [[0, 0]]


def test_a_slice_passes_through_the_chosen_design():
    run = started("wood", "ego")
    frame = make_frame(run.ask(), run.problem, View(axes=(3, 1), through="best", resolution=5))
    x = run.best.x.copy()
    x[[3, 1]] = frame.xs[1], frame.ys[4]
    assert frame.fields["truth"].values[4, 1] == pytest.approx(run.problem.f(x))
    assert frame.labels == ("x4", "x2") and "best design: x1 = " in frame.slice


@pytest.mark.parametrize("name", problem_names())
def test_every_problem_can_be_drawn(name):
    run = started(name, "socu", 13)
    frame = make_frame(run.ask(), run.problem, View(resolution=30))
    for key, field in frame.fields.items():
        if key == "sigma-without" and field.values is None:  # the problem has no derivatives
            continue
        assert np.isfinite(field.scale.levels).all() and (np.diff(field.scale.levels) > 0).all()


def test_a_users_function_is_never_called_for_a_picture():
    calls = []
    run = Run(Problem(lambda x: calls.append(x) or x @ x, [(-1, 1)] * 2), initial=6).until(6)
    assert make_frame(run.ask(), run.problem).fields["truth"].values is None and len(calls) == 6


def test_a_spike_is_clipped_and_flagged():
    scale = scales.robust(np.append(np.linspace(-1, 1, 999), -1558))
    assert scale.below and not scale.above and scale.levels[0] > -2


@given(arrays(float, st.integers(1, 30), elements=st.floats(-1e90, 1e90, allow_subnormal=False) | st.just(-np.inf)))
def test_any_values_get_ordered_levels(values):
    for scale in (scales.robust(values), scales.below_peak(values), scales.round_zero(values)):
        assert np.isfinite(scale.levels).all() and (np.diff(scale.levels) >= 0).all() and np.ptp(scale.levels) > 0


@pytest.mark.parametrize(("top", "is_clipped"), [(1.0, False), (50.0, True)])
def test_a_difference_is_clipped_only_at_a_spike(top, is_clipped):
    values = np.append(np.linspace(-0.3, 1, 200), top)
    assert scales.round_zero(values).above == is_clipped
