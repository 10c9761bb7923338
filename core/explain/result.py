"""What came of a step: what was predicted, what was observed, and whether the best improved."""

import math
from dataclasses import dataclass

import numpy as np

from ..problems.evaluations import Evaluations
from ..problems.problem import Problem
from ..runs.step import Step
from ..support.wording import count, digits_to_part, figure
from .advice import under_noise

SURPRISE = 3.0  # σ; a sound model misses by more about once in 370 evaluations


@dataclass(frozen=True)
class Result:
    """Of one design: a batch is told by its best. Values are in the user's own sign, and NaN where there is none."""

    rows: range  # of the evaluations, for the whole step
    row: int
    predicted: float
    sigma: float
    observed: float
    miss: float  # observed minus predicted, in σ, on the modelled scale
    improved: bool
    text: str

    @property
    def surprising(self) -> bool:
        return abs(self.miss) > SURPRISE


def result(step: Step, after: Evaluations, problem: Problem) -> Result | None:
    """`after` holds the evaluations once `step` is done. None if it evaluated nothing."""
    rows = range(len(step.data) - len(step.dropped), len(after))
    if not rows:
        return None
    row = next((int(i) for i in after.ranking if i in rows), rows[0])
    observed, before = float(after.f[row]), step.data.best
    mean = sigma = miss = math.nan
    if model := step.objective:
        m, s = step.belief(after.x[[row]]).objective
        if len(step.pending):  # the step's own model has taken a pending design's mean as known
            m, s = step.situation.fitted.objective.modelled(problem.space.to_unit(after.x[[row]]))
        stated = after.sem[row, 0] * model.transform.slope(after.f[[row]])
        s = np.sqrt(np.square(s) + np.where(np.isnan(stated), model.noise, stated**2))  # a result scatters too
        mean, sigma = (float(value[0]) for value in model.in_own_units(m, s))
        miss = float((model.transform.forward(after.f[[row]]) - m)[0] / s[0])
    improved = bool(after.feasible[row] and (before is None or observed < before.f))

    subject = f"Design {row + 1}" if len(rows) == 1 else f"Design {row + 1}, the best of {count(len(rows), 'new one')},"
    if after.failed[row]:
        text = f"Design {row + 1} failed." if len(rows) == 1 else f"All {len(rows)} new designs failed."
    else:
        digits = 4 if math.isnan(mean) else digits_to_part(observed, mean, sigma)
        text = f"{subject} gave {figure(problem.sign * observed, digits)}"
        if not math.isnan(mean):
            apart = f"{abs(miss):.1f}" if abs(miss) < 100 else figure(abs(miss), 2)
            text += f", {apart}σ from the predicted {figure(problem.sign * mean, digits)}"
            text += ": a surprise" if abs(miss) > SURPRISE else ""
        text += f". {_standing(step, after, row, improved)}"
    sign = problem.sign
    return Result(rows, row, sign * mean, sigma, sign * observed, sign * miss, improved, text)


def _standing(step: Step, after: Evaluations, row: int, improved: bool) -> str:
    best = "best observed" if under_noise(step) else "best"
    if improved and step.data.best:
        return f"The {best} improved by {figure(step.data.best.f - after.f[row], 2)}."
    if improved:
        return "It is the first feasible best." if after.g.size and len(step.data) else "It is the best so far."
    if after.outside[row]:
        return f"It is outside the bounds{' or the rules' if step.situation.space.rules else ''}, so it cannot be best."
    if not step.data.best:
        return "It is infeasible, so there is no best yet."
    return f"{'The' if after.feasible[row] else 'It is infeasible, so the'} {best} did not improve."
