"""Layers that several plots make in the same way."""

from collections.abc import Mapping

import numpy as np

from ...core.drawing import Dots, Linked, Stroke, uprights
from ...core.drawing.geometry import numbered
from ...core.drawing.style import DARK, FRONT_COLOURS, FRONT_SHAPES, GREY, MARKERS, WHITE, Marker
from ...core.support.checks import Array


def error_bars(points: Array, errors: Array) -> list[Stroke]:
    """Two standard errors each way, like the band."""
    (x, y), reach = points[errors > 0].T, 2 * errors[errors > 0]
    return [Stroke("± 2 standard errors", uprights(x, y - reach, y + reach), f"{GREY}b0", width=1.2)] if len(x) else []


def marked(points: Mapping[str, Array], limits: Array, nearness: Mapping[str, Array] | None = None) -> list[Dots]:
    """In the legend's order, so that "next" is on top. The designs of a batch are numbered."""
    groups: list[Dots] = []
    for name, marker in MARKERS.items():
        if name in points:
            group = np.atleast_2d(points[name])
            batch = len(group) if name == "next" else 0
            numbers = numbered(group, range(1, batch + 1), limits) if 1 < batch <= 12 else None
            look, alphas = marker._replace(size=13) if batch > 3 else marker, (nearness or {}).get(name, 1.0)
            if batch:  # a pale rim, as the ring mostly lies on a map's darkest ground; it covers no other marker
                rim = look._replace(label="", edge=f"{WHITE}b0", width=look.width + 2)
                groups.insert(0, Dots(group, rim, alphas=alphas))
            groups.append(Dots(group, look, None, numbers, alphas))
    return groups


def front_colours(name: str, places: Array) -> list[str]:
    return [FRONT_COLOURS[name][int(place * 63)] for place in places]


def front_dots(name: str, points: Array, fills: list[str], size: float = 6, shown: bool = True) -> Linked:
    return Linked(name, Dots(points, Marker("", FRONT_SHAPES[name], size, DARK, DARK, 0.3), fills), shown)
