"""Looking for a better basin than the best one, at a cheap level of fidelity.

A model that has been fitted to one deep basin takes all other ground for shallow, so its EI never follows up a design
that is only half as good. At the last level that would be too dear, but a cheap level can afford it. As in multi-level
single linkage (Rinnooy Kan and Timmer 1987), a local search starts from each good design that does not lead to a better
one. We call such a design the head of a rival basin.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...algorithms.criterion import Criterion, Reference, predicted_infeasible
from ...algorithms.levels import LevelledSituation, by_level
from ...algorithms.situation import Situation
from ...algorithms.vocabulary import Role
from ...criteria.improvement import log_expected_improvement
from ...space.distances import distance_to_nearest
from ...space.sampling import on_cells
from ...support.checks import Array
from ...surrogate.belief import Belief
from .believer_batch import feasible_gain
from .noise import is_noisy

# Gains and heights are shares of the depth: how far the best result lies below a usual design.
LARGE_GAIN = 0.02  # after such a gain the last level has work to do, and scouting waits
STALL = 0.003  # a result of the last level that gains less is a stall
WORTHWHILE = 0.003  # a cheap search that expects no more has finished
PROMISING = 0.8  # a design that is higher above the best result is no head
CLOSE = 0.5  # the same for the bottom of a rival basin, if it is to be worth a result of the last level

# What scouting may cost between two results of the last level, in such results.
EARNED = 2.0  # for each stall, after the free ones
FREE_STALLS = 0.5  # for each variable: those are how the model learns the slopes of the difference between the levels
MOST_EARNED = 6.0
GOOD_GUIDE = 0.7  # of the last level's σ, which is half its variance: a level that reveals less cannot scout for it
MOST_DESIGNS = 40  # for each variable: a cheap level with more has been searched enough, and its model gets slow

RADIUS = 0.1  # of the cube's diagonal: how far a search looks round a head, and how far apart two heads are
LINK = 1.5  # in radii: the model is not trusted to tell that a design leads to a better one farther off
MOST_HEADS = 8  # are looked at in one step
_ON_THE_WAY = np.array([0.15, 0.3, 0.5, 0.7])  # where a hill is looked for between two designs
_RIM = 1.001  # times the radius: a point on the very edge is inside
_DRAWS = 128  # points in each cloud
_CLOUDS = (1.0, 0.4, 0.15)  # their sizes, in radii
_GAP_DRAWS = 3  # to choose the emptiest from; of many more, it would always be a corner
_INNER = 0.8  # of the box: where those are drawn, as a design on the boundary sees only half as much


@dataclass(frozen=True, eq=False)
class Rival:
    """A basin other than the best one, and what to do there next.

    Attributes
    ----------
    unit : (d,) array
        The design to evaluate, without the column of fidelity.
    criterion : Criterion
        What that design maximises.
    is_bottom : bool
        Whether the cheap search has finished, so that `unit` is the head, and is due at the last level.
    """

    unit: Array
    criterion: Criterion
    is_bottom: bool


def is_turn_to_scout(now: LevelledSituation, level: int) -> bool:
    """Whether the next design should look for a better basin, at this cheap level.

    The last level's stalls pay for it. All in all, it never costs more than the rest of the run has.
    """
    last = now.last
    if last.data.several or not last.best or is_noisy(last.models):  # there is no one best basin to compare with
        return False
    if last.data.rows[-1].role == Role.RIVAL_CHECK:  # the usual criterion first makes what it can of that result
        return False
    if len(now.tried_at(level)) >= MOST_DESIGNS * last.space.d:
        return False
    costs = now.space.level_costs / now.space.level_costs[-1]
    spent = costs[now.data.levels]
    is_scouting = np.array([row.role == Role.RIVAL_SEARCH for row in now.data.rows])
    if spent[is_scouting].sum() > spent[~is_scouting].sum():
        return False
    free_stalls = max(FREE_STALLS * last.space.d, 1)
    allowance = min(EARNED * (_stalls(last) - free_stalls), MOST_EARNED)
    if costs[now.levels_since_last()].sum() + costs[level] > allowance:
        return False
    return bool(np.median(now.shares_revealed(last.space.sample[:_DRAWS])[level]) >= GOOD_GUIDE)


def next_rival(now: LevelledSituation, level: int) -> Rival | None:
    """The lowest rival basin that still has something to show, at this cheap level or the last. None if none has."""
    last = now.last
    radius = RADIUS * np.sqrt(last.space.d)
    best = last.reference().level
    depth = _depth(last)
    tried = now.tried_at(level)
    checked = now.tried_at(now.space.last_level)
    for head, mean in _heads(last, np.vstack([tried, checked]), radius, best + PROMISING * depth):
        criterion = _gain_near(now, level, head, mean, radius)
        peak, log_gain = _peak_near(now, criterion, head, radius, tried)
        if np.exp(log_gain) > WORTHWHILE * depth:
            return Rival(peak, criterion, is_bottom=False)
        if mean < best + CLOSE * depth and distance_to_nearest(head[None], checked)[0] > radius:
            return Rival(head, _closeness(head), is_bottom=True)
    return None


def gap_points(now: LevelledSituation) -> Array:
    """A few allowed points at random, without the column of fidelity. A new basin may be met at any of them."""
    last = now.last
    points = 0.5 + _INNER * (now.rng("gap").random((_GAP_DRAWS, last.space.d)) - 0.5)
    return last.allowed(on_cells(last.space, points))


def _depth(last: Situation) -> float:
    """How far the best result lies below the median of the model's mean, on the modelled scale. It is at least 0."""
    means = last.belief(last.space.sample[:_DRAWS]).m
    return max(float(np.median(means)) - last.reference().level, 0.0)


