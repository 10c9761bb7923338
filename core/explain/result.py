"""What came of a step: what was predicted, what was observed, and whether the best improved."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..problems.evaluations import Evaluations
from ..problems.problem import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.wording import count, digits_to_part, figure, point, shortened
from .advice import under_noise
from .compromise import added

SURPRISE = 3.0  # σ; a sound model misses by more about once in 370 evaluations


@dataclass(frozen=True)
class StepResult:
    """Of one design: a batch is told by its best. Values are in the user's own sign, and NaN where there is none."""

    rows: range  # of the evaluations, for the whole step
    row: int
    predicted: float
    sigma: float
    observed: float
    miss: float  # observed minus predicted, in σ, on the modelled scale
    improved: bool
    text: str
    objective: int = 0  # of several, the one that was missed by most, which the numbers above are of

    @property
    def surprising(self) -> bool:
        return abs(self.miss) > SURPRISE


def result(step: Step, after: Evaluations, problem: Problem) -> StepResult | None:
    """`after` holds the evaluations once `step` is done. None if it evaluated nothing."""
    rows = range(len(step.data) - len(step.dropped), len(after))
    if not rows:
        return None
    row = next((int(i) for i in after.ranking if i in rows), rows[0])
    observed, (means, sigmas, misses) = after.objectives[row], _surprises(step, after, row)
    improved = bool(after.feasible[row] and not (step.data.objectives[step.data.pareto] <= observed).all(axis=1).any())
    j = int(np.nan_to_num(np.abs(misses)).argmax())
    sign, miss = problem.objectives[j].sign, float(misses[j])

    subject = f"Design {row + 1}"
    if len(rows) > 1:
        subject += f", {'one' if problem.several else 'the best'} of {count(len(rows), 'new one')},"
    if after.failed[row]:
        text = f"Design {row + 1} failed." if len(rows) == 1 else f"All {len(rows)} new designs failed."
    elif not after.complete[row]:
        text = f"{subject} lacks an outcome, and the models of the others use it."
    else:
        digits = 4 if math.isnan(miss) else digits_to_part(observed[j], means[j], sigmas[j])
        value, predicted = figure(sign * observed[j], digits), f"the predicted {figure(sign * means[j], digits)}"
        if problem.several:
            value, predicted = (
                point(observed * after.signs, 3),
                f"the predicted {shortened(problem.objectives[j].name, 20)}",
            )
        text = f"{subject} gave {value}"
        if not math.isnan(miss):
            text += f", {f'{abs(miss):.1f}' if abs(miss) < 100 else figure(abs(miss), 2)}σ from {predicted}"
            text += ": a surprise" if abs(miss) > SURPRISE else ""
        text += f". {(_standing_on_front if problem.several else _standing)(step, after, row, improved)}"
    mean, sigma, seen = float(means[j]), float(sigmas[j]), float(observed[j])
    return StepResult(rows, row, sign * mean, sigma, sign * seen, sign * miss, improved, text, j)


def _surprises(step: Step, after: Evaluations, row: int) -> Array:
    """Each objective's mean, σ and miss, shape (3, objectives). A result scatters by the noise too."""
    table = np.full((3, len(after.signs)), np.nan)
    # The step's own models have taken the mean at a pending design as known.
    for j, model in enumerate((step.models.before or step.models).objectives if step.models else ()):
        y = after.objectives[[row], j]
        m, s = model.modelled(step.situation.space.to_unit(after.x[[row]]))
        stated = after.standard_errors[row, j] * model.transform.slope(y)
        s = np.sqrt(np.square(s) + np.where(np.isnan(stated), model.noise, stated**2))
        table[:, j] = np.concatenate([*model.in_own_units(m, s), (model.transform.forward(y) - m) / s])
    return table


def _standing_on_front(step: Step, after: Evaluations, row: int, improved: bool) -> str:
    if not after.feasible[row]:
        return "It is infeasible, so the front stays."
    if not improved:
        return "It is dominated, so the front stays."
    if not (step.trade_off and len(step.data)):
        return "It is on the front."
    observed = replace(step.trade_off, front=step.data.objectives[step.data.pareto])
    return f"It joins the front{added(observed, after.objectives[row])}."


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


Result = StepResult  # its name in 0.2.0
