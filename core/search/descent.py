"""Gradient search on cheap, smooth functions of the unit cube, such as models' means."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from ..support.checks import Array, Indices

Smooth = Callable[[Array], tuple[float, Array]]  # a point -> value and gradient


class _Settled(Exception):
    """Ends the search early."""


def descend(
    objective: Smooth,
    constraints: Sequence[Smooth],
    start: Array,
    iterations: int = 40,
    equalities: Sequence[Smooth] = (),
) -> Array:
    """Minimise from `start` with every constraint at most 0 and every equality 0, by SLSQP.

    Returns the path, shape (k, d).

    SLSQP can leap over a curved border and not find its way back. The search then goes on from its
    last feasible point, inside a smaller box.
    """

    def feasible(point: Array) -> bool:
        return all(value <= 1e-4 * np.linalg.norm(slope) for value, slope in (g(point) for g in constraints))

    low, high = np.zeros(len(start)), np.ones(len(start))
    path = _slsqp(objective, constraints, start, low, high, iterations, equalities)
    for share in (0.15, 0.03):
        last = next((i for i in reversed(range(len(path))) if feasible(path[i])), len(path) - 1)
        if last == len(path) - 1:
            break
        here, reach = path[last], share * (high - low)
        near = np.maximum(low, here - reach), np.minimum(high, here + reach)
        path = np.vstack([path[:last], _slsqp(objective, constraints, here, *near, iterations, equalities)])
    return path


def _slsqp(
    objective: Smooth,
    constraints: Sequence[Smooth],
    start: Array,
    low: Array,
    high: Array,
    iterations: int,
    equalities: Sequence[Smooth],
) -> Array:
    width = high - low
    functions = [objective, *constraints, *equalities]
    path = [np.clip((start - low) / width, 0, 1)]
    seen: dict[bytes, tuple[Array, Array]] = {}

    def raw(t: Array) -> tuple[Array, Array]:
        if (key := t.tobytes()) not in seen:
            if len(seen) > 1.5 * iterations or (seen and np.abs(t - path[-1]).max() < 1e-9):
                raise _Settled  # the line search is down to the models' rounding error
            values, gradients = zip(*(function(low + t * width) for function in functions), strict=True)
            seen[key] = np.array(values), np.array(gradients) * width
        return seen[key]

    # Each function is scaled by its first slope, which frees the search from their units
    # and makes its first step a twentieth of the box.
    first, slopes = raw(path[0])
    scale = np.linalg.norm(slopes, axis=1)
    scale[scale == 0] = 1
    scale[0] *= 20

    def gradient(t: Array) -> Array:  # SLSQP asks for it at accepted points only
        slope = raw(t)[1][0] / scale[0]
        if (t != path[-1]).any():
            path.append(t.copy())
        return slope

    def condition(kind: str, rows: Indices) -> dict[str, Any]:
        return {
            "type": kind,
            "fun": lambda t: -raw(t)[0][rows] / scale[rows],
            "jac": lambda t: -raw(t)[1][rows] / scale[rows, None],
        }

    kinds = dict(zip(("ineq", "eq"), np.split(np.arange(1, len(functions)), [len(constraints)]), strict=True))
    with contextlib.suppress(_Settled):
        minimize(
            lambda t: (raw(t)[0][0] - first[0]) / scale[0],
            path[0],
            jac=gradient,
            method="SLSQP",
            bounds=Bounds(np.zeros(len(start)), np.ones(len(start))),
            constraints=[condition(kind, rows) for kind, rows in kinds.items() if len(rows)],
            options={"maxiter": iterations, "ftol": 1e-9},
        )
        path.append(np.frombuffer(next(reversed(seen))))
    points = np.array(path)
    return low + np.clip(points[np.isfinite(points).all(axis=1)], 0, 1) * width
