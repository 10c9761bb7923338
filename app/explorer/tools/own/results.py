"""The designs that await results from elsewhere, a field for those, and the way to correct one."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn

from .....core import Run, Step
from .....core.grammar.declarations import lines
from .....core.grammar.results import TypedResult, read_results
from .....core.runs.history import Round
from .....core.support.checks import Array, frozen, integer
from ....ui.components import TextTable, Whole
from ....ui.widgets import column, fold, press, prose, row, styled, tag
from .part import Part, area

_HINT = "A result may be “failed”, or have its standard error, as in 7.1±0.2. A line with “wait” is passed over."


class ResultsPart(Part):
    def build(self) -> Any:
        self._run: Run | None = None  # whose typed text the field holds
        self._recorded: str | None = None
        self._listed = np.empty((0, 0))  # the designs of the field's lines
        self._held = False  # whether they are earlier ones
        self.next, self.values = TextTable("Next designs"), area("Results")
        self.values.param.watch(lambda event: self._keep_typed(event.new), "value_input")
        record = press("Record the results", lambda: self.attempt(self._record), primary=True)
        self.start = press("Mark as pending", lambda: self.attempt(lambda: self.explorer.edit(Run.suggest)))
        self.withdraw = press("Withdraw all", lambda: self.attempt(lambda: self.explorer.edit(_withdraw_all)))
        self.number, self.corrected = Whole("Evaluation", 1, least=1), styled(pn.widgets.TextInput, "Its right result")
        buttons = row(
            press("Correct it", lambda: self._revise(self._correct)),
            press("Leave it out", lambda: self._revise(lambda run, i: run.drop([i]))),
            press("Confirm it", lambda: self._revise(lambda run, i: run.confirm([i]))),
        )
        self.revising = fold("Correct a result", row(self.number, self.corrected), buttons)
        self.stored, hint = prose(), prose(tag("p", _HINT, "muted"))
        parts = self.next, row(self.start, self.withdraw), self.values, hint, record, self.stored, self.revising
        return column(*parts, self.said, visible=False)

    def draw(self, step: Step) -> None:
        super().draw(step)
        run, kept = self.explorer.run, self.explorer.kept
        problem = run.problem
        self.panel.visible = problem.f is None
        if run is not self._run:
            self._run, self._listed, self._held = run, kept.typed_for(run) if kept else run.x[:0], False
            self._show_typed(kept.typed(run) if kept else "")
        if self._recorded is not None:
            self._clear_recorded(self._recorded)
        self._recorded = None
        if problem.f is None:
            self._list_designs(step)
            self.values.label = f"Results, a line per design: {', '.join(problem.quantities.names)}"
            self.start.disabled, self.withdraw.visible = not len(step.designs), len(step.pending) > 0
            self.revising.visible = len(run.x) > 0
        self._show_stored()

    def _list_designs(self, step: Step) -> None:
        """Typed lines stay with the designs that they were typed for, whatever step is on show."""
        problem, x = self.explorer.run.problem, _awaiting(step)
        self._held = bool(self.values.value_input.strip()) and not np.array_equal(x[: len(self._listed)], self._listed)
        if self._held:
            title, states = (
                "The results below are for these designs. Clear them to see the next",
                [""] * len(self._listed),
            )
        else:
            self._listed, title = x, "Evaluate next"
            states = ["pending"] * len(step.pending) + ["next"] * len(step.designs)
        rows = [
            [*("" if one[name] is None else one[name] for name in problem.names), state]
            for one, state in zip(map(problem.space.row, self._listed), states, strict=True)
        ]
        self.next.fill([[*problem.names, ""], *rows], title, digits=7)

    def _show_typed(self, text: str) -> None:
        self.values.param.update(value=text, value_input=text)

    def _clear_recorded(self, recorded: str) -> None:
        """Lines that were typed while Record ran stay, each in its place."""
        typed, done = lines(self.values.value_input), dict(enumerate(lines(recorded)))
        left = ["wait" if done.get(i) == line else line for i, line in enumerate(typed)]
        self._held = False
        if set(left) <= {"wait"}:
            self._show_typed("")
        elif left != typed:
            self._show_typed("\n".join(left))
        self._keep_typed(self.values.value_input)

    def _keep_typed(self, text: str) -> None:
        if self._run is not None and self.explorer.kept and text != self.explorer.kept.typed(self._run):
            key = self.explorer.kept.key(self._run)
            self.explorer.kept.keep(self._run, text, changed=False, designs=self._listed)
            self._show_stored()
            if key != self.explorer.kept.key(self._run):  # the page's address changes with it
                self._act(bool, "stored")
        if self._held and not text.strip():
            self._held = False
            self._act(bool, "cleared")

    def _show_stored(self) -> None:
        kept, run = self.explorer.kept, self.explorer.run
        if kept and (trouble := kept.trouble(run)):
            self.stored.object = tag("p", trouble, "warn")
        else:
            self.stored.object = (
                tag("p", "Stored, and listed under Campaign.", "muted") if kept and kept.key(run) else ""
            )

    def _record(self) -> None:
        x, quantities, text = self._listed, self.explorer.run.problem.quantities, self.values.value
        results = read_results(text, quantities.names, len(x))
        outcomes = tuple(_outcome(quantities, x[i], typed) for i, typed in results.items())
        self.explorer.edit(lambda run: run.take(x[list(results)], outcomes), typed="")
        self._recorded = text

    def _revise(self, action: Callable[[Run, int], None]) -> None:
        def revise(run: Run) -> None:
            action(run, integer(self.number.value, "The evaluation's number", 1, len(run.x)) - 1)

        self.attempt(lambda: self.explorer.edit(revise))

    def _correct(self, run: Run, i: int) -> None:
        """It takes the last place among the evaluations."""
        quantities, x = run.problem.quantities, run.x[i]
        outcome = _outcome(quantities, x, read_results(self.corrected.value or "", quantities.names, 1)[0])
        run.restore(Round(run.settings, frozen(x[None]), (run.results.evaluated[i].role,), (outcome,), (i,)))


def _outcome(quantities: Any, x: Array, typed: dict[str, TypedResult]) -> Any:
    errors = {name: one.error for name, one in typed.items() if one.error is not None}
    known = {name: one.value for name, one in typed.items() if one.value is not None}
    return quantities.outcome(x, known, errors or None, partly=True)


def _awaiting(step: Step) -> Array:
    return np.vstack([step.pending, step.designs])


def _withdraw_all(run: Run) -> None:
    for one in run.pending:
        run.withdraw(one)
