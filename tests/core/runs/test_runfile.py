import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from egoscope.core import Problem, Run, get_problem
from tests.helpers import started, with_history

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "run-v1.json"


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [("branin", "ego"), ("g24", "auto"), ("branin", "ego-mo"), ("g24", "slsqp"), ("g24", "sacobra")],
)
def test_a_resumed_run_equals_one_never_stopped(name, algorithm, tmp_path):
    started(name, algorithm, 16).save(tmp_path / "run.json")
    np.testing.assert_array_equal(Run.load(tmp_path / "run.json").until(22).x, started(name, algorithm, 22).x)


@pytest.mark.parametrize("problem", [None, Problem.from_formulas("ln(x) + y", [(-1, 2), (0, 1)], ["x <= 1.5"])])
def test_branches_edits_and_failures_are_all_kept(problem):
    run = with_history(problem)
    loaded = Run.from_json(run.to_json())
    assert loaded.line == run.line and loaded.to_json() == run.to_json()
    for line in range(3):
        np.testing.assert_array_equal(loaded.switch(line).f, run.switch(line).f)
        np.testing.assert_array_equal(loaded.ask().designs, run.ask().designs)
        assert loaded.errors == run.errors


def test_a_version_1_file_opens_whole():
    run, written = Run.load(VERSION_1), json.loads(VERSION_1.read_text())
    assert [(line.settings.name, len(line.rounds), line.parent) for line in run.lines] == [
        ("kriging-believer", 6, None), ("socu", 8, 0), ("egocons", 4, 1)
    ]  # fmt: skip
    assert (run.line, run.seed, run.options["kernel"], run.problem.names) == (1, 3, "matern52", ("span", "chord"))
    assert run.steps[3].roles == ("yours",) and run.steps[4].dropped == (1,) and run.errors
    for step, entry in zip(run.steps, written["rounds"], strict=False):
        assert step.designs.tolist() == entry["x"]
    assert len(run.until(13).x) == 13


def test_a_file_from_python_functions_opens_for_viewing():
    problem = Problem(lambda x: np.sin(9 * x[0]), [(0, 1)])

    def criterion(m, s):
        return s - m

    run = Run(problem, "custom", initial=5, criterion=criterion).until(7)
    viewed = Run.from_json(run.to_json())
    np.testing.assert_array_equal(viewed.steps[2].objective.theta, run.steps[2].objective.theta)
    with pytest.raises(ValueError, match="without its Python function"):
        viewed.step()
    with pytest.raises(ValueError, match="criterion="):
        Run.from_json(run.to_json(), problem).step()
    np.testing.assert_array_equal(Run.from_json(run.to_json(), problem, criterion=criterion).until(9).x, run.until(9).x)


def test_files_that_cannot_be_read_say_why(tmp_path):
    text = VERSION_1.read_text()
    for content, cause in [
        (text[: len(text) // 2], "truncated"), (text.replace('"version": 1', '"version": 7'), "version 7.*version 4"),
        ("[]", "not an egoscope run"), ("[" * 10**5, "damaged"), (b" " * 20_000_001, "20 MB"),
    ]:  # fmt: skip
        with pytest.raises(ValueError, match=cause):
            Run.from_json(content)
    with pytest.raises(ValueError, match="Cannot read"):
        Run.load(tmp_path / "absent.json")
    with pytest.raises(ValueError, match="does not have"):
        Run.load(VERSION_1, get_problem("g06"))


_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)


@given(st.data(), _JSON, st.booleans())
def test_any_damage_gives_a_working_run_or_a_value_error(data, junk, todays):
    place = document = json.loads(Run.load(VERSION_1).to_json() if todays else VERSION_1.read_text())
    while True:
        key = data.draw(st.sampled_from(list(place) if isinstance(place, dict) else range(len(place))))
        if not (isinstance(place[key], dict | list) and place[key] and data.draw(st.integers(0, 4))):
            break
        place = place[key]
    place[key] = junk
    try:
        run = Run.from_json(json.dumps(document))
    except ValueError as error:
        assert str(error)
    else:
        assert np.isfinite(run.ask().designs).all()


_LOGGED = """
from egoscope.core import Problem

def f(x):
    with open("calls", "a") as calls:
        calls.write(".")
    return (x[0] - 0.3) ** 2

problem = Problem(f, [(0, 1)])
"""


@pytest.mark.slow
def test_a_killed_process_leaves_every_finished_evaluation(tmp_path):
    (tmp_path / "own.py").write_text(_LOGGED)
    command = "-m egoscope.app.cli run own.py:problem --algorithm random --evaluations 4000 --out run.json"
    calls, saved = tmp_path / "calls", 0
    for delay in np.random.default_rng(0).uniform(0, 0.3, 4):
        calls.write_text("")
        process = subprocess.Popen([sys.executable, *command.split()], cwd=tmp_path)
        while not calls.read_text() and process.poll() is None:
            time.sleep(0.01)
        time.sleep(delay)
        process.kill()
        process.wait()
        run = Run.load(tmp_path / "run.json")
        assert len(calls.read_text()) - (len(run.x) - saved) in (0, 1)  # one may have been under way
        saved = len(run.x)
    np.testing.assert_array_equal(run.x, Run(Problem(sum, [(0, 1)]), "random").until(saved).x)


@pytest.mark.parametrize("goals", [["x^2", "(x - 2)^2"], ["maximise (x - 1) * 2", "-x"], ["min(x, 1)", "max (x, 2)"]])
def test_formulas_that_begin_like_a_call_open_again(goals):
    problem = Problem.from_formulas(goals, [(-1, 3)])
    loaded = Run.from_json(Run(problem).to_json()).problem
    np.testing.assert_array_equal(loaded.evaluate([0.4]).objectives, problem.evaluate([0.4]).objectives)
