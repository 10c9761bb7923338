"""The quantities that are drawn over the design space, such as the predicted mean and the criterion."""

import math
from dataclasses import dataclass

import numpy as np

from ..algorithms.criterion import log_chances
from ..drawing import scales
from ..drawing.scales import Scale
from ..explain.naming import constraint_names
from ..problems import Problem
from ..problems.outcomes import Limited
from ..runs.authorship import Origin
from ..runs.step import Step
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..support.wording import shortened
from .derivatives import without_derivatives
from .limits import MODELS, OTHERS, PROBABILITIES, LimitModel, condition, modelled_limits, short_name, shown_limits
from .view import View

TITLES = {
    "mean": "Predicted mean",
    "sigma": "Uncertainty σ",
    "sigma-without": "σ without the derivatives",
    "ei": "Expected improvement",
    "log-ei": "EI",
    "feasibility": "Feasibility",
    "criterion": "Criterion",
    "truth": "True function",
    "error": "Mean − truth",
    "cheap-mean": "Mean of a cheaper level",
    "level-difference": "Difference between levels",
    "our-mean": "egoscope's mean",
    "our-sigma": "egoscope's σ",
    "difference": "Difference in mean",
    "sigma-difference": "Difference in σ",
}
OURS = ("our-mean", "our-sigma", "difference", "sigma-difference")  # these need a second model, by default egoscope's
OF_LEVELS = ("cheap-mean", "level-difference")  # these need levels of fidelity
OF_LIMITS = (*MODELS, *PROBABILITIES, OTHERS)  # these are computed only when a view wants each limit
OF_F = ("mean", "truth", "our-mean", "cheap-mean")  # the fields whose height is f itself
DIFFERENCES = ("error", "difference", "sigma-difference", "level-difference")
SEVERAL = "This plot is of one objective alone. With several, see the criterion and the objective space."

_COUNTERPARTS = {"mean": "our-mean", "our-mean": "mean", "sigma": "our-sigma", "our-sigma": "sigma"}
_PALETTES = {"cheap-mean": "mean", "level-difference": "difference"}  # of the fields that have none of their own
_LN10 = math.log(10)


@dataclass(frozen=True, eq=False)
class Field:
    """One quantity on a frame's mesh.

    Attributes
    ----------
    values, scale : None if the step has no such quantity
    reason : why there are no values, or none that are worth a colour
    log : whether the values are logarithms, to base 10
    maximised : whether the quantity is f, and the user wants it high
    palette : the name of its colours
    limit : for the predicted mean of a limited quantity, what goes with that
    """

    title: str
    values: Array | None = None
    scale: Scale | None = None
    reason: str = ""
    log: bool = False
    maximised: bool = False
    palette: str = "mean"
    limit: LimitModel | None = None

    @property
    def on_scale(self) -> Array | None:
        """The values in the terms of the scale's levels, which are either logarithms or not."""
        if self.values is None or self.scale is None or self.scale.log == self.log:
            return self.values
        if self.log:
            return 10**self.values
        return np.log10(np.maximum(self.values, np.finfo(float).tiny))


def maximises_plain_ei(step: Step) -> bool:
    """Whether the plot of the step's criterion would be the plot of log EI again."""
    criterion = step.criterion
    models = step.models
    if not (criterion and criterion.is_ei and models and step.author.is_egoscope):
        return False
    weighs_feasibility = models.success or (criterion.rule and models.constraints)
    return not weighs_feasibility


