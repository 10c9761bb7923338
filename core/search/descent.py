"""Gradient search on cheap, smooth functions of the unit cube, such as models' means."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy

from ..support.checks import Array, Indices

Smooth = Callable[[Array], tuple[float, Array]]  # a (d,) point -> the value there, and the (d,) gradient

_FEASIBLE_WITHIN = 1e-4  # a distance from a border, on the unit cube
_RETRY_REACHES = (0.15, 0.03)  # half the sides of the smaller boxes
_FIRST_STEPS_IN_BOX = 20  # SLSQP's first step is this many times shorter than the box
_SMALLEST_MOVE = 1e-9  # a shorter one sees only the models' rounding error


def descend(
    objective: Smooth,
    constraints: Sequence[Smooth],
    start: Array,
    iterations: int = 40,
    equalities: Sequence[Smooth] = (),
) -> Array:
    """Minimise from `start` with every constraint at most 0 and every equality 0, by SLSQP (Kraft 1988).

    SLSQP can leap over a curved border and not find its way back. The search then goes on from its
    last feasible point, inside a smaller box.

    Returns
    -------
    (k, d) array
        The path that it took. The last row is the result.
    """
    d = len(start)
    path = _BoxSearch(objective, constraints, equalities, np.zeros(d), np.ones(d), iterations).run(start)
    for reach in _RETRY_REACHES:
        last = _last_feasible(path, constraints)
        if last is None or last == len(path) - 1:
            break
        low = np.maximum(0, path[last] - reach)
        high = np.minimum(1, path[last] + reach)
        retry = _BoxSearch(objective, constraints, equalities, low, high, iterations).run(path[last])
        path = np.vstack([path[:last], retry])
    return path


def _last_feasible(path: Array, constraints: Sequence[Smooth]) -> int | None:
    """The last row of the path that keeps every constraint, if any does."""
    for row in reversed(range(len(path))):
        if all(_holds(constraint, path[row]) for constraint in constraints):
            return row
    return None


def _holds(constraint: Smooth, point: Array) -> bool:
    value, gradient = constraint(point)
    return bool(value <= _FEASIBLE_WITHIN * np.linalg.norm(gradient))


class _Settled(Exception):
    """Ends SLSQP from inside one of its calls, when it no longer gets anywhere."""


class _BoxSearch:
    """One run of SLSQP in the box from `low` to `high`. Its coordinates t go from 0 to 1 across that box."""

    def __init__(
        self,
        objective: Smooth,
        constraints: Sequence[Smooth],
        equalities: Sequence[Smooth],
        low: Array,
        high: Array,
        iterations: int,
    ) -> None:
        self.functions = [objective, *constraints, *equalities]
        self.rows_by_kind = {
            "ineq": np.arange(1, 1 + len(constraints)),
            "eq": np.arange(1 + len(constraints), len(self.functions)),
        }
        self.low = low
        self.width = high - low
        self.iterations = iterations
        self.path: list[Array] = []
        self.evaluated: dict[bytes, tuple[Array, Array]] = {}

    def run(self, start: Array) -> Array:
        """The path from `start`, shape (k, d), on the unit cube."""
        self.path.append(np.clip((start - self.low) / self.width, 0, 1))

        # Each function is divided by its first slope, which frees the search from their units.
        first_values, first_gradients = self.evaluate(self.path[0])
        self.offset = first_values[0]
        self.scale = np.linalg.norm(first_gradients, axis=1)
        self.scale[self.scale == 0] = 1
        self.scale[0] *= _FIRST_STEPS_IN_BOX

        conditions = [self.condition(kind, rows) for kind, rows in self.rows_by_kind.items() if len(rows)]
        with contextlib.suppress(_Settled):
            scipy.optimize.minimize(
                self.value,
                self.path[0],
                jac=self.gradient,
                method="SLSQP",
                bounds=scipy.optimize.Bounds(np.zeros(len(start)), np.ones(len(start))),
                constraints=conditions,
                options={"maxiter": self.iterations, "ftol": 1e-9},
            )
            last_evaluated = np.frombuffer(list(self.evaluated)[-1])
            self.path.append(last_evaluated)

        points = np.array(self.path)
        points = points[np.isfinite(points).all(axis=1)]
        return self.low + np.clip(points, 0, 1) * self.width

    def evaluate(self, t: Array) -> tuple[Array, Array]:
        """Every function's value, shape (m,), and gradient, shape (m, d). Each point is evaluated once."""
        key = t.tobytes()
        if key not in self.evaluated:
            too_many = len(self.evaluated) > 1.5 * self.iterations
            stuck = self.evaluated and np.abs(t - self.path[-1]).max() < _SMALLEST_MOVE
            if too_many or stuck:
                raise _Settled
            values, gradients = evaluate_all(self.functions, self.low + t * self.width)
            self.evaluated[key] = (values, gradients * self.width)
        return self.evaluated[key]

    def value(self, t: Array) -> float:
        values, _ = self.evaluate(t)
        return (values[0] - self.offset) / self.scale[0]

    def gradient(self, t: Array) -> Array:
        """The objective's gradient. SLSQP asks for it only at points that it accepts, so those make the path."""
        _, gradients = self.evaluate(t)
        if (t != self.path[-1]).any():
            self.path.append(t.copy())
        return gradients[0] / self.scale[0]

    def condition(self, kind: str, rows: Indices) -> dict[str, Any]:
        """These functions as a constraint of SciPy's, which holds where it is at least 0."""
        return {
            "type": kind,
            "fun": lambda t: -self.evaluate(t)[0][rows] / self.scale[rows],
            "jac": lambda t: -self.evaluate(t)[1][rows] / self.scale[rows, None],
        }


def evaluate_all(functions: Sequence[Smooth], point: Array) -> tuple[Array, Array]:
    """The values, shape (m,), and the gradients, shape (m, d), of m functions at one point."""
    answers = [function(point) for function in functions]
    values = np.array([value for value, _ in answers])
    gradients = np.array([gradient for _, gradient in answers])
    return values, gradients
