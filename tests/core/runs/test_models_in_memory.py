import numpy as np
import pytest

from egoscope.core import Problem, Run
from egoscope.core.algorithms import many_constraints


def told(noise=0.0):
    rng = np.random.default_rng(0)
    x = rng.random((80, 2))
    g = np.column_stack([x[:, 0] - 0.7, 0.2 - x[:, 1], x.sum(axis=1) - 1.5])
    run = Run(Problem.external([(0, 1)] * 2, 3), "auto", noise=noise)
    run.tell(x, np.square(x - 0.8).sum(axis=1), g)
    return run


@pytest.fixture(autouse=True)
def room_for_30_designs(monkeypatch):
    monkeypatch.setattr(many_constraints, "MOST_ENTRIES", 3 * 30**2)


def test_only_the_constraints_models_leave_designs_out():
    assert [len(model.y) for model in told().ask().models] == [80, 30, 30, 30]


def test_they_keep_the_best_design():
    run = told()
    assert all((model.x == run.best.x).all(axis=1).any() for model in run.ask().models)


def test_the_step_says_so():
    assert any("use 30 results" in note for note in told().ask().notes)


def test_a_noisy_run_still_recommends_a_feasible_design():
    assert told(noise=1e-4).recommended.x[0] <= 0.7


def test_replicates_take_no_room():
    unit = np.tile(np.random.default_rng(0).random((30, 2)), (5, 1))
    assert not many_constraints.rows_beyond_memory(unit, np.arange(150), 3).any()
