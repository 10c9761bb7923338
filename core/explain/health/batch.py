"""Whether each design of another optimiser's batch is worth its evaluation."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ...drawing import draw
from ...runs.step_findings import Finding
from ...runs.step_standing import is_a_logarithm, ranking_picture
from ...space.distances import gap_to
from ...support.checks import Array
from ...support.wording import count, from_log, percent
from ..naming import listed
from .examination import Examination

_SAME, _CLOSE = 1e-6, 2e-3  # on the unit cube; close designs are twins unless earlier ones are nearly as close
_LONELY = 10  # times their gap: how far those must be
_WORTHLESS = math.log(1e8)  # below the best member, in ln of the criterion
_HOPELESS = math.log(1e13)  # or so much, if there is hardly a better place
_BETTER = math.log(1e4)  # and so much below places that were free
_ELSEWHERE, _LEAST_ROOM = 0.05, 0.02  # how far from every member a place is free, and the share of the space needed


def batch_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    if len(step.designs) > 1 and step.has_their_choice:
        points = step.situation.space.embedded(step.situation.space.to_unit(step.designs))
        yield from filter(None, [_twins(case, points), _weak_member(case, points)])


def _twins(case: Examination, points: Array) -> Finding | None:
    step, gaps = case.step, cdist(points, points)
    np.fill_diagonal(gaps, np.inf)
    nearest, room = gaps.min(axis=1), gap_to(points, step.situation.space.embedded(step.situation.unit))
    rows = np.flatnonzero((nearest < _SAME) | ((nearest < _CLOSE) & (room > _LONELY * nearest)))
    if not len(rows):
        return None
    wasted = int(np.triu(gaps[np.ix_(rows, rows)] < _CLOSE, 1).any(axis=0).sum())
    layers = [draw.picks("", np.arange(1, len(points) + 1), nearest)]
    caption = "How far each design of the batch is from its nearest other one, in sides of the box."
    return case.finding(
        "twins",
        "The batch holds the same design more than once",
        f"Members {listed([str(row + 1) for row in rows[:8]])} of {len(points)} repeat each other, as at "
        f"{case.where(step.designs[rows[0]])}. Unless repeats are meant, that wastes "
        f"{count(max(wasted, 1), 'evaluation')}.",
        draw.chart("Gaps within the batch", caption, "member", "gap", layers),
        marks=step.designs[rows],
    )


def _weak_member(case: Examination, points: Array) -> Finding | None:
    """Only a gain, such as EI, has a value that means nothing is expected."""
    step, criterion = case.step, case.step.criterion
    if not (criterion and step.modelled and (step.criterion_origin.decided or step.model_origin.decided)):
        return None
    own, others = step.score(step.designs), case.scores
    if not (criterion.log or is_a_logarithm(step.situation, criterion(step.situation.candidate_belief))):
        finite = others[np.isfinite(others)]
        if not (len(finite) and -1e-12 * own.max() <= finite.min() < 1e-3 * own.max()):
            return None
        own, others = (np.log(np.maximum(values, 1e-300)) for values in (own, others))
    now, row = step.situation, int(own.argmin())
    free = gap_to(now.space.embedded(now.candidates.points[case.spread]), points) > _ELSEWHERE
    room = float(np.mean(free & (others > own[row] + _BETTER)))
    if not own[row] < own.max() - (_WORTHLESS if room > _LEAST_ROOM else _HOPELESS):
        return None
    better = f", and {percent(room)} of the space would be far better" if room else ""
    return case.finding(
        "weak-member",
        "One design of the batch is worthless",
        f"On its own, member {row + 1}, at {case.where(step.designs[row])}, has {criterion.label} = "
        f"{from_log(max(own[row], -1e99))}, against {from_log(own.max())} for the best one{better}. A batch's "
        "value hardly depends on such a member, so a maximiser leaves it where it started.",
        replace(ranking_picture(step), title="A worthless member"),
        marks=step.designs[[row]],
    )
