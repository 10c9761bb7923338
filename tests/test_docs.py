"""The manual's examples run, and its links lead somewhere."""

import doctest
import importlib
import json
import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import panel as pn
import pytest

import egoscope.core
from egoscope.app import explore
from egoscope.app.cli import main
from egoscope.app.lessons.facts import NAMES
from egoscope.app.lessons.library import read_lesson
from egoscope.core import Campaign, Run, algorithm_names
from egoscope.core.algorithms import register, registry
from egoscope.core.surrogate import register_model
from egoscope.core.surrogate import registry as kinds
from tests.helpers import started

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = {
    str(page.relative_to(ROOT)): page.read_text("utf-8")
    for page in [*sorted(ROOT.glob("*.md")), *sorted(DOCS.rglob("*.md"))]
}


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if "```python" in text])
def test_the_python_on_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", PAGES[page], re.DOTALL)), names)
    assert {"run", "results", "beam", "drawing"} & names.keys()


def follow(guide):
    """Type a guide's commands, but for those that serve. A block of one TOML line is an edit of wing.toml."""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", PAGES[guide], re.DOTALL):
        if language == "toml" and block.count("\n") == 1:
            setup = Path("wing.toml")
            setup.write_text(re.sub(rf"(?m)^{block.split()[0]} = .*\n", block, setup.read_text("utf-8")), "utf-8")
        elif language == "toml":
            assert block in Path("wing.toml").read_text("utf-8")
        elif language == "sh":
            for line in block.splitlines():
                arguments = shlex.split(line)[1:]
                if arguments and arguments[0] != "serve":
                    assert main(arguments) == 0, line


@pytest.mark.slow
def test_the_solver_guide_reaches_its_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/solver.md")
    assert Run.load("wing.json").best.f == pytest.approx(0.02502, rel=0.01)


@pytest.mark.slow
def test_the_campaign_guide_adds_two_batches(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("docs/campaign.md")
    assert len(Campaign("next.csv").run.pending) == 8


def test_links_and_their_headings_exist():
    for page, text in PAGES.items():
        for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            path = (ROOT / page).parent / target if target else ROOT / page
            assert path.exists(), (page, target)
            headings = path.read_text("utf-8").lower().replace("'", "") if heading else ""
            assert not heading or f"# {heading.replace('-', ' ')}\n" in headings, (page, heading)


def test_the_examples_in_docstrings_hold():
    modules = pkgutil.walk_packages(egoscope.core.__path__, "egoscope.core.")
    failed, tried = np.sum([doctest.testmod(importlib.import_module(module.name)) for module in modules], axis=0)
    assert tried and not failed


def test_the_reference_is_current_and_every_method_has_a_page():
    assert runpy.run_path(DOCS / "reference.py")["page"]() == (DOCS / "reference.md").read_text("utf-8")
    assert all(f"`{name}`" in (DOCS / "methods" / "README.md").read_text("utf-8") for name in algorithm_names())


def test_the_lesson_example_is_a_lesson_and_every_fact_is_listed():
    text = (DOCS / "formats" / "lesson.md").read_text("utf-8")
    assert read_lesson(text.split("````")[1]).stops[0].ask
    assert all(f"`{name}`" in text for name in NAMES)


def test_the_lecturers_own_lesson_is_a_lesson():
    text = (DOCS / "teaching.md").read_text("utf-8")
    assert [bool(stop.ask) for stop in read_lesson(text.split("````")[1]).stops] == [True, False]


def test_one_file_and_one_line_add_an_algorithm(monkeypatch):
    monkeypatch.setattr(registry, "_ALGORITHMS", dict(registry._ALGORITHMS))
    register(runpy.run_path(DOCS / "examples" / "cautious.py")["ALGORITHM"])
    np.testing.assert_array_equal(started("g24", "cautious", 12, power=1).x, started("g24", "schonlau", 12).x)
    page = explore(started("g24", "cautious")).page
    page.command("Options", None)
    assert page.stepper.sentence.startswith("Cautious EI samples")
    assert "power" in [slider.label for slider in page.drawer.select(pn.widgets.FloatSlider)]


def test_one_file_and_one_line_add_a_surrogate(monkeypatch):
    monkeypatch.setattr(kinds, "_KINDS", dict(kinds._KINDS))
    try:
        register_model(runpy.run_path(DOCS / "examples" / "neighbours.py")["MODEL"])
        run = started("g24", "socu", 12, model="neighbours")
        step = Run.from_json(run.to_json()).ask()
        np.testing.assert_allclose(step.objective.predict(run.x)[0], run.f)
        assert step.objective.title == "weighted mean" and "nearby results" in step.notes[0]
        assert explore(run).page.stepper.sentence.startswith("SOCU samples")
    finally:
        kinds.MODEL_NAMES.remove("neighbours")


def test_the_notebook_runs():
    cells, names = json.loads((DOCS / "notebook.ipynb").read_text("utf-8"))["cells"], {}
    exec("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"), names)
    assert len(names["run"].x) == 20 and names["run"].best.f < 0
    assert pn.panel(names["page"]).get_root().select_one({"name": "mean"})
