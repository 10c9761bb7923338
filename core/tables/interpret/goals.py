"""Objectives and constraints, as people state them of a table's columns."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...grammar.formula import FormulaError, parse_comparisons, unknown_names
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
from ...grammar.tokens import tokenise
from ...problems.bands import StatedBand, read_band
from ...support import limits
from ...support.checks import brief, integer, number, texts
from ..read.table import Table
from .percents import as_percents, require_clear_formula, stored_value

_COMPARISON = re.compile(
    r"(?P<name>[^<>≤≥]+?)\s*(?P<relation><=|>=|≤|≥|<|>)\s*(?P<limit>[-+]?[0-9.,]+([eE][-+]?[0-9]+)?)\s*(?P<sign>%?)\s*"
)
_PLAIN_RELATIONS = {"≤": "<=", "≥": ">="}


class Constraint(NamedTuple):
    """A limit or a rule, with the table's own names.

    `words` are as people read it, and `text` is as the problem takes it. They differ for a column that stores 0.02 and
    shows 2%. `simple` says that it only limits one column, and `is_band` that it holds a quantity from both sides.
    """

    words: str
    text: str
    columns: list[int]
    simple: bool
    is_band: bool = False

    def replaces(self, old: "Constraint") -> bool:
        """Whether it takes the place of an earlier one: it has the same columns, and limits the same sides."""
        if set(self.columns) != set(old.columns):
            return False
        if self.is_band or old.is_band:
            return self.is_band and (old.is_band or old.simple)
        return _sides(self.text) == _sides(old.text)


def _sides(text: str) -> list[str]:
    return re.findall("[<>]", text.replace("≤", "<").replace("≥", ">"))


def objective_texts(objective: Any) -> list[str]:
    """The objective, or a list of them, as a list of texts. A data frame's label may be a number."""
    given = objective if isinstance(objective, list | tuple) else [objective]
    stated = [str(one) if type(one) is int else one for one in given]
    integer(len(stated), "The number of objectives", 1, limits.OBJECTIVES)
    if not all(isinstance(one, str) for one in stated):
        raise ValueError(f"objective must be a column's name, or a list of them, not {brief(objective)}.")
    return stated


def read_objectives(
    table: Table, stated: Sequence[str], maximise: bool, notes: list[str], known: Mapping[str, Goal] = {}
) -> dict[int, Goal]:
    """Each objective's column and goal. One that states no direction has that of `known`, or else is minimised.

    A column may itself be called "max load" or "a, b". The target of a percent column comes back in percents.
    """
    goals = []
    names = set(map(plain_name, table.names))
    for text in stated:
        spellings = (text, split_direction(text)[0], split_target(text)[0])
        is_one_column = any(plain_name(spelling) in names for spelling in spellings)
        goals += [text] if is_one_column else split_goals(text, notes)

    found: dict[int, Goal] = {}
    for text in goals:
        rest, says_max = _without_direction(table, text)
        name, target = _without_target(table, rest)
        j = table.find(name)
        if j in found:
            raise ValueError(f"{brief(table.names[j])} is given twice as an objective.")
        if target and says_max is not None:
            raise ValueError(f"{brief(text)} has both a direction and a target. For a target, write {brief(rest)}.")
        if target:
            found[j] = _target(table, j, target)
        elif says_max is not None or maximise:
            # Among several goals, the argument `maximise` is only for those that state no direction.
            upward = is_maximised(text, says_max, maximise and (says_max is None or len(goals) == 1))
            found[j] = Goal(MAXIMISE if upward else MINIMISE)
        elif table.names[j] in known:
            found[j] = known[table.names[j]]
        else:
            found[j] = Goal(MINIMISE)
            notes.append(f"{name} is minimised, as no direction was given. For the most, say 'max {name}'.")
    return found


def _without_direction(table: Table, text: str) -> tuple[str, bool | None]:
    """A goal without its "max" or "min", and whether it says max; None if it says neither, or is all a name."""
    if matches(text, table.names) and "=" not in text:
        return text, None
    return split_direction(text)


def _without_target(table: Table, text: str) -> tuple[str, str]:
    """A column's name, and the value that is aimed at, or "" if there is none."""
    if text in table.names:
        return text, ""
    return split_target(text)


def _target(table: Table, j: int, text: str) -> Goal:
    has_sign = text.endswith("%")
    value = target_value(text, "%" if has_sign else table.unit(j))
    stored_value(table, j, value, has_sign)  # which refuses an ambiguous one
    return Goal(TARGET, value)


