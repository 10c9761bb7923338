"""Another library's model, in the place of a Kriging model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space.box import Box
from ..support.checks import Array, designs
from ..support.lazy import cached_property
from .transforms import Transform

Predictor = Callable[[Array], tuple[Array, Array]]  # (n, d) designs -> mean and σ

_LEAST_SIGMA = 1e-12  # of the results' spread; criteria divide by σ, and other models do return 0
_STEP = 1e-5
_EXACT = 0.02  # a model that meets its results to this share of their spread is taken to interpolate them


@dataclass(frozen=True, eq=False)
class ForeignModel:
    """It offers a mean and a σ, and no more. `x` and `y` are the results that it was fitted to, as minimised."""

    function: Predictor
    x: Array
    y: Array
    box: Box

    transform = Transform()
    conflicts = noise_found = nugget_raised = False

    def predict(self, x: Any) -> tuple[Array, Array]:
        x = designs(x, self.box.d)
        return self.function(x) if len(x) else (np.zeros(0), np.zeros(0))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        mean, sigma = self.predict(self.box.from_unit(unit))
        return mean, np.maximum(sigma, _LEAST_SIGMA * (self.y.std() or 1.0))

    def slope(self, unit: Array) -> tuple[float, Array]:
        """The mean and its gradient at one point of the unit cube, by differences that point inwards."""
        steps = np.where(unit > 0.5, -_STEP, _STEP)
        means = self.modelled(np.vstack([unit, unit + np.diag(steps)]))[0]
        return float(means[0]), (means[1:] - means[0]) / steps

    def in_own_units(self, mean: Array, sigma: Array) -> tuple[Array, Array]:
        return mean, sigma

    @cached_property
    def noise(self) -> float:
        """The variance of what the mean leaves unexplained at the designs."""
        left = float(np.mean(np.square(self.predict(self.x)[0] - self.y)))
        return left if left > _EXACT**2 * self.y.var() else 0.0
