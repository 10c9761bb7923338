"""Improvement over f_min of a normal prediction with mean m and standard deviation s.

Every function broadcasts its arguments and takes s = 0. Below, z = (f_min - m) / s.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, log_ndtr

from ..support.checks import Array, floats, integer

_LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
_HUGE_Z = 1e150  # its square is still finite
_LARGEST_EXPONENT = 600  # sums of such powers of e are still finite


def standardised(mean: ArrayLike, sigma: ArrayLike, f_min: ArrayLike) -> tuple[Array, Array, Array]:
    """The gain f_min - m, s, and z. Where s = 0, z is huge and positive only if there is a gain."""
    gain = floats(f_min, "f_min") - floats(mean, "mean")
    s = floats(sigma, "sigma")
    if gain.shape != s.shape:
        gain, s = np.broadcast_arrays(gain, s)
    if s.size and s.min() > 1e-100 and np.abs(gain).max() < 1e50:  # the usual case needs no care
        return gain, s, gain / s
    if (s < 0).any():
        raise ValueError("sigma must not be negative.")
    with np.errstate(all="ignore"):
        z = np.where((s == 0) & (gain == 0), -np.inf, gain / np.abs(s))
    return gain, s, np.clip(z, -_HUGE_Z, _HUGE_Z)


def _log_density(z: Array) -> Array:
    return -0.5 * z * z - _LOG_ROOT_2PI


def _log_unit_improvement(z: Array) -> Array:
    """ln(φ(z) + z Φ(z)) for any z (Ament et al. 2023)."""
    # For z >= 0 it is z more than at -z, so only the lower tail is needed. There the two terms cancel,
    # so φ is taken out. Below -100 what is left cancels too, and its series in 1/z² takes over.
    t = np.abs(z)
    rest = 1 - t * math.sqrt(math.pi / 2) * erfcx(t * math.sqrt(0.5))
    if t.size and t.max() >= 100:
        inverse = np.maximum(t, 100.0) ** -2
        rest = np.where(t < 100, rest, inverse * (1 - inverse * (3 - inverse * (15 - 105 * inverse))))
    tail = _log_density(t) + np.log(rest)
    return np.where(z > 0, np.log(t + np.exp(np.maximum(tail, -200))), tail)


def log_expected_improvement(mean: ArrayLike, sigma: ArrayLike, f_min: ArrayLike) -> Array:
    """ln EI, accurate far below z = -38, where EI itself underflows.

    Examples
    --------
    >>> round(float(log_expected_improvement(100.0, 1.0, 0.0)), 3)
    -5010.13
    """
    gain, s, z = standardised(mean, sigma, f_min)
    if z.size and np.abs(z).max() < _HUGE_Z:
        return np.log(s) + _log_unit_improvement(z)
    with np.errstate(divide="ignore"):
        certain = np.log(np.maximum(gain, 0))
        uncertain = np.log(s) + _log_unit_improvement(z)
    return np.where(np.abs(z) >= _HUGE_Z, certain, uncertain)[()]


def expected_improvement(mean: ArrayLike, sigma: ArrayLike, f_min: ArrayLike) -> Array:
    """EI = (f_min - m) Φ(z) + s φ(z), which is max(f_min - m, 0) at s = 0.

    Examples
    --------
    >>> round(float(expected_improvement(0.0, 1.0, 0.0)), 4)
    0.3989
    """
    gain, s, z = standardised(mean, sigma, f_min)
    return np.where(z > 40, gain, s * np.exp(_log_unit_improvement(np.minimum(z, 40))))[()]


def improvement_terms(
    mean: ArrayLike, sigma: ArrayLike, f_min: ArrayLike, *, log_unit: float = 0.0
) -> tuple[Array, Array]:
    """EI's terms, T1 = (f_min - m) Φ(z) and T2 = s φ(z), in units of exp(`log_unit`).

    With the largest EI as the unit, the terms stay in range however small they really are.
    """
    gain, s, z = standardised(mean, sigma, f_min)
    unit = floats(log_unit, "log_unit")
    with np.errstate(divide="ignore"):
        log_first = np.log(np.abs(gain)) + log_ndtr(z)
        log_second = np.log(s) + _log_density(z)
    first = np.sign(gain) * np.exp(np.minimum(log_first - unit, _LARGEST_EXPONENT))
    second = np.exp(np.minimum(log_second - unit, _LARGEST_EXPONENT))
    return first, second


def log_probability_of_improvement(mean: ArrayLike, sigma: ArrayLike, f_min: ArrayLike) -> Array:
    """ln Φ(z). Lower f_min by ε for Kushner's criterion."""
    _, _, z = standardised(mean, sigma, f_min)
    return log_ndtr(z)


def weighted_improvement(mean: ArrayLike, sigma: ArrayLike, f_min: ArrayLike, w: float) -> Array:
    """w T1 + (1 - w) T2 (Sóbester et al. 2005): a larger `w` exploits more, and w = 0.5 gives half of EI."""
    first, second = improvement_terms(mean, sigma, f_min)
    weight = floats(w, "w")
    return weight * first + (1 - weight) * second


def log_generalised_improvement(mean: ArrayLike, sigma: ArrayLike, f_min: ArrayLike, g: int) -> Array:
    """ln E[max(f_min - Y, 0)^g], for whole g from 0 (the probability of improvement) to 10.

    The moments of the standardised improvement obey I_k = z I_(k-1) + (k - 1) I_(k-2). Their ratios
    are run upward for z >= -2, and downward below that, where going upward would cancel.
    """
    if integer(g, "g", 0, 10) == 0:
        return log_probability_of_improvement(mean, sigma, f_min)
    total = log_expected_improvement(mean, sigma, f_min)
    if g == 1:
        return total
    gain, s, z = standardised(mean, sigma, f_min)

    high = np.maximum(z, -2.0)
    upward = np.zeros_like(z)
    ratio = np.exp(_log_unit_improvement(high) - log_ndtr(high))
    for k in range(2, g + 1):
        ratio = high + (k - 1) / ratio
        upward += np.log(ratio)

    low = np.minimum(z, -2.0)
    downward = np.zeros_like(z)
    ratio = np.zeros_like(z)  # any start will do, as a hundred steps forget it
    for k in range(g + 100, 1, -1):
        ratio = k / (ratio - low)
        if k <= g:
            downward += np.log(ratio)

    with np.errstate(divide="ignore"):
        uncertain = total + (g - 1) * np.log(s) + np.where(z < -2, downward, upward)
        return np.where(np.abs(z) >= _HUGE_Z, g * np.log(np.maximum(gain, 0)), uncertain)[()]
