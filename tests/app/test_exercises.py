"""The exercise notebooks, their checks, and results that show themselves."""

import base64
import io
import re
from pathlib import Path

import matplotlib
import nbformat
import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from PIL import Image
from scipy.stats import norm
from traitlets.config import Config

from egoscope.app import exercises
from egoscope.core import Campaign, Choice, Problem, Real, Run, expected_improvement, get_problem
from egoscope.core.studies import Study
from tests.helpers import started

FOLDER = Path(__file__).parents[2] / "docs" / "exercises"


def code(name):
    book = nbformat.read(FOLDER / name, 4)
    nbformat.validate(book)
    return {cell.id: cell.source for cell in book.cells if cell.cell_type == "code"}


def shown(result):
    return DisplayFormatter().format(result)[0]["text/html"]


def pictures(html):
    return [Image.open(io.BytesIO(base64.b64decode(one))) for one in re.findall(r'base64,([^"]+)', html)]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(path.name for path in FOLDER.glob("*.ipynb")))
def test_a_notebook_runs_as_it_is_and_passes_with_the_solutions(name, tmp_path):
    def outputs(cells):
        shell = InteractiveShell(ipython_dir=str(tmp_path), config=Config({"HistoryManager": {"enabled": False}}))
        results = [shell.run_cell(source) for source in cells.values()]
        assert all(result.success for result in results)
        return [result.result for result in results if result.result is not None]

    matplotlib.use("agg")
    cells, solutions = code(name), code("solutions.ipynb")
    answers = {key: solutions[key] for key in cells if key.startswith("answer-")}
    solved = outputs(cells | answers)
    verdicts = [one for one in solved if isinstance(one, exercises.Verdict)]
    assert len(verdicts) == len(answers) and all(verdicts)
    assert all(pictures(shown(one)) for one in solved if one not in verdicts)
    assert name == "solutions.ipynb" or not next(one for one in outputs(cells) if isinstance(one, exercises.Verdict))


def textbook_ei(m, s, f_min):
    return (f_min - m) * norm.cdf((f_min - m) / s) + s * norm.pdf((f_min - m) / s)


def top(model, grid, f_min, count=1):
    return grid[np.argsort(-expected_improvement(*model.predict(grid), f_min))[:count]]


def forgetful_believer(model, grid, f_min, count):
    picks = []
    for _ in range(count):
        picks.append(top(model, grid, f_min))
        model = model.believing(picks[-1])
    return np.vstack(picks)


@pytest.mark.parametrize(
    ("check", "answer", "cause"),
    [
        ("ei", lambda m, s, f_min: ..., "returns nothing"),
        ("ei", lambda m, s, f_min: 0 if s == 0 else 1, "It gets arrays"),
        ("ei", lambda m, s, f_min: 1.0, "shape ()"),
        ("ei", lambda m, s, f_min: textbook_ei(f_min, s, m), "for maximising"),
        ("ei", lambda m, s, f_min: norm.cdf((f_min - m) / s), "That is PI"),
        ("ei", lambda m, s, f_min: 2 * textbook_ei(m, s, f_min), "At mean = -1.3 and sigma = 1.7"),
        ("ei", textbook_ei, "sigma is 0"),
        ("breaks_kriging", np.sin, "still holds 100%"),
        ("breaks_kriging", np.log, "finite"),
        ("constraint", lambda x: x[0] + x[1] - 1, "wrong sign"),
        ("constraint", lambda x: x[0] + x[1] < 1, "yes or no"),
        ("constraint", lambda x: -x[0] - x[1], "is infeasible, but"),
        ("feasibility", lambda m, s: norm.cdf(m / s), "infeasible"),
        ("batch", top, "neighbours on one peak"),
        ("batch", forgetful_believer, "lower f_min"),
        ("criterion", lambda m, s, f_min: m - 2 * s, "higher mean"),
        ("criterion", lambda m, s, f_min: -m, "no worth"),
        ("criterion", lambda m, s, f_min: s**2 - m, "in grams"),
    ],
)
def test_a_check_names_the_mistake(check, answer, cause):
    verdict = getattr(exercises, f"check_{check}")(answer)
    assert not verdict and cause in repr(verdict)


def test_a_problem_shows_itself_and_never_calls_a_costly_function():
    variables = {"<b>t</b>": Real(60, 120), "solvent": Choice(["water", "oil"])}
    html = shown(Problem.over(variables, lambda row: 1 / 0, maximise="yield", constraints=["purity >= 0.95"]))
    assert "&lt;b&gt;t" in html and "maximise" in html and "≥ 0.95" in html and not pictures(html)
    (picture,) = pictures(shown(get_problem("g24")))
    assert len(picture.getcolors(10**6)) > 100


def test_a_run_and_a_step_show_themselves_and_change_nothing():
    run = started("g24", "socu", 11)
    before, html = run.to_json(), shown(run)
    assert "11 evaluations" in html and f"</tr><tr><td>{run.best.index + 1}</td>" in html and len(pictures(html)) == 1
    assert 'alt="SOCU samples' in shown(run.steps[1]) and run.to_json() == before
    assert "0 evaluations" in shown(Run(get_problem("g24")))


@pytest.mark.slow
def test_every_other_kind_of_result_shows_itself():
    rows = [{"a": a, "b": b, "c": a * b % 3, "loss": (a - 2) ** 2 + b} for a in range(4) for b in (0.1, 0.5, 0.8)]
    study = Study(["forrester", "g24"], ["socu", "random"], seeds=2, evaluations=12).run(workers=1)
    for result, count, text in (
        (Campaign(rows, "loss"), 1, "loss"),
        (Campaign(None, "loss", columns={"a": "0 to 1"}), 0, "loss"),
        (study, 2, "median error"),
        (get_problem("forrester"), 1, "Forrester"),
        (started("fonseca-fleming", "ehvi"), 1, "On the front"),
        (started("branin", "bfgs", 12).steps[0], 1, "The run starts"),
    ):
        html = shown(result)
        assert text in html and len(pictures(html)) == count
