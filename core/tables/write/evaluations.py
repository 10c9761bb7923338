"""A run's evaluations as rows for a spreadsheet."""

import math
from typing import Any

import numpy as np

from ...runs import history
from ...runs.run import Run

FIRST_COLUMNS = "evaluation", "step", "role"


def evaluation_rows(run: Run, steps: int | None = None) -> list[list[Any]]:
    """A header, then each evaluation of the first `steps` steps, in the user's own quantities."""
    problem, rounds = run.problem, run.rounds[:steps]
    responses = [*problem.objectives, *problem.responses[1:]]
    rows: list[list[Any]] = [[*FIRST_COLUMNS, *problem.names, *(r.name for r in responses), "status"]]
    data = history.evaluations(problem, rounds)
    states = np.where(data.feasible, "feasible", np.where(data.outside, "outside the bounds", "infeasible")).tolist()
    for number, ((index, i), status) in enumerate(zip(history.kept(rounds), states, strict=True), start=1):
        f, g, error = outcome = rounds[index].outcomes[i]
        results = [
            float(response.outward(value)) for response, value in zip(responses, (f, *outcome.more, *g), strict=True)
        ]
        failure = f"failed: {error}" if any(map(math.isnan, results)) else ""
        row = problem.space.row(rounds[index].x[i])
        values = ["" if row[name] is None else row[name] for name in problem.names]
        rows.append([number, index, rounds[index].roles[i], *values, *results, failure or status])
    return rows
