"""TuRBO's trust region: a box round the best design, read from the evaluations alone."""

import math
from typing import NamedTuple

import numpy as np

from ...algorithms.knowledge import Knowledge
from ...search.design import spread
from ...support.checks import Array, Mask
from ...surrogate import HasLengthScales

FIRST, LARGEST, LEAST = 0.8, 1.6, 0.5**7  # side lengths on the unit cube, as in the paper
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
    data, size = now.data, now.options["batch"]
    patience, filling = math.ceil(max(4, now.space.d) / size), max(2 * now.space.d, 3)
    merits = [(0.0 if ok else v, f) for ok, v, f in zip(data.feasible, data.violation, data.f, strict=True)]

    def best(rows: range) -> int | None:
        return min(
            (row for row in rows if data.complete[row] and not data.outside[row]), key=merits.__getitem__, default=None
        )

    sides, streak = [FIRST], 0
    row = min(now.initial or len(data), len(data))
    leader = best(range(row))
    while row < len(data):
        latest, row = best(range(row, min(row + size, len(data)))), row + size
        gained = latest is not None and (leader is None or merits[latest] < merits[leader])
        counts = gained and (leader is None or _is_clear_gain(merits[latest or 0], merits[leader]))
        leader, streak = latest if gained else leader, max(streak, 0) + 1 if counts else min(streak, 0) - 1
        factor = {SUCCESSES: 2.0, -patience: 0.5}.get(streak, 1.0)
        sides.append(min(sides[-1] * factor, LARGEST))
        streak = streak if factor == 1 else 0
        if sides[-1] < LEAST:
            sides[-1], row = FIRST, row + filling
            leader = best(range(row - filling, row)) if row <= len(data) else None
    return TrustBox(sides, leader)


def _is_clear_gain(new: tuple[float, float], old: tuple[float, float]) -> bool:
    return new[0] < old[0] or new[1] < old[1] - LEAST_GAIN * abs(old[1])
