"""What is expected of a model before any result, which keeps it sensible when there are few.

Each is a normal density on a logarithm, and is outweighed by a few dozen results.
"""

import math
from typing import NamedTuple

import numpy as np

from ..support.checks import Array, Indices

# The sum of all θ is expected to be about this, so that two random designs are equally alike in any dimension.
TOTAL_THETA = 8.0
LEVEL_APART = 6.0  # two levels are 1 apart, and two random values 1/6 in the square
THETA_DOUBT = 2.5  # of ln θ: a length scale within a factor of 3.5, two times in three
NOISE_RATIO = 0.01  # of the process variance: a standard deviation of a tenth of the signal's
NOISE_DOUBT = 3.0  # of its logarithm, which leaves room for noise from a hundredth of the signal to all of it


class Prior(NamedTuple):
    """Over a likelihood's parameters. One with a weight of 0 is left free."""

    centre: Array
    weight: Array  # 1 / variance

    @classmethod
    def of(cls, d: int, unordered: Indices, parameters: int, fits_noise: bool) -> "Prior":
        centre, weight = np.zeros(parameters), np.zeros(parameters)
        centre[:d], weight[:d] = math.log(TOTAL_THETA / d), THETA_DOUBT**-2
        centre[unordered] -= math.log(LEVEL_APART)
        if fits_noise:
            centre[-1], weight[-1] = math.log(NOISE_RATIO), NOISE_DOUBT**-2
        return cls(centre, weight)

    def log_density(self, parameters: Array) -> Array:
        """Up to a constant. `parameters` may be the first few only, and may have several rows."""
        count = parameters.shape[-1]
        return -0.5 * np.square(parameters - self.centre[:count]) @ self.weight[:count]
