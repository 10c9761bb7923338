"""A run's evaluations as rows for a spreadsheet."""

import math
from typing import Any

import numpy as np

from ...runs.results import Entry
from ...runs.run import Run

FIRST_COLUMNS = "evaluation", "step", "role"
_STATES = ["feasible", "outside the bounds", "partly measured"]


def evaluation_rows(run: Run, steps: int | None = None) -> list[list[Any]]:
    """A header, then each evaluation of the first `steps` steps, in the user's own quantities.

    Those of the whole run are followed by its pending designs.
    """
    problem, table = run.problem, run.results if steps is None else run.results_before(steps)
    data, quantities = table.data, problem.quantities
    outcomes = [entry.outcome for entry in table.evaluated if entry.outcome]
    pairs = zip(quantities.columns, data.values.T, strict=True)
    columns: list[tuple[str, list[Any]]] = [(one.name, one.outward(values).tolist()) for one, values in pairs]
    for name in quantities.names:  # those that a target or a formula is of
        if name not in dict(columns):
            columns.append((name, [one.measured.get(name, math.nan) for one in outcomes]))
    errors = [quantities.stated_errors(one) if len(one.standard_errors) else {} for one in outcomes]
    for name in dict.fromkeys(name for own in errors for name in own):
        columns.append((f"{name} sem", [own.get(name, "") for own in errors]))

    def design(entry: Entry) -> list[Any]:
        row = problem.space.row(entry.x)
        return [entry.step, entry.role, *("" if row[name] is None else row[name] for name in problem.names)]

    rows: list[list[Any]] = [[*FIRST_COLUMNS, *problem.names, *(name for name, _ in columns), "status"]]
    states = np.select([data.feasible, data.outside, data.partial], _STATES, "infeasible").tolist()
    for i, (entry, outcome) in enumerate(zip(table.evaluated, outcomes, strict=True)):
        results = [math.nan if values[i] is None else values[i] for _, values in columns]
        results = ["" if data.partial[i] and value != value else value for value in results]
        rows.append([i + 1, *design(entry), *results, f"failed: {outcome.error}" if data.failed[i] else states[i]])
    for number, entry in enumerate(table.pending if steps is None else (), start=len(rows)):
        rows.append([number, *design(entry), *[""] * len(columns), "pending"])
    return rows
