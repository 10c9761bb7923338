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
