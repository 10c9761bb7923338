"""One decision of an algorithm."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..algorithms import Criterion, Decision, Picture, Situation
from ..algorithms.criterion import Reference
from ..algorithms.landscape import Landscape
from ..algorithms.pictures import profile
from ..algorithms.trade_off import TradeOff
from ..problems.evaluations import Evaluations
from ..problems.problem import Problem, numbered
from ..search import Front
from ..support.checks import Array, Mask, designs, instance, integer
from ..support.display import Displayable
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import count, named_values, objective_symbols, symbols
from ..surrogate.belief import Belief, Models
from ..surrogate.protocol import Surrogate
from .authorship import Authorship
from .settings import Settings


class Kept(NamedTuple):
    """What was found of a step when it was recorded, with the true models at hand."""

    findings: tuple[Any, ...]
    standing: Any
    covers: Callable[[Array], Mask]  # whether the models' values at points of the unit cube were recorded


class _WhenRead:
    """A step's models. Given the situation in their place, it fits them only when they are first read."""

    def __get__(self, step: "Step | None", owner: type | None = None) -> Models | None:
        if step is None:
            raise AttributeError("models")  # which tells dataclasses that the field has no default
        given = vars(step)["models"]
        return given.models if isinstance(given, Situation) else given

    def __set__(self, step: "Step", given: Models | Situation | None) -> None:
        vars(step)["models"] = given


