"""Choosing the design and its level of fidelity, by what each level is worth for its cost.

The design is where the last level's criterion, such as EI·PF, is largest under co-Kriging. One result of level l there
would reveal the share q_l of the last level's σ, where q_l is the correlation of the two. So that level is
worth criterion · q_l / cost_l, and the one that is worth most is taken (Huang, Allen, Notz and Miller 2006).

Once the last level gains little, the cheapest level that helps also scouts for a better basin: see `level_rivals.py`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...algorithms.argument import GAPS, LEVELS, LEVELS_AS_CURVES, PLAIN_CRITERION
from ...algorithms.criterion import Criterion, emptiness
from ...algorithms.decision import Decision, Pick
from ...algorithms.levels import LevelledSituation
from ...algorithms.situation import Situation
from ...algorithms.vocabulary import Peak, Phase, Role
from ...search.design import Small, initial_design
from ...space.distances import distance_to_nearest, farthest
from ...support.checks import Array
from ...support.progress import design_chosen
from ...support.wording import figure
from ...surrogate.selection import KRIGING
from .believer_batch import ONE_BY_ONE, feasible_gain, usual_reference
from .filling import filling
from .level_picture import worth_picture
from .level_rivals import gap_points, is_turn_to_scout, next_rival
from .noise import is_noisy

Propose = Callable[[Situation], Decision]

ALLOWANCE = 3.0  # between two results of the last level, cheaper ones may cost so many of those
WANING = 0.5  # times that, for each result in a row with which the last level gained nothing
LEAST_ALLOWANCE = 0.2
LONGEST_RUN = 8  # and may number so many for each variable and two more, however cheap they are
PATIENCE = 3  # co-Kriging keeps the lead until so many results of the last level in a row gain nothing
SMALL_GAIN = 1e-4  # of the range of f: a smaller gain counts as nothing
_NOT_BY_CO_KRIGING = (Role.INITIAL, Role.LEVEL_TEST, Role.LOCAL_SEARCH, Role.RIVAL_CHECK, Role.YOURS)


def choose_with_levels(propose: Propose, now: LevelledSituation) -> Decision:
    """The designs of one step, each with its level. `propose` is the method as it is without levels."""
    size = now.options["batch"]
    now = now.changed(options={**now.options, "batch": 1})
    first = _choose_one(propose, now)
    if size == 1:
        return first
    picks = list(first.picks)
    stages = [(now.models, first.criterion)] if first.criterion and not now.nothing_to_model else []
    while len(picks) < size and picks[-1].role != Role.EXHAUSTED:
        now = now.awaiting(now.space.designs(picks[-1].unit[None]))
        decision = _choose_one(propose, now)
        picks += decision.picks
        if stages and decision.criterion:
            stages.append((now.models, decision.criterion))
        design_chosen()
    return replace(first, picks=picks, stages=stages, summary=f"{ONE_BY_ONE}, and each at the level that is worth most")


def _choose_one(propose: Propose, now: LevelledSituation) -> Decision:
    last = now.last
    if not now.is_level_held:
        test = _test_cheap_level(now) or _complete_start(now)
        if test:
            return test
    if last.nothing_to_model:
        return now.widened(filling(last, last.nothing_to_model), now.asked_level)
    if not now.helping or now.is_level_held:
        return _at_last_level(now, propose(last))

    scouting = _scout(now, now.helping[0])
    if scouting:
        return scouting
    decision = _search(last) if _co_kriging_leads(now) else propose(last)
    if not (isinstance(decision.picks[0].role, Peak) and decision.criterion):
        return _at_last_level(now, decision)
    return _at_worthiest_level(now, decision, decision.criterion)


def _scout(now: LevelledSituation, level: int) -> Decision | None:
    """Follow a rival basin down at this cheap level, or look for one. None if it is not the turn for that."""
    if not is_turn_to_scout(now, level):
        return None
    names = now.space.level_names_of_fidelity
    rival = next_rival(now, level)
    if rival is None:
        summary = f"to look for a better basin on untried ground, as {names[-1]} gains little in the best one"
        return _farthest_of(now, gap_points(now), level, summary, Role.RIVAL_SEARCH, Phase.LEAVE_BASIN)

    role = Role.RIVAL_SEARCH
    summary = f"to follow a rival basin down at the cost of {names[level]}, as {names[-1]} gains little in the best one"
    if rival.is_bottom:
        role = Role.RIVAL_CHECK
        summary = f"at the bottom of a rival basin that {names[level]} has found, which may be deeper at {names[-1]}"
        level = now.space.last_level
    decision = Decision(
        [Pick(rival.unit, role)],
        rival.criterion,
        summary,
        Phase.LEAVE_BASIN,
        verdict="This step searches one rival basin: it looks nowhere else.",
        argument=PLAIN_CRITERION,
    )
    return now.widened(decision, level)


def _search(last: Situation) -> Decision:
    """Maximise EI·PF over the whole space."""
    reference = usual_reference(last)
    criterion = feasible_gain(last, reference)
    return Decision([last.maximise(criterion)], criterion, phase=Phase.SEARCH if reference else Phase.FIND_FEASIBLE)


def _co_kriging_leads(now: LevelledSituation) -> bool:
    """Whether to go on without local models, which need many results of the last level near the best one."""
    last = now.last
    data = last.data
    if data.several or is_noisy(last.models):  # the method has its own criteria for these
        return False
    if _has_gradient_to_follow(last):
        return False
    if len(data) < last.initial:
        return True
    return bool(data.best) and _misses_in_a_row(now) < PATIENCE


def _has_gradient_to_follow(last: Situation) -> bool:
    """Whether the best design has its whole gradient, with which local models need no neighbours."""
    if not (last.derivatives and last.best) or len(last.space.discrete) or last.space.is_finite:
        return False
    return not last.derivatives.lacking(last.leader.index, last.space.continuous)


def _misses_in_a_row(now: LevelledSituation) -> int:
    """How many of the designs that co-Kriging chose for the last level have gained nothing, since one last did."""
    data = now.last.data
    best = np.append(np.nan, data.best_so_far)
    least_gain = SMALL_GAIN * np.ptp(data.f[data.ranking][: max(data.feasible.sum(), 1)])
    misses = 0
    for place in reversed(range(len(data))):
        if np.isnan(best[place]):
            break
        if data.rows[place].role in _NOT_BY_CO_KRIGING:
            continue
        if best[place] - best[place + 1] > least_gain:
            break
        misses += 1
    return misses


def _at_worthiest_level(now: LevelledSituation, decision: Decision, criterion: Criterion) -> Decision:
    unit = decision.picks[0].unit
    costs = now.space.level_costs
    shares = now.shares_revealed(unit[None])[:, 0]
    obstacles = [_obstacle(now, unit, level) for level in range(len(costs))]
    worth = shares / costs
    level = max((level for level, obstacle in enumerate(obstacles) if not obstacle), key=worth.__getitem__)

    names = now.space.level_names_of_fidelity
    rival = now.space.last_level if level < now.space.last_level else int(worth[:-1].argmax())
    why = (
        f"{names[level]} would reveal {shares[level]:.0%} of σ there for a cost of {figure(costs[level])}, "
        f"and {names[rival]} {shares[rival]:.0%} for {figure(costs[rival])}"
    )
    if worth[rival] > worth[level]:
        why = f"{names[rival]} would be worth more for its cost, but {obstacles[rival]}"
    peak = decision.summary or f"where {criterion.peak_words or f'{criterion.label} is largest'}"
    picture = partial(worth_picture, now, unit, level, criterion)
    decision = replace(decision, summary=f"{peak}: {why}", picture=picture)
    return replace(now.widened(decision, level), argument=LEVELS if now.last.space.d > 1 else LEVELS_AS_CURVES)


def _obstacle(now: LevelledSituation, unit: Array, level: int) -> str:
    """Why this level may not be taken at this point, however much it seems worth; empty if it may."""
    space = now.space
    if level == space.last_level:
        return ""
    if level not in now.helping:
        return "it does not help"
    tried = now.tried_at(level)
    gaps = np.linalg.norm(tried - unit, axis=1)
    if gaps.min() <= space.gap:
        return "it has been tried there"
    failed = np.append(now.data.failed[now.data.levels == level], np.zeros(len(tried), bool))
    if failed[gaps.argmin()]:
        return "it failed nearby"

    # The model cannot doubt its own ρ, so the last level has to check it now and then.
    since_check = np.append(now.levels_since_last(without=Role.RIVAL_SEARCH), level)
    allowance = max(ALLOWANCE * WANING ** _misses_in_a_row(now), LEAST_ALLOWANCE)
    is_too_dear = space.level_costs[since_check].sum() > allowance * space.level_costs[-1]
    if is_too_dear or len(since_check) > LONGEST_RUN * (space.d + 1):
        return f"its results are due for a check at {now.space.level_names_of_fidelity[-1]}"
    return ""


def _at_last_level(now: LevelledSituation, decision: Decision) -> Decision:
    """A decision that takes no cheap design, with a note on the levels that are given up."""
    names = now.space.level_names_of_fidelity
    notes = list(decision.notes)
    given_up = [name for level, name in enumerate(names[:-1]) if level not in now.helping]
    if now.model_kind is not KRIGING:
        notes.append(f"Only Kriging can join levels of fidelity, so this model uses {names[-1]} alone.")
    elif given_up and not now.is_level_held:
        notes.append(f"The results of {names[-1]} do not follow those of {' or '.join(given_up)}, which is given up.")
    return replace(now.widened(decision, now.asked_level), notes=tuple(notes))


def _test_cheap_level(now: LevelledSituation) -> Decision | None:
    """Evaluate a cheaper level that has too few results to be judged, first where the last level has results."""
    last = now.last
    for level in range(now.space.last_level):
        tried = now.tried_at(level)
        if len(tried) >= Small.of(last.space) or now.model_kind is not KRIGING:
            continue
        points = last.allowed(last.unit[~last.data.failed & ~last.data.outside])
        if not (distance_to_nearest(points, tried) > last.space.gap).any():
            points = initial_design(last.space, Small.of(last.space), now.seed)
        summary = f"as {now.space.level_names_of_fidelity[level]} has too few results to tell whether it helps"
        decision = _farthest_of(now, points, level, summary)
        if decision:
            return decision
    return None


def _complete_start(now: LevelledSituation) -> Decision | None:
    """While no level is seen to help, go on with the initial design that the last level would have had alone."""
    last = now.last
    if not isinstance(last.initial, Small) or last.data.spent + len(last.awaited) >= last.initial or now.helping:
        return None
    if _has_gradient_to_follow(last):
        return None
    summary = "to fill the box, as no cheaper level is yet seen to help"
    return _farthest_of(now, initial_design(last.space, last.initial, now.seed), now.space.last_level, summary)


def _farthest_of(
    now: LevelledSituation,
    points: Array,
    level: int,
    summary: str,
    role: str = Role.LEVEL_TEST,
    phase: str = Phase.TEST_LEVELS,
) -> Decision | None:
    """The decision for the point that is farthest from the designs of this level. None if it has tried them all."""
    space = now.last.space
    tried = now.tried_at(level)
    points = points[distance_to_nearest(points, tried) > space.gap]
    if len(points) == 0:
        return None
    (row,) = farthest(space.embedded(points), space.embedded(tried))
    decision = Decision([Pick(points[row], role)], emptiness(tried), summary, phase, argument=GAPS)
    return now.widened(decision, level)
