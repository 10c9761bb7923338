"""A step that a plain replay would not repeat, as it travels in a link."""

from dataclasses import replace
from typing import Any

import msgspec

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.results import Result
from ..storage import migrations
from ..storage.rows import StoredRound
from .rounds import Round, read_round, write_round
from .run import Run


def write_edit(done: Round, told: bool, problem: Problem) -> dict[str, Any]:
    """The round as JSON data. Its results travel only if they were `told`, as those cannot be worked out again."""
    if not (told or done.asked or done.settled):
        done = replace(done, rows=tuple(Result(row.x, id=row.id, role=Role.YOURS) for row in done.rows))
    return {"round": msgspec.to_builtins(write_round(problem, done))}


def carry_out(run: Run, edit: dict[str, Any]) -> None:
    """Take the step that `write_edit` wrote, in this release or an earlier one."""
    try:
        stored = _migrated(run, edit) if migrations.is_old_edit(edit) else msgspec.convert(edit["round"], StoredRound)
    except msgspec.ValidationError as error:
        raise ValueError(f"A step is malformed: {error}.") from None
    done = read_round(run.problem, run.settings, stored)
    rows = done.rows
    if rows and not (done.outcomes or done.asked):
        results = run.history.evaluated(done.x)
        rows = tuple(result.changed(id=row.id, role=row.role) for row, result in zip(rows, results, strict=True))
    # A link holds no account of another optimiser's reasons, so its designs count as the user's.
    rows = tuple(row.changed(role=Role.YOURS) if row.role == Role.THEIRS else row for row in rows)
    run.history = run.history.with_round(replace(done, rows=rows))


def _migrated(run: Run, edit: dict[str, Any]) -> StoredRound:
    old = migrations.edit_as_old_round(run.problem, edit)
    if "x" not in old:
        trial = run.copy()
        trial.suggest(old["asked"])
        old |= {"x": trial.rounds[-1].x.tolist(), "roles": trial.rounds[-1].roles}
    table = run.results
    places = migrations.Places([row.id for row in table.evaluated], list(table.pending), table.next_id)
    return migrations.round_of_version_3(run.problem, old, places)