@dataclass(frozen=True, eq=False, repr=False)
class Step(Displayable):
    """An immutable record of one decision: a pure function of settings, seed and the evaluations so far.

    Attributes
    ----------
    index : int
        Its place in the run; 0 is the initial design.
    designs : (q, d) array
    roles : tuple of str
        Why each design was taken, such as "max EI" or "yours".
    dropped, confirmed : tuple of int
        Rows of `data` that the user set aside in this step, or stood by though they were suspect.
    settled : tuple of int
        Rows of `pending` that this step records or withdraws.
    problem : Problem
        That of its run.
    authorship : Authorship
        Who took it, and whether its models and criterion are those that decided.
    """

    index: int
    settings: Settings
    designs: Array
    roles: tuple[str, ...]
    situation: Situation
    decision: Decision
    models: _WhenRead = _WhenRead()
    dropped: tuple[int, ...] = ()
    settled: tuple[int, ...] = ()
    problem: Problem | None = None
    authorship: Authorship = Authorship()  # noqa: RUF009  (it is immutable)
    confirmed: tuple[int, ...] = ()
    kept: Kept | None = None

    @property
    def modelled(self) -> bool:
        """Whether there are `models`, without fitting them."""
        return vars(self)["models"] is not None

    @property
    def data(self) -> Evaluations:
        """The evaluations that the decision was based on."""
        return self.situation.data

    @property
    def pending(self) -> Array:
        """The designs that were still awaited. The models take their means as observed."""
        return self.situation.awaited

    @property
    def objective(self) -> Surrogate | None:
        """The model of f; None for the initial design and for methods without a σ."""
        return self.models.objective if self.models else None

    @property
    def objectives(self) -> tuple[Surrogate, ...]:
        """The model of each objective, as it is minimised."""
        return self.models.objectives if self.models else ()

    @property
    def shows_their_model(self) -> bool:
        """Whether `models` are those of another optimiser, and not ones that the run fits."""
        return self.modelled and bool(self.authorship.chooser) and self.authorship.true_model

    @property
    def second_opinion(self) -> Models | None:
        """egoscope's own models of the same results, where those that decided are another optimiser's."""
        return self.situation.fitted if self.shows_their_model and not self.situation.nothing_to_model else None

    @property
    def trade_off(self) -> TradeOff | None:
        """With several objectives: the front to beat, and the reference point. Under noise it is a front of means."""
        return (self.reference and self.reference.trade_off) or self.situation.trade_off

    @property
    def constraints(self) -> tuple[Surrogate, ...]:
        return self.models.constraints if self.models else ()

    @property
    def criterion(self) -> Criterion | None:
        return self.decision.criterion

    @property
    def reference(self) -> Reference | None:
        """The f_min of the criterion, if it has one."""
        return self.decision.reference

    @property
    def phase(self) -> str:
        return self.decision.phase

    @property
    def notes(self) -> tuple[str, ...]:
        """Every fallback that was taken, in words."""
        notes = [*self.decision.notes, *(pick.note for pick in self.decision.picks if pick.note)]
        notes += [suspect.words() for suspect in self.data.suspects]
        space = self.situation.space
        for j, value in space.held.items():
            why = "as given" if j in self.situation.given else "for the whole batch"
            notes.append(f"Held at {named_values({space.names[j]: space.variables[j].outward(value)})}, {why}.")
        for name, model in self.named_models.items():
            notes += model.notes(name)
        if (self.models or self.decision.surrogate) and self.data.failed.any():
            notes.append(f"{count(self.data.failed.sum(), 'evaluation')} failed; the search keeps away from there.")
        if outside := self.data.outside.sum():
            rules = " or the rules" if self.situation.space.rules else ""
            notes.append(
                f"Outside the bounds{rules}: {count(outside, 'design')}, which the models use but which cannot be best."
            )
        if unused := [] if self.settings.missing else self.settings.without_effect:
            notes.append(f"With this model, these options have no effect: {', '.join(unused)}.")
        if "model" in self.settings.missing:
            notes.append("This run's own model was a Python object and is not in the file. Kriging stands in for it.")
        if "criterion" in self.settings.missing:
            notes.append("This run's own criterion was a Python function and is not in the file; EI·PF is drawn.")
        return tuple(dict.fromkeys(notes))

    @property
    def named_models(self) -> dict[str, Surrogate]:
        if self.models is None:
            return {}
        merged = len(self.constraints) < self.data.g.shape[1]
        names = ["the largest g"] if merged else symbols(len(self.constraints))[1:]
        named = [*objective_symbols(len(self.objectives)), *names]
        return dict(zip(named, self.models, strict=True))

    @property
    def fitted_models(self) -> dict[str, Surrogate]:
        """As `named_models`, but without the pending designs that those take as observed."""
        return dict(zip(self.named_models, (self.models and self.models.before) or self.models or (), strict=True))

    def belief(self, x: Any) -> Belief:
        box = self.situation.box
        return Belief(box.to_unit(designs(x, box.d)), self.models)

    def score(self, x: Any) -> Array:
        """The function that was maximised, at (n, d) designs; larger is better.

        For EI, feasibility and their products it is the natural logarithm. For a method that
        maximises nothing, it is NaN.
        """
        belief = self.belief(x)
        if self.criterion is None or not len(belief.unit):
            return np.full(len(belief.unit), np.nan)
        with one_blas_thread():
            return self.criterion(belief)

    @property
    def landscape(self) -> Landscape | None:
        return self.situation.landscape(self.reference or self.situation.reference()) if self.models else None

    @property
    def front(self) -> Front | None:
        """The front of (m, -s), on the modelled scale."""
        return self.landscape.front if self.landscape else None

    @property
    def ei_front(self) -> Front | None:
        """The front of (-T1, -T2), where T1 + T2 = EI."""
        return self.landscape.ei_front if self.landscape else None

    @cached_property
    def picture(self) -> Picture | None:
        with one_blas_thread():
            if self.decision.picture:
                return self.decision.picture()
            if self.criterion and self.models:
                return profile(self.situation, self.decision.picks[0], {self.criterion.label: self.criterion})
        return None

    def stage(self, pick: int) -> "Step":
        """For a batch chosen one by one: the step as it stood when the design in row `pick` was chosen."""
        if not 0 < integer(pick, "pick", 0, math.inf) < len(self.decision.stages):
            return self
        models, criterion = self.decision.stages[pick]
        decision = replace(self.decision, criterion=criterion)
        return replace(self, situation=self.situation.using(models), decision=decision, models=models)

    def __repr__(self) -> str:
        return f"<Step {self.index} of {self.settings.name}: {count(len(self.designs), 'design')}>"


def check_step(step: Any) -> None:
    instance(step, Step, "step", "a Step, such as run.ask() or run.steps[3]")


def problem_of(step: Step) -> Problem:
    """For a step that was built by hand, as much of a problem as its data tell."""
    data = step.data
    maximised = [sign < 0 for sign in data.signs]
    return step.problem or Problem.of(numbered(step.situation.space, maximised, data.g.shape[1]), data.tolerance)
