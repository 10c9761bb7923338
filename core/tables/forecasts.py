"""What the models expect of a design, and why it is worth trying, in the user's own names and units."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..algorithms.criterion import log_chances
from ..algorithms.vocabulary import Role
from ..explain.health.causes import cause_findings
from ..explain.health.designs import design_findings
from ..explain.health.examination import Examination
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
from ..surrogate.belief import Belief
from ..surrogate.other_side import OtherSide

_NEAR = 0.1  # on the unit cube
_LONG_SHOT = 0.005  # a chance below this rounds to 0%
_SAID_ELSEWHERE = (
    r"the search keeps away|^One design has different|is suspect, as|stand for a crash|^No effect on f1? can"
    r"|with the results, and \w+ set aside"
)


def own_figure(value: float, digits: int = 4, *, in_percent: bool) -> str:
    """A number to so many digits, and as 87.5% if its column stores 0.875 and shows that."""
    return f"{figure(100 * value, digits)}%" if in_percent else figure(value, digits)


class Forecast(NamedTuple):
    """What a model expects of an outcome at one design. `sigma` leaves out the noise of a single measurement."""

    mean: float
    sigma: float

    def __str__(self) -> str:
        """With a range of 2σ, and no digit that it makes meaningless."""
        if not 0 < self.sigma < math.inf:
            return figure(self.mean, 6)
        for_two_digits_of_range = 1 - math.floor(math.log10(2 * self.sigma))
        for_six_digits_of_mean = 5 - math.floor(math.log10(abs(self.mean) or 1e-99))
        mean = round(self.mean, min(for_two_digits_of_range, for_six_digits_of_mean))
        spread = float(f"{2 * self.sigma:.2g}")
        return f"{figure(mean, 6)} ± {figure(spread)}"

    def shown(self, in_percent: bool) -> str:
        """As its column would show it."""
        return f"{type(self)(100 * self.mean, 100 * self.sigma)}%" if in_percent else str(self)


class Observed(Forecast):
    """A result that may be exact. It keeps its digits, and `sigma` allows for noise that cannot yet be ruled out."""

    def __str__(self) -> str:
        return self.shown(in_percent=False)

    def shown(self, in_percent: bool) -> str:
        result = own_figure(self.mean, 6, in_percent=in_percent)
        if not self.sigma:
            return result
        spread = own_figure(float(f"{2 * self.sigma:.2g}"), in_percent=in_percent)
        return f"{result} (± {spread} if results scatter)"


class Forecaster:
    """The models of a run's results alone, without its pending rows. With too few results there are none.

    `models` are of what is measured: for a target, of the outcome and not of its distance.
    """

    def __init__(self, run: Run, given: Mapping[str, Plain] = {}, in_percent: Sequence[str] = ()) -> None:
        if "noise" not in run.options:  # a method without Kriging borrows the models of `auto`
            run = run.copy().branch(algorithm="auto", noise="measured")
        self.run = run
        self.step = run.ask()
        self.given = given
        self.in_percent = in_percent
        self.models: dict[Response, Surrogate] = {}
        now = self.step.situation
        if not now.nothing_to_model:
            quantities = run.problem.quantities
            with one_blas_thread():
                for response, target, model in zip_longest(quantities.columns, quantities.targets, now.fitted):
                    if isinstance(model, OtherSide):  # a band has one model, that of its upper side
                        continue
                    measured = Response(target.outcome) if target else response
                    self.models.setdefault(measured, model.of_outcome)

    def predict(self, x: Array) -> dict[str, Forecast]:
        """Each outcome's forecast at the design `x`, shape (d,), in its own units and sign."""
        found: dict[str, Forecast] = {}
        for response, model in self.models.items():
            (mean,), (sigma,) = model.predict(x[None])
            found.setdefault(response.name, Forecast(float(response.outward(mean)), float(sigma)))
        return found

    def chances_of_feasibility(self, designs: Array) -> Array:
        """The probability, shape (n,), that each of the (n, d) designs meets every constraint."""
        belief = Belief(self.run.problem.space.to_unit(designs), self.step.situation.fitted)
        return np.exp(log_chances(belief).sum(axis=0))

    def in_context(self, designs: Array) -> Array:
        """The (n, d) designs with the given values in place of those that they had."""
        space = self.run.problem.space
        moved = np.array(designs)
        for name, value in self.given.items():
            j = space.names.index(name)
            moved[:, j] = space.variables[j].inward(value, name)
        return moved

    def why(self, x: Array, role: str) -> str:
        """A sentence or two on why the design `x`, which was picked in this role, is worth trying."""
        data = self.step.data
        if not self.models:
            return "It spreads the experiments evenly, as there are too few different results for a model."
        if role == Role.SPACE_FILLING:
            return "It is as far as can be from all other experiments."
        if (data.x == x).all(axis=1).any():
            return "It repeats an experiment, to tell a good design from a lucky result."
        if role == Role.REPLICATE:
            return "It repeats another of this batch, as noise would hide the difference to any design near it."
        space = self.run.problem.space
        names = space.level_names_of_fidelity
        (level,) = space.levels_of(x[None])
        if role == Role.LEVEL_TEST:
            return f"It helps to tell whether the cheaper results are a guide to those at {names[-1]}."
        if role == Role.RIVAL_SEARCH:
            return f"It looks at {names[level]} for good designs that are unlike the best one."
        if level < space.last_level:
            return f"It checks a promising design at {names[level]}, before the cost of {names[-1]} is spent on it."
        limits = ""
        if self.step.situation.fitted.constraints:
            (chance,) = self.chances_of_feasibility(x[None])
            limits = f" Its chance of meeting the constraints is {percent(chance)}."
        if data.best is None:
            return f"No experiment has met the constraints yet, and this one looks for a way in.{limits}"
        if self.run.problem.several:
            return self._trade(x) + limits
        return self._promise(x) + limits

    def _promise(self, x: Array) -> str:
        """With one objective: the design's chance of doing better than the best so far."""
        problem = self.run.problem
        model = self.step.situation.fitted.objective
        best, leader, is_estimate = self._to_beat
        shown = partial(own_figure, in_percent=next(iter(self.models)).name in self.in_percent)
        target = next(iter(problem.quantities.targets), None)
        if target:  # then `best` is a distance from the target
            chance = self._chance_below(model.of_outcome, x, target.value + best)
            chance -= self._chance_below(model.of_outcome, x, target.value - best)
            aim = f"coming within {shown(best, 2)} of {shown(target.value, 6)}"
        else:
            chance = self._chance_below(model, x, best)
            aim = f"beating {shown(problem.sign * best, 3)}"
        here, there = problem.space.embedded(problem.space.to_unit(np.array([x, leader])))
        if chance >= 0.5:
            lead = "The model expects an improvement here"
        elif np.linalg.norm(here - there) < _NEAR:
            lead = "It refines the best design"
        elif chance >= _LONG_SHOT:
            lead = "It explores where the model is unsure"
        else:
            lead = "It is a long shot"
        origin = "the estimate for your best row" if is_estimate else "the best result so far"
        return f"{lead}: its chance of {aim}, {origin}, is {percent(chance)}."

    @cached_property
    def _to_beat(self) -> tuple[float, Array, bool]:
        """The best value, its design, and whether the value is the model's estimate."""
        data = self.step.data
        model = self.step.situation.fitted.objective
        if data.best and not (model.of_outcome.noise or self.given):
            return data.best.f, data.best.x, False
        known = self.in_context(data.x[data.feasible])  # a result in another context is not what there is to beat
        means = model.predict(known)[0]
        return float(means.min()), known[means.argmin()], True

    def _trade(self, x: Array) -> str:
        """With several objectives: how the prediction stands to the results that nothing beats."""
        objectives = self.run.problem.objectives
        data = self.step.data
        means = np.array([model.predict(x[None])[0][0] for model in self.step.situation.fitted.objectives])
        front = data.objectives[data.pareto]
        if (front <= means).all(axis=1).any():
            return "It explores: on average an earlier result is better in every objective, but the model is unsure."
        records = [objectives[k].name for k in np.flatnonzero(means < front.min(axis=0))]
        if records:
            return f"The model expects the best {' and '.join(records)} so far."
        beaten = int((means <= front).all(axis=1).sum())
        if beaten:
            return f"The model expects it to beat {beaten} of the best trade-offs so far in every objective."
        return "The model expects a new trade-off, in a gap between the best ones so far."

    @staticmethod
    def _chance_below(model: Surrogate, x: Array, value: float) -> float:
        """Φ((value - mean) / σ), on the scale on which the model is Gaussian."""
        (mean,), (sigma,) = model.modelled(model.box.to_unit(x[None]))
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(ndtr((model.transform.forward(np.array(value)) - mean) / sigma)))


