"""Checks of the designs and results that a run is given."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..problems.evaluations import Evaluations
from ..problems.problem import Problem
from ..problems.quantities import REPORTED_AS_FAILED
from ..problems.results import Result
from ..search.design import Small
from ..support import limits
from ..support.checks import Array, constraint_values, designs, floats, frozen, integer

START_WITH_GRADIENTS = Small(3)  # each gradient is worth d designs, so the least that any model needs will do


def checked_initial(problem: Problem, initial: Any) -> int | Array:
    """The argument `initial` of `Run`, as a number of designs or as the designs, shape (n, d)."""
    if isinstance(initial, Small) or (isinstance(initial, str) and initial == "small"):
        if problem.jacobian is not None:
            return START_WITH_GRADIENTS
        return Small.of(problem.space, len(problem.objectives))
    if isinstance(initial, numbers.Number | str):
        return integer(initial, "initial", 0, limits.EVALUATIONS)
    if isinstance(initial, list | tuple) and any(isinstance(row, Mapping) for row in initial):
        initial = [problem.space.design(row) for row in initial]
    x = designs(initial, problem.d, "initial")
    integer(len(x), "The number of initial designs", 0, limits.EVALUATIONS)
    outside = ((x < problem.space.lower) | (x > problem.space.upper)).any(axis=1)
    if outside.any():
        raise ValueError(f"Initial design {outside.argmax() + 1}, {x[outside][0].tolist()}, is outside the bounds.")
    x = problem.space.within_reach(x)
    is_on_the_steps = (problem.space.as_evaluated(x) == x).all(axis=1)
    allowed = problem.space.allows(x) & is_on_the_steps
    if not allowed.all():
        raise ValueError(
            f"Initial design {allowed.argmin() + 1}, {x[~allowed][0].tolist()}, breaks a rule or misses a step."
        )
    return frozen(x)


def start_ends_early(initial: int | Array, data: Evaluations) -> bool:
    """Whether a small initial design needs no more designs, as its first results came with every derivative.

    That is never so with steps or levels, which only designs can try.
    """
    first = data.rows[:START_WITH_GRADIENTS]
    if not isinstance(initial, Small) or len(first) < START_WITH_GRADIENTS or not all(row.gradients for row in first):
        return False
    is_whole = all(np.isfinite(data.quantities.gradients(row)).all() for row in first)
    return is_whole and bool(data.complete[: len(first)].all()) and len(data.quantities.space.discrete) == 0


def initial_argument(initial: int | Array) -> Any:
    """The inverse of `checked_initial`, as JSON can hold it."""
    return "small" if isinstance(initial, Small) else np.asarray(initial).tolist()


def check_count(x: Array) -> None:
    """Raise if a run cannot hold results at all these designs.

    Replicates cost little, so only different designs count towards the lower limit.
    """
    integer(len(x), "The number of results", 0, limits.RESULTS)
    integer(len(set(map(bytes, x))), "The number of evaluations, not counting replicates,", 0, limits.EVALUATIONS)


def told_results(
    problem: Problem, x: Array, f: Any, g: Any, sem: Any = None, gradients: Any = None
) -> tuple[Result, ...]:
    """The rows for the arrays that `Run.tell` takes, at checked designs `x` of shape (n, d)."""
    if problem.quantities.targets:
        raise ValueError("A distance from a target does not say on which side a result lies. Use record(), by name.")
    n = len(x)
    k = len(problem.objectives)
    m = problem.n_constraints
    f = floats(f, "f")
    if not _fits(f, n, k):
        wanted = f"({n},), one value per design" if k == 1 else f"({n}, {k}), one value per design and objective"
        raise ValueError(f"f must have shape {wanted}, not {f.shape}.")
    told = f.reshape(n, k)
    if g is not None:
        g = constraint_values(g, "g")
        if not _fits(g, n, m):
            raise ValueError(f"g must have shape ({n}, {m}), one value per design and constraint, not {g.shape}.")
        told = np.hstack([told, g.reshape(n, m)])

    is_a_number = np.abs(told) < limits.MAGNITUDE
    values = np.full((n, k + m), np.nan)  # without g, the constraints were not measured
    values[:, : told.shape[1]] = np.where(is_a_number, told, np.nan)
    causes = np.where(is_a_number.all(axis=1), "", REPORTED_AS_FAILED).tolist()
    rows = tuple(map(problem.quantities.from_values, x, values, _checked_errors(sem, n, k + m), causes))
    if gradients is None:
        return rows
    return tuple(map(problem.quantities.with_gradients, rows, _checked_gradients(gradients, n, k + m, problem.d)))


def _checked_gradients(gradients: Any, n: int, width: int, d: int) -> Array:
    """Derivatives of shape (n, width, d). One gradient for each design is that of the first objective."""
    given = floats(gradients, "gradients")
    if given.shape == (n, width, d):
        return given
    if not _fits(given, n, d):
        raise ValueError(f"gradients must have shape ({n}, {d}) or ({n}, {width}, {d}), not {given.shape}.")
    padded = np.full((n, width, d), np.nan)
    padded[:, 0] = given.reshape(n, d)
    return padded


def _fits(array: Array, rows: int, columns: int) -> bool:
    """Whether it has this shape. A single row or column may also be given flat."""
    is_flat = array.ndim < 2 and array.size == rows * columns and min(rows, columns) <= 1
    return is_flat or array.shape == (rows, columns)


def _checked_errors(sem: Any, n: int, width: int) -> Array:
    """Standard errors of shape (n, width). One column is that of the first objective."""
    errors = np.full((n, width), np.nan)
    if sem is None:
        return errors
    given = floats(sem, "sem")
    if given.shape not in ((), (n,), (n, 1), (n, width)) or ((given < 0) | (given >= limits.MAGNITUDE)).any():
        raise ValueError(f"sem must be standard errors of at least 0, of shape ({n},) or ({n}, {width}).")
    if given.ndim < 2:
        given = given.reshape(-1, 1)
    errors[:, : given.shape[1]] = given
    return errors
