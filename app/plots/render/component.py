"""The browser component that places the plots."""

from typing import ClassVar

import param
from panel.custom import Children

from ...ui.components import ExplainingComponent, beside, explaining_script, styles


class PlotGrid(ExplainingComponent):
    """A grid of plots with their titles, colour bars, help and legend."""

    plots = Children()
    names = param.List()
    content = param.String("{}", doc="The plots' places and cards, and the legend; see `packed`.")

    _esm = explaining_script() + beside(__package__, "places.js", "grid.js")
    _stylesheets: ClassVar[list[str]] = [*styles(), beside(__package__, "grid.css")]
