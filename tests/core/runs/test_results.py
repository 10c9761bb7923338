"""The one table of results, and the problem that says what its columns are for."""

from concurrent.futures import ThreadPoolExecutor
from threading import Event

import numpy as np
import pytest

from egoscope.app.export.script import python_lines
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
    assert [entry.f for entry in run.results if entry.id in (2, 4)] == [5, 6]


def test_values_and_errors_have_one_order():
    run = Run(Problem.over({"a": (0, 1)}, minimise=["p", "q"], constraints=["r <= 1"]))
    run.record({"a": 0.1}, {"p": 1, "q": 2, "r": 4}, sem={"p": 0.1, "q": 0.2, "r": 0.3})
    run.tell([[0.2]], [[1, 2]], [[3]], sem=[[0.1, 0.2, 0.3]])
    for one in (run, Run.from_json(run.to_json())):
        np.testing.assert_array_equal(one.data.values, [[1, 2, 3]] * 2)
        np.testing.assert_array_equal(one.data.standard_errors, [[0.1, 0.2, 0.3]] * 2)


@pytest.mark.parametrize("name", ["tolerance", "space", "f", "about", "noise", "names", "tolerence"])
def test_a_problem_is_frozen(name):
    with pytest.raises(AttributeError, match="never changes"):
        setattr(get_problem("g06"), name, None)


def measured_run():
    """Three results, which came in for the rows 2, 0 and 1, and one pending row."""
    run = Run(Problem.over({"a": (0, 1)}, minimise="y", constraints=["mass / (1 + a) <= 3"]), initial=4)
    run.suggest(4)
    for id in (2, 0, 1):
        run.correct(id, {"y": id + 0.5, "mass": 6})
    return run


EDITS = {
    "result": lambda run: run.correct(2, {"y": "7 ± 1"}),
    "failure": lambda run: run.correct(2, None),
    "design": lambda run: run.correct(0, row={"a": 1}),
    "pending design": lambda run: run.correct(3, row={"a": 0.25}),
    "pending result": lambda run: run.correct(3, {"y": 1, "mass": 2}, row={"a": 0.25}),
    "leave out": lambda run: run.leave_out(0),
    "withdraw": lambda run: run.leave_out(3),
    "confirm": lambda run: run.confirm(id=1),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_that_is_repeated_adds_no_step(edit):
    run = measured_run()
    EDITS[edit](run)
    once = run.to_json()
    EDITS[edit](run)
    assert run.to_json() == once


@pytest.mark.parametrize("edit", EDITS)
def test_a_file_and_a_script_repeat_an_edit(edit):
    run = measured_run()
    EDITS[edit](run)
    names = {}
    exec(python_lines(run), names)
    for twin in (Run.from_json(run.to_json()), names["run"]):
        assert (states(twin), twin.rows(), twin.pending) == (states(run), run.rows(), run.pending)


def test_a_corrected_row_keeps_its_place():
    run = measured_run()
    run.correct(2, {"y": 7, "mass": 6})
    assert run.f.tolist() == [7, 0.5, 1.5]


def test_a_correction_is_no_evaluation():
    run = measured_run()
    run.correct(2, {"y": 7, "mass": 6})
    assert run.data.spent == 3


def test_a_constraint_follows_a_corrected_design():
    run = measured_run()
    run.correct(0, row={"a": 1})
    assert run.results[0].g.tolist() == [0]


def test_a_row_that_is_brought_back_returns_to_its_place():
    run = measured_run()
    run.leave_out(2)
    run.bring_back(2)
    assert run.data.numbers.tolist() == [3, 1, 2]


@pytest.mark.parametrize("id", [4, -1, True, "1", None])
def test_an_unknown_id_is_refused(id):
    with pytest.raises(ValueError, match="No row"):
        measured_run().leave_out(id)


@pytest.mark.parametrize(("g", "outcomes"), [(None, {"f": 1}), ([np.nan], {"f": 1, "g1": np.nan})])
def test_tell_and_record_agree_on_a_missing_outcome(g, outcomes):
    told = Run(Problem.external([(0, 1)], 1))
    recorded = told.copy()
    told.tell([0.5], [1], g)
    recorded.record({"x1": 0.5}, outcomes)
    assert (states(told), told.rows()) == (states(recorded), recorded.rows())


def test_a_slow_design_holds_back_no_other_result_and_changes_no_order():
    first = Run(Problem(sum, [(0, 1)]), "random", initial=4).ask().designs
    others_are_in = Event()

    def slow_at_first(x):
        if x[0] == first[0, 0] and not others_are_in.wait(10):
            return np.nan
        return x[0]

    def watch(run):
        if len(run.x) == 3:
            others_are_in.set()

    with ThreadPoolExecutor(2) as pool:
        run = Run(Problem(slow_at_first, [(0, 1)]), "random", initial=4).until(4, executor=pool, callback=watch)
    np.testing.assert_array_equal(run.f, first[:, 0])
