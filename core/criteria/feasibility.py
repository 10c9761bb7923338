"""How likely a design is to satisfy g <= 0, given the constraint's normal prediction."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from ..support.checks import Array, one_of
from .improvement import standardised

RULES = ("schonlau", "socu")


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
