"""The models of one step, and what they believe about a set of points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from .other_side import OtherSide
from .protocol import Surrogate
from .success import SuccessModel


@dataclass(frozen=True, eq=False)
class Models:
    """One model for each objective and each constraint. A constraint holds where its value is at most 0.

    Attributes
    ----------
    objectives, constraints : tuple of Surrogate
        A band is two constraints with one model: its lower side is an `OtherSide` of its upper one.
    success : SuccessModel or None
        Where evaluations succeed. There is none until an evaluation has failed.
    before : Models or None
        If these models pretend to know some results: the models of the real results alone.
    """

    objectives: tuple[Surrogate, ...]
    constraints: tuple[Surrogate, ...] = ()
    success: SuccessModel | None = None
    before: "Models | None" = None

    def __iter__(self) -> Iterator[Surrogate]:
        """The objectives' models, and then the constraints'."""
        return iter(self.objectives + self.constraints)

    @property
    def objective(self) -> Surrogate:
        """The model of the first objective."""
        return self.objectives[0]

    @cached_property
    def lower_sides(self) -> dict[int, OtherSide]:
        """The lower side of each band, by its place among the constraints."""
        return {j: model for j, model in enumerate(self.constraints) if isinstance(model, OtherSide)}

    def believing(self, x: Array) -> "Models":
        """The models after pretending that their means were observed at the (k, d) designs `x`."""
        changed = self.each(lambda model: model.believing(x))
        return Models(changed.objectives, changed.constraints, self.success, before=self.before or self)

    def each(self, change: Callable[[Surrogate], Surrogate]) -> "Models":
        """The objectives' and the constraints' models, each after a `change`. A band's two sides still share one."""
        objectives = tuple(map(change, self.objectives))
        own = {j: change(model) for j, model in enumerate(self.constraints) if j not in self.lower_sides}
        for j, side in self.lower_sides.items():
            own[j] = OtherSide.of(own[side.place], side.place, side.width)
        return Models(objectives, tuple(own[j] for j in sorted(own)))


class Belief:
    """The models' predictions at k points, which is all that a criterion gets to see.

    Each prediction is on the modelled scale, and is computed when first read.

    Parameters
    ----------
    unit : (k, d) array
        Points of the unit cube.
    models : Models or None
        None for a method without models, whose criterion reads only the points.
    """

    def __init__(self, unit: Array, models: Models | None) -> None:
        self.unit = unit
        self._models = models

    @property
    def models(self) -> Models:
        if self._models is None:
            raise ValueError("This step has no model with a σ.")
        return self._models

    @property
    def m(self) -> Array:
        """The first objective's mean: shape (k,)."""
        return self.objective[0]

    @property
    def s(self) -> Array:
        """The first objective's standard deviation: shape (k,)."""
        return self.objective[1]

    @cached_property
    def objective(self) -> tuple[Array, Array]:
        """`m` and `s` as a pair."""
        return self.models.objective.modelled(self.unit)

    @cached_property
    def objectives(self) -> tuple[Array, Array]:
        """The means and standard deviations of all objectives, each of shape (objectives, k)."""
        others = [model.modelled(self.unit) for model in self.models.objectives[1:]]
        pairs = np.array([self.objective, *others])
        return pairs[:, 0], pairs[:, 1]

    @property
    def objective_values(self) -> Array:
        """The objectives' means in their own units, which are medians under a transform: shape (k, objectives)."""
        pairs = zip(self.models.objectives, self.objectives[0], strict=True)
        return np.column_stack([model.transform.backward(mean) for model, mean in pairs])

    @cached_property
    def constraints(self) -> tuple[Array, Array]:
        """The means and standard deviations of all constraints, each of shape (constraints, k)."""
        means, sigmas = np.empty((2, len(self.models.constraints), len(self.unit)))
        for j, model in enumerate(self.models.constraints):
            if j not in self.models.lower_sides:
                means[j], sigmas[j] = model.modelled(self.unit)
        for j, side in self.models.lower_sides.items():
            means[j] = side.level - means[side.place]
            sigmas[j] = sigmas[side.place]
        return means, sigmas

    @cached_property
    def log_success(self) -> Array | None:
        """ln of the probability that an evaluation succeeds: shape (k,). None if no evaluation has failed."""
        if self._models is None or self._models.success is None:
            return None
        return self._models.success.log_probability(self.unit)

    @property
    def likely_to_fail(self) -> Mask:
        """Whether an evaluation is more likely to fail than to succeed: shape (k,)."""
        if self.log_success is None:
            return np.zeros(len(self.unit), bool)
        return self.log_success < np.log(0.5)
