"""A plot at one moment, as plain data: all that a renderer knows of it.

Points have shape (n, 2), and a row of NaN is a gap. A colour is "#rrggbb", "#rrggbbaa", or one of the theme's:
"paper", "ink", "muted" or "line". Sizes are in pixels of a large plot.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...core.frames.ticks import Ticks
from ...core.support.checks import Array
from ..ui.style import GREY, NONE, RED, Marker

_WITHIN_REACH = 0.06  # of the plot


class Axis(NamedTuple):
    """Without `ticks`, the renderer finds round ones: about `tick_count`, if that is given."""

    label: str = ""
    limits: Any = (0.0, 1.0)
    ticks: Ticks | None = None
    shown: bool = True
    tick_count: int = 0
    slanted: bool = False
    room: float = 0  # for an upright axis whose ticks need more than usual


class Stroke(NamedTuple):
    """A line, or if `filled` an area, of this `opacity`. `hatching` says that the line stands for an area."""

    label: str
    points: Array
    colour: str
    dash: str = "solid"
    filled: bool = False
    width: float = 2.0
    opacity: float = 0.45
    hatching: bool = False


class Dots(NamedTuple):
    """Points that share a marker. `fills`, `texts` and `tips` (for a hover), if given, have one entry per point."""

    points: Array
    marker: Marker
    fills: list[str] | None = None
    texts: list[str] | None = None
    alphas: Any = 1.0
    tips: list[str] | None = None


class Text(NamedTuple):
    """`anchor` is the part of it that is at the point, such as "top_center". `shift` is to the right and down."""

    at: Any
    text: str
    anchor: str = "center_left"
    strong: bool = False
    colour: str = "muted"
    size: float = 12
    shift: tuple[float, float] = (0, 0)


class Curve(NamedTuple):
    """The line that a plot is about. It may have a `band` (low, high), and `values` to read out under the pointer."""

    points: Array
    colour: str
    width: float = 2.1
    band: Any = None
    values: Array | None = None


class Shading(NamedTuple):
    """Opaque areas, such as filled contours. `values` span the `window` evenly, to read out under the pointer."""

    outlines: list[Array]
    colours: list[str]
    values: Array | None = None
    window: Any = None


class Linked(NamedTuple):
    """The same designs as in every plot with this `key`: a hover in one marks it in all, even if not `shown`."""

    key: str
    dots: Dots
    shown: bool = True


class ColourBar(NamedTuple):
    """Its ticks are placed from 0 to 1. `below` and `above` say that values go on beyond its ends."""

    colours: list[str]
    ticks: Ticks
    below: bool = False
    above: bool = False


class Targets(NamedTuple):
    """A click near one of the points probes its design."""

    points: Array
    designs: Any


class Handle(NamedTuple):
    """Dots to drag. For a drag's start and end, `moved` gives their new points, and the value for the `command`."""

    dots: Dots
    command: str
    moved: Callable[[Array, Array], tuple[Array, Any]]


class Tile(NamedTuple):
    """A variable's part of a plot: (left, bottom, width, height) in shares. Choosing two opens their map."""

    variable: int
    label: str
    box: tuple[float, float, float, float]


Entry = Marker | Stroke | Dots
_UNIT = Axis()


@dataclass(frozen=True, eq=False)
class Drawing:
    """The layers lie in this order: shading, areas, cloud, strokes, curve, linked, dots, texts.

    Attributes
    ----------
    cloud : very many faint points
    shape : of a map, its width over its height
    keys, legend : the layers that the plot's own key lists, and those for the legend that all plots share
    corner : where a composed plot has its key
    caption : under the plot, when that is large
    note : a few words that are always on show, such as a caveat
    blank : why there is nothing to draw
    """

    title: str
    x: Axis = _UNIT
    y: Axis = _UNIT
    strokes: Sequence[Stroke] = ()
    dots: Sequence[Dots] = ()
    texts: Sequence[Text] = ()
    curve: Curve | None = None
    shading: Shading | None = None
    cloud: Array | None = None
    linked: Linked | None = None
    bar: ColourBar | None = None
    shape: float = 0.0
    keys: Sequence[Entry] = ()
    legend: Sequence[Entry] = ()
    corner: str = "top_right"
    caption: str = ""
    note: str = ""
    blank: str = ""
    targets: Targets | None = None
    handle: Handle | None = None
    cells: Sequence[Tile] = ()

    @property
    def all_texts(self) -> list[Text]:
        """Its own, and those of its dots."""
        pairs = (pair for one in self.dots for pair in zip(one.points, one.texts or (), strict=False))
        return [*self.texts, *(Text(at, text, "bottom_left", True, RED, shift=(7, -4)) for at, text in pairs if text)]

    def flattened(self) -> tuple[list[Stroke], list[Dots]]:
        """All lines, areas and dots, with the curve, its band, the cloud and the linked dots among them."""
        strokes, dots = list(self.strokes), list(self.dots)
        if curve := self.curve:
            strokes.append(Stroke("", curve.points, curve.colour, width=curve.width))
            if curve.band is not None:
                outline = band(curve.points[:, 0], *curve.band)
                strokes.insert(0, Stroke("", outline, curve.colour, filled=True, opacity=0.2))
        if self.linked and self.linked.shown:
            dots.insert(0, self.linked.dots)
        if self.cloud is not None:
            dots.insert(0, Dots(self.cloud, Marker("", "circle", 2.5, f"{GREY}80", NONE, 0)))
        return strokes, dots

    def inside(self, points: Any) -> Any:
        """Which of the points are within the axes' limits."""
        limits = np.array([self.x.limits, self.y.limits])
        at, slack = np.reshape(points, (-1, 2)), 1e-6 * np.ptp(limits, axis=1)
        return ((at >= limits[:, 0] - slack) & (at <= limits[:, 1] + slack)).all(axis=1)

    def nearest(self, points: Array, at: Any) -> int | None:
        """Which of the points is under a pointer, if any."""
        spans = np.ptp([self.x.limits, self.y.limits], axis=1)
        gaps = np.nan_to_num(np.linalg.norm((points - at) / spans, axis=1), nan=np.inf)
        return int(gaps.argmin()) if gaps.min(initial=np.inf) < _WITHIN_REACH else None


def labelled(entries: Iterable[Entry]) -> list[Marker | Stroke]:
    """What a key lists of these: one entry for each label."""
    looks = (entry.marker if isinstance(entry, Dots) else entry for entry in entries)
    return list({look.label: look for look in looks if look.label}.values())


def line(x: Any, y: Any) -> Array:
    """Points from their coordinates, either of which may be one number."""
    return np.column_stack(np.broadcast_arrays(x, y)).astype(float)


def band(x: Any, low: Any, high: Any) -> Array:
    """The outline of what lies between two curves, where both are known."""
    below, above = line(x, low), line(x, high)
    known = np.isfinite(below + above).all(axis=1)
    return np.vstack([below[known], above[known][::-1]])
