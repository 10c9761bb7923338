"""How likely a design is to satisfy g <= 0, or to lie in a band, given the constraint's normal prediction."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from ..support.checks import Array, one_of
from .improvement import standardised

RULES = ("schonlau", "socu")

_NARROW = 1e-3  # the change in ln φ across a band, below which the midpoint rule is exact to rounding
_LEAST_SIGMA = 1e-300
_FARTHEST = 1e150  # σ; the square of this is still a finite number


def log_feasibility(mean: ArrayLike, sigma: ArrayLike, rule: str = "schonlau") -> Array:
    """ln Φ(-m/s) by Schonlau's rule, or ln min(2 Φ(-m/s), 1) by SOCU's, element by element.

    Sum over the constraints for the total.
    """
    # z = m / s is found as for an improvement of m over 0, so that a certain g = 0 counts as feasible.
    _, _, z = standardised(0.0, sigma, mean)
    log_probability = log_ndtr(-z)
    if one_of(rule, RULES, "feasibility rule") == "schonlau":
        return log_probability
    return np.minimum(log_probability + math.log(2), 0.0)


def log_band_probability(mean: ArrayLike, sigma: ArrayLike, low: float, high: float) -> Array:
    """ln P(low <= Y <= high) = ln[Φ((high - m)/s) - Φ((low - m)/s)] for Y ~ N(m, s²), element by element.

    The plain difference is 0 from about 8 σ away, and for a band that is far narrower than σ. This keeps its digits.
    """
    mean = np.asarray(mean, float)
    sigma = np.maximum(np.asarray(sigma, float), _LEAST_SIGMA)
    with np.errstate(all="ignore"):
        # By symmetry the band can be put below the mean, where ln Φ is accurate. `near` is its nearer end, in σ.
        near = np.clip(np.minimum(high - mean, mean - low) / sigma, -_FARTHEST, _FARTHEST)
        width = np.minimum((high - low) / sigma, 2 * _FARTHEST)
        middle = near - width / 2

        # For a wide band, Φ(near) - Φ(far) = Φ(near) (1 - Φ(far) / Φ(near)).
        # ln Φ is steeper than -z everywhere. That bound holds the ratio below 1 where rounding would not.
        log_ratio = np.minimum(log_ndtr(near - width) - log_ndtr(near), width * middle)
        wide = log_ndtr(near) + np.log(-np.expm1(log_ratio))

        # For a narrow one, the midpoint rule with its first correction: φ(middle) w (1 + (middle² - 1) w² / 24).
        log_density = -0.5 * middle**2 - 0.5 * math.log(2 * math.pi)
        narrow = log_density + np.log(width) + np.log1p(((width * middle) ** 2 - width**2) / 24)

        is_narrow = width * np.maximum(np.abs(middle), 1) < _NARROW
        return np.where(is_narrow, narrow, wide)
