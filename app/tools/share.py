"""The link, the run file and the exports."""

from functools import partial
from typing import Any

import panel as pn

from ..export import FORMATS, export
from ..state import links
from ..state.worker import Worker
from ..ui.internals import Session
from ..ui.widgets import column, press, prose, styled, tag
from .tool import Tool


class ShareTool(Tool):
    title = "Share"

    def build(self) -> Any:
        self.status = prose()
        self.progress = styled(pn.indicators.Progress, value=0, max=100, visible=False)
        # Exports have a worker of their own, so that stepping goes on meanwhile.
        self._exports: Worker[Any] = Worker(
            Session(), self._work, self._report, self.site.tell, unfinished=lambda: bool(self._job)
        )
        self._job: Any = None
        buttons = [
            press(f"{text} (.{kind})", partial(self.act, partial(self._ask, kind)), primary=kind == "json")
            for kind, text in FORMATS.items()
        ]
        self._asked: Any = None
        return column(self.status, *buttons, self.progress)

    def prepare(self) -> str:
        return links.write(self.explorer)[1]

    def draw(self, no_link: str) -> None:
        usual = "The address bar holds this very state: copy it to share the picture."
        self.status.object = tag("p", f"{no_link} Save the run file instead.", "warn") if no_link else tag("p", usual)
        if self._asked:
            asked, self._asked = self._asked, None
            self._exports.submit(lambda: setattr(self, "_job", asked))

    def close(self) -> None:
        self._exports.close()

    def _ask(self, kind: str) -> None:
        explorer = self.explorer
        job = export(
            explorer.run.copy(), kind, explorer.cursor, explorer.view, explorer.display.plots, explorer.display.large
        )
        self._asked = f"{explorer.run.problem.name}-{explorer.run.algorithm}.{kind}", job

    def _work(self) -> tuple[str, float | bytes] | None:
        job, self._job = self._job, None
        if job is None:
            return None
        outcome = next(job[1])
        self._job = None if isinstance(outcome, bytes) else job
        return job[0], outcome

    def _report(self, news: tuple[str, float | bytes]) -> None:
        name, outcome = news
        if isinstance(outcome, bytes):
            self.progress.visible = False
            self.site.download(name, outcome)
        else:
            self.progress.param.update(value=int(100 * outcome), visible=True)
