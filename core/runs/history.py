"""All that a run has done, as one value that never changes. Each change gives a new history.

A *round* is one step as it was carried out, with its designs and results. If its designs were `asked` for, then those
without a result are pending. A *line* is a series of rounds, and a run has one for each branch.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.results import Result
from ..problems.results_table import ResultsTable
from ..problems.rule_functions import missing_rules
from ..support import limits
from ..support.checks import Array
from .arguments import check_count
from .conditions import Conditions
from .matching import pending_rows_at
from .replay import Replay
from .rounds import Line, Round, Timing
from .settings import Settings
from .step import Step


class NothingLeft(ValueError):
    """Every design that is allowed has been evaluated or is pending."""


@dataclass(frozen=True, eq=False)
class History:
    """The lines of a run, of which `line` is the current one.

    `Run` is the interface for users. egoscope's pages and bridges change a run by giving it another history, so that a
    change is made whole or not at all. `replay` holds the problem, seed and initial design, and works out steps.
    """

    replay: Replay
    lines: tuple[Line, ...]
    line: int = 0

    @property
    def problem(self) -> Problem:
        return self.replay.problem

    @property
    def settings(self) -> Settings:
        """Those of the steps to come."""
        return self.lines[self.line].settings

    @property
    def rounds(self) -> tuple[Round, ...]:
        return self.lines[self.line].rounds

    @property
    def results(self) -> ResultsTable:
        return self.replay.results(self.rounds)

    @property
    def timings(self) -> Mapping[int, Timing]:
        return self.lines[self.line].timings

    def results_after(self, rounds: tuple[Round, ...]) -> ResultsTable:
        """The table at another point of the run, or on another line."""
        return self.replay.results(rounds)

    @property
    def interrupted(self) -> bool:
        """Whether the last step has designs that were never evaluated."""
        return bool(self.rounds) and not self.rounds[-1].finished

    def with_lines(self, lines: Iterable[Line], line: int = 0) -> "History":
        return History(self.replay, tuple(lines), line)

    def with_current_line(self, **changes: Any) -> "History":
        """The history in which the current line has other `settings` or `rounds`."""
        lines = list(self.lines)
        lines[self.line] = replace(lines[self.line], **changes)
        return self.with_lines(lines, self.line)

    def sharing(self, common: Callable[[Replay], Replay]) -> "History":
        """`common` gets this run's cache of steps, and returns that of an equal problem, seed and initial design."""
        return replace(self, replay=common(self.replay))

    def with_round(self, new: Round) -> "History":
        """The history with one more step. An interrupted step before it is given up."""
        history = self.with_current_line(rounds=(*self.closed_rounds, new))
        data = history.results.data  # building the table checks that the round fits
        if len(data) > limits.EVALUATIONS:
            check_count(data.x)
        return history

    def with_edit(self, **edits: Any) -> "History":
        """The history with a step that changes earlier rows. The keywords are fields of `Round`."""
        return self.with_round(Round(self.settings, **edits))

    def with_last_round(self, changed: Round) -> "History":
        return self.with_current_line(rounds=(*self.rounds[:-1], changed))

    def rows_for(self, step: Step, most: int) -> tuple[Result, ...]:
        """New rows, without results, for at most so many of a step's designs."""
        lacking = missing_rules(self.problem.space)
        if lacking:
            raise ValueError(lacking)
        if len(step.designs) == 0:
            raise NothingLeft(step.decision.picks[-1].note)
        first_id = self.results.next_id
        chosen = zip(step.designs[:most], step.roles[:most], strict=True)
        return tuple(Result(x, id=first_id + i, role=role) for i, (x, role) in enumerate(chosen))

    def with_suggestions(self, count: int, conditions: Conditions) -> "History":
        """The history in which the next `count` designs are pending; for 0, those of a whole step."""
        room = limits.PENDING - len(self.results.pending)
        self.settings.require_functions()
        step = self.replay.decided(self.closed_rounds, self.settings, count, conditions)
        rows = self.rows_for(step, room)
        return self.with_round(Round(self.settings, rows, asked=count or len(step.designs), conditions=conditions))

    def with_results(self, results: Sequence[Result]) -> "History":
        """Record results that have no ids yet. One at a pending design becomes that row, and any other a new row."""
        if not results:
            return self
        proposed = self.replay.known(self.rounds, self.settings)
        roles = dict(zip(map(tuple, proposed.designs), proposed.roles, strict=True)) if proposed else {}
        next_id = self.results.next_id
        rows = []
        for result, pending in zip(results, pending_rows_at(self.results, [one.x for one in results]), strict=True):
            if pending is not None:
                rows.append(result.changed(id=pending.id, role=pending.role))
            else:
                role = roles.get(tuple(result.x), Role.YOURS)
                rows.append(result.changed(id=next_id, role=role, left_out=False, confirmed=False))
                next_id += 1
        return self.with_rows(rows)

    def with_rows(self, rows: Sequence[Result]) -> "History":
        """Record results that have their ids: those of pending rows, or new ones.

        The latest suggestions, if they come back in their order, fill their own step. Others are a step of their own.
        """
        pending = {row.id for row in self.results.pending}
        if self.rounds and self.rounds[-1].asked:
            last = self.rounds[-1]
            start = len(last.outcomes)
            end = start + len(rows)
            has_same_ids = [row.id for row in last.rows[start:end]] == [row.id for row in rows]
            if has_same_ids and not last.arrived and np.array_equal(last.x[start:end], [row.x for row in rows]):
                return self.with_last_round(replace(last, rows=(*last.rows[:start], *rows, *last.rows[end:])))
        settled = tuple(row.id for row in rows if row.id in pending)
        return self.with_round(Round(self.settings, tuple(rows), settled=settled))

    def with_arrival(self, row: Result) -> "History":
        """Record the result of a pending row that was being evaluated while later designs were chosen.

        It adds no step: the last one takes it in, after its own decision.
        """
        last = self.rounds[-1]
        waiting = last.rows[len(last.outcomes) :]
        is_next_of_last = len(waiting) > 0 and waiting[0].id == row.id
        if not last.asked or (is_next_of_last and not last.arrived):
            return self.with_rows([row])
        return self.with_last_round(replace(last, arrived=(*last.arrived, row)))

    def with_retries(self, failed: Sequence[Result]) -> "History":
        """The history in which these failed rows are pending again, for the loop to evaluate."""
        if not failed:
            return self
        pending = tuple(Result(row.x, id=row.id, role=row.role) for row in failed)
        return self.with_edit(corrected=pending).with_timings(dict.fromkeys([row.id for row in failed], Timing()))

    def with_timings(self, timings: Mapping[int, Timing]) -> "History":
        return self.with_current_line(timings={**self.timings, **timings})

    def evaluated(self, x: Array) -> list[Result]:
        """The problem's results at designs of shape (q, d), each as the next repeat of its design. None is recorded."""
        earlier = self.results.data.x
        results = []
        for i, design in enumerate(x):
            repeat = (earlier == design).all(axis=1).sum() + (x[:i] == design).all(axis=1).sum()
            results.append(self.problem.evaluate(design, int(repeat)).changed(x=design))
        return results

    @property
    def closed_rounds(self) -> tuple[Round, ...]:
        """The rounds, with an interrupted last one given up."""
        if self.interrupted:
            return (*self.rounds[:-1], self.rounds[-1].closed())
        return self.rounds
