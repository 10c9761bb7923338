"""From a situation, which is all that is known, to a step: the next designs, with the reasons for them.

The first steps take the initial design. Later ones ask the method, and turn its picks into designs in the user's units.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..algorithms import Algorithm, Decision, Pick, Situation
from ..algorithms.criterion import emptiness
from ..algorithms.levels import LevelledSituation
from ..algorithms.vocabulary import Role
from ..methods.parts.filling import filling
from ..problems import Problem
from ..search.design import initial_design
from ..space.distances import distance_to_nearest, farthest
from ..support.checks import Array, frozen
from ..support.threads import one_blas_thread
from ..support.wording import named_values
from .settings import Settings
from .step import Step

_SAME_DESIGN = 1e-6  # on the unit cube; another machine rounds differently
_SAME_HEIGHT = 0.05  # of a criterion's logarithm: a design within 5% of the peak is as good a choice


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
    """The step with `count` designs, or all that are left. Further ones are decided with the earlier ones pending."""
    now = step.situation
    latest = step
    while len(latest.designs) > 0 and len(step.designs) < count:
        latest = decide(step.index, step.settings, now.awaiting(step.designs))
        step = _joined(step, latest)
    if len(step.designs) <= count:
        return step
    decision = replace(step.decision, picks=step.decision.picks[:count], stages=step.decision.stages[:count])
    return replace(step, designs=step.designs[:count], roles=step.roles[:count], decision=decision)


def _joined(step: Step, further: Step) -> Step:
    """One step with the designs of both."""
    stages = _stages(step) + _stages(further) if step.modelled else ()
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
