"""All that a report says of a run, as values in the user's own units. The page makes the words."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..algorithms import Situation
from ..explain.margins import DesignMargins, margins
from ..explain.validation import Validation, validate
from ..methods.parts.noise import is_noisy
from ..problems.evaluations import Evaluations
from ..problems.results import Result
from ..runs.predictions import OutcomeModel, outcome_models
from ..runs.recommendation import situation_for_answers
from ..runs.run import Run
from ..runs.step import Step
from ..space.variables import is_number
from ..support.checks import Array
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import figure
from ..surrogate import HasLeaveOneOut
from ..surrogate.estimation import is_constant
from .importance import importance


class Value(NamedTuple):
    """An outcome at one design. `sigma` is 0 for an exact result, and positive for a model's estimate."""

    mean: float
    sigma: float = 0.0


class Design(NamedTuple):
    """A design `x`, shape (d,), with its outcomes by name, and its row of the results if it was evaluated."""

    x: Array
    values: dict[str, Value]
    result: Result | None


@dataclass(frozen=True, eq=False)
class Report:
    """What a run has found. Each part is worked out when it is first read, and none evaluates the problem."""

    run: Run

    @cached_property
    def step(self) -> Step:
        """The decision after all results, also after those of a batch that was cut short."""
        return self.run.history.replay.decided(self.run.rounds, self.run.settings)

    @cached_property
    def now(self) -> Situation:
        return situation_for_answers(self.run.problem, self.step.situation)

    @property
    def data(self) -> Evaluations:
        """The results, without the values of any that are suspect."""
        return self.step.data

    @cached_property
    def models(self) -> dict[str, OutcomeModel]:
        """Each outcome's model, by name. There are none while there are too few results."""
        return outcome_models(self.run.problem, self.step)

    @cached_property
    def is_noisy(self) -> bool:
        with one_blas_thread():
            return not self.now.nothing_to_model and is_noisy(self.now.fitted)

    @cached_property
    def designs(self) -> list[Design]:
        """The answer: the design to use, or with several objectives the front.

        While nothing is feasible it is the design that comes nearest, and without any result there is none.
        """
        data = self.data
        if data.several and data.best:
            return [self._design(data.x[place]) for place in data.pareto]
        recommended = None if data.several else self.run.recommended
        if recommended:
            return [self._design(recommended.x)]
        return [self._design(data.leader.x)] if data.leader else []

    @cached_property
    def margins(self) -> DesignMargins:
        """How the `designs` stand to each limit, rule and bound. There must be one."""
        return margins(self.now, np.array([design.x for design in self.designs]))

    @property
    def is_feasible(self) -> bool:
        """Whether the `designs` are known or believed to meet every limit."""
        return bool(self.designs) and all(margin.slack >= 0 for margin in self.margins.limits)

    @cached_property
    def start_size(self) -> int:
        """How many evaluations make the start: the initial designs, or all up to the first feasible one."""
        feasible = np.flatnonzero(self.data.feasible)
        first_feasible = int(feasible[0]) + 1 if len(feasible) else 0
        return min(max(self.run.initial_size, first_feasible), len(self.data))

    def start(self, objective: int = 0) -> Design | None:
        """The feasible design of the start that is best in this objective; None if none is feasible."""
        data = self.data
        places = np.flatnonzero(data.feasible[: self.start_size])
        if len(places) == 0:
            return None
        values = data.objectives[places, objective]
        if self.is_noisy:  # the best of several noisy results is partly luck
            values, _ = self.now.fitted.objectives[objective].predict(data.x[places])
        return self._design(data.x[places[values.argmin()]])

    @cached_property
    def validations(self) -> dict[str, Validation]:
        """The leave-one-out check of each outcome that varies, and whose model allows one."""
        checks = {}
        for name, model in self.models.items():
            if isinstance(model.surrogate, HasLeaveOneOut) and not is_constant(model.surrogate.y):
                checks[name] = validate(model)
        return checks

    @cached_property
    def drivers(self) -> dict[str, Array]:
        """Each variable's `importance`, shape (d,), for each outcome on which the variables have a visible effect."""
        shares = {}
        for name, model in self.models.items():
            is_only_noise = name in self.validations and not self.validations[name].shows_effect
            if not (is_only_noise or is_constant(model.surrogate.y)):
                with one_blas_thread():
                    shares[name] = importance(self.run.problem.space, model.surrogate)
        return shares

    @cached_property
    def failures(self) -> dict[str, list[Result]]:
        """The failed rows by their cause, the commonest first. A number such as 1e10 may stand for a failure."""
        by_cause: dict[str, list[Result]] = {}
        crashes = {suspect.row: suspect for suspect in self.data.suspects if suspect.crashed}
        for place in np.flatnonzero(self.data.failed).tolist():
            row = self.data.rows[place]
            cause = row.error
            if place in crashes:
                cause = f"{crashes[place].outcome} = {figure(crashes[place].value, 6)} was taken to stand for a crash"
            by_cause.setdefault(cause, []).append(row)
        return dict(sorted(by_cause.items(), key=lambda pair: -len(pair[1])))

    def _design(self, x: Array) -> Design:
        """With what was measured at `x`, except that a model's estimate replaces what is noisy or was not measured."""
        data = self.data
        places = np.flatnonzero((data.x == x).all(axis=1) & ~data.failed)
        result = data[places[0]] if len(places) else None
        values = self._measured(result) if result else {}
        for name, model in self.models.items():
            if model.surrogate.noise or name not in values:
                (mean,), (sigma,) = model.predict(x[None])
                values[name] = Value(float(mean), float(sigma))
        return Design(x, values, result)

    def _measured(self, result: Result) -> dict[str, Value]:
        """The numbers that were reported of a row, and the formulas of them that limits are on."""
        problem = self.run.problem
        values = {name: Value(value) for name, value in result.measured.items() if is_number(value)}
        for limited in problem.limited:
            quantity = float(limited.response.outward(result.g[limited.columns[0]]))
            if not np.isnan(quantity):
                values.setdefault(limited.name, Value(quantity))
        return values
