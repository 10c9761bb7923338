"""The browser component that shows the three acts, in the dashboard and in the exported course."""

from collections.abc import Callable
from typing import Any, ClassVar

import param

from ..ui.components import beside, shared_script, styles
from ..ui.internals import QuickComponent


class PluginView(QuickComponent):
    """It turns from act to act by itself, and draws the first. `on_link` gets each setting that the visitor reaches."""

    outline = param.String("{}", doc="`acts.outline`, as JSON.")
    settings = param.Dict({}, doc="Those to begin with.")
    real_step = param.String("null", doc="The second act's `ActScreen.packed`, as JSON.")
    whole_runs = param.String("null", doc="The third act's.")
    progress = param.String("", doc="How far the work on the act on show has come.")
    theme = param.String(doc="It paints itself again whenever this changes.")

    _esm = shared_script("canvas", "packing") + beside(__package__, "ramp.js", "card.js", "plugin.js")
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "plugin.css")]

    def __init__(self, on_link: Callable[[str], None], **params: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, **params)
        self._on_link = on_link

    def _handle_msg(self, data: Any) -> None:
        self._on_link(str(data["value"]))
