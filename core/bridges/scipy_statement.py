"""Bounds and constraints as SciPy states them, turned into a space and into functions that must be at most 0."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint
from scipy.sparse import issparse

from ..problems.statements import read_rules
from ..space import Integer, Real, Space
from ..space.variables import Variable
from ..support.checks import Array, brief, constraint_values, floats, one_of


class LimitedFunction(NamedTuple):
    """The constraint lower <= function(x) <= upper, for each value that the function returns."""

    function: Callable[[Array], Any]
    lower: Any
    upper: Any
    jacobian: Callable[[Array], Any] | None = None

    @property
    def has_equality(self) -> bool:
        return bool(np.any(np.equal(self.lower, self.upper)))

    def excess(self, x: Array) -> Array:
        """By how much the values at a (d,) design pass each finite limit. It is at most 0 where that is kept."""
        values = constraint_values(self.function(x.copy()), "What a constraint returns").ravel()
        try:
            lower = np.broadcast_to(floats(self.lower, "A limit"), values.shape)
            upper = np.broadcast_to(floats(self.upper, "A limit"), values.shape)
        except ValueError:
            raise ValueError(f"A constraint returned {len(values)} values, which its lb and ub do not match.") from None
        with np.errstate(invalid="ignore"):
            return np.append((lower - values)[np.isfinite(lower)], (values - upper)[np.isfinite(upper)])

    def excess_gradients(self, x: Array, count: int) -> Array:
        """The gradients of the `count` values of `excess`: shape (count, d). They are NaN without a `jacobian`."""
        if self.jacobian is None or count == 0:
            return np.full((count, len(x)), np.nan)
        answer = self.jacobian(x.copy())
        if issparse(answer):
            answer = answer.toarray()
        rows = np.atleast_2d(floats(answer, "What a constraint's jac returns"))
        if len(x) == 1:
            rows = rows.reshape(-1, 1)
        limits_fit_rows = all(np.size(limit) in (1, len(rows)) for limit in (self.lower, self.upper))
        if rows.shape[1:] == (len(x),) and limits_fit_rows:
            has_lower = np.isfinite(np.broadcast_to(self.lower, len(rows)))
            has_upper = np.isfinite(np.broadcast_to(self.upper, len(rows)))
            if has_lower.sum() + has_upper.sum() == count:
                return np.vstack([-rows[has_lower], rows[has_upper]])
        raise ValueError(
            f"A constraint's jac must return a row of {len(x)} derivatives for each value of the constraint, "
            f"but returned shape {np.shape(answer)}."
        )


def read_statement(bounds: Any, integrality: Any, constraints: Any) -> tuple[Space, list[LimitedFunction]]:
    """The space, whose known rules are the linear constraints; and the other constraints, which must be modelled."""
    if constraints is None:
        constraints = []
    elif not isinstance(constraints, list | tuple):
        constraints = [constraints]
    variables = _variables(bounds, integrality)
    rules = []
    limited = []
    for constraint in constraints:
        if isinstance(constraint, LinearConstraint):
            rules += _rules(constraint, list(variables))
        else:
            limited.append(_limited_function(constraint))
    space = Space.declare(variables)
    return space.restricted(read_rules(space, rules)), limited


def _variables(bounds: Any, integrality: Any) -> dict[str, Variable]:
    """The variables x1, x2, ... An integer one keeps the whole numbers within its bounds."""
    if isinstance(bounds, Bounds):
        pairs = np.column_stack([bounds.lb, bounds.ub])
    else:
        pairs = floats(bounds, "bounds")
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not np.isfinite(pairs).all():
        raise ValueError(f"bounds must be one finite (lower, upper) pair per variable, not {brief(bounds)}.")
    is_integer = floats(False if integrality is None else integrality, "integrality")
    if is_integer.shape not in ((), (1,), (len(pairs),)):
        raise ValueError(f"integrality must have one entry for each of the {len(pairs)} variables.")
    is_integer = np.broadcast_to(is_integer, len(pairs))
    variables: dict[str, Variable] = {}
    for j, (low, high) in enumerate(pairs):
        name = f"x{j + 1}"
        if is_integer[j]:
            variables[name] = Integer(np.ceil(low), np.floor(high))
        else:
            variables[name] = Real(low, high)
    return variables


def _rules(constraint: LinearConstraint, names: list[str]) -> list[str]:
    """The constraint as texts, such as "2.0 * x1 + 1.0 * x2 <= 5.0"."""
    matrix = constraint.A.toarray() if issparse(constraint.A) else constraint.A
    if matrix.shape[1] != len(names):
        raise ValueError(f"A LinearConstraint has {matrix.shape[1]} columns, but there are {len(names)} variables.")
    rules = []
    for weights, low, high in zip(matrix.tolist(), constraint.lb.tolist(), constraint.ub.tolist(), strict=True):
        terms = [f"{weight!r} * {name}" for weight, name in zip(weights, names, strict=True) if weight]
        total = " + ".join(terms) or "0"
        sides = [("=", low)] if low == high else [(">=", low), ("<=", high)]
        rules += [f"{total} {relation} {limit!r}" for relation, limit in sides if np.isfinite(limit)]
    return rules


def _limited_function(constraint: Any) -> LimitedFunction:
    if isinstance(constraint, NonlinearConstraint):
        jacobian = constraint.jac if callable(constraint.jac) else None  # its default is the text "2-point"
        return LimitedFunction(constraint.fun, constraint.lb, constraint.ub, jacobian)
    if not (isinstance(constraint, Mapping) and callable(constraint.get("fun"))):
        raise ValueError(
            "A constraint must be a LinearConstraint, a NonlinearConstraint, or a dict such as "
            f"{{'type': 'ineq', 'fun': g}}, where g(x) >= 0 is feasible, not {brief(constraint)}."
        )
    kind = one_of(str(constraint.get("type")).lower(), ["ineq", "eq"], "type of constraint")
    upper = 0.0 if kind == "eq" else np.inf

    def with_arguments(key: str) -> Callable[[Array], Any]:
        return lambda x: constraint[key](x, *constraint.get("args", ()))

    jacobian = with_arguments("jac") if callable(constraint.get("jac")) else None
    return LimitedFunction(with_arguments("fun"), 0.0, upper, jacobian)
