"""Gradient search on cheap, smooth functions of the unit cube, such as models' means."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import minimize

from ..checks import Array

Smooth = Callable[[Array], tuple[float, Array]]  # a point -> value and gradient


def descend(
    objective: Smooth,
    constraints: Sequence[Smooth],
    start: Array,
    lower: Array | float = 0.0,
    upper: Array | float = 1.0,
    iterations: int = 40,
) -> Array:
    """Minimise from `start` with every constraint at most 0, by SLSQP. Returns the path, shape (k, d)."""
    low, high = np.broadcast_to(lower, start.shape), np.broadcast_to(upper, start.shape)
    width = high - low
    functions = [objective, *constraints]
    seen: dict[bytes, tuple[Array, Array]] = {}

    def raw(t: Array) -> tuple[Array, Array]:
        if (key := t.tobytes()) not in seen:
            values, gradients = zip(*(function(low + t * width) for function in functions), strict=True)
            seen[key] = np.array(values), np.array(gradients) * width
        return seen[key]

    # Each function is scaled by its first slope, which frees the search from their units
    # and makes its first step a twentieth of the box.
    path = [np.clip((start - low) / width, 0, 1)]
    first, slopes = raw(path[0])
    scale = np.linalg.norm(slopes, axis=1)
    scale[scale == 0] = 1
    scale[0] *= 20
    feasible = {
        "type": "ineq",
        "fun": lambda t: -raw(t)[0][1:] / scale[1:],
        "jac": lambda t: -raw(t)[1][1:] / scale[1:, None],
    }
    result = minimize(
        lambda t: (raw(t)[0][0] - first[0]) / scale[0],
        path[0],
        jac=lambda t: raw(t)[1][0] / scale[0],
        method="SLSQP",
        bounds=[(0, 1)] * len(start),
        constraints=[feasible] if constraints else [],
        callback=lambda t: path.append(t.copy()),
        options={"maxiter": iterations, "ftol": 1e-10},
    )
    points = np.array([*path, result.x])
    return low + np.clip(points[np.isfinite(points).all(axis=1)], 0, 1) * width
