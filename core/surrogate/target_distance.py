"""The distance of an outcome from a target, by a model of the outcome itself, which has no crease at the target."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import erf

from ..space.box import Box
from ..support.checks import Array, designs
from ..support.lazy import cached_property
from ..support.wording import figure
from .protocol import HasLeaveOneOut, LeaveOneOut, Shown, Surrogate


@dataclass(frozen=True, eq=False)
class TargetDistance(Surrogate):
    """Its mean and σ are those of |Y - target|, where Y is as the model `outcome` believes."""

    outcome: Surrogate
    target: float
    x: Array
    y: Array
    box: Box
    title: str = field()  # field() sets aside the default that Surrogate gives
    library: str = field()
    noise_found: bool = field()

    @staticmethod
    def of(outcome: Surrogate, target: float) -> "TargetDistance":
        """The model of the distance from `target`. It can be cross-validated if `outcome` can."""
        kind = _CrossValidatedDistance if isinstance(outcome, HasLeaveOneOut) else TargetDistance
        distances = np.abs(outcome.y - target)
        return kind(
            outcome, target, outcome.x, distances, outcome.box, outcome.title, outcome.library, outcome.noise_found
        )

    @property
    def of_outcome(self) -> Surrogate:
        return self.outcome

    def predict(self, x: Any) -> tuple[Array, Array]:
        return self.modelled(self.box.to_unit(designs(x, self.box.d)))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        return self._folded(*self.outcome.modelled(unit))

    def at_designs(self) -> tuple[Array, Array]:
        return self._folded(*self.outcome.at_designs())

    def believing(self, x: Array) -> "TargetDistance":
        return self.of(self.outcome.believing(x), self.target)

    @cached_property
    def noise(self) -> float:
        return self.outcome.noise_sigma**2

    def notes(self, name: str, shown: Shown = figure) -> list[str]:
        return self.outcome.notes(name, shown)

    def _folded(self, mean: Array, sigma: Array) -> tuple[Array, Array]:
        """The moments of a folded normal distribution. Far from the target, they are the plain distance and σ."""
        mean, sigma = self.outcome.in_own_units(mean, sigma)
        z = np.minimum(np.abs(mean - self.target) / np.maximum(sigma, 1e-300), 40)
        gain = np.sqrt(2 / np.pi) * np.exp(-0.5 * z**2) - z * (1 - erf(z / np.sqrt(2)))  # over the distance, in σ
        return np.abs(mean - self.target) + sigma * gain, sigma * np.sqrt(1 - gain * (2 * z + gain))


class _CrossValidatedDistance(TargetDistance, HasLeaveOneOut):
    def leave_one_out(self) -> LeaveOneOut:
        _, mean, sigma = self.outcome.able(HasLeaveOneOut).leave_one_out()
        return LeaveOneOut(self.y, *self._folded(mean, sigma))
