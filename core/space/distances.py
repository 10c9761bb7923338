"""Distances between points of the unit cube."""

import numpy as np
from scipy.spatial.distance import cdist

from ..support.checks import Array

_BLOCK = 2048  # points at a time, which bounds the memory for their distances


def distance_to_nearest(points: Array, others: Array) -> Array:
    """The distance from each of `points`, (n, d), to the nearest of `others`, (m, d): shape (n,).

    If there are no others, it is the cube's diagonal.
    """
    n, d = points.shape
    if not len(others):
        return np.full(n, np.sqrt(d))
    if n <= _BLOCK:
        return cdist(points, others).min(axis=1)
    return np.concatenate(
        [distance_to_nearest(points[start : start + _BLOCK], others) for start in range(0, n, _BLOCK)]
    )


def farthest(candidates: Array, taken: Array, count: int = 1) -> list[int]:
    """`count` rows of `candidates`, (n, d), each as far as can be from `taken`, (m, d), and from those before it.

    This is the farthest-point traversal of Gonzalez (1985), a greedy maximin design.
    """
    gaps = distance_to_nearest(candidates, taken)
    rows = []
    for _ in range(count):
        row = int(gaps.argmax())
        rows.append(row)
        gaps = np.minimum(gaps, np.linalg.norm(candidates - candidates[row], axis=1))
    return rows
