"""A run's evaluations as rows for a spreadsheet."""

from typing import Any

import numpy as np

from ...runs.run import Run

FIRST_COLUMNS = "evaluation", "step", "role"


def evaluation_rows(run: Run, steps: int | None = None) -> list[list[Any]]:
    """A header, then each evaluation of the first `steps` steps, in the user's own quantities."""
    problem, table = run.problem, run.results if steps is None else run.results_before(steps)
    data, columns = table.data, problem.quantities.columns
    rows: list[list[Any]] = [[*FIRST_COLUMNS, *problem.names, *(one.name for one in columns), "status"]]
    states = np.where(data.feasible, "feasible", np.where(data.outside, "outside the bounds", "infeasible")).tolist()
    for i, entry in enumerate(table.evaluated):
        results = [float(one.outward(value)) for one, value in zip(columns, data.values[i], strict=True)]
        status = f"failed: {entry.outcome.error}" if entry.outcome and data.failed[i] else states[i]
        row = problem.space.row(entry.x)
        values = ["" if row[name] is None else row[name] for name in problem.names]
        rows.append([i + 1, entry.step, entry.role, *values, *results, status])
    return rows
