"""The lower side of a band, read from the model of its upper side.

A band low <= y <= high is two constraints, y - high <= 0 and low - y <= 0. They always add up to minus the band's
width, so one model serves for both.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..space.box import Box
from ..support.checks import Array
from ..support.lazy import cached_property
from .protocol import HasCovariance, Surrogate
from .transforms import Transform


@dataclass(frozen=True, eq=False, repr=False)
class OtherSide(Surrogate):
    """The model of low - y. It has no fit of its own.

    Attributes
    ----------
    upper : Surrogate
        The model of y - high.
    place : int
        That model's place among the constraints.
    width : float
        high - low, in the units of y.
    level : float
        Where the lower end lies on the scale that `upper` models. The upper end lies at 0.
    """

    upper: Surrogate
    place: int
    width: float
    level: float
    x: Array
    y: Array
    box: Box
    title: str = field()  # field() sets aside the default that Surrogate gives
    library: str = field()
    transform: Transform = field()
    noise_found: bool = field()

    @staticmethod
    def of(upper: Surrogate, place: int, width: float) -> "OtherSide":
        """The lower side of a band of this `width`. It has a covariance if `upper` has."""
        warp = upper.transform
        level = float(warp.forward(np.array(-width)))
        mirrored = Transform(warp.name, -width - warp.origin, warp.unit, shift=level)
        kind = _OtherSideWithCovariance if isinstance(upper, HasCovariance) else OtherSide
        y = -width - upper.y
        return kind(
            upper, place, width, level, upper.x, y, upper.box, upper.title, upper.library, mirrored, upper.noise_found
        )

    def predict(self, x: Any) -> tuple[Array, Array]:
        mean, sigma = self.upper.predict(x)
        return -self.width - mean, sigma

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        mean, sigma = self.upper.modelled(unit)
        return self.level - mean, sigma

    def at_designs(self) -> tuple[Array, Array]:
        mean, sigma = self.upper.at_designs()
        return self.level - mean, sigma

    def slope(self, unit: Array) -> tuple[float, Array]:
        mean, gradient = self.upper.slope(unit)
        return self.level - mean, -gradient

    def believing(self, x: Array) -> "OtherSide":
        return self.of(self.upper.believing(x), self.place, self.width)

    @property
    def shows_noise(self) -> bool:
        return self.upper.shows_noise

    @cached_property
    def noise(self) -> float:
        return self.upper.noise


class _OtherSideWithCovariance(OtherSide, HasCovariance):
    @cached_property
    def mu(self) -> float:
        return self.level - self.upper.able(HasCovariance).mu

    @cached_property
    def process_sigma(self) -> float:
        return self.upper.able(HasCovariance).process_sigma

    def covariance(self, unit: Array, others: Array) -> Array:
        return self.upper.able(HasCovariance).covariance(unit, others)
