"""One decision of an optimiser: egoscope's own, or another library's."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..algorithms import Criterion, Decision, Situation
from ..algorithms.criterion import Reference
from ..algorithms.trade_off import TradeOff
from ..algorithms.vocabulary import Role
from ..drawing import Drawing
from ..methods.parts.landscape import Landscape
from ..methods.parts.pictures import profile
from ..problems.evaluations import Evaluations
from ..problems.outcomes import Limited
from ..problems.problem import Problem
from ..problems.quantities import Quantities
from ..problems.rule_functions import missing_rules
from ..search import Front
from ..support.checks import Array, designs, instance, integer
from ..support.display import Displayable
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import count, named_values, objective_symbols, symbols
from ..surrogate.belief import Belief, Models
from ..surrogate.protocol import HasDerivatives, Surrogate
from .authorship import EGOSCOPE, Author, Origin
from .settings import Settings
from .step_findings import Recorded

_MOSTLY_RECORDED = 0.9  # of a map's points; with fewer, the map is called rough


class _FittedWhenRead:
    """The field `Step.models`. It may be given a situation, whose models are then fitted only when first read."""

    def __get__(self, step: "Step | None", owner: type | None = None) -> Models | None:
        if step is None:
            raise AttributeError("models")  # which tells dataclasses that the field has no default
        given = vars(step)["models"]
        return given.models if isinstance(given, Situation) else given

    def __set__(self, step: "Step", given: Models | Situation | None) -> None:
        vars(step)["models"] = given


@dataclass(frozen=True, eq=False, repr=False)
class Step(Displayable):
    """An immutable record of one decision, with the models and the criterion behind it.

    A step of egoscope's is a pure function of the settings, the seed and the results so far. A step of another
    optimiser, from `examine` or `run_from`, has the same members; `author`, `model_origin` and `criterion_origin` say
    whose they are.

    Attributes
    ----------
    index : int
        Its place in the run; 0 is the initial design.
    designs : (q, d) array
        What was chosen, in the user's units.
    roles : tuple of str
        Why each design was taken, such as "max EI" or "yours".
    author : Author
        The optimiser that took it.
    problem : Problem
        That of its run.
    situation, decision
        All that the method knew, and all that it answered.
    models : optional
        Of the objectives and the constraints. There are none for the initial design, or for a method without a σ.
    dropped, confirmed : tuple of int
        The places in `data` of results that the user left out in this step, or stood by though they were suspect.
    settled : tuple of int
        The places in `pending` of designs that this step records or withdraws.
    corrected, brought_back : tuple of int
        The ids of results that the user corrected in this step, or took in again.
    recorded : optional
        What was found out when its models and criterion were recorded as numbers, if they were.
    """

    index: int
    settings: Settings
    designs: Array
    roles: tuple[str, ...]
    situation: Situation
    decision: Decision
    models: _FittedWhenRead = _FittedWhenRead()
    problem: Problem | None = None
    author: Author = EGOSCOPE
    dropped: tuple[int, ...] = ()
    settled: tuple[int, ...] = ()
    confirmed: tuple[int, ...] = ()
    corrected: tuple[int, ...] = ()
    brought_back: tuple[int, ...] = ()
    recorded: Recorded | None = None

    # What it was based on

    @property
    def data(self) -> Evaluations:
        """The results that the decision was based on."""
        return self.situation.data

    @property
    def pending(self) -> Array:
        """The (p, d) designs that were still awaited. The models take their means as observed."""
        return self.situation.awaited

    # Its models

    @property
    def modelled(self) -> bool:
        """Whether there are `models`. Asking this does not fit them."""
        return vars(self)["models"] is not None

    @property
    def objective(self) -> Surrogate | None:
        """The model of f, as it is minimised; None for the initial design and for methods without a σ."""
        return self.models.objective if self.models else None

    @property
    def objectives(self) -> tuple[Surrogate, ...]:
        """The model of each objective, as it is minimised."""
        return self.models.objectives if self.models else ()

    @property
    def constraints(self) -> tuple[Surrogate, ...]:
        """The model of each constraint, which is met where it is at most 0."""
        return self.models.constraints if self.models else ()

    @property
    def limit_models(self) -> dict[Limited, Surrogate]:
        """The one model of each of `problem.limited`. `limited.response.outward` gives its mean in the user's units.

        It is empty if the constraints have no models of their own.
        """
        if self.problem is None or len(self.constraints) != self.problem.n_constraints:
            return {}
        return {limited: self.constraints[limited.columns[0]] for limited in self.problem.limited}

    @property
    def named_models(self) -> dict[str, Surrogate]:
        """The models of the objectives and then of the constraints, by their symbols, such as "f" and "g1"."""
        if self.models is None:
            return {}
        constraint_symbols = symbols(len(self.constraints))[1:]
        if len(self.constraints) < self.data.g.shape[1]:  # the method has merged them
            constraint_symbols = ["the largest g"]
        names = [*objective_symbols(len(self.objectives)), *constraint_symbols]
        return dict(zip(names, self.models, strict=True))

    @property
    def fitted_models(self) -> dict[str, Surrogate]:
        """As `named_models`, but without the pending designs that those take as observed."""
        if self.models is None:
            return {}
        return dict(zip(self.named_models, self.models.before or self.models, strict=True))

    @property
    def model_origin(self) -> Origin:
        """Whose the models are, and whether they are those that decided."""
        if self.author.is_egoscope:
            return Origin.STAND_IN if self.modelled and "model" in self.settings.missing else Origin.OURS
        return Origin.THEIRS if self.modelled and self.author.gave_models else Origin.SECOND_OPINION

    @property
    def second_opinion(self) -> Models | None:
        """egoscope's own models of the same results, where those that decided are another optimiser's."""
        if self.model_origin is not Origin.THEIRS or self.situation.nothing_to_model:
            return None
        return self.situation.fitted

    def belief(self, x: Any) -> Belief:
        """What the models say of (n, d) designs, in the form that a criterion takes."""
        space = self.situation.space
        return Belief(space.to_unit(designs(x, space.d)), self.models)

    def is_rough(self, unit: Array) -> bool:
        """Whether a map of these (n, d) points of the unit cube would be guessed from a recording's sample."""
        if self.recorded is None or not self.recorded.is_shown():
            return False
        return bool(self.recorded.covers(unit).mean() < _MOSTLY_RECORDED)

    # Its criterion

    @property
    def criterion(self) -> Criterion | None:
        """What was maximised, with its label and formula. `score` gives its values."""
        return self.decision.criterion

    @property
    def criterion_origin(self) -> Origin:
        """Whose the criterion is, and whether it is the one that was maximised."""
        if self.author.is_egoscope:
            return Origin.OURS
        return Origin.THEIRS if self.author.gave_criterion else Origin.SECOND_OPINION

    @property
    def reference(self) -> Reference | None:
        """The f_min of the criterion, if it has one."""
        return self.decision.reference

    @property
    def trade_off(self) -> TradeOff | None:
        """With several objectives: the front to beat, and the reference point. Under noise it is a front of means."""
        if self.reference and self.reference.trade_off:
            return self.reference.trade_off
        return self.situation.trade_off

    def score(self, x: Any) -> Array:
        """The function that was maximised; larger is better.

        Parameters
        ----------
        x : (n, d) designs, in the user's units

        Returns
        -------
        (n,) array
            For EI, feasibility and their products it is the natural logarithm. For a method that maximises
            nothing, it is NaN.
        """
        belief = self.belief(x)
        if self.criterion is None or not len(belief.unit):
            return np.full(len(belief.unit), np.nan)
        with one_blas_thread():
            return self.criterion(belief)

    @property
    def landscape(self) -> Landscape | None:
        """EI over the whole space, with its fronts and landmarks, whatever the step's own criterion is."""
        if self.models is None:
            return None
        return Landscape.of(self.situation, self.reference or self.situation.reference())

    @property
    def front(self) -> Front | None:
        """The front of (m, -s), on the modelled scale."""
        return self.landscape.front if self.landscape else None

    @property
    def ei_front(self) -> Front | None:
        """The front of (-T1, -T2), where T1 + T2 = EI."""
        return self.landscape.ei_front if self.landscape else None

    # Its choice

    @property
    def has_their_choice(self) -> bool:
        """Whether the designs are those that another optimiser chose, and not a peak that egoscope found for it."""
        return Role.THEIRS in self.roles

    @property
    def phase(self) -> str:
        """What the method is doing, such as "refine", if it has phases."""
        return self.decision.phase

    @cached_property
    def picture(self) -> Drawing | None:
        """The method's own plot of this step. By default it is the criterion along a line through the choice."""
        with one_blas_thread():
            if self.decision.picture:
                return self.decision.picture()
            if self.criterion and self.models:
                return profile(self.situation, self.decision.picks[0], {self.criterion.label: self.criterion})
        return None

    def stage(self, pick: int) -> "Step":
        """For a batch chosen one by one: the step as it stood when the design in row `pick` was chosen."""
        integer(pick, "pick", 0, math.inf)
        if not 0 < pick < len(self.decision.stages):
            return self
        models, criterion = self.decision.stages[pick]
        decision = replace(self.decision, criterion=criterion)
        return replace(self, situation=self.situation.using(models), decision=decision, models=models)

    @property
    def notes(self) -> tuple[str, ...]:
        """Every fallback that was taken, in words."""
        notes = list(self.decision.notes)
        if self.recorded and self.recorded.is_shown():
            notes += self.recorded.caveats
        notes += [pick.note for pick in self.decision.picks if pick.note]
        notes += [suspect.words() for suspect in self.data.suspects]
        notes += _notes_on_derivatives(self)
        notes += _notes_on_held_variables(self.situation)
        notes += filter(None, [missing_rules(self.situation.space)])
        for name, model in self.named_models.items():
            notes += model.notes(name)
        notes += _notes_on_results(self)
        notes += _notes_on_settings(self.settings)
        return tuple(dict.fromkeys(notes))

    def __repr__(self) -> str:
        return f"<Step {self.index} of {self.settings.name}: {count(len(self.designs), 'design')}>"


