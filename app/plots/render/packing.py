"""A Drawing as the JSON that assets/web/canvas.js paints, made small."""

from typing import Any

import numpy as np

from ....core.drawing import Axis, Curve, Dots, Drawing, Shading, Stroke
from ....core.support.checks import Array

NOTCHES = 3000  # along an axis, to which points are rounded; assets/web/packing.js has the same number
_FARTHEST = 3  # lengths of an axis, beyond which a point is pulled in
_READOUT_NODES = 40  # along a map's side
_CURVE_READOUT_NODES = 200

Packed = dict[str, Any]


def pack(drawing: Drawing) -> Packed:
    """A drawing as plain data, without its title, key and colour bar, which are on its card."""
    window = drawing.window
    strokes, dots = drawing.flattened()
    areas_first = sorted(strokes, key=lambda stroke: not stroke.filled)
    packed: Packed = {
        "x": _axis(drawing.x),
        "y": _axis(drawing.y),
        "shape": drawing.shape,
        "strokes": [_stroke(stroke, window) for stroke in areas_first],
        "dots": [_dots(group, window) for group in dots],
        "texts": [text._asdict() | {"at": np.asarray(text.at).tolist()} for text in drawing.all_texts],
    }
    shading = drawing.shading
    if shading:
        outlines = [_points(outline, window) for outline in shading.outlines]
        packed["shading"] = {"outlines": outlines, "colours": shading.colours}
    if shading and shading.values is not None:
        packed["readout"] = _map_readout(shading, shading.values)
    if drawing.curve and drawing.curve.values is not None:
        packed["readout"] = _curve_readout(drawing.curve, drawing.curve.values, window)
    if drawing.linked:
        packed["linked"] = {"key": drawing.linked.key} | _dots(drawing.linked.dots, window)
    if drawing.handle:
        packed["handle"] = _dots(drawing.handle.dots, window)
    return packed


def _points(points: Array, window: Array) -> list[int | None]:
    """All xs and then all ys, in notches. Each is its difference from the one before, which compresses well.

    None is a gap.
    """
    shares = (np.reshape(points, (-1, 2)) - window[:, 0]) / np.ptp(window, axis=1)
    known = ~np.isnan(shares).any(axis=1)
    notches = np.rint(NOTCHES * shares[known].clip(-_FARTHEST, 1 + _FARTHEST)).astype(int)
    differences = np.full(shares.shape, None)
    differences[known] = np.diff(notches, axis=0, prepend=0)
    return differences.T.ravel().tolist()


def _stroke(stroke: Stroke, window: Array) -> Packed:
    packed = stroke._asdict() | {"points": _points(stroke.points, window)}
    del packed["kind"]
    if not stroke.filled:
        packed["opacity"] = 1
    return packed


def _dots(group: Dots, window: Array) -> Packed:
    return {
        "points": _points(group.points, window),
        "marker": group.marker._asdict(),
        "fills": group.fills,
        "alphas": np.round(group.each_alpha, 2).tolist(),
    }


def _axis(axis: Axis) -> Packed:
    limits = [float(end) for end in axis.limits]
    ticks = [(float(at), text) for at, text in axis.ticks_or_round()]
    return {"label": axis.label, "limits": limits, "ticks": ticks, "shown": bool(axis.shown)}


def _map_readout(shading: Shading, values: Array) -> Packed:
    rows = np.linspace(0, values.shape[0] - 1, _READOUT_NODES).round().astype(int)
    columns = np.linspace(0, values.shape[1] - 1, _READOUT_NODES).round().astype(int)
    shortened = [_short(row) for row in values[np.ix_(rows, columns)]]
    return {"window": shading.window.tolist(), "rows": shortened, "log": shading.log}


def _curve_readout(curve: Curve, values: Array, window: Array) -> Packed:
    xs = curve.points[:, 0]
    even = np.interp(np.linspace(xs[0], xs[-1], _CURVE_READOUT_NODES), xs, values)
    return {"window": [[xs[0], xs[-1]], window[1].tolist()], "rows": [_short(even)], "log": curve.log}


def _short(values: Array) -> list[float | None]:
    """To three digits. JSON has no NaN."""
    return [float(f"{value:.3g}") if np.isfinite(value) else None for value in values.tolist()]
