"""Objectives and constraints, as people state them of a table's columns."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...grammar.formula import tokenise, unknown_names
from ...grammar.goals import (
    MAXIMISE,
    MINIMISE,
    TARGET,
    Goal,
    is_maximised,
    split_direction,
    split_goals,
    split_target,
    target_value,
)
from ...grammar.names import in_formula, matches, plain_name, renamed, with_levels
from ...grammar.numbers import typed
from ...support import limits
from ...support.checks import brief, integer, number, texts
from ..read.table import Table
from .measured import numbers_of

_COMPARISON = re.compile(r"([^<>≤≥]+?)\s*(<=|>=|≤|≥|<|>)\s*([-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?)\s*(%?)\s*")


class Constraint(NamedTuple):
    """`text` has the table's own names. `simple` says that it only sets a limit on one column."""

    text: str
    columns: list[int]
    simple: bool

    @property
    def subject(self) -> tuple[frozenset[int], str]:
        """A constraint with the same subject takes its place: it has the same columns, limited from the same side."""
        return frozenset(self.columns), "".join(re.findall("[<>≤≥]", self.text)).translate({8804: "<", 8805: ">"})


def objective_texts(objective: Any) -> list[str]:
    """A data frame's label may be a number."""
    several = isinstance(objective, list | tuple)
    stated = [str(one) if type(one) is int else one for one in (objective if several else [objective])]
    integer(len(stated), "The number of objectives", 1, limits.OBJECTIVES)
    if not all(isinstance(one, str) for one in stated):
        raise ValueError(f"objective must be a column's name, or a list of them, not {brief(objective)}.")
    return stated


def read_objectives(
    table: Table, stated: Sequence[str], maximise: bool, notes: list[str], known: Mapping[str, Goal] = {}
) -> dict[int, Goal]:
    """Each objective's column and goal. One that states no direction has that of `known`, or else is minimised.

    A column may itself be called "max load" or "a, b".
    """
    goals = []
    for text in stated:
        spellings = {plain_name(one) for one in (text, split_direction(text)[0], split_target(text)[0])}
        goals += [text] if spellings & set(map(plain_name, table.names)) else split_goals(text, notes)
    found: dict[int, Goal] = {}
    for text in goals:
        rest, said = (text, None) if matches(text, table.names) and "=" not in text else split_direction(text)
        name, target = (rest, "") if rest in table.names else split_target(rest)
        if (j := table.find(name)) in found:
            raise ValueError(f"{brief(table.names[j])} is given twice as an objective.")
        if target and said is not None:
            raise ValueError(f"{brief(text)} has both a direction and a target. For a target, write {brief(rest)}.")
        if target:
            value = target_value(target, "%" if target.endswith("%") else table.unit(j))
            found[j] = Goal(TARGET, _stored(table, j, value, target.endswith("%")))
        elif said is None and not maximise:
            found[j] = known.get(table.names[j], Goal(MINIMISE))
            if table.names[j] not in known:
                notes.append(f"{name} is minimised, as no direction was given. For the most, say 'max {name}'.")
        else:
            upward = is_maximised(text, said, maximise and (said is None or len(goals) == 1))
            found[j] = Goal(MAXIMISE if upward else MINIMISE)
    return found


def _stored(table: Table, j: int, value: float, is_percent: bool) -> float:
    """A column that shows 0.875 as 87.5% is spoken of in either way."""
    if j not in table.percent:
        return value
    is_far_above = abs(value) > 2 * np.nanmax(np.abs(numbers_of(table, j)), initial=1)
    return float(f"{value / 100:.12g}") if is_percent or is_far_above else value


def read_constraints(table: Table, stated: Any) -> list[Constraint]:
    stated = texts(stated, "constraints")
    integer(len(stated), "The number of constraints", 0, limits.CONSTRAINTS + limits.RULES)
    return [_limit(table, text) or _formula(table, text) for text in stated]


def _limit(table: Table, text: str) -> Constraint | None:
    """Such as "stress <= 200". A column's name alone means "<= 0"."""
    match = None if text in table.names else _COMPARISON.fullmatch(text[:400])
    name, relation, limit, percent = match.groups() if match else (text, "<=", "0", "")
    if name.strip() not in table.names and re.search(r"[+*/^=<>≤≥`]| - ", re.sub(r" \(.*?\)", "", name)):
        return None
    try:
        j = table.find(name.strip())
    except ValueError:
        if re.search(r"[-(\[]|^\s*[0-9]", name):
            return None
        raise
    try:
        value = _stored(table, j, number(float(limit), "A constraint's limit"), bool(percent))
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
