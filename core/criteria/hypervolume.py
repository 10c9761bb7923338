"""Expected hypervolume improvement (Emmerich et al. 2011), in log space. Every objective is minimised.

What a new point y adds is the part of the undominated region that it dominates. With that region cut into
boxes [l, u], each box gives Π_j ((u_j - y_j)⁺ - (l_j - y_j)⁺), and the mean of (t - Y)⁺ is EI with f_min = t.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..support.checks import Array, Indices, floats
from .improvement import log_expected_improvement

_CHUNK = 200_000  # pairs of a point and a box that are worked on at a time


class Side(NamedTuple):
    """The boxes' extent along one objective. Many share theirs, so each is worked out once."""

    levels: Array  # every finite bound
    spans: Indices  # each different (lower, upper), as places in (-inf, *levels)
    of_box: Indices  # which of those spans each box has


def undominated_boxes(front: Array, corner: Array) -> tuple[Array, Array]:
    """The lower and upper corners of disjoint boxes, which fill what `front` leaves open below `corner`.

    A sweep goes up the last objective. Each point closes the part of every open box that it dominates.
    """
    k = len(corner)
    front = front[(front < corner).all(axis=1)]
    if k == 2:
        return _under_staircase(front, corner)
    low = np.full((1, k), -np.inf)  # the boxes that are still open: at first, one for everything
    high = np.array([corner], dtype=float)
    closed_lows = []
    closed_highs = []
    for point in front[np.lexsort(front.T)]:
        hit = (point[:-1] < high[:, :-1]).all(axis=1)
        cut_low = low[hit]
        cut_high = high[hit]
        open_lows = [low[~hit]]
        open_highs = [high[~hit]]
        for j in range(k - 1):  # what lies below the point in objective j is cut off, and stays open
            sticks_out = cut_low[:, j] < point[j]
            below = cut_high[sticks_out]
            below[:, j] = point[j]
            open_lows.append(cut_low[sticks_out])
            open_highs.append(below)
            cut_low[:, j] = np.maximum(cut_low[:, j], point[j])
        cut_high[:, -1] = point[-1]
        closed_lows.append(cut_low)
        closed_highs.append(cut_high)
        low = np.vstack(open_lows)
        high = np.vstack(open_highs)
    return np.vstack([*closed_lows, low]), np.vstack([*closed_highs, high])


def _under_staircase(front: Array, corner: Array) -> tuple[Array, Array]:
    """The same sweep for two objectives, all at once: a box under each stair of the front, and one beside them all."""
    first, second = front[np.lexsort(front.T)].T
    least_before = np.minimum.accumulate(np.append(corner[0], first))[:-1]
    is_stair = first < least_before
    left = np.append(first[is_stair], -np.inf)
    right = np.append(corner[0], first[is_stair])
    top = np.append(second[is_stair], corner[1])
    return np.column_stack([left, np.full(len(left), -np.inf)]), np.column_stack([right, top])


def sides_of(front: Array, corner: Array) -> list[Side]:
    """The boxes that `front`, shape (p, k), leaves open below `corner`, as one Side for each objective."""
    lows, highs = undominated_boxes(front, corner)
    sides = []
    for low, high in zip(lows.T, highs.T, strict=True):
        levels = np.unique(np.concatenate([[-np.inf], low, high]))
        places = np.searchsorted(levels, [low, high])
        spans, of_box = np.unique(places, axis=1, return_inverse=True)
        sides.append(Side(levels[1:], spans, of_box.reshape(-1)))
    return sides


def log_gain_over(sides: list[Side], means: Array, sigmas: Array) -> Array:
    """ln EHVI, shape (points,), from means and standard deviations of shape (objectives, points)."""
    count = means.shape[1]
    size = max(_CHUNK // len(sides[0].of_box), 1)
    if count > size:
        parts = [slice(start, start + size) for start in range(0, count, size)]
        return np.concatenate([log_gain_over(sides, means[:, part], sigmas[:, part]) for part in parts])

    log_volumes = np.zeros((len(sides[0].of_box), count))
    with np.errstate(divide="ignore", invalid="ignore"):
        for side, mean, sigma in zip(sides, means, sigmas, strict=True):
            log_volumes += _log_lengths(side, mean, sigma)[side.of_box]
        # The sum over the boxes, without leaving log space. The floor avoids exp's slow underflow.
        largest = log_volumes.max(axis=0)
        shares = np.exp(np.fmax(log_volumes - largest, -700.0))
        return largest + np.log(shares.sum(axis=0))


def _log_lengths(side: Side, mean: Array, sigma: Array) -> Array:
    """ln of the length that each point is expected to dominate of each span: ln(EI at its top - EI at its bottom)."""
    log_ei = np.full((len(side.levels) + 1, len(mean)), -np.inf)
    log_ei[1:] = log_expected_improvement(mean, sigma, side.levels[:, None])
    bottom, top = log_ei[side.spans]
    return top + np.log(-np.expm1(np.fmin(bottom - top, 0.0)))


def log_expected_hypervolume_improvement(
    mean: ArrayLike, sigma: ArrayLike, front: ArrayLike, corner: ArrayLike
) -> Array:
    """ln EHVI of independent normal predictions, exactly, and finite far into the tails.

    Parameters
    ----------
    mean, sigma : (n, k) arrays
    front : (p, k) array
        The results so far; dominated ones do no harm.
    corner : (k,) array
        The reference point, beyond which nothing counts.

    Examples
    --------
    >>> round(float(np.exp(log_expected_hypervolume_improvement([[1, 1]], 0, [[0, 2], [2, 0]], [3, 3])[0])), 6)
    1.0
    """
    means = floats(mean, "mean")
    sigmas = floats(sigma, "sigma")
    points = floats(front, "front")
    limit = floats(corner, "corner")
    if points.size == 0:
        points = np.empty((0, limit.size))
    columns_agree = means.shape[1:] == points.shape[1:] == limit.shape == (limit.size,)
    if not columns_agree or sigmas.shape not in ((), means.shape):
        raise ValueError("mean, sigma and front need one column for each number in corner.")
    if not (np.isfinite(points).all() and np.isfinite(limit).all()):
        raise ValueError("front and corner must be finite.")
    return log_gain_over(sides_of(points, limit), means.T, np.broadcast_to(sigmas, means.shape).T)
