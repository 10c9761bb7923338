"""Ask the model about any point, or overrule the algorithm there."""

from typing import Any

import panel as pn

from ....core.explain.probe import Probe, probe
from ....core.support.checks import Array, integer
from ...ui.components import TextTable, Whole
from ...ui.widgets import column, on_edit, press, prose, row, styled, tag
from .tool import Tool
from .typed import read_point, write_point


class ProbeTool(Tool):
    title = "Probe"

    def build(self) -> Any:
        self.verdict, self.table = prose(), TextTable("Probe")
        point = styled(pn.widgets.TextInput, "Point: click a map, or type it")
        self._show_point = on_edit(point, lambda text: self.act(lambda: self._place(text)))
        self.number = Whole("Design no.", 1, 1)
        evaluate = press(
            "Evaluate here instead", lambda: self.act(lambda: self.explorer.evaluate(self._point())), primary=True
        )
        move = press("Move it here", lambda: self.act(self._move))
        delete = press("Delete it", lambda: self.act(lambda: self.explorer.delete(self._row())))
        return column(point, self.verdict, self.table, evaluate, row(self.number, move, delete))

    def prepare(self) -> Probe | str:
        step, x = self.explorer.step, self.explorer.probe
        if x is None:
            return "Click a map to learn why the algorithm did not sample there."
        try:
            return probe(step, x, self.explorer.run.problem)
        except ValueError as error:
            return str(error)

    def draw(self, found: Probe | str) -> None:
        x, space = self.explorer.probe, self.explorer.run.problem.space
        self._show_point("" if x is None else write_point(space, x), placeholder=", ".join(space.names))
        if isinstance(found, str):
            self.verdict.object = tag("p", found, "muted")
            self.table.fill([])
            return
        self.verdict.object = tag("p", found.verdict, "lead")
        yours, chosen = space.row(found.x), space.row(found.chosen)
        rows: list[Any] = [
            (name, *("" if one[name] is None else one[name] for one in (yours, chosen))) for name in space.names
        ]
        marked = [len(rows) + i for i, name in enumerate(found.table) if name == found.factor]
        rows += [({"text": label}, *values) for label, *values in found.table.values()]
        self.table.fill([("", "your point", "chosen"), *rows], marked=marked, wrap=True)

    def _place(self, text: str) -> None:
        self.explorer.probe = read_point(text, self.explorer.run.problem.space)

    def _point(self) -> Array:
        if self.explorer.probe is None:
            raise ValueError("First click a map, or type a point.")
        return self.explorer.probe

    def _row(self) -> int:
        return integer(self.number.value, "The design number", 1, len(self.explorer.step.data)) - 1

    def _move(self) -> None:
        self.explorer.evaluate(self._point(), [self._row()])
