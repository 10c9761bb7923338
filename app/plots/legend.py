"""What the legend under the plots lists, on the page and in exported figures alike: only what is on show."""

import numpy as np

from ...core.support.checks import Array
from ..state.arrangement import FIELDS
from ..state.snapshot import LANDMARKS, Snapshot
from ..ui.style import DARK, FRONT_COLOURS, FRONT_NAMES, FRONT_ON, FRONT_SHAPES, GREY, MARKERS, Marker
from .layers import Stroke, labelled
from .objective_layers import objective_drawing
from .space_layers import field_layers, source_of

_ORDER = {marker.label: place for place, marker in enumerate(MARKERS.values())}


def legend(snapshot: Snapshot) -> list[Marker | Stroke]:
    frame, shown = snapshot.frame, snapshot.plots
    markers: list[Marker] = []
    lines: list[Stroke] = []
    if frame.ys is None and "mean" in shown and frame.fields["truth"].values is not None:
        lines.append(Stroke("true function", frame.designs[:0], GREY, "dashed"))
    for name in (name for name in shown if name in (*FIELDS, "peak")):
        strokes, dots = field_layers(snapshot, name)
        window = source_of(snapshot, name).frame.window
        markers += [group.marker for group in dots if _any_inside(group.points, window)]
        lines += strokes
    if "objectives" in shown and (drawn := objective_drawing(snapshot)):
        markers += [group.marker for group in drawn.dots]
    if frame.objectives and len(frame.objectives.predicted.x):
        markers.append(Marker(FRONT_NAMES["pareto"], FRONT_SHAPES["pareto"], 6, FRONT_COLOURS["pareto"][32], DARK))
    if frame.fronts:
        markers += [MARKERS[name] for name in (*LANDMARKS, "next") if name in snapshot.markers]
    markers += [
        Marker(FRONT_NAMES[name], FRONT_SHAPES[name], 6, FRONT_COLOURS[name][24], DARK)
        for name in frame.fronts
        if snapshot.arrangement.is_prominent(name) and name in map(FRONT_ON.get, shown)
    ]
    if frame.plane.hidden and markers:
        markers.append(Marker("paler: farther from the slice", "circle", 7, f"{DARK}40", f"{DARK}00"))
    markers.sort(key=lambda marker: _ORDER.get(marker.label, len(_ORDER)))
    if frame.fields["mean"].maximised:
        markers = [one._replace(label="max mean") if one.label == "min mean" else one for one in markers]
    if "recommended" in snapshot.markers:
        markers = [one._replace(label="best observed") if one == MARKERS["best"] else one for one in markers]
    return labelled([*markers, *lines])


def _any_inside(points: Array, window: Array) -> bool:
    at, slack = points[:, : len(window)], 1e-6 * np.ptp(window, axis=1)
    return bool(((at >= window[:, 0] - slack) & (at <= window[:, 1] + slack)).all(axis=1).any())
