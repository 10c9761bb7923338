"""Known rules that are Python functions: each maps a row to a number that must be at most 0."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..space import Space
from ..space.grid import Row
from ..space.rules import ROUNDING, Rule
from ..space.variables import is_number
from ..support import limits
from ..support.checks import Array, brief
from ..support.wording import named_values
from .calling import attempt

_SIZING_POINTS = 64  # designs; enough for the order of magnitude of a function's values


@dataclass(frozen=True, eq=False)
class RuleFunction:
    """A user's `function` of one row, as a function from designs, shape (n, d), to values, shape (n,).

    A file holds only its `name`. In a run that was opened without it, `function` is None and every design passes.

    Attributes
    ----------
    least_excess : float
        A value above 0 is raised to this, as a rule would otherwise forgive it as a rounding error.
    """

    name: str
    function: Callable[[Row], Any] | None = None
    space: Space | None = None
    least_excess: float = 0.0

    def __call__(self, x: Array) -> Array:
        if self.function is None or self.space is None:
            return np.full(len(x), -1.0)
        values = np.array([self._value(self.function, self.space.row(design)) for design in x], float)
        return np.where(values > 0, np.maximum(values, self.least_excess), values)

    def _value(self, function: Callable[[Row], Any], row: Row) -> float:
        answer, error = attempt(f"The rule {self.name}", function, dict(row))
        if error:
            raise ValueError(
                f"{error}, for {named_values(row)}. A rule needs a value everywhere inside the bounds: "
                "return a number above 0 where a design is not allowed."
            )
        if isinstance(answer, np.ndarray) and answer.size == 1:
            answer = answer.item()
        if isinstance(answer, bool | np.bool_) or not (isinstance(answer, float) or is_number(answer)):
            raise ValueError(
                f"The rule {self.name} returned {brief(answer)}. It must return one number that is at most 0 where "
                "a design is allowed, such as span - 12 for span <= 12."
            )
        return float(answer)


def function_rule(space: Space, function: Callable[[Row], Any], number: int) -> Rule:
    """The rule that `function` is at most 0. `number` is its place in the user's list, which names a lambda."""
    if isinstance(function, RuleFunction):  # the stand-in for one that a file could not hold
        return _as_rule(space, function, 1.0)
    name = str(getattr(function, "__name__", ""))[: limits.NAME_LENGTH]
    excess = RuleFunction(name if name.isidentifier() else f"rule_{number}", function, space)
    if space.pool:
        x = space.pool.x[:_SIZING_POINTS]
    else:
        x = space.from_unit(np.random.default_rng(0).random((_SIZING_POINTS, space.d)))
    sizes = [size for size in np.abs(excess(x)).tolist() if 0 < size < math.inf]
    size = float(np.median(sizes)) if sizes else 1.0
    return _as_rule(space, replace(excess, least_excess=2 * ROUNDING * size), size)


def functions_among_rules(space: Space) -> list[RuleFunction]:
    """The space's rules that are Python functions."""
    return [rule.excess for rule in space.rules if isinstance(rule.excess, RuleFunction)]


def typed_rules(space: Space) -> list[str]:
    """The texts of the space's other rules."""
    return list(dict.fromkeys(rule.text for rule in space.rules if not isinstance(rule.excess, RuleFunction)))


def missing_rules(space: Space) -> str:
    """Says which rules were Python functions that the run's file could not hold; empty if there are none."""
    names = [rule.name for rule in functions_among_rules(space) if rule.function is None]
    if not names:
        return ""
    return (
        f"This run was saved without the Python function of its rule {' and '.join(names)}, which a new design "
        "might break. To go on, pass the problem when you load the run: Run.load(path, problem)."
    )


def _as_rule(space: Space, excess: RuleFunction, size: float) -> Rule:
    return Rule(f"{excess.name}(row) <= 0", "<=", excess, tuple(range(space.d)), size)
