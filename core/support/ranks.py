"""Ranks of values. SciPy's `rankdata` gives the same, but loading `scipy.stats` takes as long as ten steps."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array


def ranks_of(values: ArrayLike) -> Array:
    """The rank of each of n values, from 1 to n, as shape (n,).

    Equal values share the mean of their ranks. If any value is NaN, so is every rank.
    """
    numbers = np.asarray(values, float)
    if np.isnan(numbers).any():
        return np.full(len(numbers), np.nan)
    in_order = np.sort(numbers)
    first = np.searchsorted(in_order, numbers, side="left") + 1
    last = np.searchsorted(in_order, numbers, side="right")
    return (first + last) / 2
