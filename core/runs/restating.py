"""A run whose problem is stated anew, as with another bound, limit or goal. Every row keeps its number and result."""

from dataclasses import replace

from ..problems import Problem
from ..problems.results import Result
from ..support.checks import Array
from .rounds import Line
from .run import Run


def carry_over(old: Run, new: Run) -> None:
    """Give the empty run `new` every step of the current line of `old`, whose results must hold for it.

    It raises ValueError if a row's design is none of the new problem, as when its level has been removed.
    """

    def restated(rows: tuple[Result, ...]) -> tuple[Result, ...]:
        return tuple(_restated(row, old.problem, new.problem) for row in rows)

    rounds = []
    for done in old.rounds:
        done = replace(done, rows=restated(done.rows), corrected=restated(done.corrected))
        # Inherited, as a replay on the new problem would choose other designs.
        rounds.append(replace(done, settings=new.settings, arrived=restated(done.arrived), inherited=True))
    new.history = new.history.with_lines([Line(new.settings, tuple(rounds), timings=old.timings)])


def _restated(row: Result, old: Problem, new: Problem) -> Result:
    try:
        x = new.space.within_reach(new.space.design(old.space.row(row.x))[None])[0]
        if new.cheap or not row.has_result:
            return row.changed(x=x)
        return _result_by_name(row, new, x).changed(
            id=row.id, role=row.role, step=row.step, cost=row.cost, confirmed=row.confirmed, left_out=row.left_out
        )
    except ValueError as error:
        raise ValueError(f"Row {row.number} does not fit the problem as it is stated now. {error}") from None


def _result_by_name(row: Result, problem: Problem, x: Array) -> Result:
    """An outcome that is no longer wanted stays with the row, and a new one counts as not measured."""
    measured = {name: value for name, value in row.reported.items() if value is not None or row.error}
    errors = {name: error for name, error in row.sem.items() if name in problem.quantities.names}
    return problem.quantities.result(x, measured, errors or None, row.error, partly=True)
