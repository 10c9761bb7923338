"""Markers, lines and a picture's series as columns, for Bokeh and Matplotlib alike."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...core.algorithms import Picture
from ...core.frames.plane import Label
from ...core.frames.scales import robust
from ...core.frames.ticks import Ticks
from ...core.support.checks import Array
from ..ui.style import (
    DARK,
    FRONT_COLOURS,
    GREY,
    MARKERS,
    NONE,
    PINK,
    RED,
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


class Drawing(NamedTuple):
    title: str
    labels: tuple[str, str]
    strokes: list[Stroke]
    dots: list[Dots]
    limits: Array
    caption: str = ""
    ticks: tuple[Ticks | None, Ticks | None] = (None, None)
    texts: Sequence[Label] = ()


def columns(groups: Iterable[Dots], zoom: float = 1.0) -> Columns:
    rows = []
    for points, marker, fills, _, alphas in groups:
        strengths = np.broadcast_to(np.round(alphas, 2), len(points)).tolist()
        size, width = round(zoom * marker.size, 1), round(zoom * marker.width, 1)
        for i, (x, y) in enumerate(points.tolist()):
            rows.append(
                (x, y, marker.shape, size, fills[i] if fills else marker.fill, marker.edge, width, strengths[i])
            )
    names = ("x", "y", "shape", "size", "fill", "edge", "width", "alpha")
    return {name: [row[i] for row in rows] for i, name in enumerate(names)}


def text_columns(groups: Iterable[Dots], labels: Iterable[Label] = (), ink: str = DARK) -> Columns:
    rows = [
        (*at, text, RED, "bottom_left", "bold", 7, -4)
        for one in groups
        for at, text in zip(one.points.tolist(), one.texts or (), strict=False)
        if text
    ]
    rows += [(*one.at.tolist(), one.text, ink, one.anchor, "bold" if one.strong else "normal", 0, 0) for one in labels]
    names = ("x", "y", "text", "colour", "anchor", "style", "dx", "dy")
    return {name: [row[i] for row in rows] for i, name in enumerate(names)}


def error_bars(points: Array, errors: Array) -> list[Stroke]:
    """Two standard errors each way, like the band."""
    (x, y), reach = points[errors > 0].T, 2 * errors[errors > 0]
    ends = np.column_stack([np.repeat(x, 3), np.column_stack([y - reach, y + reach, np.nan * y]).ravel()])
    return [Stroke("± 2 standard errors", ends, f"{GREY}b0", width=1.2)] if len(x) else []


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


def marked(points: Mapping[str, Array], limits: Array, nearness: Mapping[str, Array] | None = None) -> list[Dots]:
    """In the legend's order, so that "next" is on top. The designs of a batch are numbered."""
    groups: list[Dots] = []
    for name, marker in MARKERS.items():
        if name in points:
            group = np.atleast_2d(points[name])
            batch = len(group) if name == "next" else 0
            numbers = numbered(group, range(1, batch + 1), limits) if 1 < batch <= 12 else None
            look, alphas = marker._replace(size=13) if batch > 3 else marker, (nearness or {}).get(name, 1.0)
            if batch:  # a pale rim, as the ring mostly lies on a map's darkest ground; it covers no other marker
                rim = look._replace(label="", edge=f"{WHITE}b0", width=look.width + 2)
                groups.insert(0, Dots(group, rim, alphas=alphas))
            groups.append(Dots(group, look, None, numbers, alphas))
    return groups


def front_colours(name: str, places: Array) -> list[str]:
    return [FRONT_COLOURS[name][int(place * 63)] for place in places]


def grouped(groups: Any) -> list[str] | None:
    return None if groups is None else [SERIES[int(group) % len(SERIES)] for group in groups]


def labelled(entries: Iterable[Marker | Stroke | Dots]) -> list[Marker | Stroke]:
    """What a key lists of these: one entry for each label."""
    looks = (entry.marker if isinstance(entry, Dots) else entry for entry in entries)
    return list({look.label: look for look in looks if look.label}.values())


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
                Dots(points[::every], marker, grouped(None if series.groups is None else series.groups[::every]))
            )
    return strokes, dots, limits


def _chart_limits(picture: Picture) -> Array:
    solid = [series for series in picture.series if series.kind != "cloud"]
    x, y = np.hstack([np.empty((2, 0)), *([series.x, series.y] for series in solid)])
    if any(series.kind == "area" for series in solid):  # an area stands on zero
        y = np.append(y, 0.0)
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
