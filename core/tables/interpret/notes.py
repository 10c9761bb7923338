"""What was left out or assumed in reading a table, each with the way to say otherwise."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...grammar.meanings import Meaning
from ...space.variables import Variable
from ..read.table import Table, row_list
from .domain import Domain
from .roles import ColumnRole
from .states import DONE, DROPPED, FAILED, LEFT_OUT, PENDING

_OF_ROWS = {
    PENDING: "Pending, so not suggested again: {}. If an experiment failed, write 'failed' as its result.",
    FAILED: "Failed, so the search keeps away from there: {}.",
    DROPPED: "Left out as stopped early or incomplete: {}.",
    LEFT_OUT: "Left out, as you said: {}.",
}


def row_notes(table: Table, states: Sequence[str], results: Sequence[int]) -> list[str]:
    lines = {own: [line for line, state in zip(table.lines, states, strict=True) if state == own] for own in _OF_ROWS}
    notes = [text.format(row_list(lines[state])) for state, text in _OF_ROWS.items() if lines[state]]
    done = np.array([state == DONE for state in states], bool)
    known = {table.names[j]: int((np.isfinite(table.column(j)) & done).sum()) for j in results}
    if min(known.values()) < done.sum():
        counts = ", ".join(f"{name} {number:,}" for name, number in known.items())
        notes.append(f"Some rows lack a result. Each model uses all the rows that have its own: {counts}.")
    return notes


def left_out_notes(table: Table, roles: Sequence[ColumnRole], left_out: Sequence[int]) -> list[str]:
    names: dict[ColumnRole, list[str]] = {}
    for j in left_out:
        names.setdefault(roles[j]._replace(of=-1), []).append(table.names[j])
    listed = "; ".join(f"{', '.join(own)} ({role.why})" for role, own in names.items() if not role.doubtful)
    notes = [f"Left out: {listed}."] if listed else []
    for role, own in names.items():
        use = f"make it an objective, or limit it, as in '{own[0]} <= 5'. If it is a setting, "
        if role.doubtful:
            notes.append(
                f"Left out: {', '.join(own)} ({role.why}). "
                f"To use one, {use if role.kind == 'outcome' else ''}say '{own[0]}: variable'."
            )
    return notes


def column_notes(
    table: Table, roles: Sequence[ColumnRole], domain: Domain, stated: dict[int, Meaning], pool: Any
) -> list[str]:
    notes = []
    for j, (name, role) in enumerate(zip(table.names, roles, strict=True)):
        if role.why == "standard deviation" and [one.kind for one in roles[j + 1 : j + 2]] != ["count"]:
            notes.append(f"{name} is taken as the error of each result. For a mean of n, add a column n after it.")
        if role.kind == "variable" and role.why == "context" and name in domain.given:
            notes.append(
                f"{name} is context: the model allows for it, and suggestions are for its latest value. "
                f"For another, say '{name}: fixed' and the value. If you can choose it, say '{name}: variable'."
            )
        if role.kind == "variable" and j in table.durations:
            unit = "seconds" if table.durations[j] == 1 else "minutes"
            notes.append(f"{name} holds durations, which count as {unit}: {table.shown(j, 90)} is 90.")
    for name, follower in domain.followers.items():
        parents = " and ".join(follower.parents)
        notes.append(f"{name} always goes with {parents}, so it is filled in. If it is free, say '{name}: variable'.")
    inferred = {name: one for name, one in domain.words.items() if table.find(name) not in stated}
    if fixed := [name for name, one in inferred.items() if not isinstance(one, Variable) and name not in domain.given]:
        notes.append(f"Never varied, so held fixed: {', '.join(fixed)}. To vary one, give its range or levels.")
    stepped = [name for name, one in inferred.items() if isinstance(one, Variable) and one.ordered and one.count]
    if stepped and not pool:
        notes.append(
            f"Kept to the steps or levels seen in the table: {', '.join(stepped)}. "
            f"If one can take any value, say '{stepped[0]}: real'."
        )
    return notes
