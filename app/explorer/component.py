"""The browser component round a run's plots."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import Child

from ..ui.components import ExplainingComponent, beside, explaining_script, styles


class StepperLayout(ExplainingComponent):
    """The transport bar, the sentence, switches and keys, round the plots and a drawer."""

    controls = Child()
    plots = Child()
    drawer = Child()
    below = Child()
    position = param.Dict({"step": 0, "last": 0, "designs": 0, "halt": True}, doc="See `stepping.position`.")
    sentence = param.String()
    notes = param.String()
    advice = param.String()
    own_words = param.List(doc="Names and levels that look like symbols, and are not to be explained as such.")
    result = param.Dict({}, doc="What came of the step before; see `stepping.result`.")
    marks = param.List(doc="The timeline's `Milestone`s.")
    caption = param.List(doc="A line under the plots, and then paragraphs for its help.")
    offers = param.List(doc="Controls under the plots, as `ui.components` makes them.")
    views = param.List(doc="The tabs above the plots, as `stepping.view_tabs` makes them.")
    switches = param.List(doc="Controls above the plots.")
    tabs = param.List(doc="Controls that open the tools in the drawer.")
    drawer_open = param.Boolean(False)
    drawer_wide = param.Boolean(False, doc="Whether the drawer needs room for a table of results.")
    transport = param.Boolean(True, doc="Whether the buttons and the timeline for stepping are shown.")
    has_beats = param.Boolean(False, doc="Whether a step can be taken slowly; see beats.py.")
    lesson = param.Boolean(False, doc="Whether the drawer holds a lesson's text.")
    of_curves = param.Boolean(False, doc="Whether a lesson's plots are curves, which need height more than width.")
    embedded = param.Boolean(False)
    busy = param.Boolean(False)
    slides = param.Boolean(False, doc="Whether the browser keeps slides, which come in the next three; see slides.py.")
    answer = param.Bytes(None)
    ahead = param.Bytes(None)
    amendment = param.Bytes(None)

    _esm = explaining_script() + beside(__package__, "timeline.js", "slides.js", "stepper.js")
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "stepper.css")]

    def __init__(self, on_command: Callable[[str, Any], None], **params: Any) -> None:
        super().__init__(on_command, sizing_mode="stretch_width", margin=0, **params)
