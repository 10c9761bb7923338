"""Whatever a visitor does in Explore, the results held are exactly those entered, on their rows."""

import tempfile

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from egoscope.app.explorer.tools.own.statement import Statement
from egoscope.app.ui.store import Store
from egoscope.core import Run
from tests.app.explorer.visitor import Visitor

CLICKS = st.sampled_from([1, 2])
VALUES = st.integers(10, 99).map(lambda tenths: f"{tenths / 10:g}")
PICKS = st.integers(0, 99)
OUTCOMES = st.sampled_from([["y"], ["purity"], ["y", "purity"]])


class Visit(RuleBasedStateMachine):
    """The model is a notebook: what was `entered` and what is still `typed` for each row, and each row's design."""

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        problem = Statement("max y", "heat: 60 to 120", "purity >= 3", elsewhere=True).problem()
        self.visitor = Visitor(Store(self.folder.name), start=Run(problem, initial=3))
        self.entered = {}
        self.typed = {}
        self.designs = {}
        self.left_out = set()

    def teardown(self):
        self.visitor.app.close()
        self.folder.cleanup()

    def a_row(self, pick, among):
        number = sorted(among)[pick % len(among)]
        self.designs.setdefault(number, self.visitor.rows[number]["texts"]["heat"])
        return number

    @property
    def open_rows(self):
        return self.visitor.rows.keys() - self.left_out

    @precondition(lambda self: self.open_rows)
    @rule(pick=PICKS, outcomes=OUTCOMES, value=VALUES, presses=st.sampled_from([0, 1, 1, 2]))
    def type(self, pick, outcomes, value, presses):
        number = self.a_row(pick, self.open_rows)
        texts = dict.fromkeys(outcomes, value)
        self.visitor.type(number, **texts)
        self.typed.setdefault(number, {}).update(texts)
        if presses:
            self.record(presses)

    def record(self, clicks):
        self.visitor.record(clicks)
        for number, texts in self.typed.items():
            self.entered.setdefault(number, {}).update(texts)
        self.typed = {}

    @precondition(lambda self: self.open_rows - self.typed.keys())
    @rule(pick=PICKS, clicks=CLICKS)
    def leave_out(self, pick, clicks):
        number = self.a_row(pick, self.open_rows - self.typed.keys())
        for _ in range(clicks):
            self.visitor.send("LeaveOut", row=number)
        self.left_out.add(number)

    @precondition(lambda self: self.left_out)
    @rule(pick=PICKS, clicks=CLICKS)
    def bring_back(self, pick, clicks):
        number = self.a_row(pick, self.left_out)
        for _ in range(clicks):
            self.visitor.send("BringBack", row=number)
        self.left_out.remove(number)

    @rule(heat=st.integers(70, 110).map(str), value=VALUES, clicks=CLICKS)
    def add_a_design(self, heat, value, clicks):
        number = len(self.visitor.rows) + 1
        for _ in range(clicks):
            self.visitor.send("Add", row=number, texts={"heat": heat, "y": value, "purity": ""})
        self.designs[number] = heat
        self.entered[number] = {"y": value}

    @precondition(lambda self: self.entered or self.typed)
    @rule(low=st.integers(40, 80), high=st.integers(100, 140), limit=VALUES, clicks=CLICKS)
    def state_a_range_and_a_limit(self, low, high, limit, clicks):
        for _ in range(clicks):
            self.visitor.state(variables=f"heat: {low} to {high}", constraints=f"purity >= {limit}")
        assert self.visitor.explorer.run.problem.bounds.tolist() == [[low, high]]

    @rule(steps=st.integers(1, 3), kernel=st.sampled_from([None, None, "matern32"]))
    def go_back(self, steps, kernel):
        for _ in range(steps):
            self.visitor.page.command("back", None)
        if kernel:
            self.visitor.page.act(lambda: self.visitor.explorer.change(kernel=kernel))

    @rule()
    def undo_and_redo(self):
        if self.visitor.explorer.can_undo:
            self.visitor.page.command("undo", None)
            self.visitor.page.command("redo", None)

    @rule()
    def reload(self):
        self.visitor.app.close()
        self.visitor = self.visitor.reloaded()

    @invariant()
    def the_table_is_the_notebook(self):
        rows = self.visitor.rows
        assert self.visitor.complaints == ""
        assert self.visitor.typed == self.typed
        assert {number: rows[number]["texts"]["heat"] for number in self.designs} == self.designs
        assert {number for number, row in rows.items() if row["state"] == "left out"} == self.left_out
        for number, row in rows.items():
            assert row["texts"] == {"heat": row["texts"]["heat"]} | self.entered.get(number, {})

    @invariant()
    def the_run_holds_what_was_entered(self):
        run = self.visitor.explorer.with_all_results()
        held = {}
        for number, row in zip(run.data.numbers, run.rows(), strict=True):
            held[number] = {name: f"{row[name]:g}" for name in ("y", "purity") if row[name] is not None}
        assert held == {number: texts for number, texts in self.entered.items() if number not in self.left_out}


@pytest.mark.parametrize("visits", [2, pytest.param(8, marks=pytest.mark.slow)])
def test_the_results_held_are_exactly_those_entered(visits):
    run_state_machine_as_test(Visit, settings=settings(max_examples=visits, stateful_step_count=14, deadline=None))
