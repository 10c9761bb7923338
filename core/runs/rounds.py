"""What happened in a run: rounds of evaluations and edits, in lines that can branch."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.results import Result, State
from ..problems.results_table import ResultsTable
from ..space import Space
from ..storage.rows import StoredRound, read_rows, write_row
from ..support import limits
from ..support.checks import Array, frozen, integer
from ..support.lazy import cached_property
from .conditions import Conditions
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Round:
    """One step as it was carried out: what it wrote into the table of results. It names earlier rows by their ids.

    Attributes
    ----------
    settings : Settings
    rows : tuple of Result
        The step's designs, with the results that have come in.
    asked : int
        The number of designs that `suggest` was asked for. Then the rows without a result are pending. Otherwise such
        rows mean that the step was interrupted, and they are not in the table.
    settled : tuple of int
        Pending rows that end here: with a result among `rows`, or else withdrawn.
    dropped, brought_back, confirmed : tuple of int
        Rows that the user left out, took in again, or stood by though they were suspect.
    corrected : tuple of Result
        Earlier rows as the user corrected them. A failed one that is to be run again has lost its result here.
    arrived : tuple of Result
        Pending rows whose results came in after this step was decided, and before the next was.
    inherited : bool
        Whether a replay would choose other designs, as when an earlier form of the method chose these.
    conditions : Conditions
        What the suggestion had to respect.
    """

    settings: Settings
    rows: tuple[Result, ...] = ()
    asked: int = 0
    settled: tuple[int, ...] = ()
    dropped: tuple[int, ...] = ()
    brought_back: tuple[int, ...] = ()
    confirmed: tuple[int, ...] = ()
    corrected: tuple[Result, ...] = ()
    arrived: tuple[Result, ...] = ()
    inherited: bool = False
    conditions: Conditions = Conditions()  # noqa: RUF009  (it is immutable)

    @cached_property
    def x(self) -> Array:
        """The designs of `rows`, shape (q, d); (0, 0) if there are none."""
        return frozen([row.x for row in self.rows] or np.empty((0, 0)))

    @cached_property
    def roles(self) -> tuple[str, ...]:
        return tuple(row.role for row in self.rows)

    @cached_property
    def outcomes(self) -> tuple[Result, ...]:
        """The rows that have their results."""
        return tuple(row for row in self.rows if row.has_result)

    @property
    def finished(self) -> bool:
        """False if it was interrupted."""
        return bool(self.asked) or all(row.has_result for row in reversed(self.rows))

    @property
    def edits_earlier_rows(self) -> bool:
        return bool(self.settled or self.dropped or self.brought_back or self.confirmed or self.corrected)

    @property
    def manual(self) -> bool:
        """Whether it is the user's doing, and not the method's."""
        return self.edits_earlier_rows or Role.YOURS in self.roles

    @property
    def spelt_out(self) -> bool:
        """Whether a link or a script must hold its designs, as a replay would not give them."""
        return self.manual or self.inherited or bool(self.conditions)

    @property
    def size(self) -> int:
        """The number of designs in a whole step with these settings."""
        return int(self.settings.options.get("batch", self.settings.algorithm.designs))

    def short(self, initial: int) -> bool:
        """Whether it has fewer designs than a whole step, or than a whole initial design of this size."""
        return len(self.rows) < (initial if Role.INITIAL in self.roles else self.size)

    def closed(self) -> "Round":
        """If it was interrupted, the round without the designs that were never evaluated."""
        if self.finished:
            return self
        has_gaps = self.outcomes != self.rows[: len(self.outcomes)]  # results of a batch arrive in any order
        return replace(self, rows=self.outcomes, inherited=self.inherited or has_gaps)


class Timing(NamedTuple):
    """When a row's evaluation began and ended, in seconds since 1970; None where it has not yet."""

    started: float | None = None
    ended: float | None = None


@dataclass(frozen=True, eq=False)
class Line:
    """One course of a run. It shares its first `fork` rounds with the line `parent`."""

    settings: Settings  # for the steps to come
    rounds: tuple[Round, ...] = field(default=(), repr=False)
    parent: int | None = None
    fork: int = 0
    timings: Mapping[int, Timing] = field(default_factory=dict, repr=False)  # by id; see `RunView.timings`


