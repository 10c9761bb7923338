"""A chart in a few lines, for those who know what they want to show and leave the look to egoscope.

Each layer has a `label` for the key ("" keeps it out), and the coordinates `x` and `y`, both of shape (n,).

>>> x = np.linspace(-1, 1, 50)
>>> layers = [line("f", x, x**2), star("its minimum", [0], [0])]
>>> chart("A bowl", "It is lowest at 0.", "x", "f", layers).y.label
'f'
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..support.checks import Array
from . import geometry
from .description import Axis, Dots, Drawing, Layer, Mark, Offer, Stroke
from .scales import robust
from .style import CLOUD, DARK, DASHES, GREY, MARKERS, NONE, PINK, SERIES, WHITE, Marker, group_colours

_MOST_DOTS = 700  # in a layer; more would slow the page and show nothing new
_NEXT_COLOUR = ""  # `chart` gives each such line the next colour of SERIES


def line(label: str, x: Any, y: Any) -> Layer:
    """A solid line. NaN leaves a gap."""
    return Stroke(label, geometry.line(x, y), _NEXT_COLOUR, kind="line")


def dashed(label: str, x: Any, y: Any) -> Layer:
    """A dashed line, such as a level to compare with."""
    return Stroke(label, geometry.line(x, y), _NEXT_COLOUR, "dashed", kind="dashed")


def area(label: str, x: Any, y: Any) -> Layer:
    """The area between a curve and zero."""
    outline = geometry.line(x, y)
    if len(outline):
        outline = np.vstack([outline, geometry.line(outline[[-1, 0], 0], 0)])
    return Stroke(label, outline, SERIES[4], filled=True, kind="area")


def points(label: str, x: Any, y: Any, groups: Any = None) -> Layer:
    """Filled dots. With `groups`, (n,) whole numbers, the dots of one group share a colour."""
    return _thinned("points", Marker(label, "circle", 6, SERIES[0], NONE), x, y, groups)


def crosses(label: str, x: Any, y: Any) -> Layer:
    """Hollow dots, for what does not count, such as infeasible designs."""
    return _thinned("crosses", Marker(label, "circle", 6, WHITE, DARK), x, y)


def cloud(label: str, x: Any, y: Any) -> Layer:
    """Many faint dots in the background. The axes need not hold them."""
    return _thinned("cloud", CLOUD._replace(label=label), x, y)


def star(label: str, x: Any, y: Any) -> Layer:
    """A ring round a point that matters, such as the best one."""
    return _thinned("star", Marker(label, "hex", 17, NONE, PINK, 2), x, y)


def picks(label: str, x: Any, y: Any, places: Any = None) -> Layer:
    """The chosen designs. Several are numbered: in order, or by their `places` in the batch, which count from 0."""
    at = geometry.line(x, y)
    if places is None and len(at) > 1:
        places = range(len(at))
    numbers = None if places is None else [str(int(place) + 1) for place in places]
    return Dots(at, MARKERS["next"]._replace(size=12, label=label), texts=numbers, kind="picks")


def error_bars(label: str, at: Array, errors: Array) -> list[Stroke]:
    """Bars of two standard errors each way at the (n, 2) points, as one stroke; none if no error is above 0."""
    uncertain = errors > 0
    if not uncertain.any():
        return []
    x, y = at[uncertain].T
    reach = 2 * errors[uncertain]
    return [Stroke(label, geometry.uprights(x, y - reach, y + reach), f"{GREY}b0", width=1.2)]


# A layer's `kind` names the function that makes it again from its label and points, as when it is read from a file.
KINDS: Mapping[str, Callable[[str, Any, Any], Layer]] = {
    make.__name__: make for make in (line, dashed, area, points, crosses, cloud, star, picks)
}


def chart(
    title: str,
    caption: str,
    x_label: str,
    y_label: str,
    layers: Sequence[Layer],
    marks: Sequence[Mark] = (),
    *,
    spiky: bool = False,
    offer: Offer | None = None,
    idle: bool = False,
) -> Drawing:
    """A drawing of these layers, with axes that hold them, a colour for each line, and a key.

    Parameters
    ----------
    caption : a sentence or two on what the chart shows
    layers : from the functions of this module; empty ones are left out
    marks, offer, idle : as in `Drawing`
    spiky : whether the upright axis may leave out heights that are far from the rest
    """
    window = _window(layers, spiky)
    strokes: list[Stroke] = []
    dots: list[Dots] = []
    for layer in layers:
        if len(layer.points) == 0:
            continue
        if isinstance(layer, Dots):
            dots.append(_numbers_apart(layer, window))
        else:
            lines_before = sum(not stroke.filled for stroke in strokes)
            strokes.append(layer._replace(colour=layer.colour or SERIES[lines_before % len(SERIES)]))
    return Drawing(
        title,
        Axis(x_label, window[0]),
        Axis(y_label, window[1]),
        strokes,
        dots,
        keys=[*strokes, *dots],
        caption=caption,
        marks=marks,
        offer=offer,
        idle=idle,
    )


def bands(title: str, x_label: str, y_label: str, x: Array, curves: Mapping[str, Any]) -> Drawing:
    """A drawing of curves that each have a band round them, such as a median and its quartiles.

    Parameters
    ----------
    x : (n,)
    curves : for each label, its (low, middle, high), each of up to n values. If all lie between 0 and 1, they are
        taken for shares, and the upright axis shows that whole range.
    """
    strokes = []
    for label, given in curves.items():
        low, middle, high = np.where(np.isfinite(given), given, np.nan)
        open_above = np.isnan(high) & np.isfinite(middle)
        high[open_above] = np.fmax.reduce(np.append(high, middle))
        along = x[: len(middle)]
        strokes.append(Stroke("", geometry.band(along, low, high), DARK, filled=True, opacity=0.17))
        strokes.append(Stroke(label, geometry.line(along, middle), DARK, width=2.4))
    heights = geometry.joined(stroke.points for stroke in strokes)[:, 1]
    y_limits = (-0.03, 1.03)
    if ((heights < 0) | (heights > 1)).any():
        y_limits = geometry.padded(heights, 0.04)
    drawing = Drawing(title, Axis(x_label, geometry.padded(x, 0.01)), Axis(y_label, y_limits), strokes)
    return coloured_in_order(drawing, list(curves))


def coloured_in_order(drawing: Drawing, labels: Sequence[str]) -> Drawing:
    """A drawing of `bands`, with each curve's colour and dash fixed by its place among the `labels`.

    So a curve keeps its look over several drawings, even if some of them lack other curves.
    """
    strokes = []
    for band, middle in zip(drawing.strokes[::2], drawing.strokes[1::2], strict=True):
        place = labels.index(middle.label)
        colour = SERIES[place % len(SERIES)]
        strokes.append(band._replace(colour=colour))
        strokes.append(middle._replace(colour=colour, dash=DASHES[place % len(DASHES)]))
    return replace(drawing, strokes=strokes)


def _thinned(kind: str, marker: Marker, x: Any, y: Any, groups: Any = None) -> Dots:
    at = geometry.line(x, y)
    every = 1 + len(at) // _MOST_DOTS
    fills = None if groups is None else group_colours(groups[::every])
    return Dots(at[::every], marker, fills, kind=kind)


def _numbers_apart(dots: Dots, window: Array) -> Dots:
    """The dots, with the numbers of picks joined where they would overprint."""
    if dots.kind != "picks" or dots.texts is None:
        return dots
    return dots._replace(texts=geometry.numbered(dots.points, dots.texts, window))


def _window(layers: Sequence[Layer], spiky: bool) -> Array:
    """(2, 2) the limits of x and y."""
    x, y = geometry.joined(layer.points for layer in layers if layer.kind != "cloud").T
    if spiky:
        line_ends = [layer.points[-1:, 1] for layer in layers if layer.kind in ("line", "dashed")]
        y = np.concatenate([robust(y).levels, *line_ends])
    return np.array([geometry.padded(x), geometry.padded(y)])
