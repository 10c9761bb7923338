"""A run's evaluated rows as arrays: the view of its results that models are fitted to."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Array, Indices, Mask, frozen
from ..support.dominance import hypervolume, pareto_ranks, undominated
from ..support.lazy import cached_property
from ..support.wording import figure
from .outcomes import Band
from .problem import Problem
from .quantities import Quantities
from .results import Result

_LISTED = 20  # numbers in one sentence
_COLUMNS = ("numbers", "x", "values", "standard_errors", "failed", "outside", "aimed")  # with an entry for each row


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """Things by their numbers, such as "Row 3" or "Rows 3, 4, 9". A long list is cut short."""
    words = f"{noun}{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:_LISTED]))}"
    if len(numbers) > _LISTED:
        words += f" and {len(numbers) - _LISTED:,} more"
    return words


class Suspect(NamedTuple):
    """A result that the others make hard to believe: 379 was typed for 37.9, or 1e10 stands for a crash."""

    row: int  # its place in the run's `x`
    outcome: str
    value: float
    expected: float  # from the other results
    likely: float | None  # what may have been meant
    slip: str  # how that would have become `value`
    id: int  # of its row in the results
    crashed: tuple[int, ...] = ()  # if the value stands for a crash: the ids of all the rows that hold it

    def words(self, place: str = "", shown: Callable[[float, int], str] = figure) -> str:
        """The caution for the user. `shown` writes a number to so many digits.

        `place` names the row. All the rows that hold one crash's number share a caution, and `place` names them all.
        """
        if self.crashed:
            place = place or numbered("Design", [id + 1 for id in self.crashed])
            they = "they count" if len(self.crashed) > 1 else "it counts"
            return (
                f"{place}: {self.outcome} = {shown(self.value, 6)} is taken to stand for a crash, so {they} as "
                "failed. If it is a real result, confirm it in one row."
            )
        place = place or f"Design {self.id + 1}"
        meant = "" if self.likely is None else f" It may be {shown(self.likely, 6)} with {self.slip}."
        return (
            f"{place}: {self.outcome} = {shown(self.value, 6)} is suspect, as the other "
            f"results lead one to expect about {shown(self.expected, 2)}.{meant} "
            "It is not used until it is confirmed, corrected or repeated."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Evaluations:
    """The n done or failed rows of a `ResultsTable`, for a problem with d variables, k objectives and m constraints.

    Attributes
    ----------
    quantities : Quantities
        What the columns of `values` stand for.
    rows : tuple of Result
        The rows behind the arrays. `data[place]` is one of them, with its `index` filled in.
    numbers : (n,) array of int
        Each row's number, by which a message names it.
    x : (n, d) array
    values : (n, k + m) array
        Each objective as it is minimised, and then each g. NaN is a missing value.
    standard_errors : (n, k + m) array
        As they were stated; NaN where there is none.
    failed : (n,) array of bool
    outside : (n,) array of bool
        Beyond the bounds or against a rule. Such a design informs the models, but is not feasible.
    signs : tuple of float
        An objective times its sign is the user's own quantity.
    tolerance : float
        The largest g that counts as feasible.
    spent : int
        The number of evaluations, with those that were later left out.
    targets : tuple of float or None
        Each objective's target; empty if none is the distance from a target.
    aimed : (n, k) array or None
        For each objective that has a target, the outcome itself.
    bands : tuple of Band
        The pairs of columns of g that hold one quantity from both sides.
    suspects : tuple of Suspect
        Results whose values are withheld from these arrays. Those that stand for a crash are also `failed`.
    lenient : bool
        Whether a constraint that has no value counts as met.
    doubt : float
        By how many of its standard errors a result may miss a limit, and still count as meeting it.
    """

    quantities: Quantities
    rows: tuple[Result, ...]
    numbers: Indices
    x: Array
    values: Array
    standard_errors: Array
    failed: Mask
    outside: Mask
    signs: tuple[float, ...]
    tolerance: float
    spent: int
    targets: tuple[float | None, ...] = ()
    aimed: Array | None = None
    bands: tuple[Band, ...] = ()
    suspects: tuple[Suspect, ...] = ()
    lenient: bool = False
    doubt: float = 0.0

    @classmethod
    def of(cls, problem: Problem, results: Sequence[Result]) -> "Evaluations":
        """The arrays of rows that have results. Those that are left out only count as `spent`."""
        rows = tuple(row for row in results if not row.left_out)
        n = len(rows)
        k = len(problem.objectives)
        m = problem.n_constraints
        x = frozen(np.reshape([row.x for row in rows], (n, problem.d)))
        objectives = np.reshape([row.objectives for row in rows], (n, k))
        g = np.reshape([row.g for row in rows], (n, m))

        targets = problem.quantities.targets
        aimed = np.full((n, k), np.nan)
        for column, target in enumerate(targets):
            if target:
                aimed[:, column] = np.array([row.measured.get(target.outcome) for row in rows], float)

        return cls(
            quantities=problem.quantities,
            rows=rows,
            numbers=np.array([row.number for row in rows], np.intp),
            x=x,
            values=frozen(np.hstack([objectives, g])),
            standard_errors=frozen(np.reshape([row.standard_errors for row in rows], (n, k + m))),
            failed=np.array([row.failed for row in rows], bool),
            outside=problem.space.outside(x) & (not problem.about.lenient),
            signs=tuple(objective.sign for objective in problem.objectives),
            tolerance=problem.tolerance,
            spent=len(results),
            targets=tuple(target.value if target else None for target in targets),
            aimed=frozen(aimed) if targets else None,
            bands=problem.quantities.bands,
            lenient=problem.about.lenient,
            doubt=problem.about.doubt,
        )

    def followed_by(self, later: "Evaluations") -> "Evaluations":
        """These rows, and then the `later` ones."""
        joined: dict[str, Any] = {}
        for name in _COLUMNS:
            column = getattr(self, name)
            if column is not None:
                joined[name] = np.concatenate([column, getattr(later, name)])
                joined[name].setflags(write=False)
        return replace(self, rows=self.rows + later.rows, spent=self.spent + later.spent, **joined)

    def withholding(self, suspects: Sequence[Suspect], quantities: Quantities) -> "Evaluations":
        """These rows, without the values that follow from the suspect results."""
        if not suspects:
            return self
        values = np.array(self.values)
        failed = np.array(self.failed)
        for suspect in suspects:
            values[suspect.row, quantities.columns_of(suspect.outcome)] = np.nan
            failed[suspect.row] |= bool(suspect.crashed)
        aimed = self.aimed
        if aimed is not None:
            aimed = np.where(np.isnan(values[:, : aimed.shape[1]]), np.nan, aimed)
        every = sorted([*self.suspects, *suspects], key=lambda suspect: (suspect.row, suspect.outcome))
        return replace(self, values=frozen(values), failed=failed, aimed=aimed, suspects=tuple(every))

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, place: int) -> Result:
        # The values come from the arrays, as those of a suspect are withheld there.
        return self.rows[place].changed(index=int(place), objectives=self.objectives[place], g=self.g[place])

    def __repr__(self) -> str:
        return f"<Evaluations: {len(self)}, of which {self.feasible.sum()} feasible>"

    @cached_property
    def fingerprint(self) -> bytes:
        """A short digest that is equal for equal results, by which caches know them."""
        arrays = [self.x, self.values, self.standard_errors, self.failed, self.aimed, self.gradients]
        content = b"".join(array.tobytes() for array in arrays if array is not None)
        return hashlib.blake2b(content, digest_size=16).digest()

    @cached_property
    def gradients(self) -> Array | None:
        """The stated derivatives of `values`, shape (n, k + m, d), with NaN where one is missing. None if all are.

        For an objective with a target they are those of `aimed`.
        """
        if not any(row.gradients for row in self.rows):
            return None
        return frozen([self.quantities.gradients(row) for row in self.rows])

    @property
    def several(self) -> bool:
        """Whether there is more than one objective."""
        return len(self.signs) > 1

    @cached_property
    def objectives(self) -> Array:
        """Each objective as it is minimised, shape (n, k)."""
        return frozen(self.values[:, : len(self.signs)])

    @cached_property
    def f(self) -> Array:
        """The first objective, shape (n,)."""
        return frozen(self.objectives[:, 0])

    @cached_property
    def g(self) -> Array:
        """The constraints, shape (n, m)."""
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
    def levels(self) -> Indices:
        """The place of each row's level of fidelity; 0 if there are no levels."""
        return self.quantities.space.levels_of(self.x)

    @cached_property
    def cheap(self) -> Mask:
        """The rows of a level of fidelity below the last. They inform the models, but never count as feasible."""
        return self.levels < self.quantities.space.last_level

    @cached_property
    def cost_so_far(self) -> Array:
        """What the rows have cost up to each one, shape (n,). Without levels, that is their number."""
        return np.cumsum(self.quantities.space.level_costs[self.levels])

    def of_level(self, level: int) -> "Evaluations":
        """The rows of one level of fidelity, as if the problem had no other: their designs lack its column."""
        space = self.quantities.space
        kept = np.flatnonzero(self.levels == level)
        columns = {name: one[kept] for name, one in vars(self).items() if name in _COLUMNS and one is not None}
        columns["x"] = frozen(space.without_level(columns["x"]))
        own = replace(
            self,
            quantities=replace(self.quantities, space=space.of_last_level),
            rows=tuple(self.rows[place].changed(x=x) for place, x in zip(kept, columns["x"], strict=True)),
            spent=self.spent - len(self) + len(kept),
            suspects=(),
            **columns,
        )
        if self.gradients is not None:  # a formula's chain rule needs the whole design, so they are handed on
            vars(own)["gradients"] = frozen(space.without_level(self.gradients[kept]))
        return own

    @cached_property
    def violation(self) -> Array:
        """The largest constraint value of each design, or 0."""
        return self.g.max(axis=1, initial=0.0)

    @cached_property
    def feasible(self) -> Mask:
        """The rows of the last level that are inside the bounds, have every outcome and meet every constraint."""
        errors = np.nan_to_num(self.standard_errors[:, len(self.signs) :])
        violates = (self.g > self.tolerance + self.doubt * errors).any(axis=1)
        if self.lenient:
            has_objectives = ~np.isnan(self.objectives).any(axis=1)
            return ~self.failed & has_objectives & ~violates & ~self.cheap
        return self.complete & ~self.outside & ~self.cheap & ~violates

    @cached_property
    def ranking(self) -> Indices:
        """The places of the last level's rows that have values, from the best to the worst.

        First come the feasible rows by f (with several objectives, front by front), then the infeasible ones by their
        violation, then those that lack an outcome, and last those outside the bounds.
        """
        fronts = np.zeros(len(self), np.intp)
        if self.several:
            fronts[self.feasible] = pareto_ranks(self.objectives[self.feasible])
        violation = np.where(self.feasible | self.partial, 0.0, self.violation)
        undecided = self.partial & ~self.feasible
        order = np.lexsort((self.f, fronts, violation, undecided, self.outside))  # the last key counts most
        without_values = self.failed | self.cheap | np.isnan(self.values).all(axis=1)
        return order[~without_values[order]]

    @property
    def leader(self) -> Result | None:
        """The best feasible design, or else the one inside the bounds that is nearest to feasible."""
        if len(self.ranking) == 0 or self.outside[self.ranking[0]]:
            return None
        return self[self.ranking[0]]

    @property
    def best(self) -> Result | None:
        """The best feasible design, or None while there is none."""
        return self.leader if self.feasible.any() else None

    @property
    def best_so_far(self) -> Array:
        """The lowest feasible f after each evaluation; NaN until there is one."""
        return np.fmin.accumulate(np.where(self.feasible, self.f, np.nan))

    @cached_property
    def pareto(self) -> Indices:
        """The feasible rows that no other dominates, in order of f."""
        feasible = self.ranking[: self.feasible.sum()]
        if self.several:
            return feasible[undominated(self.objectives[feasible])]
        lowest = self.f[feasible[:1]]
        return feasible[self.f[feasible] == lowest]

    def fronts_so_far(self) -> Iterator[tuple[int, Array]]:
        """Each feasible row that improved on the ones before it, with the objectives of the front as it then was."""
        front = self.objectives[:0]
        for row in np.flatnonzero(self.feasible).tolist():
            new = self.objectives[row]
            is_dominated = (front <= new).all(axis=1).any()
            if not is_dominated:
                survives = (front < new).any(axis=1)
                front = np.vstack([front[survives], new])
                yield row, front

    def hypervolume_so_far(self, corner: Array) -> Array:
        """What the feasible results dominate up to `corner`, after each evaluation."""
        volumes = np.zeros(len(self))
        for row, front in self.fronts_so_far():
            volumes[row:] = hypervolume(front, corner)
        return volumes
