"""What a visitor does by hand to a run that has a function is done once, and outlasts a reload."""

import math

import numpy as np
import pytest

from egoscope.app.explorer import page
from egoscope.app.explorer.tools.own.statement import Statement
from egoscope.app.ui.store import Store
from egoscope.core import Problem, Run
from tests.app.explorer.visitor import Visitor

FORRESTER = {"problem": "forrester", "initial": "5", "step": "3", "plots": "mean"}


@pytest.fixture
def visitor(tmp_path):
    return Visitor(Store(tmp_path), FORRESTER)


def lines_of(visitor):
    run = visitor.explorer.run
    return [run.copy().switch(line).x.tolist() for line in range(len(run.lines))], run.line, visitor.explorer.cursor


@pytest.mark.parametrize(("mode", "designs"), [("evaluate", 8), ("delete", 6)])
def test_a_double_click_on_a_map_acts_once(visitor, monkeypatch, mode, designs):
    monkeypatch.setattr(page, "DOUBLE_CLICK_SECONDS", math.inf)
    visitor.page.command("click", mode)
    at = np.array([visitor.explorer.run.x[-1, 0] + 0.003, 0])
    visitor.page.pointer("tap", at)
    visitor.page.pointer("tap", at + 0.001)
    assert (len(visitor.explorer.run.x), visitor.complaints) == (designs, "")


def test_a_later_click_on_the_same_spot_evaluates_again(visitor, monkeypatch):
    monkeypatch.setattr(page, "DOUBLE_CLICK_SECONDS", 0)
    visitor.page.command("click", "evaluate")
    for _ in range(2):
        visitor.page.pointer("tap", np.array([0.3, 0]))
    assert len(visitor.explorer.run.x) == 9


@pytest.mark.parametrize(
    ("button", "numbers"),
    [("evaluate", [1, 2, 3, 4, 5, 6, 7, 8]), ("move", [1, 3, 4, 5, 6, 7, 8]), ("delete", [1, 3, 4, 5, 6, 7])],
)
def test_a_double_click_under_probe_acts_once(visitor, button, numbers):
    probe = visitor.tool("Probe")
    probe.point.value = "0.3"
    probe.number.value = 2
    for _ in range(2):
        getattr(probe, button).clicks += 1
    assert (list(visitor.explorer.run.data.numbers), visitor.complaints) == (numbers, "")


@pytest.mark.parametrize("button", ["evaluate", "move"])
def test_a_refused_point_evaluates_nothing(visitor, button):
    probe = visitor.tool("Probe")
    probe.point.value = "0.3"
    probe.point.value = "7"
    getattr(probe, button).clicks += 1
    assert len(visitor.explorer.run.rounds) == 3
    assert "inside the bounds" in visitor.complaints


def test_branches_and_designs_by_hand_outlast_a_reload(visitor):
    explorer = visitor.explorer
    visitor.page.act(lambda: explorer.evaluate([0.31]))
    visitor.page.command("go", 2)
    visitor.page.act(lambda: explorer.change("kriging-believer", batch=2))
    visitor.page.command("next", None)
    visitor.page.act(lambda: explorer.delete(0))
    visitor.page.command("undo", None)
    visitor.page.command("back", None)
    assert lines_of(visitor.reloaded()) == lines_of(visitor)
    assert visitor.store.listed("") == []


def test_a_design_by_hand_outlasts_a_reload_at_an_earlier_step(visitor):
    visitor.page.act(lambda: visitor.explorer.evaluate([0.31]))
    visitor.page.command("go", 1)
    assert lines_of(visitor.reloaded()) == lines_of(visitor)


def test_work_by_hand_that_no_link_can_hold_is_stored(visitor, monkeypatch):
    monkeypatch.setattr("egoscope.app.explorer.links.LONGEST", 150)
    for x in (0.31, 0.41, 0.51):
        visitor.page.act(lambda x=x: visitor.explorer.evaluate([x]))
    visitor.page.command("back", None)
    assert visitor.app.site.query.startswith("id=")
    assert lines_of(visitor.reloaded()) == lines_of(visitor)


def test_a_python_function_is_not_paid_for_again_after_a_reload(tmp_path):
    calls = []
    start = Run(Problem(lambda x: calls.append(x) or np.sin(9 * x[0]), [(0, 1)]), initial=4).until(4)
    visitor = Visitor(Store(tmp_path), {"plots": "mean"}, start)
    visitor.page.command("next", None)
    again = visitor.reloaded()
    again.page.command("next", None)
    assert len(calls) == len(again.explorer.run.x) == 6


def test_editing_a_bound_of_a_formula_keeps_the_results(tmp_path):
    run = Run(Statement("(x - 1)^2", "x: -2 to 2").problem(), "ego", initial=4).until(6)
    again = Visitor(Store(tmp_path), start=run).state(variables="x: -1 to 3").reloaded()
    assert again.explorer.run.problem.bounds.tolist() == [[-1, 3]]
    assert again.explorer.run.rows() == run.rows()


def test_the_box_maximise_and_the_objectives_words_follow_each_other(visitor):
    objective = visitor.form.fields["objective"]
    box = visitor.form.fields["maximise"]
    objective.value = "max yield"
    assert box.value
    box.value = False
    assert objective.value == "min yield"
    objective.value = "max yield"
    objective.value = "cost"
    assert not box.value
    box.value = True
    objective.value = "max (x, y)"
    assert box.value
