"""A registered model in the user's own units, with every capability that it has.

`ModelKind.fit` sees points of the unit cube and standardised results. If it returns a `Surrogate`, the classes here
translate each question into those terms, and each answer back.
"""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from ..space import Space
from ..support.checks import Array, designs, frozen
from ..support.lazy import cached_property
from .estimation import checked_theta
from .protocol import HasCovariance, HasEvidence, HasLeaveOneOut, HasLengthScales, LeaveOneOut, Surrogate
from .transforms import Transform


@dataclass(frozen=True, eq=False, repr=False)
class Rescaled(Surrogate):
    """The `inner` model of (y - centre) / scale at `box.embedded` points, as a model of `y` at the designs `x`."""

    inner: Any
    centre: float
    scale: float
    x: Array
    y: Array
    box: Space
    title: str = field()  # field() sets aside the default that Surrogate gives
    caveat: str = field()

    @staticmethod
    def able_as(makes: type[Surrogate]) -> "type[Rescaled]":
        """The subclass that has the same capabilities as the class `makes`."""
        parts = [part for capability, part in _PARTS.items() if issubclass(makes, capability)]
        return type("Rescaled", (*parts, Rescaled), {})

    @cached_property
    def transform(self) -> Transform:  # type: ignore[override]
        inner = self.inner.transform
        return Transform(inner.name, self.centre + self.scale * inner.origin, self.scale * inner.unit)

    def predict(self, x: Any) -> tuple[Array, Array]:
        return self.in_own_units(*self.modelled(self.box.to_unit(designs(x, self.box.d))))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        mean, sigma = self.inner.modelled(self._inner_unit(unit))
        return self._level(mean), self._stretch * sigma

    def believing(self, x: Array) -> Self:
        inner = self.inner.believing(self.box.embedded(self.box.to_unit(x)))
        if inner is self.inner:
            return self
        mean, _ = self.predict(x)
        return replace(self, inner=inner, x=frozen(np.vstack([self.x, x])), y=frozen(np.append(self.y, mean)))

    @cached_property
    def noise(self) -> float:
        return float(self._stretch**2 * self.inner.noise)

    def _inner_unit(self, unit: Array) -> Array:
        return self.inner.box.to_unit(self.box.embedded(self.box.snap(unit)))

    @property
    def _stretch(self) -> float:
        """From the inner modelled scale to this one. Under a transform, they are the same scale."""
        return self.scale if self.transform.name == "none" else 1.0

    def _level(self, value: Any) -> Any:
        return self.centre + self.scale * value if self.transform.name == "none" else value

    def __repr__(self) -> str:
        return f"<{self.title}: {len(self.x)} designs>"


class _Covariance(Rescaled, HasCovariance):
    @cached_property
    def mu(self) -> float:
        return float(self._level(self.inner.mu))

    @cached_property
    def process_sigma(self) -> float:
        return float(self._stretch * self.inner.process_sigma)

    def covariance(self, unit: Array, others: Array) -> Array:
        return self._stretch**2 * self.inner.covariance(self._inner_unit(unit), self._inner_unit(others))


class _LeaveOneOut(Rescaled, HasLeaveOneOut):
    def leave_one_out(self) -> LeaveOneOut:
        observed, mean, sigma = self.inner.leave_one_out()
        return LeaveOneOut(self._level(observed), self._level(mean), self._stretch * sigma)


class _LengthScales(Rescaled, HasLengthScales):
    @cached_property
    def kernel(self) -> str:  # type: ignore[override]
        return str(self.inner.kernel)

    @cached_property
    def power(self) -> Array | None:  # type: ignore[override]
        return None if self.inner.power is None else self._by_variable(self.inner.power)

    @cached_property
    def theta(self) -> Array:  # type: ignore[override]
        return self._by_variable(self.inner.theta / self.inner.box.width**2)

    @property
    def nugget(self) -> float:
        return float(self.inner.nugget)

    @property
    def log_likelihood(self) -> float:
        return float(self.inner.log_likelihood - len(self.y) * np.log(self.scale))

    def with_theta(self, theta: Any) -> Self:
        by_column = checked_theta(theta, self.box.d)[self._variable_of_column]
        return replace(self, inner=self.inner.with_theta(by_column * self.inner.box.width**2))

    def thinned(self, every: int) -> Self:
        return replace(self, inner=self.inner.thinned(every), x=self.x[::every], y=self.y[::every])

    @cached_property
    def _variable_of_column(self) -> list[int]:
        """Embedded points have the ordered variables first, and then a column for each level of the others."""
        variables = [j for j in range(self.box.d) if j not in self.box.unordered]
        for j in self.box.unordered:
            variables += [j] * len(self.box.level_names(j))
        return variables

    def _by_variable(self, by_column: Array) -> Array:
        return np.bincount(self._variable_of_column, by_column) / np.bincount(self._variable_of_column)


class _Evidence(Rescaled, HasEvidence):
    @property
    def evidence(self) -> float:
        return float(self.inner.evidence)

    @property
    def shows_noise(self) -> bool:
        return bool(self.inner.shows_noise)

    @property
    def shows_effect(self) -> bool:
        return bool(self.inner.shows_effect)

    @property
    def noise_range(self) -> tuple[float, float]:
        low, high = self.inner.noise_range
        return self.scale * low, self.scale * high


_PARTS: dict[type, type[Rescaled]] = {
    HasCovariance: _Covariance,
    HasLeaveOneOut: _LeaveOneOut,
    HasLengthScales: _LengthScales,
    HasEvidence: _Evidence,
}
