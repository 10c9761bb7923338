"""A Drawing as the JSON that assets/web/canvas.js paints, made small."""

from typing import Any

import numpy as np

from ...core.drawing import Axis, Dots, Drawing
from ...core.drawing.ticks import even_ticks, readable
from ...core.support.checks import Array

NOTCHES = 3000  # along an axis, to which points are rounded; course.js has the same number
_FARTHEST = 3  # lengths of an axis, beyond which a point is pulled in
_READOUT_NODES = 40


def pack(drawing: Drawing) -> dict[str, Any]:
    limits = np.array([drawing.x.limits, drawing.y.limits], dtype=float)

    def points(given: Any) -> list[int | None]:
        """Each as its difference from the one before, which compresses well. None is a gap."""
        shares = (np.reshape(given, (-1, 2)) - limits[:, 0]) / np.ptp(limits, axis=1)
        known = ~np.isnan(shares).any(axis=1)
        whole = np.rint(NOTCHES * shares[known].clip(-_FARTHEST, 1 + _FARTHEST)).astype(int)
        steps = np.full(shares.shape, None)
        steps[known] = np.diff(whole, axis=0, prepend=0)
        return steps.T.ravel().tolist()

    def dots(group: Dots) -> dict[str, Any]:
        alphas = np.broadcast_to(np.round(group.alphas, 2), len(group.points)).tolist()
        return {
            "points": points(group.points),
            "marker": group.marker._asdict(),
            "fills": group.fills,
            "alphas": alphas,
        }

    strokes, groups = drawing.flattened()
    packed: dict[str, Any] = {
        "x": _axis(drawing.x),
        "y": _axis(drawing.y),
        "shape": drawing.shape,
        "strokes": [
            one._asdict() | {"points": points(one.points), "opacity": one.opacity if one.filled else 1}
            for one in sorted(strokes, key=lambda one: not one.filled)
        ],
        "dots": [dots(group) for group in groups],
        "texts": [text._asdict() | {"at": np.asarray(text.at).tolist()} for text in drawing.all_texts],
    }
    if shading := drawing.shading:
        packed["shading"] = {"outlines": list(map(points, shading.outlines)), "colours": shading.colours}
        if shading.values is not None:
            rows, columns = (
                np.linspace(0, side - 1, _READOUT_NODES).round().astype(int) for side in shading.values.shape
            )
            packed["readout"] = {
                "window": shading.window.tolist(),
                "rows": _short(shading.values[np.ix_(rows, columns)]),
            }
    if drawing.curve and drawing.curve.values is not None:
        xs = drawing.curve.points[:, 0]
        values = np.interp(np.linspace(xs[0], xs[-1], 5 * _READOUT_NODES), xs, drawing.curve.values)
        packed["readout"] = {"window": [[xs[0], xs[-1]], limits[1].tolist()], "rows": _short(values[None])}
    if drawing.linked:
        packed["linked"] = {"key": drawing.linked.key} | dots(drawing.linked.dots)
    if drawing.handle:
        packed["handle"] = dots(drawing.handle.dots)
    return packed


def _axis(axis: Axis) -> dict[str, Any]:
    low, high = map(float, axis.limits)
    ticks = axis.ticks
    if ticks is None:
        ticks = [(at, readable(at)) for at in even_ticks(low, high, axis.tick_count + 1 if axis.tick_count else 6)]
    places = [(float(at), text) for at, text in ticks]
    return {"label": axis.label, "limits": [low, high], "ticks": places, "shown": bool(axis.shown)}


def _short(values: Array) -> list[list[float | None]]:
    return [[float(f"{value:.3g}") if np.isfinite(value) else None for value in row] for row in values.tolist()]
