"""The tool that holds the parts."""

from typing import Any

from .....core import Step
from ....ui.widgets import column, press
from ..tool import Tool
from .formulas import FormulasPart
from .part import Messages
from .results import ResultsPart
from .saved import SavedRunPart


class OwnProblemTool(Tool):
    title = "Your problem"

    def build(self) -> Any:
        messages: Messages = {}
        kinds = (ResultsPart, FormulasPart, SavedRunPart)
        self.parts = [kind(self.explorer, self.act, messages) for kind in kinds]
        table = press("Have a table of results? Open Campaign", lambda: setattr(self.site, "page", "campaign"))
        table.visible = "campaign" in self.site.pages
        return column(*(part.panel for part in self.parts), table)

    def prepare(self) -> Step:
        return self.explorer.step

    def draw(self, step: Step) -> None:
        for part in self.parts:
            part.draw(step)
