"""What came of a step: what was predicted, what was observed, and whether the best improved."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..problems.evaluations import Evaluations
from ..problems.problem import Problem
from ..runs.step import Step
from ..support.wording import count, digits_to_part, figure, point, shortened
from .advice import under_noise
from .front import joining_words

SURPRISE = 3.0  # σ; a sound model misses by more about once in 370 evaluations


@dataclass(frozen=True)
class StepResult:
    """What came of one design. A batch is told by its best one.

    Attributes
    ----------
    rows : range
        The places of all the step's results among the evaluations.
    row : int
        The place of the one that is told.
    predicted, sigma, observed : float
        In the user's own units and sign, and NaN where there is none.
    miss : float
        Observed minus predicted, in σ, on the modelled scale.
    objective : int
        Of several objectives, the one that was missed by most. The numbers above are of that one.
    """

    rows: range
    row: int
    predicted: float
    sigma: float
    observed: float
    miss: float
    improved: bool
    text: str
    objective: int = 0

    @property
    def surprising(self) -> bool:
        return abs(self.miss) > SURPRISE


_ONLY_INFORMS = "It is of a cheaper level, so it only informs the models."


class ResultForecast(NamedTuple):
    """Of one objective, as it is minimised."""

    mean: float = math.nan
    sigma: float = math.nan  # of one result, so with the noise
    miss: float = math.nan  # in σ


def result(step: Step, after: Evaluations, problem: Problem) -> StepResult | None:
    """What came of a step, given the evaluations `after` it. It is None if the step evaluated nothing."""
    rows = new_rows(step, after)
    if not rows:
        return None
    row = next((int(place) for place in after.ranking if place in rows), rows[0])
    observed = after.objectives[row]
    was_matched = (step.data.objectives[step.data.pareto] <= observed).all(axis=1).any()
    improved = bool(after.feasible[row] and not was_matched)

    forecasts = [forecast(step, after, row, j) for j in range(len(observed))]
    j = int(np.nan_to_num([abs(one.miss) for one in forecasts]).argmax())
    told = forecasts[j]

    subject = f"Design {after.numbers[row]}"
    if len(rows) > 1:
        subject += f", {'one' if problem.several else 'the best'} of {count(len(rows), 'new one')},"
    if after.failed[row]:
        text = f"{subject} failed." if len(rows) == 1 else f"All {len(rows)} new designs failed."
    elif not after.complete[row]:
        text = f"{subject} lacks an outcome, and the models of the others use it."
    else:
        effect = _effect_on_front if problem.several else _effect_on_best
        text = f"{subject} gave {_value_words(problem, after, row, j, told)}. {effect(step, after, row, improved)}"

    sign = problem.objectives[j].sign
    return StepResult(
        rows=rows,
        row=row,
        predicted=sign * told.mean,
        sigma=told.sigma,
        observed=sign * float(observed[j]),
        miss=sign * told.miss,
        improved=improved,
        text=text,
        objective=j,
    )


def new_rows(step: Step, after: Evaluations) -> range:
    """The places, among the evaluations `after` a step, of the results that it brought."""
    if step.corrected or step.brought_back:
        return range(0)
    return range(len(step.data) - len(step.dropped), len(after))


def forecast(step: Step, after: Evaluations, row: int, j: int) -> ResultForecast:
    """What the step's model of objective `j` said of the result in this row."""
    if step.models is None:
        return ResultForecast()
    model = (step.models.before or step.models).objectives[j]  # before it took the pending designs as known
    y = after.objectives[[row], j]
    m, s = model.modelled(step.situation.space.to_unit(after.x[[row]]))
    stated_error = after.standard_errors[row, j] * model.transform.slope(y)
    noise = np.where(np.isnan(stated_error), model.noise, stated_error**2)
    s = np.sqrt(np.square(s) + noise)
    mean, sigma = model.in_own_units(m, s)
    miss = (model.transform.forward(y) - m) / s
    return ResultForecast(float(mean[0]), float(sigma[0]), float(miss[0]))


def _value_words(problem: Problem, after: Evaluations, row: int, j: int, forecast: ResultForecast) -> str:
    """As in "3.2, 0.4σ from the predicted 3.1"."""
    observed = after.objectives[row]
    miss = abs(forecast.miss)
    if problem.several:
        value = point(observed * after.signs, 3)
        predicted = shortened(problem.objectives[j].name, 20)
    else:
        digits = 4 if math.isnan(miss) else digits_to_part(observed[j], forecast.mean, forecast.sigma)
        value = figure(problem.sign * observed[j], digits)
        predicted = figure(problem.sign * forecast.mean, digits)
    if math.isnan(miss):
        return value
    distance = f"{miss:.1f}" if miss < 100 else figure(miss, 2)
    words = f"{value}, {distance}σ from the predicted {predicted}"
    return f"{words}: a surprise" if miss > SURPRISE else words


def _effect_on_front(step: Step, after: Evaluations, row: int, improved: bool) -> str:
    if after.cheap[row]:
        return _ONLY_INFORMS
    if not after.feasible[row]:
        return "It is infeasible, so the front stays."
    if not improved:
        return "It is dominated, so the front stays."
    if not (step.trade_off and len(step.data)):
        return "It is on the front."
    observed_front = replace(step.trade_off, front=step.data.objectives[step.data.pareto])
    return joining_words(observed_front, after.objectives[row])


def _effect_on_best(step: Step, after: Evaluations, row: int, improved: bool) -> str:
    best = "best observed" if under_noise(step) else "best"
    if improved and step.data.best:
        return f"The {best} improved by {figure(step.data.best.f - after.f[row], 2)}."
    if improved:
        return "It is the first feasible best." if after.g.size and len(step.data) else "It is the best so far."
    if after.cheap[row]:
        return _ONLY_INFORMS
    if after.outside[row]:
        region = "the bounds or the rules" if step.situation.space.rules else "the bounds"
        return f"It is outside {region}, so it cannot be best."
    if not step.data.best:
        return "It is infeasible, so there is no best yet."
    if not after.feasible[row]:
        return f"It is infeasible, so the {best} did not improve."
    return f"The {best} did not improve."
