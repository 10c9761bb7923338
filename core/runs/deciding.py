"""From a situation, which is all that is known, to a step: the next designs, with the reasons for them.

The first steps take the initial design. Later ones ask the method, and turn its picks into designs in the user's units.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..algorithms import Algorithm, Decision, Pick, Situation
from ..algorithms.criterion import emptiness
from ..algorithms.levels import LevelledSituation
from ..algorithms.vocabulary import Peak, Role
from ..methods.parts.filling import filling
from ..problems import Problem
from ..search.design import initial_design
from ..space.distances import distance_to_nearest, farthest
from ..support import limits
from ..support.checks import Array, frozen
from ..support.progress import design_chosen
from ..support.threads import one_blas_thread
from ..support.wording import named_values
from .settings import Settings
from .step import Step

_SAME_DESIGN = 1e-6  # on the unit cube; another machine rounds differently
_SAME_HEIGHT = 0.05  # of a criterion's logarithm: a design within 5% of the peak is as good a choice
_PENDING_PER_FOLLOWER = 12  # so the searches of a large batch grow with the logarithm of its size


def decide(
    index: int, settings: Settings, now: Situation, initial: Array | None = None, problem: Problem | None = None
) -> Step:
    """The step that follows from the situation `now`.

    Parameters
    ----------
    index : the step's number in its run
    settings : the method and its options
    initial : (n, d) the user's own initial design, if any
    problem : kept with the step, for those who explain it
    """
    algorithm = settings.algorithm
    x = _initial_designs(now, initial)
    if len(x):
        picks = [Pick(unit, Role.INITIAL) for unit in now.space.to_unit(x)]
        decision = Decision(picks, emptiness(now.unit), "to fill the box, before any model is fitted")
        return Step(index, settings, frozen(x), (Role.INITIAL,) * len(x), now, decision, None, problem=problem)
    with one_blas_thread():
        decision = _decision(algorithm, now)
        # There are models once each outcome has a value somewhere, unless the method does without them.
        has_every_outcome = np.isfinite(now.data.values[now.data.ranking]).any(axis=0).all()
        modelled = bool(has_every_outcome) and not algorithm.without_sigma
        if decision.models:
            now = now.using(decision.models)
        picks = [pick for pick in decision.picks if pick.role != Role.EXHAUSTED]
        roles = tuple(pick.role for pick in picks)
        models = now if modelled else None  # given the situation, the step fits its models when they are first read
        return Step(index, settings, _designs(now, picks), roles, now, decision, models, problem=problem)


def _decision(algorithm: Algorithm, now: Situation) -> Decision:
    """The method's own decision, or space-filling designs while it has too little to go on."""
    if isinstance(now, LevelledSituation):  # a method that knows no levels of fidelity sees only the last
        if algorithm.on_levels:
            return algorithm.on_levels(now)
        return now.widened(_decision(algorithm, now.last), now.asked_level)
    cause = now.nothing_to_model
    if algorithm.without_sigma:
        if now.data.complete.any():
            cause = ""  # one whole result is enough for such a method
        elif not cause:
            cause = "No design has every outcome"
    if cause:
        return filling(now, cause)
    return algorithm.propose(now)


