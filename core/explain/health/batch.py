"""Whether each design of another optimiser's batch is worth its evaluation."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import cdist

from ...algorithms import Criterion
from ...drawing import draw
from ...runs.step_findings import Finding
from ...runs.step_standing import is_a_logarithm, ranking_picture
from ...space.distances import distance_to_nearest
from ...support.checks import Array
from ...support.wording import count, from_log, percent
from ..naming import listed
from .examination import Examination

# Distances on the unit cube.
_SAME = 1e-6
_CLOSE = 2e-3  # such members are twins too, unless an evaluated design is nearly as close, as it is late in a run
_LONELY = 10  # times the gap between close members: so far off, no evaluated design excuses them
_FREE = 0.05  # a place that is so far from every member was free to be taken

# Differences in the natural logarithm of a gain.
_WORTHLESS = math.log(1e8)  # below the best member, if better places were free
_HOPELESS = math.log(1e13)  # below the best member, even if hardly any were
_FAR_BETTER = math.log(1e4)  # above the worst member, for a place to count as better

_ROOM = 0.02  # the share of the space that must be free and far better


def batch_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    if len(step.designs) > 1 and step.has_their_choice:
        space = step.situation.space
        members = space.embedded(space.to_unit(step.designs))
        yield from _twins(case, members)
        yield from _weak_member(case, members)


def _twins(case: Examination, members: Array) -> Iterator[Finding]:
    step = case.step
    gaps = cdist(members, members)
    np.fill_diagonal(gaps, np.inf)
    to_member = gaps.min(axis=1)
    to_evaluated = distance_to_nearest(members, step.situation.space.embedded(step.situation.unit))
    needlessly_close = (to_member < _CLOSE) & (to_evaluated > _LONELY * to_member)
    twins = np.flatnonzero((to_member < _SAME) | needlessly_close)
    if not len(twins):
        return

    repeats_an_earlier = np.triu(gaps[np.ix_(twins, twins)] < _CLOSE, 1).any(axis=0)
    wasted = max(int(repeats_an_earlier.sum()), 1)
    layers = [draw.picks("", np.arange(1, len(members) + 1), to_member)]
    caption = "How far each design of the batch is from its nearest other one, in sides of the box."
    yield case.finding(
        "twins",
        "The batch holds the same design more than once",
        f"Members {listed([str(row + 1) for row in twins[:8]])} of {len(members)} repeat each other, as at "
        f"{case.where(step.designs[twins[0]])}. Unless repeats are meant, that wastes {count(wasted, 'evaluation')}.",
        draw.chart("Gaps within the batch", caption, "member", "gap", layers),
        marks=step.designs[twins],
        cost=wasted / len(members),
    )


def _weak_member(case: Examination, members: Array) -> Iterator[Finding]:
    step = case.step
    criterion = step.criterion
    if not (criterion and step.modelled and (step.criterion_origin.decided or step.model_origin.decided)):
        return
    if criterion.log and _is_sampled(case):
        return  # BoTorch's best practice leaves such members in most joint batches, so this tells of no slip
    gains = _log_gains(case, criterion)
    if gains is None:
        return
    of_members, of_candidates = gains
    worst = int(of_members.argmin())
    now = step.situation
    free = distance_to_nearest(now.space.embedded(now.candidates.points[case.spread]), members) > _FREE
    room = float(np.mean(free & (of_candidates > of_members[worst] + _FAR_BETTER)))
    allowed_gap = _WORTHLESS if room > _ROOM else _HOPELESS
    if not of_members[worst] < of_members.max() - allowed_gap:
        return

    label = case.comparison.sound.label if case.comparison and _is_sampled(case) else criterion.label
    better = f", and {percent(room)} of the space would be far better" if room else ""
    yield case.finding(
        "weak-member",
        "One design of the batch is worthless",
        f"On its own, member {worst + 1}, at {case.where(step.designs[worst])}, has {label} = "
        f"{from_log(max(of_members[worst], -1e99))}, against {from_log(of_members.max())} for the best one{better}. "
        "A batch's value hardly depends on such a member, so a maximiser leaves it where it started.",
        ranking_picture(step, "A worthless member"),
        marks=step.designs[[worst]],
        cost=1 / len(members),
    )


def _is_sampled(case: Examination) -> bool:
    """Whether the criterion is one of BoTorch's Monte Carlo forms of EI or EHVI, which score a batch as a whole."""
    name = case.step.author.setup.criterion.name
    return name.startswith("q") and "Expected" in name


def _log_gains(case: Examination, criterion: Criterion) -> tuple[Array, Array] | None:
    """The criterion's logarithm at the members and at the spread candidates, or None if it is not a gain.

    Only a gain, such as EI, has a value that means "nothing is expected". It is known by falling to about 0.
    """
    if case.comparison and _is_sampled(case):  # it drops to a floor wherever none of its few samples gains
        return case.comparison.at_choice, case.comparison.at_candidates[case.spread]
    now = case.step.situation
    of_members = case.step.score(case.step.designs)
    if criterion.log or is_a_logarithm(now, criterion(now.candidate_belief)):
        return of_members, case.scores
    finite = case.scores[np.isfinite(case.scores)]
    if not (len(finite) and -1e-12 * of_members.max() <= finite.min() < 1e-3 * of_members.max()):
        return None
    return np.log(np.maximum(of_members, 1e-300)), np.log(np.maximum(case.scores, 1e-300))
