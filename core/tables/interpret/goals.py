"""Objectives and constraints, as people state them of a table's columns."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...space.grammar.formula import tokenise, unknown_names
from ...space.grammar.goals import is_maximised, split_direction, split_goals
from ...space.grammar.names import in_formula, matches, plain_name, renamed, with_levels
from ...space.grammar.numbers import typed
from ...support import limits
from ...support.checks import brief, integer, number, texts
from ..read.table import Table

_COMPARISON = re.compile(r"([^<>≤≥]+?)\s*(<=|>=|≤|≥|<|>)\s*([-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?)\s*")


class Constraint(NamedTuple):
    """`text` has the table's own names. `simple` says that it only sets a limit on one column."""

    text: str
    columns: list[int]
    simple: bool


def objective_texts(objective: Any) -> list[str]:
    """A data frame's label may be a number."""
    several = isinstance(objective, list | tuple)
    stated = [str(one) if type(one) is int else one for one in (objective if several else [objective])]
    integer(len(stated), "The number of objectives", 1, limits.OBJECTIVES)
    if not all(isinstance(one, str) for one in stated):
        raise ValueError(f"objective must be a column's name, or a list of them, not {brief(objective)}.")
    return stated


def read_objectives(table: Table, stated: Sequence[str], maximise: bool, notes: list[str]) -> dict[int, bool]:
    """Each objective's column, and whether it is maximised. A column may itself be called "max load" or "a, b"."""
    goals = []
    for text in stated:
        is_column = {plain_name(text), plain_name(split_direction(text)[0])} & set(map(plain_name, table.names))
        goals += [text] if is_column else split_goals(text, notes)
    found: dict[int, bool] = {}
    for text in goals:
        name, said = (text, None) if matches(text, table.names) else split_direction(text)
        if (j := table.find(name)) in found:
            raise ValueError(f"{brief(table.names[j])} is given twice as an objective.")
        found[j] = is_maximised(text, said, maximise and (said is None or len(goals) == 1))
    return found


def read_constraints(table: Table, stated: Any) -> list[Constraint]:
    stated = texts(stated, "constraints")
    integer(len(stated), "The number of constraints", 0, limits.CONSTRAINTS + limits.RULES)
    return [_limit(table, text) or _formula(table, text) for text in stated]


def _limit(table: Table, text: str) -> Constraint | None:
    """Such as "stress <= 200". A column's name alone means "<= 0"."""
    match = None if text in table.names else _COMPARISON.fullmatch(text[:400])
    name, relation, limit = match.groups() if match else (text, "<=", "0")
    if name.strip() not in table.names and re.search(r"[+*/^=<>≤≥`]| - ", re.sub(r" \(.*?\)", "", name)):
        return None
    try:
        j = table.find(name.strip())
    except ValueError:
        if re.search(r"[-(\[]|^\s*[0-9]", name):
            return None
        raise
    try:
        value = number(float(limit), "A constraint's limit")
    except ValueError:
        raise ValueError(f"The limit in {brief(text)} must be a number with a decimal point.") from None
    relation = {"≤": "<=", "≥": ">="}.get(relation, relation)
    return Constraint(f"{in_formula(table.names[j])} {relation} {typed(value)}", [j], True)


def _formula(table: Table, text: str) -> Constraint:
    """Its names may be in any letter case, and without their units."""
    known = with_levels(text, table.names)
    text = renamed(text, known, {name: table.names[table.find(name)] for name in unknown_names(text, known)})
    names = [token.text for token in tokenise(text, known) if token.kind != "number" and token.text in table.names]
    return Constraint(text, [table.find(name) for name in reversed(names)], False)
