"""Kriging's formulas through a few of many designs, where the rest add less than the nugget to what those say.

With a smooth kernel, R is all but Φ Φᵀ for a Φ of few columns, which a pivoted Cholesky factorisation finds. The
Woodbury identity then gives rᵀ(R + Λ)⁻¹r, with Λ the diagonal of nuggets, from matrices of that small size. A
prediction costs the square of the number of columns, not of designs (Rasmussen and Williams 2006, section 8.3).
"""

from typing import NamedTuple

import numpy as np

from ..support.checks import Array, Indices
from ..support.linear_algebra import dpstrf, qr, solve_triangular

MANY_DESIGNS = 300  # up to so many, the plain formulas are quick enough
_LEFT_OVER = 0.001  # of the least λ: the variance that may be left unexplained at any design
_ROUNDING = 3e-14  # but no less than this can be resolved
_LARGEST_RANK = 0.45  # of the number of designs: two solves of this size cost as much as one of the full size


class LowRank(NamedTuple):
    """R ≈ Φ Φᵀ, with `rank` columns in Φ.

    Attributes
    ----------
    rows : (rank,) array
        The designs that span the rest.
    lower : (rank, rank) array
        The Cholesky factor of those designs' own correlations.
    inner : (rank, rank) array
        The lower triangular root of I + ΦᵀΛ⁻¹Φ.
    residual_and_ones : (2, rank) array
        Times the second array of `features`, these give rᵀR⁻¹(y - μ) and rᵀR⁻¹1.
    """

    rows: Indices
    lower: Array
    inner: Array
    residual_and_ones: Array

    @classmethod
    def of(cls, correlation: Array, nuggets: Array, residuals: Array) -> "LowRank | None":
        """From the (n, n) matrix R, which is overwritten, each design's λ, and y - μ. None if the rank is too high."""
        n = len(nuggets)
        tolerance = max(_LEFT_OVER * nuggets.min(), _ROUNDING)
        factor, pivots, rank, _ = dpstrf(correlation.T, tolerance, lower=1, overwrite_a=1)
        if rank > _LARGEST_RANK * n:
            return None
        order = pivots - 1  # LAPACK counts from 1
        phi = np.tril(factor[:, :rank])

        # The QR factorisation of Λ^-½ Φ stacked on I gives the root of I + ΦᵀΛ⁻¹Φ without squaring its condition.
        weights = nuggets[order] ** -0.5
        stacked = np.vstack([weights[:, None] * phi, np.eye(rank)])
        basis, upper = qr(stacked, mode="economic", check_finite=False)
        residual_and_ones = (weights * np.array([residuals[order], np.ones(n)])) @ basis[:n]
        return cls(order[:rank], np.asfortranarray(phi[:rank]), np.asfortranarray(upper.T), residual_and_ones)

    def features(self, correlations: Array) -> tuple[Array, Array]:
        """Two (rank, k) arrays, `spanned` and `unknown`, for which rᵀR⁻¹r is |spanned|² - |unknown|² in each column.

        `correlations`, shape (rank, k), are those between the designs in `rows` and k points.
        """
        spanned = solve_triangular(self.lower, correlations, lower=True, check_finite=False)
        unknown = solve_triangular(self.inner, spanned, lower=True, check_finite=False)
        return spanned, unknown