def resized(step: Step, count: int) -> Step:
    """The step with `count` designs, or all that are left. Further ones are decided with the earlier ones pending.

    A decision costs the square of the pending designs. So beyond the size of an ordinary batch, each one is followed by
    cheaper picks, and the step does not keep the models that chose them.
    """
    latest = step
    while len(latest.designs) > 0 and len(step.designs) < count:
        now = latest.situation.awaiting(latest.designs)  # it hands on the fitted models
        latest = decide(step.index, step.settings, now)
        if len(step.designs) < limits.BATCH:
            step = _joined(step, latest, _stages(step) + _stages(latest) if step.modelled else [])
        else:
            latest = _with_followers(latest, len(now.awaited) // _PENDING_PER_FOLLOWER)
            step = _joined(step, latest, step.decision.stages)
    if len(step.designs) <= count:
        return step
    decision = replace(step.decision, picks=step.decision.picks[:count], stages=step.decision.stages[:count])
    return replace(step, designs=step.designs[:count], roles=step.roles[:count], decision=decision)


def _with_followers(step: Step, count: int) -> Step:
    """The step with up to `count` more designs of the same kind as its last, and with picks that hold no models."""
    now = step.situation
    picks = list(step.decision.picks)
    followers: list[Pick] = []
    if 0 < len(step.designs) == len(picks) and not isinstance(now, LevelledSituation):
        last = picks[-1]
        is_one_by_one = len(picks) == 1 or step.decision.stages
        with one_blas_thread():
            if last.role == Role.SPACE_FILLING:
                followers = now.gap_fillers(count, "", picks)
            elif isinstance(last.role, Peak) and last.search and is_one_by_one:
                models, criterion = _stages(step)[-1]
                searched = now if models is now.models else now.using(models)
                followers = searched.runners_up(criterion, picks, count)
    followers = [pick for pick in followers if pick.role != Role.EXHAUSTED]
    for _ in followers:
        design_chosen()
    return replace(
        step,
        designs=frozen(np.vstack([step.designs, _designs(now, followers)])),
        roles=step.roles + tuple(pick.role for pick in followers),
        decision=replace(step.decision, picks=[pick._replace(search=None) for pick in picks + followers]),
    )


def _joined(step: Step, further: Step, stages: Sequence[Any]) -> Step:
    """One step with the designs of both, and with these `stages`."""
    decision = replace(
        step.decision,
        picks=[*step.decision.picks[: len(step.designs)], *further.decision.picks],
        stages=stages,
        summary=step.decision.summary or "one after another, each with the earlier ones pending",
    )
    designs = frozen(np.vstack([step.designs, further.designs]))
    return replace(step, designs=designs, roles=step.roles + further.roles, decision=decision)


def as_saved(step: Step, x: Array, roles: tuple[str, ...]) -> Step:
    """The step to show for the (q, d) designs `x` of a saved run, which another version of the method may have chosen.

    That is today's `step`, if it chooses the same or one no better. Otherwise it has no criterion, and says why.
    """
    if Role.INITIAL in roles:
        return step
    space = step.situation.space
    unit = space.to_unit(x)
    instead = "would stop"
    if len(step.designs):
        if distance_to_nearest(unit[:1], space.to_unit(step.designs))[0] <= _SAME_DESIGN:
            return step
        if step.criterion and roles[0] == step.roles[0] and step.criterion.log:
            saved, peak = step.score(np.vstack([x[:1], step.designs[:1]]))
            if saved >= peak - _SAME_HEIGHT:
                return step
        instead = f"would sample {named_values(space.row(step.designs[0]))}"
    decision = Decision(
        [Pick(point, role) for point, role in zip(unit, roles, strict=True)],
        summary="as saved; today's method would have chosen otherwise",
        notes=(f"Today's method {instead}. Its criterion does not fit the saved choice, so none is drawn.",),
        verdict="This step was chosen by another version of the method, whose reasons are not in the file.",
    )
    return replace(step, decision=decision)


def _stages(step: Step) -> list:
    """For each of the step's designs, the models and the criterion that chose it."""
    own: Any = step.decision.stages or [(step.models, step.criterion) for _ in step.designs]
    return list(own[: len(step.designs)])


def _designs(now: Situation, picks: list[Pick]) -> Array:
    """The picks as (q, d) designs in the user's units. Whatever the algorithm, none breaks a rule or misses a step."""
    space = now.space
    unit = np.reshape([pick.unit for pick in picks], (-1, now.space.d))
    if not (space.is_box or space.pool):
        unit, allowed = space.repaired(unit)
        if not allowed.all():
            raise ValueError("The algorithm picked a design that breaks a known rule. Let `now.maximise` pick.")
    return frozen(space.designs(unit))


def _initial_designs(now: Situation, given: Array | None) -> Array:
    """As many designs as are lacking: those of the full initial design that are farthest from any taken."""
    space = now.space
    taken = np.vstack([now.data.x, now.awaited])
    spent = now.data.spent + len(now.awaited)
    if spent >= now.initial:
        return taken[:0]
    full = given
    if full is None:
        full = space.designs(initial_design(space, now.initial, now.seed))
    if space.held:  # the designs take the held values, and any that then break a rule are dropped
        unit, allowed = space.repaired(space.to_unit(full))
        full = space.designs(unit[allowed])
    if np.array_equal(full[:spent], taken):  # it has been followed so far
        return full[spent:]
    unit = space.embedded(space.to_unit(full))
    used = space.embedded(space.to_unit(taken))
    untried = int((distance_to_nearest(unit, used) > space.gap).sum())
    rows = farthest(unit, used, count=min(now.initial - spent, untried))
    return full[sorted(rows)]