def read_constraints(table: Table, stated: Any, in_fractions: bool = False) -> list[Constraint]:
    """Limits such as "stress <= 200", and formulas. They speak of a percent column in percents, or `in_fractions`."""
    stated = texts(stated, "constraints")
    integer(len(stated), "The number of constraints", 0, limits.CONSTRAINTS + limits.RULES)
    return [_limit(table, text, in_fractions) or _formula(table, text, in_fractions) for text in stated]


def _limit(table: Table, text: str, in_fractions: bool) -> Constraint | None:
    """A limit on one column, or None if the text is a formula. A column's name alone means "<= 0"."""
    parts = {"name": text, "relation": "<=", "limit": "0", "sign": ""}
    comparison = _COMPARISON.fullmatch(text[:400])  # the pattern is slow on a long text
    if comparison and text not in table.names:
        parts = comparison.groupdict()
    name = parts["name"].strip()
    without_units = re.sub(r" \(.*?\)", "", name)
    if name not in table.names and re.search(r"[+*/^=<>≤≥`]| - ", without_units):
        return None
    try:
        j = table.find(name)
    except ValueError:
        may_be_formula = re.search(r"[-(\[]|^[0-9]", name)
        if may_be_formula:
            return None
        raise
    try:
        limit = number(float(parts["limit"]), "A constraint's limit")
    except ValueError:
        raise ValueError(f"The limit in {brief(text)} must be a number with a decimal point.") from None
    if parts["sign"] or not in_fractions:
        limit = stored_value(table, j, limit, bool(parts["sign"]))
    relation = _PLAIN_RELATIONS.get(parts["relation"], parts["relation"])
    start = f"{in_formula(table.names[j])} {relation}"
    shown = f"{typed(as_percents(limit))}%" if j in table.percent else typed(limit)
    return Constraint(f"{start} {shown}", f"{start} {typed(limit)}", [j], simple=True)


def _formula(table: Table, text: str, in_fractions: bool) -> Constraint:
    """A constraint that is a formula. Its names may be in any letter case, and without their units.

    A percent column stores 0.02 where people say 2, so one of the constraint's two forms has a factor of 100.
    """
    known = with_levels(text, table.names)
    text = renamed(text, known, {name: table.names[table.find(name)] for name in unknown_names(text, known)})
    names = [token.text for token in tokenise(text, known) if token.kind != "number" and token.text in table.names]
    columns = [table.find(name) for name in reversed(names)]
    has_percents = any(j in table.percent for j in columns)
    # Beside a percent column, a percent sign is only the column's unit. Elsewhere "± 1%" is a share of the value.
    bare = re.sub(r"(?<=[0-9]) ?%(?=\s*($|[-+<>=≤≥±)]))", "", text) if has_percents else text
    band = _band_in(bare, known)
    is_band = band is not None
    is_simple = band is not None and len(band.quantity.program) == 1 and band.quantity.program[0] in table.names
    if not has_percents:
        return Constraint(text, text, columns, is_simple, is_band)
    if in_fractions:
        return Constraint(
            _with_percent_columns(table, bare, "({} / 100)"), bare, columns, simple=False, is_band=is_band
        )

    if band and is_simple:
        j = columns[0]
        stored_value(table, j, max(abs(band.low), abs(band.high)), bare != text)  # which refuses an ambiguous one
        low, high = (typed(stored_value(table, j, end, has_sign=True)) for end in (band.low, band.high))
        relation = "<" if band.strict else "<="
        return Constraint(
            text, f"{low} {relation} {in_formula(table.names[j])} {relation} {high}", [j], simple=True, is_band=True
        )
    if bare == text:
        with contextlib.suppress(FormulaError):  # the problem will say what is wrong with it
            require_clear_formula(table, text, band.sides if band else parse_comparisons(text, known))
    return Constraint(text, _with_percent_columns(table, bare, "(100 * {})"), columns, simple=False, is_band=is_band)


def _band_in(text: str, names: list[str]) -> StatedBand | None:
    try:
        return read_band(text, names)
    except FormulaError:  # the problem will say what is wrong with it
        return None


def _with_percent_columns(table: Table, text: str, template: str) -> str:
    """The formula with the name of each percent column put into `template`."""
    percent_names = {table.names[j] for j in table.percent}
    for token in reversed(tokenise(text, with_levels(text, table.names))):
        if token.kind != "number" and token.text in percent_names:
            quotes = 2 if token.kind == "quoted" else 0
            end = token.position + len(token.text) + quotes
            text = text[: token.position] + template.format(in_formula(token.text)) + text[end:]
    return text
