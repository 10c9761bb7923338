"""One visitor's app: the site, and the page that is open in it."""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from ..core import Run, run_from
from ..core.bridges.following import GrowingFile
from ..core.support.checks import one_of
from .campaign.page import CampaignPage
from .compare.page import SideBySidePage
from .explorer import links
from .explorer.following import Follower
from .explorer.page import ExplorePage
from .explorer.state import Explorer
from .explorer.stored_runs import KeptRuns
from .lessons.page import LessonsPage
from .plugin.page import PluginPage
from .sandbox.page import SandboxPage
from .study.page import StudyPage
from .ui.components import SiteLayout
from .ui.hosting import host
from .ui.page import Page, Visit
from .ui.store import Quota, Store
from .ui.style import THEMES
from .ui.widgets import column

PAGES: dict[str, tuple[str, Callable[[Visit, Mapping[str, str]], Page]]] = {
    "explore": ("Explore", ExplorePage),
    "sandbox": ("Sandbox", SandboxPage),
    "plugin": ("Plugin control", PluginPage),
    "compare": ("Compare", SideBySidePage),
    "study": ("Study", StudyPage),
    "campaign": ("Campaign", CampaignPage),
    "lessons": ("Lessons", LessonsPage),
}
_FOLLOW_MS = 1000
_NOT_OURS = ("bokeh-", "utm_", "fbclid", "gclid")


class Dashboard(pn.viewable.Viewer):
    """`start` is the run to open unless the link names a problem; `lessons` is a folder of further lessons."""

    def __init__(
        self,
        link: Mapping[str, str],
        start: Run | None = None,
        lessons: Path | None = None,
        embedded: bool = False,
        store: Store | None = None,
        beside: Run | None = None,
    ) -> None:
        super().__init__()
        link = {key: value for key, value in link.items() if not key.startswith(_NOT_OURS)}
        self._body = column()
        self.site = SiteLayout(
            body=self._body,
            pages={name: title for name, (title, _) in PAGES.items()},
            embedded=embedded,
            present=link.pop("present", "") == "1",
            sizing_mode="stretch_width",
            margin=0,
        )
        for name, known in (("page", PAGES), ("theme", THEMES)):
            try:
                setattr(self.site, name, one_of(link.pop(name, getattr(self.site, name)), known, name))
            except ValueError as error:
                self.site.tell(f"This link could not be followed. {error}")
        store = store or Store()
        kept = None if embedded else KeptRuns(store, lambda: self.site.browser)  # in a notebook the run is the user's
        self.visit = Visit(self.site, start, lessons, store)
        self.visit.remember(Explorer(start or links.new_run({}), kept, sharing=not embedded))
        if beside:
            self.visit[Explorer].compare_with(beside)
        self.visit[Explorer].show(brief=not (link or start))
        self.page = self._open(link)
        self.site.param.watch(self._turn, "page")
        self.site.param.watch(lambda *_: self.page.restyle(), ["theme", "present", "scale"])

    def _open(self, link: Mapping[str, str]) -> Page:
        page = PAGES[self.site.page][1](self.visit, link)
        self._body.objects = [page.__panel__()]
        return page

    def _turn(self, _: Any) -> None:
        if self.site.page in PAGES:
            self.page.close()
            self.site.notice = ""
            self.page = self._open({})

    def follow(self, follower: Follower) -> None:
        explorer = self.visit[Explorer]
        if isinstance(self.page, ExplorePage) and follower.has_news(explorer):
            self.page.worker.submit(partial(follower.catch_up, explorer), "follow")

    def close(self) -> None:
        """Free the visitor's threads and worker processes."""
        self.page.close()
        self.visit.close()

    def __panel__(self) -> SiteLayout:
        return self.site


def create_app(
    start: Run | GrowingFile | None = None,
    lessons: Path | None = None,
    store: Store | None = None,
    beside: Run | None = None,
) -> Dashboard:
    """The app for the visitor whose request is being served. A study's file or a recording is followed as it grows.

    Unless a `store` says otherwise, the server is taken to be open to others.
    """
    store = store or Store(quota=Quota())
    pn.extension("mathjax")
    link = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items() if values}
    if isinstance(start, GrowingFile):
        follower = Follower(start)
        dashboard = Dashboard(link, follower.run, lessons, store=store, beside=beside)
        pn.state.add_periodic_callback(partial(dashboard.follow, follower), _FOLLOW_MS)
    else:
        dashboard = Dashboard(link, start and start.copy(), lessons, store=store, beside=beside)
    if pn.state.curdoc and pn.state.curdoc.session_context:
        host(pn.state.curdoc, dashboard.close)
    return dashboard


def explore(run: Any, *, beside: Any = None) -> pn.viewable.Viewer:
    """The Explore page for a run, as a Panel object for a notebook or your own app; `.show()` opens a browser.

    It works on the run itself, so steps taken on the page are in `run` afterwards. It also takes a Step, such as
    one from `examine`, and whatever `run_from` takes, which it leaves as they are. A second run, `beside`, is
    stepped together with the first.
    """
    run = run_from(run)
    # Bokeh's MathJax clashes with Jupyter's; without `inline`, scripts come from the web.
    if "ipykernel" in sys.modules:
        pn.extension(inline=True)
    else:
        pn.extension("mathjax")
    return Dashboard({}, run, embedded=True, beside=None if beside is None else run_from(beside))
