"""Checks of the designs and results that a run is given."""

import numbers
from typing import Any

import numpy as np

from ..problems.outcomes import Outcome
from ..problems.problem import Problem
from ..support import limits
from ..support.checks import Array, constraint_values, designs, floats, frozen, integer


def checked_initial(problem: Problem, initial: Any) -> int | Array:
    if isinstance(initial, numbers.Number | str):
        return integer(initial, "initial", 0, limits.EVALUATIONS)
    x = designs(initial, problem.d, "initial")
    integer(len(x), "The number of initial designs", 0, limits.EVALUATIONS)
    outside = ((x < problem.box.lower) | (x > problem.box.upper)).any(axis=1)
    if outside.any():
        raise ValueError(f"Initial design {outside.argmax() + 1}, {x[outside][0].tolist()}, is outside the bounds.")
    return frozen(x)


def checked_outcomes(problem: Problem, n: int, f: Any, g: Any) -> tuple[Outcome, ...]:
    m, f = problem.n_constraints, floats(f, "f")
    if f.shape not in ((n,), (n, 1)) and not (f.ndim == 0 and n == 1):
        raise ValueError(f"f must have shape ({n},), one value per design, not {f.shape}.")
    if g is None and m and np.isfinite(f).any():
        raise ValueError(f"The problem has {m} constraint(s), so tell() needs g of shape ({n}, {m}).")
    g = np.full((n, m), np.nan) if g is None else constraint_values(g, "g")
    if g.shape != (n, m) and not (g.ndim < 2 and g.size == n * m and min(n, m) <= 1):
        raise ValueError(f"g must have shape ({n}, {m}), one value per design and constraint, not {g.shape}.")
    table = np.column_stack([f.reshape(n), g.reshape(n, m)])
    table = np.where(np.abs(table) < limits.MAGNITUDE, table, np.nan)
    return tuple(
        Outcome(float(row[0]), frozen(row[1:]), "reported as failed" if np.isnan(row).any() else "") for row in table
    )
