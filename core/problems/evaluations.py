"""The designs evaluated so far, and their results."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.checks import Array, Indices, Mask, frozen
from ..support.dominance import hypervolume, pareto_ranks, undominated
from ..support.lazy import cached_property
from ..support.wording import figure
from .outcomes import constraints_second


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


class State(StrEnum):
    PENDING = "pending"
    DONE = "done"
    FAILED = "failed"
    LEFT_OUT = "left out"


class Suspect(NamedTuple):
    """A result that the others make hard to believe. `row` is its place in the run's `x`."""

    row: int
    outcome: str
    value: float
    expected: float  # by a model of the other results
    likely: float | None  # what may have been meant
    slip: str

    def words(self, place: str = "", shown: Callable[[float, int], str] = figure) -> str:
        meant = "" if self.likely is None else f" It may be {shown(self.likely, 6)} with {self.slip}."
        return (
            f"{place or f'Design {self.row + 1}'}: {self.outcome} = {shown(self.value, 6)} is suspect, as the other "
            f"results lead one to expect about {shown(self.expected, 2)}.{meant} "
            "It is not used until it is confirmed, corrected or repeated."
        )


@dataclass(frozen=True, eq=False)
class Evaluations:
    """Rows of a run's results as arrays. The columns are the problem's objectives, and then its constraints."""

    x: Array
    values: Array  # each as it is minimised, or kept at most `tolerance`
    standard_errors: Array  # as they were stated; NaN where there is none
    failed: Mask
    outside: Mask  # beyond the bounds or against a rule: such a design informs the models, but is not feasible
    signs: tuple[float, ...]  # each objective times its sign is the user's own quantity
    tolerance: float
    spent: int  # also counts evaluations that were later left out
    targets: tuple[float | None, ...] = ()  # of each objective, if any is the distance from a target
    aimed: Array | None = None  # then, for each such objective, the outcome itself
    suspects: tuple[Suspect, ...] = ()  # whose values are withheld here
    lenient: bool = False  # whether a constraint that has no value counts as met

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, index: int) -> Design:
        return Design(self.x[index], float(self.f[index]), self.g[index], int(index))

    def followed_by(self, later: "Evaluations") -> "Evaluations":
        joined = {
            name: np.concatenate([column, getattr(later, name)])
            for name in (one.name for one in fields(self))
            if isinstance(column := getattr(self, name), np.ndarray)
        }
        for column in joined.values():
            column.setflags(write=False)
        return replace(self, spent=self.spent + later.spent, **joined)  # type: ignore[arg-type]

    @cached_property
    def fingerprint(self) -> bytes:
        """Equal for equal results."""
        arrays = self.x, self.values, self.standard_errors, self.failed, self.aimed
        content = b"".join(array.tobytes() for array in arrays if array is not None)
        return hashlib.blake2b(content, digest_size=16).digest()

    @property
    def several(self) -> bool:
        """Whether there is more than one objective."""
        return len(self.signs) > 1

    @cached_property
    def objectives(self) -> Array:
        return frozen(self.values[:, : len(self.signs)])

    @cached_property
    def f(self) -> Array:
        """The first objective."""
        return frozen(self.objectives[:, 0])

    @cached_property
    def g(self) -> Array:
        return frozen(self.values[:, len(self.signs) :])

    @cached_property
    def complete(self) -> Mask:
        """The rows that have every outcome."""
        return np.asarray(~np.isnan(self.values).any(axis=1))

    @cached_property
    def partial(self) -> Mask:
        """The rows that lack an outcome, though they did not fail."""
        return ~self.complete & ~self.failed

    @cached_property
    def violation(self) -> Array:
        """The largest constraint value of each design, or 0."""
        return self.g.max(axis=1, initial=0.0)

    @cached_property
    def feasible(self) -> Mask:
        if self.lenient:
            return ~self.failed & ~np.isnan(self.objectives).any(axis=1) & ~(self.g > self.tolerance).any(axis=1)
        return self.complete & ~self.outside & (self.violation <= self.tolerance)

    @cached_property
    def ranking(self) -> NDArray[np.intp]:
        """The rows with results: the feasible ones by f, the others by violation, the partial ones, those outside.

        With several objectives, the feasible ones go front by front.
        """
        fronts = np.zeros(len(self), np.intp)
        if self.several:
            fronts[self.feasible] = pareto_ranks(self.objectives[self.feasible])
        violation = np.where(self.feasible | self.partial, 0.0, self.violation)
        order = np.lexsort((self.f, fronts, violation, self.partial & ~self.feasible, self.outside))
        return order[~(self.failed | np.isnan(self.values).all(axis=1))[order]]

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

    # The rest is how release 0.2.0 spoke of the columns.

    @property
    def more(self) -> Array:
        return self.objectives[:, 1:]

    @property
    def sem(self) -> Array:
        return constraints_second(self.standard_errors, len(self.signs))

    @property
    def objective_errors(self) -> Array:
        return self.standard_errors[:, : len(self.signs)]
