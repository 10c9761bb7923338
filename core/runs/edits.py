"""A step that a plain replay would not repeat, as it travels in a link: in the form that the run file gives it."""

from typing import Any

import numpy as np

from ..problems.outcomes import constraints_second
from ..support.checks import floats
from .history import Round
from .rounds import read_round, write_round
from .run import Run


def write_edit(done: Round, told: bool) -> dict[str, Any]:
    """Results travel only if they were `told`, as they cannot be worked out again."""
    entry = write_round(done, short=True)
    if told or done.asked or done.settled or not len(done.x):
        return entry
    return {key: entry[key] for key in ("x", "dropped") if key in entry}


def carry_out(run: Run, edit: dict[str, Any]) -> None:
    done = read_round(run.problem, run.settings, _upgraded(run, edit))
    if len(done.x) and not (done.outcomes or done.asked):
        run.evaluate(done.x, replacing=done.dropped)
    else:
        run.restore(done)


def _upgraded(run: Run, edit: dict[str, Any]) -> dict[str, Any]:
    """Links of 0.1.0 and 0.2.0 had `drop`, `own` and `y`, with `sem` in the order of `y`, and no roles."""
    entry, k = {"dropped": edit.get("drop", ())} | edit, len(run.problem.objectives)
    if edit.get("y"):
        y = floats(edit["y"], "y")
        entry |= {"f": y[:, 0], "more": y[:, 1:k], "g": y[:, k:]}
        entry["errors"] = ["reported as failed" if np.isnan(row).any() else "" for row in y]
        if "sem" in edit:
            entry["sem"] = constraints_second(floats(edit["sem"], "sem"), k)
    if "asked" in edit and "roles" not in edit and not edit.get("own"):
        trial = run.copy()
        trial.suggest(edit["asked"])
        entry |= {"x": trial.rounds[-1].x.tolist(), "roles": trial.rounds[-1].roles}
    return entry
