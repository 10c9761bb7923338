"""A Step from what another optimiser did. Whatever it did not keep is filled in with egoscope's own, and said so."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import cast

import numpy as np

from ..algorithms import Criterion, Decision, Pick, Picture, Situation
from ..algorithms.criterion import emptiness, feasibility, hypervolume_improvement, improvement
from ..algorithms.filling import FARTHEST
from ..algorithms.noisy import believed_best, is_noisy, noisy_improvement
from ..explain.health import health_checks
from ..explain.health.peak import ranking_picture, standing
from ..problems.outcomes import Response
from ..runs.deciding import nothing_to_model
from ..runs.foreign import THEIRS, ForeignSettings, Origin, Score
from ..runs.history import INITIAL
from ..runs.step import Step
from ..space.distances import gap_to
from ..support.checks import Array, Mask, frozen
from ..support.threads import one_blas_thread
from ..support.wording import count
from ..surrogate.belief import Belief, Models
from ..surrogate.foreign import ForeignModel, Predictor
from ..surrogate.kriging import Kriging


def foreign_step(settings: ForeignSettings, now: Situation) -> Step:
    insides = settings.origin.insides
    steps = [_step(settings, now, score) for score in (insides.score, *insides.rivals)]
    return max(steps, key=lambda step: found.height if insides.rivals and (found := standing(step)) else 0.0)


def _step(settings: ForeignSettings, now: Situation, score: Score | None) -> Step:
    origin = settings.origin
    role = THEIRS if origin.index else INITIAL
    picks = [] if origin.designs is None else [Pick(unit, role) for unit in now.space.to_unit(origin.designs)]
    with one_blas_thread():
        cause = "" if origin.insides.objectives and now.data.leader else nothing_to_model(now)
        if cause:
            summary = FARTHEST if origin.index else f"by {origin.who}"
            notes = (f"{cause}.",) if picks and origin.index else ()
            decision = Decision(picks or [now.space_filling(cause)], emptiness(now.unit), summary, notes=notes)
        else:
            now = now.using(_their_models(origin, now)) if origin.insides.objectives else now
            criterion = _their_criterion(score, now) if score else _usual_criterion(now, origin)
            decision = Decision(
                picks or [now.maximise(criterion)],
                criterion,
                picture=lambda: _evidence(step, origin),
                notes=(*origin.insides.notes, *_unseen(origin, now)),
                verdict="Their criterion is higher at the chosen design." if score else "",
            )
    units = np.array([pick.unit for pick in decision.picks])
    designs = frozen(now.space.designs(units)) if origin.designs is None else origin.designs
    step = Step(
        origin.index,
        settings,
        designs,
        tuple(pick.role for pick in decision.picks),
        now,
        decision,
        None if cause else now.models,
    )
    return step


def _their_models(origin: Origin, now: Situation) -> Models:
    insides, data, problem = origin.insides, now.data, origin.problem
    seen = _seen(origin, now)

    def models(predictors: Sequence[Predictor], responses: Sequence[Response], results: Array) -> tuple[Kriging, ...]:
        found = []
        for predictor, response, y in zip(predictors, responses, results.T, strict=True):
            rows = seen & ~np.isnan(y)
            found.append(ForeignModel(_inward(predictor, response), frozen(data.x[rows]), frozen(y[rows]), now.space))
        return cast(tuple[Kriging, ...], tuple(found))  # whatever needs more than a mean and a σ asks first

    first, *more = models(insides.objectives, problem.objectives, data.objectives)
    if insides.constraints:
        return Models(first, models(insides.constraints, problem.responses[1:], data.g), more=tuple(more))
    return Models(first, now.fitted.constraints if data.g.size else (), more=tuple(more))


def _inward(predictor: Predictor, response: Response) -> Predictor:
    def predict(x: Array) -> tuple[Array, Array]:
        mean, sigma = predictor(x)
        return response.inward(mean), sigma

    return predict


def _seen(origin: Origin, now: Situation) -> Mask:
    seen = origin.insides.seen
    if seen is None or not len(seen):
        return ~now.data.failed
    return ~now.data.failed & (gap_to(now.unit, now.space.to_unit(seen)) < 1e-9)


def _unseen(origin: Origin, now: Situation) -> list[str]:
    notes = []
    if unseen := int((~now.data.failed & ~_seen(origin, now)).sum()):
        notes.append(f"Their model was fitted before {count(unseen, 'result')} of these came in.")
    if origin.insides.objectives and now.data.g.size and not origin.insides.constraints:
        notes.append("The models of the constraints are egoscope's.")
    return notes


def _their_criterion(score: Score, now: Situation) -> Criterion:
    # The search, the checks and the pictures all ask about the same candidates.
    on_pool = cache(lambda: score.function(now.space.from_unit(now.pool.points)))

    def value(at: Belief) -> Array:
        return on_pool().copy() if at.unit is now.pool.points else score.function(now.space.from_unit(at.unit))

    return _AsItIs(score.label, r"\alpha(x)", value, score.log)


class _AsItIs(Criterion):
    """Without the wall that egoscope builds round failed evaluations."""

    def __call__(self, belief: Belief) -> Array:
        return self.value(belief)


def _usual_criterion(now: Situation, origin: Origin) -> Criterion:
    """EI, or EHVI with several objectives, times the probability of feasibility."""
    noisy = not origin.insides.objectives and is_noisy(now.models)
    reference = believed_best(now) if noisy else now.reference() if now.best else None
    if reference is None:
        return feasibility()
    if now.data.several:
        gain = hypervolume_improvement(reference, now.models)
    else:
        gain = noisy_improvement(reference) if noisy else improvement(reference)
    return gain * feasibility() if now.data.g.size else gain


def _evidence(step: Step, origin: Origin) -> Picture:
    """That of the first finding which has any, or else how the choice ranks."""
    for finding in health_checks(step, origin.problem):
        if finding.evidence:
            return replace(finding.evidence, caption=f"{finding.title}. {finding.evidence.caption}")
    with one_blas_thread():
        return ranking_picture(step)
