"""The tool "Your problem", which holds the parts."""

from typing import Any

from .....core import Run
from ....ui.components import Upload
from ....ui.widgets import column, fold, press
from ..tool import Tool
from .formulas import FormulasPart
from .part import Message, Part
from .results import ResultsPart


class SavedRunPart(Part):
    """Opens a run file."""

    def build(self) -> Any:
        upload = Upload("Run file (JSON)", ".json", lambda content: self.attempt(lambda: self._open(content)))
        return fold("Saved run", upload, self.said, collapsed=False)

    def _open(self, content: bytes) -> None:
        self.explorer.open(Run.from_json(content))


class OwnProblemTool(Tool):
    title = "Your problem"

    def build(self) -> Any:
        messages: dict[Part, Message] = {}
        self.parts = [kind(self.explorer, self.act, messages) for kind in (ResultsPart, FormulasPart, SavedRunPart)]
        to_campaign = press("Have a table of results? Open Campaign", lambda: setattr(self.site, "page", "campaign"))
        to_campaign.visible = "campaign" in self.site.pages
        return column(*(part.panel for part in self.parts), to_campaign)

    def prepare(self) -> list[Any]:
        return [part.prepare() for part in self.parts]

    def draw(self, prepared: list[Any]) -> None:
        for part, own in zip(self.parts, prepared, strict=True):
            part.draw(own)
