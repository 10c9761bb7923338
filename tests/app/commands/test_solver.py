"""`egoscope run` with a solver or a Python function, also when processes die."""

import json
import random
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import psutil
import pytest

from egoscope.app.cli import main
from egoscope.app.commands.run_progress import progress_line
from egoscope.core import Run, get_problem
from egoscope.core.runs.rounds import Timing

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="They send POSIX signals.")
EGOSCOPE = [sys.executable, "-m", "egoscope.app.cli"]
SOLVER = """
import sys, time
a, b = map(float, sys.argv[1:])
time.sleep(0.1 + 0.3 * a)
print("y =", (a - 0.3) ** 2 + (b - 0.6) ** 2)
"""
SETUP = """
command = ["python", "-S", "solver.py", "{{ a }}", "{{ b }}"]
files = ["solver.py"]
goal = "min y"
variables = { a = "0 to 1", b = "0 to 1" }
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "solver.py").write_text(SOLVER)
    (tmp_path / "bowl.toml").write_text(SETUP)
    return tmp_path


def finished_cases(folder):
    """The design of each case whose solver came to its end."""
    statuses = {path.parent: json.loads(path.read_text()) for path in folder.glob("bowl-cases/0*/status.json")}
    return [json.loads((case / "design.json").read_text()) for case in statuses if statuses[case]["state"] == "ended"]


def assert_each_was_paid_for_once(folder, count):
    run = Run.load(folder / "bowl.json")
    recorded = Counter((row["a"], row["b"]) for row in run.rows())
    assert recorded == Counter((design["a"], design["b"]) for design in finished_cases(folder))
    assert len(run.x) == count
    assert not run.data.failed.any()


def kill_one(folder, word, rng):
    """Kill a process of one of the cases, whose command line names this file."""
    victims = []
    for process in psutil.process_iter(["cmdline", "cwd"]):
        is_ours = (process.info["cwd"] or "").startswith(str(folder))
        if is_ours and any(Path(part).name == word for part in process.info["cmdline"] or []):
            victims.append(process)
    with suppress(IndexError, psutil.Error):
        rng.choice(victims).kill()


def test_check_shows_what_was_read_of_the_example(tmp_path, capsys):
    shutil.copytree(str(files("egoscope.assets") / "examples" / "wing"), tmp_path / "wing")
    assert main(["run", str(tmp_path / "wing" / "wing.toml"), "--check"]) == 0
    printed = capsys.readouterr().out
    assert all(f"  {name} = " in printed for name in ("lift", "drag", "stress"))
    assert not (tmp_path / "wing" / "wing.json").exists()


def test_a_run_file_starts_no_command(folder, capsys):
    assert main(["run", "bowl.toml", "--evaluations", "2", "--parallel", "2"]) == 0
    assert "solver.py" not in (folder / "bowl.json").read_text()
    assert main(["run", "bowl.json", "--evaluations", "3"]) == 2
    assert "never a command" in capsys.readouterr().err


@pytest.mark.parametrize(("edit", "status"), [("# a remark", 0), ("print('y = 5')", 2)])
def test_an_edited_solver_must_repeat_its_last_result(folder, edit, status):
    main(["run", "bowl.toml", "--evaluations", "1"])
    (folder / "solver.py").write_text(SOLVER + edit)
    assert main(["run", "bowl.toml", "--evaluations", "1"]) == status


def test_an_edit_is_seen_also_in_a_solver_that_is_not_copied(folder):
    (folder / "bowl.toml").write_text('command = ["./solve"]\ngoal = "min y"\nvariables = { a = "0 to 1" }')
    for printed, status in (("y = 0.5", 0), ("y = 0.7", 2)):
        (folder / "solve").write_text(f"#!/bin/sh\necho {printed}")
        (folder / "solve").chmod(0o755)
        assert main(["run", "bowl.toml", "--evaluations", "1"]) == status


def test_another_way_to_read_the_results_must_repeat_the_last_one(folder):
    (folder / "solver.py").write_text("print('y = 1.5 or 2.5')")
    for pattern, status in ((r"y = (\S+)", 0), (r"or (\S+)", 2)):
        (folder / "bowl.toml").write_text(f"{SETUP}results.y = {{ pattern = '{pattern}' }}")
        assert main(["run", "bowl.toml", "--evaluations", "1"]) == status


@pytest.fixture
def three_cases(folder):
    """The rows of a saved run, whose solver also prints z."""
    (folder / "solver.py").write_text(SOLVER.replace("time.sleep", "") + "print('z =', a + b)")
    main(["run", "bowl.toml", "--evaluations", "3", "--parallel", "3"])
    return Run.load("bowl.json").rows()


def test_an_edited_limit_and_range_keep_the_results(folder, three_cases):
    least = min(three_cases, key=lambda row: row["z"])
    (folder / "bowl.toml").write_text(SETUP.replace("0 to 1", "0 to 2") + f"constraints = ['z <= {least['z']}']")
    assert main(["run", "bowl.toml", "--evaluations", "4"]) == 0
    run = Run.load("bowl.json")
    assert [(row["a"], row["y"]) for row in run.rows()[:3]] == [(row["a"], row["y"]) for row in three_cases]
    assert run.data.feasible[:3].tolist() == [row is least for row in three_cases]
    assert_each_was_paid_for_once(folder, 4)


@pytest.mark.parametrize("edited", [SETUP + "constraints = ['w <= 1']", SETUP.replace('b = "0 to 1"', "b = 7")])
def test_results_that_do_not_hold_for_the_edited_file_are_left_alone(folder, three_cases, edited):
    (folder / "bowl.toml").write_text(edited)
    assert main(["run", "bowl.toml", "--evaluations", "4"]) == 2
    assert Run.load("bowl.json").rows() == three_cases


@pytest.fixture
def licence(folder):
    """A file, without which the solver prints 1e10. Otherwise it is the bowl, but quicker."""
    check = f"import os\nif not os.path.exists({str(folder / 'licence')!r}): print('y = 1e10')"
    (folder / "solver.py").write_text(SOLVER.replace("time.sleep", "") + check)
    return folder / "licence"


def test_check_does_not_pass_a_number_that_stands_for_a_crash(licence, capsys):
    assert main(["run", "bowl.toml", "--check"]) == 2
    assert "y = 1e+10 stands for a crash" in capsys.readouterr().err


def test_an_outage_that_prints_1e10_is_held_against_no_design(licence):
    licence.touch()
    main(["run", "bowl.toml", "--evaluations", "2"])
    licence.unlink()
    assert main(["run", "bowl.toml", "--evaluations", "6"]) == 2
    licence.touch()
    assert main(["run", "bowl.toml", "--evaluations", "5"]) == 0
    assert not Run.load("bowl.json").data.failed.any()


def test_a_retry_runs_the_solver_again_where_it_printed_1e10(licence):
    main(["run", "bowl.toml", "--evaluations", "1"])
    licence.touch()
    main(["run", "bowl.toml", "--evaluations", "1", "--retry-failed"])
    assert Run.load("bowl.json").best.f < 1


@pytest.mark.slow
def test_a_functions_run_is_saved_unasked_and_is_not_mixed_with_an_edited_ones(folder):
    (folder / "f.py").write_text(FUNCTION)
    main(["run", "f.py:problem", "--evaluations", "1"])
    main(["run", "f.py:problem", "--evaluations", "2"])
    assert [len(Run.load(name).x) for name in ("f.json", "f-2.json")] == [1, 2]
    (folder / "f.py").write_text(FUNCTION.replace("** 2", "** 3"))
    assert main(["run", "f.py:problem", "--evaluations", "2", "--out", "f.json"]) == 2


def test_progress_says_what_runs_the_best_and_the_time_left():
    run = Run(get_problem("branin"), "ego").until(2)
    timings = {0: Timing(10, 70), 1: Timing(10, 70), 2: Timing(70), 3: Timing(70)}
    parts = progress_line(run.history.with_timings(timings), 10, now=100).split(" | ")
    assert parts[:2] == ["2 of 10 done", "running 3, 4"]
    assert parts[2].endswith(f"(row {run.best.number})")
    assert parts[3] == "about 03:30 left"


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_no_finished_case_is_lost_or_repeated_whatever_is_killed(folder, seed):
    rng = random.Random(seed)
    command = [*EGOSCOPE, "run", "bowl.toml", "--evaluations", "30", "--parallel", "3"]
    for ending in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        seen = len(list(folder.glob("bowl-cases/0*")))
        driver = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        while driver.poll() is None and len(list(folder.glob("bowl-cases/0*"))) < seen + 2:
            time.sleep(0.02)
        for word in rng.sample(["supervisor.py", "solver.py"], 2):
            time.sleep(rng.uniform(0, 0.4))
            kill_one(folder, word, rng)
        time.sleep(rng.uniform(0, 0.4))
        driver.send_signal(ending)
        driver.wait()
    subprocess.run(command, check=True)
    assert_each_was_paid_for_once(folder, 30)


@pytest.mark.slow
def test_a_dask_worker_can_die_too(folder):
    from distributed import LocalCluster

    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        driver = subprocess.Popen(
            [*EGOSCOPE, "run", "bowl.toml", "--evaluations", "12", "--scheduler", cluster.scheduler_address]
        )
        while driver.poll() is None and len(finished_cases(folder)) < 3:
            time.sleep(0.02)
        psutil.Process(cluster.workers[0].pid).kill()
        assert driver.wait(120) == 0
    assert_each_was_paid_for_once(folder, 12)


FUNCTION = """
import os, signal
from egoscope.core import Problem

def f(x):
    os.chdir("/")
    print("evaluating", x, flush=True)
    if x[0] > 0.9:
        os.kill(os.getpid(), signal.SIGSEGV)
    return x[0] ** 2

problem = Problem(f, [(0, 1)])
"""
RUN_FUNCTION = [*EGOSCOPE, "run", "f.py:problem", "--initial", "10", "--evaluations", "12", "--out", "f.json"]


@pytest.mark.slow
def test_a_function_that_crashes_python_fails_only_its_design(folder):
    (folder / "f.py").write_text(FUNCTION)
    subprocess.run(RUN_FUNCTION, check=True)
    run = Run.load("f.json")
    assert len(run.x) == 12
    assert run.data.failed.tolist() == (run.x[:, 0] > 0.9).tolist()


@pytest.mark.slow
def test_a_closed_pipe_blames_no_design(folder):
    (folder / "f.py").write_text(FUNCTION.replace("0.9", "9"))
    driver = subprocess.Popen(RUN_FUNCTION, stdout=subprocess.PIPE)
    driver.stdout.readline()
    driver.stdout.close()
    driver.wait()
    subprocess.run(RUN_FUNCTION, check=True)
    assert not Run.load("f.json").data.failed.any()
