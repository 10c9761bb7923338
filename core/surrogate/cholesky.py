"""The Cholesky factor L of a correlation matrix, R + λI = L Lᵀ, and what Kriging reads from it.

Multiplying a vector by L⁻¹ is called *whitening* it. Every aᵀR⁻¹b in Kriging's formulas is the dot product of two
whitened vectors. LAPACK is called directly, because on small matrices SciPy's checks cost more than the arithmetic.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ..support.checks import Array, Mask
from ..support.linear_algebra import dpotrf, dpotri, dtrtrs
from ..support.progress import checkpoint
from .sites import Sites

_FIRST_NUGGET = 1e-15  # what a λ of 0 is raised to: about the rounding error of one correlation
_HUGE = 1e100  # a diagonal entry that keeps a matrix positive definite, whatever else is in its row


def least_nugget(n: int) -> float:
    """A λ just above the rounding error of an n x n correlation matrix. With less, σ would be mostly rounding."""
    return 2e-15 * (n + 10)


class Factor(NamedTuple):
    """The factor of n sites' correlation matrix, with their results whitened.

    Attributes
    ----------
    lower : (n, n) array
        L.
    nugget : float
        The λ with which the factorisation succeeded.
    ones : (n,) array
        L⁻¹1.
    residual : (n,) array
        L⁻¹(y - μ).
    mu : float
        The likeliest mean level, μ = 1ᵀR⁻¹y / 1ᵀR⁻¹1.
    """

    lower: Array
    nugget: float
    ones: Array
    residual: Array
    mu: float

    def weights(self) -> Array:
        """α = (R + λI)⁻¹(y - μ): shape (n,)."""
        return dtrtrs(self.lower, self.residual, lower=1, trans=1)[0]

    def inverse_triangle(self) -> Array:
        """The lower triangle of (R + λI)⁻¹, with zeros above it."""
        return dpotri(self.lower, lower=1)[0]

    def log_likelihood(self, sites: Sites, noise_ratio: float, variance: float | None) -> tuple[float, float]:
        """The log likelihood, up to a constant, and the process variance σ² at which it holds.

        Unless `variance` is given, σ² takes its likeliest value, (y - μ)ᵀR⁻¹(y - μ) / n. The log likelihood is then
        -(n ln σ² + ln|R|) / 2 (Jones, Schonlau and Welch 1998, equations 4 to 6).
        `noise_ratio` is the part of λ that stands for noise.
        """
        n = len(self.ones)
        misfit = max(float(self.residual @ self.residual), 1e-300)
        half_log_det = float(np.log(self.lower.diagonal()).sum())
        if sites.spare and noise_ratio:  # the scatter of replicates is so many more observations, of noise alone
            n += sites.spare
            misfit += sites.scatter / noise_ratio
            half_log_det += 0.5 * sites.spare * math.log(noise_ratio)
        variance = variance or misfit / n
        return -0.5 * (n * math.log(variance) + misfit / variance - n) - half_log_det, variance


def factorise(
    correlation: Array, y: Array, nugget: float, uneven: Array | float = 0.0, levels: int | None = None
) -> Factor:
    """Factorise R + λI, raising λ tenfold until that succeeds.

    Parameters
    ----------
    correlation : (n, n) array
        R.
    y : (n,) array
        The standardised results.
    nugget : float
        The first λ to try.
    uneven : (n,) array, optional
        What each site has on its diagonal beside λ, where sites differ in their noise.
    levels : int, optional
        So many entries of `y` are values, whose mean is μ. The rest are derivatives, whose mean is 0. Their
        diagonal in R is not 1, so their nugget is a share of it (Marchildon and Zingg 2024).
    """
    n = len(y)
    while True:
        checkpoint()
        matrix = correlation.copy()
        matrix.reshape(-1)[:: n + 1] += (nugget + uneven) * correlation.diagonal()
        lower, failed = dpotrf(matrix.T, lower=1, overwrite_a=1)
        if not failed:
            break
        nugget = max(10 * nugget, _FIRST_NUGGET)

    ones_and_y = np.ones((2, n))
    ones_and_y[1] = y
    if levels is not None:
        ones_and_y[0, levels:] = 0
    whitened = dtrtrs(lower, ones_and_y.T, lower=1, overwrite_b=1)[0]
    ones = whitened[:, 0]
    results = whitened[:, 1]
    mu = float(ones @ results / (ones @ ones))
    return Factor(lower, nugget, ones, results - mu * ones, mu)


class ManyFactors(NamedTuple):
    """What the likelihood needs of k factors at once. Each array has shape (k,), and means nothing where `failed`."""

    misfit: Array  # (y - μ)ᵀR⁻¹(y - μ)
    half_log_det: Array  # ln|R| / 2
    mean_precision: Array  # 1ᵀR⁻¹1
    failed: Mask


def factorise_many(correlations: Array, diagonals: Array, y: Array) -> ManyFactors:
    """Factorise the correlation matrices of k sets of hyperparameters.

    Parameters
    ----------
    correlations : (k, n * n) array
    diagonals : (n,) or (k, n) array
        1 + λ for each site.
    y : (n,) array
    """
    checkpoint()
    count = len(correlations)
    n = len(y)
    # If 1 and y are added to R as two more columns, the factorisation itself whitens them. That saves a call for each.
    stack = np.zeros((count, n + 2, n + 2))
    stack[:, :n, :n] = correlations.reshape(count, n, n)
    stack[:, :n, n] = 1.0
    stack[:, :n, n + 1] = y
    diagonal = stack.reshape(count, -1)[:, :: n + 3]  # a view, which holds L's diagonal afterwards
    diagonal[:, :n] = diagonals
    diagonal[:, n:] = _HUGE
    failed = np.array([lapack.dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)[1] != 0 for matrix in stack])

    ones = stack[:, :n, n]
    results = stack[:, :n, n + 1]
    with np.errstate(all="ignore"):
        mean_precision = np.square(ones).sum(axis=1)
        mu = (ones * results).sum(axis=1) / mean_precision
        misfit = np.square(results - ones * mu[:, None]).sum(axis=1)
        half_log_det = np.log(diagonal[:, :n]).sum(axis=1)
    return ManyFactors(misfit, half_log_det, mean_precision, failed)
