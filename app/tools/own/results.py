"""The designs that await results from elsewhere, and a field for those."""

from typing import Any

import numpy as np

from ....core import Run, Step
from ....core.space.grammar.results import TypedResult, read_results
from ....core.support.checks import Array
from ...ui.components import TextTable
from ...ui.widgets import column, press, prose, row, tag
from .part import Part, area

_HINT = "A result may be “failed”, or have its standard error, as in 7.1±0.2. A line with “wait” is passed over."


class ResultsPart(Part):
    def build(self) -> Any:
        self._recorded = False
        self.next, self.values = TextTable("Next designs"), area("Results")
        record = press("Record the results", lambda: self.attempt(self._record), primary=True)
        self.start = press("Mark as pending", lambda: self.attempt(lambda: self.explorer.edit(Run.suggest)))
        self.withdraw = press("Withdraw all", lambda: self.attempt(lambda: self.explorer.edit(_withdraw_all)))
        hint = prose(tag("p", _HINT, "muted"))
        return column(self.next, row(self.start, self.withdraw), self.values, hint, record, self.said, visible=False)

    def draw(self, step: Step) -> None:
        super().draw(step)
        problem = self.explorer.run.problem
        self.panel.visible = problem.f is None
        if problem.f is None:
            states = ["pending"] * len(step.pending) + ["next"] * len(step.designs)
            rows = [
                [*("" if one[name] is None else one[name] for name in problem.names), state]
                for one, state in zip(map(problem.space.row, _awaiting(step)), states, strict=True)
            ]
            self.next.fill([[*problem.names, ""], *rows], "Evaluate next", digits=7)
            self.values.label = f"Results, a line per design: {', '.join(problem.quantities.names)}"
            self.start.disabled, self.withdraw.visible = not len(step.designs), len(step.pending) > 0
        if self._recorded:
            self._recorded, self.values.value = False, ""

    def _record(self) -> None:
        x, quantities = _awaiting(self.explorer.step), self.explorer.run.problem.quantities
        results = read_results(self.values.value, quantities.names, len(x))
        outcomes = tuple(_outcome(quantities, x[i], typed) for i, typed in results.items())
        self.explorer.edit(lambda run: run.take(x[list(results)], outcomes))
        self._recorded = True


def _outcome(quantities: Any, x: Array, typed: dict[str, TypedResult]) -> Any:
    errors = {name: one.error for name, one in typed.items() if one.error is not None}
    return quantities.outcome(x, {name: one.value for name, one in typed.items()}, errors or None)


def _awaiting(step: Step) -> Array:
    return np.vstack([step.pending, step.designs])


def _withdraw_all(run: Run) -> None:
    for one in run.pending:
        run.withdraw(one)
