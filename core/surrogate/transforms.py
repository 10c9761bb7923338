"""Increasing maps through which a response can be modelled, so that a few huge values do not swamp the rest."""

from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, one_of

TRANSFORMS = ("none", "log", "signed-log")
_ORIGIN_MARGIN = 0.01  # of the results' range: how far below the least result the logarithm's origin is put
_LARGEST_EXPONENT = 340  # the square of exp(340) is still a finite number


@dataclass(frozen=True)
class Transform:
    """A map from a result y to the modelled scale. With t = (y - origin) / unit, it is one of:

    - "none": y itself;
    - "log": ln t;
    - "signed-log": sign(t) ln(1 + |t|), which also takes negative values.

    Either logarithm is then raised by `shift`.
    """

    name: str = "none"
    origin: float = 0.0
    unit: float = 1.0
    shift: float = 0.0

    @classmethod
    def named(cls, name: str, y: Array) -> "Transform":
        """The named transform for the results `y`. If "log" meets a value that is not positive, its origin is moved."""
        name = one_of(name, TRANSFORMS, "transform")
        least = y.min()
        if name != "log" or least > 0:
            return cls(name)
        margin = _ORIGIN_MARGIN * np.ptp(y) or max(1.0, abs(least))
        return cls(name, origin=float(least - margin))

    def forward(self, y: Array) -> Array:
        """From the results' units to the modelled scale."""
        if self.name == "none":
            return y
        t = (y - self.origin) / self.unit
        if self.name == "log":
            return np.log(np.maximum(t, 1e-300)) + self.shift
        return np.sign(t) * np.log1p(np.abs(t)) + self.shift

    def backward(self, value: Array) -> Array:
        """From the modelled scale to the results' units."""
        if self.name == "none":
            return value
        value = np.clip(value - self.shift, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        if self.name == "log":
            return self.origin + self.unit * np.exp(value)
        return self.origin + self.unit * (np.sign(value) * np.expm1(np.abs(value)))

    def slope(self, y: Array) -> Array:
        """The derivative of `forward` at `y`."""
        if self.name == "none":
            return np.ones_like(y)
        if self.name == "log":
            return 1 / np.abs(y - self.origin)
        return 1 / (np.abs(y - self.origin) + self.unit)
