"""The Campaign page's browser component."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import Child

from ...core.support import limits
from ..ui.components import beside, shared_script, styles
from ..ui.internals import QuickComponent


class CampaignLayout(QuickComponent):
    """The reading, the experiments and the model, or the ways to start. It sends commands, each a name and a value."""

    experiments = Child()
    results = Child()
    check = Child()
    effects = Child()
    trade_off = Child()
    content = param.String("{}", doc="All that is on show, as JSON.")
    status = param.Dict(
        {}, doc="The little that changes with a keystroke: whether it could be stored, and what Undo would do."
    )
    busy = param.Boolean(False)
    limit = param.Integer(limits.UPLOAD_BYTES)

    _esm = shared_script() + beside(__package__, "controls.js", "start.js", "reading.js", "advice.js", "campaign.js")
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "campaign.css")]

    def __init__(self, on_command: Callable[[str, Any], None], **params: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, **params)
        self._on_command = on_command

    def _handle_msg(self, data: Any) -> None:
        self._on_command(str(data["name"]), data["value"])
