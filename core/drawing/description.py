"""The one description of a plot: plain data, and all that a renderer knows of it.

Points have shape (n, 2), and a row of NaN is a gap. A colour is "#rrggbb", "#rrggbbaa", or one of the theme's:
"paper", "ink", "muted" or "line". Sizes are in pixels of a large plot.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..support.checks import Array, Indices, Mask
from .geometry import band
from .style import CLOUD, DARK, WHITE, Marker
from .ticks import Ticks, labelled_ticks

_WITHIN_REACH = 0.06  # how near a pointer must be to a point, as a share of the plot
_BAND_OPACITY = 0.2
# Pixels by which white copies under a text are shifted.
_RIM = ((-1.2, -1.2), (-1.2, 1.2), (1.2, -1.2), (1.2, 1.2), (-1.7, 0), (1.7, 0), (0, -1.7), (0, 1.7))


class Axis(NamedTuple):
    """One axis of a plot.

    Attributes
    ----------
    limits : its (low, high) ends
    ticks : places with their labels; without them the renderer finds round ones, about `tick_count` if that is given
    slanted : whether its tick labels are so long that they must lean
    room : for an upright axis, the pixels that its tick labels need, if that is more than usual
    """

    label: str = ""
    limits: Any = (0.0, 1.0)
    ticks: Ticks | None = None
    shown: bool = True
    tick_count: int = 0
    slanted: bool = False
    room: float = 0

    def ticks_or_round(self, most: int = 6) -> Ticks:
        """Its own ticks, or else round ones: at most so many, unless it has a `tick_count`."""
        if self.ticks is not None:
            return self.ticks
        low, high = self.limits
        return labelled_ticks(float(low), float(high), self.tick_count + 1 if self.tick_count else most)


class Stroke(NamedTuple):
    """A line through `points`, or the area inside them.

    Attributes
    ----------
    label : its words in a key; "" keeps it out of the key
    dash : "solid", "dashed", "dotted" or "dashdot"
    filled : whether it is an area, which then has this `opacity`
    hatching : whether the line stands for an area, so that a key shows it as one
    kind : the function of `draw` that made it, if any did
    """

    label: str
    points: Array
    colour: str
    dash: str = "solid"
    filled: bool = False
    width: float = 2.0
    opacity: float = 0.45
    hatching: bool = False
    kind: str = ""


class Dots(NamedTuple):
    """Points that share a marker.

    Attributes
    ----------
    fills, texts, tips : for each point its own colour, words beside it, and words under the pointer
    alphas : one opacity for all, or one for each point
    kind : the function of `draw` that made them, if any did
    """

    points: Array
    marker: Marker
    fills: list[str] | None = None
    texts: list[str] | None = None
    alphas: Any = 1.0
    tips: list[str] | None = None
    kind: str = ""

    @property
    def label(self) -> str:
        """Their words in a key."""
        return self.marker.label

    @property
    def each_fill(self) -> list[str]:
        """The colour of each point."""
        return self.fills or [self.marker.fill] * len(self.points)

    @property
    def each_alpha(self) -> Array:
        """(n,) the opacity of each point."""
        return np.broadcast_to(self.alphas, len(self.points))

    def resized(self, size: float) -> "Dots":
        """The same dots with a marker of this size."""
        return self._replace(marker=self.marker._replace(size=size))

    def only(self, rows: Indices) -> "Dots":
        """Some of the dots, each with its own colour, words and opacity."""

        def chosen(entries: list[str] | None) -> list[str] | None:
            return entries and [entries[row] for row in rows]

        return self._replace(
            points=self.points[rows],
            fills=chosen(self.fills),
            texts=chosen(self.texts),
            alphas=self.each_alpha[rows],
            tips=chosen(self.tips),
        )


class Text(NamedTuple):
    """Words at a point.

    Attributes
    ----------
    anchor : the part of the text that is at the point, such as "top_center"
    shift : pixels to the right and down
    """

    at: Any
    text: str
    anchor: str = "center_left"
    strong: bool = False
    colour: str = "muted"
    size: float = 12
    shift: tuple[float, float] = (0, 0)


class Curve(NamedTuple):
    """The line that a plot is about.

    Attributes
    ----------
    band : (2, n) the low and high edges of a band round it
    values : (n,) what is read out under the pointer
    log : whether the values are logarithms, to base 10, of what is read out
    """

    points: Array
    colour: str
    width: float = 2.1
    band: Any = None
    values: Array | None = None
    log: bool = False


class Shading(NamedTuple):
    """Opaque areas, such as filled contours, each with its colour.

    Attributes
    ----------
    values : (rows, columns) what is read out under the pointer, on an even grid over the `window`
    window : (2, 2) the low and high ends of x, and then of y
    log : whether the values are logarithms, to base 10, of what is read out
    """

    outlines: list[Array]
    colours: list[str]
    values: Array | None = None
    window: Any = None
    log: bool = False


class Linked(NamedTuple):
    """The same designs as in every plot with this `key`: a hover in one marks it in all, even if not `shown`."""

    key: str
    dots: Dots
    shown: bool = True


class ColourBar(NamedTuple):
    """A scale of colours, with ticks placed from 0 to 1. `below` and `above` say that values go beyond its ends."""

    colours: list[str]
    ticks: Ticks
    below: bool = False
    above: bool = False


class Targets(NamedTuple):
    """Points that can be clicked. A click near one probes the design in the same row of `designs`."""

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


class Mark(NamedTuple):
    """Something that a method adds to the maps of the design space.

    Attributes
    ----------
    unit : (k, d) points of the unit cube; for an arrow, its start and its direction
    groups : (k,) whole numbers; the points of one group share a colour
    """

    label: str
    kind: Literal["points", "crosses", "path", "ring", "arrow"]
    unit: Array
    groups: Any = None


class Offer(NamedTuple):
    """Options under which a method's picture has more to show, and the words on their button."""

    label: str
    options: Mapping[str, Any]


