"""Pareto fronts of two objectives, both minimised."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..checks import Array

Rows = NDArray[np.intp]
_MOST = 600


@dataclass(frozen=True, eq=False)
class Front:
    """Designs `x`, shape (k, d), and their `values`, shape (k, 2), in order of the first column."""

    x: Array
    values: Array


def nondominated(values: Array) -> Rows:
    """The rows that no other beats in both columns, in order of the first column."""
    order = np.lexsort((values[:, 1], values[:, 0]))
    second = values[order, 1]
    return order[np.append(True, second[1:] < np.minimum.accumulate(second)[:-1])]


def positions(values: Array) -> Array:
    """How far along an ordered front each point is, from 0 to 1, with both columns scaled to their range."""
    span = np.ptp(values, axis=0)
    length = np.append(0, np.cumsum(np.hypot(*(np.diff(values, axis=0) / np.where(span > 0, span, 1)).T)))
    return length / (length[-1] or 1)


def evenly_spaced(values: Array, count: int) -> Rows:
    """At most `count` rows of an ordered front, evenly spaced along it, with both ends."""
    nearest = np.interp(np.linspace(0, 1, count), positions(values), np.arange(len(values)))
    return np.unique(np.append(np.rint(nearest).astype(np.intp), [0, len(values) - 1]))


def hypervolume(values: Array, corner: Array) -> float:
    """The area that the points dominate, up to `corner`."""
    best = np.minimum(values[nondominated(values)], corner)
    return float(np.diff(np.append(best[:, 0], corner[0])) @ (corner[1] - best[:, 1]))


def refine(objectives: Callable[[Array], Array], points: Array, values: Array, rng: np.random.Generator) -> Array:
    """Grow the front of these evaluated points into a dense one, and return its designs in order.

    Each round breeds from designs spread along the front. Half move along the line to a neighbour,
    which fills gaps, and half take a random step at one of many scales, which pushes the front outward.
    """
    d, brood = points.shape[1], 360
    for scale in np.linspace(-1.2, -2.4, 4 + 2 * min(d, 6)):
        rows = nondominated(values)
        points, values = points[rows], values[rows]
        place = np.interp(rng.random(brood), positions(values), np.arange(len(rows)))
        parents = np.rint(place).astype(int)
        parents[:40] = np.arange(40) % 2 * (len(rows) - 1)  # the ends get extra care
        mates = np.clip(parents + rng.choice([-3, -2, -1, 1, 2, 3], brood), 0, len(rows) - 1)
        lines = points[mates] - points[parents]
        sizes = 10 ** rng.uniform(scale - 1.5, scale, (brood, 1))
        sizes[::3] = np.minimum(np.linalg.norm(lines[::3], axis=1, keepdims=True), sizes[::3])
        steps = rng.standard_normal((brood, d)) * sizes
        steps[1::3] = lines[1::3] * rng.uniform(-0.5, 1, (brood // 3, 1))
        children = np.clip(points[parents] + steps, 0, 1)
        points, values = np.vstack([points, children]), np.vstack([values, objectives(children)])
    rows = nondominated(values)
    return points[rows[evenly_spaced(values[rows], _MOST)] if len(rows) > _MOST else rows]
