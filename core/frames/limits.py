"""What a step believes of each limit: which limits get plots of their own, and each one's model in the user's units."""

import math
from dataclasses import dataclass

import numpy as np

from ..algorithms.criterion import log_chances
from ..drawing.ticks import readable
from ..explain.naming import constraint_names
from ..problems import Problem
from ..problems.outcomes import Limited, Response
from ..runs.step import Step
from ..support.checks import Array
from ..support.wording import shortened

# The fields of the limits that have plots of their own, and that of all other causes of infeasibility together.
MODELS = ("constraint", "constraint-2", "constraint-3", "constraint-4")
PROBABILITIES = ("probability", "probability-2", "probability-3", "probability-4")
OTHERS = "probability-others"

_LONGEST_NAME = 20  # characters


@dataclass(frozen=True, eq=False)
class LimitModel:
    """What goes with the predicted mean of a limited quantity, in the user's units.

    Attributes
    ----------
    sigma : at the mesh's points; None if the method's model has none
    results : (designs,) its value at each evaluated design
    """

    limited: Limited
    sigma: Array | None
    results: Array

    @property
    def borders(self) -> list[float]:
        """Its one or two limits."""
        return [limit for limit in (self.limited.low, self.limited.high) if math.isfinite(limit)]


def modelled_limits(step: Step, problem: Problem) -> tuple[Limited, ...]:
    """The limits that a step has models of. A method may have merged the problem's into one."""
    if len(step.constraints) in (0, problem.n_constraints):
        return problem.limited
    names = constraint_names(step, problem)
    return tuple(Limited(name, -math.inf, 0.0, (j,), Response(name)) for j, name in enumerate(names))


def places_for(count: int) -> int:
    """How many of so many limits get plots of their own. With too many, one place goes to the others together."""
    if count <= len(MODELS):
        return count
    return len(MODELS) - 1


def log_chances_at(step: Step, problem: Problem, design: Array, rule: str) -> Array:
    """(limits,) ln of the probability that each of the `modelled_limits` holds at one (d,) design."""
    logs = log_chances(step.belief(design[None]), rule)[:, 0]
    return np.array([logs[limited.columns[0]] for limited in modelled_limits(step, problem)])


def shown_limits(step: Step, problem: Problem, design: Array, chosen: int | None) -> list[Limited]:
    """The limits that get plots of their own, in the problem's order.

    If not all can, they are the one with the `chosen` column of g, and those least likely to hold at the (d,) design.
    """
    limits = modelled_limits(step, problem)
    places = places_for(len(limits))
    doubt = np.zeros(len(limits))
    if places < len(limits) and step.constraints:
        doubt = -log_chances_at(step, problem, design, "schonlau")
    doubt[[chosen in limited.columns for limited in limits]] = np.inf
    most_in_doubt = np.argsort(-doubt, kind="stable")[:places]
    return [limits[place] for place in sorted(most_in_doubt)]


def short_name(limited: Limited) -> str:
    """A limited quantity's name, cut to suit a title."""
    return shortened(limited.name, _LONGEST_NAME)


def condition(limited: Limited) -> str:
    """A limit in the user's terms, such as "stress ≤ 250" or "0.795 ≤ lift ≤ 0.805"."""
    name = short_name(limited)
    if limited.is_band:
        return f"{readable(limited.low, 6)} ≤ {name} ≤ {readable(limited.high, 6)}"
    if math.isfinite(limited.low):
        return f"{name} ≥ {readable(limited.low, 6)}"
    return f"{name} ≤ {readable(limited.high, 6)}"
