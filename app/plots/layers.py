"""A frame's markers and a picture's series as columns, for Bokeh and Matplotlib alike."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...core.algorithms import Picture
from ...core.frames import Frame
from ...core.frames.scales import robust
from ...core.support.checks import Array
from ..state.snapshot import LANDMARKS
from ..ui.style import (
    BORDERS,
    DARK,
    FRONT_COLOURS,
    FRONT_ON,
    GREY,
    MARKERS,
    MARKS_ON,
    NONE,
    PINK,
    SERIES,
    WHITE,
    Marker,
)

Columns = dict[str, Any]
_OVERPRINT = 0.05  # labels closer than this share of a plot collide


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


def numbered(points: Array, numbers: Iterable[int], limits: Array) -> list[str]:
    """A label for each point. Those that would overprint are joined on the rightmost, as in "1, 3–5"."""
    spans = np.ptp(limits, axis=1)
    order, numbers = np.argsort(-points[:, 0], kind="stable"), list(numbers)
    joined: dict[int, list[int]] = {}
    for i in order:
        near = (j for j in joined if (np.abs(points[i] - points[j]) <= _OVERPRINT * spans).all())
        joined.setdefault(next(near, i), []).append(numbers[i])
    return [_runs(sorted(joined.get(i, []))) for i in range(len(points))]


def _runs(numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def marked(points: Mapping[str, Array], limits: Array) -> list[Dots]:
    """In the legend's order, so that "next" is on top. The designs of a batch are numbered."""
    groups = []
    for name, marker in MARKERS.items():
        if name in points:
            group = np.atleast_2d(points[name])
            batch = len(group) if name == "next" else 0
            numbers = numbered(group, range(1, batch + 1), limits) if 1 < batch <= 12 else None
            groups.append(Dots(group, marker._replace(size=13) if batch > 3 else marker, texts=numbers))
    return groups


def front_colours(name: str, places: Array) -> list[str]:
    return [FRONT_COLOURS[name][int(place * 63)] for place in places]


def _grouped(groups: Any) -> list[str] | None:
    return None if groups is None else [SERIES[int(group) % len(SERIES)] for group in groups]


def labelled(entries: Iterable[Marker | Stroke | Dots]) -> list[Marker | Stroke]:
    """What a key lists of these: one entry for each label."""
    looks = (entry.marker if isinstance(entry, Dots) else entry for entry in entries)
    return list({look.label: look for look in looks if look.label}.values())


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
    markers = {key: lifted(frame, name, at) for key, at in points.items() if name in FRONT_ON or key not in LANDMARKS}
    limits = np.array([frame.xs[[0, -1]], curve_limits(frame, name) if frame.ys is None else frame.ys[[0, -1]]])
    on_field = [group._replace(points=lifted(frame, name, group.points)) for group in own + designs]
    return on_field + marked(markers, limits)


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
    limits = _chart_limits(picture)
    for series in picture.series:
        points = np.column_stack([series.x, series.y]).astype(float)
        if not len(points):
            continue
        if series.kind == "area":
            strokes.append(Stroke(series.label, np.vstack([points, points[[-1, 0]] * [1, 0]]), SERIES[4], filled=True))
        elif series.kind in ("line", "dashed"):
            colour = SERIES[sum(not stroke.filled for stroke in strokes) % len(SERIES)]
            strokes.append(Stroke(series.label, points, colour, "dashed" if series.kind == "dashed" else "solid"))
        elif series.kind == "picks":
            numbers = range(len(points)) if series.groups is None else series.groups
            lone = len(points) == 1 and series.groups is None
            texts = None if lone else numbered(points, (i + 1 for i in numbers), limits)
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
    return strokes, dots, limits


def _chart_limits(picture: Picture) -> Array:
    solid = [series for series in picture.series if series.kind != "cloud"]
    x, y = np.hstack([np.empty((2, 0)), *([series.x, series.y] for series in solid)])
    if picture.spiky:
        y = np.concatenate(
            [robust(y).levels, *(series.y[-1:] for series in solid if series.kind in ("line", "dashed"))]
        )
    return np.array([padded(x), padded(y)])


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
        if field.scale and field.log and np.ptp(levels) > 50:  # such depths would flatten the peaks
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
