"""`egoscope serve` beside a real `egoscope run`."""

import subprocess
import sys

import pytest

from egoscope.core import Run

pytestmark = pytest.mark.slow

SETUP = """
command = ["python", "solver.py", "{{ x }}", "GATE"]
files = ["solver.py"]
goal = "min drag"

[variables]
x = "0 to 1"
"""
# Each case waits until the file `gate` holds a number as large as that of its own folder.
SOLVER = """
import pathlib, sys, time
for _ in range(1200):
    if int(pathlib.Path(sys.argv[2]).read_text() or 0) >= int(pathlib.Path.cwd().name):
        break
    time.sleep(0.05)
print("drag =", (float(sys.argv[1]) - 0.3) ** 2)
"""


def test_the_page_follows_a_run_until_its_driver_stops(new_tab, serve, tmp_path):
    gate = tmp_path / "gate"
    gate.write_text("4")
    (tmp_path / "solver.py").write_text(SOLVER)
    (tmp_path / "wing.toml").write_text(SETUP.replace("GATE", gate.as_posix()))
    command = [sys.executable, "-m", "egoscope.app.cli", "run", "wing.toml", "--evaluations", "9", "--parallel", "2"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as driver:
        try:
            driver.stderr.readline()  # its first line of progress
            while not (tmp_path / "wing.json").exists() and driver.poll() is None:
                driver.stderr.readline()
            tab = new_tab(serve("egoscope.app.cli", "serve", "--no-browser", "wing.json", cwd=tmp_path)).open()
            tab.sees("wing.json has 4 results")
            tab.sees("2 cases running")
        finally:
            gate.write_text("9")
        driver.communicate()
    tab.sees("The run has stopped")
    tab.at(len(Run.load(tmp_path / "wing.json").rounds))
