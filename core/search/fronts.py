"""Pareto fronts of two objectives, both minimised."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ..support.checks import Array

Rows = NDArray[np.intp]
_MOST = 600


@dataclass(frozen=True, eq=False)
class Front:
    """Designs `x`, shape (k, d), and their `values`, shape (k, 2), in order of the first column."""

    x: Array
    values: Array


def nondominated(values: Array) -> Rows:
    """The rows that no other beats in both columns, in order of the first column. moocore is no faster at this."""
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


def crossings(function: Callable[[Array], Array], points: Array, values: Array) -> Array:
    """Points at which `function` is about 0, found by false position between close points of opposite sign."""
    below, above = np.flatnonzero(values < 0), np.flatnonzero(values >= 0)
    if not (len(below) and len(above)):
        return points[:0]
    pairs = []
    on_face = ((points == 0) | (points == 1)).any(axis=1)
    for low, high in ((below, above), (below[on_face[below]], above[on_face[above]])):
        if len(low) and len(high):
            gaps, nearest = KDTree(points[high]).query(points[low])
            close = np.argsort(np.where(gaps > 0.01, gaps, 1 - gaps))[:60]  # clouds' own pairs come last
            pairs.append(np.array([low[close], high[nearest[close]]]))
    low, high = np.hstack(pairs)
    a, b, at_a, at_b = points[low], points[high], values[low], values[high]
    for _ in range(5):
        middle = a + (b - a) * (at_a / (at_a - at_b))[:, None]
        at_middle = function(middle)
        under = at_middle < 0
        a, at_a = np.where(under[:, None], middle, a), np.where(under, at_middle, at_a)
        b, at_b = np.where(under[:, None], b, middle), np.where(under, at_b, at_middle)
    return np.clip(middle, 0, 1)


def refine(objectives: Callable[[Array], Array], points: Array, values: Array, rng: np.random.Generator) -> Array:
    """Grow the front of these evaluated points into a dense one, and return its designs in order.

    Each round breeds from designs spread along the front. Some move along the line to a neighbour,
    which fills gaps, and others take a random step at one of many scales, which pushes the front outward.
    """
    d, brood = points.shape[1], 360
    for scale in np.linspace(-1.2 if d <= 2 else -0.5, -2.4, 6 if d <= 2 else 3 * min(d, 6) + 2):
        rows = nondominated(values)
        points, values = points[rows], values[rows]
        place = np.interp(rng.random(brood), positions(values), np.arange(len(rows)))
        notches = np.sqrt(np.abs(np.diff(np.clip(values, -1e100, 1e100), axis=0))).prod(axis=1)
        if notches.any():  # half go where the front's staircase leaves the most area out
            place[::2] = np.interp(
                rng.random(brood // 2) * notches.sum(), np.append(0, notches.cumsum()), range(len(rows))
            )
        parents = np.rint(place).astype(int)
        parents[:40] = np.arange(40) % 2 * (len(rows) - 1)  # the ends get extra care
        mates = np.clip(parents + rng.choice([-3, -2, -1, 1, 2, 3], brood), 0, len(rows) - 1)
        lines = points[mates] - points[parents]
        sizes = 10 ** rng.uniform(scale - 1.5, scale, (brood, 1))
        sizes[::3] = np.minimum(np.linalg.norm(lines[::3], axis=1, keepdims=True), sizes[::3])
        steps = rng.standard_normal((brood, d)) * sizes
        steps[1::3] = lines[1::3] * rng.uniform(-0.5, 1, (brood // 3, 1))
        if d > 2:  # some leap along one variable, often to a face, where other pieces of the front may lie
            steps[2::3] *= 0.1
            steps[np.arange(2, brood, 3), rng.integers(d, size=brood // 3)] = rng.uniform(-1.5, 1.5, brood // 3)
        children = np.clip(points[parents] + steps, 0, 1)
        points, values = np.vstack([points, children]), np.vstack([values, objectives(children)])
    rows = nondominated(values)
    return points[rows[evenly_spaced(values[rows], _MOST)] if len(rows) > _MOST else rows]