def numbered(rows: Iterable[Result], first_id: int, role: str) -> tuple[Result, ...]:
    """The rows with this role, and with ids that count up from `first_id`."""
    return tuple(row.changed(id=id, role=role) for id, row in enumerate(rows, start=first_id))


def step_starts(rounds: Sequence[Round], space: Space) -> list[int]:
    """The round at which each whole step begins, latest first. A batch told in pieces is one step, an edit none.

    Only results of the last level of fidelity count.
    """
    starts = []
    evaluated = 0
    for index in reversed(range(len(rounds))):
        rows = rounds[index].outcomes + rounds[index].arrived
        evaluated += len(rows)
        if space.fidelity and rows:
            evaluated -= int(np.sum(space.levels_of(np.array([row.x for row in rows])) < space.last_level))
        if evaluated >= rounds[index].size:
            starts.append(index)
            evaluated = 0
    return starts


def results_after(table: ResultsTable, rounds: Iterable[Round], first_step: int = 0) -> ResultsTable:
    """The table once these rounds are written into it. The first of them is the run's step `first_step`."""
    by_id = dict(table.by_id)
    written = []
    for step, one in enumerate(rounds, start=first_step):
        for row in _rows_written(one, step, by_id):
            by_id[row.id] = row
            written.append(row)
    table = table.with_rows(written)
    integer(len(table.pending), "The number of pending designs", 0, limits.PENDING)
    return table


def _rows_written(one: Round, step: int, by_id: Mapping[int, Result]) -> Iterator[Result]:
    """Each row that a round adds or changes. It raises if the round does not fit the rows so far."""

    def earlier(id: int, *states: State) -> Result:
        if id not in by_id or by_id[id].state not in states:
            raise ValueError(f"Step {step} changes design {id + 1}, which does not exist or cannot be changed so.")
        return by_id[id]

    for id in one.brought_back:
        yield earlier(id, State.LEFT_OUT).changed(left_out=False)
    for id in one.confirmed:
        yield earlier(id, State.DONE, State.FAILED).changed(confirmed=True)
    for row in one.corrected:
        states = [State.DONE, State.FAILED] if row.has_result else [State.PENDING, State.FAILED]
        yield row.changed(step=earlier(row.id, *states).step)
    for id in one.dropped:
        yield earlier(id, State.DONE, State.FAILED).changed(left_out=True)

    withdrawn = {id: earlier(id, State.PENDING) for id in one.settled}
    for row in one.rows if one.asked else one.outcomes:
        was_pending = withdrawn.pop(row.id, None) is not None
        if row.id in by_id and not was_pending:
            raise ValueError(f"Step {step} adds design {row.number}, which exists already.")
        yield row.changed(step=step)
    for row in withdrawn.values():
        yield row.changed(left_out=True)
    for row in one.arrived:
        earlier(row.id, State.PENDING)
        yield row.changed(step=step)


def write_round(problem: Problem, one: Round) -> StoredRound:
    """The stored form of a round, without its settings."""
    return StoredRound(
        rows=[write_row(problem, row) for row in one.rows],
        asked=one.asked,
        settled=list(one.settled),
        dropped=list(one.dropped),
        confirmed=list(one.confirmed),
        corrected=[write_row(problem, row) for row in one.corrected],
        brought_back=list(one.brought_back),
        arrived=[write_row(problem, row) for row in one.arrived],
        inherited=one.inherited,
        given=dict(one.conditions.given),
        same=list(one.conditions.same),
    )


def read_round(problem: Problem, settings: Settings, stored: StoredRound) -> Round:
    """The round that was stored, as taken with these settings."""
    return Round(
        settings,
        rows=read_rows(problem, stored.rows),
        asked=integer(stored.asked, "The number of suggested designs", 0, limits.EVALUATIONS),
        settled=tuple(stored.settled),
        dropped=tuple(stored.dropped),
        brought_back=tuple(stored.brought_back),
        confirmed=tuple(stored.confirmed),
        corrected=read_rows(problem, stored.corrected) if stored.corrected else (),
        arrived=read_rows(problem, stored.arrived) if stored.arrived else (),
        inherited=stored.inherited,
        conditions=Conditions.of(problem.space, stored.given, stored.same),
    )
