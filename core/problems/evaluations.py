"""The designs evaluated so far, and their results."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.checks import Array, Indices, Mask, frozen
from ..support.dominance import hypervolume, pareto_ranks, undominated
from ..support.lazy import cached_property


@dataclass(frozen=True, eq=False)
class Design:
    """One evaluated design. `index` is its row in the run's `x`."""

    x: Array
    f: float
    g: Array
    index: int

    @property
    def violation(self) -> float:
        return float(self.g.max(initial=0.0))


@dataclass(frozen=True, eq=False)
class Evaluations:
    x: Array
    f: Array
    g: Array
    tolerance: float
    spent: int  # also counts evaluations that were later set aside
    outside: Mask  # beyond the bounds or against a rule: such a design informs the models, but is not feasible
    more: Array  # the objectives after the first, shape (n, objectives - 1)
    sem: Array  # stated standard errors of f, each g and each of `more`; NaN where there is none
    signs: tuple[float, ...] = (1.0,)  # each objective times its sign is the user's own quantity

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, index: int) -> Design:
        return Design(self.x[index], float(self.f[index]), self.g[index], int(index))

    @property
    def several(self) -> bool:
        """Whether there is more than one objective."""
        return self.more.shape[1] > 0

    @cached_property
    def objectives(self) -> Array:
        """f and `more`, shape (n, objectives)."""
        return frozen(np.column_stack([self.f, self.more]))

    @property
    def objective_errors(self) -> Array:
        """The columns of `sem` that belong to `objectives`."""
        return np.delete(self.sem, np.s_[1 : 1 + self.g.shape[1]], axis=1)

    @cached_property
    def failed(self) -> Mask:
        return np.isnan(self.f) | np.isnan(self.g).any(axis=1) | np.isnan(self.more).any(axis=1)

    @cached_property
    def violation(self) -> Array:
        """The largest constraint value of each design, or 0."""
        return self.g.max(axis=1, initial=0.0)

    @cached_property
    def feasible(self) -> Mask:
        return ~self.failed & ~self.outside & (self.violation <= self.tolerance)

    @cached_property
    def ranking(self) -> NDArray[np.intp]:
        """The rows that did not fail: the feasible ones by f, then the others by violation, then those outside.

        With several objectives, the feasible ones go front by front.
        """
        fronts = np.zeros(len(self), np.intp)
        if self.several:
            fronts[self.feasible] = pareto_ranks(self.objectives[self.feasible])
        order = np.lexsort((self.f, fronts, np.where(self.feasible, 0.0, self.violation), self.outside))
        return order[~self.failed[order]]

    @property
    def leader(self) -> Design | None:
        """The best feasible design, or else the one inside the bounds that is nearest to feasible."""
        return self[self.ranking[0]] if len(self.ranking) and not self.outside[self.ranking[0]] else None

    @property
    def best(self) -> Design | None:
        return self.leader if self.feasible.any() else None

    @property
    def best_so_far(self) -> Array:
        """The lowest feasible f after each evaluation; NaN until there is one."""
        return np.fmin.accumulate(np.where(self.feasible, self.f, np.nan))

    @cached_property
    def pareto(self) -> Indices:
        """The feasible rows that no other dominates, in order of f."""
        rows = self.ranking[: self.feasible.sum()]
        return rows[undominated(self.objectives[rows]) if self.several else self.f[rows] == self.f[rows[:1]]]

    def fronts_so_far(self) -> Iterator[tuple[int, Array]]:
        """Each feasible row that improved on the ones before it, with the objectives of the front as it then was."""
        front = self.objectives[:0]
        for row in np.flatnonzero(self.feasible).tolist():
            if not (front <= self.objectives[row]).all(axis=1).any():
                front = np.vstack([front[(front < self.objectives[row]).any(axis=1)], self.objectives[row]])
                yield row, front

    def hypervolume_so_far(self, corner: Array) -> Array:
        """What the feasible results dominate up to `corner`, after each evaluation."""
        volumes = np.zeros(len(self))
        for row, front in self.fronts_so_far():
            volumes[row:] = hypervolume(front, corner)
        return volumes
