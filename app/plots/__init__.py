"""The plots of a step. Each is a `Plot`, which turns a `Snapshot` into a `Drawing`; `render` shows any drawing.

All that a plot of one's own needs is exported here.
"""

from ...core.drawing import (
    Axis,
    ColourBar,
    Curve,
    Dots,
    Drawing,
    Handle,
    Linked,
    Marker,
    Shading,
    Stroke,
    Targets,
    Text,
    Tile,
    draw,
)
from ...core.drawing.style import GREY, MARKERS, SERIES
from . import (
    close_up,
    constraints,
    convergence,
    fields,
    fronts,
    levels,
    method,
    objectives,
    profiles,
    search,
    shape,
    whole_run,
)
from .registry import Help, Plot, register
from .snapshot import Snapshot

__all__ = [
    "GREY",
    "MARKERS",
    "SERIES",
    "Axis",
    "ColourBar",
    "Curve",
    "Dots",
    "Drawing",
    "Handle",
    "Help",
    "Linked",
    "Marker",
    "Plot",
    "Shading",
    "Snapshot",
    "Stroke",
    "Targets",
    "Text",
    "Tile",
    "draw",
    "register",
]

register(
    profiles.PLOT,
    *fields.PLOTS,
    *levels.PLOTS,
    *constraints.PLOTS,
    *fronts.PLOTS,
    objectives.PLOT,
    *close_up.PLOTS,
    shape.PLOT,
    method.PLOT,
    *convergence.PLOTS,
    *search.PLOTS,
    *whole_run.PLOTS,
)
