"""Kernels: the correlation R of two points as a function of their weighted distance h = Σ θ_k |Δ_k|^p_k.

Δ_k is the points' difference in variable k, and p_k is 2 unless the kernel fits it. The formulas are those of
Rasmussen and Williams (2006), section 4.2. They work in place where they can, because on a plot's grid new arrays
cost more than the arithmetic.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..support.checks import Array, Indices
from ..support.progress import checkpoint

SAME_LEVEL = 1e-6  # two values of an unordered variable that are closer than this are the same level
_LEAST_H = 1e-60  # some derivatives by h are infinite at 0, where they are always multiplied by a Δ of 0
_FAR = 200.0  # exp(-200) is as good as 0, and keeps products clear of slow denormal numbers


@dataclass(frozen=True)
class Kernel:
    """One shape of correlation.

    Attributes
    ----------
    correlation : callable
        From h to R. It may overwrite h.
    slope : callable
        From h and R to dR/dh.
    orders : callable
        From h to R and its first three derivatives by h, which a model of stated derivatives needs.
    fits_power : bool
        Whether the exponents p_k are fitted too.
    """

    correlation: Callable[[Array], Array]
    slope: Callable[[Array, Array], Array]
    orders: Callable[[Array], list[Array]]
    fits_power: bool = False


def _exponential(h: Array) -> Array:
    """R = exp(-h)."""
    if h.max(initial=0.0) > _FAR:  # looking is several times faster than capping
        np.minimum(h, _FAR, out=h)
    return np.exp(np.negative(h, out=h), out=h)


def _exponential_slope(h: Array, correlation: Array) -> Array:
    return -correlation


def _exponential_orders(h: Array) -> list[Array]:
    correlation = _exponential(h.copy())
    return [correlation, -correlation, correlation, -correlation]


def _matern52(h: Array) -> Array:
    """R = (1 + r + r²/3) exp(-r), with r² = 5h."""
    r = 5 * h
    np.sqrt(r, out=r)
    h *= 5 / 3
    h += 1 + r
    h *= _exponential(r)
    return h


def _matern52_slope(h: Array, correlation: Array) -> Array:
    one_plus_r = 1 + np.sqrt(5 * h)
    return (-5 / 6) * correlation * one_plus_r / (one_plus_r + (5 / 3) * h)


def _matern52_orders(h: Array) -> list[Array]:
    r = np.sqrt(5 * np.maximum(h, _LEAST_H))
    decay = _exponential(r.copy())
    return [(1 + r + r * r / 3) * decay, (-5 / 6) * (1 + r) * decay, (25 / 12) * decay, (-125 / 24) * decay / r]


def _matern32(h: Array) -> Array:
    """R = (1 + r) exp(-r), with r² = 3h."""
    r = np.sqrt(3 * h)
    return (1 + r) * _exponential(r)


def _matern32_slope(h: Array, correlation: Array) -> Array:
    return -1.5 * correlation / (1 + np.sqrt(3 * h))


def _matern32_orders(h: Array) -> list[Array]:
    r = np.sqrt(3 * np.maximum(h, _LEAST_H))
    decay = _exponential(r.copy())
    return [(1 + r) * decay, -1.5 * decay, (9 / 4) * decay / r, (-27 / 8) * (1 + r) * decay / r**3]


KERNELS = {
    "gaussian": Kernel(_exponential, _exponential_slope, _exponential_orders),
    "matern52": Kernel(_matern52, _matern52_slope, _matern52_orders),
    "matern32": Kernel(_matern32, _matern32_slope, _matern32_orders),
    "power-exponential": Kernel(_exponential, _exponential_slope, _exponential_orders, fits_power=True),
}


def distance(a: Array, b: Array, theta: Array, power: Array | None = None, unordered: Iterable[int] = ()) -> Array:
    """The weighted distance h between every row of `a` and every row of `b`.

    It is summed from differences: expanding the square would cancel the digits that tell close designs apart.

    Parameters
    ----------
    a, b : (k, d) and (l, d) arrays
    theta : (d,) array
    power : (d,) array, optional
        The exponents p. By default all are 2.
    unordered : column numbers
        In these, Δ is 0 for the same level and 1 for any other.

    Returns
    -------
    (k, l) array
    """
    checkpoint()
    unordered = list(unordered)
    if unordered:
        ordered_theta = np.array(theta)
        ordered_theta[unordered] = 0
        between_levels = sum(theta[k] * (np.abs(a[:, k, None] - b[:, k]) > SAME_LEVEL) for k in unordered)
        return distance(a, b, ordered_theta, power) + between_levels
    if power is None:
        stretch = np.sqrt(theta)
        return cdist(a * stretch, b * stretch, "sqeuclidean")
    h = np.zeros((len(a), len(b)))
    for k in range(a.shape[1]):
        h += theta[k] * np.abs(a[:, k, None] - b[:, k]) ** power[k]
    return h


def squared_differences(a: Array, b: Array, unordered: Indices) -> Array:
    """Δ_k² for every variable and every pair of a row of `a` and a row of `b`: shape (d, len(a) * len(b)).

    With these at hand, h is `theta @ squares` for any number of θ.
    """
    squares = np.square(a.T[:, :, None] - b.T[:, None, :]).reshape(a.shape[1], -1)
    if len(unordered):
        squares[unordered] = squares[unordered] > SAME_LEVEL**2
    return squares
