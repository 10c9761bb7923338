"""Points, outlines and limits for a drawing. Points have shape (n, 2), and a row of NaN is a gap in a line."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np

from ..support.checks import Array

_OVERPRINT = 0.05  # labels closer than this share of a plot collide
_GAP = np.full((1, 2), np.nan)


def line(x: Any, y: Any) -> Array:
    """(n, 2) points from their coordinates, either of which may be one number."""
    return np.column_stack(np.broadcast_arrays(np.atleast_1d(x), y)).astype(float)


def band(x: Any, low: Any, high: Any) -> Array:
    """The outline of what lies between two curves over `x`, where both are known."""
    below = line(x, low)
    above = line(x, high)
    known = np.isfinite(below + above).all(axis=1)
    return np.vstack([below[known], above[known][::-1]])


def joined(pieces: Iterable[Any]) -> Array:
    """Several lines or outlines as one, with a gap after each."""
    parts = [np.empty((0, 2))]
    for piece in pieces:
        parts += [piece, _GAP]
    return np.vstack(parts)


def uprights(xs: Any, low: Any, high: Any) -> Array:
    """An upright line from `low` to `high` at each of the `xs`, as one line with gaps."""
    xs, low, high = np.broadcast_arrays(xs, low, high)
    heights = np.column_stack([low, high, np.full(len(xs), np.nan)])
    return line(np.repeat(xs, 3), heights.ravel())


def padded(values: Array, share: float = 0.07) -> tuple[float, float]:
    """Limits for an axis that holds the finite `values`, with this share of their range to spare at each end."""
    finite = values[np.isfinite(values)]
    if finite.size == 0:
        return -share, 1 + share
    low = float(finite.min())
    high = float(finite.max())
    pad = share * (high - low)
    if high - low <= 1e-13 * abs(low):  # one value, but for rounding
        pad = 0.5 * (abs(low) or 1)
    return low - pad, high + pad


def numbered(points: Array, numbers: Iterable[Any], window: Array) -> list[str]:
    """A label for each point. Labels that would overprint are joined on the rightmost point, as in "1, 3–5".

    Parameters
    ----------
    points : (n, 2)
    numbers : n whole numbers
    window : (2, 2) the limits of the plot's x and y
    """
    reach = _OVERPRINT * np.ptp(window, axis=1)
    given = [int(number) for number in numbers]
    shown_at: dict[int, list[int]] = {}
    for row in np.argsort(-points[:, 0], kind="stable"):
        near = (other for other in shown_at if (np.abs(points[row] - points[other]) <= reach).all())
        shown_at.setdefault(next(near, row), []).append(given[row])
    return [_as_ranges(shown_at.get(row, [])) for row in range(len(points))]


def _as_ranges(numbers: list[int]) -> str:
    """Such as "1, 3–5" for [1, 3, 4, 5]."""
    words = []
    # Along a run of consecutive numbers, a number less its place in the list stays the same.
    for _, pairs in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        if len(run) > 2:
            run = [f"{run[0]}–{run[-1]}"]
        words += run
    return ", ".join(words)
