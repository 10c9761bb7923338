"""Keeping the results of an edited solver apart from those that it gave before.

An edit may be harmless, such as a new comment. So the latest design is evaluated again, and must give the same results.
"""

from concurrent.futures import Executor

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems.calling import Solver
from ..problems.results import Result
from .outages import evaluate_aside
from .run_view import RunView

_SAME_RESULT = 1e-4  # relative; an iterative solver does not repeat itself to the last digit


def successes(run: RunView) -> list[Result]:
    """The evaluated rows that have not failed, oldest first."""
    return [row for row, failed in zip(run.results.evaluated, run.data.failed, strict=True) if not failed]


def latest_success(run: RunView) -> Result | None:
    """The latest row that has not failed, of those that the run chose. The user's own may come from anywhere."""
    chosen = [row for row in successes(run) if row.role != Role.YOURS]
    return chosen[-1] if chosen else None


def is_solver_edited(run: RunView, row: Result) -> bool:
    """Whether the run has a solver, and no case shows that this row came from the inputs that it would get today."""
    solver = run.problem.simulator
    return isinstance(solver, Solver) and not solver.has_same_inputs(run.problem.space.row(row.x), row.number)


def require_same_result(run: RunView, row: Result, executor: Executor | None) -> None:
    """Evaluate the row's design again, and raise ValueError unless it gives the row's results."""
    again = evaluate_aside(run.problem, row.x, executor).result
    if again.failed:
        raise ValueError(f"Row {row.number} has worked before, and now fails: {again.error}")
    for name in run.problem.quantities.names:
        before = float(row.measured[name] or 0)
        now = float(again.measured[name] or 0)
        if not np.isclose(now, before, rtol=_SAME_RESULT, atol=0):
            raise ValueError(
                f"Row {row.number} had {name} = {before:.6g}, and now has {now:.6g}, so old and new results would not "
                "fit together. Start a new run, with another --out; or, if that is only the solver's scatter, add "
                "--unchanged, or until(unchanged=True)."
            )


def refuse_edited_solver(run: RunView, executor: Executor | None) -> None:
    """Raise ValueError if the run's solver was edited, and now gives other results. A Python function is not tried."""
    if not isinstance(run.problem.simulator, Solver):
        return
    row = latest_success(run)
    if row and is_solver_edited(run, row):
        require_same_result(run, row, executor)
