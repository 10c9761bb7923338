"""The link, the run file and the exports."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from ...export import FORMATS, export
from ...ui.internals import Session
from ...ui.widgets import column, press, prose, styled, tag
from ...ui.worker import Worker
from .. import links
from .tool import Tool


class _Export(NamedTuple):
    """A file in the making. `pieces` yields the share that is done, from 0 to 1, and at last the file's content."""

    name: str
    pieces: Iterator[float | bytes]


class ShareTool(Tool):
    title = "Share"

    def build(self) -> Any:
        self.status = prose()
        self.progress = styled(pn.indicators.Progress, value=0, max=100, visible=False)
        self._exports: deque[_Export] = deque()
        self._has_new_export = False
        # Exports have a worker of their own, so that stepping goes on meanwhile.
        self._worker: Worker[Any] = Worker(
            Session(), self._export_a_piece, self._show_progress, self.site.tell, unfinished=lambda: bool(self._exports)
        )
        buttons = []
        for kind, text in FORMATS.items():
            begin = partial(self._begin_export, kind)
            buttons.append(press(f"{text} (.{kind})", partial(self.act, begin), primary=kind == "json"))
        return column(self.status, *buttons, self.progress)

    def prepare(self) -> str:
        """Why no link can hold the state, if none can."""
        _, no_link = links.write(self.explorer)
        return no_link

    def draw(self, no_link: str) -> None:
        if no_link:
            self.status.object = tag("p", f"{no_link} Save the run file instead.", "warn")
        else:
            self.status.object = tag("p", "The address bar holds this very state: copy it to share the picture.")
        if self._has_new_export:  # a worker can only be started from the event loop
            self._has_new_export = False
            self._worker.submit(key="export")

    def close(self) -> None:
        self._worker.close()

    def _begin_export(self, kind: str) -> None:
        explorer = self.explorer
        run = explorer.run
        pieces = export(run.copy(), kind, explorer.cursor, explorer.view, explorer.display)
        self._exports.append(_Export(f"{run.problem.name}-{run.algorithm}.{kind}", pieces))
        self._has_new_export = True

    def _export_a_piece(self) -> tuple[str, float | bytes] | None:
        """Go on with the first export. It then goes to the back, so that a quick one need not wait for a film."""
        if not self._exports:
            return None
        first = self._exports.popleft()
        piece = next(first.pieces)
        if not isinstance(piece, bytes):
            self._exports.append(first)
        return first.name, piece

    def _show_progress(self, news: tuple[str, float | bytes]) -> None:
        name, piece = news
        if isinstance(piece, bytes):
            self.progress.visible = False
            self.site.download(name, piece)
        else:
            self.progress.param.update(value=int(100 * piece), visible=True)
