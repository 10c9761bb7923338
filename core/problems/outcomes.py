"""What an outcome is for: to be least or greatest, to stay within a limit, or to come near a target."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..support import limits
from ..support.checks import Array, brief, instance, number


class Response(NamedTuple):
    """How an objective or a constraint follows from a quantity that the user measures.

    Inside, every objective is minimised and every constraint is kept at most 0. What the models see is therefore
    sign · (quantity − limit). To maximise the yield is Response("yield", -1), and "lift >= 0.8" is
    Response("lift", -1, 0.8).
    """

    name: str
    sign: float = 1.0
    limit: float = 0.0

    def inward(self, quantity: Any) -> Any:
        """From the user's quantity to the value that is modelled."""
        return self.sign * (quantity - self.limit)

    def outward(self, value: Any) -> Any:
        """From the value that is modelled to the user's quantity."""
        return self.limit + self.sign * value


class Band(NamedTuple):
    """Two constraints that hold one quantity from both sides: their columns of g, which add up to -`width`."""

    lower: int
    upper: int
    width: float


class Limited(NamedTuple):
    """A quantity with its limits, in the user's own name and units. It has one model, even if it has two limits.

    Attributes
    ----------
    name : str
    low, high : float
        One of them is infinite, unless the quantity is held in a band.
    columns : tuple of int
        Its one or two columns of g. The first is the one that is modelled, which for a band is the upper side.
    response : Response
        Its `outward` turns that column, or what its model predicts, into the quantity.
    """

    name: str
    low: float
    high: float
    columns: tuple[int, ...]
    response: Response

    @property
    def is_band(self) -> bool:
        return len(self.columns) == 2


def limited_quantities(constraints: Sequence[Response]) -> tuple[Limited, ...]:
    """The constraints by quantity. The tightest lower and upper limit on one quantity make a band."""
    found = []
    for j, own in enumerate(constraints):
        alike = [i for i, other in enumerate(constraints) if other.name == own.name]
        lower = max((i for i in alike if constraints[i].sign < 0), key=lambda i: constraints[i].limit, default=j)
        upper = min((i for i in alike if constraints[i].sign > 0), key=lambda i: constraints[i].limit, default=j)
        low = constraints[lower].limit
        high = constraints[upper].limit
        if j in (lower, upper) and constraints[lower].sign < 0 < constraints[upper].sign and low < high:
            if j == min(lower, upper):
                found.append(Limited(own.name, low, high, (upper, lower), constraints[upper]))
        elif own.sign > 0:
            found.append(Limited(own.name, -math.inf, own.limit, (j,), own))
        else:
            found.append(Limited(own.name, own.limit, math.inf, (j,), own))
    return tuple(found)


@dataclass(frozen=True)
class Target:
    """An objective that is the distance of an `outcome` from this `value`. What is modelled is the outcome itself."""

    outcome: str
    value: float

    @property
    def name(self) -> str:
        """The distance as it is written, such as "|ph − 7.4|"."""
        operator = "+" if self.value < 0 else "−"
        return f"|{self.outcome} {operator} {abs(self.value):.12g}|"

    @property
    def outcomes(self) -> list[str]:
        """The outcomes that the distance depends on."""
        return [self.outcome]

    def __call__(self, x: Array, measured: Mapping[str, float]) -> float:
        return abs(measured[self.outcome] - self.value)


def read_targets(stated: Any) -> list[Target]:
    """The targets of a mapping such as {"ph": 7.4}, or none for None."""
    instance(stated, Mapping, "target", "a dict, such as {'ph': 7.4}", optional=True)
    targets = []
    for name, value in (stated or {}).items():
        checked = number(value, f"The target of {brief(name)}", -limits.MAGNITUDE, limits.MAGNITUDE)
        targets.append(Target(name, checked))
    return targets
