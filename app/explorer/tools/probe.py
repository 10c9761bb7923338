"""Ask the model about any point, or overrule the algorithm there."""

from typing import Any

import panel as pn

from ....core.explain.probe import Probe, probe
from ....core.support.checks import Array
from ...ui.components import TextTable, Whole
from ...ui.widgets import column, on_edit, press, prose, row, styled, tag
from ..points import read_point, write_point
from .tool import Tool

_INVITATION = "Click a map to learn why the algorithm did not sample there."


class ProbeTool(Tool):
    """A point is used up when it is evaluated, so a second press of a button finds nothing to do."""

    title = "Probe"

    def build(self) -> Any:
        self.verdict = prose()
        self.table = TextTable("Probe")
        self.point = styled(pn.widgets.TextInput, "Point: click a map, or type it")
        self._show_point = on_edit(self.point, lambda text: self.act(lambda: self._place(text)))
        self._refused = ""  # the text of the field, if it is no point
        self.number = Whole("Design number", value=1, least=1)
        self.evaluate = press("Evaluate here instead", lambda: self.act(self._evaluate), primary=True)
        self.move = press("Move it here", lambda: self.act(self._move))
        self.delete = press("Delete it", lambda: self.act(self._delete))
        return column(self.point, self.verdict, self.table, self.evaluate, row(self.number, self.move, self.delete))

    def prepare(self) -> Probe | str:
        """The probe's findings, or else the words to show in their place."""
        x = self.explorer.probe
        if x is None:
            return _INVITATION
        try:
            return probe(self.explorer.step, x, self.explorer.run.problem)
        except ValueError as error:
            return str(error)

    def draw(self, found: Probe | str) -> None:
        x = self.explorer.probe
        space = self.explorer.run.problem.space
        if x is not None:
            self._refused = ""
        self._show_point(self._refused if x is None else write_point(space, x), placeholder=", ".join(space.names))
        if isinstance(found, str):
            self.verdict.object = tag("p", found, "muted")
            self.table.fill([])
            return
        self.verdict.object = tag("p", found.verdict, "lead")
        yours = space.row(found.x)
        chosen = space.row(found.chosen)
        rows: list[Any] = [(name, _cell(yours[name]), _cell(chosen[name])) for name in space.names]
        marked = []
        for name, (label, *values) in found.table.items():
            if name == found.factor:
                marked.append(len(rows))
            rows.append(({"text": label}, *values))
        self.table.fill([("", "your point", "chosen"), *rows], marked=marked, wrap=True)

    def _place(self, text: str) -> None:
        """A text that is refused leaves no point, so that the one before cannot be evaluated in its stead."""
        self.explorer.probe = None
        self._refused = text
        if text.strip():
            self.explorer.probe = read_point(text, self.explorer.run.problem.space)
        self._refused = ""

    def _evaluate(self) -> None:
        x = self._point()
        if x is not None:
            self.explorer.evaluate(x)
            self.explorer.probe = None

    def _move(self) -> None:
        x = self._point()
        if x is not None:
            self.explorer.evaluate(x, replacing=[self._place_of_design()])
            self.explorer.probe = None

    def _delete(self) -> None:
        left_out = [one.number for one in self.explorer.run.results_before(self.explorer.cursor).left_out]
        if self.number.value not in left_out:
            self.explorer.delete(self._place_of_design())

    def _point(self) -> Array | None:
        """The point to evaluate. If the field holds a text that was refused, its fault is raised again."""
        if self.explorer.probe is None and self._refused.strip():
            read_point(self._refused, self.explorer.run.problem.space)
        return self.explorer.probe

    def _place_of_design(self) -> int:
        """The place, in the step's data, of the design whose number is in the field."""
        numbers = list(self.explorer.step.data.numbers)
        if self.number.value not in numbers:
            raise ValueError(f"At this step there is no evaluated design {self.number.value}.")
        return numbers.index(self.number.value)


def _cell(value: Any) -> Any:
    """A variable that does not apply to a design has no value."""
    return "" if value is None else value
