"""Contours as flat outlines in which NaN separates the pieces."""

from itertools import pairwise
from typing import cast

import numpy as np
from contourpy import contour_generator

from ..support.checks import Array

NOTHING, _GAP = np.empty((0, 2)), np.full((1, 2), np.nan)
_CLIFF = 0.4  # of the colour scale, from one node to the next


def bands(xs: Array, ys: Array, values: Array, levels: Array) -> list[Array]:
    """One outline per band. Values beyond the levels join the end bands; NaN stays blank."""
    # Clipping a little outside keeps infinities from dragging the interpolated edges about.
    span = levels[-1] - levels[0]
    scaled = np.clip((values - levels[0]) / span, -1, 2)
    edges = np.concatenate([[-2], (levels[1:-1] - levels[0]) / span, [3]])
    generator = contour_generator(xs, ys, scaled, fill_type="ChunkCombinedOffset")
    outlines = []
    for low, high in pairwise(edges):
        (points,), (offsets,) = cast(tuple, generator.filled(low, high)) if high > low else ([None], [None])
        outlines.append(NOTHING if points is None else _separated(points, offsets.tolist()))
    return outlines


def soft_bands(xs: Array, ys: Array, values: Array, levels: Array) -> list[Array]:
    """For a small map with a long cliff, which would follow the grid in stairs: blurred by about a node. Else none."""
    edges = np.arange(len(levels), dtype=float)
    heights = np.interp(values, levels, edges)
    cliffs = sum(int((np.abs(np.diff(heights, axis=axis)) > _CLIFF * len(levels)).sum()) for axis in (0, 1))
    if cliffs < len(xs) / 2 or np.isnan(heights).any():
        return []
    for _ in range(4):  # along each axis in turn, twice
        padded = np.pad(heights, [(1, 1), (0, 0)], mode="edge")
        heights = ((padded[:-2] + 2 * padded[1:-1] + padded[2:]) / 4).T
    across, up = (np.unique(np.append(np.arange(0, len(side), 2), len(side) - 1)) for side in (xs, ys))
    return bands(xs[across], ys[up], heights[np.ix_(up, across)], edges)


def above_zero(xs: Array, ys: Array, values: Array) -> Array:
    """The outline of where the values are positive."""
    return bands(xs, ys, values, np.abs(values).max() * np.array([-1.0, 0.0, 1.0]))[1]


def _separated(points: Array, offsets: list[int]) -> Array:
    return np.concatenate([part for start, end in pairwise(offsets) for part in (_GAP, points[start:end])][1:])


def borders(xs: Array, ys: Array | None, constraints: Array) -> Array:
    """Where each of the constraints, shape (m, *grid), is 0. In 1D these are points, with a second column of 0."""
    pieces = []
    for values in constraints:
        if ys is None:
            i = np.flatnonzero((np.minimum(values[:-1], values[1:]) <= 0) & (np.maximum(values[:-1], values[1:]) > 0))
            crossing = xs[i] + (xs[i + 1] - xs[i]) * values[i] / (values[i] - values[i + 1])
            pieces.append(np.column_stack([crossing, np.zeros(len(i))]))
        else:
            ((points,),) = cast(tuple, contour_generator(xs, ys, values, line_type="ChunkCombinedNan").lines(0.0))
            pieces += [] if points is None else [points, _GAP]
    return np.vstack([NOTHING, *pieces])
