"""A solver as a function: its cases, its inputs, and what is read of its outputs."""

import json
import sys
import time

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import Choice, Command, Problem, Real, Run, read_simulation
from egoscope.core.problems.calling import MachineFault
from egoscope.core.simulation import command as command_module
from egoscope.core.simulation.outputs import ResultSource, Unreadable, read_results
from egoscope.core.simulation.templates import fill


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command_module, "_PAUSE_BEFORE_RETRY", 0)


def python(source, *arguments, **keywords):
    return Command([sys.executable, "-S", "-c", source, *arguments], **keywords)


def first_row(solver, **variables):
    run = Run(Problem.over(variables or {"a": Real(0, 1)}, solver, minimise="y"))
    return run.until(1).results[0]


def test_a_case_has_its_filled_deck_its_design_and_its_logs(tmp_path):
    (tmp_path / "deck.in").write_bytes("größe {{ a }}\r\nfixed {{a:8.3f}}\r\n".encode("cp1252"))
    row = first_row(python("print('y = 2')", templates=["deck.in"]))
    case = tmp_path / "cases" / "0001"
    assert row.measured == {"y": 2}
    assert (case / "deck.in").read_bytes() == "größe 0.5\r\nfixed    0.500\r\n".encode("cp1252")
    assert json.loads((case / "design.json").read_text()) == {"a": 0.5}
    assert (case / "stdout.log").read_text() == "y = 2\n"


def test_a_value_is_one_argument_and_never_shell_text(tmp_path):
    levels = ["a b; touch hacked", "$(touch hacked) {{ k }}"]
    solver = python("import sys; print('y =', len(sys.argv)); print(sys.argv[1], file=sys.stderr)", "{{ k }}")
    run = Run(Problem.over({"k": Choice(levels)}, solver, minimise="y")).until(2)
    assert run.f.tolist() == [2, 2]
    assert {log.read_text().strip() for log in tmp_path.glob("cases/*/stderr.log")} == set(levels)
    assert not list(tmp_path.rglob("hacked"))


@pytest.mark.skipif(sys.platform == "win32", reason="It runs a shell script.")
def test_a_program_beside_the_deck_need_not_be_copied(tmp_path):
    (tmp_path / "solver").write_text("#!/bin/sh\necho y = 3\n")
    (tmp_path / "solver").chmod(0o755)
    assert first_row(Command(["./solver"])).f == 3


def test_a_time_out_ends_the_whole_process_tree(tmp_path):
    source = """
import subprocess, sys, time
child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"], start_new_session=True)
print(child.pid, flush=True)
time.sleep(60)
"""
    row = first_row(python(source, timeout=1.5))
    assert "longer than 1.5 s" in row.error
    child = int((tmp_path / "cases/0001/stdout.log").read_text())
    time.sleep(0.2)
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE


def test_a_failure_is_tried_again_in_a_folder_of_its_own():
    row = first_row(python("import os, sys; sys.exit('no licence') if os.getcwd()[-2:] != '-2' else print('y = 1')"))
    assert row.f == 1


def test_a_failure_names_its_cause_and_its_folder():
    row = first_row(python("import sys; sys.exit('mesh is folded')", retries=0))
    assert row.error == 'it ended with exit status 1: "mesh is folded" (cases/0001)'


def test_a_case_that_lacks_an_outcome_has_failed():
    assert "it gave no y, but only z" in first_row(python("print('z = 1')", retries=0)).error


def test_a_missing_program_stops_the_run_at_once():
    run = Run(Problem.over({"a": Real(0, 1)}, Command(["no-such-solver"])))
    with pytest.raises(MachineFault, match="no-such-solver could not be started"):
        run.until(20)
    assert len(run.x) == 0


def test_an_old_result_among_the_copied_files_is_not_read(tmp_path):
    (tmp_path / "results.json").write_text('{"y": 99}')
    assert first_row(python("print('y = 1')", files=["results.json"])).f == 1


def problem_printing(source):
    return Problem.over({"a": Real(0, 1)}, python(source), minimise="y")


@pytest.mark.parametrize("carry_on", [lambda run: run.until(3), Run.step])
def test_a_solver_that_now_gives_other_results_does_not_carry_on(carry_on):
    Run(problem_printing("print('y = 2')")).until(2, out="run.json")
    run = Run.load("run.json", problem_printing("print('y = 5')"))
    with pytest.raises(ValueError, match="had y = 2, and now has 5"):
        carry_on(run)
    assert run.f.tolist() == [2, 2]


