"""What there is to beat with several objectives: a front, and the reference point up to which volume counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..criteria.hypervolume import Side, sides_of
from ..problems.evaluations import Evaluations
from ..support.checks import Array
from ..support.dominance import contributions, hypervolume, undominated
from ..support.lazy import cached_property
from ..surrogate import Surrogate

MARGIN = 0.5  # an inferred reference point lies so many widths of the front beyond its worst values
LEAST_WIDTH = 0.1  # of the spread of all results, so that a front of one point still has room to grow
MOST_POINTS = {3: 300, 4: 80}  # by the number of objectives; the boxes of a larger front cost too much


@dataclass(frozen=True, eq=False)
class TradeOff:
    """A Pareto front of k objectives, in their own units and each minimised.

    Attributes
    ----------
    front : (p, k) array
    corner : (k,) array
        The reference point. The hypervolume is what the front dominates, up to this corner.
    inferred : bool
        Whether the corner follows from the front, as the user stated none.
    """

    front: Array
    corner: Array
    inferred: bool

    @classmethod
    def of(cls, data: Evaluations, stated: Sequence[float] | None = None, values: Array | None = None) -> "TradeOff":
        """`stated` is a reference point in the user's signs. `values` take the place of the feasible results."""
        values = data.objectives[data.feasible] if values is None else values
        front = values[undominated(values)]
        results = data.objectives[data.complete]
        results = results if len(results) else values
        corner = _corner_beyond(front, results) if stated is None else np.multiply(stated, data.signs)
        return cls(front[np.argsort(front[:, 0], kind="stable")], corner, stated is None)

    @cached_property
    def hypervolume(self) -> float:
        return hypervolume(self.front, self.corner)

    def gain(self, point: Array) -> float:
        """The volume that this result would add."""
        if (self.front <= point).all(axis=1).any():
            return 0.0
        return max(hypervolume(np.vstack([self.front, point]), self.corner) - self.hypervolume, 0.0)

    def adding(self, point: Array) -> "TradeOff":
        """With one more (k,) result, and without those that it dominates."""
        front = np.vstack([self.front, point])
        return replace(self, front=front[undominated(front)])

    def reaching(self, ends: Array) -> "TradeOff":
        """With a reference point beyond these results too."""
        both = np.vstack([self.front, ends])
        return replace(self, corner=np.maximum(self.corner, _corner_beyond(both, both)))

    def sides(self, models: Sequence[Surrogate]) -> list[Side]:
        """The boxes that the front leaves open, on the models' scales."""
        front = np.unique(self.front, axis=0)
        most = MOST_POINTS.get(len(self.corner), len(front))
        while len(front) > most:  # drop the tenth that adds least, as each loss changes what its neighbours add
            kept = max(most, len(front) * 9 // 10)
            front = front[np.argsort(-contributions(front, self.corner), kind="stable")[:kept]]
        columns = np.vstack([front, self.corner]).T
        points = np.column_stack([model.transform.forward(one) for model, one in zip(models, columns, strict=True)])
        return sides_of(points[:-1], points[-1])


def _corner_beyond(front: Array, results: Array) -> Array:
    """A reference point a little worse than the front's worst value in each objective."""
    if not len(results):
        return np.ones(results.shape[1])
    front = front if len(front) else results
    worst = front.max(axis=0)
    width = np.maximum(np.ptp(front, axis=0), LEAST_WIDTH * np.ptp(results, axis=0))
    size = np.where(worst == 0, 1.0, np.abs(worst))  # stands in for the width of an objective that never varied
    return worst + MARGIN * np.where(width > 1e-12 * np.abs(worst), width, size)
