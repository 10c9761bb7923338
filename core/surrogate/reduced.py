"""Kriging's formulas through a few of many designs, where the rest add less than the nugget to what those say.

With a smooth kernel, R is all but Φ Φᵀ for a Φ of few columns, which a pivoted Cholesky factorisation finds.
A prediction then costs the square of their number, not of the designs'.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular
from scipy.linalg.lapack import dpstrf

from ..support.checks import Array, Indices

LEAST_DESIGNS = 300  # with fewer, the plain formulas are quick enough
_LEFT_OVER = 0.001  # of the least λ: the variance that may be left unexplained at any design
_ROUNDING = 3e-14  # but no less than this can be resolved
_LARGEST_SHARE = 0.45  # of the designs; with more columns there is nothing to gain


class Reduced(NamedTuple):
    """`rows` are the designs that span the rest."""

    rows: Indices
    lower: Array  # of those designs' own correlations
    inner: Array  # its square is I + Φᵀ Λ⁻¹ Φ
    sides: Array  # what turns weighed features into the mean's change, and into 1ᵀR⁻¹r

    @classmethod
    def of(cls, correlation: Array, nuggets: Array, residuals: Array) -> "Reduced | None":
        """`residuals` are y - μ. None if R needs too many columns."""
        n = len(nuggets)
        factor, order, rank, _ = dpstrf(
            correlation.T, max(_LEFT_OVER * nuggets.min(), _ROUNDING), lower=1, overwrite_a=1
        )
        if rank > _LARGEST_SHARE * n:
            return None
        order, features = order - 1, np.tril(factor[:, :rank])
        weights = nuggets[order] ** -0.5
        basis, inner = qr(np.vstack([weights[:, None] * features, np.eye(rank)]), mode="economic", check_finite=False)
        sides = (weights * np.array([residuals[order], np.ones(n)])) @ basis[:n]
        return cls(order[:rank], np.asfortranarray(features[:rank]), np.asfortranarray(inner.T), sides)

    def features(self, correlations: Array) -> tuple[Array, Array]:
        """From shape (rows, points): a and b, for which rᵀR⁻¹r is aᵀa - bᵀb."""
        spanned = solve_triangular(self.lower, correlations, lower=True, check_finite=False)
        return spanned, solve_triangular(self.inner, spanned, lower=True, check_finite=False)
