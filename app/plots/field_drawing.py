"""A field over the design space as a Drawing: filled contours over two variables, and a curve over one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.drawing import Axis, ColourBar, Curve, Dots, Drawing, KeyEntry, Linked, Shading, Stroke, line, padded
from ...core.drawing.style import (
    DARK,
    EDGE_ROOM,
    FRONT_COLOURS,
    FRONT_NAMES,
    GREY,
    INFEASIBLE_VEIL,
    SERIES,
    VEIL,
    Marker,
    curve_colour,
    palette,
)
from ...core.drawing.ticks import bar_ticks, squeezed_ticks
from ...core.frames import View
from ...core.frames.fields import DIFFERENCES, OF_F
from ...core.frames.refinement import refined
from ...core.support.checks import Array
from .curves import band_round, curve_heights, curve_limits
from .objectives import PREDICTED_SET
from .overlays import VEILED, FieldPlot, front_layer, overlay_layers

_MARGIN = 54  # pixels to the left of a map, which hold the axis's name and a short tick label
_SHORT_TICK = 4  # letters
_LETTER = 7  # pixels
_BANDS_OVER_THE_VEIL = 6  # a criterion's darker half, so that its peak looks like one on either side of a border
_PALER = Marker("paler: farther from the slice", "circle", 7, f"{DARK}40", f"{DARK}00")


def field_drawing(plot: FieldPlot) -> Drawing:
    """The field with all that goes over it."""
    base = _curve(plot) if plot.is_curve else _map(plot)
    strokes, dots = overlay_layers(plot)
    strokes = [*base.strokes, *strokes]
    linked = front_layer(plot)
    visible = [group for group in dots if base.inside(group.points).any()]
    legend = [*_legend_of_dots(plot, visible, linked), *strokes]
    if len(plot.frame.veil) and plot.is_veiled:
        legend.append(VEILED)
    return replace(base, strokes=strokes, dots=dots, linked=linked, legend=legend)


def finer(plot: FieldPlot, view: View) -> Iterator[Drawing | None]:
    """A map again on a fine grid. It yields None after each piece of the work, and nothing at all for a curve."""
    if plot.is_curve or plot.frame.fields[plot.field].values is None:
        return
    step = plot.snapshot.step
    if view.beside and plot.frame is plot.snapshot.frame.beside:
        step = view.beside.step
        view = replace(view, stage=0)
    for fine in refined(plot.frame, plot.field, step, plot.snapshot.problem, view):
        yield field_drawing(plot._replace(frame=fine)) if fine else None


def _legend_of_dots(plot: FieldPlot, visible: list[Dots], linked: Linked | None) -> list[KeyEntry]:
    entries: list[KeyEntry] = list(visible)
    if visible and plot.frame.plane.hidden:
        entries.append(_PALER)
    if linked is None:
        return entries
    objectives = plot.snapshot.frame.objectives
    if objectives and len(objectives.predicted.x):
        entries.append(PREDICTED_SET)
    elif linked.shown and not objectives:
        typical_colour = FRONT_COLOURS[linked.key][24]
        entries.append(linked.dots.marker._replace(label=FRONT_NAMES[linked.key], fill=typical_colour))
    return entries


def _map(plot: FieldPlot) -> Drawing:
    frame = plot.frame
    field = frame.fields[plot.field]
    labels = frame.restrictions.labels if plot.is_large else []
    across, up = _map_axes(plot)
    empty = Drawing(field.title, across, up, texts=labels, shape=frame.plane.shape)
    if field.scale is None and plot.field == "mean":  # the designs are worth seeing even so
        return replace(empty, caption=field.reason)
    if field.scale is None:
        return replace(empty, blank=field.reason)

    coarse = not (plot.is_large or plot.snapshot.display.printed)
    outlines = list(frame.bands(plot.field, coarse))
    colours = palette(field.palette, field.maximised)
    bar = ColourBar(list(colours), bar_ticks(field.scale), field.scale.below, field.scale.above)
    if plot.is_veiled and len(frame.veil):
        place = len(outlines)
        if plot.field == "criterion":
            place -= _BANDS_OVER_THE_VEIL
        outlines.insert(place, frame.veil)
        colours.insert(place, INFEASIBLE_VEIL)
    for cover, colour in [(frame.restrictions.forbidden, VEIL), (frame.restrictions.surround, "paper")]:
        if len(cover):
            outlines.append(cover)
            colours.append(colour)
    shading = Shading(outlines, colours, frame.readout(plot.field), frame.window, field.log)
    if field.reason:  # its colours mean nothing
        return replace(empty, shading=shading, note=field.reason)
    return replace(empty, shading=shading, bar=bar)


def _map_axes(plot: FieldPlot) -> list[Axis]:
    frame = plot.frame
    # The room for the names of levels is judged over the whole box, so that a zoom does not move the map.
    _, all_upright_ticks = frame.plane.ticks(frame.plane.whole)
    longest = max((len(text) for _, text in all_upright_ticks or ()), default=0)
    room = _MARGIN + _LETTER * max(0, longest - _SHORT_TICK)
    has_own_scales = all_upright_ticks == []  # as a triangle has
    shown = plot.snapshot.arrangement.has_axes(plot.name) and not has_own_scales
    ticks = frame.plane.ticks(frame.window) if shown else [None, None]
    return [
        Axis(label, padded(ends, EDGE_ROOM), own_ticks, shown=shown, room=room)
        for label, ends, own_ticks in zip(frame.labels, frame.window, ticks, strict=True)
    ]


def _curve(plot: FieldPlot) -> Drawing:
    frame = plot.frame
    field = frame.fields[plot.field]
    low, high = curve_limits(frame, plot.field)

    def drawable(heights: Array) -> Array:
        """A canvas cannot draw coordinates in the billions."""
        return heights.clip(2 * low - high, 2 * high - low)

    curve = None
    heights = curve_heights(frame, plot.field)
    if heights is not None:
        band = _band(plot, heights, low)
        if band is not None:
            band = drawable(band)
        points = line(frame.xs, drawable(heights))
        curve = Curve(points, curve_colour(field.palette), band=band, values=field.values, log=field.log)

    strokes = []
    if plot.field == "mean":
        colours = SERIES[1:]  # the first is too like the mean's
        for i, path in enumerate(frame.paths):
            strokes.append(Stroke("", line(frame.xs, path), colours[i % len(colours)], width=1))
        truth = frame.fields["truth"].values
        if truth is not None:
            strokes.append(Stroke("true function", line(frame.xs, drawable(truth)), GREY, "dashed", width=1.6))

    (own_ticks,) = frame.plane.ticks(frame.window)
    has_curve_below = plot.name in plot.snapshot.arrangement.stacked[:-1]
    across = Axis(frame.labels[0], padded(frame.xs, EDGE_ROOM), own_ticks, shown=not has_curve_below)
    up = Axis("", (low, high), tick_count=4 if plot.field in (*OF_F, *DIFFERENCES) or field.limit else 2, room=50)
    if field.scale and field.scale.log:
        up = up._replace(ticks=squeezed_ticks(low, high))
    return Drawing(field.title, across, up, strokes, curve=curve, blank="" if strokes else field.reason)


def _band(plot: FieldPlot, heights: Array, foot: float) -> Array | None:
    """(2, len(xs)) what is shaded: ± 2σ round a mean, nothing round another curve of f, and else all below."""
    field = plot.frame.fields[plot.field]
    if plot.field == "mean" or field.limit:
        return band_round(plot.frame, plot.field)
    if plot.field in OF_F:
        return None
    is_any_number = plot.field == "criterion" and not field.log
    floor = 0.0
    if field.scale and (field.scale.log or is_any_number):
        floor = foot
    return np.array([np.full(len(heights), floor), heights])
