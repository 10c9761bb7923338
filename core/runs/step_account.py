"""From another optimiser's account of a decision to an ordinary Step.

Whatever the optimiser did not keep is filled in with egoscope's own, and the step's `author` says so.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..adapters.models import OutsideModel
from ..algorithms import Criterion, Decision, Pick, Situation
from ..algorithms.criterion import emptiness, feasibility, hypervolume_improvement, improvement
from ..algorithms.vocabulary import Role
from ..methods.parts.filling import FARTHEST
from ..methods.parts.noise import believed_best, is_noisy, noisy_improvement
from ..problems import Problem
from ..problems.outcomes import Response
from ..space.distances import distance_to_nearest
from ..storage.recording_step import StoredStep
from ..support import limits
from ..support.checks import Array, Mask, frozen, integer
from ..support.threads import one_blas_thread
from ..support.wording import count
from ..surrogate.belief import Belief, Models
from ..surrogate.protocol import Predictor
from .authorship import Author
from .settings import Settings
from .step import Step
from .step_findings import Finding
from .step_inference import inferred_setup
from .step_reasons import Reasons, Score
from .step_setup import Setup
from .step_standing import ranking_picture, standing
from .step_storing import read_designs, read_reasons, write_values

_SAME_DESIGN = 1e-9  # a distance on the unit cube that only rounding makes


@dataclass(frozen=True, eq=False)
class Account:
    """What is known of one step that another optimiser took. A run holds it as the `source` of that step's settings.

    Attributes
    ----------
    library : str
        That the optimiser was written with, or "" if that is not known.
    index : int
        The step's place in its run.
    designs : (q, d) array, optional
        What the optimiser chose, if that is known.
    pending : (p, d) array, optional
        The designs that were awaited then, if the run's history does not say.
    diagnose : function, optional
        From the step to its findings. They are stored with it, as the true models are not.
    stored : optional
        The stored form, if there is one already.
    """

    library: str
    index: int
    designs: Array | None
    reasons: Reasons = Reasons()  # noqa: RUF009  (it is immutable)
    pending: Array | None = None
    diagnose: Callable[[Step], Sequence[Finding]] | None = None
    stored: StoredStep | None = None

    @classmethod
    def of_choice(cls, library: str, index: int, designs: Any) -> "Account":
        """The account of an optimiser that tells only which (q, d) designs it chose."""
        return cls(library, index, frozen(np.array(designs, dtype=float)))

    @classmethod
    def read(cls, problem: Problem, index: int, stored: StoredStep) -> "Account":
        """The account of a stored step. It raises ValueError if that does not fit the problem."""
        integer(len(stored.designs), "The number of chosen designs", 1, limits.EVALUATIONS)
        designs = read_designs(problem.space, stored.designs)
        pending = None if stored.pending is None else read_designs(problem.space, stored.pending)
        return cls(stored.library, index, designs, read_reasons(problem, stored), pending, stored=stored)

    @property
    def author(self) -> Author:
        reasons = self.reasons
        return Author(
            library=self.library,
            criterion_library=reasons.score.library if reasons.score else self.library,
            gave_models=bool(reasons.objectives),
            gave_criterion=reasons.score is not None,
            unseen=reasons.unseen,
            setup=reasons.setup,
        )

    @property
    def title(self) -> str:
        return self.author.title

    def is_about(self, index: int, count: int) -> bool:
        """Whether it tells of the step at this `index`, with `count` designs. A count of 0 stands for any."""
        own_count = 1 if self.designs is None else len(self.designs)
        return index == self.index and count in (0, own_count)

    def step(self, settings: Settings, now: Situation, problem: Problem) -> Step:
        """The step that the optimiser took in this situation."""
        if self.pending is not None:
            now = now.changed(pending=self.pending)
        with one_blas_thread():
            step = self._step_by(self.reasons.score, settings, now, problem)
            rivals = [self._step_by(score, settings, now, problem) for score in self.reasons.rivals]
        if not rivals:
            return step
        return max([step, *rivals], key=_height_of_choice)

    def written(self, step: Callable[[], Step]) -> StoredStep:
        """The stored form. `step` works the step out, and is called only if there is something to ask of it."""
        if self.stored is not None:
            return self.stored
        reasons = self.reasons
        has_functions = bool(reasons.objectives or reasons.score)
        if self.designs is not None and not has_functions:
            pending = None if self.pending is None else self.pending.tolist()
            return StoredStep(self.library, self.designs.tolist(), reasons.chosen, list(reasons.notes), pending)
        if self not in _stored:
            worked_out = step()
            values = None
            if has_functions and worked_out.modelled:
                values = write_values(worked_out, reasons, self.diagnose(worked_out) if self.diagnose else ())
            _stored[self] = StoredStep(
                library=self.library,
                designs=worked_out.designs.tolist(),
                chosen=worked_out.has_their_choice,
                notes=list(reasons.notes),
                pending=worked_out.pending.tolist(),
                values=values,
            )
        return _stored[self]

    def _step_by(self, score: Score | None, settings: Settings, now: Situation, problem: Problem) -> Step:
        """The step, supposing that `score` was its criterion."""
        reasons = self.reasons
        author = self.author
        has_own_models = bool(reasons.objectives and now.data.leader)
        why_no_model = "" if has_own_models else now.nothing_to_model
        if why_no_model:
            decision = self._decision_without_model(now, why_no_model)
        else:
            if reasons.objectives:
                now = now.using(self._models(now, problem))
            criterion = _their_criterion(score, now) if score else _usual_criterion(now, reasons)
            if score and reasons.objectives and not reasons.recorded:
                author = replace(author, setup=_with_inference(reasons.setup, criterion, now, problem))
            decision = Decision(
                self._picks(now) or [now.maximise(criterion)],
                criterion,
                picture=lambda: ranking_picture(step),
                notes=(*reasons.notes, *_notes_on_models(reasons, now)),
                verdict="Your criterion is higher at the chosen design." if score else "",
            )
        designs = self.designs
        if designs is None:
            designs = frozen(now.space.designs(np.array([pick.unit for pick in decision.picks])))
        step = Step(
            index=self.index,
            settings=settings,
            designs=designs,
            roles=tuple(pick.role for pick in decision.picks),
            situation=now,
            decision=decision,
            models=None if why_no_model else now.models,
            problem=problem,
            author=author,
            recorded=reasons.recorded,
        )
        return step

    def _picks(self, now: Situation) -> list[Pick]:
        if self.designs is None:
            return []
        if self.index == 0:
            role = Role.INITIAL
        elif self.reasons.chosen:
            role = Role.THEIRS
        else:
            role = Role.OUR_GUESS
        return [Pick(unit, role) for unit in now.space.to_unit(self.designs)]

    def _decision_without_model(self, now: Situation, cause: str) -> Decision:
        picks = self._picks(now)
        is_initial = self.index == 0
        summary = f"by {self.author.name}" if is_initial else FARTHEST
        notes = (f"{cause}.",) if picks and not is_initial else ()
        return Decision(picks or [now.space_filling(cause)], emptiness(now.unit), summary, notes=notes)

    def _models(self, now: Situation, problem: Problem) -> Models:
        """Their models as surrogates. If they have none of the constraints, egoscope's are used for those."""
        reasons = self.reasons
        data = now.data
        seen = _seen_rows(reasons, now)
        models = []
        for predictor, response, y in zip(reasons.predictors, problem.quantities.columns, data.values.T, strict=False):
            rows = seen & ~np.isnan(y)
            model = OutsideModel(
                _as_minimised(predictor, response),
                frozen(data.x[rows]),
                frozen(y[rows]),
                now.space,
                title=reasons.title,
                library=self.library,
                has_length_scales=reasons.has_length_scales,
            )
            models.append(model)
        objectives = tuple(models[: len(problem.objectives)])
        constraints = tuple(models[len(problem.objectives) :])
        if data.g.size and not constraints:
            return Models(objectives, now.fitted.constraints)
        return Models(objectives, constraints)


