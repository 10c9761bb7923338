"""What every tool in the drawer has in common."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol

from ...ui.components import SiteLayout
from ..state import Explorer


class Submit(Protocol):
    """Queues an action on the page's worker, as `SteppingPage.act` does."""

    def __call__(self, action: Callable[[], Any], key: str = "") -> None: ...


class Tool:
    """Like a page, a tool computes in `prepare` and changes its `panel` in `draw`. Only the open one does either."""

    title: ClassVar[str]

    def __init__(self, explorer: Explorer, act: Submit, site: SiteLayout) -> None:
        self.explorer = explorer
        self.act = act
        self.site = site
        self.panel = self.build()

    @classmethod
    def is_offered(cls, explorer: Explorer) -> bool:
        """Whether the tool has a tab for this visitor."""
        return True

    def build(self) -> Any:
        """Make the tool's widgets, and return the layout that holds them."""
        raise NotImplementedError

    def prepare(self) -> Any:
        """Work out what to show, on the worker's thread."""
        raise NotImplementedError

    def draw(self, prepared: Any) -> None:
        """Show what `prepare` returned, on the event loop."""
        raise NotImplementedError

    def close(self) -> None:
        """Stop any work of the tool's own."""