def _notes_on_derivatives(step: Step) -> list[str]:
    now = step.situation
    if now.derivatives is None or step.recorded:
        return []
    notes = list(now.derivatives.notes)
    if step.settings.algorithm.without_sigma:
        notes.append("This method makes no use of the stated derivatives.")
    elif not issubclass(now.model_kind.makes, HasDerivatives):
        notes.append(f"The {now.model_kind.title} makes no use of the stated derivatives.")
    elif now.options.get("kernel") == "power-exponential":
        notes.append("The power-exponential kernel has no derivatives, so it makes no use of the stated ones.")
    return notes


def _notes_on_held_variables(now: Situation) -> list[str]:
    notes = []
    for j, value in now.space.held.items():
        setting = named_values({now.space.names[j]: now.space.variables[j].outward(value)})
        why = "as given" if j in now.given else "for the whole batch"
        notes.append(f"Held at {setting}, {why}.")
    return notes


def _notes_on_results(step: Step) -> list[str]:
    notes = []
    failed = step.data.failed.sum()
    if failed and (step.models or step.decision.surrogate):
        notes.append(f"{count(failed, 'evaluation')} failed; the search keeps away from there.")
    outside = step.data.outside.sum()
    if outside:
        region = "the bounds or the rules" if step.situation.space.rules else "the bounds"
        notes.append(f"Outside {region}: {count(outside, 'design')}, which the models use but which cannot be best.")
    if step.modelled and step.situation.beyond_memory.any():
        used = np.count_nonzero(~step.situation.beyond_memory)
        notes.append(
            f"To fit into memory, the constraints' models use {used:,} results: the best, and a spread of others."
        )
    return notes


def _notes_on_settings(settings: Settings) -> list[str]:
    notes = []
    if settings.without_effect and not settings.missing:
        notes.append(f"With this model, these options have no effect: {', '.join(settings.without_effect)}.")
    if "model" in settings.missing:
        notes.append("This run's own model was a Python object and is not in the file. Kriging stands in for it.")
    if "criterion" in settings.missing:
        notes.append("This run's own criterion was a Python function and is not in the file; EI·PF is drawn.")
    return notes


def check_step(step: Any) -> None:
    instance(step, Step, "step", "a Step, such as run.ask() or run.steps[3]")


def problem_of(step: Step) -> Problem:
    """For a step that was built by hand, as much of a problem as its data tell."""
    data = step.data
    maximised = [sign < 0 for sign in data.signs]
    return step.problem or Problem.of(
        Quantities.numbered(step.situation.space, maximised, data.g.shape[1]), data.tolerance
    )
