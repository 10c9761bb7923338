"""What was left out or assumed in reading a table, each with the way to say otherwise."""

from collections.abc import Collection, Sequence

import numpy as np

from ...space.variables import Choice, Real, Variable
from ..read.table import Table, row_list
from .column_role import CONTEXT, ColumnRole
from .dependence import Columns
from .domain import Domain
from .states import DONE, DROPPED, FAILED, LEFT_OUT, PENDING
from .values import numbers_of

_OF_ROWS = {
    PENDING: "Results are still awaited for {}. If an experiment failed, write 'failed' as its result.",
    FAILED: "Suggestions keep away from what failed in {}.",
    DROPPED: "Left out as stopped early or incomplete: {}.",
    LEFT_OUT: "Left out, as you said: {}.",
}


def row_notes(table: Table, states: Sequence[str], results: Sequence[int]) -> list[str]:
    """Which rows are not simply done, by their numbers."""
    notes = []
    for state, text in _OF_ROWS.items():
        lines = [line for line, own in zip(table.lines, states, strict=True) if own == state]
        if lines:
            notes.append(text.format(row_list(lines)))
    done = np.array([state == DONE for state in states], bool)
    known = {table.names[j]: int((np.isfinite(table.column(j)) & done).sum()) for j in results}
    if min(known.values()) < done.sum():
        counts = ", ".join(f"{name} {number:,}" for name, number in known.items())
        notes.append(f"Some rows lack a result. Each model uses all the rows that have its own: {counts}.")
    return notes


def left_out_notes(table: Table, roles: Sequence[ColumnRole], left_out: Sequence[int]) -> list[str]:
    """One note for the columns that are plainly of no use, and one for each doubtful reason. Questions are asked."""
    by_role: dict[ColumnRole, list[str]] = {}
    for j in left_out:
        if not roles[j].answers:
            by_role.setdefault(roles[j]._replace(of=-1, by=-1), []).append(table.names[j])
    plain = [f"{', '.join(names)} ({role.why})" for role, names in by_role.items() if not role.doubtful]
    notes = [f"Left out: {'; '.join(plain)}."] if plain else []
    for role, names in by_role.items():
        if role.doubtful:
            advice = f"say '{names[0]}: variable'"
            if role.kind == "outcome":
                advice = f"make it an objective, or limit it, as in '{names[0]} <= 5'. If it is a setting, {advice}"
            notes.append(f"Left out: {', '.join(names)} ({role.why}). To use one, {advice}.")
    return notes


def column_notes(
    table: Table, roles: Sequence[ColumnRole], domain: Domain, stated: Collection[int], pooled: bool
) -> list[str]:
    """What was assumed of the columns that are used. `stated` are those that the user has described."""
    notes = []
    counted = [role.of for role in roles if role.kind == "count"]
    for j, (name, role) in enumerate(zip(table.names, roles, strict=True)):
        if role.is_deviation and role.of not in counted:
            notes.append(f"{name} is taken as the error of each result. For a mean of n, add a column n after it.")
        if role.manner == CONTEXT and name in domain.given:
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

    proposed = {name: one for name, one in domain.words.items() if table.find(name) not in stated}
    fixed = [name for name, one in proposed.items() if not isinstance(one, Variable) and name not in domain.given]
    if fixed:
        notes.append(f"Never varied, so held fixed: {', '.join(fixed)}. To vary one, give its range or levels.")
    stepped = [name for name, one in proposed.items() if isinstance(one, Variable) and one.ordered and one.count]
    if stepped and not pooled:
        notes.append(
            f"For {', '.join(stepped)}, suggestions keep to the steps or levels seen in the table. "
            f"If one can take any value, say '{stepped[0]}: real'."
        )
    return notes


def outgrown_notes(table: Table, domain: Domain, earlier: Collection[int], values: Columns) -> list[str]:
    """The proposals for the columns `earlier` stay as they were made. Say where later rows have gone beyond them."""
    notes = []
    for name, variable in domain.words.items():
        j = table.find(name)
        if j not in earlier:
            continue
        if isinstance(variable, Real):
            numbers = numbers_of(table, j)
            slack = 1e-9 * (variable.high - variable.low)
            is_beyond = ((numbers < variable.low - slack) | (numbers > variable.high + slack)).tolist()
        else:
            levels = variable.levels if isinstance(variable, Choice) else (variable,)
            is_beyond = [value is not None and value not in levels for value in values[name]]
        lines = [line for line, beyond in zip(table.lines, is_beyond, strict=True) if beyond]
        if lines:
            notes.append(
                f"Suggestions keep to the values that {name} had when it was first read, which leaves out those in "
                f"{row_list(lines)}. To allow them, state its range or levels."
            )
    return notes
