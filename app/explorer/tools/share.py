"""The link, the run file and the exports."""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any

import panel as pn

from ...export import FORMATS, export
from ...ui.internals import Session
from ...ui.widgets import column, press, prose, styled, tag
from ...ui.worker import Worker
from .. import links
from .tool import Tool


class ShareTool(Tool):
    title = "Share"

    def build(self) -> Any:
        self.status = prose()
        self.progress = styled(pn.indicators.Progress, value=0, max=100, visible=False)
        # Exports have a worker of their own, so that stepping goes on meanwhile.
        self._exports: Worker[Any] = Worker(
            Session(), self._work, self._report, self.site.tell, unfinished=lambda: bool(self._jobs)
        )
        self._jobs: deque[tuple[str, Iterator[float | bytes]]] = deque()
        buttons = [
            press(f"{text} (.{kind})", partial(self.act, partial(self._ask, kind)), primary=kind == "json")
            for kind, text in FORMATS.items()
        ]
        self._asked = False
        return column(self.status, *buttons, self.progress)

    def prepare(self) -> str:
        return links.write(self.explorer)[1]

    def draw(self, no_link: str) -> None:
        usual = "The address bar holds this very state: copy it to share the picture."
        self.status.object = tag("p", f"{no_link} Save the run file instead.", "warn") if no_link else tag("p", usual)
        if self._asked:
            self._asked = False
            self._exports.submit(key="export")

    def close(self) -> None:
        self._exports.close()

    def _ask(self, kind: str) -> None:
        run, shown = self.explorer.run, self.explorer.display
        plots = shown.plots, shown.large, shown.truth, shown.brief
        job = export(run.copy(), kind, self.explorer.cursor, self.explorer.view, *plots)
        self._jobs.append((f"{run.problem.name}-{run.algorithm}.{kind}", job))
        self._asked = True

    def _work(self) -> tuple[str, float | bytes] | None:
        """A piece of the first job, which then goes to the back, so that a quick one need not wait for a film."""
        if not self._jobs:
            return None
        name, job = self._jobs.popleft()
        outcome = next(job)
        if not isinstance(outcome, bytes):
            self._jobs.append((name, job))
        return name, outcome

    def _report(self, news: tuple[str, float | bytes]) -> None:
        name, outcome = news
        if isinstance(outcome, bytes):
            self.progress.visible = False
            self.site.download(name, outcome)
        else:
            self.progress.param.update(value=int(100 * outcome), visible=True)