def _stalls(last: Situation) -> int:
    """How many results of the last level have gained next to nothing, since one last gained much."""
    best = last.models.objective.transform.forward(last.data.best_so_far)
    depth = _depth(last)
    stalls = 0
    for place in reversed(range(1, len(best))):
        gain = best[place - 1] - best[place]  # NaN until a design is feasible
        if last.data.rows[place].role in (Role.INITIAL, Role.LEVEL_TEST) or not gain < LARGE_GAIN * depth:
            break
        stalls += int(gain < STALL * depth)
    return stalls


def _heads(last: Situation, designs: Array, radius: float, worst: float) -> Iterator[tuple[Array, float]]:
    """Each head with its mean, from the lowest up to the mean `worst`. The best design's own basin is left out."""
    at = last.belief(designs)
    usable = ~predicted_infeasible(at) & ~last.space.outside(last.space.stretch(designs))
    if last.success:
        usable &= ~at.likely_to_fail
    better = last.unit[[last.leader.index]]
    found = 0
    for row in np.argsort(at.m, kind="stable"):
        if at.m[row] > worst or found == MOST_HEADS:
            return
        if not usable[row]:
            continue
        if not _leads_to_any(last, designs[row], at.m[row], better, radius):
            found += 1
            yield designs[row], float(at.m[row])
        better = np.vstack([better, designs[row]])


def _leads_to_any(last: Situation, design: Array, mean: float, better: Array, radius: float) -> bool:
    """Whether the nearest of the `better` designs is close, or is not far and has no hill or wall before it."""
    gaps = np.linalg.norm(better - design, axis=1)
    if gaps.min() < radius:
        return True
    if gaps.min() > LINK * radius:
        return False
    way = last.belief(design + _ON_THE_WAY[:, None] * (better[gaps.argmin()] - design))
    return not (way.m.max() > mean or predicted_infeasible(way).any())


def _gain_near(now: LevelledSituation, level: int, head: Array, mean: float, radius: float) -> Criterion:
    """EI·PF on the `mean` at a head, within `radius` of it. Its σ is only the part that this level can reveal."""
    objective = by_level(now.models)[0]
    value = float(objective.transform.backward(np.array(mean)))
    reference = Reference(value, mean, "the mean at the best design of a rival basin", unit=head)

    def gain(at: Belief) -> Array:
        logs = log_expected_improvement(at.m, at.s * objective.share_revealed(at.unit, level), mean)
        return np.where(np.linalg.norm(at.unit - head, axis=1) <= _RIM * radius, logs, -np.inf)

    tex = r"\mathrm{EI} \text{ near the best design of a rival basin}"
    local = Criterion("local EI", tex, gain, log=True, reference=reference)
    return replace(feasible_gain(now.last, reference, lambda _: local), local=True)


def _closeness(head: Array) -> Criterion:
    """What is maximised when the head itself is evaluated."""
    return Criterion(
        "closeness to the rival's best design",
        r"-\lVert x - x_{\mathrm{rival}} \rVert",
        lambda at: -np.linalg.norm(at.unit - head, axis=1),
        local=True,
    )


def _peak_near(
    now: LevelledSituation, criterion: Criterion, head: Array, radius: float, tried: Array
) -> tuple[Array, float]:
    """The best new point of ever smaller clouds round a head, and the criterion's value there."""
    last = now.last
    rng = now.rng("rival")
    d = last.space.d
    peak = head
    highest = -np.inf
    for size in _CLOUDS:
        offsets = peak - head + size * radius / np.sqrt(d) * rng.standard_normal((_DRAWS, d))
        offsets /= np.maximum(np.linalg.norm(offsets, axis=1, keepdims=True) / radius, 1)
        points = last.allowed(np.clip(head + offsets, 0, 1))
        points = points[distance_to_nearest(points, tried) > last.space.gap]
        if len(points) == 0:
            break
        values = criterion(last.belief(points))
        if values.max() > highest:
            peak = points[values.argmax()]
            highest = float(values.max())
    return peak, highest
