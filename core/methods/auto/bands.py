"""Bands: pairs of constraints that hold one outcome between a lower and an upper limit.

An equality with a tolerance, such as lift = 0.8 ± 0.005, is a narrow band. Its feasible designs form a thin sheet,
which a step of any useful length misses.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...problems.evaluations import Evaluations

NARROW = 0.05  # of the outcome's range: a random design seldom lies in such a band
_ROUNDING = 1e-12  # of the outcome's size


class Band(NamedTuple):
    """Two columns of the constraints g <= 0, whose sum is the same for every design: minus the band's `width`."""

    first: int
    second: int
    width: float
    is_narrow: bool


def find_bands(data: Evaluations) -> list[Band]:
    """The bands among the constraints. They are read from the results, so it does not matter how they were stated."""
    g = data.g[data.complete]
    if len(g) < 3:
        return []
    ranges = np.ptp(g, axis=0)
    rounding = _ROUNDING * np.abs(g).max(axis=0)
    same_range = np.abs(ranges[:, None] - ranges) <= rounding
    unpaired = set(np.flatnonzero(ranges > rounding).tolist())
    bands = []
    for first, second in combinations(sorted(unpaired), 2):
        if not (same_range[first, second] and {first, second} <= unpaired):
            continue
        sums = g[:, first] + g[:, second]
        if np.ptp(sums) <= rounding[first]:
            width = -float(np.median(sums))
            bands.append(Band(first, second, width, bool(width < NARROW * ranges[first])))
            unpaired -= {first, second}
    return bands


def narrow_bands(data: Evaluations) -> list[Band]:
    return [band for band in find_bands(data) if band.is_narrow]
