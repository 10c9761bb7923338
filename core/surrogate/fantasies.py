"""Functions that a model finds plausible, which can be read at any point."""

from dataclasses import dataclass

import numpy as np

from ..support.checks import Array
from .protocol import HasCovariance, Surrogate

_ROUNDING = 1e-13  # of the process variance: a direction with less variance than this is left out


@dataclass(frozen=True, eq=False)
class Fantasies:
    """The model's doubt at some `knots`, as a sum of independent standard normal factors.

    A draw of the factors is an exact joint sample at the knots. Elsewhere it is the mean given that sample.
    """

    model: HasCovariance
    knots: Array
    mixing: Array  # from covariances with the knots to loadings
    at_knots: Array  # the loadings there

    @classmethod
    def at(cls, surrogate: Surrogate, knots: Array) -> "Fantasies":
        model = surrogate.able(HasCovariance)
        sizes, shapes = np.linalg.eigh(model.covariance(knots, knots))
        kept = sizes > _ROUNDING * model.process_sigma**2
        shapes = shapes[:, kept] * np.where(shapes[:, kept].sum(axis=0) < 0, -1, 1)  # the same on every machine
        return cls(model, knots, shapes / np.sqrt(sizes[kept]), shapes * np.sqrt(sizes[kept]))

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Shape (factors, count), the largest factor last."""
        return rng.standard_normal((self.mixing.shape[1], count))[::-1]

    def loadings(self, unit: Array) -> Array:
        """How much each factor moves the value at each point: shape (points, factors)."""
        return self.model.covariance(unit, self.knots) @ self.mixing

    def values_at_knots(self, factors: Array) -> Array:
        return self.model.modelled(self.knots)[0][:, None] + self.at_knots @ factors