def step_notes(step: Step, run: Run, in_percent: Sequence[str]) -> list[str]:
    """The step's fallbacks and health findings, but for what the campaign says in its own terms or that is harmless."""
    problem = run.problem
    aimed = {one.name: one.outcome for one in problem.quantities.targets if one}
    names = {symbol: aimed.get(one.name, one.name) for symbol, one in by_symbol(problem).items()}
    as_percents: dict[str, str] = {}  # a model's notes, and the same with numbers as their column shows them
    for symbol, model in step.named_models.items():
        if names.get(symbol) in in_percent:
            shown = model.notes(symbol, partial(own_figure, in_percent=True))
            as_percents |= dict(zip(model.notes(symbol), shown, strict=True))
    notes = [as_percents.get(note, note) for note in step.notes if not re.search(_SAID_ELSEWHERE, note)]
    notes = [re.sub(r"\b(f\d?|g\d+)\b", lambda found: names.get(found[0], found[0]), note) for note in notes]
    case = Examination(step, problem)
    with one_blas_thread():  # without a second search for the criterion's peak, which is a third of a suggestion's cost
        for check in (cause_findings, signal_findings, design_findings, kriging_findings):
            notes += [f"{finding.title}. {finding.cause}" for finding in check(case) if finding.name != "piling"]
    return list(dict.fromkeys(notes))
