"""Objectives and constraints, as people state them of a table's columns."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..problems.formula import tokenise, unknown_names
from ..support import limits
from ..support.checks import brief, integer, number, texts
from .numbers import typed
from .relations import in_formula
from .table import Table

_DIRECTED = re.compile(r"\s*(max|min)(?:imi[sz]e)?(?:\s*:\s*|\s+)(\S.*)", re.IGNORECASE)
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


def undirected(text: str) -> str:
    return found[2] if (found := _DIRECTED.fullmatch(text)) else text


def read_objectives(table: Table, stated: Sequence[str], maximise: bool) -> dict[int, bool]:
    """Each objective's column, and whether it is maximised. A column may itself be called "max load"."""
    found: dict[int, bool] = {}
    for text in stated:
        directed = _DIRECTED.fullmatch(text)
        try:
            j, upward = table.find(text), maximise
        except ValueError:
            if not directed:
                raise
            j, upward = table.find(directed[2]), directed[1].lower() == "max"
            if maximise and not upward and len(stated) == 1:
                raise ValueError(f"The objective says {brief(text)}, but maximising is switched on.") from None
        if j in found:
            raise ValueError(f"{brief(table.names[j])} is given twice as an objective.")
        found[j] = upward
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
    return Constraint(f"{in_formula(table.names[j])} {'<=' if relation[0] in '<≤' else '>='} {typed(value)}", [j], True)


def _formula(table: Table, text: str) -> Constraint:
    """Its names may be in any letter case, and without their units."""
    levels = [found[0] for name in table.names for found in re.finditer(rf"{re.escape(name)}\[[^]]*\]", text)]
    known = table.names + levels
    loose = {name: table.names[table.find(name)] for name in unknown_names(text, known)}
    columns = []
    for token in reversed(tokenise(text, [*known, *loose])):
        if token.kind != "number" and (name := loose.get(token.text, token.text)) in table.names:
            columns.append(table.find(name))
            if token.text in loose:
                end = token.position + len(token.text) + (2 if token.kind == "quoted" else 0)
                text = text[: token.position] + in_formula(name) + text[end:]
    return Constraint(text, columns, False)
