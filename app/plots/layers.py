"""A frame's markers and a picture's series as columns, for Bokeh and Matplotlib alike."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...core.algorithms import Picture
from ...core.checks import Array
from ...core.frames import Frame
from ...core.frames.scales import robust
from ..style import (
    BORDERS,
    DARK,
    FRONT_COLOURS,
    FRONT_ON,
    GREY,
    LANDMARKS,
    MARKERS,
    MARKS_ON,
    NONE,
    PINK,
    SERIES,
    WHITE,
    Marker,
)

Columns = dict[str, Any]


class Dots(NamedTuple):
    """Points that share a marker. `fills` and `texts`, if given, have one entry per point."""

    points: Array
    marker: Marker
    fills: list[str] | None = None
    texts: list[str] | None = None
    alphas: Any = 1.0


class Stroke(NamedTuple):
    label: str
    points: Array
    colour: str
    dash: str = "solid"
    filled: bool = False
    width: float = 2.0


def columns(groups: Iterable[Dots], zoom: float = 1.0) -> Columns:
    rows = []
    for points, marker, fills, texts, alphas in groups:
        for i, ((x, y), alpha) in enumerate(
            zip(points.tolist(), (alphas * np.ones(len(points))).tolist(), strict=True)
        ):
            fill, text = fills[i] if fills else marker.fill, texts[i] if texts else ""
            rows.append((x, y, marker.shape, zoom * marker.size, fill, marker.edge, marker.width, alpha, text))
    names = ("x", "y", "shape", "size", "fill", "edge", "width", "alpha", "text")
    return {name: [row[i] for row in rows] for i, name in enumerate(names)}


def evaluated(frame: Frame) -> list[Dots]:
    states = np.array(frame.states)
    kinds = [kind for kind in ("infeasible", "failed", "feasible") if kind in frame.states]
    return [Dots(frame.designs[states == kind], MARKERS[kind], alphas=frame.nearness[states == kind]) for kind in kinds]


def marked(points: Mapping[str, Array]) -> list[Dots]:
    """In the legend's order, so that "next" is on top. The designs of a batch are numbered."""
    groups = []
    for name, marker in MARKERS.items():
        if name in points:
            group = np.atleast_2d(points[name])
            numbers = [str(i + 1) for i in range(len(group))] if name == "next" and 1 < len(group) <= 12 else None
            groups.append(
                Dots(group, marker._replace(size=13) if name == "next" and len(group) > 3 else marker, texts=numbers)
            )
    return groups


def front_colours(name: str, places: Array) -> list[str]:
    return [FRONT_COLOURS[name][int(place * 63)] for place in places]


def _grouped(groups: Any) -> list[str] | None:
    return None if groups is None else [SERIES[int(group) % len(SERIES)] for group in groups]


def map_marks(picture: Picture | None) -> tuple[list[Stroke], list[Dots]]:
    strokes, dots, colour = [], [], PINK
    for mark in picture.marks if picture else ():
        if mark.kind in ("path", "arrow"):
            strokes.append(Stroke(mark.label, mark.unit, colour))
        elif len(mark.unit):
            marker = {
                "ring": Marker(mark.label, "hex", 25, NONE, colour, 1.8),
                "crosses": Marker(mark.label, "cross", 8, NONE, colour, 1.5),
                "points": Marker(mark.label, "circle", 5, colour, NONE),
            }[mark.kind]
            every = 1 + len(mark.unit) // 150
            dots.append(
                Dots(mark.unit[::every], marker, _grouped(None if mark.groups is None else mark.groups[::every]))
            )
    return strokes, dots


def lifted(frame: Frame, name: str, points: Array) -> Array:
    """In 1D, the points moved onto this field's curve."""
    values = frame.fields[name].values
    if frame.ys is not None or name in ("mean", "truth") or values is None:
        return points
    heights = np.interp(points[:, 0], frame.xs, np.clip(np.nan_to_num(values), *curve_limits(frame, name)))
    return np.column_stack([points[:, 0], heights])


def field_dots(frame: Frame, name: str, points: Mapping[str, Array]) -> list[Dots]:
    """The markers of one field's plot. Landmarks go with the fronts, and a method's own marks with its criterion."""
    own = map_marks(frame.picture)[1] if name in MARKS_ON and "next" in points else []
    designs = evaluated(frame) if frame.ys is not None or name in ("mean", "truth") else []
    markers = marked({key: at for key, at in points.items() if name in FRONT_ON or key not in LANDMARKS})
    return [group._replace(points=lifted(frame, name, group.points)) for group in own + designs + markers]


