"""Criteria as functions of a step's beliefs. The maximiser and the plots call the very same object."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..criteria import log_expected_improvement, log_feasibility
from ..criteria.hypervolume import log_gain_over
from ..problems.evaluations import Design
from ..space.distances import gap_to
from ..support.checks import Array, Mask
from ..surrogate.belief import Belief, Models
from .trade_off import TradeOff
from .vocabulary import Role


@dataclass(frozen=True, eq=False)
class Reference:
    """The value that improvement is measured from."""

    value: float  # in the units of f
    level: float  # on the modelled scale, with plugin control's b_crit added
    origin: str
    design: Design | None = None
    b_crit: float = 0.0
    unit: Array | None = None  # the point whose mean it is, where it is a mean and not a result
    trade_off: TradeOff | None = None  # with several objectives; the other fields then speak of the first


@dataclass(frozen=True, eq=False)
class Criterion:
    """Larger is better. With `log`, `value` is the natural logarithm of what `label` names."""

    label: str
    tex: str
    value: Callable[[Belief], Array]
    log: bool = False
    reference: Reference | None = None
    rule: str = ""  # the feasibility rule in it, if any
    cliff: float = -np.inf  # values below this are penalised ones
    role: str = ""  # of the design at its peak, if not "max" and its label
    peak_words: str = ""  # what holds at its peak, if not that its label is largest
    is_ei: bool = False  # whether it is EI, times no more than a feasibility
    local: bool = False  # whether it speaks only of one neighbourhood
    of_designs: Callable[[Array], Array] | None = None  # another optimiser's own function, which takes any numbers

    def __call__(self, belief: Belief) -> Array:
        """The value, lowered wherever evaluations are expected to fail."""
        value = self.value(belief)
        if belief.log_success is None:
            return value
        # A wall, as late in a run no finite weight would outdo the untouched EI of a region that always fails.
        return np.where(belief.likely_to_fail, -1e100 * (1 - belief.log_success), value + self.log * belief.log_success)

    def __mul__(self, other: "Criterion") -> "Criterion":
        """The product of two criteria in log form."""
        if not (self.log and other.log):
            raise ValueError("Only criteria in log form can be multiplied.")
        return Criterion(
            f"{self.label}·{other.label}",
            rf"{self.tex} \cdot {other.tex}",
            lambda belief: self.value(belief) + other.value(belief),
            log=True,
            reference=self.reference or other.reference,
            rule=self.rule or other.rule,
            is_ei=self.is_ei and bool(other.rule) and other.reference is None,
        )

    def penalised(self, penalty: float, usual: float) -> "Criterion":
        """Minus `penalty` wherever a constraint's mean is violated. `usual` is a typical unpenalised value."""
        return replace(
            self,
            label=f"{self.label} − penalty",
            tex=rf"{self.tex} - P \, [\max_j m_j > 0]",
            value=lambda belief: self.value(belief) - penalty * predicted_infeasible(belief),
            cliff=usual - penalty / 2,
            peak_words="",
            is_ei=False,
        )


def predicted_infeasible(belief: Belief) -> Mask:
    return np.asarray((belief.constraints[0] > 0).any(axis=0))


def improvement(reference: Reference) -> Criterion:
    def value(belief: Belief) -> Array:
        return log_expected_improvement(belief.m, belief.s, reference.level)

    return Criterion("EI", r"\mathrm{EI}", value, log=True, reference=reference, is_ei=True)


def hypervolume_improvement(reference: Reference, models: Models) -> Criterion:
    assert reference.trade_off
    sides = reference.trade_off.sides(models.objectives)

    def value(belief: Belief) -> Array:
        return log_gain_over(sides, *belief.objectives)

    return Criterion("EHVI", r"\mathrm{E}[\mathrm{HV}(P \cup \{Y\}) - \mathrm{HV}(P)]", value, True, reference)


def feasibility(rule: str = "schonlau") -> Criterion:
    """Schonlau's PF or SOCU's F, over all constraints; 1 if there are none."""

    def value(belief: Belief) -> Array:
        if not belief.models.constraints:
            return np.zeros(len(belief.unit))
        return log_feasibility(*belief.constraints, rule).sum(axis=0)

    if rule == "socu":
        return Criterion("F", r"\prod_j \min(2\Phi(-m_j/s_j), 1)", value, log=True, rule=rule)
    return Criterion("PF", r"\prod_j \Phi(-m_j/s_j)", value, log=True, rule=rule)


def emptiness(taken: Array) -> Criterion:
    return Criterion("distance to a design", r"\min_i \lVert x - x_i \rVert", lambda belief: gap_to(belief.unit, taken))


LOW_MEAN = Criterion("−m", "-m", lambda belief: -belief.m, role=Role.MIN_MEAN, peak_words="the mean is lowest")
HIGH_SIGMA = Criterion("σ", "s", lambda belief: belief.s, role=Role.MAX_SIGMA)
