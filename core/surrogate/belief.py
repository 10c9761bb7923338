"""The models of one step, and what they say about a set of points."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from .protocol import Surrogate
from .success import SuccessModel


@dataclass(frozen=True, eq=False)
class Models:
    objectives: tuple[Surrogate, ...]
    constraints: tuple[Surrogate, ...] = ()
    success: SuccessModel | None = None  # only once an evaluation has failed
    before: "Models | None" = None  # if these pretend to know results: the models of the real ones alone

    def __post_init__(self) -> None:
        if isinstance(self.objectives, Surrogate):
            object.__setattr__(self, "objectives", (self.objectives,))

    def __iter__(self) -> Iterator[Surrogate]:
        """In the order of the results' columns."""
        return iter(self.objectives + self.constraints)

    @property
    def objective(self) -> Surrogate:
        """That of the first objective."""
        return self.objectives[0]

    @property
    def more(self) -> tuple[Surrogate, ...]:
        """As release 0.2.0 called the others."""
        return self.objectives[1:]

    def believing(self, x: Array) -> "Models":
        """The models after pretending that their means were observed at `x`."""
        objectives = tuple(model.believing(x) for model in self.objectives)
        constraints = tuple(model.believing(x) for model in self.constraints)
        return Models(objectives, constraints, self.success, self.before or self)


class Belief:
    """Predictions at points of the unit cube, on the modelled scale. Each is computed when first read."""

    def __init__(self, unit: Array, models: Models | None) -> None:
        self.unit, self._models = unit, models

    @property
    def models(self) -> Models:
        if self._models is None:
            raise ValueError("This step has no model with a σ.")
        return self._models

    @cached_property
    def objective(self) -> tuple[Array, Array]:
        return self.models.objective.modelled(self.unit)

    @cached_property
    def objectives(self) -> tuple[Array, Array]:
        """Means and standard deviations, each of shape (objectives, points)."""
        both = np.array([self.objective, *(model.modelled(self.unit) for model in self.models.objectives[1:])])
        return both[:, 0], both[:, 1]

    @cached_property
    def constraints(self) -> tuple[Array, Array]:
        """Means and standard deviations, each of shape (constraints, points)."""
        both = np.empty((2, len(self.models.constraints), len(self.unit)))
        for j, model in enumerate(self.models.constraints):
            both[0, j], both[1, j] = model.modelled(self.unit)
        return both[0], both[1]

    @cached_property
    def log_success(self) -> Array | None:
        success = self._models and self._models.success
        return success.log_probability(self.unit) if success else None

    @property
    def m(self) -> Array:
        return self.objective[0]

    @property
    def s(self) -> Array:
        return self.objective[1]

    @property
    def likely_to_fail(self) -> Mask:
        return np.zeros(len(self.unit), bool) if self.log_success is None else self.log_success < np.log(0.5)
