"""Pareto fronts of two objectives, both minimised."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..support.checks import Array, Indices

_MOST_DESIGNS = 600  # on a refined front
_CHILDREN = 360  # in each generation; a multiple of 2 and of 3, as they are shared out in halves and thirds
_CHILDREN_OF_ENDS = 40
_PAIRS = 60  # between which a zero is sought, inside the cube and again on its faces
_TOO_CLOSE = 0.01  # two points nearer than this belong to one cloud of candidates


@dataclass(frozen=True, eq=False)
class Front:
    """A Pareto front: designs `x`, shape (k, d), and their `values`, shape (k, 2), in order of the first column."""

    x: Array
    values: Array


def nondominated(values: Array) -> Indices:
    """The rows of (n, 2) values that no other beats in both columns, in order of the first column.

    For two objectives this is as fast as moocore.
    """
    order = np.lexsort((values[:, 1], values[:, 0]))
    second = values[order, 1]
    lowest_before = np.minimum.accumulate(second)[:-1]
    return order[np.append(True, second[1:] < lowest_before)]


def positions(values: Array) -> Array:
    """How far along an ordered front each point is, from 0 to 1, with both columns scaled to their range."""
    span = np.ptp(values, axis=0)
    steps = np.diff(values, axis=0) / np.where(span > 0, span, 1)
    distance = np.append(0, np.cumsum(np.hypot(steps[:, 0], steps[:, 1])))
    return distance / (distance[-1] or 1)


def evenly_spaced(values: Array, count: int) -> Indices:
    """At most `count` rows of an ordered front, evenly spaced along it, with both ends."""
    places = np.interp(np.linspace(0, 1, count), positions(values), np.arange(len(values)))
    nearest_rows = np.rint(places).astype(np.intp)
    return np.unique(np.append(nearest_rows, [0, len(values) - 1]))


def crossings(function: Callable[[Array], Array], points: Array, values: Array) -> Array:
    """Points at which a function is about 0, found by false position between close points of opposite sign.

    `points`, shape (n, d), are on the unit cube, and `values`, shape (n,), are the function's there.
    """
    below = np.flatnonzero(values < 0)
    above = np.flatnonzero(values >= 0)
    if len(below) == 0 or len(above) == 0:
        return points[:0]

    pairs = [_closest_pairs(points, below, above)]
    on_face = ((points == 0) | (points == 1)).any(axis=1)
    if on_face[below].any() and on_face[above].any():
        pairs.append(_closest_pairs(points, below[on_face[below]], above[on_face[above]]))
    low_rows, high_rows = np.hstack(pairs)

    low = points[low_rows]
    high = points[high_rows]
    at_low = values[low_rows]
    at_high = values[high_rows]
    for _ in range(5):
        middle = low + (high - low) * (at_low / (at_low - at_high))[:, None]
        at_middle = function(middle)
        is_low = at_middle < 0
        low = np.where(is_low[:, None], middle, low)
        at_low = np.where(is_low, at_middle, at_low)
        high = np.where(is_low[:, None], high, middle)
        at_high = np.where(is_low, at_high, at_middle)
    return np.clip(middle, 0, 1)


def _closest_pairs(points: Array, below: Indices, above: Indices) -> Indices:
    """Rows from `below`, and under each the nearest from `above`: shape (2, k). Pairs within one cloud come last."""
    gaps, nearest = KDTree(points[above]).query(points[below])
    chosen = np.argsort(np.where(gaps > _TOO_CLOSE, gaps, 1 - gaps))[:_PAIRS]
    return np.array([below[chosen], above[nearest[chosen]]])


def refine(objectives: Callable[[Array], Array], points: Array, values: Array, rng: np.random.Generator) -> Array:
    """Grow the front of some evaluated points into a dense one, by breeding from it with ever smaller steps.

    Parameters
    ----------
    objectives : function from (n, d) points to (n, 2) values
    points : (n, d) array
    values : (n, 2) array

    Returns
    -------
    (k, d) array
        The front's designs, in order of the first objective.
    """
    d = points.shape[1]
    if d <= 2:
        log_steps = np.linspace(-1.2, -2.4, 6)
    else:  # the first points are farther from the front, and it takes more generations to reach it
        log_steps = np.linspace(-0.5, -2.4, 3 * min(d, 6) + 2)

    for log_step in log_steps:
        rows = nondominated(values)
        points = points[rows]
        values = values[rows]
        children = _breed(points, _choose_parents(values, rng), log_step, rng)
        points = np.vstack([points, children])
        values = np.vstack([values, objectives(children)])

    rows = nondominated(values)
    if len(rows) > _MOST_DESIGNS:
        rows = rows[evenly_spaced(values[rows], _MOST_DESIGNS)]
    return points[rows]


def _choose_parents(values: Array, rng: np.random.Generator) -> Indices:
    """A row of an ordered front for each child: evenly along it, where it has gaps, and at its two ends."""
    rows = np.arange(len(values))
    places = np.interp(rng.random(_CHILDREN), positions(values), rows)

    # Between two neighbours the front's staircase leaves a rectangle out. Half the parents go where those are large.
    sides = np.abs(np.diff(np.clip(values, -1e100, 1e100), axis=0))
    gaps = np.sqrt(sides).prod(axis=1)
    if gaps.any():
        draws = rng.random(_CHILDREN // 2) * gaps.sum()
        places[::2] = np.interp(draws, np.append(0, gaps.cumsum()), rows)

    parents = np.rint(places).astype(int)
    parents[0:_CHILDREN_OF_ENDS:2] = rows[0]
    parents[1:_CHILDREN_OF_ENDS:2] = rows[-1]
    return parents


def _breed(front: Array, parents: Indices, log_step: float, rng: np.random.Generator) -> Array:
    """A child of each parent. Random steps, of at most 10^`log_step`, push the front outward; others fill its gaps."""
    d = front.shape[1]
    third = _CHILDREN // 3
    neighbours = np.clip(parents + rng.choice([-3, -2, -1, 1, 2, 3], _CHILDREN), 0, len(front) - 1)
    to_neighbour = front[neighbours] - front[parents]
    sizes = 10 ** rng.uniform(log_step - 1.5, log_step, (_CHILDREN, 1))

    # The first of every three children takes a random step, no longer than the way to a neighbour.
    sizes[::3] = np.minimum(np.linalg.norm(to_neighbour[::3], axis=1, keepdims=True), sizes[::3])
    steps = rng.standard_normal((_CHILDREN, d)) * sizes

    # The second moves along the line to that neighbour.
    steps[1::3] = to_neighbour[1::3] * rng.uniform(-0.5, 1, (third, 1))

    # The third takes a full random step. In many variables it leaps along one instead, often as far
    # as a face of the cube, where other pieces of the front may lie.
    if d > 2:
        steps[2::3] *= 0.1
        leaps = rng.uniform(-1.5, 1.5, third)
        variables = rng.integers(d, size=third)
        steps[np.arange(2, _CHILDREN, 3), variables] = leaps
    return np.clip(front[parents] + steps, 0, 1)
