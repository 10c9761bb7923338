"""A run's evaluations as rows for a spreadsheet."""

import math
from typing import Any

import numpy as np

from ...problems.results import Result
from ...runs.run import Run

FIRST_COLUMNS = "evaluation", "step", "role"


def evaluation_rows(run: Run, steps: int | None = None) -> list[list[Any]]:
    """A header, and then a row for each evaluation, in the user's own quantities.

    Parameters
    ----------
    run : Run
    steps : int, optional
        Only what was known after so many steps. Without it, the run's pending designs follow the evaluations.
    """
    problem = run.problem
    table = run.results if steps is None else run.results_before(steps)
    data = table.data
    evaluated = table.evaluated

    columns: list[tuple[str, list[Any]]] = []
    for quantity, values in zip(problem.quantities.columns, data.values.T, strict=True):
        columns.append((quantity.name, quantity.outward(values).tolist()))
    modelled = {name for name, _ in columns}
    for name in problem.quantities.names:
        if name not in modelled:  # what a target or a formula is of
            columns.append((name, [result.measured.get(name) for result in evaluated]))
    for name in dict.fromkeys(name for result in evaluated for name in result.sem):
        columns.append((f"{name} sem", [result.sem.get(name, "") for result in evaluated]))
    derivatives = [result.derivatives for result in evaluated]
    for name in dict.fromkeys(name for named in derivatives for name in named):
        columns.append((name, [named.get(name, "") for named in derivatives]))

    def first_cells(result: Result) -> list[Any]:
        design = problem.space.row(result.x)
        settings = ["" if design[name] is None else design[name] for name in problem.names]
        return [result.number, result.step, result.role, *settings]

    masks = {
        "feasible": data.feasible,
        "of a cheaper level": data.cheap,
        "outside the bounds": data.outside,
        "partly measured": data.partial,
    }
    states = np.select(list(masks.values()), list(masks), "infeasible").tolist()
    rows: list[list[Any]] = [[*FIRST_COLUMNS, *problem.names, *(name for name, _ in columns), "status"]]
    for i, result in enumerate(evaluated):
        gap = "" if data.partial[i] else math.nan  # not measured, or else failed
        outcomes = [gap if _is_absent(values[i]) else values[i] for _, values in columns]
        status = f"failed: {result.error}" if data.failed[i] else states[i]
        rows.append([*first_cells(result), *outcomes, status])
    if steps is None:
        rows += [[*first_cells(result), *[""] * len(columns), "pending"] for result in table.pending]
    return rows


def _is_absent(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
