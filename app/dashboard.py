"""One visitor's app: the site, and the page that is open in it."""

import sys
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import panel as pn
import scipy.stats  # noqa: F401  (a step needs it, and a visitor's first press should not wait for it)

from ..core import Command, Run, run_from
from ..core.bridges.following import GrowingFile
from ..core.drawing.style import THEMES
from ..core.support.checks import one_of
from .campaign.page import CampaignPage
from .compare.page import SideBySidePage
from .explorer import links
from .explorer.following import Follower
from .explorer.page import ExplorePage
from .explorer.state import Explorer
from .explorer.stored_runs import StoredRuns
from .lessons.page import LessonsPage
from .plugin.page import PluginPage
from .sandbox.page import SandboxPage
from .study.page import StudyPage
from .ui.components import SiteLayout
from .ui.hosting import host
from .ui.page import Page, Visit
from .ui.store import Quota, Store
from .ui.widgets import column

# Each page by its name in a link: its title, and its class.
PAGES: dict[str, tuple[str, Callable[[Visit, Mapping[str, str]], Page]]] = {
    "explore": ("Explore", ExplorePage),
    "sandbox": ("Sandbox", SandboxPage),
    "plugin": ("Plugin control", PluginPage),
    "compare": ("Compare", SideBySidePage),
    "study": ("Study", StudyPage),
    "campaign": ("Campaign", CampaignPage),
    "lessons": ("Lessons", LessonsPage),
}
_FOLLOW_MS = 1000  # how often a growing file is looked at
_ADDED_BY_OTHERS = ("bokeh-", "utm_", "fbclid", "gclid")  # parameters that Bokeh, mail and chat programs add to links


class Dashboard(pn.viewable.Viewer):
    """The whole app as one visitor sees it.

    Parameters
    ----------
    link : the parameters of the address that the visitor opened
    start : the run to open, unless the link names a problem
    lessons : a folder of further lessons
    embedded : whether it is part of a notebook or another app. It then has the Explore page alone, and no store.
    store : where typed results are kept; by default in the user's data folder
    beside : a second run, which is stepped together with the first
    follower : what keeps `start` up with its file
    """

    def __init__(
        self,
        link: Mapping[str, str],
        start: Run | None = None,
        lessons: Path | None = None,
        embedded: bool = False,
        store: Store | None = None,
        beside: Run | None = None,
        follower: Follower | None = None,
    ) -> None:
        super().__init__()
        start = _without_command(start)
        beside = _without_command(beside)
        link = {key: value for key, value in link.items() if not key.startswith(_ADDED_BY_OTHERS)}
        self._pages = {"explore": PAGES["explore"]} if embedded else PAGES
        self._body = column()
        self.site = SiteLayout(
            body=self._body,
            pages={name: title for name, (title, _) in self._pages.items()},
            embedded=embedded,
            present=link.pop("present", "") == "1",
            sizing_mode="stretch_width",
            margin=0,
        )
        for name, allowed in (("page", self._pages), ("theme", THEMES)):
            wanted = link.pop(name, getattr(self.site, name))
            try:
                setattr(self.site, name, one_of(wanted, allowed, name))
            except ValueError as error:
                self.site.tell(f"This link could not be followed. {error}")

        self.visit = Visit(self.site, start, lessons)
        stored_runs = None
        if not embedded:
            self.visit.remember(store or Store())
            stored_runs = StoredRuns(self.visit.store, lambda: self.site.browser)
        explorer = self.visit.remember(Explorer(start or links.new_run({}), stored_runs, sharing=not embedded))
        if beside:
            explorer.compare_with(beside)
        if follower:
            follower.attach(explorer)
        if not (link or start):
            explorer.show(view="why", brief=True)

        self._next_link: dict[str, str] = {}  # for the page that is about to be opened
        self._left_at: dict[str, dict[str, str]] = {}  # the link that each page showed when the visitor left it
        self.page = self._open_page(link)
        self.site.param.watch(self._follow_address, "address")
        self.site.param.watch(self._turn_page, "page")
        self.site.param.watch(lambda *_: self.page.restyle(), ["theme", "present", "scale"])

    def _open_page(self, link: Mapping[str, str]) -> Page:
        _, page_class = self._pages[self.site.page]
        page = page_class(self.visit, link)
        self._body.objects = [page.__panel__()]
        return page

    def _turn_page(self, _: Any = None) -> None:
        if self.site.page in self._pages:
            left, its_link = _page_and_link(self.site.query)
            self._left_at[left] = its_link
            link = self._next_link
            self._next_link = {}
            self.page.close()
            self.site.notice = ""
            self.page = self._open_page(link)

    def _follow_address(self, _: Any) -> None:
        """Open the page that the browser asks for. If it is wanted as it was left, it goes on from its own state."""
        address = self.site.address
        name, link = _page_and_link(address)
        if address and name in self._pages:
            self._next_link = {} if link == self._left_at.get(name) else link
            if name == self.site.page:
                self._turn_page()
            else:
                self.site.page = name
        self.site.address = ""

    def follow(self, follower: Follower) -> None:
        """Show what the followed file has gained since the last call, if Explore is open."""
        explorer = self.visit[Explorer]
        if isinstance(self.page, ExplorePage) and follower.has_news(explorer):
            self.page.worker.submit(partial(follower.catch_up, explorer), "follow")

    def close(self) -> None:
        """Free the visitor's threads and worker processes."""
        self.page.close()
        self.visit.close()

    def __panel__(self) -> SiteLayout:
        return self.site


