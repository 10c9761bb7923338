import numpy as np
import pytest

from egoscope.app import explore
from egoscope.app.explorer.state import Explorer
from egoscope.core import Problem, Run
from tests.helpers import started


def test_undo_goes_back_and_loses_no_evaluation():
    explorer = Explorer(started("branin", "ego", 13))
    before = explorer.run.x
    explorer.go(2)
    explorer.evaluate([1.0, 2.0])
    assert explorer.run.x[-1].tolist() == [1, 2] and len(explorer.run.x) == 12
    explorer.undo()
    assert explorer.cursor == 2 and (explorer.run.x == before).all()
    assert explorer.run.copy().switch(1).x[-1].tolist() == [1, 2]


def test_a_refused_change_changes_nothing():
    explorer = Explorer(started("branin", "ego"))
    before = explorer.run.to_json()
    with pytest.raises(ValueError, match="theta"):
        explorer.change(theta=[1, 2, 3])
    assert explorer.run.to_json() == before and not explorer.can_undo


def test_a_users_function_is_called_only_for_steps_really_taken():
    calls = []
    explorer = Explorer(Run(Problem(lambda x: calls.append(x) or x @ x, [(-1, 1)] * 2), initial=6).until(6))
    list(explorer.look_ahead())
    explorer.drag("panstart", explorer.run.x[0])
    explorer.drag("pan", np.array([0.2, 0.2]))
    explorer.snapshot()
    assert len(calls) == 6
    explorer.drag("panend", np.array([0.3, 0.2]))
    assert len(calls) == 7 and len(explorer.run.x) == 6


def test_a_drag_is_previewed_coarsely_without_changing_the_run():
    explorer = Explorer(started("branin", "ego"))
    fine = len(explorer.snapshot().frame.xs)
    explorer.drag("panstart", explorer.run.x[3])
    explorer.drag("pan", np.array([1.0, 2.0]))
    snapshot = explorer.snapshot()
    assert (
        len(snapshot.frame.xs) < fine and snapshot.step.data.x[-1].tolist() == [1, 2] and len(explorer.run.rounds) == 1
    )


def test_explore_steps_the_users_own_run():
    run = Run(Problem(lambda x: np.sin(9 * x[0]), [(0, 1)]), initial=4)
    explore(run).page.command("next", None)
    assert len(run.x) == 5
    with pytest.raises(ValueError, match="Expected a Run"):
        explore(run.problem)
