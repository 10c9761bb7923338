"""What every tool in the drawer has in common."""

from collections.abc import Callable
from typing import Any, ClassVar, Protocol

from ...ui.components import SiteLayout
from ..state import Explorer


class Submit(Protocol):
    def __call__(self, action: Callable[[], Any], key: str = "") -> None: ...


class Tool:
    """Like a page, a tool computes in `prepare` and changes its `panel` in `draw`. Only the open one does either."""

    title: ClassVar[str]

    def __init__(self, explorer: Explorer, act: Submit, site: SiteLayout) -> None:
        self.explorer, self.act, self.site = explorer, act, site
        self.panel = self.build()

    def build(self) -> Any:
        raise NotImplementedError

    def prepare(self) -> Any:
        raise NotImplementedError

    def draw(self, prepared: Any) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Stop any work of the tool's own."""
