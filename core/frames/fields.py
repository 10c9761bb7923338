"""The quantities that are drawn over the design space."""

import math
from dataclasses import dataclass

import numpy as np

from ..criteria import log_feasibility
from ..drawing import scales
from ..drawing.scales import Scale
from ..explain.naming import constraint_names
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..support.wording import shortened
from .view import View

_LN10 = math.log(10)
SEVERAL = "This plot is of one objective alone. With several, see the criterion and the objective space."
_RULED_OUT = "all but a speck is ruled out"
TITLES = {
    "mean": "Predicted mean",
    "sigma": "Uncertainty σ",
    "ei": "Expected improvement",
    "log-ei": "log₁₀ EI",
    "feasibility": "Feasibility",
    "criterion": "Criterion",
    "truth": "True function",
    "error": "Mean − truth",
    "our-mean": "egoscope's mean",
    "our-sigma": "egoscope's σ",
    "difference": "Difference in mean",
    "sigma-difference": "Difference in σ",
}
OURS = ("our-mean", "our-sigma", "difference", "sigma-difference")  # of a second model, by default egoscope's
_COUNTERPARTS = {"mean": "our-mean", "our-mean": "mean", "sigma": "our-sigma", "our-sigma": "sigma"}


@dataclass(frozen=True, eq=False)
class Field:
    """Values on the frame's grid, or None and the `reason` why there are none, or none worth a colour."""

    title: str
    values: Array | None = None
    scale: Scale | None = None
    reason: str = ""
    log: bool = False
    maximised: bool = False  # whether it is f, and the user wants it high


def maximises_plain_ei(step: Step) -> bool:
    """Whether the criterion's plot would be the plot of log EI again."""
    criterion, models = step.criterion, step.models
    if not (criterion and criterion.is_ei and models) or models.success or step.authorship.chooser:
        return False
    return not (criterion.rule and models.constraints)


