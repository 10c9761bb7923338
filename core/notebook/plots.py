"""The few plots that a notebook shows at a glance. The page has more, and more detail: see `egoscope.app.explore`."""

from dataclasses import replace

import numpy as np

from ..drawing import Axis, ColourBar, Curve, Dots, Drawing, Layer, Shading, Stroke, draw, line, padded, uprights
from ..drawing.style import BORDERS, EDGE_ROOM, INFEASIBLE_VEIL, MARKERS, RED, VEIL, curve_colour, palette
from ..drawing.ticks import bar_ticks
from ..frames import Frame
from ..frames.fields import OF_F
from ..frames.objective_space import ObjectiveSpace
from ..frames.progress import log_errors
from ..studies.measures import quartiles
from ..studies.results import Results
from ..support.checks import Array

_MARKERS = ("optimum", "pending", "pareto", "recommended", "best", "next")  # from the back to the front


def field_plot(frame: Frame, name: str, with_designs: bool = True) -> Drawing:
    """One of a frame's fields, as a map or a curve, with the evaluated designs and the next ones."""
    if frame.fields[name].values is None:
        drawing = _without_field(frame)
    elif frame.ys is None:
        drawing = _curve(frame, name)
    else:
        drawing = _map(frame, name)
    if not with_designs:
        return drawing
    if frame.ys is None and name not in OF_F:  # the designs' heights mean nothing here
        at_next = uprights(frame.markers["next"][:, 0], *drawing.y.limits)
        return replace(drawing, strokes=[Stroke("", at_next, RED, width=1)])
    states = np.array(frame.states)
    dots = []
    for state in dict.fromkeys(frame.states):
        rows = states == state
        dots.append(Dots(frame.designs[rows], MARKERS[state], alphas=frame.nearness[rows]))
    for marker in _MARKERS:
        if len(frame.markers.get(marker, ())):
            dots.append(Dots(frame.markers[marker], MARKERS[marker]))
    return replace(drawing, dots=dots, keys=[*dots, *drawing.strokes])


def objectives_plot(space: ObjectiveSpace) -> Drawing:
    """The results, the predicted front and the next designs, by the first two objectives."""

    def own(values: Array) -> Array:
        return (values * space.signs).T[:2]

    layers: list[Layer] = [
        draw.cloud("predicted front", *own(space.predicted.mean)),
        draw.crosses("infeasible", *own(space.results[space.complete & ~space.feasible])),
        draw.points("feasible", *own(space.results[space.feasible])),
        Dots(own(space.results[space.on_front]).T, MARKERS["pareto"]),
        draw.picks("next", *own(space.chosen.mean)),
    ]
    return draw.chart("Objective space", "", space.names[0], space.names[1], layers)


def errors_plot(results: Results, problem: str) -> Drawing:
    """Each method's median error on one problem of a study, with its quartiles."""
    curves = {}
    for method in results.algorithms:
        traces = results.traces(problem, method)
        if traces:
            curves[method] = log_errors(np.array(quartiles(np.array([trace.error for trace in traces]))))
    evaluations = np.arange(1.0, 1 + max(curve.shape[1] for curve in curves.values()))
    drawing = draw.bands(f"{problem}: median error and quartiles", "evaluations", "log₁₀ |f − f*|", evaluations, curves)
    drawing = draw.coloured_in_order(drawing, list(results.algorithms))
    return replace(drawing, keys=drawing.strokes)


def _axes(frame: Frame) -> list[Axis]:
    """One for each drawn variable. A triangle has no ticks, and shows none."""
    return [
        Axis(label, padded(ends, EDGE_ROOM), ticks, shown=ticks != [])
        for label, ends, ticks in zip(frame.labels, frame.window, frame.plane.ticks(frame.window), strict=True)
    ]


def _without_field(frame: Frame) -> Drawing:
    axes = _axes(frame)
    if frame.ys is None:
        axes.append(Axis("", padded(np.append(frame.designs[:, 1], frame.markers["next"][:, 1]))))
    return Drawing("Designs", axes[0], axes[1], texts=frame.restrictions.labels)


def _map(frame: Frame, name: str) -> Drawing:
    field = frame.fields[name]
    assert field.scale
    axes = _axes(frame)
    colours = palette(name, field.maximised)
    restrictions = frame.restrictions
    outlines = [*frame.bands(name), frame.veil, restrictions.forbidden, restrictions.surround]
    kind = "true" if name == "truth" else "predicted"
    label, dash, colour = BORDERS[kind]
    borders = [Stroke(label, frame.borders[kind], colour, dash, width=1.2)] if len(frame.borders[kind]) else []
    return Drawing(
        field.title,
        axes[0],
        axes[1],
        strokes=borders,
        texts=restrictions.labels,
        shading=Shading(outlines, [*colours, INFEASIBLE_VEIL, VEIL, "paper"]),
        bar=ColourBar(colours, bar_ticks(field.scale), field.scale.below, field.scale.above),
        keys=borders,
    )


def _curve(frame: Frame, name: str) -> Drawing:
    field = frame.fields[name]
    assert field.values is not None
    assert field.scale
    curve = Curve(line(frame.xs, field.values), curve_colour(name))
    title = field.title
    if field.log:  # the heights are logarithms, whereas a map's colour bar is labelled with the values
        title += " (log₁₀)"
    heights = [field.values, frame.designs[:, 1]] if name in OF_F else [field.scale.levels]
    sigma = frame.fields["sigma"].values
    if name == "mean" and sigma is not None:
        curve = curve._replace(band=np.array([field.values - 2 * sigma, field.values + 2 * sigma]))
        title += " ± 2σ"
        heights += list(curve.band)
    (across,) = _axes(frame)
    return Drawing(title, across, Axis("", padded(np.concatenate(heights))), curve=curve)
