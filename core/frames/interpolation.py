"""A smooth field on a finer grid, from its values on a coarse one."""

from functools import cache

import numpy as np

from ..support.checks import Array

_WILD = 1e90  # a larger value is a penalty, not part of a surface


def interpolated(coarse: Array, nodes: int) -> tuple[Array, Array]:
    """Fields of shape (k, side, side) at `nodes` a side over the same window, and how far each value may be off.

    The values are quintics through the nearest nodes. Their doubt is their distance from the cubics, which is large
    at a kink or a jump, and infinite near a value that is missing.
    """
    side, known = coarse.shape[-1], np.abs(coarse) < _WILD
    plain = np.where(known, coarse, 0.0)
    six, four = _weights(side, nodes, 6), _weights(side, nodes, 4)
    values = six @ plain @ six.T
    doubt = np.abs(values - four @ plain @ four.T)
    if not known.all():
        doubt[np.abs(six) @ ~known @ np.abs(six).T > 0] = np.inf
    return values, doubt


@cache
def _weights(side: int, nodes: int, points: int) -> Array:
    """Lagrange's, of so many neighbouring `points`, as a matrix of shape (nodes, side)."""
    places, points = np.linspace(0, side - 1, nodes), min(points, side)
    first = np.clip(places.astype(int) - points // 2 + 1, 0, side - points)
    weights = np.zeros((nodes, side))
    for own in range(points):
        factors = [(places - first - other) / (own - other) for other in range(points) if other != own]
        weights[np.arange(nodes), first + own] = np.prod(factors, axis=0)
    return weights
