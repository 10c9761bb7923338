"""Single gradients that are wrong among right ones, as where one adjoint run has not converged.

The trapezoid rule gives the change in f between two designs from their two gradients, with an error that grows as the
cube of their distance. A design's gradient is a stray if that rule fails between it and its neighbours, and yet holds
among those neighbours. A narrow dip at the design would look the same. So its result must also be about what the
neighbours' own gradients foretell.
"""

import numpy as np
from scipy.spatial.distance import cdist

from ..support.checks import Array, Indices

_NEIGHBOURS = 5  # that testify on each design
_MISSED = 0.2  # of the changes in f, or of those that the gradient foretells: a smaller miss does little harm
_FAR_WORSE = 10.0  # times the miss that the neighbours' own pairs allow for
_AS_FORETOLD = 3.0  # the same, for the miss of one end's gradient alone
_TOO_CLOSE = 1e-5  # on the unit cube: between such designs, even good finite differences are mostly error


def stray_gradients(unit: Array, y: Array, slopes: Array) -> Indices:
    """The rows whose gradient alone disagrees with the designs round it.

    Parameters
    ----------
    unit, y : (n, d) and (n,) arrays
        The designs on the unit cube, and their results.
    slopes : (n, d) array
        The gradients on the unit cube. A row that lacks a derivative that other rows have is not judged.
    """
    stated = ~np.isnan(slopes).all(axis=0)
    rows = np.flatnonzero(~np.isnan(slopes[:, stated]).any(axis=1) & ~np.isnan(y))
    if not stated.any() or len(rows) <= _NEIGHBOURS:
        return rows[:0]
    distances = cdist(unit[rows], unit[rows])
    distances[distances < _TOO_CLOSE] = np.inf
    distances[cdist(unit[rows][:, ~stated], unit[rows][:, ~stated]) > 0] = np.inf  # no derivative spans such a pair
    nearest = np.argsort(distances, axis=1, kind="stable")[:, :_NEIGHBOURS]

    # Each design and its neighbours are a group. These arrays have the shape (group, from a member, to a member).
    members = np.column_stack([np.arange(len(rows)), nearest])
    lengths = distances[members[:, :, None], members[:, None, :]]
    group = rows[members]
    points = unit[:, stated][group]
    steps = points[:, None] - points[:, :, None]
    changes = y[group][:, None] - y[group][:, :, None]
    foretold = np.einsum("gad,gabd->gab", slopes[:, stated][group], steps)
    one_end = np.abs(changes - foretold)
    trapezoid = np.abs(changes - (foretold - foretold.transpose(0, 2, 1)) / 2)

    def usual(misses: Array, power: int) -> tuple[Array, Array]:
        """The misses over that power of the distance: the median towards the design, and the worst among the rest."""
        scaled = misses / lengths**power
        return np.median(scaled[:, 1:, 0], axis=1), scaled[:, 1:, 1:].max(axis=(1, 2))

    sizes = np.maximum(np.abs(changes[:, 0, 1:]), np.abs(foretold[:, 0, 1:]))
    is_missed = np.median(trapezoid[:, 0, 1:] - _MISSED * sizes, axis=1) > 0
    own, theirs = usual(trapezoid, 3)
    is_alone = own > _FAR_WORSE * theirs
    own, theirs = usual(one_end, 2)
    is_result_as_foretold = own <= _AS_FORETOLD * theirs
    has_witnesses = np.isfinite(lengths[:, 0, 1:]).all(axis=1)
    return rows[has_witnesses & is_missed & is_alone & is_result_as_foretold]