Layer = Stroke | Dots
KeyEntry = Marker | Stroke | Dots
_UNIT = Axis()


@dataclass(frozen=True, eq=False)
class Drawing:
    """A plot at one moment.

    Its layers lie in this order, from the back: shading, areas, cloud, lines, curve, linked, dots, texts.

    Attributes
    ----------
    cloud : (n, 2) very many faint points
    shape : of a map, its width over its height; 0 for any other plot
    keys, legend : the layers that the plot's own key lists, and those for the legend that all plots share
    corner : where a composed plot has its key
    caption : goes under the plot, when that is large
    note : a few words that are always on show, such as a caveat
    blank : why there is nothing to draw
    timeline : (n, 2) places along x, each with the step of the run to which a click near it goes
    marks : what goes on the maps beside it
    offer : options under which it would have more to show
    idle : whether what it explains plays no part in this step, so that it is not shown unasked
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
    keys: Sequence[KeyEntry] = ()
    legend: Sequence[KeyEntry] = ()
    corner: str = "top_right"
    caption: str = ""
    note: str = ""
    blank: str = ""
    targets: Targets | None = None
    timeline: Array | None = None
    handle: Handle | None = None
    cells: Sequence[Tile] = ()
    marks: Sequence[Mark] = ()
    offer: Offer | None = None
    idle: bool = False

    @property
    def layers(self) -> list[Layer]:
        """Its strokes, and then its dots."""
        return [*self.strokes, *self.dots]

    @property
    def window(self) -> Array:
        """(2, 2) the low and high ends of x, and then of y."""
        return np.array([self.x.limits, self.y.limits], dtype=float)

    @property
    def all_texts(self) -> list[Text]:
        """Its own texts, and those beside its dots."""
        texts = list(self.texts)
        for group in self.dots:
            for at, words in zip(group.points, group.texts or (), strict=False):
                if words:
                    texts += self._beside(at, words)
        return texts

    def _beside(self, at: Array, words: str) -> list[Text]:
        """Dark words with a light rim, which read on any map. They reach towards the plot's middle, so none is cut."""
        across, up = (at - self.window[:, 0]) / np.diff(self.window, axis=1)[:, 0]
        side, right = ("right", -7) if across > 0.8 else ("left", 7)
        edge, down = ("top", 5) if up > 0.88 else ("bottom", -4)
        colour = DARK if self.shape else "ink"
        text = Text(at, words, f"{edge}_{side}", strong=True, colour=colour, size=14, shift=(right, down))
        ground = WHITE if self.shape else "paper"
        rim = [text._replace(colour=ground, shift=(right + x, down + y)) for x, y in _RIM]
        return [*rim, text]

    def flattened(self) -> tuple[list[Stroke], list[Dots]]:
        """All strokes and all dots, with the curve, its band, the cloud and the linked dots among them."""
        strokes = list(self.strokes)
        dots = list(self.dots)
        curve = self.curve
        if curve:
            strokes.append(Stroke("", curve.points, curve.colour, width=curve.width))
        if curve and curve.band is not None:
            outline = band(curve.points[:, 0], *curve.band)
            strokes.insert(0, Stroke("", outline, curve.colour, filled=True, opacity=_BAND_OPACITY))
        if self.linked and self.linked.shown:
            dots.insert(0, self.linked.dots)
        if self.cloud is not None:
            dots.insert(0, Dots(self.cloud, CLOUD))
        return strokes, dots

    def inside(self, points: Any) -> Mask:
        """(n,) which of the (n, 2) points are within the axes' limits."""
        low, high = self.window.T
        slack = 1e-6 * np.abs(high - low)
        at = np.reshape(points, (-1, 2))
        return ((at >= low - slack) & (at <= high + slack)).all(axis=1)

    def step_at(self, x: float) -> int | None:
        """The step that this place along x stands for, if the plot is of the whole run."""
        if self.timeline is None:
            return None
        places, steps = self.timeline.T
        return int(steps[np.abs(places - x).argmin()])

    def nearest(self, points: Array, at: Any) -> int | None:
        """The row of the (n, 2) points that is under a pointer, if any is."""
        offsets = (points - at) / np.ptp(self.window, axis=1)
        distances = np.nan_to_num(np.linalg.norm(offsets, axis=1), nan=np.inf)
        if distances.min(initial=np.inf) >= _WITHIN_REACH:
            return None
        return int(distances.argmin())


def labelled(entries: Iterable[KeyEntry]) -> list[Marker | Stroke]:
    """What a key lists of these entries: one look for each label."""
    looks: dict[str, Marker | Stroke] = {}
    for entry in entries:
        if entry.label:
            looks[entry.label] = entry.marker if isinstance(entry, Dots) else entry
    return list(looks.values())
