"""TuRBO's trust region: a box round the best design, read from the evaluations alone."""

import math
from typing import NamedTuple

import numpy as np

from ...algorithms.knowledge import Knowledge
from ...search.design import spread
from ...support.checks import Array, Mask
from ...surrogate import HasLengthScales

# Side lengths on the unit cube, as in Eriksson et al. (2019).
FIRST = 0.8
LARGEST = 1.6
LEAST = 0.5**7
SUCCESSES = 3  # in a row, to double it
LEAST_GAIN = 1e-3  # of |f|, to count as a success
_CANDIDATES = 1024


class TrustBox(NamedTuple):
    """`leader` is the row of the best design since the last restart; None while that restart is still filling."""

    sides: list[float]  # the side length before each step, and now
    leader: int | None

    def bounds(self, now: Knowledge) -> tuple[Array, Array]:
        """Longer along variables that matter less, with the volume of a cube of its side."""
        lengths = now.fitted.objective.able(HasLengthScales).theta ** -0.5
        half = self.sides[-1] / 2 * lengths / np.exp(np.log(lengths).mean())
        half[now.space.unordered] = 1
        centre = now.unit[self.leader]
        return np.clip(centre - half, 0, 1), np.clip(centre + half, 0, 1)

    def covers(self, now: Knowledge, unit: Array) -> Mask:
        low, high = self.bounds(now)
        return np.asarray(((unit >= low - 1e-12) & (unit <= high + 1e-12)).all(axis=1))

    def candidates(self, now: Knowledge) -> Array:
        low, high = self.bounds(now)
        inside = np.clip(1.06 * spread(_CANDIDATES, now.space.d, now.rng("box")) - 0.03, 0, 1)
        points, allowed = now.space.repaired(low + (high - low) * inside)
        return points[allowed & self.covers(now, points)]


def trust_box(now: Knowledge) -> TrustBox:
    """Replay the steps so far. The side doubles after successes, halves after failures, and restarts when tiny."""
    data = now.data
    size = now.options["batch"]
    patience = math.ceil(max(4, now.space.d) / size)
    filling = max(2 * now.space.d, 3)
    merits = [(0.0 if ok else v, f) for ok, v, f in zip(data.feasible, data.violation, data.f, strict=True)]

    def best(rows: range) -> int | None:
        return min(
            (row for row in rows if data.complete[row] and not data.outside[row]), key=merits.__getitem__, default=None
        )

    sides = [FIRST]
    streak = 0
    row = min(now.initial or len(data), len(data))
    leader = best(range(row))
    while row < len(data):
        latest = best(range(row, min(row + size, len(data))))
        row += size
        is_success = False
        if latest is not None and (leader is None or merits[latest] < merits[leader]):
            is_success = leader is None or _is_clear_gain(merits[latest], merits[leader])
            leader = latest
        # The streak counts successes in a row upwards, and failures in a row downwards.
        streak = max(streak, 0) + 1 if is_success else min(streak, 0) - 1
        side = sides[-1]
        if streak == SUCCESSES:
            side = min(2 * side, LARGEST)
            streak = 0
        elif streak == -patience:
            side /= 2
            streak = 0
        sides.append(side)
        if sides[-1] < LEAST:
            sides[-1] = FIRST
            row = row + filling
            leader = best(range(row - filling, row)) if row <= len(data) else None
    return TrustBox(sides, leader)


def _is_clear_gain(new: tuple[float, float], old: tuple[float, float]) -> bool:
    """Whether one pair of (violation, f) beats another by enough to count as a success."""
    return new[0] < old[0] or new[1] < old[1] - LEAST_GAIN * abs(old[1])
