"""Ask the model about any point, or overrule the algorithm there."""

import re
from typing import Any

import numpy as np
import panel as pn

from ...core.explain.probe import Probe, probe, row_label
from ...core.support.checks import Array, brief, designs, integer
from ..ui.components import TextTable, Whole
from ..ui.widgets import column, on_edit, press, prose, row, styled, tag
from .tool import Tool
from .typed import read_number


class ProbeTool(Tool):
    title = "Probe"

    def build(self) -> Any:
        self.verdict, self.table = prose(), TextTable("Probe")
        point = styled(pn.widgets.TextInput, "Point: click a map, or type it", placeholder="x1, x2")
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
            return probe(step, x)
        except ValueError as error:
            return str(error)

    def draw(self, found: Probe | str) -> None:
        x = self.explorer.probe
        self._show_point("" if x is None else ", ".join(f"{value:.8g}" for value in x))
        if isinstance(found, str):
            self.verdict.object = tag("p", found, "muted")
            self.table.fill([])
            return
        self.verdict.object = tag("p", found.verdict, "lead")
        rows: list[Any] = [*zip(self.explorer.run.problem.names, found.x.tolist(), found.chosen.tolist(), strict=True)]
        marked = [len(rows) + i for i, name in enumerate(found.rows) if name == found.factor]
        rows += [({"text": row_label(name)}, *values) for name, values in found.rows.items()]
        self.table.fill([("", "your point", "chosen"), *rows], marked=marked)

    def _place(self, text: str) -> None:
        box = self.explorer.run.problem.box
        parts = re.split(
            r"[,;]" if re.search(r"[,;]", text) else r"\s+", re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip())
        )
        numbers = np.array([read_number(part, "The point") for part in parts[: box.d + 1]])
        if len(numbers) != box.d or (designs(numbers, box.d)[0].clip(box.lower, box.upper) != numbers).any():
            raise ValueError(f"The point must be {box.d} number(s) inside the bounds, not {brief(text)}.")
        self.explorer.probe = numbers

    def _point(self) -> Array:
        if self.explorer.probe is None:
            raise ValueError("First click a map, or type a point.")
        return self.explorer.probe

    def _row(self) -> int:
        return integer(self.number.value, "The design number", 1, len(self.explorer.step.data)) - 1

    def _move(self) -> None:
        x, number = self._point(), self._row()
        self.explorer.edit(lambda run: run.evaluate(x, replacing=[number]))
