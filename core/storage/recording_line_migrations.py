"""From the lines of earlier releases' recordings to today's."""

from typing import Any

import msgspec

from ..problems import Problem
from .migrations import problem_of_version_3, rows_of_old_round
from .recording_migrations import step_from_version_1
from .rows import write_row


def upgraded_heading(heading: dict[str, Any], version: int) -> dict[str, Any]:
    """Version 1, of release 0.3.0, held its problem as a run file of version 3 did."""
    if version == 1:
        return heading | {"problem": msgspec.to_builtins(problem_of_version_3(heading["problem"]))}
    return heading


def upgraded_entry(entry: dict[str, Any], version: int, problem: Problem) -> dict[str, Any]:
    """Version 1 held its results as a round of such a run file."""
    if version > 1:
        return entry
    results = rows_of_old_round(problem, entry["results"])
    rows = [write_row(problem, row.changed(id=place)) for place, row in enumerate(results, start=entry["kept"])]
    step = step_from_version_1(entry["step"]) if "step" in entry else None
    return {"kept": entry["kept"], "rows": msgspec.to_builtins(rows), "step": step}
