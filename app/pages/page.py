"""What every page has in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import panel as pn

from ...core import Run
from ..state.campaign import OpenCampaign
from ..state.explorer import Explorer
from ..state.links import encode
from ..state.store import Store
from ..state.study_job import StudyJob
from ..state.worker import Action, Worker
from ..ui.components import SiteLayout
from ..ui.internals import Session


@dataclass
class Visit:
    """What lasts while a visitor moves between pages."""

    site: SiteLayout
    explorer: Explorer
    start: Run | None = None
    lessons: Path | None = None
    study: StudyJob | None = None
    sandbox: dict[str, str] = field(default_factory=dict)  # its link
    study_form: dict[str, str] = field(default_factory=dict)
    store: Store = field(default_factory=Store)

    def __post_init__(self) -> None:
        self.campaign = OpenCampaign(self.store, lambda: self.site.browser)

    def close(self) -> None:
        if self.study:
            self.study.cancel.set()


class Page(pn.viewable.Viewer):
    """A page computes in `prepare`, on its worker's thread, and changes what is on screen only in `draw`."""

    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self.visit, self.site = visit, visit.site
        self.session = Session()
        self.worker: Worker[Any] = Worker(
            self.session,
            self.prepare,
            self.draw,
            self.site.tell,
            unfinished=self.unfinished,
            idle=self.idle,
            refine=self.refine,
            busy=self.busy,
        )

    def prepare(self) -> Any:
        raise NotImplementedError

    def draw(self, prepared: Any) -> None:
        raise NotImplementedError

    def unfinished(self) -> bool:
        return False

    def idle(self) -> Iterable[None]:
        """Work that can be done while the visitor is looking, in short pieces."""
        return ()

    def refine(self) -> Iterable[Action | None]:
        """Finer detail for a view at rest, in short pieces of work. Each may yield a change to the page."""
        return ()

    def busy(self, working: bool) -> None:
        """Show that the page is working."""

    def restyle(self) -> None:
        self.worker.submit(key="restyle")

    def close(self) -> None:
        self.worker.close()

    def set_address(self, link: Mapping[str, Any]) -> None:
        site = self.site
        look = {"theme": "dark"} if site.theme == "dark" else {}
        page = {"page": site.page} if site.page != "explore" or not link else {}
        site.query = encode(page | dict(link) | look | ({"present": "1"} if site.present else {}))
