"""Criteria as functions of a step's beliefs. The maximiser and the plots call the very same object."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..criteria import log_band_probability, log_expected_improvement, log_feasibility
from ..criteria.hypervolume import log_gain_over
from ..problems.results import Result
from ..space.distances import distance_to_nearest
from ..support.checks import Array, Mask
from ..surrogate.belief import Belief, Models
from .trade_off import TradeOff
from .vocabulary import Role

_WALL = -1e100  # below any value that a criterion takes


@dataclass(frozen=True, eq=False)
class Reference:
    """The value that improvement is measured from, f_min.

    Attributes
    ----------
    value : float
        In the units of f.
    level : float
        On the modelled scale, with `b_crit` added. Criteria use this one.
    origin : str
        Where it comes from, in words such as "the best design".
    design : a row of the results, optional
        The design whose value it is.
    b_crit : float
        What SOCU's plugin control adds.
    unit : (d,) array, optional
        The point whose mean it is, where it is a mean and not a result.
    trade_off : TradeOff, optional
        With several objectives, the front to improve on. The other fields then speak of the first objective.
    """

    value: float
    level: float
    origin: str
    design: Result | None = None
    b_crit: float = 0.0
    unit: Array | None = None
    trade_off: TradeOff | None = None


@dataclass(frozen=True, eq=False)
class Criterion:
    """What a design is worth; also called an acquisition function. Larger is better.

    Attributes
    ----------
    label, tex : str
        Its name and its formula.
    value : callable
        From a `Belief` about k points to their (k,) values.
    log : bool
        Whether `value` gives the natural logarithm of what `label` names, as it must where that would underflow.
    reference : Reference, optional
        The value that it measures improvement from.
    rule : str
        The feasibility rule in it, if any: "schonlau" or "socu".
    cliff : float
        Values below this are penalised ones.
    role : str
        What the design at its peak is called, if not "max" and its label.
    peak_words : str
        What holds at its peak, if not that its label is largest.
    is_ei : bool
        Whether it is EI, times no more than a feasibility.
    local : bool
        Whether it speaks only of one neighbourhood.
    of_designs : callable, optional
        For another optimiser's criterion: its own function, which takes any numbers.
    against : callable, optional
        It makes the same criterion for another reference, as a batch needs when it has pretended a better result.
    """

    label: str
    tex: str
    value: Callable[[Belief], Array]
    log: bool = False
    reference: Reference | None = None
    rule: str = ""
    cliff: float = -np.inf
    role: str = ""
    peak_words: str = ""
    is_ei: bool = False
    local: bool = False
    of_designs: Callable[[Array], Array] | None = None
    against: "Callable[[Reference | None], Criterion] | None" = None

    def __call__(self, belief: Belief) -> Array:
        """The (k,) values at the belief's points, lowered wherever evaluations are expected to fail."""
        value = self.value(belief)
        log_success = belief.log_success
        if log_success is None:
            return value
        if self.log:
            value = value + log_success
        # A wall, as late in a run no finite weight would outdo the untouched EI of a region that always fails.
        return np.where(belief.likely_to_fail, _WALL * (1 - log_success), value)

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
    """Whether some constraint's mean is violated at each of the belief's points."""
    return np.asarray((belief.constraints[0] > 0).any(axis=0))


def improvement(reference: Reference) -> Criterion:
    """Expected improvement on the reference, E[max(f_min - Y, 0)], in log form (Jones, Schonlau and Welch 1998)."""

    def value(belief: Belief) -> Array:
        return log_expected_improvement(belief.m, belief.s, reference.level)

    return Criterion("EI", r"\mathrm{EI}", value, log=True, reference=reference, is_ei=True)


def hypervolume_improvement(reference: Reference, models: Models) -> Criterion:
    """The expected gain in the volume that the reference's front dominates, in log form (Emmerich et al. 2006)."""
    assert reference.trade_off
    sides = reference.trade_off.sides(models.objectives)

    def value(belief: Belief) -> Array:
        return log_gain_over(sides, *belief.objectives)

    return Criterion("EHVI", r"\mathrm{E}[\mathrm{HV}(P \cup \{Y\}) - \mathrm{HV}(P)]", value, True, reference)


def log_chances(belief: Belief, rule: str = "schonlau") -> Array:
    """ln of each constraint's probability of holding at the belief's k points: shape (constraints, k).

    The two sides of a band are not independent. The row of its upper side has the probability of the whole band,
    Φ(upper) - Φ(lower), and that of its lower side is 0, so that the rows still add up to the total. SOCU's rule is
    no probability: it gives each border full weight, and so takes the sides one by one.
    """
    means, sigmas = belief.constraints
    logs = log_feasibility(means, sigmas, rule)
    for lower, side in belief.models.lower_sides.items():
        upper = side.place
        if rule == "schonlau":
            logs[upper] = log_band_probability(means[upper], sigmas[upper], side.level, 0.0)
        else:
            logs[upper] += logs[lower]
        logs[lower] = 0.0
    return logs


def feasibility(rule: str = "schonlau") -> Criterion:
    """The probability that all constraints hold, in log form: Schonlau's PF, or SOCU's F. Without any, it is 1."""

    def value(belief: Belief) -> Array:
        if not belief.models.constraints:
            return np.zeros(len(belief.unit))
        return log_chances(belief, rule).sum(axis=0)

    if rule == "socu":
        return Criterion("F", r"\prod_j \min(2\Phi(-m_j/s_j), 1)", value, log=True, rule=rule)
    return Criterion("PF", r"\prod_j \Phi(-m_j/s_j)", value, log=True, rule=rule)


def emptiness(taken: Array) -> Criterion:
    """The distance to the nearest of the (n, d) points `taken`, which a space-filling design maximises."""
    return Criterion(
        "distance to a design", r"\min_i \lVert x - x_i \rVert", lambda belief: distance_to_nearest(belief.unit, taken)
    )


LOW_MEAN = Criterion("−m", "-m", lambda belief: -belief.m, role=Role.MIN_MEAN, peak_words="the mean is lowest")
HIGH_SIGMA = Criterion("σ", "s", lambda belief: belief.s, role=Role.MAX_SIGMA)
