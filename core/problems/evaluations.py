"""The designs evaluated so far, and their results."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.checks import Array, Mask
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

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, index: int) -> Design:
        return Design(self.x[index], float(self.f[index]), self.g[index], int(index))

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
        """The rows that did not fail: the feasible ones by f, then the others by violation, then those outside."""
        order = np.lexsort((self.f, np.where(self.feasible, 0.0, self.violation), self.outside))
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
