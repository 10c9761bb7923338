import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from egoscope.core import Problem, Run
from egoscope.core.frames import View, make_frame, progress
from egoscope.core.frames.objective_space import between
from egoscope.core.support.dominance import hypervolume
from tests.helpers import started

FRONTS = arrays(float, st.tuples(st.integers(0, 6), st.just(2)), elements=st.integers(0, 12).map(float))


def area(outline):
    x, y = outline.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@given(FRONTS, FRONTS)
def test_the_shaded_area_is_the_hypervolume_that_would_be_added(new, front):
    corner = np.array([10.0, 9.0])
    gain = hypervolume(np.vstack([new, front]), corner) - hypervolume(front, corner)
    assert area(between(new, front, corner)) == pytest.approx(gain, abs=1e-9)


def test_the_predicted_front_is_that_of_a_dense_grid_of_feasible_means():
    run = started("constr", "ehvi", 16)
    step, space = run.ask(), make_frame(run.ask(), run.problem, View(resolution=5)).objectives
    x = run.problem.space.from_unit(np.stack(np.meshgrid(*[np.linspace(0, 1, 150)] * 2), axis=-1).reshape(-1, 2))
    x = x[np.all([model.predict(x)[0] <= 0 for model in step.constraints], axis=0)]
    means, corner = np.transpose([model.predict(x)[0] for model in step.objectives]), np.array([1.0, 9.0])
    assert hypervolume(space.predicted.mean, corner) == pytest.approx(hypervolume(means, corner), rel=0.02)
    mean, sigma = step.objectives[1].predict(step.designs)
    np.testing.assert_allclose([space.chosen.low[0, 1], space.chosen.high[0, 1]], mean + [-2, 2] * sigma)


def test_the_maps_show_the_chosen_objective_in_its_own_sign_and_progress_is_hypervolume():
    run = Run(Problem.from_formulas(["x + y", "max 10 + x y"], [(0, 1)] * 2), "ehvi", initial=10).until(11)
    frame = make_frame(run.ask(), run.problem, View(objective=1, resolution=5))
    assert frame.fields["mean"].maximised and frame.fields["mean"].title == "Predicted f2" and not frame.fronts
    assert [frame.fields[name].values[-1, -1] for name in ("mean", "truth")] == pytest.approx([11, 11], abs=0.02)
    assert sorted(frame.markers["pareto"][:, 0]) == sorted(row["x1"] for row in run.pareto)
    assert progress(run, run.ask()).lines[0][1][-1] == pytest.approx(run.hypervolume)


@pytest.mark.slow
def test_a_page_with_one_objective_loads_nothing_for_several():
    code = "from egoscope.app.dashboard import Dashboard; import sys; Dashboard({}); print('moocore' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
