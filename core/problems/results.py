"""One row of a run's results: a design, and what came of it."""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import Any

import msgspec
import numpy as np

from ..grammar.derivatives import derivative_name
from ..space.grid import Row
from ..support.checks import Array, frozen

_NOTHING = frozen([])


class State(StrEnum):
    """Where a row of the results stands."""

    PENDING = "pending"
    DONE = "done"
    FAILED = "failed"
    LEFT_OUT = "left out"


class Result(msgspec.Struct, frozen=True, eq=False):
    """A design and its outcomes. `Result(x)` is a design whose result is still awaited.

    The outcomes are held twice: by name, as the user knows them, and as the k objectives and m constraints that the
    models see. `Quantities` works out the one form from the other, so make rows through it.

    Attributes
    ----------
    x : (d,) array
        The design, in the user's units.
    measured : dict
        Each outcome's value by name; None where it failed or was not measured.
    sem : dict
        The standard errors that were stated, by outcome.
    gradients : dict
        The derivatives that were stated, by outcome and then by variable.
    cost : float or None
        What the evaluation cost, if that is known.
    error : str
        Why the evaluation failed. A value that is missing without an error was not measured.
    objectives : (k,) array
        Each as it is minimised; NaN where it is missing.
    g : (m,) array
        Each constraint, which is met where it is at most the problem's tolerance; NaN where it is missing.
    standard_errors : (k + m,) array
        Those of the objectives and then of each g; NaN where none was stated.
    id : int
        It counts a run's rows from 0 and never changes. Pages and messages count from 1, and show `number`.
    role : str
        Why the design was taken, such as "max EI" or "yours".
    step : int
        The step in which the result came in, or in which a pending design was suggested.
    left_out, confirmed : bool
        Whether the user has set the row aside, or stands by a result that looks like a slip.
    index : int
        For a row that was picked from the arrays, such as `run.best`: its place in `run.x`.
    """

    x: Array
    measured: Row = {}
    sem: Mapping[str, float] = {}
    gradients: Mapping[str, Mapping[str, float]] = {}
    cost: float | None = None
    error: str = ""
    objectives: Array = _NOTHING
    g: Array = _NOTHING
    standard_errors: Array = _NOTHING
    id: int = -1
    role: str = ""
    step: int = 0
    left_out: bool = False
    confirmed: bool = False
    index: int = -1

    def changed(self, **fields: Any) -> "Result":
        """A copy in which these fields have other values."""
        return msgspec.structs.replace(self, **fields)

    @property
    def number(self) -> int:
        """The row's number as people count, from 1."""
        return self.id + 1

    @property
    def derivatives(self) -> dict[str, float]:
        """The stated derivatives by their names as results, such as "d(drag)/d(span)"."""
        named = {}
        for outcome, gradient in self.gradients.items():
            for variable, value in gradient.items():
                named[derivative_name(outcome, variable)] = value
        return named

    @property
    def reported(self) -> Row:
        """All that came of the design, as `Run.record` takes it: the outcomes, and then their derivatives."""
        return self.measured | self.derivatives

    @property
    def has_result(self) -> bool:
        """Whether the design was evaluated, even if that failed."""
        return len(self.objectives) > 0

    @property
    def failed(self) -> bool:
        """Whether an error kept an objective or a constraint from getting its value."""
        return bool(self.error) and bool(np.isnan(self.values).any())

    @property
    def state(self) -> State:
        if self.left_out:
            return State.LEFT_OUT
        if not self.has_result:
            return State.PENDING
        return State.FAILED if self.failed else State.DONE

    @property
    def f(self) -> float:
        """The first objective, as it is minimised."""
        return float(self.objectives[0]) if self.has_result else math.nan

    @property
    def values(self) -> Array:
        """The objectives and then each g, shape (k + m,)."""
        return np.concatenate([self.objectives, self.g])

    @property
    def violation(self) -> float:
        """The largest g, or 0 if none is positive."""
        return float(self.g.max(initial=0.0))

    def __repr__(self) -> str:
        outcomes = "".join(f", {name} = {value}" for name, value in self.measured.items())
        return f"<Result at x = {self.x.tolist()}{outcomes}: {self.state}>"
