"""What is expected of a model's hyperparameters before any result, which keeps a fit to few results sensible.

Each prior is a normal density on a logarithm, and is outweighed by a few dozen results.
"""

import math
from typing import NamedTuple

import numpy as np

from ..support.checks import Array, Indices

TOTAL_THETA = 8.0  # the expected sum of all θ, so that two random designs are equally alike in any dimension
LEVEL_APART = 6.0  # Δ² is 1 between two levels, but on average 1/6 between two random values of a range
THETA_DOUBT = 2.5  # the standard deviation of ln θ: a length scale is within a factor of 3.5, two times in three
NOISE_RATIO = 0.01  # the expected λ: noise with a tenth of the signal's standard deviation
NOISE_DOUBT = 3.0  # the standard deviation of ln λ: room for noise from a hundredth of the signal to all of it


class Prior(NamedTuple):
    """Independent normal densities over the parameters of a `Likelihood`.

    Attributes
    ----------
    centre : (parameters,) array
    precision : (parameters,) array
        1 / variance. A parameter with a precision of 0 is left free.
    """

    centre: Array
    precision: Array

    @classmethod
    def of(cls, d: int, unordered: Indices, parameters: int, fits_noise: bool) -> "Prior":
        """The prior over so many `parameters`. The first `d` are ln θ, and with `fits_noise` the last is ln λ."""
        centre = np.zeros(parameters)
        precision = np.zeros(parameters)
        centre[:d] = math.log(TOTAL_THETA / d)
        centre[unordered] -= math.log(LEVEL_APART)
        precision[:d] = THETA_DOUBT**-2
        if fits_noise:
            centre[-1] = math.log(NOISE_RATIO)
            precision[-1] = NOISE_DOUBT**-2
        return cls(centre, precision)

    def log_density(self, parameters: Array) -> Array:
        """The log density, up to a constant, of one parameter vector or of each row of several.

        A vector may hold only the first few parameters, such as ln θ alone.
        """
        count = parameters.shape[-1]
        return -0.5 * np.square(parameters - self.centre[:count]) @ self.precision[:count]
