"""The next designs of a problem that is evaluated elsewhere, and a field for their results."""

from typing import Any

from ....core import Step
from ...ui.components import TextTable
from ...ui.widgets import column, press
from ..typed import read_results
from .part import Part, area


class ResultsPart(Part):
    def build(self) -> Any:
        self._recorded = False
        self.next, self.values = TextTable("Next designs"), area("Results")
        record = press("Record the results", lambda: self.attempt(self._record), primary=True)
        return column(self.next, self.values, record, self.said, visible=False)

    def draw(self, step: Step) -> None:
        super().draw(step)
        problem = self.explorer.run.problem
        self.panel.visible = problem.f is None
        if problem.f is None:
            self.next.fill([problem.names, *step.designs.tolist()], "Evaluate next", digits=7)
            names = ", ".join(response.name for response in problem.responses)
            self.values.label = f"Results, a line per design: {names}"
        if self._recorded:
            self._recorded, self.values.value = False, ""

    def _record(self) -> None:
        explorer = self.explorer
        x = explorer.step.designs
        results = read_results(self.values.value, explorer.run.problem, len(x))
        explorer.edit(lambda run: run.tell(x[: len(results)], results[:, 0], results[:, 1:]))
        self._recorded = True
