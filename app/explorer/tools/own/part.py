"""What the parts of "Your problem" have in common."""

from collections.abc import Callable
from typing import Any

import panel as pn

from .....core import Step
from ....ui.widgets import prose, styled, tag
from ....ui.worker import explain
from ...state import Explorer
from ..tool import Submit

Messages = dict[type["Part"], tuple[str, str]]


class Part:
    """A form. What came of its last action stands beside its fields, in `said`, until any part acts again."""

    def __init__(self, explorer: Explorer, act: Submit, messages: Messages) -> None:
        self.explorer, self._act, self.messages = explorer, act, messages
        self.said = prose()
        self.panel = self.build()

    def build(self) -> Any:
        raise NotImplementedError

    def draw(self, step: Step) -> None:
        text, kind = self.messages.get(type(self), ("", ""))
        cause, _, pointer = text.partition("\n")
        self.said.object = tag("p", cause, kind) + (tag("pre", pointer, kind) if pointer else "")

    def attempt(self, action: Callable[[], str | None]) -> None:
        """Queue `action`. What it returns, or its error, becomes this part's message."""

        def work() -> None:
            self.messages.clear()
            try:
                self.messages[type(self)] = action() or "", "muted"
            except Exception as error:
                self.messages[type(self)] = explain(error), "warn"

        self._act(work)


def area(label: str, value: str = "") -> Any:
    return styled(pn.widgets.TextAreaInput, label, value=value, rows=2, auto_grow=True, max_rows=8, max_length=200_000)
