"""From a situation to a step."""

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
_SAME_HEIGHT = 0.05  # of a criterion's logarithm


def decide(
    index: int, settings: Settings, now: Situation, initial: Array | None = None, problem: Problem | None = None
) -> Step:
    """The step that follows from this situation. `initial` is the user's own initial design, if any."""
    algorithm = settings.algorithm
    x = _initial_designs(now, initial)
    if len(x):
        picks = [Pick(unit, Role.INITIAL) for unit in now.space.to_unit(x)]
        decision = Decision(picks, emptiness(now.unit), "to fill the box, before any model is fitted")
        return Step(index, settings, frozen(x), (Role.INITIAL,) * len(x), now, decision, None, problem=problem)
    with one_blas_thread():
        decision = _decision(algorithm, now)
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
    if isinstance(now, LevelledSituation):
        if algorithm.on_levels:
            return algorithm.on_levels(now)
        return now.widened(_decision(algorithm, now.last), now.asked_level)
    cause = now.nothing_to_model
    if algorithm.without_sigma:
        if now.data.complete.any():
            cause = ""  # one whole result is enough for such a method
        elif not cause:
            cause = "No design has every outcome"
    return filling(now, cause) if cause else algorithm.propose(now)


def resized(step: Step, count: int) -> Step:
    """The step with `count` designs, or all that are left. Further ones are decided with the earlier ones pending."""
    now = step.situation
    latest = step
    while len(latest.designs) > 0 and len(step.designs) < count:
        latest = decide(step.index, step.settings, now.awaiting(step.designs))
        decision = replace(
            step.decision,
            picks=[*step.decision.picks[: len(step.designs)], *latest.decision.picks],
            stages=_stages(step) + _stages(latest) if step.modelled else (),
            summary=step.decision.summary or "one after another, each with the earlier ones pending",
        )
        designs = frozen(np.vstack([step.designs, latest.designs]))
        step = replace(step, designs=designs, roles=step.roles + latest.roles, decision=decision)
    if len(step.designs) <= count:
        return step
    decision = replace(step.decision, picks=step.decision.picks[:count], stages=step.decision.stages[:count])
    return replace(step, designs=step.designs[:count], roles=step.roles[:count], decision=decision)


def as_saved(step: Step, x: Array, roles: tuple[str, ...]) -> Step:
    """Today's step, if it explains these saved designs. Otherwise one without a criterion, which says so."""
    unit = step.situation.space.to_unit(x)
    own = step.situation.space.to_unit(step.designs)
    if Role.INITIAL in roles or (len(own) and distance_to_nearest(unit[:1], own)[0] <= _SAME_DESIGN):
        return step
    if step.criterion and len(own) and roles[0] == step.roles[0] and step.criterion.log:
        saved, peak = step.score(np.vstack([x[:1], step.designs[:1]]))
        if saved >= peak - _SAME_HEIGHT:
            return step
    instead = f"would sample {named_values(step.situation.space.row(step.designs[0]))}" if len(own) else "would stop"
    decision = Decision(
        [Pick(*pair) for pair in zip(unit, roles, strict=True)],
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
    """In users' units. Whatever the algorithm, none breaks a rule or misses a step."""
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
    full = space.designs(initial_design(space, now.initial, now.seed)) if given is None else given
    if space.held:
        unit, allowed = space.repaired(space.to_unit(full))
        full = space.designs(unit[allowed])
    if np.array_equal(full[:spent], taken):
        return full[spent:]
    unit = space.embedded(space.to_unit(full))
    used = space.embedded(space.to_unit(taken))
    untried = int((distance_to_nearest(unit, used) > space.gap).sum())
    return full[sorted(farthest(unit, used, min(now.initial - spent, untried)))]
