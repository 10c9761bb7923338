"""A model that also takes its own mean at a few points as observed, without being factorised again."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..space.box import Box
from ..support.checks import Array, designs, frozen
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from .protocol import HasCovariance
from .transforms import Transform

_MANY = 500  # points: what the first model says of such a set, the candidates of a search, is remembered
_ROUNDING = 1e-13  # of the process variance


class Memory:
    """The first model's values at the latest large set of points, shared by all members of a batch."""

    def __init__(self) -> None:
        self._known: tuple[bytes, dict[bytes, Array]] = b"", {}

    def of(self, unit: Array) -> dict[bytes, Array]:
        if len(unit) < _MANY:
            return {}
        if (known := self._known)[0] != unit.tobytes():
            known = self._known = unit.tobytes(), {}
        return known[1]


@dataclass(frozen=True, eq=False, repr=False)
class Pretending(HasCovariance):
    """The mean stays that of the `first` model, and σ shrinks by its covariance with the pretended `points`."""

    first: HasCovariance
    points: Array
    x: Array
    y: Array
    box: Box
    title: str = field()
    transform: Transform = field()
    memory: Memory

    @classmethod
    def of(cls, model: HasCovariance, x: Array) -> "Pretending":
        unit, first = model.box.to_unit(x), model
        points, memory = unit, Memory()
        if isinstance(model, Pretending):
            first, points, memory = model.first, np.vstack([model.points, unit]), model.memory
        y = np.append(model.y, first.transform.backward(first.modelled(unit)[0]))
        x = frozen(np.vstack([model.x, x]))
        return cls(first, points, x, frozen(y), model.box, model.title, model.transform, memory)

    def predict(self, x: Any) -> tuple[Array, Array]:
        with one_blas_thread():
            return self.in_own_units(*self.modelled(self.box.to_unit(designs(x, self.box.d))))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        known = self.memory.of(unit)
        if b"" not in known:
            known[b""] = np.array(self.first.modelled(unit))
        mean, sigma = known[b""]
        learnt = np.square(self._with(unit, self.points) @ self._mixing).sum(axis=1)
        return mean.copy(), np.sqrt(np.maximum(sigma**2 - learnt, 1e-6 * sigma**2))

    def covariance(self, unit: Array, others: Array) -> Array:
        if len(others) > len(self.points) + 2:
            both = self.first.covariance(unit, np.vstack([self.points, others]))
        else:
            both = self._with(unit, np.vstack([self.points, others]))
        theirs = self.first.covariance(others, self.points) @ self._mixing
        return both[:, len(self.points) :] - both[:, : len(self.points)] @ self._mixing @ theirs.T

    def slope(self, unit: Array) -> tuple[float, Array]:
        return self.first.slope(unit)

    def believing(self, x: Array) -> "Pretending":
        return self.of(self, designs(x, self.box.d))

    @cached_property
    def process_sigma(self) -> float:
        return self.first.process_sigma

    @cached_property
    def noise(self) -> float:
        return self.first.noise

    def notes(self, name: str) -> list[str]:
        return self.first.notes(name)

    def _with(self, unit: Array, others: Array) -> Array:
        """The first model's covariance."""
        known, keys = self.memory.of(unit), list(map(bytes, others))
        if new := [row for row, key in enumerate(keys) if key not in known]:
            known.update(zip((keys[row] for row in new), self.first.covariance(unit, others[new]).T, strict=True))
        return np.column_stack([known[key] for key in keys])

    @cached_property
    def _mixing(self) -> Array:
        sizes, shapes = np.linalg.eigh(self.first.covariance(self.points, self.points))
        kept = sizes > _ROUNDING * self.process_sigma**2
        return shapes[:, kept] / np.sqrt(sizes[kept])
