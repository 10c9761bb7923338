"""A Step from what another optimiser did. Whatever it did not keep is filled in with egoscope's own, and said so."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..algorithms import Criterion, Decision, Pick, Picture, Situation
from ..algorithms.criterion import emptiness, feasibility, hypervolume_improvement, improvement
from ..algorithms.filling import FARTHEST
from ..algorithms.noisy import believed_best, is_noisy, noisy_improvement
from ..algorithms.vocabulary import Role
from ..explain.health import health_checks
from ..explain.health.peak import ranking_picture, standing
from ..problems import Problem
from ..problems.outcomes import Response
from ..runs.settings import Settings
from ..runs.step import Step
from ..space.distances import gap_to
from ..support.checks import Array, Mask, frozen
from ..support.threads import one_blas_thread
from ..support.wording import count
from ..surrogate.belief import Belief, Models
from ..surrogate.protocol import Predictions, Predictor
from .reasons import Reasons, Score
from .stored_step import checked_designs, read_step, write_step


@dataclass(frozen=True, eq=False)
class TheirStep:
    """The source of step `index` of a run: who took it, what they chose if that is known, and why."""

    library: str
    index: int
    designs: Array | None
    reasons: Reasons
    pending: Array | None = None  # what was awaited then, if the run's history does not say
    entry: dict[str, Any] | None = None  # as a file had it

    @classmethod
    def unexplained(cls, library: str, index: int, designs: Array | None) -> "TheirStep":
        return cls(library, index, designs, Reasons())

    @classmethod
    def read(cls, problem: Problem, index: int, entry: Any) -> "TheirStep":
        designs, reasons = read_step(problem, entry)
        pending = checked_designs(problem.space, entry["pending"]) if "pending" in entry else None
        return cls(str(entry["library"]), index, designs, reasons, pending, entry)

    def written(self, step: Callable[[], Step]) -> dict[str, Any]:
        """The step is worked out only if there is something to ask of it."""
        if self.entry is None and self.designs is not None and not (self.reasons.objectives or self.reasons.score):
            notes = list(self.reasons.notes)
            return {"library": self.library, "designs": self.designs.tolist(), "chosen": True, "notes": notes}
        if self.entry is None and self not in _entries:
            own = step()
            _entries[self] = {"library": self.library, "pending": own.pending.tolist()} | write_step(own, self.reasons)
        return self.entry or _entries[self]

    @property
    def title(self) -> str:
        return self.reasons.authorship(self.library).title

    def is_about(self, index: int, count: int) -> bool:
        return index == self.index and count in (0, 1 if self.designs is None else len(self.designs))

    def step(self, settings: Settings, now: Situation, problem: Problem) -> Step:
        rivals, now = self.reasons.rivals, now if self.pending is None else now.changed(pending=self.pending)
        steps = [_step(self, settings, now, problem, score) for score in (self.reasons.score, *rivals)]
        return max(steps, key=lambda step: found.height if rivals and (found := standing(step)) else 0.0)


_entries: WeakKeyDictionary[TheirStep, dict[str, Any]] = WeakKeyDictionary()  # a run may be saved many times


def _step(source: TheirStep, settings: Settings, now: Situation, problem: Problem, score: Score | None) -> Step:
    reasons, authorship = source.reasons, source.reasons.authorship(source.library)
    role = (Role.THEIRS if reasons.chosen else Role.OUR_GUESS) if source.index else Role.INITIAL
    picks = [] if source.designs is None else [Pick(unit, role) for unit in now.space.to_unit(source.designs)]
    with one_blas_thread():
        cause = "" if reasons.objectives and now.data.leader else now.nothing_to_model
        if cause:
            summary = FARTHEST if source.index else f"by {authorship.chooser}"
            notes = (f"{cause}.",) if picks and source.index else ()
            decision = Decision(picks or [now.space_filling(cause)], emptiness(now.unit), summary, notes=notes)
        else:
            now = now.using(_their_models(source, now, problem)) if reasons.objectives else now
            criterion = _their_criterion(score, now) if score else _usual_criterion(now, reasons)
            decision = Decision(
                picks or [now.maximise(criterion)],
                criterion,
                picture=lambda: _evidence(step),
                notes=(*reasons.notes, *_unseen(reasons, now)),
                verdict="Their criterion is higher at the chosen design." if score else "",
            )
    units, roles = np.array([pick.unit for pick in decision.picks]), tuple(pick.role for pick in decision.picks)
    designs = frozen(now.space.designs(units)) if source.designs is None else source.designs
    models = None if cause else now.models
    step = Step(
        source.index,
        settings,
        designs,
        roles,
        now,
        decision,
        models,
        problem=problem,
        authorship=authorship,
        kept=reasons.kept,
    )
    return step


def _their_models(source: TheirStep, now: Situation, problem: Problem) -> Models:
    reasons, data, k = source.reasons, now.data, len(problem.objectives)
    predictors, seen, models = [*reasons.objectives, *reasons.constraints], _seen(reasons, now), []
    for predictor, response, y in zip(predictors, problem.quantities.columns, data.values.T, strict=False):
        rows, inward = seen & ~np.isnan(y), _inward(predictor, response)
        x, results = frozen(data.x[rows]), frozen(y[rows])
        models.append(Predictions(inward, x, results, now.space, reasons.title, source.library))
    ours = now.fitted.constraints if data.g.size and not reasons.constraints else ()
    return Models(tuple(models[:k]), tuple(models[k:]) or ours)


def _inward(predictor: Predictor, response: Response) -> Predictor:
    def predict(x: Array) -> tuple[Array, Array]:
        mean, sigma = predictor(x)
        return response.inward(mean), sigma

    return predict


def _seen(reasons: Reasons, now: Situation) -> Mask:
    seen = reasons.seen
    if seen is None or not len(seen):
        return ~now.data.failed
    return ~now.data.failed & (gap_to(now.unit, now.space.to_unit(seen)) < 1e-9)


def _unseen(reasons: Reasons, now: Situation) -> list[str]:
    notes = []
    if unseen := int((~now.data.failed & ~_seen(reasons, now)).sum()):
        notes.append(f"Their model was fitted before {count(unseen, 'result')} of these came in.")
    if reasons.objectives and now.data.g.size and not reasons.constraints:
        notes.append("The models of the constraints are egoscope's.")
    return notes


def _their_criterion(score: Score, now: Situation) -> Criterion:
    # The search, the checks and the pictures all ask about the same candidates.
    on_pool = cache(lambda: score.function(now.space.from_unit(now.pool.points)))

    def value(at: Belief) -> Array:
        return on_pool().copy() if at.unit is now.pool.points else score.function(now.space.from_unit(at.unit))

    return _AsItIs(score.label, r"\alpha(x)", value, score.log, of_designs=score.function)


class _AsItIs(Criterion):
    """Without the wall that egoscope builds round failed evaluations."""

    def __call__(self, belief: Belief) -> Array:
        return self.value(belief)


def _usual_criterion(now: Situation, reasons: Reasons) -> Criterion:
    """EI, or EHVI with several objectives, times the probability of feasibility."""
    noisy = not reasons.objectives and is_noisy(now.models)
    reference = believed_best(now) if noisy else now.reference() if now.best else None
    if reference is None:
        return feasibility()
    if now.data.several:
        gain = hypervolume_improvement(reference, now.models)
    else:
        gain = noisy_improvement(reference) if noisy else improvement(reference)
    return gain * feasibility() if now.data.g.size else gain


def _evidence(step: Step) -> Picture:
    """That of the first finding which has any, or else how the choice ranks."""
    for finding in health_checks(step):
        if finding.evidence:
            return replace(finding.evidence, caption=f"{finding.title}. {finding.evidence.caption}")
    with one_blas_thread():
        return ranking_picture(step)
