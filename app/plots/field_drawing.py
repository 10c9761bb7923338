"""A field over the design space: filled contours over two variables, and a curve over one."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.drawing import Axis, ColourBar, Curve, Drawing, KeyEntry, Shading, Stroke, Text, line, padded
from ...core.drawing.style import (
    DARK,
    EDGE_ROOM,
    FRONT_COLOURS,
    FRONT_NAMES,
    GREY,
    SERIES,
    VEIL,
    Marker,
    curve_colour,
    palette,
)
from ...core.drawing.ticks import bar_ticks, readable, squeezed_ticks
from ...core.frames import Frame, View
from ...core.frames.frame import refined
from .objectives import PREDICTED_SET
from .snapshot import Snapshot
from .space_layers import OF_F, Overlay, curve_heights, curve_limits, field_layers, front_layer, mean_band

_FROM_ZERO = ("sigma", "our-sigma", "ei", "feasibility", "error", "difference", "sigma-difference")
_LEFT, _LETTER = 54, 7  # pixels: a map's usual margin, which holds a name and five letters of a tick, and one letter
_PALER = Marker("paler: farther from the slice", "circle", 7, f"{DARK}40", f"{DARK}00")


def field_drawing(snapshot: Snapshot, name: str, frame: Frame, field: str, overlay: Overlay) -> Drawing:
    """For the plot of this `name`."""
    base = _curve(snapshot, name, frame, field) if frame.ys is None else _map(snapshot, name, frame, field)
    strokes, dots = field_layers(snapshot, name, frame, field, overlay)
    strokes, linked = [*base.strokes, *strokes], front_layer(snapshot, name, field, overlay)
    legend: list[KeyEntry] = [group for group in dots if base.inside(group.points).any()]
    if frame.plane.hidden and legend:
        legend.append(_PALER)
    if snapshot.frame.objectives:
        legend += [PREDICTED_SET] if linked and len(snapshot.frame.objectives.predicted.x) else []
    elif linked and linked.shown:
        legend.append(linked.dots.marker._replace(label=FRONT_NAMES[linked.key], fill=FRONT_COLOURS[linked.key][24]))
    return replace(base, strokes=strokes, dots=dots, linked=linked, legend=[*legend, *strokes])


def finer(
    snapshot: Snapshot, name: str, frame: Frame, field: str, overlay: Overlay, view: View
) -> Iterator[Drawing | None]:
    if frame.ys is not None and frame.fields[field].values is not None:
        for fine in refined(frame, field, snapshot.step, snapshot.problem, view):
            yield field_drawing(snapshot, name, fine, field, overlay) if fine else None


def _map(snapshot: Snapshot, name: str, frame: Frame, quantity: str) -> Drawing:
    field, large = frame.fields[quantity], snapshot.arrangement.is_prominent(name)
    # The room for the names of levels is judged over the whole box, so that a zoom does not move the map.
    levels = frame.plane.ticks(frame.plane.whole)[1]
    room = _LEFT + _LETTER * max([0, *(len(text) - 4 for _, text in levels or ())])
    ticks = frame.plane.ticks(frame.window) if large else (None, None)
    x, y = (
        Axis(label, padded(ends, EDGE_ROOM), own, shown=large and levels != [], room=room)
        for label, ends, own in zip(frame.labels, frame.window, ticks, strict=True)
    )
    texts = [Text(*label) for label in frame.ground.labels] if large else []
    empty = Drawing(field.title, x, y, texts=texts, shape=frame.plane.shape)
    if field.scale is None:  # on the mean's map, the markers still tell
        return replace(empty, caption=field.reason) if quantity == "mean" else replace(empty, blank=field.reason)
    outlines = list(frame.bands(quantity, coarse=not (large or snapshot.display.printed)))
    colours = palette(quantity, field.maximised)
    bar = ColourBar(list(colours), bar_ticks(field.scale.levels), field.scale.below, field.scale.above)
    for colour, cover in ((VEIL, frame.ground.forbidden), ("paper", frame.ground.surround)):
        if len(cover):
            outlines.append(cover)
            colours.append(colour)
    shading = Shading(outlines, colours, frame.readout(quantity), frame.window)
    return replace(empty, shading=shading, bar=None if field.reason else bar, note=field.reason)


def _curve(snapshot: Snapshot, name: str, frame: Frame, quantity: str) -> Drawing:
    field, truth, stacked = frame.fields[quantity], frame.fields["truth"].values, snapshot.arrangement.stacked
    low, high = curve_limits(frame, quantity)
    reach = 2 * low - high, 2 * high - low  # a canvas cannot draw coordinates in the billions
    curve, strokes = None, []
    if (heights := curve_heights(frame, quantity)) is not None:
        floor = np.full(len(heights), 0.0 if quantity in _FROM_ZERO else low)
        band = mean_band(frame) if quantity == "mean" else None if quantity in OF_F else np.array([floor, heights])
        band = None if band is None else band.clip(*reach)
        curve = Curve(line(frame.xs, heights.clip(*reach)), curve_colour(quantity), band=band, values=field.values)
    if quantity == "mean":
        strokes = [Stroke("", line(frame.xs, path), SERIES[1 + i % 7], width=1) for i, path in enumerate(frame.paths)]
        if truth is not None:
            strokes.append(Stroke("true function", line(frame.xs, truth.clip(*reach)), GREY, "dashed", width=1.6))
    ticks = [(at, readable(math.sinh(at), 10)) for at in squeezed_ticks(low, high)] if field.log else None
    across = frame.plane.ticks(frame.window)[0]
    return Drawing(
        field.title,
        Axis(frame.labels[0], padded(frame.xs, EDGE_ROOM), across, shown=name not in stacked[:-1]),
        Axis("", (low, high), ticks, tick_count=4 if quantity in OF_F else 2, room=50),
        strokes,
        curve=curve,
        blank="" if strokes else field.reason,
    )
