"""What the models expect of a design, and why it is worth trying, in the user's own names and units."""

import math
import re
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ..algorithms.vocabulary import Role
from ..explain.health import health_checks
from ..explain.naming import by_symbol
from ..problems.outcomes import Response
from ..runs.run import Run
from ..runs.step import Step
from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..support.wording import figure, percent
from ..surrogate import Surrogate

_NEAR = 0.1  # on the unit cube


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


Prediction = Forecast  # its name in 0.2.0


class Forecaster:
    """The models of a run's results alone, without its pending rows. With too few results there are none."""

    def __init__(self, run: Run) -> None:
        if "noise" not in run.options:  # a method without Kriging borrows the models of `auto`
            run = run.copy().branch(algorithm="auto")
        self.run, self.step = run, run.ask()
        self.models: dict[Response, Surrogate] = {}
        if not (now := self.step.situation).nothing_to_model:
            with one_blas_thread():
                for response, model in zip(run.problem.quantities.columns, now.fitted, strict=True):
                    self.models.setdefault(response, model)

    def predict(self, x: Array) -> dict[str, Forecast]:
        found: dict[str, Forecast] = {}
        for response, model in self.models.items():
            (mean,), (sigma,) = model.predict(x[None])
            found.setdefault(response.name, Forecast(float(response.outward(mean)), float(sigma)))
        return found

    def why(self, x: Array, role: str) -> str:
        problem, data, space = self.run.problem, self.run.data, self.run.problem.space
        if not self.models:
            return "It spreads the experiments evenly, as there are too few different results for a model."
        if role == Role.SPACE_FILLING:
            return "It is as far as can be from all other experiments."
        if (data.x == x).all(axis=1).any():
            return "It repeats an experiment, to tell a good design from a lucky result."
        chances = [self._chance_below(model, x, 0.0) for model in self.step.situation.fitted.constraints]
        limits = f" Its chance of meeting the constraints is {percent(math.prod(chances))}." if chances else ""
        if data.best is None:
            return f"No experiment has met the constraints yet, and this one looks for a way in.{limits}"
        if problem.several:
            return self._trade(x) + limits
        response, model = next(iter(self.models.items()))
        means = model.in_own_units(*model.at_designs())[0]
        best = float(means[data.feasible[~np.isnan(data.f)]].min()) if model.noise else data.best.f
        chance = self._chance_below(model, x, best)
        here, there = space.embedded(space.to_unit(np.array([x, data.best.x])))
        if chance >= 0.5:
            lead = "The model expects an improvement here"
        elif np.linalg.norm(here - there) < _NEAR:
            lead = "It refines the best design"
        else:
            lead = "It explores where the model is unsure" if chance >= 0.005 else "It is a long shot"
        target = f"{figure(response.outward(best), 3)}, the best {'estimate' if model.noise else 'result'} so far"
        return f"{lead}: its chance of beating {target}, is {percent(chance)}.{limits}"

    def _trade(self, x: Array) -> str:
        """With several objectives: how the prediction stands to the results that nothing beats."""
        objectives, data = self.run.problem.objectives, self.run.data
        means = np.array([self.models[one].predict(x[None])[0][0] for one in objectives])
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
    """The step's fallbacks and health findings, but for what the reading has said or that is harmless."""
    problem = run.problem
    names = {symbol: one.name for symbol, one in by_symbol(problem).items()}
    notes = [note for note in step.notes if not re.search("the search keeps away|^One design has different", note)]
    notes = [re.sub(r"\b(f\d?|g\d+)\b", lambda found: names.get(found[0], found[0]), note) for note in notes]
    notes += [f"{one.title}. {one.cause}" for one in health_checks(step, problem) if one.name != "piling"]
    return list(dict.fromkeys(notes))
