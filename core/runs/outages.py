"""Telling a fault of the machine from a bad design.

A failed design teaches the search to keep away from there. That is the wrong lesson when the solver is missing or
its licence has run out. So after several errors in a row, a design that has worked before is evaluated again.
"""

from concurrent.futures import Executor, Future
from typing import NamedTuple, NoReturn

import numpy as np

from ..problems import Problem
from ..problems.calling import EvaluationFailed, MachineFault, Solver, call_for
from ..problems.results import Result, State
from ..support.checks import Array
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


class OutageWatch:
    """It counts a run's errors in a row. Its checks are evaluated on the `executor`, and are not recorded."""

    def __init__(self, run: RunView, executor: Executor | None) -> None:
        self._run = run
        self._executor = executor
        self._streak: list[int] = []  # ids
        self._patience = _ERRORS_IN_A_ROW

    def note(self, id: int, evaluation: Evaluation) -> None:
        """Take note of the result that the row with this id has just got."""
        if evaluation.raised:
            self._streak.append(id)
        else:
            self._streak.clear()

    @property
    def is_suspicious(self) -> bool:
        if len(self._streak) < self._patience:
            return False
        return self._run.data.leader is not None or len(self._streak) >= _ERRORS_AT_START

    def check(self) -> None:
        """If the machine was at fault, make the failed rows pending again. If it still is, stop the run too."""
        rows = [self._run.results.by_id.get(id) for id in self._streak]
        failed = [row for row in rows if row is not None and row.state is State.FAILED]
        self._streak.clear()
        if not failed:
            return

        good = self._run.data.leader
        if good is None:
            advice = "If these designs are simply bad, add --keep-going, or keep_going=True."
            self._stop(failed, f"The first {len(failed)} designs all failed", failed[-1].error, advice)
        control = evaluate_aside(self._run.problem, good.x, self._executor)
        if control.raised:
            self._stop(failed, f"Design {good.number} has worked before, and now fails too", control.result.error)

        self._patience *= 2
        again = evaluate_aside(self._run.problem, failed[0].x, self._executor)
        if not again.raised:  # there was an outage, and it is over
            self._run.history = self._run.history.with_retries(failed)

    def _stop(self, failed: list[Result], finding: str, cause: str, advice: str = "") -> NoReturn:
        self._run.history = self._run.history.with_retries(failed)
        raise MachineFault(
            f"{finding}: {cause.rstrip('.')}. That looks like a fault of the machine or the set-up, so the run has "
            f"stopped, and holds nothing against the {len(failed)} designs. Mend it and carry on. {advice}".strip()
        )
