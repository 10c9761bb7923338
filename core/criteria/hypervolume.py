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
    of_box: Indices


def undominated_boxes(front: Array, corner: Array) -> tuple[Array, Array]:
    """The lower and upper corners of disjoint boxes, which fill what `front` leaves open below `corner`.

    A sweep goes up the last objective. Each point closes the part of every open box that it dominates.
    """
    k, front = len(corner), front[(front < corner).all(axis=1)]
    low, high, closed = np.full((1, k), -np.inf), np.array([corner], dtype=float), []
    for point in front[np.lexsort(front.T)]:
        hit = (point[:-1] < high[:, :-1]).all(axis=1)
        cut_low, cut_high, still_open = low[hit], high[hit], [(low[~hit], high[~hit])]
        for j in range(k - 1):
            sticks_out = cut_low[:, j] < point[j]
            below = cut_high[sticks_out]
            below[:, j] = point[j]
            still_open.append((cut_low[sticks_out], below))
            cut_low[:, j] = np.maximum(cut_low[:, j], point[j])
        cut_high[:, -1] = point[-1]
        closed.append((cut_low, cut_high))
        low, high = (np.vstack(part) for part in zip(*still_open, strict=True))
    lows, highs = zip(*closed, (low, high), strict=True)
    return np.vstack(lows), np.vstack(highs)


def sides_of(front: Array, corner: Array) -> list[Side]:
    sides = []
    for low, high in zip(*(bounds.T for bounds in undominated_boxes(front, corner)), strict=True):
        levels = np.unique(np.concatenate([[-np.inf], low, high]))
        spans, of_box = np.unique(np.searchsorted(levels, [low, high]), axis=1, return_inverse=True)
        sides.append(Side(levels[1:], spans, of_box.reshape(-1)))
    return sides


def log_gain_over(sides: list[Side], means: Array, sigmas: Array) -> Array:
    """ln EHVI, from means and standard deviations of shape (objectives, points)."""
    size = max(_CHUNK // len(sides[0].of_box), 1)
    if means.shape[1] > size:
        parts = [slice(i, i + size) for i in range(0, means.shape[1], size)]
        return np.concatenate([log_gain_over(sides, means[:, part], sigmas[:, part]) for part in parts])
    with np.errstate(divide="ignore", invalid="ignore"):
        boxes = sum(_log_lengths(*one)[one[0].of_box] for one in zip(sides, means, sigmas, strict=True))
        largest = np.max(boxes, axis=0)
        shares = np.exp(np.fmax(boxes - largest, -700.0))
        return largest + np.log(shares.sum(axis=0))


def _log_lengths(side: Side, mean: Array, sigma: Array) -> Array:
    """ln of the length that each point is expected to dominate of each span."""
    reach = np.full((len(side.levels) + 1, len(mean)), -np.inf)
    reach[1:] = log_expected_improvement(mean, sigma, side.levels[:, None])
    lower, upper = reach[side.spans]
    return upper + np.log(-np.expm1(np.fmin(lower - upper, 0.0)))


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
    means, points, limit = floats(mean, "mean"), floats(front, "front"), floats(corner, "corner")
    sigmas = floats(sigma, "sigma")
    points = points if points.size else np.empty((0, limit.size))
    if not (means.shape[1:] == points.shape[1:] == limit.shape == (limit.size,) and sigmas.shape in ((), means.shape)):
        raise ValueError("mean, sigma and front need one column for each number in corner.")
    if not (np.isfinite(points).all() and np.isfinite(limit).all()):
        raise ValueError("front and corner must be finite.")
    return log_gain_over(sides_of(points, limit), means.T, np.broadcast_to(sigmas, means.shape).T)
