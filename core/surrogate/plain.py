"""Surrogates without uncertainty, for the baselines. Each maps (k, d) points to (k, responses)."""

import math
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.interpolate import RBFInterpolator

from ..support.checks import Array

Surface = Callable[[Array], Array]


def quadratic(unit: Array, values: Array) -> Surface:
    """A full quadratic, by least squares."""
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
                with warnings.catch_warnings(action="ignore"):
                    return RBFInterpolator(unit, values, kernel="cubic", degree=degree, smoothing=1e-15)
            except np.linalg.LinAlgError:
                continue
    return quadratic(unit, values)


def with_slopes(surface: Surface, responses: int) -> list[Callable[[Array], tuple[float, Array]]]:
    """Each response as a function of one point that also gives its gradient, by central differences."""
    latest: dict[bytes, Array] = {}

    def response(j: int, point: Array) -> tuple[float, Array]:
        d = len(point)
        if (key := point.tobytes()) not in latest:
            latest.clear()
            latest[key] = surface(point + 1e-6 * np.vstack([np.zeros(d), np.eye(d), -np.eye(d)]))
        column = latest[key][:, j]
        return float(column[0]), (column[1 : d + 1] - column[d + 1 :]) / 2e-6

    return [partial(response, j) for j in range(responses)]
