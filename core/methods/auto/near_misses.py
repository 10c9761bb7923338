"""Near misses: designs that would be the best, if only they lay in their narrow bands.

No model of the whole space is exact enough to hit such a band, and a refining step along it leaves it where it curves.
Local models round the miss itself are exact enough, so the next design repairs it. This is the restoration step of
gradient projection (Rosen 1961). Like the track record, misses and repairs are read from the evaluations alone.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ...algorithms.knowledge import Knowledge
from .bands import narrow_bands

REACH = 0.05  # on the unit cube: the longest repair. A design that is farther from feasible is left to exploring
LONGEST_SHARE = 0.5  # of a miss's distance from the best design: a longer move from it is a new try, and no repair
LEAST_PROGRESS = 0.5  # repairs go on while any two in a row leave at most this share of the violation


@dataclass
class NearMisses:
    """Which designs missed, and which repaired them.

    Attributes
    ----------
    waiting : list of int
        The rows of the misses that no design has yet tried to repair, oldest first.
    origin : dict
        For the row of each repair, the row of the miss that it started from. A repair may miss in its turn.
    """

    waiting: list[int] = field(default_factory=list)
    origin: dict[int, int] = field(default_factory=dict)

    def first_aim(self, row: int) -> int:
        """The row of the miss that began the repairs which led to this row; or the row itself."""
        while row in self.origin:
            row = self.origin[row]
        return row


def read_near_misses(now: Knowledge) -> NearMisses:
    """Go through the results in order. Without a narrow band there are no near misses."""
    data = now.data
    misses = NearMisses()
    if not narrow_bands(data):
        return misses
    ranges = np.ptp(data.g[data.complete], axis=0)
    ranges[ranges == 0] = 1
    violations = np.maximum((data.g - data.tolerance) / ranges, 0).sum(axis=1)

    best = None
    for row in np.flatnonzero(data.complete & ~data.outside).tolist():
        is_stuck = False
        miss = _miss_beside(now, row, misses.waiting, best)
        if miss is not None:
            misses.waiting.remove(miss)
            misses.origin[row] = miss
            if miss in misses.origin:
                is_stuck = violations[row] > LEAST_PROGRESS * violations[misses.origin[miss]]

        if best is not None and data.f[row] >= data.f[best]:
            continue
        if data.feasible[row]:
            best = row
        elif not is_stuck:
            misses.waiting.append(row)
    return misses


def _miss_beside(now: Knowledge, row: int, waiting: list[int], best: int | None) -> int | None:
    """The waiting miss that the design in this row repairs, if it is near enough to one."""
    if not waiting:
        return None
    distances = np.linalg.norm(now.unit[waiting] - now.unit[row], axis=1)
    miss = waiting[int(distances.argmin())]
    reach = 1.01 * REACH  # a repair may go to the very edge of its region
    if best is not None:
        reach = min(reach, LONGEST_SHARE * math.dist(now.unit[miss], now.unit[best]))
    return miss if distances.min() <= reach else None
