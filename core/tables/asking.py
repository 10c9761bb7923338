"""What is asked now, on top of what the file's settings say. Each statement replaces only its own like."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from ..grammar.goals import MINIMISE, Goal
from ..grammar.meanings import Meaning, split
from ..grammar.names import matches
from ..storage.table_settings import Proposal, TableSettings
from ..support.checks import brief, floats, instance, texts
from .interpret.column_role import column_meaning
from .interpret.goals import read_constraints, read_objectives
from .interpret.guessing import likely_goals
from .interpret.libraries import library_of
from .interpret.percents import stored_meaning
from .interpret.states import PENDING
from .read.table import Table

T = TypeVar("T")


class _UnsaidText(str):
    """A keyword's default. It gives way to the file's setting, as the same value would not if it were stated."""


class _UnsaidNumber(int):
    """A keyword's default that is a number, and gives way as `_UnsaidText` does."""


EMPTY = _UnsaidText(PENDING)
METHOD = _UnsaidText("auto")
SEED = _UnsaidNumber(0)
INFER_RULES: Any = _UnsaidNumber(True)


def either(stated: T, saved: T) -> T:
    """A keyword's value if it was stated, and otherwise the file's."""
    return saved if isinstance(stated, _UnsaidText | _UnsaidNumber) else stated


def with_goals(
    saved: TableSettings, table: Table, objectives: Sequence[str], maximise: bool, notes: list[str]
) -> TableSettings:
    """The settings with the goals that are asked for, if any. A goal that is given up is still an outcome."""
    goals, guessed = _goals(saved, table, objectives, maximise, notes)
    given_up = [name for name in saved.goals if name not in goals]
    columns = saved.columns | dict.fromkeys(given_up, "outcome")
    proposed = saved.proposed | dict.fromkeys(given_up, Proposal("an earlier goal"))
    return saved.changed(goals=goals, guessed=guessed, columns=columns, proposed=proposed)


def _goals(
    saved: TableSettings, table: Table, objectives: Sequence[str], maximise: bool, notes: list[str]
) -> tuple[dict[str, Goal], tuple[str, ...]]:
    """The goals by name, and the names of those whose direction is a guess, which `notes` is told."""

    def by_name(stated: Sequence[str], notes: list[str], known: Mapping[str, Goal]) -> dict[str, Goal]:
        goals = read_objectives(table, stated, maximise, notes, known)
        return {table.names[j]: goal for j, goal in goals.items()}

    if objectives:
        known = {name: goal for name, goal in saved.goals.items() if name not in saved.guessed}
        goals = by_name(objectives, notes, known)
        # Read again with another default, to learn which are minimised only because nothing was said.
        if_unsaid = by_name(objectives, [], dict.fromkeys(table.names, Goal("unsaid")) | known)
        return goals, tuple(name for name, goal in goals.items() if goal == Goal(MINIMISE) != if_unsaid[name])

    goals = saved.goals
    guessed = saved.guessed
    if not goals:
        goals = likely_goals(table)
        guessed = tuple(goals)
        if not library_of(table):
            example = f"{goals[guessed[0]].direction[:3]} {guessed[0]}"
            raise ValueError(" ".join([*notes, f"State the goal, as in --objective '{example}'. The file has none."]))
    if maximise:
        return by_name(list(goals), notes, {}), ()
    for name in guessed:
        notes.append(f"That the goal is to {goals[name].words} {name} is a guess. To settle it, state the objective.")
    return goals, guessed


def with_constraints(saved: TableSettings, table: Table, constraints: Any) -> TableSettings:
    """The settings with these constraints too. One on the same columns, from the same side, is replaced."""
    new = read_constraints(table, constraints)
    kept = [old for old in read_constraints(table, saved.constraints) if not any(one.replaces(old) for one in new)]
    return saved.changed(constraints=tuple(one.words for one in kept + new))


def stated_meanings(
    table: Table, goals: Mapping[str, Goal], variables: Any, bounds: Any, columns: Any, notes: list[str]
) -> dict[int, Meaning]:
    """By column, what the keywords `variables`, `bounds` and `columns` of `Campaign` say."""
    instance(bounds, Mapping, "bounds", "a mapping from a column's name to (lower, upper)", optional=True)
    stated = dict.fromkeys(listed_variables(table, variables) or (), Meaning())
    for key in texts(columns or (), "columns"):
        names = [key] if matches(key, table.names) else split(key, ",")
        for j in map(table.find, names):
            stated[j] = column_meaning(table, j, columns[key], notes)
    for name in texts(bounds or (), "bounds"):
        j = table.find(name)
        pair = floats(bounds[name], "bounds")
        if pair.shape != (2,) or not pair[0] < pair[1]:
            raise ValueError(f"The bounds of {brief(name)} are equal or reversed: give a lower and an upper one.")
        if table.names[j] in goals or (variables is not None and j not in stated):
            raise ValueError(f"Bounds were given for {brief(table.names[j])}, which is not a variable.")
        ends = stored_meaning(table, j, Meaning(ends=(float(pair[0]), float(pair[1]))), has_sign=False).ends
        stated[j] = replace(stated.get(j, Meaning()), ends=ends)
    for j, meaning in stated.items():
        if table.names[j] in goals and meaning.role != "outcome":
            raise ValueError(f"{brief(table.names[j])} cannot be both the objective and {meaning.role!r}.")
    return stated


def listed_variables(table: Table, variables: Any) -> list[int] | None:
    """The columns that the keyword `variables` names, or None if it was not given."""
    if variables is None:
        return None
    return [table.find(name) for name in texts(variables, "variables")]


def shared_variables(table: Table, same: Any) -> tuple[str, ...]:
    """The names that the keyword `same` gives, in the table's spelling. An empty name asks for none."""
    names = texts([same] if isinstance(same, str) else same, "same")
    return tuple(table.names[table.find(name)] for name in names if name)