_stored: WeakKeyDictionary[Account, StoredStep] = WeakKeyDictionary()  # as a run may be saved many times


def account_of(step: Step) -> Account:
    """The account that another optimiser's step was made from."""
    if not isinstance(step.settings.source, Account):
        raise ValueError("This step is egoscope's own. Use its run instead.")
    return step.settings.source


def _with_inference(setup: Setup, criterion: Criterion, now: Situation, problem: Problem) -> Setup:
    """A criterion that could not be read may give its insides away by its values. A given reference value stands."""
    if setup.criterion.name:
        return setup
    inferred = inferred_setup(now, criterion(now.candidate_belief), problem.objectives[0].sign)
    if inferred is None:
        return setup
    if setup.criterion.reference is not None:
        inferred = replace(setup.criterion, heeded=inferred.heeded)
    return replace(setup, criterion=inferred)


def _height_of_choice(step: Step) -> float:
    rank = standing(step)
    return rank.height if rank else 0.0


def _as_minimised(predictor: Predictor, response: Response) -> Predictor:
    """Inside egoscope an objective is minimised, and a constraint is met where it is at most 0."""

    def predict(x: Array) -> tuple[Array, Array]:
        mean, sigma = predictor(x)
        return response.inward(mean), sigma

    return predict


def _seen_rows(reasons: Reasons, now: Situation) -> Mask:
    """Which of the results their models were fitted to."""
    succeeded = ~now.data.failed
    if reasons.seen is None or not len(reasons.seen):
        return succeeded
    return succeeded & (distance_to_nearest(now.unit, now.space.to_unit(reasons.seen)) < _SAME_DESIGN)


def _notes_on_models(reasons: Reasons, now: Situation) -> list[str]:
    notes = []
    unseen = int((~now.data.failed & ~_seen_rows(reasons, now)).sum())
    if unseen:
        notes.append(f"Your model was fitted before {count(unseen, 'result')} of these came in.")
    if reasons.objectives and now.data.g.size and not reasons.constraints:
        notes.append("The models of the constraints are egoscope's.")
    return notes


class _UnwalledCriterion(Criterion):
    """A criterion without the wall that egoscope builds round failed evaluations, as another optimiser has none."""

    def __call__(self, belief: Belief) -> Array:
        return self.value(belief)


def _their_criterion(score: Score, now: Situation) -> Criterion:
    @cache
    def at_candidates() -> Array:
        """The search, the checks and the pictures all ask about these same points."""
        return score.function(now.space.from_unit(now.candidates.points))

    def value(belief: Belief) -> Array:
        if belief.unit is now.candidates.points:
            return at_candidates().copy()
        return score.function(now.space.from_unit(belief.unit))

    return _UnwalledCriterion(score.label, r"\alpha(x)", value, score.log, of_designs=score.function)


def _usual_criterion(now: Situation, reasons: Reasons) -> Criterion:
    """EI, or EHVI with several objectives, times the probability of feasibility."""
    noisy = not reasons.objectives and is_noisy(now.models)
    reference = believed_best(now) if noisy else now.reference() if now.best else None
    if reference is None:
        return feasibility()

    if now.data.several:
        gain = hypervolume_improvement(reference, now.models)
    elif noisy:
        gain = noisy_improvement(reference)
    else:
        gain = improvement(reference)
    return gain * feasibility() if now.data.g.size else gain
