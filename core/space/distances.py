"""Distances between points of the unit cube."""

import numpy as np
from scipy.spatial.distance import cdist

from ..support.checks import Array


def gap_to(points: Array, others: Array) -> Array:
    """The distance from each point to the nearest of `others`."""
    if not len(others):
        return np.full(len(points), np.sqrt(points.shape[1]))
    if len(points) <= 2048:
        return cdist(points, others).min(axis=1)
    return np.concatenate([cdist(points[i : i + 2048], others).min(axis=1) for i in range(0, len(points), 2048)])


def farthest(candidates: Array, taken: Array, count: int = 1) -> list[int]:
    """Rows of `candidates`, each as far as can be from `taken` and from those picked before it."""
    gaps = gap_to(candidates, taken)
    rows = []
    for _ in range(count):
        rows.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(candidates - candidates[rows[-1]], axis=1))
    return rows
