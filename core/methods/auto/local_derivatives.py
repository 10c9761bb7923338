"""Stated derivatives as further observations of a `LocalModel`.

Each part of that model has a covariance k(a, b). That of a value at a and a derivative at b is ∂k/∂b_l, and that of two
derivatives is ∂²k/∂a_k∂b_l. Most parts are powers of an inner product, k = (aᵀMb)^p, for which

    ∂k/∂b_l       = p (aᵀMb)^(p-1) (Ma)_l
    ∂²k/∂a_k∂b_l  = p (p-1) (aᵀMb)^(p-2) (Mb)_k (Ma)_l + p (aᵀMb)^(p-1) M_kl

The others are sums over a few features φ, k = Σ φ(a) φ(b), where a derivative simply has the derivative of φ.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...support.checks import Array
from ...support.lazy import cached_property
from ...surrogate.derivatives import Derivatives

DESIGNS_FOR_A_VARIABLE = 1.5  # d + 1 gradients fix a quadratic, and the rest tell of higher orders
SPARE_DESIGNS = 8
MOST_DERIVATIVES = 420  # enough for a whole Hessian in 20 variables; a fit costs their cube
FIRST_ERROR = 1e-8  # the variance of a derivative's error at first, as a share of its square
LOOSE_ERROR = 1e-2  # the same for a second try, in which the derivatives are taken to be off by a tenth


class StatedBorder(NamedTuple):
    """What m derivatives add to one part's covariance matrix of n values."""

    mixed: Array | float  # between the values and the derivatives: shape (n, m)
    among: Array  # among the derivatives: shape (m, m)


