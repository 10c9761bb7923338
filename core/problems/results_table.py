"""The one table of a run's results."""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, brief, frozen
from ..support.lazy import cached_property
from .crashes import with_crashes_failed
from .evaluations import Evaluations
from .problem import Problem
from .results import Result, State


@dataclass(frozen=True, eq=False, repr=False)
class ResultsTable:
    """Every row of a run, whatever its state. `table[id]` is one `Result`, and a loop gets all in the order of ids.

    A table never changes: `with_rows` gives a new one.

    Attributes
    ----------
    problem : Problem
    by_id : mapping of id to Result
    arrivals : tuple of int
        The ids of all rows that have a result, in the order in which the results came in. A row keeps its place here
        when it is corrected or left out.
    reported : Evaluations
        The done and the failed rows as arrays, in that order, with every number as it was reported.
    """

    problem: Problem
    by_id: Mapping[int, Result]
    arrivals: tuple[int, ...]
    reported: Evaluations

    @classmethod
    def empty(cls, problem: Problem) -> "ResultsTable":
        """The table of a run that has not begun."""
        return cls(problem, {}, (), Evaluations.of(problem, []))

    def with_rows(self, rows: Iterable[Result]) -> "ResultsTable":
        """The table with these rows written into it, in turn. Each replaces the row that has its id, if any."""
        by_id = dict(self.by_id)
        arrived: list[int] = []
        only_new_results = True
        space = self.problem.space
        for row in rows:
            if space.fidelity and row.has_result:
                row = row.changed(cost=float(space.cost_of(row.x[None])[0]))
            earlier = by_id.get(row.id)
            if earlier is not None and earlier.has_result:
                only_new_results = False
            elif row.has_result:
                arrived.append(row.id)
            by_id[row.id] = row

        arrivals = self.arrivals + tuple(arrived)
        if not only_new_results:  # a failed row that is run again has no place, and then that of its new result
            latest_first = dict.fromkeys(reversed(arrivals))
            arrivals = tuple(id for id in reversed(latest_first) if by_id[id].has_result)
        if only_new_results:  # the usual case, in which the arrays only grow
            data = self.reported.followed_by(Evaluations.of(self.problem, [by_id[id] for id in arrived]))
        else:
            data = Evaluations.of(self.problem, [by_id[id] for id in arrivals])
        return ResultsTable(self.problem, by_id, arrivals, data)

    def __len__(self) -> int:
        return len(self.by_id)

    def __iter__(self) -> Iterator[Result]:
        return (self.by_id[id] for id in sorted(self.by_id))

    def __getitem__(self, id: int) -> Result:
        is_whole = isinstance(id, numbers.Integral) and not isinstance(id, bool)
        if not is_whole or id not in self.by_id:
            raise ValueError(f"No row of the results has the id {brief(id)}.")
        return self.by_id[id]

    def __repr__(self) -> str:
        return f"<Results: {len(self.evaluated)} evaluated, {len(self.pending)} pending, {len(self.left_out)} left out>"

    @cached_property
    def data(self) -> Evaluations:
        """As `reported`, but a row has failed if a number in it stands for a crash. Models are fitted to these."""
        return with_crashes_failed(self.problem, self.reported)

    @cached_property
    def cost(self) -> float:
        """What all results have cost, also those that failed or are left out. Without levels, each costs 1."""
        if self.problem.space.fidelity is None:
            return float(len(self.arrivals))
        return math.fsum(self.by_id[id].cost or 0.0 for id in self.arrivals)

    @cached_property
    def next_id(self) -> int:
        """The id that a new row gets."""
        return max(self.by_id, default=-1) + 1

    @property
    def evaluated(self) -> tuple[Result, ...]:
        """The done and the failed rows, in the order of `data`."""
        return self.reported.rows

    @cached_property
    def pending(self) -> tuple[Result, ...]:
        """The rows whose results are awaited, oldest first."""
        without_result = sorted(self.by_id.keys() - set(self.arrivals))
        return tuple(self.by_id[id] for id in without_result if self.by_id[id].state is State.PENDING)

    @cached_property
    def left_out(self) -> tuple[Result, ...]:
        """The rows that were set aside or withdrawn."""
        return tuple(row for row in self if row.left_out)

    @cached_property
    def awaited(self) -> Array:
        """The designs of the pending rows, shape (p, d)."""
        return frozen(np.reshape([row.x for row in self.pending], (-1, self.problem.d)))

    @cached_property
    def confirmed(self) -> tuple[int, ...]:
        """The ids of the results that the user stands by."""
        return tuple(row.id for row in self.evaluated if row.confirmed)
