"""The exercise notebooks, their checks, and results that show themselves."""

from pathlib import Path

import matplotlib
import nbformat
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from scipy.stats import norm
from traitlets.config import Config

from egoscope.app import exercises
from egoscope.core import expected_improvement

FOLDER = Path(__file__).parents[2] / "docs" / "exercises"


def code(name):
    book = nbformat.read(FOLDER / name, 4)
    nbformat.validate(book)
    return {cell.id: cell.source for cell in book.cells if cell.cell_type == "code"}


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
    assert all("<img" in one._repr_html_() for one in solved if one not in verdicts)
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