def field_strokes(frame: Frame, name: str, points: Mapping[str, Array]) -> list[Stroke]:
    """The borders in one field's plot, upright lines in 1D, and a method's own paths."""
    strokes = []
    for key, (_, dash, colour) in BORDERS.items():
        border = frame.borders[key]
        if frame.ys is None:
            heights = np.tile([*curve_limits(frame, name), np.nan], len(border))
            border, colour = np.column_stack([np.repeat(border[:, 0], 3), heights]), GREY if colour == DARK else colour
        strokes += [Stroke("", border, colour, dash, width=1.3)] * bool(len(border))
    own = map_marks(frame.picture)[0] if name in MARKS_ON and "next" in points else []
    return strokes + [stroke._replace(points=lifted(frame, name, stroke.points)) for stroke in own]


def chart(picture: Picture) -> tuple[list[Stroke], list[Dots], Array]:
    """A picture's strokes and dots, and axis limits that ignore its cloud and any spike."""
    strokes: list[Stroke] = []
    dots: list[Dots] = []
    solid = [np.empty((0, 2))]
    for series in picture.series:
        points = np.column_stack([series.x, series.y]).astype(float)
        if not len(points):
            continue
        solid += [points] * (series.kind != "cloud")
        if series.kind == "area":
            strokes.append(Stroke(series.label, np.vstack([points, points[[-1, 0]] * [1, 0]]), SERIES[4], filled=True))
        elif series.kind in ("line", "dashed"):
            colour = SERIES[sum(not stroke.filled for stroke in strokes) % len(SERIES)]
            strokes.append(Stroke(series.label, points, colour, "dashed" if series.kind == "dashed" else "solid"))
        elif series.kind == "picks":
            numbers = range(len(points)) if series.groups is None else series.groups
            texts = None if series.label == "next" else [str(i + 1) for i in numbers]
            dots.append(Dots(points, MARKERS["next"]._replace(size=12, label=series.label), texts=texts))
        else:
            marker = {
                "points": Marker(series.label, "circle", 6, SERIES[0], NONE),
                "crosses": Marker(series.label, "circle", 6, WHITE, DARK),
                "cloud": Marker(series.label, "circle", 2.5, f"{GREY}80", NONE),
                "star": Marker(series.label, "hex", 17, NONE, PINK, 2),
            }[series.kind]
            every = 1 + len(points) // 700
            dots.append(
                Dots(points[::every], marker, _grouped(None if series.groups is None else series.groups[::every]))
            )
    everything = np.vstack(solid)
    limits = np.array([padded(everything[:, 0]), padded(everything[:, 1])])
    if any(series.kind == "crosses" and series.label == "infeasible" for series in picture.series):  # raw data
        ends = np.concatenate([robust(everything[:, 1]).levels, *(s.points[-1:, 1] for s in strokes)])
        limits[1] = padded(ends)
    return strokes, dots, limits


def padded(values: Array, share: float = 0.07) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    pad = share * (high - low) if high - low > 1e-13 * abs(low) else 0.5 * (abs(low) or 1)
    return low - pad, high + pad


def curve_limits(frame: Frame, name: str) -> tuple[float, float]:
    """The vertical range of a 1D field. The mean's also holds the truth, the designs and most of the band."""
    field, fields = frame.fields[name], frame.fields
    if name not in ("mean", "truth"):
        levels = field.scale.levels if field.scale else np.zeros(0)
        if field.scale and "log₁₀" in field.title and np.ptp(levels) > 50:  # such depths would flatten the peaks
            levels = np.array([min(levels[5], levels[-1] - 12), levels[-1]])
        return padded(levels, 0.14)
    inside = (frame.designs[:, 0] >= frame.xs[0]) & (frame.designs[:, 0] <= frame.xs[-1])
    parts = [frame.designs[inside, 1], *(v for key in ("mean", "truth") if (v := fields[key].values) is not None)]
    low, high = padded(np.concatenate(parts), 0)
    if (band := mean_band(frame)) is not None:
        low, high = max(min(low, band[0].min()), 2 * low - high), min(max(high, band[1].max()), 2 * high - low)
    return padded(np.array([low, high]))


def mean_band(frame: Frame) -> Array | None:
    mean, sigma = frame.fields["mean"].values, frame.fields["sigma"].values
    return None if mean is None or sigma is None else np.array([mean - 2 * sigma, mean + 2 * sigma])
