"""The browser component that holds the two sides of a comparison."""

from typing import ClassVar

import param
from panel.custom import Children

from ..ui.components import beside, shared_script, styles
from ..ui.internals import QuickComponent


class Sides(QuickComponent):
    """Two grids of plots, each under the name of its method."""

    grids = Children()
    methods = param.List(["", ""], doc="The title of each side's method.")
    plot_count = param.Integer(1, doc="How many plots a side has at most.")

    _esm = shared_script() + beside(__package__, "sides.js")
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "sides.css")]
