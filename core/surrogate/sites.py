"""Results gathered by design.

A *site* is a design that has been evaluated once or more. Its replicates enter a model as their mean, with a smaller
noise variance, so they cost no more than one result (Binois, Gramacy and Ludkovski 2018).
"""

from typing import NamedTuple

import numpy as np

from ..support import limits
from ..support.checks import Array, Indices

_SLANT = np.random.default_rng(0).uniform(1, 2, limits.VARIABLES)  # a direction along which no two designs line up
_SAME_PLACE = 1e-9  # on the unit cube
_SAME_VALUE = 1e-6  # of the response's standard deviation
_LEAST_SHARE = 1e-12  # an exact result has this share of the usual noise variance, so that its weight is finite


class Sites(NamedTuple):
    """The n different designs, in the order of their first evaluation.

    Attributes
    ----------
    unit : (n, d) array
        The designs, on the unit cube.
    y : (n,) array
        The weighted mean of the standardised results at each.
    shares : (n,) array
        That mean's noise variance, as a multiple of the usual noise variance of one result.
    of_row : (results,) array
        For each result, the number of its site.
    scatter : float
        The weighted sum of squares of the replicates round their means.
    spare : int
        The degrees of freedom of `scatter`. It is 0 unless some replicates differ.
    """

    unit: Array
    y: Array
    shares: Array
    of_row: Indices
    scatter: float = 0.0
    spare: int = 0

    def only(self, rows: Indices) -> "Sites":
        """These sites alone, with all that is known of the scatter."""
        return self._replace(unit=self.unit[rows], y=self.y[rows], shares=self.shares[rows])


def gather(unit: Array, y: Array, shares: Array | None = None) -> Sites:
    """Merge the replicates among some results.

    Parameters
    ----------
    unit : (results, d) array
        The designs, on the unit cube.
    y : (results,) array
        Their standardised results.
    shares : (results,) array, optional
        Each result's noise variance as a multiple of the usual one. By default all are 1.
    """
    shares = np.ones(len(y)) if shares is None else np.maximum(shares, _LEAST_SHARE)
    of_row = site_numbers(unit)
    if of_row[-1] == len(y) - 1:  # every result has a site of its own
        return Sites(unit, y, shares, of_row)

    weights = np.bincount(of_row, 1 / shares)
    means = np.bincount(of_row, y / shares) / weights
    _, first_rows = np.unique(of_row, return_index=True)
    sites = Sites(unit[first_rows], means, 1 / weights, of_row)
    offsets = y - means[of_row]
    if np.abs(offsets).max() <= _SAME_VALUE / 2:  # equal values may be rounded or copied: they say nothing of noise
        return sites
    return sites._replace(scatter=float(offsets @ (offsets / shares)), spare=len(y) - len(means))


def site_numbers(unit: Array) -> Indices:
    """Number the different ones among (n, d) points from 0, in order of first appearance: shape (n,)."""
    n, d = unit.shape
    # Sorting by the position along one slanted line brings equal points together.
    position = unit @ _SLANT[:d]
    order = np.argsort(position, kind="stable")
    if n < 2 or np.diff(position[order]).min() > 100 * _SAME_PLACE:
        return np.arange(n)

    differs_from_previous = np.abs(np.diff(unit[order], axis=0)).max(axis=1) > _SAME_PLACE
    starts_group = np.append(True, differs_from_previous)
    first_row_of_group = np.minimum.reduceat(order, np.flatnonzero(starts_group))
    first_rows = np.empty(n, np.intp)
    first_rows[order] = first_row_of_group[np.cumsum(starts_group) - 1]
    _, numbers = np.unique(first_rows, return_inverse=True)
    return numbers
