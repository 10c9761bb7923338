"""Telling a fault of the machine from a bad design.

A failed design teaches the search to keep away from there. That is the wrong lesson when the solver is missing or
its licence has run out. So after several errors in a row, a design that has worked before is evaluated again.
"""

from collections.abc import Iterable
from concurrent.futures import Executor, Future
from itertools import takewhile
from typing import NamedTuple, NoReturn

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.calling import EvaluationFailed, MachineFault, Solver, call_for
from ..problems.evaluations import Evaluations
from ..problems.results import Result
from ..support.checks import Array
from .rounds import Round, numbered
from .run_view import RunView

_ERRORS_AT_START = 5  # with nothing yet to compare with; if half of all designs fail, 3% of runs begin so
_ERRORS_IN_A_ROW = 3  # it doubles after each false alarm, so that checks stay few where many designs are bad


class Evaluation(NamedTuple):
    """A result, and whether it failed because the function `raised` an error."""

    result: Result
    raised: bool


def evaluate_row(problem: Problem, x: Array, repeat: int, row_number: int | None) -> Evaluation:
    """Evaluate the design of a run's row. This is what the loop gives its workers to do."""
    # A solver inside a function of the user's may give other outcomes than that function does.
    needed = problem.quantities.names if isinstance(problem.simulator, Solver) else []
    with call_for(row_number, needed) as call:
        result = problem.evaluate(x, repeat)
    return Evaluation(result, call.raised and result.failed)


def outcome_of(future: Future[Evaluation], problem: Problem, x: Array) -> Evaluation:
    """What `evaluate_row` gave at the design `x`, or a failure if its worker says that the design killed it."""
    try:
        return future.result()
    except EvaluationFailed as crash:
        nothing = np.full(len(problem.quantities.columns), np.nan)
        return Evaluation(problem.quantities.from_values(x, nothing, error=str(crash)), raised=True)


def evaluate_aside(problem: Problem, x: Array, executor: Executor | None) -> Evaluation:
    """Evaluate a design that is no row of a run: on the executor's workers, or without one in this thread."""
    if executor is None:
        return evaluate_row(problem, x, repeat=0, row_number=None)
    return outcome_of(executor.submit(evaluate_row, problem, x, 0, None), problem, x)


def failure_of(run: RunView, result: Result) -> str:
    """Why a result that is no row of the run would count as failed if it were one, or "" if it would not."""
    if result.failed:
        return result.error
    (row,) = numbered([result], run.results.next_id, Role.YOURS)
    data = run.history.with_round(Round(run.settings, (row,))).results.data
    return _causes_of_failure(data).get(row.id, "")


def _causes_of_failure(data: Evaluations) -> dict[int, str]:
    """Why each failed row has failed, by its id. That includes the rows that hold a number such as 1e10."""
    causes = {row.id: row.error for row in data.rows if row.failed}
    for crash in data.suspects:
        causes.setdefault(crash.id, f"{crash.outcome} = {crash.value:g} stands for a crash")
    return causes


def make_pending_again(run: RunView, ids: Iterable[int]) -> None:
    """Have the loop evaluate anew those of these rows that have failed. They keep their ids."""
    causes = _causes_of_failure(run.data)
    rows = [run.results[id] for id in ids if id in causes]
    # Only a recorded failure may become pending again, and a number that stands for a crash is not yet one.
    failures = []
    for row in rows:
        if not row.failed:
            failure = run.problem.quantities.result(row.x, None, error=causes[row.id])
            failures.append(failure.changed(id=row.id, role=row.role, cost=row.cost))
    if failures:
        run.history = run.history.with_edit(corrected=tuple(failures))
    run.history = run.history.with_retries(rows)
    if isinstance(run.problem.simulator, Solver):
        for row in rows:
            run.problem.simulator.set_aside(row.number)


class OutageWatch:
    """It counts a run's errors in a row. Its checks are evaluated on the `executor`, and are not recorded.

    A Python function that returns NaN or 1e10 has worked, and has found the design bad. A solver may well write such
    a number when it has no licence, so there every failure counts as an error.
    """

    def __init__(self, run: RunView, executor: Executor | None) -> None:
        self._run = run
        self._executor = executor
        self._is_solver = isinstance(run.problem.simulator, Solver)
        self._recent: list[int] = []  # the ids of rows that may be errors, in the order of their results
        self._patience = _ERRORS_IN_A_ROW

    def note(self, id: int, evaluation: Evaluation) -> None:
        """Take note of the result that the row with this id has just got."""
        if evaluation.raised or self._is_solver:  # that a number stands for a crash may only show later
            self._recent.append(id)
        else:
            self._recent.clear()

    @property
    def is_suspicious(self) -> bool:
        if len(self._recent) < self._patience:
            return False
        errors = len(self._streak())
        return errors >= self._patience and (self._run.data.leader is not None or errors >= _ERRORS_AT_START)

    def check(self) -> None:
        """If the machine was at fault, make the failed rows pending again. If it still is, stop the run too."""
        streak = self._streak()
        self._recent.clear()
        if not streak:
            return

        good = self._run.data.leader
        if good is None:
            advice = "If these designs are simply bad, add --keep-going, or keep_going=True."
            cause = _causes_of_failure(self._run.data)[streak[-1]]
            self._stop(streak, f"The first {len(streak)} designs all failed", cause, advice)
        cause = self._error_at(good.x)
        if cause:
            self._stop(streak, f"Design {good.number} has worked before, and now fails too", cause)

        self._patience *= 2
        if not self._error_at(self._run.results[streak[0]].x):  # there was an outage, and it is over
            make_pending_again(self._run, streak)

    def _streak(self) -> list[int]:
        """The ids of the errors since the last success, oldest first."""
        causes = _causes_of_failure(self._run.data)
        newest_first = list(takewhile(causes.__contains__, reversed(self._recent)))
        return newest_first[::-1]

    def _error_at(self, x: Array) -> str:
        """Evaluate a design aside, and return its error, or "" if there was none."""
        evaluation = evaluate_aside(self._run.problem, x, self._executor)
        if self._is_solver:
            return failure_of(self._run, evaluation.result)
        return evaluation.result.error if evaluation.raised else ""

    def _stop(self, streak: list[int], finding: str, cause: str, advice: str = "") -> NoReturn:
        make_pending_again(self._run, streak)
        raise MachineFault(
            f"{finding}: {cause.rstrip('.')}. That looks like a fault of the machine or the set-up, so the run has "
            f"stopped, and holds nothing against the {len(streak)} designs. Mend it and carry on. {advice}".strip()
        )
