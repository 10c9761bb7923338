"""What the models expect of a design, and why it is worth trying, in the user's own names and units."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..algorithms.vocabulary import Role
from ..explain.health.causes import cause_findings
from ..explain.health.designs import design_findings
from ..explain.health.finding import Examination
from ..explain.health.kriging import kriging_findings
from ..explain.health.signal import signal_findings
from ..explain.naming import by_symbol
from ..problems.outcomes import Response
from ..runs.run import Run
from ..runs.step import Step
from ..space.variables import Plain
from ..support.checks import Array
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import figure, percent
from ..surrogate import Surrogate

_NEAR = 0.1  # on the unit cube
_SAID_ELSEWHERE = r"the search keeps away|^One design has different|is suspect, as|^No effect on f1? can"


def own_figure(value: float, digits: int = 4, *, in_percent: bool) -> str:
    """As its column shows it, where a workbook stores 0.875 and shows 87.5%."""
    return f"{figure(100 * value, digits)}%" if in_percent else figure(value, digits)


class Forecast(NamedTuple):
    """Of the outcome without its noise."""

    mean: float
    sigma: float

    def __str__(self) -> str:
        """With a range of 2σ, and no digit that it makes meaningless."""
        if not 0 < self.sigma < math.inf:
            return figure(self.mean, 6)
        places = min(1 - math.floor(math.log10(2 * self.sigma)), 5 - math.floor(math.log10(abs(self.mean) or 1e-99)))
        return f"{figure(round(self.mean, places), 6)} ± {figure(float(f'{2 * self.sigma:.2g}'))}"

    def shown(self, in_percent: bool) -> str:
        return f"{Forecast(100 * self.mean, 100 * self.sigma)}%" if in_percent else str(self)


Prediction = Forecast  # its name in 0.2.0


class Forecaster:
    """The models of a run's results alone, without its pending rows. With too few results there are none.

    `models` are of what is measured: for a target, of the outcome and not of its distance.
    """

    def __init__(self, run: Run, given: Mapping[str, Plain] = {}, in_percent: Sequence[str] = ()) -> None:
        if "noise" not in run.options:  # a method without Kriging borrows the models of `auto`
            run = run.copy().branch(algorithm="auto", noise="measured")
        self.run, self.step, self.given, self.in_percent = run, run.ask(), given, in_percent
        self.models: dict[Response, Surrogate] = {}
        if not (now := self.step.situation).nothing_to_model:
            quantities = run.problem.quantities
            with one_blas_thread():
                for response, target, model in zip_longest(quantities.columns, quantities.targets, now.fitted):
                    self.models.setdefault(Response(target.outcome) if target else response, model.of_outcome)

    def predict(self, x: Array) -> dict[str, Forecast]:
        found: dict[str, Forecast] = {}
        for response, model in self.models.items():
            (mean,), (sigma,) = model.predict(x[None])
            found.setdefault(response.name, Forecast(float(response.outward(mean)), float(sigma)))
        return found

    def why(self, x: Array, role: str) -> str:
        problem, data, space = self.run.problem, self.step.data, self.run.problem.space
        if not self.models:
            return "It spreads the experiments evenly, as there are too few different results for a model."
        if role == Role.SPACE_FILLING:
            return "It is as far as can be from all other experiments."
        if (data.x == x).all(axis=1).any():
            return "It repeats an experiment, to tell a good design from a lucky result."
        if role == Role.REPLICATE:
            return "It repeats another of this batch, as noise would hide the difference to any design near it."
        fitted = self.step.situation.fitted
        chances = [self._chance_below(model, x, 0.0) for model in fitted.constraints]
        limits = f" Its chance of meeting the constraints is {percent(math.prod(chances))}." if chances else ""
        if data.best is None:
            return f"No experiment has met the constraints yet, and this one looks for a way in.{limits}"
        if problem.several:
            return self._trade(x) + limits
        model, (best, leader, is_estimate) = fitted.objective, self._to_beat
        shown = partial(own_figure, in_percent=next(iter(self.models)).name in self.in_percent)
        if target := next(iter(problem.quantities.targets), None):
            outcome = model.of_outcome
            chance = self._chance_below(outcome, x, target.value + best)
            chance -= self._chance_below(outcome, x, target.value - best)
            aim = f"coming within {shown(best, 2)} of {shown(target.value, 6)}"
        else:
            chance, aim = self._chance_below(model, x, best), f"beating {shown(problem.sign * best, 3)}"
        here, there = space.embedded(space.to_unit(np.array([x, leader])))
        if chance >= 0.5:
            lead = "The model expects an improvement here"
        elif np.linalg.norm(here - there) < _NEAR:
            lead = "It refines the best design"
        else:
            lead = "It explores where the model is unsure" if chance >= 0.005 else "It is a long shot"
        kind = "estimate" if is_estimate else "result"
        return f"{lead}: its chance of {aim}, the best {kind} so far, is {percent(chance)}.{limits}"

    @cached_property
    def _to_beat(self) -> tuple[float, Array, bool]:
        """The best value, its design, and whether the value is the model's estimate."""
        data, space, model = self.step.data, self.run.problem.space, self.step.situation.fitted.objective
        if data.best and not (model.of_outcome.noise or self.given):
            return data.best.f, data.best.x, False
        known = np.array(data.x[data.feasible])
        for name, value in self.given.items():  # a result in another context is not what there is to beat
            j = space.names.index(name)
            known[:, j] = space.variables[j].inward(value, name)
        means = model.predict(known)[0]
        return float(means.min()), known[means.argmin()], True

    def _trade(self, x: Array) -> str:
        """With several objectives: how the prediction stands to the results that nothing beats."""
        objectives, data = self.run.problem.objectives, self.step.data
        means = np.array([model.predict(x[None])[0][0] for model in self.step.situation.fitted.objectives])
        front = data.objectives[data.pareto]
        if (front <= means).all(axis=1).any():
            return "It explores: on average an earlier result is better in every objective, but the model is unsure."
        if records := [one.name for one, low in zip(objectives, means < front.min(axis=0), strict=True) if low]:
            return f"The model expects the best {' and '.join(records)} so far."
        if beaten := int((means <= front).all(axis=1).sum()):
            return f"The model expects it to beat {beaten} of the best trade-offs so far in every objective."
        return "The model expects a new trade-off, in a gap between the best ones so far."

    @staticmethod
    def _chance_below(model: Surrogate, x: Array, value: float) -> float:
        (mean,), (sigma,) = model.modelled(model.box.to_unit(x[None]))
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(ndtr((model.transform.forward(np.array(value)) - mean) / sigma)))


def step_notes(step: Step, run: Run) -> list[str]:
    """The step's fallbacks and health findings, but for what the campaign says in its own terms or that is harmless."""
    problem = run.problem
    aimed = {one.name: one.outcome for one in problem.quantities.targets if one}
    names = {symbol: aimed.get(one.name, one.name) for symbol, one in by_symbol(problem).items()}
    notes = [note for note in step.notes if not re.search(_SAID_ELSEWHERE, note)]
    notes = [re.sub(r"\b(f\d?|g\d+)\b", lambda found: names.get(found[0], found[0]), note) for note in notes]
    case = Examination(step, problem)
    with one_blas_thread():  # without a second search for the criterion's peak, which is a third of a suggestion's cost
        findings = [
            one for check in (cause_findings, signal_findings, design_findings, kriging_findings) for one in check(case)
        ]
    notes += [f"{one.title}. {one.cause}" for one in findings if one.name != "piling"]
    return list(dict.fromkeys(notes))
