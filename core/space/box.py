"""The bounds of a problem, and the map between users' units and the unit cube."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support import limits
from ..support.checks import Array, Indices, Mask, floats, frozen
from ..support.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Box:
    lower: Array
    upper: Array

    @classmethod
    def of(cls, bounds: Any) -> "Box":
        """The box for a sequence of (lower, upper) pairs."""
        if isinstance(bounds, Box):
            return bounds
        pairs = floats(bounds, "bounds")
        if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
            raise ValueError(f"bounds must be one (lower, upper) pair per variable, not shape {pairs.shape}.")
        if len(pairs) > limits.VARIABLES:
            raise ValueError(f"bounds has {len(pairs)} variables; the limit is {limits.VARIABLES}.")
        for i, (low, high) in enumerate(pairs, start=1):
            subject = f"The bounds of variable {i}, ({low:g}, {high:g}),"
            if not (abs(low) < limits.MAGNITUDE and abs(high) < limits.MAGNITUDE):
                raise ValueError(f"{subject} must be finite and below {limits.MAGNITUDE:g} in size.")
            if low > high:
                raise ValueError(f"{subject} are reversed: the lower one comes first.")
            if high - low <= max(1e-12 * abs(low), 1 / limits.MAGNITUDE):
                raise ValueError(f"{subject} are equal: widen them, or fix the variable with Problem.over.")
        return cls(frozen(pairs[:, 0]), frozen(pairs[:, 1]))

    @classmethod
    def around(cls, x: Array) -> "Box":
        """The smallest box that holds `x`; a variable that never varies gets some width."""
        low, high = x.min(axis=0), x.max(axis=0)
        pad = np.where(high - low > 1e-12 * np.abs(low), 0.0, 0.5 * np.maximum(np.abs(low), 1.0))
        return cls.of(np.column_stack([low - pad, high + pad]))

    @property
    def d(self) -> int:
        return len(self.lower)

    @cached_property
    def width(self) -> Array:
        return frozen(self.upper - self.lower)

    @property
    def pairs(self) -> Array:
        return np.column_stack([self.lower, self.upper])

    @cached_property
    def gap(self) -> float:
        """Two designs closer than this on the unit cube count as the same design."""
        rounding = np.spacing(np.maximum(np.abs(self.lower), np.abs(self.upper))) / self.width
        return max(1e-8, 4 * float(rounding.max()))

    def outside(self, x: Array) -> Mask:
        """Which designs lie beyond the bounds, by more than a rounded figure would."""
        return np.asarray((np.abs(self.to_unit(x) - 0.5) > 0.5 + 1e-6).any(axis=1))

    def within_reach(self, x: Array) -> Array:
        """`x`, whose designs may lie outside the bounds, but not so far that distances overflow."""
        far = (np.abs(x - self.lower) > 1e6 * self.width).any(axis=1)
        if far.any():
            raise ValueError(
                f"Design {far.argmax() + 1}, {x[far][0].tolist()}, is over a million boxes outside the bounds."
            )
        return x

    @cached_property
    def unordered(self) -> Indices:
        """The columns in which values are only equal or not: none, in a plain box."""
        return np.zeros(0, np.intp)

    def snap(self, unit: Array) -> Array:
        """Points of the unit cube as they would be evaluated."""
        return unit

    def to_unit(self, x: Array) -> Array:
        return (x - self.lower) / self.width

    def from_unit(self, unit: Array) -> Array:
        """Designs in users' units, never outside the box, and exactly on a bound at 0 and 1."""
        return np.where(unit >= 1, self.upper, np.clip(self.lower + unit * self.width, self.lower, self.upper))
