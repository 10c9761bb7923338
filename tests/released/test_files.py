"""What users saved with a release opens whole. Each folder here was written by the release that it is named for."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from egoscope.app.export.script import python_lines
from egoscope.core import Integer, Problem, Real, Run, Study
from egoscope.core.explain.narration import narrate
from egoscope.core.frames import make_frame
from tests.released.old_forms import problem_as_version_3

HERE = Path(__file__).parent
RUNS = HERE / "0.3.0" / "runs"
CONTENTS = json.loads((RUNS / "contents.txt").read_text("utf-8"))  # each line of each run, as 0.3.0 showed it


@pytest.mark.parametrize("path", sorted(HERE.glob("0.[12].0/**/*.json")), ids=lambda path: path.name[:20])
def test_a_run_file_keeps_everything_also_when_saved_again(path):
    written = json.loads(path.read_text("utf-8"))
    for run in (Run.load(path), Run.from_json(Run.load(path).to_json())):
        assert [step.designs.tolist() for step in run.steps] == [one["x"] for one in written["rounds"]]
        for key in "fg":
            values = np.array([value for one in written["rounds"] for value in one[key]], dtype=float)
            np.testing.assert_array_equal(getattr(run.data, key), values)
        assert [list(response) for response in (run.problem.objectives[0], *run.problem.limits)] == written["problem"][
            "responses"
        ]
        options = {key: value for key, value in written["settings"][0]["options"].items() if key != "criterion"}
        assert options.items() <= run.options.items() and len(run.ask().designs)


def test_a_study_resumes_from_its_folder_without_running_anything(tmp_path):
    folder, fresh = shutil.copytree(HERE / "0.1.0" / "study", tmp_path / "study"), []
    own = Problem.from_formulas("(a-0.3)^2", {"a": (0, 1)}, maximise=True)
    studies = Study(["g24"], ["auto", "socu:noise=0.01"], 1, 12), Study({"own": own}, ["ego"], 1, 11)
    results = [study.run(folder, workers=0, progress=False, callback=fresh.append) for study in studies]
    assert fresh == [] and [len(result.run.x) for part in results for result in part] == [12, 12, 11]


@pytest.mark.parametrize(
    "path", sorted([*HERE.glob("*/*.py.txt"), *HERE.glob("*/runs/*.py.txt")]), ids=lambda path: path.name
)
def test_an_exported_script_runs(path):
    names, saved = {}, Run.load(path.with_name(path.name.replace(".py.txt", ".json")))
    exec(path.read_text("utf-8"), names)
    assert names["run"].x.shape == saved.x.shape
    np.testing.assert_allclose(names["run"].x[:5], saved.x[:5])


def test_a_saved_step_that_todays_method_would_not_take_says_so():
    run = Run.load(HERE / "0.1.0" / "auto.json")
    others = [step for step in run.steps if "would have chosen otherwise" in narrate(step, run.problem)]
    assert others and all(step.criterion is None and "none is drawn" in step.notes[0] for step in others)
    assert make_frame(others[0], run.problem)
    for step in run.steps[1:]:
        if step.criterion:
            todays = run.problem.space.from_unit(step.decision.picks[0].unit)
            same = np.abs(run.problem.space.to_unit(step.designs[0]) - step.decision.picks[0].unit).max() <= 1e-6
            assert same or step.score(step.designs)[0] >= step.score(todays)[0] - 0.05


def test_the_script_of_a_run_by_an_earlier_auto_gives_its_designs():
    names, run = {}, Run.from_json(Run.load(HERE / "0.1.0" / "auto.json").to_json())
    exec(python_lines(run), names)
    np.testing.assert_array_equal(names["run"].x, run.x)


def twice_opened(path):
    run = Run.load(path)
    return [run, Run.from_json(run.to_json())]


@pytest.mark.parametrize("path", sorted([*HERE.glob("0.2.0/*.json"), *RUNS.glob("*.json")]), ids=lambda path: path.stem)
def test_a_problem_is_kept_whole(path):
    written = json.loads(path.read_text("utf-8"))["problem"]
    for run in twice_opened(path):
        assert written.items() <= problem_as_version_3(run.problem).items()


@pytest.mark.parametrize("name", CONTENTS)
def test_every_row_of_every_line_is_as_its_release_showed_it(name):
    for run in twice_opened(RUNS / f"{name}.json"):
        for line, shown in enumerate(CONTENTS[name]):
            run.switch(line)
            assert run.rows() == shown["rows"]
            assert run.pending == shown["pending"]
            assert [[row.id, row.state, row.confirmed] for row in run.results] == shown["states"]
            assert [row.id for row in run.results.evaluated] == shown["order"]
            np.testing.assert_array_equal(run.data.values, shown["values"])
            np.testing.assert_array_equal(run.data.standard_errors, shown["errors"])


def test_another_optimisers_step_is_kept():
    for run in twice_opened(RUNS / "foreign.json"):
        assert run.ask().designs.tolist() == [[0.31]]


def test_an_interrupted_step_is_finished_first():
    planned = json.loads((RUNS / "interrupted.json").read_text("utf-8"))["rounds"][0]["x"]
    assert Run.load(RUNS / "interrupted.json", Problem(sum, [(-1, 1)])).until(4).x.tolist() == planned


def test_a_study_of_own_problems_finds_its_files(tmp_path):
    folder = shutil.copytree(RUNS / "study", tmp_path / "study")
    variables = {"a": Real(0, 1, step=0.1), "n": Integer(1, 4)}
    problems = {
        "two": Problem.from_formulas(["x^2", "max x"], [(0, 1)]),
        "steps": Problem.from_formulas("a + n", variables, rules=["a * n <= 3"]),
    }
    assert [len(result.run.x) for result in Study(problems, ["auto"], 1, 5).finished(folder)] == [5, 5]
