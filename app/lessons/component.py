"""The browser component that shows a lesson's text."""

from collections.abc import Callable
from typing import Any, ClassVar

import param

from ..ui.components import ExplainingComponent, beside, shared_script, styles


class LessonText(ExplainingComponent):
    """A stop's text, the menu of lessons, and the buttons that go from stop to stop."""

    lessons = param.List(doc="Pairs of a name and a title.")
    lesson = param.String()
    stops = param.List([0, 0], doc="This stop's number, and how many the lesson has.")
    html = param.String()
    asking = param.Boolean(False, doc="Whether a question still hides the stop's text.")
    onward = param.String("Continue")
    first = param.Boolean(True)

    _esm = shared_script() + beside(__package__, "lesson.js")
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "lesson.css")]

    def __init__(self, on_command: Callable[[str, Any], None], **params: Any) -> None:
        super().__init__(on_command, sizing_mode="stretch_both", margin=0, **params)
