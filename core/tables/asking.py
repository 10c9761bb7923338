"""What is asked now, on top of what the file says. Each statement replaces only its own like."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from ..grammar.goals import MINIMISE, Goal
from ..grammar.meanings import read_meaning, split
from ..grammar.names import matches
from ..support.checks import texts
from .interpret.goals import read_constraints, read_objectives
from .interpret.guessing import likely_goals
from .interpret.libraries import library_of
from .interpret.states import PENDING
from .read.table import Table
from .settings import TableSettings

T = TypeVar("T")


class _UnsaidText(str):
    """A keyword's default. It gives way to the file's setting, as the same value would not if it were stated."""


class _UnsaidNumber(int):
    """Likewise."""


EMPTY, METHOD, SEED = _UnsaidText(PENDING), _UnsaidText("auto"), _UnsaidNumber(0)
INFER_RULES: Any = _UnsaidNumber(True)


def either(stated: T, saved: T) -> T:
    return saved if isinstance(stated, _UnsaidText | _UnsaidNumber) else stated


def asked_goals(
    table: Table, saved: TableSettings, objectives: Sequence[str], maximise: bool, notes: list[str]
) -> tuple[dict[int, Goal], tuple[str, ...]]:
    """By column; and the names of those whose direction is a guess, which `notes` is told."""
    if objectives:
        known = {name: goal for name, goal in saved.goals.items() if name not in saved.guessed}
        goals = read_objectives(table, objectives, maximise, notes, known)
        if_unsure = read_objectives(table, objectives, maximise, [], dict.fromkeys(table.names, Goal("unsaid")) | known)
        return goals, tuple(table.names[j] for j, goal in goals.items() if goal == Goal(MINIMISE) != if_unsure[j])
    named, guessed = saved.goals or likely_goals(table), saved.guessed
    if not saved.goals:
        guessed = tuple(named)
        if not library_of(table):
            example = next(f"{goal.direction[:3]} {name}" for name, goal in named.items())
            raise ValueError(" ".join([*notes, f"State the goal, as in --objective '{example}'. The file has none."]))
    if maximise:
        return read_objectives(table, list(named), True, notes), ()
    for name in guessed:
        notes.append(f"That the goal is to {named[name].words} {name} is a guess. To settle it, state the objective.")
    return {table.find(name): goal for name, goal in named.items()}, guessed


def asked_columns(
    table: Table, saved: TableSettings, goals: Mapping[int, Goal], columns: Mapping[str, Any], variables: Any
) -> dict[str, Any]:
    """A goal that was given up is still a result."""
    names = [
        one for key in texts(columns, "columns") for one in ([key] if matches(key, table.names) else split(key, ","))
    ]
    restated = {*goals, *map(table.find, names)}
    kept = dict.fromkeys(saved.goals, "outcome") | saved.columns
    if variables is not None:
        listed = {table.find(name) for name in texts(variables, "variables")}
        were = {name for name, words in kept.items() if read_meaning(name, words).role == "variable"}
        kept = {name: words for name, words in kept.items() if (table.find(name) in listed) == (name in were)}
    return {name: words for name, words in kept.items() if table.find(name) not in restated} | dict(columns)


def asked_constraints(table: Table, saved: TableSettings, constraints: Any) -> list[str]:
    new = read_constraints(table, constraints)
    old = [one for one in read_constraints(table, saved.constraints) if one.subject not in {own.subject for own in new}]
    return [one.text for one in old] + texts(constraints, "constraints")


def asked_same(table: Table, same: Any) -> tuple[str, ...]:
    """An empty name asks for none."""
    names = texts([same] if isinstance(same, str) else same, "same")
    return tuple(table.names[table.find(name)] for name in names if name)
