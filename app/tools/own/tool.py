"""The tool that holds the parts."""

from typing import Any

from ....core import Step
from ...ui.widgets import column
from ..tool import Tool
from .formulas import FormulasPart
from .part import Messages
from .results import ResultsPart
from .saved import SavedRunPart
from .table import TablePart


class OwnProblemTool(Tool):
    title = "Your problem"

    def build(self) -> Any:
        messages: Messages = {}
        kinds = (ResultsPart, FormulasPart, TablePart, SavedRunPart)
        self.parts = [kind(self.explorer, self.act, messages) for kind in kinds]
        return column(*(part.panel for part in self.parts))

    def prepare(self) -> Step:
        return self.explorer.step

    def draw(self, step: Step) -> None:
        for part in self.parts:
            part.draw(step)
