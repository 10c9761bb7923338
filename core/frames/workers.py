"""A run's evaluations along time, in one lane for each worker."""

from typing import NamedTuple

import numpy as np

from ..problems.results import Result, State
from ..runs.run import Run


class Span(NamedTuple):
    """One evaluation: its row, its state, and its `start` and `end` in seconds along the timeline."""

    row: Result
    state: State
    start: float
    end: float


class WorkerTimeline(NamedTuple):
    """The `lanes` of spans, none of which overlap within a lane, over `length` seconds.

    A long time in which nothing ran, as between a stop and a resumption, is cut out. `pauses` are those places.
    """

    lanes: list[list[Span]]
    length: float
    pauses: list[float]

    @property
    def spans(self) -> list[Span]:
        """All of them, in the order of their rows."""
        spans = []
        for lane in self.lanes:
            spans += lane
        return sorted(spans, key=lambda span: span.row.id)

    @property
    def busy(self) -> float:
        """The share of the workers' time that went into evaluations."""
        if self.length == 0:
            return 0.0
        return sum(span.end - span.start for span in self.spans) / (self.length * len(self.lanes))


_LEAST_PAUSE = 60  # seconds; a shorter gap may be the method thinking, which is worth seeing


def worker_timeline(run: Run, now: float | None) -> WorkerTimeline:
    """The evaluations that have `timings`. Each takes the first lane that is free, so there are as few as can be.

    Parameters
    ----------
    now : float or None
        The time, in seconds since 1970, up to which running evaluations are drawn. If nothing drives the run, give
        None: they then end at the last time of which the run knows.
    """
    spans = _spans(run, now)
    if not spans:
        return WorkerTimeline([], 0.0, [])
    longest_gap = max(_LEAST_PAUSE, float(np.median([span.end - span.start for span in spans])))
    lanes: list[list[Span]] = []
    pauses = []
    origin = spans[0].start
    reached = 0.0
    for span in spans:
        gap = span.start - origin - reached
        if gap > longest_gap:
            origin += gap
            pauses.append(reached)
        placed = span._replace(start=span.start - origin, end=span.end - origin)
        reached = max(reached, placed.end)
        free_lane = next((lane for lane in lanes if lane[-1].end <= placed.start + 1e-6), None)
        if free_lane is None:
            lanes.append([placed])
        else:
            free_lane.append(placed)
    return WorkerTimeline(lanes, reached, pauses)


def _spans(run: Run, now: float | None) -> list[Span]:
    """In seconds since 1970, and in the order in which they started."""
    begun = {id: (timing.started, timing.ended) for id, timing in run.timings.items() if timing.started is not None}
    if now is None:
        now = max((ended or started for started, ended in begun.values()), default=0.0)
    data = run.data
    failed_numbers = set(data.numbers[data.failed].tolist())  # with those whose result stands for a crash
    spans = []
    for row in run.results:
        if row.id in begun and not row.left_out:
            started, ended = begun[row.id]
            state = State.FAILED if row.number in failed_numbers else row.state
            spans.append(Span(row, state, started, max(started, ended or now)))
    return sorted(spans, key=lambda span: span.start)
