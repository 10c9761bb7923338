"""Checks of the designs and results that a run is given."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..problems.outcomes import Outcome
from ..problems.problem import Problem
from ..search.design import Small
from ..support import limits
from ..support.checks import Array, constraint_values, designs, floats, frozen, integer


def checked_initial(problem: Problem, initial: Any) -> int | Array:
    if isinstance(initial, Small) or (isinstance(initial, str) and initial == "small"):
        return Small.of(problem.space, len(problem.objectives))
    if isinstance(initial, numbers.Number | str):
        return integer(initial, "initial", 0, limits.EVALUATIONS)
    if isinstance(initial, list | tuple) and any(isinstance(row, Mapping) for row in initial):
        initial = [problem.space.design(row) for row in initial]
    x = designs(initial, problem.d, "initial")
    integer(len(x), "The number of initial designs", 0, limits.EVALUATIONS)
    outside = ((x < problem.box.lower) | (x > problem.box.upper)).any(axis=1)
    if outside.any():
        raise ValueError(f"Initial design {outside.argmax() + 1}, {x[outside][0].tolist()}, is outside the bounds.")
    x = problem.space.within_reach(x)
    if not (allowed := problem.space.allows(x) & (problem.space.as_evaluated(x) == x).all(axis=1)).all():
        raise ValueError(
            f"Initial design {allowed.argmin() + 1}, {x[~allowed][0].tolist()}, breaks a rule or misses a step."
        )
    return frozen(x)


def initial_argument(initial: int | Array) -> Any:
    """The inverse of `checked_initial`, as JSON can hold it."""
    return "small" if isinstance(initial, Small) else np.asarray(initial).tolist()


def check_count(x: Array) -> None:
    """Replicates cost little, so only different designs count towards the lower limit."""
    integer(len(x), "The number of results", 0, limits.RESULTS)
    integer(len(set(map(bytes, x))), "The number of evaluations, not counting replicates,", 0, limits.EVALUATIONS)


def checked_outcomes(problem: Problem, n: int, f: Any, g: Any, sem: Any = None) -> tuple[Outcome, ...]:
    if problem.quantities.targets:
        raise ValueError("A distance from a target does not say on which side a result lies. Use record(), by name.")
    m, k, f = problem.n_constraints, len(problem.objectives), floats(f, "f")
    if f.shape != (n, k) and not (f.ndim < 2 and f.size == n * k and min(n, k) <= 1):
        wanted = f"({n},), one value per design" if k == 1 else f"({n}, {k}), one value per design and objective"
        raise ValueError(f"f must have shape {wanted}, not {f.shape}.")
    if g is None and m and np.isfinite(f).any():
        raise ValueError(f"The problem has {m} constraint(s), so tell() needs g of shape ({n}, {m}).")
    g = np.full((n, m), np.nan) if g is None else constraint_values(g, "g")
    if g.shape != (n, m) and not (g.ndim < 2 and g.size == n * m and min(n, m) <= 1):
        raise ValueError(f"g must have shape ({n}, {m}), one value per design and constraint, not {g.shape}.")
    table = np.column_stack([f.reshape(n, k), g.reshape(n, m)])
    table = np.where(np.abs(table) < limits.MAGNITUDE, table, np.nan)
    errors = _checked_errors(sem, n, k + m)
    return tuple(
        Outcome(row[:k], row[k:], "reported as failed" if np.isnan(row).any() else "", own)
        for row, own in zip(frozen(table), errors, strict=True)
    )


def _checked_errors(sem: Any, n: int, width: int) -> Array:
    if sem is None:
        return frozen(np.empty((n, 0)))
    given, errors = floats(sem, "sem"), np.full((n, width), np.nan)
    if given.shape not in ((), (n,), (n, 1), (n, width)) or ((given < 0) | (given >= limits.MAGNITUDE)).any():
        raise ValueError(f"sem must be standard errors of at least 0, of shape ({n},) or ({n}, {width}).")
    given = given if given.ndim == 2 else given.reshape(-1, 1)
    errors[:, : given.shape[-1]] = given
    return frozen(errors)
