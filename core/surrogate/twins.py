"""What designs that all but coincide say about noise.

From afar, fine ripples look like noise. But noise parts the results of two such twins, and ripples do not.
"""

import numpy as np
from scipy.spatial import KDTree

from ..support.checks import Array, Indices

CLOSE = 1e-4  # on the unit cube
_STEEPEST = 30.0  # standard deviations of the response over the cube's side: a steeper change is a jump
_WITNESSES = 3


def twins(unit: Array) -> Indices:
    """The closest few pairs of different designs within `CLOSE` of each other, as rows: shape (pairs, 2)."""
    different, rows = np.unique(unit, axis=0, return_index=True)
    gaps, nearest = (column[:, 1] for column in KDTree(different).query(different, 2, distance_upper_bound=CLOSE))
    first = np.flatnonzero(np.isfinite(gaps))
    first = first[(first < nearest[first]) | (nearest[nearest[first]] != first)]
    first = first[np.argsort(gaps[first], kind="stable")[:_WITNESSES]]
    return np.column_stack([rows[first], rows[nearest[first]]])


def twins_agree(unit: Array, y: Array, pairs: Indices) -> bool:
    """Whether most pairs have all but the same result. Equal ones do not count where results look rounded."""
    first, second = pairs.T
    changes = np.abs(y[first] - y[second])
    agree = changes <= _STEEPEST * y.std() * np.linalg.norm(unit[first] - unit[second], axis=1)
    apart = np.delete(y, pairs.ravel())
    if len(np.unique(apart)) < len(apart) and len(pairs) < _WITNESSES:
        agree &= changes > 0
    return bool(2 * agree.sum() > len(pairs))
