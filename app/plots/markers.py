"""The markers and the designs of a front, as several plots draw them."""

from collections.abc import Mapping

import numpy as np

from ...core.drawing import Dots, Linked, Marker
from ...core.drawing.geometry import numbered
from ...core.drawing.style import DARK, FRONT_COLOURS, FRONT_SHAPES, MARKERS, WHITE
from ...core.support.checks import Array

_MOST_NUMBERED = 12  # designs of a batch
_MOST_LARGE_RINGS = 3
_SMALL_RING = 13  # pixels


def marked(points: Mapping[str, Array], window: Array, nearness: Mapping[str, Array] | None = None) -> list[Dots]:
    """Dots for markers, in the legend's order, so that "next" is on top. The designs of a batch are numbered.

    Parameters
    ----------
    points : (k, 2) for the name of each marker
    window : (2, 2) the plot's limits
    nearness : (k,) the opacity of a marker's points; by default they are opaque
    """
    groups: list[Dots] = []
    for name, marker in MARKERS.items():
        if name not in points:
            continue
        dots = Dots(np.atleast_2d(points[name]), marker, alphas=(nearness or {}).get(name, 1.0))
        if name == "next" and len(dots.points):
            dots = _as_batch(dots, window)
            groups.insert(0, _rim(dots))
        groups.append(dots)
    return groups


def front_colours(name: str, places: Array) -> list[str]:
    """The colours of a front's designs, by their places along it from 0 to 1."""
    colours = FRONT_COLOURS[name]
    return [colours[int(place * (len(colours) - 1))] for place in places]


def front_dots(name: str, points: Array, fills: list[str], size: float = 6, shown: bool = True) -> Linked:
    """A front's designs at these (n, 2) points, linked with the same designs in the other plots."""
    marker = Marker("", FRONT_SHAPES[name], size, DARK, DARK, 0.3)
    return Linked(name, Dots(points, marker, fills), shown)


def _as_batch(rings: Dots, window: Array) -> Dots:
    count = len(rings.points)
    if 1 < count <= _MOST_NUMBERED:
        rings = rings._replace(texts=numbered(rings.points, range(1, count + 1), window))
    if count > _MOST_LARGE_RINGS:
        rings = rings.resized(_SMALL_RING)
    return rings


def _rim(rings: Dots) -> Dots:
    """A pale edge to go under the rings, which mostly lie on a map's darkest colour."""
    marker = rings.marker._replace(label="", edge=f"{WHITE}b0", width=rings.marker.width + 2)
    return Dots(rings.points, marker, alphas=rings.alphas)