class FieldValues:
    """Every field at the designs `x`, from the step's own models and criterion. Each is computed when asked for."""

    def __init__(self, step: Step, problem: Problem, view: View, x: Array) -> None:
        self.step, self.problem, self.view, self.x = step, problem, view, x
        self.belief, self.response = step.belief(x), problem.objectives[view.objective]

    def values(self, name: str) -> Array | None:
        """None where the step or the problem has no such quantity."""
        return getattr(self, f"_{name.replace('-', '_')}")

    def field(self, name: str, allowed: Mask | None = None) -> Field:
        """The colours are chosen to suit the `allowed` designs, if there are any."""
        values = self.values(name)
        if values is None:
            return Field(TITLES[name], reason=self._reason(name))
        log = name == "log-ei" or (name == "criterion" and bool(self.step.criterion and self.step.criterion.log))
        rows = allowed if allowed is not None and allowed.any() else slice(None)
        counted = values[rows]
        if name in _COUNTERPARTS and (other := self.values(_COUNTERPARTS[name])) is not None:
            counted = np.append(counted, other[rows])  # two models side by side share their colours
        scale = scales.below_peak(counted) if log else self._scale(name, counted)
        maximised = self.response.sign < 0 and name in ("mean", "truth", "our-mean")
        criterion = self.step.criterion if name == "criterion" else None
        ruled_out = criterion and not log and not (counted > max(criterion.cliff, -1e99)).any()
        return Field(self._title(name), values, scale, _RULED_OUT if ruled_out else "", log, maximised)

    @property
    def predicted_g(self) -> Array:
        """Shape (constraints, points)."""
        if self.step.objective:
            return self.belief.constraints[0]
        return np.empty((0, len(self.x))) if self._surrogate is None else self._surrogate[1:]

    @property
    def true_g(self) -> Array:
        return self._true_values[1].T if self.problem.cheap else np.empty((0, len(self.x)))

    def _scale(self, name: str, values: Array) -> Scale:
        if name in ("sigma", "our-sigma", "ei", "feasibility"):
            return scales.from_zero(values, 1.0 if name == "feasibility" else None)
        if name == "criterion" and self.step.criterion:
            return scales.keeping_peak(values, self.step.criterion.cliff)
        return (
            scales.round_zero(values) if name in ("error", "difference", "sigma-difference") else scales.robust(values)
        )

    def _title(self, name: str) -> str:
        step, beside = self.step, self.view.beside
        if beside and name in ("our-mean", "our-sigma"):
            return f"{beside.whose} {'mean' if name == 'our-mean' else 'σ'}"
        if name == "criterion" and step.criterion and not step.authorship.true_criterion:
            return f"egoscope's {'log₁₀ ' if step.criterion.log else ''}{step.criterion.label}"
        if name == "criterion" and step.criterion:
            return f"Maximised: {'log₁₀ ' if step.criterion.log else ''}{step.criterion.label}"
        if name == "feasibility":
            subject = (
                "" if self._constraint is None else f" of {constraint_names(step, self.problem)[self._constraint]}"
            )
            return f"Feasibility {'F' if self._rule == 'socu' else 'PF'}{subject}"
        if name in ("ei", "log-ei") and step.objective and step.objective.transform.name != "none":
            return f"{'EI' if name == 'ei' else TITLES[name]} of {step.objective.transform.name} f"
        own = shortened(self.response.name, 24)
        if name in ("mean", "sigma") and step.authorship.chooser and step.models:
            quantity = f"{'mean' if name == 'mean' else 'σ'} of {own}"
            return f"Their {quantity}" if step.shows_their_model else f"Second opinion: {quantity}"
        if name in ("mean", "truth") and own != "f":
            return f"{'Predicted' if name == 'mean' else 'True'} {own}"
        if name in ("sigma", "error") and self.problem.several:
            return f"{TITLES[name]} of {own}"
        return TITLES[name]

    def _reason(self, name: str) -> str:
        if name in ("truth", "error") and not self.problem.cheap:
            return "This function is never evaluated just to draw it."
        if name in OURS:
            return "There are not two models to set side by side."
        if name in ("ei", "log-ei") and self.problem.several:
            return SEVERAL
        return self.step.settings.algorithm.without_sigma or "No model yet: first the initial designs are evaluated."

    @property
    def _rule(self) -> str:
        return self.view.rule or (self.step.criterion and self.step.criterion.rule) or "schonlau"

    @property
    def _constraint(self) -> int | None:
        chosen = self.view.constraint
        return chosen if chosen is not None and chosen < len(self.step.constraints) else None

    @cached_property
    def _surrogate(self) -> Array | None:
        surrogate = self.step.decision.surrogate
        return surrogate(self.belief.unit).T if surrogate else None

    @cached_property
    def _true_values(self) -> tuple[Array, Array]:
        return self.problem.truth(self.x)

    @cached_property
    def _prediction(self) -> tuple[Array, Array]:
        j = self.view.objective
        means, sigmas = self.belief.objectives
        return self.step.objectives[j].in_own_units(means[j], sigmas[j])

    @cached_property
    def _mean(self) -> Array | None:
        if self.step.objective:
            return self.response.sign * self._prediction[0]
        return None if self._surrogate is None else self.problem.sign * self._surrogate[0]

    @property
    def _sigma(self) -> Array | None:
        return self._prediction[1] if self.step.objective else None

    @cached_property
    def _log_ei(self) -> Array | None:
        return (
            self.step.landscape.ei.value(self.belief) / _LN10
            if self.step.landscape and not self.problem.several
            else None
        )

    @property
    def _ei(self) -> Array | None:
        return None if self._log_ei is None else np.exp(_LN10 * self._log_ei)

    @property
    def _feasibility(self) -> Array | None:
        if not self.step.objective:
            return None
        logs, success = log_feasibility(*self.belief.constraints, self._rule), self.belief.log_success
        if self._constraint is not None:
            return np.exp(logs[self._constraint])
        return np.exp(logs.sum(axis=0) + (0 if success is None else success))

    @property
    def _criterion(self) -> Array | None:
        criterion = self.step.criterion
        if not (criterion and len(self.step.data)):
            return None
        return criterion(self.belief) / (_LN10 if criterion.log else 1)

    @property
    def _truth(self) -> Array | None:
        if not self.problem.cheap:
            return None
        j = self.view.objective
        return self.response.sign * (self.problem.true_objectives(self.x)[:, j] if j else self._true_values[0])

    @property
    def _error(self) -> Array | None:
        return None if self._mean is None or self._truth is None else self._mean - self._truth

    @cached_property
    def _second_opinion(self) -> tuple[Array, Array] | None:
        """That of the step beside; by default egoscope's own, where the step's is another library's."""
        if (models := self.view.beside.step.models if self.view.beside else self.step.second_opinion) is None:
            return None
        model = models.objectives[self.view.objective]
        return model.in_own_units(*model.modelled(self.belief.unit))

    @property
    def _our_mean(self) -> Array | None:
        return self._second_opinion and self.response.sign * self._second_opinion[0]

    @property
    def _our_sigma(self) -> Array | None:
        return self._second_opinion and self._second_opinion[1]

    @property
    def _difference(self) -> Array | None:
        return None if self._mean is None or self._our_mean is None else self._mean - self._our_mean

    @property
    def _sigma_difference(self) -> Array | None:
        return None if self._sigma is None or self._our_sigma is None else self._sigma - self._our_sigma
