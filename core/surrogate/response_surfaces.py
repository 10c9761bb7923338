"""Surrogates without uncertainty, for the baselines. Each maps (k, d) points to (k, responses)."""

import math
import warnings
from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
import scipy

from ..support.checks import Array
from ..support.progress import in_one_go

Surface = Callable[[Array], Array]
_STEP = 1e-6  # of a central difference on the unit cube: about the cube root of the rounding error


def quadratic(unit: Array, values: Array) -> Surface:
    """A full quadratic through (n, d) points and their (n, responses) values, by least squares."""
    first, second = np.triu_indices(unit.shape[1] + 1)

    def terms(points: Array) -> Array:
        padded = np.column_stack([np.ones(len(points)), 2 * points - 1])
        return padded[:, first] * padded[:, second]

    centre = values.mean(axis=0)
    coefficients = np.linalg.lstsq(terms(unit), values - centre)[0]
    return lambda points: centre + terms(points) @ coefficients


def cubic_rbf(unit: Array, values: Array) -> Surface:
    """Cubic radial basis functions, with a polynomial tail of the highest degree up to 2 that the data allow."""
    n, d = unit.shape
    for degree in (2, 1, 0):
        if n >= math.comb(d + degree, d):
            try:
                return in_one_go(partial(_interpolated, unit, values, degree), operations=n**3)
            except np.linalg.LinAlgError:
                continue
    return quadratic(unit, values)


def _interpolated(unit: Array, values: Array, degree: int) -> Surface:
    with warnings.catch_warnings(action="ignore"):
        return scipy.interpolate.RBFInterpolator(unit, values, kernel="cubic", degree=degree, smoothing=1e-15)


def with_slopes(surface: Surface, responses: int) -> list[Callable[[Array], tuple[float, Array]]]:
    """Each response as a function of one point that also gives its gradient, by central differences."""

    @lru_cache(maxsize=1)  # a search asks for one response after another at the same point
    def around(key: bytes) -> Array:
        point = np.frombuffer(key)
        steps = np.eye(len(point))
        return surface(point + _STEP * np.vstack([np.zeros(len(point)), steps, -steps]))

    def response(j: int, point: Array) -> tuple[float, Array]:
        d = len(point)
        column = around(point.tobytes())[:, j]
        return float(column[0]), (column[1 : d + 1] - column[d + 1 :]) / (2 * _STEP)

    return [partial(response, j) for j in range(responses)]
