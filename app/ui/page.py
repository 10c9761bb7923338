"""What every page has in common."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode

import panel as pn

from ...core import Run
from .components import SiteLayout
from .internals import Session
from .store import Store
from .worker import Action, Worker

T = TypeVar("T")


def encode(parameters: Mapping[str, Any]) -> str:
    """A link's parameters as the query string of an address."""
    return urlencode(parameters, safe=":,")


@dataclass
class Visit:
    """What lasts while one visitor moves between pages.

    Attributes
    ----------
    site : the header, the theme and the address bar
    start : the run that the server was started with, if any
    lessons : a folder of further lessons
    links : the link that a page last showed, by the page's name
    cleanup : what must be ended when the visitor leaves
    """

    site: SiteLayout
    start: Run | None = None
    lessons: Path | None = None
    links: dict[str, dict[str, str]] = field(default_factory=dict)
    cleanup: ExitStack = field(default_factory=ExitStack)
    _states: dict[type, Any] = field(default_factory=dict)

    @property
    def store(self) -> Store:
        """Where typed results are kept. A page that is embedded in a notebook or another app has none."""
        return self[Store]

    def remember(self, state: T) -> T:
        """Hold a page's state, in place of any earlier one of its class."""
        self._states[type(state)] = state
        return state

    def recall(self, kind: type[T]) -> T | None:
        """The state of this class that was last remembered, if there is one."""
        return self._states.get(kind)

    def __getitem__(self, kind: type[T]) -> T:
        """As `recall`, for a state that is known to be there."""
        return self._states[kind]

    def close(self) -> None:
        """End all that the visitor has started."""
        self.cleanup.close()


class Page(pn.viewable.Viewer):
    """A page computes in `prepare`, on its worker's thread, and changes what is on screen only in `draw`."""

    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self.visit = visit
        self.site = visit.site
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
            waited=self._show_activity,
        )
        self.site.param.update(activity="", resume="")
        self._is_left = False

    def prepare(self) -> Any:
        """Work out what to show. It must change nothing on the screen."""
        raise NotImplementedError

    def draw(self, prepared: Any) -> None:
        """Show what `prepare` returned. It runs on the event loop, so it must be quick."""
        raise NotImplementedError

    def unfinished(self) -> bool:
        """Whether `prepare` has more to do, and should run again after this picture."""
        return False

    def idle(self) -> Iterable[Action | None]:
        """Work that can be done while the visitor is looking, in short pieces. Each may yield a change to the page."""
        return ()

    def refine(self) -> Iterable[Action | None]:
        """Finer detail for a view at rest, in short pieces of work. Each may yield a change to the page."""
        return ()

    def busy(self, working: bool) -> None:
        """Show that the page is working."""

    def activity(self) -> str:
        """What the worker is doing just now, in a few words, which are shown if it takes long. Empty shows nothing.

        It is asked on the event loop, so it must only read what is at hand.
        """
        return "Working"

    def _show_activity(self, seconds: float) -> None:
        words = self.activity() if seconds else ""
        self.site.activity = words and f"{words} · {seconds:.0f} s"

    def restyle(self) -> None:
        """Draw again, as the theme or the size of type has changed."""
        self.worker.submit(key="restyle")

    def close(self) -> None:
        """Stop all work, as the visitor has left the page."""
        self._is_left = True
        self.worker.close()

    def set_address(self, link: Mapping[str, Any]) -> None:
        """Put the page's own parameters in the address bar, with the page's name and the site's look."""
        if self._is_left:  # a message that was still on its way
            return
        site = self.site
        parameters = dict(link)
        if site.page != "explore" or not link:
            parameters = {"page": site.page} | parameters
        if site.theme == "dark":
            parameters["theme"] = "dark"
        if site.present:
            parameters["present"] = "1"
        site.query = encode(parameters)