@dataclass(frozen=True, eq=False)
class LocalDerivatives:
    """m derivatives at the designs nearest to a local model's centre, in that model's units.

    Attributes
    ----------
    z : (designs, d) array
        Where they were taken, as offsets from the centre.
    stated : Derivatives
        Their `site` is a row of `z`.
    """

    z: Array
    stated: Derivatives

    @classmethod
    def nearest(cls, z: Array, gradients: Array) -> "LocalDerivatives | None":
        """From the (n, d) offsets of all designs, and the (n, d) gradients there. None if no derivative is known."""
        d = z.shape[1]
        _, different = np.unique(z, axis=0, return_index=True)
        known = different[~np.isnan(gradients[different]).all(axis=1)]
        if len(known) == 0:
            return None
        nearest_first = known[np.argsort(np.linalg.norm(z[known], axis=1), kind="stable")]
        rows = nearest_first[: int(DESIGNS_FOR_A_VARIABLE * d) + SPARE_DESIGNS]
        stated = Derivatives.among(gradients[rows], np.arange(len(rows)), MOST_DERIVATIVES)
        return cls(z[rows[: stated.site[-1] + 1]], stated)

    def borders(self, z: Array) -> list[StatedBorder]:
        """For each part in the order of `Variances`, before any metric is learned. The values lie at the (n, d) `z`."""
        identity = np.eye(z.shape[1])
        *powers, error_2 = self.shaped_borders(z, identity)
        slope = StatedBorder(z[:, self.stated.variable], self._same_variable)
        features = [StatedBorder(of_values @ own.T, own @ own.T) for of_values, own in self._features(z)]
        error_3 = self._independent(9 * np.square(self.z).sum(axis=1)[self.stated.site] ** 2 / z.shape[1])
        errors = [error_2, error_2, error_3, self._independent(np.zeros(self.stated.size))]
        own_errors = [StatedBorder(0.0, np.eye(self.stated.size) + self._same_variable), self._independent(self._sizes)]
        return [slope, *features, *powers, *powers, *errors, *own_errors]

    def shaped_borders(self, z: Array, metric: Array) -> list[StatedBorder]:
        """For the second, third and fourth order in this metric, and for an error of the second."""
        at = self.stated.site
        along = self.stated.variable
        mixed, pulls = self._with_values(z, metric)
        among, own_pulls = self._with_values(self.z[at], metric)
        crossed = own_pulls * own_pulls.T  # (Mb)_k (Ma)_l
        direct = metric[along][:, along] * among  # (aᵀMb) M_kl
        # An error of the size aᵀMa has a gradient of the size 2 |Ma|, which is shared among d variables.
        error = 4 * among.diagonal() * metric.diagonal()[along] / len(metric)
        return [
            StatedBorder(2 * mixed * pulls, 2 * (crossed + direct)),
            StatedBorder(3 * mixed**2 * pulls, among * (6 * crossed + 3 * direct)),
            StatedBorder(4 * mixed**2 * mixed * pulls, among**2 * (12 * crossed + 4 * direct)),
            self._independent(error),
        ]

    def steepness(self) -> Array:
        """A (d, d) first guess at the curvature: the root of the mean of g gᵀ over the gradients g, each made 1 long.

        Gradients point across a valley from wherever they are taken, so this is large across it and small along it.
        """
        gradients = self.by_design(self.stated.value)
        directions = gradients / (np.linalg.norm(gradients, axis=1, keepdims=True) + 1e-300)
        _, sizes, axes = np.linalg.svd(directions, full_matrices=False)
        floor = sizes[-1] if sizes[-1] > 0 else 1.0  # for the directions in which no gradient has pointed yet
        return (axes.T * np.maximum(sizes - floor, 0)) @ axes + floor * np.eye(axes.shape[1])

    def errors(self, share: float) -> Array:
        """Variances for the derivatives' two errors, of a fixed size and in proportion, as a `share` of squares."""
        least = self._sizes[self._sizes > 0].min(initial=1.0)
        return share * np.array([least, 1.0])

    def covariance(self, z: Array, metric: Array, variances: Array) -> Array:
        """Between the values at (k, d) offsets and the derivatives: shape (k, m), given the parts' variances."""
        slope, *of_features = variances[:4]
        total = slope * z[:, self.stated.variable]
        for variance, (of_values, own) in zip(of_features, self._features(z), strict=True):
            total += variance * of_values @ own.T
        for (square, cubic, quartic), one_metric in [(variances[4:7], np.eye(len(metric))), (variances[7:10], metric)]:
            products, pulls = self._with_values(z, one_metric)
            total += pulls * products * (2 * square + products * (3 * cubic + products * 4 * quartic))
        return total

    def by_design(self, weights: Array) -> Array:
        """The derivatives' (m,) weights as one vector for each design: shape (designs, d)."""
        vectors = np.zeros(self.z.shape)
        vectors[self.stated.site, self.stated.variable] = weights
        return vectors

    def _with_values(self, z: Array, metric: Array) -> tuple[Array, Array]:
        """aᵀMb and (Ma)_l, for each of the (k, d) offsets a and each derivative along l at b: two (k, m) arrays."""
        shaped = z @ metric
        return (shaped @ self.z.T)[:, self.stated.site], shaped[:, self.stated.variable]

    def _features(self, z: Array) -> list[tuple[Array, Array]]:
        """For the bowl, and the squares and fourth powers along the axes: φ at `z`, and the derivatives' own φ."""
        offsets = self.z[self.stated.site, self.stated.variable, None]
        along = np.eye(z.shape[1])[self.stated.variable]
        squares = z * z
        bowl = (squares.sum(axis=1, keepdims=True), 2 * offsets)
        return [bowl, (squares, 2 * offsets * along), (squares * squares, 4 * offsets**3 * along)]

    def _independent(self, variances: Array) -> StatedBorder:
        return StatedBorder(0.0, np.diag(variances))

    @cached_property
    def _same_variable(self) -> Array:
        return (self.stated.variable[:, None] == self.stated.variable).astype(float)

    @cached_property
    def _sizes(self) -> Array:
        """For each derivative, the mean square of those at its design: shape (m,)."""
        at = self.stated.site
        return (np.bincount(at, np.square(self.stated.value)) / np.bincount(at))[at]


def write_borders(parts: Array, borders: list[StatedBorder], n: int) -> None:
    """Fill in the rows and columns after the first `n` of each of the `parts`, shape (parts, n + m, n + m)."""
    for part, border in zip(parts, borders, strict=True):
        part[:n, n:] = border.mixed
        part[n:, :n] = np.transpose(border.mixed)
        part[n:, n:] = border.among
