"""The bounds of a problem, and the map between users' units and the unit cube."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..support import limits
from ..support.checks import Array, Indices, Mask, floats, frozen
from ..support.lazy import cached_property

_NARROWEST = 1e-12  # of a bound's size: a narrower range holds only a few thousand floats
_SAME_DESIGN = 1e-8  # on the unit cube: the correlation of nearer designs is 1 to the last digit
_ROUNDED = 1e-6  # of a range: how far a bound's rounded figure may lie outside it
_FARTHEST = 1e6  # ranges outside the bounds


@dataclass(frozen=True, eq=False)
class Box:
    """A lower and an upper bound for each of `d` variables.

    A design `x` is in the user's units. Models and searches work on the unit cube, where it is
    `(x - lower) / (upper - lower)`. Methods take one design of shape (d,) or several of shape (n, d), unless they say.
    """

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
            if high - low <= max(_NARROWEST * abs(low), 1 / limits.MAGNITUDE):
                raise ValueError(f"{subject} are equal: widen them, or fix the variable with Problem.over.")
        return cls(frozen(pairs[:, 0]), frozen(pairs[:, 1]))

    @classmethod
    def around(cls, x: Array) -> "Box":
        """The smallest box that holds the designs `x`, (n, d). A variable that never varies gets some width."""
        low = x.min(axis=0)
        high = x.max(axis=0)
        varies = high - low > _NARROWEST * np.abs(low)
        padding = np.where(varies, 0.0, 0.5 * np.maximum(np.abs(low), 1.0))
        return cls.of(np.column_stack([low - padding, high + padding]))

    @property
    def d(self) -> int:
        """The number of variables."""
        return len(self.lower)

    @cached_property
    def width(self) -> Array:
        """Each variable's range, of shape (d,)."""
        return frozen(self.upper - self.lower)

    @property
    def pairs(self) -> Array:
        """The bounds, of shape (d, 2)."""
        return np.column_stack([self.lower, self.upper])

    @cached_property
    def gap(self) -> float:
        """Two designs closer than this on the unit cube count as the same design."""
        largest = np.maximum(np.abs(self.lower), np.abs(self.upper))
        last_digit = np.spacing(largest) / self.width
        return max(_SAME_DESIGN, 4 * float(last_digit.max()))

    @cached_property
    def unordered(self) -> Indices:
        """The columns in which values are only equal or not: none, in a plain box."""
        return np.zeros(0, np.intp)

    def outside(self, x: Array) -> Mask:
        """Which of the designs `x`, of shape (n, d), lie beyond the bounds by more than a rounded figure would."""
        from_middle = np.abs(self.to_unit(x) - 0.5)
        return np.asarray((from_middle > 0.5 + _ROUNDED).any(axis=1))

    def within_reach(self, x: Array) -> Array:
        """The designs `x`, of shape (n, d). They may lie outside the bounds, but not so far that distances overflow."""
        far = (np.abs(x - self.lower) > _FARTHEST * self.width).any(axis=1)
        if far.any():
            raise ValueError(
                f"Design {far.argmax() + 1}, {x[far][0].tolist()}, is over a million boxes outside the bounds."
            )
        return x

    def snap(self, unit: Array) -> Array:
        """Points of the unit cube as they would be evaluated: in a plain box, as they are."""
        return unit

    def to_unit(self, x: Array) -> Array:
        """Designs as points of the unit cube."""
        return (x - self.lower) / self.width

    def from_unit(self, unit: Array) -> Array:
        """Points of the unit cube as designs: never outside the box, and exactly on a bound at 0 and 1."""
        x = np.clip(self.lower + unit * self.width, self.lower, self.upper)
        return np.where(unit >= 1, self.upper, x)
