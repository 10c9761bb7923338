"""The one description of a plot, `Drawing`, which methods, findings, studies and the page's plots all return.

`draw` makes a chart in a few lines. `style` has the colours and markers, and `svg` turns a drawing into a picture.
"""

from . import draw
from .description import (
    Axis,
    ColourBar,
    Curve,
    Dots,
    Drawing,
    Handle,
    KeyEntry,
    Layer,
    Linked,
    Mark,
    Offer,
    Shading,
    Stroke,
    Targets,
    Text,
    Tile,
    labelled,
)
from .geometry import band, joined, line, padded, uprights
from .style import Marker

__all__ = [
    "Axis",
    "ColourBar",
    "Curve",
    "Dots",
    "Drawing",
    "Handle",
    "KeyEntry",
    "Layer",
    "Linked",
    "Mark",
    "Marker",
    "Offer",
    "Shading",
    "Stroke",
    "Targets",
    "Text",
    "Tile",
    "band",
    "draw",
    "joined",
    "labelled",
    "line",
    "padded",
    "uprights",
]
