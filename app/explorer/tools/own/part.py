"""What the parts of "Your problem" have in common."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ....ui.widgets import prose, tag
from ....ui.worker import explain
from ...state import Explorer
from ..tool import Submit


class Message(NamedTuple):
    """What came of an action. `kind` is its CSS class. Any lines of `text` after the first point at a fault."""

    text: str = ""
    kind: str = ""


class Part:
    """A form. What came of its last action stands beside its fields, in `said`, until any part acts again.

    Like a page, it computes in `prepare` and changes its `panel` in `draw`. All parts share one dict of `messages`.
    """

    def __init__(self, explorer: Explorer, act: Submit, messages: dict["Part", Message]) -> None:
        self.explorer = explorer
        self._act = act
        self._messages = messages
        self.said = prose()
        self.panel = self.build()

    def build(self) -> Any:
        """Make the part's widgets, and return the layout that holds them."""
        raise NotImplementedError

    def prepare(self) -> Any:
        return None

    def draw(self, prepared: Any) -> None:
        text, kind = self.message
        cause, _, pointer = text.partition("\n")
        self.said.object = tag("p", cause, kind) + (tag("pre", pointer, kind) if pointer else "")

    @property
    def message(self) -> Message:
        return self._messages.get(self, Message())

    def attempt(self, action: Callable[[], str | None]) -> None:
        """Queue `action`. What it returns, or its error, becomes this part's message."""

        def work() -> None:
            self._messages.clear()
            try:
                self._messages[self] = Message(action() or "", "muted")
            except Exception as error:
                self._messages[self] = Message(explain(error), "warn")

        self._act(work)
