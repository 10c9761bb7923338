"""What refining and exploring have each been earning, and how far the local models are trusted.

It is read from the evaluations alone, so it holds for any history, whoever chose the designs: one that lay within
the trust radius of the best design so far, when it was refining's turn, counts as refining, and any other as exploring.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...algorithms.knowledge import Knowledge
from .near_misses import NearMisses, read_near_misses

# The trust radius, on the unit cube.
FIRST_RADIUS = 0.2
LARGEST_RADIUS = 0.5  # half of the box
LEAST_RADIUS = 1e-11  # just above the rounding of a design
SETTLED = 0.02  # below this radius, exploring leaves the best basin to refining
GROWTH = 2.0  # after a gain, the radius is so many times the step
KEPT = 0.8  # but at least this share of what it was
SHRINKING = 0.36  # over as many failures as there are variables, as each failure also teaches the models
FASTEST_FALL = 0.6  # of the radius, when a short step fails
MEMORY = 0.8  # the share of a rate of success that outlasts another try
FIRST_REFINING = 0.5  # the rate of success before any try
FIRST_EXPLORING = 1.0  # the same for exploring, divided by the number of variables
SMALL_GAIN = 1e-4  # of the spread of f
SMALL_WORTH = 0.5  # a smaller gain than that counts as so much of a success
LEAST_REFINING = 0.12  # no rate counts as less than these two, so that neither starves
LEAST_EXPLORING = 0.04
_RIM = 1.01  # times the radius: a step to the trust region's very edge is inside it


@dataclass
class SuccessRate:
    """How well one of the two ways, refining or exploring, has been doing."""

    rate: float  # of success, with older tries fading
    idle: int = 1  # evaluations since its last try, counting the coming one
    failures: int = 0  # in a row
    gaining: bool = False  # whether its last try was a success

    def update(self, worth: float) -> None:
        """Count one try, which is worth from 0 for a failure to 1 for a success."""
        self.rate = MEMORY * self.rate + (1 - MEMORY) * worth
        self.idle = 0
        self.failures = 0 if worth else self.failures + 1
        self.gaining = worth > 0


@dataclass
class TrackRecord:
    """The trust radius and both rates of success, after the latest result."""

    radius: float
    refining: SuccessRate
    exploring: SuccessRate
    misses: NearMisses
    overshot: int | None = None  # the row of the latest refining step, if it gained but broke a constraint

    @property
    def refining_share(self) -> float:
        refining = max(self.refining.rate, LEAST_REFINING)
        return refining / (refining + max(self.exploring.rate, LEAST_EXPLORING))

    @property
    def is_settled(self) -> bool:
        return self.radius < SETTLED

    @property
    def is_turn_to_refine(self) -> bool:
        """Each gets evaluations in proportion to its rate."""
        return self.refining_share * self.refining.idle >= (1 - self.refining_share) * self.exploring.idle

    def adapt_radius(self, step: float, d: int, *, gained: bool, inside: bool, refined: bool) -> None:
        """Change the radius after a design that lay `step` from the best one, in `d` continuous variables."""
        if gained and inside:
            self.radius = min(max(GROWTH * step, KEPT * self.radius), LARGEST_RADIUS)
        elif gained:  # new ground, where refining starts afresh
            self.radius = max(min(step, FIRST_RADIUS), self.radius)
            self.refining = SuccessRate(max(self.refining.rate, FIRST_REFINING), self.refining.idle)
        elif refined:
            tested = max(min(self.radius, GROWTH * step), FASTEST_FALL * self.radius)
            self.radius = tested * SHRINKING ** (1 / max(d, 2))
        self.radius = max(self.radius, LEAST_RADIUS)


def spread(now: Knowledge, values: np.ndarray | None = None) -> float:
    """How much f, or these values of it, typically varied among the first designs."""
    values = now.data.f[~now.data.failed & ~np.isnan(now.data.f)] if values is None else values
    first = values[: max(now.initial, 5 * now.space.d)]
    return float(np.median(np.abs(first - np.median(first))) or np.ptp(values))


def read_track_record(now: Knowledge) -> TrackRecord:
    """Go through the results in order, and credit each to refining or to exploring."""
    data = now.data
    d = max(len(now.space.continuous), 1)
    small_gain = SMALL_GAIN * spread(now)
    # Lists, as this loop reads single numbers at every step of a run.
    points = now.unit.tolist()
    levels = now.unit[:, now.space.discrete].tolist()
    values = np.where(data.feasible, data.f, np.inf).tolist()

    misses = read_near_misses(now)
    record = TrackRecord(FIRST_RADIUS, SuccessRate(FIRST_REFINING), SuccessRate(FIRST_EXPLORING / d), misses)
    first_feasible = int(data.feasible.argmax())
    best = first_feasible
    forgiven = False
    repaired = set(misses.origin.values())
    for row in range(first_feasible + 1, len(data)):
        if row in repaired:  # a miss and its repairs are one try, which the last of them decides
            continue
        gain = values[best] - values[row]
        step = math.dist(points[row], points[best])
        step = min(step, math.dist(points[misses.first_aim(row)], points[best]))
        inside = step <= _RIM * record.radius and levels[row] == levels[best]
        refined = inside and record.is_turn_to_refine
        if gain > 0:
            best = row
        if row < now.initial:
            continue

        # A step that gains but overshoots a border is usually put right by the next, so only that one is judged.
        if refined or gain > 0:
            overshot = not data.feasible[row] and data.f[row] < values[best]
            record.overshot = row if overshot else None
            forgiven = bool(overshot) and not forgiven  # never twice in a row
            if forgiven:
                continue

        worth = 0.0
        if gain > 0:
            worth = SMALL_WORTH if gain < small_gain else 1.0
        tried = record.refining if refined else record.exploring
        tried.update(worth)
        record.refining.idle += 1
        record.exploring.idle += 1
        record.adapt_radius(step, d, gained=gain > 0, inside=inside, refined=refined)
    return record
