"""Results show themselves in a notebook."""

import base64
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from IPython.core.formatters import DisplayFormatter

from egoscope.core import Campaign, Choice, Problem, Real, Run, Study, get_problem
from egoscope.core.drawing.style import PALETTES
from tests.helpers import started


def shown(result):
    return DisplayFormatter().format(result)[0]["text/html"]


def pictures(html):
    return [ElementTree.fromstring(base64.b64decode(one)) for one in re.findall(r'base64,([^"]+)', html)]


def titles(html):
    return [picture.find("{*}text").text for picture in pictures(html)]


def costly():
    variables = {"<b>t</b>": Real(60, 120), "solvent": Choice(["water", "oil"])}
    return Problem.over(variables, lambda row: 1 / 0, maximise="yield", constraints=["purity >= 0.95"])


@pytest.mark.parametrize("words", ["&lt;b&gt;t", "maximise", "≥ 0.95"])
def test_a_problem_lists_its_parts_as_text(words):
    assert words in shown(costly())


def test_a_costly_function_is_not_drawn():
    assert pictures(shown(costly())) == []


def test_a_cheap_function_is_drawn_in_its_colours():
    (picture,) = pictures(shown(get_problem("g24")))
    assert set(PALETTES["truth"]) <= {part.get("fill") for part in picture.iter()}


def test_a_run_shows_its_model_and_its_progress():
    assert titles(shown(started("g24", "socu", 11))) == ["Predicted mean", "Progress"]


def test_a_run_lists_its_best_design_first():
    run = started("g24", "socu", 11)
    assert re.search(r"<tr><td>(\d+)</td>", shown(run))[1] == str(run.best.index + 1)


def test_a_run_without_results_says_so():
    assert "0 evaluations" in shown(Run(get_problem("g24")))


def test_a_step_shows_its_argument():
    step = started("forrester", "ego").ask()
    assert titles(shown(step)) == ["Predicted mean ± 2σ", "Uncertainty σ", "Maximised: EI (log₁₀)", step.picture.title]


def test_showing_changes_nothing():
    run = started("g24", "socu", 11)
    before = run.to_json()
    shown(run)
    shown(run.steps[1])
    assert run.to_json() == before


def campaign():
    rows = [{"a": a, "b": b, "c": a * b % 3, "loss": (a - 2) ** 2 + b} for a in range(4) for b in (0.1, 0.5, 0.8)]
    return Campaign(rows, "loss")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "count"),
    [
        (campaign, 2),
        (lambda: Campaign(None, "loss", columns={"a": "0 to 1"}), 0),
        (lambda: Study(["forrester", "g24"], ["socu", "random"], seeds=2, evaluations=12).run(workers=1), 2),
        (lambda: get_problem("forrester"), 1),
        (lambda: started("fonseca-fleming", "ehvi"), 2),
        (lambda: started("branin", "bfgs", 12).steps[0], 1),
        (lambda: started("forrester", "ego").steps[0], 1),
    ],
)
def test_every_other_kind_of_result_shows_itself(make, count):
    assert len(pictures(shown(make()))) == count


@pytest.mark.slow
def test_importing_the_core_is_enough_and_loads_nothing_of_the_page():
    program = (
        "import sys; from egoscope.core import Run, get_problem; "
        "print('<img' in Run(get_problem('branin')).until(10)._repr_html_(), 'egoscope.app' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["True", "False"]