def _page_and_link(query: str) -> tuple[str, dict[str, str]]:
    """The page that an address's query names, and that page's own parameters."""
    link = dict(parse_qsl(query, keep_blank_values=True))
    name = link.pop("page", "explore")
    return name, {key: value for key, value in link.items() if key not in ("theme", "present")}


def _without_command(run: Run | None) -> Run | None:
    """No page starts a command. So a solver's run is shown as its file would be, which does not hold the solver."""
    if run is not None and isinstance(run.problem.simulator, Command):
        return Run.from_json(run.to_json())
    return run


def create_app(
    start: Run | GrowingFile | None = None,
    lessons: Path | None = None,
    store: Store | None = None,
    beside: Run | None = None,
) -> Dashboard:
    """The app for the visitor whose request is being served. A file is followed as it grows.

    Unless a `store` says otherwise, the server is taken to be open to others.
    """
    store = store or Store(quota=Quota())
    pn.extension("mathjax")
    link = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items() if values}
    if isinstance(start, GrowingFile):
        follower = Follower(start)
        dashboard = Dashboard(link, follower.run, lessons, store=store, beside=beside, follower=follower)
        pn.state.add_periodic_callback(partial(dashboard.follow, follower), _FOLLOW_MS)
    else:
        own_copy = start.copy() if start else None
        dashboard = Dashboard(link, own_copy, lessons, store=store, beside=beside)
    if pn.state.curdoc and pn.state.curdoc.session_context:
        host(pn.state.curdoc, dashboard.close)
    return dashboard


def explore(run: Any, *, beside: Any = None) -> pn.viewable.Viewer:
    """The Explore page for a run, as a Panel object for a notebook or your own app.

    Its `.show()` opens a browser, and serves the page to this machine alone.

    Parameters
    ----------
    run : Run, Step, or whatever `run_from` takes
        The page works on a `Run` itself, so steps taken on the page are in `run` afterwards. Anything else, such as
        a Step from `examine`, is left as it is. So is the run of a `Command`, which no page starts.
    beside : optional
        A second run, which is stepped together with the first.
    """
    run = run_from(run)
    if beside is not None:
        beside = run_from(beside)
    if "ipykernel" in sys.modules:
        # Bokeh's MathJax clashes with Jupyter's. Without `inline`, scripts would come from the web.
        pn.extension(inline=True)
    else:
        pn.extension("mathjax")
    return Dashboard({}, run, embedded=True, beside=beside)
