"""Observations gathered by design. Replicates enter a model as their mean, so they cost no more than one result."""

from typing import NamedTuple

import numpy as np

from ..support import limits
from ..support.checks import Array, Indices

_SLANT = np.random.default_rng(0).uniform(1, 2, limits.VARIABLES)  # a direction along which no two designs line up
_SAME_PLACE = 1e-9
_SAME_VALUE = 1e-6  # of the response's standard deviation
EXACT = 1e-12  # the share of the noise variance that an exact value has


class Sites(NamedTuple):
    """The different designs on the unit cube, in the order of their first evaluation."""

    unit: Array
    y: Array  # the weighted mean at each
    shares: Array  # that mean's noise variance, as a multiple of the usual one
    of_row: Indices
    scatter: float = 0.0  # the weighted squares of replicates round their means
    spare: int = 0  # their degrees of freedom; 0 unless some replicates differ

    def only(self, rows: Indices) -> "Sites":
        return self._replace(unit=self.unit[rows], y=self.y[rows], shares=self.shares[rows])


def gather(unit: Array, y: Array, shares: Array | None = None) -> Sites:
    """`y` is standardised. `shares` are its noise variances as multiples of the usual one."""
    shares, of_row = np.ones(len(y)) if shares is None else np.maximum(shares, EXACT), site_numbers(unit)
    if of_row[-1] == len(y) - 1:
        return Sites(unit, y, shares, of_row)
    weights = np.bincount(of_row, 1 / shares)
    means = np.bincount(of_row, y / shares) / weights
    sites = Sites(unit[np.unique(of_row, return_index=True)[1]], means, 1 / weights, of_row)
    offsets = y - means[of_row]
    if np.abs(offsets).max() <= _SAME_VALUE / 2:  # equal values may be rounded or copied: they say nothing of noise
        return sites
    return sites._replace(scatter=float(offsets @ (offsets / shares)), spare=len(y) - len(means))


def site_numbers(unit: Array) -> Indices:
    """For each design, which of the different ones it is."""
    shadow = unit @ _SLANT[: unit.shape[1]]
    order = np.argsort(shadow, kind="stable")
    if len(unit) < 2 or np.diff(shadow[order]).min() > 100 * _SAME_PLACE:
        return np.arange(len(unit))
    starts = np.append(True, np.abs(np.diff(unit[order], axis=0)).max(axis=1) > _SAME_PLACE)
    first_rows = np.empty(len(unit), np.intp)
    first_rows[order] = np.minimum.reduceat(order, np.flatnonzero(starts))[np.cumsum(starts) - 1]
    return np.unique(first_rows, return_inverse=True)[1]