class FieldValues:
    """Every field at the (n, d) designs `x`, from the step's own models and criterion.

    Each is computed when it is asked for, by the property of its name: "log-ei" by `_log_ei`.
    """

    def __init__(self, step: Step, problem: Problem, view: View, x: Array) -> None:
        self.step = step
        self.problem = problem
        self.view = view
        self.x = x
        self.belief = step.belief(x)
        self._objective = problem.objectives[view.objective]

    def values(self, name: str) -> Array | None:
        """(n,) the values of one of the `TITLES`; None where the step or the problem has no such quantity."""
        if name in OF_LIMITS:
            return self._limit_field(name).values
        return getattr(self, f"_{name.replace('-', '_')}")

    def constraints(self, kind: str) -> Array:
        """(constraints, n) their "predicted" or their "true" values. There are no rows if those are unknown."""
        if kind == "true":
            if self.problem.cheap:
                return self._true_values[1].T
        elif self.step.objective:
            return self.belief.constraints[0]
        elif self._surrogate is not None:
            return self._surrogate[1:]
        return np.empty((0, len(self.x)))

    def field(self, name: str, allowed: Mask | None = None) -> Field:
        """The values with their title and scale, which is chosen to suit the `allowed` designs, if there are any."""
        if name in OF_LIMITS:
            return self._limit_field(name)
        values = self.values(name)
        if values is None:
            return Field(TITLES[name], reason=self._why_missing(name))
        counted = self._counted_for_scale(name, values, allowed)
        criterion = self.step.criterion if name == "criterion" else None
        log = name == "log-ei" or bool(criterion and criterion.log)
        reason = ""
        if log:
            scale = scales.below_peak(counted)
        elif criterion:
            scale = scales.keeping_peak(counted, criterion.cliff)
            if not scales.unpenalised(counted, criterion.cliff).size:
                reason = "all but a speck is ruled out"
        else:
            scale = _plain_scale(name, counted)
        maximised = name in OF_F and self._objective.sign < 0
        return Field(self._title(name), values, scale, reason, log, maximised, palette=_PALETTES.get(name, name))

    def _limit_field(self, name: str) -> Field:
        """One of `OF_LIMITS`."""
        if name == OTHERS:
            return self._other_factors()
        is_model = name in MODELS
        place = (MODELS if is_model else PROBABILITIES).index(name)
        if not self.problem.n_constraints:
            return Field("Constraints", reason="This problem has no constraints to model.")
        if place >= len(self._shown_limits):
            return Field("Constraints", reason="This problem has no further constraint.")
        limited = self._shown_limits[place]
        if is_model:
            return self._limit_model(limited)
        symbol = "F" if self._rule == "socu" else "P"
        title = f"{symbol}({condition(limited)})"
        if not self.step.constraints:
            return Field(title, reason=self._why_missing(name))
        return _probability(title, self._log_chances[limited.columns[0]])

    def _limit_model(self, limited: Limited) -> Field:
        title = f"Predicted {short_name(limited)}"
        means = self.constraints("predicted")
        if len(means) == 0:
            return Field(title, reason=self._why_missing("constraint"))
        column = limited.columns[0]
        mean = means[column]
        sigma = None
        if self.step.constraints:
            mean, sigma = self.step.constraints[column].in_own_units(mean, self.belief.constraints[1][column])
        g = self.step.data.g
        is_merged = len(means) < g.shape[1]
        results = g.max(axis=1) if is_merged else g[:, column]
        values = limited.response.outward(mean)
        scale = scales.round_limits(values, limited.low, limited.high)
        palette = "upper limit"
        if math.isfinite(limited.low):
            palette = "two limits" if limited.is_band else "lower limit"
        model = LimitModel(limited, sigma, limited.response.outward(results))
        return Field(title, values, scale, palette=palette, limit=model)

    def _other_factors(self) -> Field:
        """What the shown limits' probabilities must be multiplied by, to give the feasibility."""
        if not self.step.objective:
            return Field("Other limits", reason=self._why_missing(OTHERS))
        limits = modelled_limits(self.step, self.problem)
        columns = [limited.columns[0] for limited in limits if limited not in self._shown_limits]
        logs = self._log_chances[columns].sum(axis=0)
        causes = [f"the other {len(columns)} hold"] if columns else []
        if self.belief.log_success is not None:
            logs = logs + self.belief.log_success
            causes.append("it does not fail")
        symbol = "F" if self._rule == "socu" else "P"
        return _probability(f"{symbol}({', '.join(causes) or 'nothing else'})", logs)

    @cached_property
    def _shown_limits(self) -> list[Limited]:
        return shown_limits(self.step, self.problem, self.view.anchor(self.step), self.view.constraint)

    @cached_property
    def _log_chances(self) -> Array:
        """(constraints, n)"""
        return log_chances(self.belief, self._rule)

    def _counted_for_scale(self, name: str, values: Array, allowed: Mask | None) -> Array:
        """The values that the colours must suit. Two models side by side share their colours."""
        both = [values]
        other = self.values(_COUNTERPARTS[name]) if name in _COUNTERPARTS else None
        if other is not None:
            both.append(other)
        is_compared = self.view.comparable or self.problem.d == 1
        if name == "sigma" and is_compared and self._sigma_without is not None:
            both.append(self._sigma_without)
        if allowed is not None and allowed.any():
            both = [one[allowed] for one in both]
        return np.concatenate(both)

    def _title(self, name: str) -> str:
        step = self.step
        own = shortened(self._objective.name, 24)
        quantity = "mean" if name in OF_F else "σ"
        if name == "criterion":
            return self._criterion_title()
        if name == "feasibility":
            return self._feasibility_title()
        if name in OF_LEVELS:
            names = self.problem.space.level_names_of_fidelity
            cheap = names[self._cheap_level]
            return f"Predicted {own} at {cheap}" if name == "cheap-mean" else f"Difference: {names[-1]} − {cheap}"
        if name == "mean" and self.problem.space.fidelity:
            return f"Predicted {own} at {self.problem.space.level_names_of_fidelity[-1]}"
        if name in ("our-mean", "our-sigma") and self.view.beside:
            return f"{self.view.beside.whose} {quantity}"
        if name in ("ei", "log-ei") and step.objective and step.objective.transform.name != "none":
            return f"EI of {step.objective.transform.name} f"
        if name in ("mean", "sigma") and step.models and step.model_origin in (Origin.THEIRS, Origin.SECOND_OPINION):
            return step.model_origin.title(f"{quantity} of {own}")
        if name == "mean" and own != "f":
            return f"Predicted {own}"
        if name == "truth" and own != "f":
            return f"True {own}"
        if name in ("sigma", "error") and self.problem.several:
            return f"{TITLES[name]} of {own}"
        return TITLES[name]

    def _criterion_title(self) -> str:
        criterion = self.step.criterion
        assert criterion
        if self.step.criterion_origin.decided:
            return f"Maximised: {criterion.label}"
        return f"egoscope's {criterion.label}"

    def _feasibility_title(self) -> str:
        title = "Feasibility F" if self._rule == "socu" else "Feasibility PF"
        if self._constraint is None:
            return title
        return f"{title} of {constraint_names(self.step, self.problem)[self._constraint]}"

    def _why_missing(self, name: str) -> str:
        if name in ("truth", "error") and not self.problem.cheap:
            return "This function is never evaluated just to draw it."
        if name == "sigma-without" and self.step.objective:
            return "The model is fitted to no derivatives."
        if name in OF_LEVELS and not self.step.data.cheap.any():
            return "No cheaper level of fidelity has a result."
        if name in OURS:
            return "There are not two models to set side by side."
        if name in ("ei", "log-ei") and self.problem.several:
            return SEVERAL
        return self.step.settings.algorithm.without_sigma or "No model yet: first the initial designs are evaluated."

    @property
    def _rule(self) -> str:
        """The rule for feasibility: the view's, or else the step's own, or else Schonlau's."""
        criterion = self.step.criterion
        return self.view.rule or (criterion and criterion.rule) or "schonlau"

    @property
    def _constraint(self) -> int | None:
        """The one constraint whose feasibility is shown; None for all."""
        chosen = self.view.constraint
        if chosen is None or chosen >= len(self.step.constraints) or self.view.each_limit:
            return None
        return chosen

    @cached_property
    def _surrogate(self) -> Array | None:
        """(1 + constraints, n) f and each g, by a method's own model that has no σ."""
        surrogate = self.step.decision.surrogate
        if surrogate is None:
            return None
        return surrogate(self.belief.unit).T

    @cached_property
    def _true_values(self) -> tuple[Array, Array]:
        """f and g."""
        return self.problem.truth(self.x)

    @cached_property
    def _prediction(self) -> tuple[Array, Array]:
        """The mean and σ in the user's units, but as minimised."""
        j = self.view.objective
        means, sigmas = self.belief.objectives
        return self.step.objectives[j].in_own_units(means[j], sigmas[j])

    @cached_property
    def _second_prediction(self) -> tuple[Array, Array] | None:
        """The same by the step beside; by default by egoscope's own model, where the step's is another library's."""
        beside = self.view.beside
        models = beside.step.models if beside else self.step.second_opinion
        if models is None:
            return None
        model = models.objectives[self.view.objective]
        return model.in_own_units(*model.modelled(self.belief.unit))

    @cached_property
    def _mean(self) -> Array | None:
        if self.step.objective:
            return self._objective.sign * self._prediction[0]
        if self._surrogate is None:
            return None
        return self.problem.sign * self._surrogate[0]

    @property
    def _sigma(self) -> Array | None:
        if not self.step.objective:
            return None
        return self._prediction[1]

    @cached_property
    def _sigma_without(self) -> Array | None:
        model = without_derivatives(self.step, self.view.objective)
        if model is None:
            return None
        _, sigma = model.modelled(self.belief.unit)
        return model.in_own_units(self.belief.objectives[0][self.view.objective], sigma)[1]

    @cached_property
    def _log_ei(self) -> Array | None:
        if self.problem.several or not self.step.landscape:
            return None
        return self.step.landscape.ei.value(self.belief) / _LN10

    @property
    def _ei(self) -> Array | None:
        if self._log_ei is None:
            return None
        return np.exp(_LN10 * self._log_ei)

    @property
    def _feasibility(self) -> Array | None:
        if not self.step.objective:
            return None
        if self._constraint is not None:
            limits = modelled_limits(self.step, self.problem)
            chosen = next(limited for limited in limits if self._constraint in limited.columns)
            return np.exp(self._log_chances[chosen.columns[0]])
        total = self._log_chances.sum(axis=0)
        if self.belief.log_success is not None:
            total = total + self.belief.log_success
        return np.exp(total)

    @property
    def _criterion(self) -> Array | None:
        criterion = self.step.criterion
        if not (criterion and len(self.step.data)):
            return None
        values = criterion(self.belief)
        return values / _LN10 if criterion.log else values

    @property
    def _truth(self) -> Array | None:
        if not self.problem.cheap:
            return None
        if self.view.objective == 0:
            return self._objective.sign * self._true_values[0]
        return self._objective.sign * self.problem.true_objectives(self.x)[:, self.view.objective]

    @property
    def _our_mean(self) -> Array | None:
        if self._second_prediction is None:
            return None
        return self._objective.sign * self._second_prediction[0]

    @property
    def _our_sigma(self) -> Array | None:
        if self._second_prediction is None:
            return None
        return self._second_prediction[1]

    @property
    def _cheap_level(self) -> int:
        """The cheaper level that is shown: that of the next design, or else of the latest cheap result."""
        space = self.problem.space
        levels = space.levels_of(np.vstack([self.step.data.x, self.step.designs[:1]]))
        cheap = levels[levels < space.last_level]
        return int(cheap[-1]) if len(cheap) else 0

    @cached_property
    def _cheap_mean(self) -> Array | None:
        space = self.problem.space
        if not (self.step.objective and (self.step.data.levels[self.step.data.cheap] == self._cheap_level).any()):
            return None
        x = space.with_level(space.without_level(self.x), self._cheap_level)
        return self._objective.sign * self.step.situation.fitted.objectives[self.view.objective].predict(x)[0]

    @property
    def _level_difference(self) -> Array | None:
        return self._minus("mean", "cheap-mean")

    @property
    def _error(self) -> Array | None:
        return self._minus("mean", "truth")

    @property
    def _difference(self) -> Array | None:
        return self._minus("mean", "our-mean")

    @property
    def _sigma_difference(self) -> Array | None:
        return self._minus("sigma", "our-sigma")

    def _minus(self, first_name: str, second_name: str) -> Array | None:
        first = self.values(first_name)
        if first is None:
            return None
        second = self.values(second_name)
        if second is None:
            return None
        return first - second


def _probability(title: str, logs: Array) -> Field:
    values = np.exp(logs)
    return Field(title, values, scales.from_zero(values, top=1.0), palette="feasibility")


def _plain_scale(name: str, values: Array) -> Scale:
    """The scale of a field that is neither a logarithm nor the step's criterion."""
    if name == "feasibility":
        return scales.from_zero(values, top=1.0)
    if name in ("sigma", "our-sigma", "sigma-without", "ei"):
        return scales.from_zero(values)
    if name in DIFFERENCES:
        return scales.round_zero(values)
    return scales.robust(values)
