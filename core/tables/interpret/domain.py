"""From the variables' columns to where suggestions may lie."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from typing import Any

from ...grammar.meanings import Meaning, describe, spoken
from ...grammar.names import in_formula, plain_name
from ...grammar.numbers import is_missing, looks_numeric, whole_if_so
from ...space.variables import Integer, Plain, Variable, is_number
from ...support.checks import brief, one_of
from ..csv_text import unguarded
from ..read.table import Table
from .kinds import inferred, overridden
from .relations import Columns, DependentColumn, Mixture, find_condition, find_followers, find_mixtures
from .restating import find_restated

_COUNT = re.compile(r"\b(n|k|no|nr|num|number|count|depth|degree|order|size|anzahl|\w{3,}[^s\W]s)\b")  # or a plural
_NOT_APPLICABLE = {"", "n/a", "n.a.", "nan", "#n/a", "<na>"}


@dataclass
class Domain:
    """`variables` are for `Problem.over`, with every choice before what depends on it. `words` describe them."""

    variables: dict[str, Variable | Plain] = field(default_factory=dict)
    words: dict[str, Variable | Plain] = field(default_factory=dict)
    mixtures: list[Mixture] = field(default_factory=list)
    exclusions: list[str] = field(default_factory=list)  # rules against levels that were tried but are not wanted
    followers: dict[str, DependentColumn] = field(default_factory=dict)  # each after its parents
    given: dict[str, Plain] = field(default_factory=dict)  # context: it varied, and this time it has this value
    notes: list[str] = field(default_factory=list)

    @property
    def shares(self) -> list[str]:
        return [name for mixture in self.mixtures for name in mixture.names]


def column_values(table: Table, j: int, stated: Meaning) -> list[Plain]:
    """Numbers, texts, or true and false; None where a cell is empty."""
    cells = table.cells(j)
    distinct = set(cells)
    words = [cell for cell in distinct if not (looks_numeric(cell) or is_missing(cell))]
    named = {plain_name(spoken(level)): level for level in stated.levels}
    # A word among numbers is a mistake, unless it is one of a few levels, as "auto" can be.
    few = len(distinct) <= min(12, len(cells) / 2) and all(cells.count(word) > 1 for word in words)
    as_text = (words and (few or stated.kind == "choice")) or any(isinstance(one, str) for one in stated.levels)
    if j in table.numeric and not as_text:
        return [whole_if_so(value) if math.isfinite(value) else None for value in table.column(j).tolist()]
    truths = {cell.lower() for cell in distinct} - _NOT_APPLICABLE <= {"true", "false"}
    spelt: dict[str, Plain] = {}

    def level(cell: str) -> Plain:
        text = " ".join(unguarded(cell).split())
        if text in stated.levels:
            return text
        if plain_name(text) in named:
            return named[plain_name(text)]
        if text.lower() in _NOT_APPLICABLE:
            return None
        if truths:
            return text.lower() == "true"
        # "Water" is "water", but Co is not CO, and in a chemical's formula every capital counts.
        bare = unicodedata.normalize("NFC" if re.search("[⁰-₎²³¹]", text) else "NFKC", text).rstrip(".")
        is_word = len(bare) > 3 and bare.replace(" ", "").isalpha() and bool(set(bare.lower()) & set("aeiuy"))
        return spelt.setdefault(bare.lower() if is_word else bare, text)

    levels = {cell: level(cell) for cell in dict.fromkeys(cells)}
    return [levels[cell] for cell in cells]


def find_domain(given: Columns, stated: Mapping[str, Meaning], *, rules: bool, pooled: bool, gaps: bool) -> Domain:
    """`rules` allows inferred rules, `pooled` says that candidates limit the designs, and `gaps` makes None a level."""
    designs = dict.fromkeys(zip(*given.values(), strict=True))
    columns = {name: [design[j] for design in designs] for j, name in enumerate(given)}
    domain, conditions = Domain(), {}
    if rules and not pooled:
        numeric = {name: values for name, values in columns.items() if _may_be_share(stated.get(name))}
        domain.mixtures = find_mixtures(numeric)
        columns |= {name: [value or 0 for value in columns[name]] for name in domain.shares}
        free = [name for name in columns if name not in {*stated, *domain.shares} and None not in columns[name]]
        closed = {name: values for name, values in columns.items() if name not in stated or not stated[name].levels}
        domain.followers = find_followers(closed, free)
        apart = {name: values for name, values in columns.items() if name not in {*domain.followers, *domain.shares}}
        domain.followers |= find_restated(apart, free)
        columns = {name: values for name, values in columns.items() if name not in domain.followers}
    for name, values in columns.items():
        if name in stated and stated[name].when:
            conditions[name] = {_parent(parent, columns): own for parent, own in stated[name].when.items()}
        elif None in values and (condition := find_condition(name, columns)):
            conditions[name] = condition

    def meanings(steps: bool) -> dict[str, Meaning]:
        found = {}
        for name, values in columns.items():
            filled = [value for value in values if value is not None]
            is_level = not all(map(is_number, filled)) or (gaps and len(set(values)) <= len(values) / 2)
            own = values if is_level and name not in conditions else filled
            guess = replace(_guess(name, own, domain, steps), when=conditions.get(name, {}))
            try:
                found[name] = overridden(guess, replace(stated.get(name, Meaning()), when={}), own)
                domain.words[name] = found[name].built()
                found[name] = _widened(name, found[name], own, domain)
            except ValueError as error:
                raise ValueError(f"{brief(name)}: {error}") from None
        return found

    found = meanings(steps=not pooled)
    if not (pooled or domain.mixtures) and _is_full_grid(domain.words, columns):
        before, domain.exclusions = dict(domain.words), []
        found = meanings(steps=False)
        if _is_full_grid(domain.words, columns):  # whole numbers too may only be where somebody began
            stated = {name: Meaning(kind="real") for name in _measures(domain.words)} | dict(stated)
            domain.exclusions = []
            found = meanings(steps=False)
        if opened := [name for name in found if domain.words[name] != before[name]]:
            domain.notes.append(
                "Every combination of the values in the table has been tried, so values between them are suggested. "
                f"If those cannot be set, say so, as in '{opened[0]}: {describe(before[opened[0]])}'."
            )
    domain.notes += [note for name in found if name not in stated and (note := _near_twins(name, columns[name]))]
    for name in found:
        _declare(name, found, domain.variables, ())
    return domain


def _near_twins(name: str, values: list[Plain]) -> str:
    """A word that occurs once and is nearly another level may be a slip of the pen."""
    counts = Counter(value for value in values if isinstance(value, str) and re.fullmatch(r"[^\W\d]{3,30}", value))
    usual = [word for word, count in counts.items() if count > 1][:100]
    for word in (word for word, count in counts.items() if count == 1):
        for other in usual:
            if _unaccented(word) == _unaccented(other) or SequenceMatcher(None, word, other).ratio() > 0.8:
                return f"{name} has both {brief(word)}, once, and {brief(other)}. They count as two levels."
    return ""


def _unaccented(word: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(sign))


def _may_be_share(stated: Meaning | None) -> bool:
    return stated is None or (not stated.when and all(map(is_number, stated.levels)))


def _parent(name: str, columns: Columns) -> str:
    return one_of({plain_name(own): own for own in columns}.get(plain_name(name), name), columns, "variable")


def _guess(name: str, values: list[Plain], domain: Domain, steps: bool) -> Meaning:
    for mixture in domain.mixtures:
        if name in mixture.names and mixture.relation == "=":
            numbers: Any = values
            kind = "integer" if mixture.step and mixture.step.is_integer() else "real"
            return Meaning(kind=kind, ends=(min(numbers), max(numbers)), step=mixture.step)
    return inferred(values, steps)


def _widened(name: str, meaning: Meaning, values: list[Plain], domain: Domain) -> Meaning:
    """Rows at levels that are no longer wanted still teach the model, so a rule keeps suggestions off those.

    If only one value is wanted, that is context.
    """
    wanted = domain.words[name]
    if isinstance(wanted, Variable) and wanted.ordered:
        return meaning
    levels = meaning.levels if isinstance(wanted, Variable) else (wanted,)
    if not (others := [value for value in dict.fromkeys(values) if value not in levels]):
        return meaning
    numbers: Any = [*levels, *others]
    if len(levels) == 1:
        domain.given[name] = levels[0]
        if meaning.ordered is False or not all(map(is_number, numbers)):
            return Meaning(kind="choice", levels=tuple(numbers), ordered=False, when=meaning.when)
        return replace(inferred(numbers, steps=False), when=meaning.when)
    domain.exclusions.append(" + ".join(in_formula(f"{name}[{level}]") for level in others) + " <= 0")
    return Meaning(kind="choice", levels=tuple(numbers), ordered=False, when=meaning.when)


def _measures(variables: Mapping[str, Variable | Plain]) -> list[str]:
    """Those whole numbers that are neither a switch nor named like a count."""
    whole = [name for name, one in variables.items() if isinstance(one, Integer) and (one.low, one.high) != (0, 1)]
    return [name for name in whole if not _COUNT.search(plain_name(name))]


def _is_full_grid(variables: Mapping[str, Variable | Plain], columns: Columns) -> bool:
    free = {name: one for name, one in variables.items() if isinstance(one, Variable)}
    if not free or not all(one.ordered and one.count for one in free.values()):
        return False
    return math.prod(one.count or 0 for one in free.values()) <= len(set(zip(*map(columns.get, free), strict=True)))  # type: ignore[arg-type]


def _declare(name: str, meanings: Mapping[str, Meaning], declared: dict[str, Any], waiting: tuple[str, ...]) -> None:
    if name in waiting:
        raise ValueError(f"{brief(name)} and {brief(waiting[-1])} each apply only at some levels of the other.")
    if name not in declared:
        for parent in meanings[name].when:
            _declare(parent, meanings, declared, (*waiting, name))
        declared[name] = meanings[name].built()
