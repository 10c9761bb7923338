"""Bands: pairs of constraints that hold one outcome between a lower and an upper limit.

An equality with a tolerance, such as lift = 0.8 ± 0.005, is a narrow band. Its feasible designs form a thin sheet,
which a step of any useful length misses.
"""

from itertools import combinations

import numpy as np

from ...algorithms.knowledge import LEAST_DESIGNS
from ...problems.evaluations import Evaluations
from ...problems.outcomes import Band

NARROW = 0.05  # of the outcome's range: a random design seldom lies in such a band
_ROUNDING = 1e-10  # of the outcome's range


def find_bands(data: Evaluations) -> list[Band]:
    """The stated bands, and those that were given as two functions: their results have the same sum everywhere."""
    bands = list(data.bands)
    g = data.g[data.complete]
    if len(g) < LEAST_DESIGNS:
        return bands
    ranges = np.ptp(g, axis=0)
    rounding = _ROUNDING * ranges
    same_range = np.abs(ranges[:, None] - ranges) < rounding
    unpaired = set(range(g.shape[1]))
    for band in bands:
        unpaired -= {band.lower, band.upper}
    for first, second in combinations(sorted(unpaired), 2):
        if same_range[first, second] and {first, second} <= unpaired:
            sums = g[:, first] + g[:, second]
            if np.ptp(sums) < rounding[first]:
                bands.append(Band(first, second, -float(np.median(sums))))
                unpaired -= {first, second}
    return bands


def narrow_bands(data: Evaluations) -> list[Band]:
    """The bands that cover only a small share of their outcome's range."""
    g = data.g[data.complete]
    if len(g) == 0:
        return []
    return [band for band in find_bands(data) if band.width < NARROW * np.ptp(g[:, band.upper])]
