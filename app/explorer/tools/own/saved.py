"""Open a run file."""

from typing import Any

from .....core import Run
from ....ui.components import Upload
from ....ui.widgets import fold
from .part import Part


class SavedRunPart(Part):
    def build(self) -> Any:
        upload = Upload("Run file (JSON)", ".json", lambda content: self.attempt(lambda: self._open(content)))
        return fold("Saved run", upload, self.said, collapsed=False)

    def _open(self, content: bytes) -> None:
        self.explorer.open(Run.from_json(content))
