"""The quantities that are drawn over the design space."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..criteria import log_feasibility
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from . import scales
from .scales import Scale
from .view import View

_LN10 = math.log(10)


@dataclass(frozen=True, eq=False)
class Field:
    """Values on the frame's grid, or None and the `reason` why there are none."""

    title: str
    values: Array | None = None
    scale: Scale | None = None
    reason: str = ""
    log: bool = False
    maximised: bool = False  # whether it is f, and the user wants it high


class Fields(NamedTuple):
    named: dict[str, Field]
    predicted_g: Array  # (m, points)
    true_g: Array


def fields(step: Step, problem: Problem, view: View, x: Array) -> Fields:
    """Every field at the designs `x`, from the step's own models and criterion."""
    belief, sign = step.belief(x), problem.sign
    why = step.settings.algorithm.without_sigma or "No model yet: first the initial designs are evaluated."
    titles = {"mean": "Predicted mean", "sigma": "Uncertainty σ", "ei": "Expected improvement", "log-ei": "log₁₀ EI"}
    titles |= {
        "feasibility": "Feasibility",
        "criterion": "Criterion",
        "truth": "True function",
        "error": "Mean − truth",
    }
    named = {name: Field(title, reason=why) for name, title in titles.items()}

    def show(name: str, values: Array, scale: Scale, title: str = "", log: bool = False) -> None:
        named[name] = Field(
            title or titles[name], values, scale, log=log, maximised=problem.maximise and name in ("mean", "truth")
        )

    mean, predicted_g, true_g = None, np.empty((0, len(x))), np.empty((0, len(x)))
    if step.objective and step.landscape:
        mean, sigma = step.objective.in_own_units(*belief.objective)
        show("sigma", sigma, scales.from_zero(sigma))
        log_ei = step.landscape.ei.value(belief)
        warped = "" if step.objective.transform.name == "none" else f" of {step.objective.transform.name} f"
        show("ei", np.exp(log_ei), scales.from_zero(np.exp(log_ei)), warped and f"EI{warped}")
        show("log-ei", log_ei / _LN10, scales.below_peak(log_ei / _LN10), titles["log-ei"] + warped, log=True)
        predicted_g = belief.constraints[0]
        rule = view.rule or (step.criterion and step.criterion.rule) or "schonlau"
        logs, subject = log_feasibility(*belief.constraints, rule), ""
        if view.constraint is not None and view.constraint < len(logs):
            logs, subject = logs[[view.constraint]], f" of {list(step.named_models)[1 + view.constraint]}"
        chance = np.exp(logs.sum(axis=0) + (0 if belief.log_success is None or subject else belief.log_success))
        show(
            "feasibility",
            chance,
            scales.from_zero(chance, 1.0),
            f"Feasibility {'F' if rule == 'socu' else 'PF'}{subject}",
        )
    elif step.decision.surrogate:
        mean, *constraints = step.decision.surrogate(belief.unit).T
        predicted_g = np.reshape(constraints, (-1, len(x)))
    if mean is not None:
        show("mean", sign * mean, scales.robust(sign * mean))
    if (criterion := step.criterion) and len(step.data):
        values = criterion(belief) / (_LN10 if criterion.log else 1)
        scale = scales.below_peak(values) if criterion.log else _keeping_peak(values, criterion.cliff)
        show("criterion", values, scale, f"Maximised: {'log₁₀ ' * criterion.log}{criterion.label}", criterion.log)

    if problem.cheap:
        truth, constraints_true = problem.truth(x)
        true_g = constraints_true.T
        show("truth", sign * truth, scales.robust(sign * truth))
        if mean is not None:
            show("error", sign * (mean - truth), scales.round_zero(mean - truth))
    else:
        for name in ("truth", "error"):
            named[name] = Field(titles[name], reason="This function is never evaluated just to draw it.")
    return Fields(named, predicted_g, true_g)


def _keeping_peak(values: Array, cliff: float) -> Scale:
    """A criterion's peak is the point of its plot, so only the low end may be clipped."""
    scale = scales.robust(values, cliff)
    if not scale.above:
        return scale
    top = values[np.isfinite(values)].max()
    return Scale(np.linspace(scale.levels[0], top, scales.BANDS + 1), scale.below)
