"""The model of a response in a space that has a fidelity: each design is answered for the level that it names."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array, Indices, designs, frozen
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import figure
from .co_kriging import CoKriging
from .protocol import HasCovariance, HasLeaveOneOut, LeaveOneOut, Shown, Surrogate
from .transforms import Transform


@dataclass(frozen=True, eq=False, repr=False)
class ByLevel(Surrogate):
    """Its `x`, `y`, noise and cross-validation are those of the last level.

    Attributes
    ----------
    last : Surrogate
        The model of the last level, in the space without the column of fidelity.
    helping : tuple of int
        The cheaper levels that it draws on. If there are any, it is a `CoKriging`.
    alone : callable
        From any other level to a model of that level's own results, or to None if it has none.
    """

    last: Surrogate
    helping: tuple[int, ...]
    alone: Callable[[int], Surrogate | None]
    x: Array
    y: Array
    box: Space
    title: str = field()  # field() sets aside the default that Surrogate gives
    transform: Transform = field()
    noise_found: bool = field()

    @staticmethod
    def of(
        space: Space,
        last: Surrogate,
        helping: tuple[int, ...] = (),
        alone: Callable[[int], Surrogate | None] = lambda level: None,
    ) -> "ByLevel":
        """The model over the whole `space`. It has a covariance and a cross-validation if `last` has both."""
        is_kriging = isinstance(last, HasCovariance) and isinstance(last, HasLeaveOneOut)
        kind = _KrigingByLevel if is_kriging else ByLevel
        x = frozen(space.with_level(last.x, space.last_level))
        return kind(last, helping, alone, x, last.y, space, last.title, last.transform, last.noise_found)

    def of_level(self, level: int) -> Surrogate:
        """The model of one level, in the space without the column. The last stands in for one without results."""
        if level == self.box.last_level:
            return self.last
        if level in self.helping:
            return self._co_kriging.at_level(self.helping.index(level))
        return self.alone(level) or self.last

    def share_revealed(self, unit: Array, level: int) -> Array:
        """At (k, d - 1) points: the share of the last level's σ that one result of `level` would reveal."""
        if level in self.helping:
            return self._co_kriging.share_revealed(unit, self.helping.index(level))
        if level != self.box.last_level:
            return np.zeros(len(unit))
        variance = np.square(self.last.modelled(unit)[1])
        return np.sqrt(variance / (variance + self.last.noise))

    def predict(self, x: Any) -> tuple[Array, Array]:
        x = designs(x, self.box.d)
        levels = self.box.levels_of(x)
        answers = np.empty((2, len(x)))
        with one_blas_thread():
            for level in np.unique(levels).tolist():
                answers[:, levels == level] = self.of_level(level).predict(self.box.without_level(x[levels == level]))
        return answers[0], answers[1]

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        levels = self._levels_of(unit)
        answers = np.empty((2, len(unit)))
        for level in np.unique(levels).tolist():
            model = self.of_level(level)
            mean, sigma = model.modelled(self.box.without_level(unit[levels == level]))
            if model.transform != self.transform:  # a level that stands alone has chosen its own
                mean, sigma = model.in_own_units(mean, sigma)
                sigma = sigma * self.transform.slope(mean)
                mean = self.transform.forward(mean)
            answers[:, levels == level] = mean, sigma
        return answers[0], answers[1]

    def at_designs(self) -> tuple[Array, Array]:
        return self.last.at_designs()

    def believing(self, x: Array) -> "ByLevel":
        levels = self.box.levels_of(x)
        last = self.last
        for level in np.unique(levels).tolist():
            own = self.box.without_level(x[levels == level])
            if level == self.box.last_level:
                last = last.believing(own)
            elif level in self.helping and isinstance(last, CoKriging):
                last = last.believing(own, self.helping.index(level))
        return self.of(self.box, last, self.helping, self.alone)

    @cached_property
    def noise(self) -> float:
        return self.last.noise

    def notes(self, name: str, shown: Shown = figure) -> list[str]:
        return self.last.notes(name, shown)

    def _levels_of(self, unit: Array) -> Indices:
        return self.box.levels_of(unit * self.box.last_level)

    @property
    def _co_kriging(self) -> CoKriging:
        assert isinstance(self.last, CoKriging)
        return self.last

    def __repr__(self) -> str:
        return f"<By level of fidelity: {self.last!r}>"


class _KrigingByLevel(ByLevel, HasCovariance, HasLeaveOneOut):
    @cached_property
    def mu(self) -> float:
        return self.last.able(HasCovariance).mu

    @cached_property
    def process_sigma(self) -> float:
        return self.last.able(HasCovariance).process_sigma

    def covariance(self, unit: Array, others: Array) -> Array:
        levels = self._levels_of(unit)
        their_levels = self._levels_of(others)
        joined = [*self.helping, self.box.last_level]
        total = np.zeros((len(unit), len(others)))  # a level that stands alone goes with no other
        for level in np.unique(levels).tolist():
            model = self.of_level(level)
            own = self.box.without_level(unit[levels == level])
            for theirs in np.unique(their_levels).tolist():
                block = np.ix_(levels == level, their_levels == theirs)
                points = self.box.without_level(others[their_levels == theirs])
                if theirs == level:
                    total[block] = model.able(HasCovariance).covariance(own, points)
                elif isinstance(model, CoKriging) and theirs in joined:
                    total[block] = model.covariance(own, points, joined.index(theirs))
        return total

    def leave_one_out(self) -> LeaveOneOut:
        return self.last.able(HasLeaveOneOut).leave_one_out()
