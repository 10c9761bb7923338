"""Correlation as a function of the weighted distance h = Σ θ_k |Δ_k|^p_k."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..support.checks import Array

SAME_LEVEL = 1e-6
_FAR = 200.0  # exp(-200) is as good as 0, and keeps products clear of slow denormal numbers


@dataclass(frozen=True)
class Kernel:
    correlation: Callable[[Array], Array]  # R(h); may overwrite h
    slope: Callable[[Array, Array], Array]  # dR/dh, given h and R
    fits_power: bool = False


def _exponential(h: Array) -> Array:
    if h.max(initial=0.0) > _FAR:  # on a grid, looking is several times faster than capping
        np.minimum(h, _FAR, out=h)
    return np.exp(np.negative(h, out=h), out=h)


def _exponential_slope(h: Array, correlation: Array) -> Array:
    return -correlation


def _matern52(h: Array) -> Array:
    """(1 + r + r²/3) exp(-r) with r² = 5h, in place, as new arrays would cost more than the arithmetic."""
    r = 5 * h
    np.sqrt(r, out=r)
    h *= 5 / 3
    h += 1 + r
    h *= _exponential(r)
    return h


def _matern52_slope(h: Array, correlation: Array) -> Array:
    linear = 1 + np.sqrt(5 * h)
    return (-5 / 6) * correlation * linear / (linear + (5 / 3) * h)


def _matern32(h: Array) -> Array:
    r = np.sqrt(3 * h)
    return (1 + r) * _exponential(r)


def _matern32_slope(h: Array, correlation: Array) -> Array:
    return -1.5 * correlation / (1 + np.sqrt(3 * h))


KERNELS = {
    "gaussian": Kernel(_exponential, _exponential_slope),
    "matern52": Kernel(_matern52, _matern52_slope),
    "matern32": Kernel(_matern32, _matern32_slope),
    "power-exponential": Kernel(_exponential, _exponential_slope, fits_power=True),
}


def distance(a: Array, b: Array, theta: Array, power: Array | None = None, unordered: Iterable[int] = ()) -> Array:
    """h between every row of `a` and every row of `b`.

    It is summed from differences: expanding the square would cancel the digits that tell close designs apart.
    In the `unordered` columns, Δ is 0 for the same level and 1 for any other.
    """
    if levels := list(unordered):
        others = np.array(theta)
        others[levels] = 0
        return distance(a, b, others, power) + sum(
            theta[k] * (np.abs(a[:, k, None] - b[:, k]) > SAME_LEVEL) for k in levels
        )
    if power is None:
        reach = np.sqrt(theta)
        return cdist(a * reach, b * reach, "sqeuclidean")
    h = np.zeros((len(a), len(b)))
    for k in range(a.shape[1]):
        h += theta[k] * np.abs(a[:, k, None] - b[:, k]) ** power[k]
    return h
