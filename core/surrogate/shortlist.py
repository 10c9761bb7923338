"""The Kriging believer at a short list of points, for batches of hundreds.

With the covariance C among the points at hand, pretending the result at point j needs no model. Each point gets the
*loading* l = C[:, j] / √C[j, j], and C becomes C - l lᵀ. That is one step of a pivoted Cholesky factorisation, and its
cost does not depend on the number of designs.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..support.checks import Array
from ..support.lazy import cached_property
from .conditioning import WithPretendedResults
from .protocol import HasCovariance, Surrogate

_LEAST_SIGMA_LEFT = 1e-3  # of a point's σ, as a difference that is any smaller is rounding error


@dataclass(frozen=True, eq=False, repr=False)
class Shortlisted(WithPretendedResults):
    """A model that can pretend results at its k `points`, and shows their effect there. Elsewhere it is the `original`.

    Attributes
    ----------
    original : HasCovariance
    points : (k, d) array
        On the unit cube.
    rows : dict
        The row of each point, by its bytes.
    mean, sigma : (k,) arrays
        The original's, at the points.
    among : (k, k) array
        The original's covariance among them.
    loadings : (k, p) array
        A column for each result that is pretended.
    """

    original: HasCovariance
    points: Array
    rows: dict[bytes, int]
    mean: Array
    sigma: Array
    among: Array
    loadings: Array

    def __post_init__(self) -> None:
        for name in ("x", "y", "box", "title", "transform"):
            object.__setattr__(self, name, getattr(self.original, name))

    @classmethod
    def of(cls, model: Surrogate, points: Array) -> Surrogate:
        """The model at (k, d) points. One without a covariance stays as it is, and pretends in its own way."""
        if not isinstance(model, HasCovariance):
            return model
        rows = {point.tobytes(): row for row, point in enumerate(points)}
        mean, sigma = model.modelled(points)
        return cls(model, points, rows, mean, sigma, model.covariance(points, points), np.zeros((len(points), 0)))

    def predict(self, x: Any) -> tuple[Array, Array]:
        return self.in_own_units(*self.modelled(self.box.to_unit(x)))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        rows = self._rows_of(unit)
        if rows is None:
            return self.original.modelled(unit)
        return self.mean[rows], self._sigma_left[rows]

    def covariance(self, unit: Array, others: Array) -> Array:
        rows = self._rows_of(unit)
        columns = self._rows_of(others)
        if rows is None or columns is None:
            return self.original.covariance(unit, others)
        return self.among[:, columns][rows] - self.loadings[rows] @ self.loadings[columns].T

    def believing(self, x: Array) -> "Shortlisted":
        """The model after pretending its mean at the (q, d) designs `x`, which must be among its points."""
        model = self
        for unit in self.box.to_unit(x):
            row = np.square(self.points - unit).sum(axis=1).argmin()
            sigma = model._sigma_left
            loading = (self.among[:, row] - model.loadings @ model.loadings[row]) / sigma[row]
            loading = np.clip(loading, -sigma, sigma)  # no correlation is beyond ±1, except by rounding
            loading[row] = sigma[row]
            model = replace(model, loadings=np.column_stack([model.loadings, loading]))
        return model

    @cached_property
    def _sigma_left(self) -> Array:
        variance = self.sigma**2 - np.square(self.loadings).sum(axis=1)
        return np.maximum(np.sqrt(np.maximum(variance, 0)), _LEAST_SIGMA_LEFT * self.sigma)

    def _rows_of(self, unit: Array) -> slice | list[int] | None:
        """Where these points are in the list; None unless all of them are."""
        if unit is self.points:
            return slice(None)
        keys = [point.tobytes() for point in unit]
        if all(key in self.rows for key in keys):
            return [self.rows[key] for key in keys]
        return None
