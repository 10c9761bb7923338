"""Where evaluations succeed, learnt from those that failed."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls
from scipy.special import log_ndtr

from ..space.distances import farthest, gap_to
from ..support.checks import Array, Mask
from .kernels import KERNELS, distance

_MOST_DESIGNS = 600


def _similarity(a: Array, b: Array) -> Array:
    return KERNELS["matern32"].correlation(distance(a, b, np.full(a.shape[1], 2 / a.shape[1]))) + 1


def _telling(unit: Array, failed: Mask) -> list[int]:
    """Of many designs, those nearest to the edge between failure and success, and others spread over the rest."""
    gaps = np.empty(len(unit))
    for side in (failed, ~failed):
        gaps[side] = gap_to(unit[side], unit[~side])
    edge = np.argsort(gaps, kind="stable")[: _MOST_DESIGNS // 2]
    return sorted({*edge.tolist(), *farthest(unit, unit[edge], _MOST_DESIGNS // 2)})


@dataclass(frozen=True, eq=False)
class SuccessModel:
    """A widest-margin classifier: at least +1 at successes and at most -1 at failures.

    A regression on the labels would bend to every design. The margin depends only on those beside the
    edge, and steepens as they close in on it, so the search can approach an optimum that lies there.
    """

    support: Array
    weights: Array

    @classmethod
    def fit(cls, unit: Array, failed: Mask) -> "SuccessModel":
        if len(unit) > _MOST_DESIGNS:
            rows = _telling(unit, failed)
            unit, failed = unit[rows], failed[rows]
        label = np.where(failed, -1.0, 1.0)
        upper = cholesky(np.outer(label, label) * _similarity(unit, unit) + 1e-11 * np.eye(len(unit)))
        # The dual problem, min αᵀQα / 2 - Σα over α >= 0, written as least squares.
        alpha, _ = nnls(upper, solve_triangular(upper, np.ones(len(unit)), trans=1), maxiter=50 * len(unit))
        return cls(unit[alpha > 0], (alpha * label)[alpha > 0])

    def margin(self, unit: Array) -> Array:
        return _similarity(unit, self.support) @ self.weights

    def wall(self, unit: Array) -> Array:
        """A constraint for gradient searches, shape (n, 1): at most 0 where an evaluation should succeed."""
        return 0.4 - self.margin(unit)[:, None]

    def log_probability(self, unit: Array) -> Array:
        """Near 0 on the side of the successes, and falling steeply across the margin."""
        return log_ndtr(10 * (self.margin(unit) - 0.2))
