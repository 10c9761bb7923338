"""Increasing maps through which a response can be modelled."""

from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, one_of

TRANSFORMS = ("none", "log", "signed-log")


@dataclass(frozen=True)
class Transform:
    """y itself, ln(t), or sign(t) ln(1 + |t|), where t = (y - origin) / unit."""

    name: str = "none"
    origin: float = 0.0
    unit: float = 1.0

    @classmethod
    def named(cls, name: str, y: Array) -> "Transform":
        """For "log" of values that are not all positive, the origin is 1% of their range below the least."""
        if one_of(name, TRANSFORMS, "transform") == "log" and y.min() <= 0:
            return cls(name, float(y.min() - (0.01 * np.ptp(y) or max(1.0, abs(y.min())))))
        return cls(name)

    def forward(self, y: Array) -> Array:
        if self.name == "none":
            return y
        t = (y - self.origin) / self.unit
        return np.log(np.maximum(t, 1e-300)) if self.name == "log" else np.sign(t) * np.log1p(np.abs(t))

    def backward(self, value: Array) -> Array:
        if self.name == "none":
            return value
        value = np.clip(value, -340, 340)
        t = np.exp(value) if self.name == "log" else np.sign(value) * np.expm1(np.abs(value))
        return self.origin + self.unit * t

    def slope(self, y: Array) -> Array:
        """d forward / dy."""
        if self.name == "none":
            return np.ones_like(y)
        return 1 / (np.abs(y - self.origin) + (self.unit if self.name == "signed-log" else 0.0))
