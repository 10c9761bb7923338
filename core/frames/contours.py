"""Contours, by contourpy, as outlines of shape (n, 2) in which NaN separates the pieces.

A field's `values` have shape (len(ys), len(xs)), and its `levels` are the rising edges of its bands of colour.
"""

from itertools import pairwise
from typing import cast

import numpy as np
from contourpy import contour_generator

from ..drawing import joined, line
from ..support.checks import Array, Indices

NOTHING = np.empty((0, 2))
_TEETH_APART = 0.022  # as shares of the window
_TOOTH = 0.016
_CLIFF = 0.4  # a jump by this share of the colour scale, from one node to the next


def bands(xs: Array, ys: Array, values: Array, levels: Array) -> list[Array]:
    """One outline for each band. Values beyond the levels join the end bands, and NaN stays blank."""
    span = levels[-1] - levels[0]
    # Clipping a little outside keeps infinities from dragging the interpolated edges about.
    scaled = np.clip((values - levels[0]) / span, -1, 2)
    edges = np.concatenate([[-2], (levels[1:-1] - levels[0]) / span, [3]])
    generator = contour_generator(xs, ys, scaled, fill_type="ChunkCombinedOffset")
    outlines = []
    for low, high in pairwise(edges):
        outline = NOTHING
        if high > low:
            (points,), (offsets,) = cast(tuple, generator.filled(low, high))
            if points is not None:
                outline = np.insert(points, offsets[1:-1].astype(int), np.nan, axis=0)
        outlines.append(outline)
    return outlines


def has_long_cliff(values: Array, levels: Array) -> bool:
    """Whether the field jumps along a line of half the map's width, which on a coarse grid would look like stairs."""
    heights = _in_bands(values, levels)
    if np.isnan(heights).any():
        return False
    jumps = 0
    for axis in (0, 1):
        jumps += int((np.abs(np.diff(heights, axis=axis)) > _CLIFF * len(levels)).sum())
    return jumps >= values.shape[1] / 2


def blurred_bands(xs: Array, ys: Array, values: Array, levels: Array) -> list[Array]:
    """Like `bands`, but blurred by about a node, and on every second node."""
    heights = _in_bands(values, levels)
    for _ in range(4):  # along each axis in turn, twice
        padded = np.pad(heights, [(1, 1), (0, 0)], mode="edge")
        heights = ((padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4).T
    across = _every_second(len(xs))
    up = _every_second(len(ys))
    return bands(xs[across], ys[up], heights[np.ix_(up, across)], np.arange(len(levels), dtype=float))


def above_zero(xs: Array, ys: Array, values: Array) -> Array:
    """The outline of where the values are positive."""
    _, positive = bands(xs, ys, values, np.abs(values).max() * np.array([-1.0, 0.0, 1.0]))
    return positive


def borders(xs: Array, ys: Array | None, constraints: Array) -> Array:
    """The lines where the constraints, of shape (m, *grid), are 0. Without `ys` they are points, at height 0."""
    if ys is None:
        crossings = [line(_zeros(xs, values), 0) for values in constraints]
        return np.vstack([NOTHING, *crossings])
    lines = []
    for values in constraints:
        ((points,),) = cast(tuple, contour_generator(xs, ys, values, line_type="ChunkCombinedNan").lines(0.0))
        if points is not None:
            lines.append(points)
    return joined(lines)


def comb(border: Array, window: Array) -> Array:
    """Short strokes along a map's border lines, on the side where the constraint is broken, as engineers draw them.

    `window` is (2, 2). contourpy directs a line so that the higher values are on its left.
    """
    size = np.ptp(window, axis=1)
    points = border / size
    steps = np.diff(points, axis=0)
    lengths = np.nan_to_num(np.linalg.norm(steps, axis=1))
    travelled = np.cumsum(lengths)
    if len(travelled) == 0:
        return NOTHING
    along = np.arange(_TEETH_APART / 2, travelled[-1], _TEETH_APART)
    segment = np.searchsorted(travelled, along)
    forwards = steps[segment] / lengths[segment, None]
    roots = points[segment + 1] - (travelled[segment] - along)[:, None] * forwards
    leftwards = forwards[:, ::-1] * [-1, 1]
    tips = (roots + _TOOTH * (leftwards + 0.6 * forwards)) * size
    tips = tips.clip(window[:, 0], window[:, 1])
    gaps = np.full_like(roots, np.nan)
    return np.stack([roots * size, tips, gaps], axis=1).reshape(-1, 2)


def _zeros(xs: Array, values: Array) -> Array:
    """Where the straight lines between the values cross 0."""
    left = values[:-1]
    right = values[1:]
    i = np.flatnonzero((np.minimum(left, right) <= 0) & (np.maximum(left, right) > 0))
    return xs[i] + (xs[i + 1] - xs[i]) * left[i] / (left[i] - right[i])


def _in_bands(values: Array, levels: Array) -> Array:
    """The values counted in bands, from 0 at the lowest level."""
    return np.interp(values, levels, np.arange(len(levels), dtype=float))


def _every_second(count: int) -> Indices:
    """The places of every second one of so many nodes, and of the last."""
    return np.unique(np.append(np.arange(0, count, 2), count - 1))
