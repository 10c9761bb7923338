"""Where evaluations succeed, learnt from those that failed."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.linalg import cholesky, solve_triangular
from scipy.special import log_ndtr

from ..space.distances import distance_to_nearest, farthest
from ..support.checks import Array, Mask
from .kernels import KERNELS, distance

_MOST_DESIGNS = 600  # the fit costs their cube
_WALL_MARGIN = 0.4  # a gradient search stays this far on the successes' side of the edge, where the margin is 0
_EVEN_ODDS_MARGIN = 0.2  # the margin at which success has a chance of a half: a failure is a wasted evaluation
_STEEPNESS = 10  # standard deviations for each unit of margin, so that success is all but sure at a margin of 1


def _similarity(a: Array, b: Array) -> Array:
    """A long-reaching kernel. The added 1 stands for the classifier's constant term."""
    return KERNELS["matern32"].correlation(distance(a, b, np.full(a.shape[1], 2 / a.shape[1]))) + 1


def _most_informative(unit: Array, failed: Mask) -> list[int]:
    """Of many designs, those nearest to the edge between failure and success, and others spread over the rest."""
    gaps = np.empty(len(unit))
    for side in (failed, ~failed):
        gaps[side] = distance_to_nearest(unit[side], unit[~side])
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
        """A hard-margin support vector machine for (n, d) unit points, and the (n,) mask of those that failed."""
        if len(unit) > _MOST_DESIGNS:
            rows = _most_informative(unit, failed)
            unit = unit[rows]
            failed = failed[rows]
        label = np.where(failed, -1.0, 1.0)
        upper = cholesky(np.outer(label, label) * _similarity(unit, unit) + 1e-11 * np.eye(len(unit)))
        # The dual problem, min αᵀQα / 2 - Σα over α >= 0, written as least squares.
        alpha, _ = scipy.optimize.nnls(
            upper, solve_triangular(upper, np.ones(len(unit)), trans=1), maxiter=50 * len(unit)
        )
        return cls(unit[alpha > 0], (alpha * label)[alpha > 0])

    def margin(self, unit: Array) -> Array:
        """The classifier's value at (k, d) unit points: positive on the side of the successes."""
        return _similarity(unit, self.support) @ self.weights

    def wall(self, unit: Array) -> Array:
        """A constraint for gradient searches, shape (n, 1): at most 0 where an evaluation should succeed."""
        return _WALL_MARGIN - self.margin(unit)[:, None]

    def log_probability(self, unit: Array) -> Array:
        """Near 0 on the side of the successes, and falling steeply across the margin."""
        return log_ndtr(_STEEPNESS * (self.margin(unit) - _EVEN_ODDS_MARGIN))
