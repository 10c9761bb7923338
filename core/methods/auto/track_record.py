"""What refining and exploring have each been earning, and how far the local models are trusted.

It is read from the evaluations alone, so it holds for any history, whoever chose the designs: one that lay within
the trust radius of the best design so far, when it was refining's turn, counts as refining, and any other as exploring.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...algorithms.knowledge import Knowledge

FIRST_RADIUS, LARGEST_RADIUS, LEAST_RADIUS = 0.2, 0.5, 1e-11  # on the unit cube
SETTLED = 0.02  # below this radius, exploring leaves the best basin to refining
GROWTH = 2.0  # after a gain, the radius is so many times the step
KEPT = 0.8  # but at least this share of what it was
SHRINKING = 0.36  # over as many failures as there are variables, as each failure also teaches the models
FASTEST_FALL = 0.6  # of the radius, when a short step fails
MEMORY = 0.8  # the share of a rate of success that outlasts another try
FIRST_REFINING, FIRST_EXPLORING = 0.5, 1.0  # the rates before any try; that of exploring is divided by d
SMALL_GAIN, SMALL_WORTH = 1e-4, 0.5  # a gain below this share of the spread of f is worth so much of a success
LEAST_REFINING, LEAST_EXPLORING = 0.12, 0.04  # no rate counts as less, so that neither starves


@dataclass
class SuccessRate:
    rate: float  # of success, with older tries fading
    idle: int = 1  # evaluations since its last try, counting the coming one
    failures: int = 0  # in a row
    gaining: bool = False  # whether its last try was a success

    def update(self, worth: float) -> None:
        self.rate = MEMORY * self.rate + (1 - MEMORY) * worth
        self.idle, self.failures = 0, 0 if worth else self.failures + 1
        self.gaining = worth > 0


@dataclass
class TrackRecord:
    radius: float
    refining: SuccessRate
    exploring: SuccessRate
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


def spread(now: Knowledge, values: np.ndarray | None = None) -> float:
    """How much f, or these values of it, typically varied among the first designs."""
    values = now.data.f[~now.data.failed & ~np.isnan(now.data.f)] if values is None else values
    first = values[: max(now.initial, 5 * now.space.d)]
    return float(np.median(np.abs(first - np.median(first))) or np.ptp(values))


def read_track_record(now: Knowledge) -> TrackRecord:
    data, d, small = now.data, max(len(now.space.continuous), 1), SMALL_GAIN * spread(now)
    record = TrackRecord(FIRST_RADIUS, SuccessRate(FIRST_REFINING), SuccessRate(FIRST_EXPLORING / d))
    points, levels = now.unit.tolist(), now.unit[:, now.space.discrete].tolist()
    values = np.where(data.feasible, data.f, np.inf).tolist()
    best, forgiven = int(data.feasible.argmax()), False
    for row in range(best + 1, len(data)):
        gain, step = values[best] - values[row], math.dist(points[row], points[best])
        inside = step <= 1.01 * record.radius and levels[row] == levels[best]
        refined = inside and record.is_turn_to_refine
        best = row if gain > 0 else best
        if row < now.initial:
            continue
        # A step that gains but overshoots a border is usually put right by the next, so only that one is judged.
        if refined or gain > 0:
            record.overshot = row if not data.feasible[row] and data.f[row] < values[best] else None
            if forgiven := record.overshot is not None and not forgiven:
                continue
        tried = record.refining if refined else record.exploring
        tried.update(0 if gain <= 0 else SMALL_WORTH if gain < small else 1)
        record.refining.idle += 1
        record.exploring.idle += 1
        if gain > 0 and inside:
            record.radius = min(max(GROWTH * step, KEPT * record.radius), LARGEST_RADIUS)
        elif gain > 0:  # new ground, where refining starts afresh
            record.radius = max(min(step, FIRST_RADIUS), record.radius)
            record.refining = SuccessRate(max(record.refining.rate, FIRST_REFINING), record.refining.idle)
        elif refined:
            record.radius = max(min(record.radius, GROWTH * step), FASTEST_FALL * record.radius) * SHRINKING ** (
                1 / max(d, 2)
            )
        record.radius = max(record.radius, LEAST_RADIUS)
    return record
