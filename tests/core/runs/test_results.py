"""The one table of results, and the problem that says what its columns are for."""

import numpy as np
import pytest

from egoscope.core import Problem, Run, get_problem


def states(run):
    return {entry.id: entry.state for entry in run.results}


def test_a_row_keeps_its_identity_through_every_state_and_through_a_file():
    run = Run(Problem.over({"a": (0, 1)}), initial=4)
    rows = run.suggest(4)
    assert states(run) == dict.fromkeys(range(4), "pending")
    run.record(rows[2], 5.0)
    run.record(rows[0], None)
    run.withdraw(rows[3])
    run.record(rows[2], 6.0)  # a repeat is another row
    run.drop([0])
    wanted = {0: "failed", 1: "pending", 2: "left out", 3: "left out", 4: "done"}
    assert states(run) == states(Run.from_json(run.to_json())) == wanted
    assert [entry.id for entry in run.results.evaluated] == [0, 4] and run.pending == [rows[1]]
    assert [entry.outcome.f for entry in run.results if entry.id in (2, 4)] == [5, 6]


def test_values_and_errors_have_one_order():
    run = Run(Problem.over({"a": (0, 1)}, minimise=["p", "q"], constraints=["r <= 1"]))
    run.record({"a": 0.1}, {"p": 1, "q": 2, "r": 4}, sem={"p": 0.1, "q": 0.2, "r": 0.3})
    run.tell([[0.2]], [[1, 2]], [[3]], sem=[[0.1, 0.2, 0.3]])
    for one in (run, Run.from_json(run.to_json())):
        np.testing.assert_array_equal(one.data.values, [[1, 2, 3]] * 2)
        np.testing.assert_array_equal(one.data.standard_errors, [[0.1, 0.2, 0.3]] * 2)


@pytest.mark.parametrize("name", ["tolerance", "space", "f", "about", "noise"])
def test_a_problem_is_frozen(name):
    with pytest.raises(AttributeError, match="never changes"):
        setattr(get_problem("g06"), name, None)