@pytest.mark.parametrize(
    ("source", "unchanged", "cases"),
    [("print('y = 2')", False, 3), ("print('y = 2')  # a remark", False, 4), ("print('y = 5')", True, 3)],
)
def test_a_design_is_run_again_only_for_an_edit_that_nobody_vouches_for(tmp_path, source, unchanged, cases):
    Run(problem_printing("print('y = 2')")).until(2, out="run.json")
    Run.load("run.json", problem_printing(source)).until(3, unchanged=unchanged)
    assert len(list(tmp_path.glob("cases/*/stdout.log"))) == cases


def test_a_finished_case_is_collected_unless_an_input_has_changed(tmp_path):
    def result_with(constant):
        (tmp_path / "constant").write_text(constant)
        return first_row(python("print('y =', open('constant').read())", files=["constant"])).f

    assert [result_with("1"), result_with("1"), result_with("2")] == [1, 1, 2]
    assert sorted(case.name for case in (tmp_path / "cases").iterdir()) == ["0001", "0001-2"]


@pytest.mark.parametrize(
    ("printed", "value"),
    [
        ("y = 1\ny = 2\n", 2),
        ("  y   =  1.5D-03  N\r\n", 0.0015),
        ("y = 0.25-103\n", 0.25e-103),
        ("mode = fast\ny=-.5;\n", -0.5),
    ],
)
def test_the_last_printed_value_is_read(tmp_path, printed, value):
    (tmp_path / "stdout.log").write_text(printed)
    assert read_results(tmp_path, {}) == {"y": value}


@pytest.mark.parametrize("last", ["********", "NaN", "1,5"])
def test_an_earlier_iteration_does_not_pass_for_the_result(tmp_path, last):
    (tmp_path / "stdout.log").write_text(f"y = 1\ny = {last}\n")
    assert str(read_results(tmp_path, {})["y"]) == "nan"


def test_a_pattern_reads_its_last_match(tmp_path):
    (tmp_path / "polar.txt").write_text("CD = 0.5\nCD = 0.02\n", "utf-16")
    assert read_results(tmp_path, {"drag": ResultSource(r"CD\s*=\s*(\S+)", "polar.txt")}) == {"drag": 0.02}
    with pytest.raises(Unreadable, match="matches the pattern for lift"):
        read_results(tmp_path, {"lift": ResultSource(r"CL=(\S+)", "polar.txt")})


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_filled_number_keeps_every_digit(value):
    assert float(fill("{{ a }}", {"a": value}, "")) == value


SETUP = """
command = ["solver", "{{ a }}"]
timeout = "1 h 30 min"
goal = "max lift, ph = 7"
[variables]
a = "0 to 1"
b = 3
"""


def test_a_setup_file_states_a_problem(tmp_path):
    (tmp_path / "it.toml").write_bytes(SETUP.replace("\n", "\r\n").encode("utf-8-sig"))
    problem = read_simulation("it.toml")
    assert problem.names == ("a",)
    assert problem.quantities.names == ["lift", "ph"]
    assert problem.objectives[0].sign == -1
    assert problem.simulator.timeout == 5400


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("timeout", "timout", "timeout"),
        ("1 h 30 min", "500 ms", "a time such as"),
        ('["solver", "{{ a }}"]', '"solver {{ a }}"', "list of words"),
        ("{{ a }}", "{{ aa }}", "variable in the command"),
        ("b = 3", 'b = "1 to 2"', "never see b"),
        ("max lift, ph = 7", "lift", "which way"),
        ("b = 3", 'constraints = ["lift >= 1"]', "Move it to the top"),
        ("b = 3", "[results]\nlift = { pattern = 'CL' }", "one pair of brackets"),
        ("b = 3", "[results]\nlift = { pattern = '(1)' }", "where 'ph' stands"),
        ("timeout =", 'templates = ["gone.in"]\ntimeout =', "gone.in is not a file"),
    ],
)
def test_a_slip_in_a_setup_file_is_named_before_anything_runs(tmp_path, right, wrong, message):
    (tmp_path / "it.toml").write_text(SETUP.replace(right, wrong))
    with pytest.raises(ValueError, match=message):
        read_simulation("it.toml")
