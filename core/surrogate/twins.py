"""What *twins*, two designs that all but coincide, say about noise.

From afar, fine ripples in a function look like noise. But noise parts the results of twins, and ripples do not.
"""

import numpy as np
from scipy.spatial import KDTree

from ..support.checks import Array, Indices

CLOSE = 1e-4  # on the unit cube: designs within this distance are twins
_STEEPEST = 30.0  # standard deviations of the response over the cube's side: a steeper change is a jump
_MOST_PAIRS = 3  # the fewest that can outvote one pair that straddles a real jump


def twins(unit: Array) -> Indices:
    """The closest few pairs of twins among (n, d) points, as row numbers: shape (pairs, 2)."""
    points, rows = np.unique(unit, axis=0, return_index=True)
    distances, neighbours = KDTree(points).query(points, 2, distance_upper_bound=CLOSE)
    gaps = distances[:, 1]  # column 0 is each point itself
    nearest = neighbours[:, 1]

    first = np.flatnonzero(np.isfinite(gaps))
    is_mutual = nearest[nearest[first]] == first
    first = first[~is_mutual | (first < nearest[first])]  # count a mutual pair once
    closest = first[np.argsort(gaps[first], kind="stable")[:_MOST_PAIRS]]
    return np.column_stack([rows[closest], rows[nearest[closest]]])


def twins_agree(unit: Array, y: Array, pairs: Indices) -> bool:
    """Whether most `pairs` of twins have all but the same result, which shows that there is no noise.

    `unit` has shape (n, d) and `y` shape (n,). Without any pairs, the answer is no.
    """
    first, second = pairs.T
    changes = np.abs(y[first] - y[second])
    gaps = np.linalg.norm(unit[first] - unit[second], axis=1)
    agree = changes <= _STEEPEST * y.std() * gaps

    # If other designs also share results, those are rounded, and one or two equal pairs may be chance.
    other_results = np.delete(y, pairs.ravel())
    looks_rounded = len(np.unique(other_results)) < len(other_results)
    if looks_rounded and len(pairs) < _MOST_PAIRS:
        agree &= changes > 0
    return bool(2 * agree.sum() > len(pairs))
