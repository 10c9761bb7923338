"""Layers that several plots make in the same way."""

from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from ...core.support.checks import Array
from ..ui.style import DARK, FRONT_COLOURS, FRONT_SHAPES, GREY, MARKERS, SERIES, WHITE, Marker
from .drawing import Dots, Linked, Stroke, line

_OVERPRINT = 0.05  # labels closer than this share of a plot collide


def joined(pieces: Iterable[Any]) -> Array:
    """Several lines or outlines as one, with gaps between them."""
    return np.vstack([np.empty((0, 2)), *(part for piece in pieces for part in (piece, [[np.nan, np.nan]]))])


def uprights(xs: Any, low: Any, high: Any) -> Array:
    xs, low, high = np.broadcast_arrays(xs, low, high)
    return line(np.repeat(xs, 3), np.column_stack([low, high, np.full(len(xs), np.nan)]).ravel())


def error_bars(points: Array, errors: Array) -> list[Stroke]:
    """Two standard errors each way, like the band."""
    (x, y), reach = points[errors > 0].T, 2 * errors[errors > 0]
    return [Stroke("± 2 standard errors", uprights(x, y - reach, y + reach), f"{GREY}b0", width=1.2)] if len(x) else []


def numbered(points: Array, numbers: Iterable[int], limits: Array) -> list[str]:
    """A label for each point. Those that would overprint are joined on the rightmost, as in "1, 3–5"."""
    spans = np.ptp(limits, axis=1)
    order, numbers = np.argsort(-points[:, 0], kind="stable"), list(numbers)
    groups: dict[int, list[int]] = {}
    for i in order:
        near = (j for j in groups if (np.abs(points[i] - points[j]) <= _OVERPRINT * spans).all())
        groups.setdefault(next(near, i), []).append(numbers[i])
    return [_runs(sorted(groups.get(i, []))) for i in range(len(points))]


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


def front_dots(name: str, points: Array, fills: list[str], size: float = 6, shown: bool = True) -> Linked:
    return Linked(name, Dots(points, Marker("", FRONT_SHAPES[name], size, DARK, DARK, 0.3), fills), shown)


def grouped(groups: Any) -> list[str] | None:
    return None if groups is None else [SERIES[int(group) % len(SERIES)] for group in groups]


def padded(values: Array, share: float = 0.07) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    pad = share * (high - low) if high - low > 1e-13 * abs(low) else 0.5 * (abs(low) or 1)
    return low - pad, high + pad
