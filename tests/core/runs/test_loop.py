"""The loop loses no result, and does not take a fault of the machine for a bad design."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from egoscope.app.export.script import python_lines
from egoscope.core import Problem, Run, get_problem
from egoscope.core.problems.calling import MachineFault
from egoscope.core.runs.live_file import has_driver, sole_writer

SQUARE = [(0, 1), (0, 1)]


def bowl(x):
    return float(np.sum((x - 0.3) ** 2))


class Licensed:
    """It has no licence during the calls in `outage`."""

    def __init__(self, outage):
        self.outage = outage
        self.calls = 0

    def __call__(self, x):
        self.calls += 1
        if self.calls in self.outage:
            raise RuntimeError("no licence")
        return bowl(x)


@pytest.fixture
def in_flight_run():
    with ThreadPoolExecutor(3) as pool:
        return Run(get_problem("branin"), "ego", initial=6).until(14, executor=pool, in_flight=3)


def test_in_flight_takes_one_step_for_each_design(in_flight_run):
    assert len(in_flight_run.steps) == 1 + 8


def test_in_flight_steps_are_decided_again_as_they_were(in_flight_run):
    reopened = Run.from_json(in_flight_run.to_json())
    assert all(step.criterion is not None for step in reopened.steps[1:])
    np.testing.assert_array_equal(reopened.x, in_flight_run.x)
    assert reopened.timings == in_flight_run.timings


def test_the_script_of_an_in_flight_run_repeats_it(in_flight_run):
    names = {}
    exec(python_lines(in_flight_run), names)
    assert names["run"].rows() == in_flight_run.rows()


def test_a_slow_design_holds_back_no_other_result(tmp_path):
    first = Run(Problem(bowl, SQUARE), "ego").ask().designs[0]
    others_are_saved = threading.Event()

    def slow_at_first(x):
        if np.array_equal(x, first):
            assert others_are_saved.wait(20)
        return bowl(x)

    def look(run):
        if len(Run.load(tmp_path / "run.json").x) == 9:
            others_are_saved.set()

    with ThreadPoolExecutor(2) as pool:
        run = Run(Problem(slow_at_first, SQUARE), "ego")
        run.until(10, executor=pool, callback=look, out=tmp_path / "run.json")
    assert not run.data.failed.any()


def test_an_interruption_keeps_the_results_that_were_under_way():
    calls = []
    interrupted = threading.Event()

    def counted(x):
        calls.append(x)
        if len(calls) > 1:
            interrupted.wait(20)
        return bowl(x)

    def interrupt(run):
        interrupted.set()
        raise KeyboardInterrupt

    run = Run(Problem(counted, SQUARE), "ego")
    with ThreadPoolExecutor(3) as pool, pytest.raises(KeyboardInterrupt):
        run.until(10, executor=pool, callback=interrupt)
    assert len(run.x) == len(calls)


def test_a_change_of_directory_does_not_move_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "elsewhere").mkdir()
    Run(Problem(lambda x: os.chdir(tmp_path / "elsewhere") or bowl(x), SQUARE)).until(6, out="run.json")
    assert len(Run.load(tmp_path / "run.json").x) == 6


def test_a_second_driver_is_refused(tmp_path):
    path = tmp_path / "run.json"
    with sole_writer(path), ThreadPoolExecutor(1) as other:
        assert other.submit(has_driver, path).result()
        with pytest.raises(ValueError, match="Another run is writing"):
            other.submit(Run(Problem(bowl, SQUARE)).until, 3, out=path).result()
    assert not has_driver(path)


def test_sys_exit_in_the_function_is_a_failed_design():
    run = Run(Problem(lambda x: sys.exit() if x[0] > 0.8 else bowl(x), SQUARE), "ego").until(10)
    assert {"SystemExit" in row.error for row in run.results if row.failed} == {True}


@pytest.mark.parametrize(("start", "finding"), [(1, "first 5 designs all failed"), (9, "has worked before")])
def test_an_outage_stops_the_run_and_blames_no_design(start, finding):
    solver = Licensed(range(start, 100))
    run = Run(Problem(solver, SQUARE))
    with pytest.raises(MachineFault, match=f"{finding}.*no licence"):
        run.until(20)
    waiting = [row.id for row in run.results.pending]
    assert not run.data.failed.any()

    solver.outage = ()
    run = Run.from_json(run.to_json(), run.problem).until(20)
    assert all(run.results[id].state == "done" for id in waiting)
    assert len(run.results) == 20


def test_an_outage_that_has_ended_leaves_no_failure():
    run = Run(Problem(Licensed(range(8, 11)), SQUARE)).until(20)
    assert not run.data.failed.any()


def test_designs_that_really_fail_cost_few_checks():
    calls = []

    def fails_in_most_places(x):
        calls.append(x)
        return bowl(x) if abs(x - 0.5).max() < 0.2 else 1 / 0

    run = Run(Problem(fails_in_most_places, SQUARE), "random", initial="small").until(100)
    assert run.data.failed.sum() > 60
    assert len(calls) <= 100 + 2 * 6


@pytest.mark.parametrize(("function", "keep_going"), [(lambda x: np.nan, False), (lambda x: 1 / 0, True)])
def test_nan_and_keep_going_stop_nothing(function, keep_going):
    assert len(Run(Problem(function, SQUARE)).until(9, keep_going=keep_going).x) == 9


def test_a_failed_row_is_run_again_under_its_own_number():
    run = Run(Problem(Licensed({3}), SQUARE)).until(6)
    design = run.results[2].x
    run.retry().until(6)
    assert run.results[2].f == bowl(design)
    assert len(run.results) == 6
    names = {}
    exec(python_lines(run), names)
    assert names["run"].rows() == run.rows()
