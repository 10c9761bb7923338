"""From the variables' columns to where suggestions may lie."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from typing import Any

from ...grammar.meanings import Meaning, describe
from ...grammar.names import in_formula, plain_name
from ...space.variables import Plain, Variable, is_number
from ...storage.table_settings import Mixture
from ...support import limits
from ...support.checks import brief, one_of
from .dependence import Columns, DependentColumn
from .headings import HOW_MANY, is_block
from .kinds import inferred, overridden


@dataclass
class Domain:
    """Where suggestions may lie. Everything goes by the columns' names."""

    words: dict[str, Variable | Plain] = field(default_factory=dict)  # each variable, as the user would describe it
    variables: dict[str, Variable | Plain] = field(default_factory=dict)  # for the model: with the unwanted levels too
    exclusions: list[str] = field(default_factory=list)  # rules against the levels that were tried but are unwanted
    given: dict[str, Plain] = field(default_factory=dict)  # context: it varied, and this time it has this value
    mixtures: list[Mixture] = field(default_factory=list)
    followers: dict[str, DependentColumn] = field(default_factory=dict)  # each after its parents
    notes: list[str] = field(default_factory=list)


def find_domain(
    columns: Columns,
    stored: Mapping[str, Meaning],
    stated: Mapping[str, Meaning],
    mixtures: Sequence[Mixture],
    *,
    pooled: bool,
    gaps: bool,
) -> Domain:
    """The domain of the variables `columns`, which have a value for each different design.

    Parameters
    ----------
    stored, stated
        What the settings hold of a variable, and what the user says on top of that. The values tell only the rest.
    mixtures
        Those that the variables are known to form.
    pooled
        Whether a list of candidates limits the designs, so that no steps are needed.
    gaps
        Whether an empty cell may be a level of its own, as in the tables of other libraries.
    """
    _check_levels(columns)
    domain = Domain(mixtures=list(mixtures))
    conditions = {name: _condition(name, columns, stated.get(name), stored.get(name)) for name in columns}
    values = {name: _own_values(own, bool(conditions[name]), gaps) for name, own in columns.items()}
    guesses = {name: _guess(name, own, mixtures, steps=not pooled) for name, own in values.items()}
    on_grid = dict(guesses)
    if not (pooled or mixtures or stored.keys() >= columns.keys()):
        guesses = _opened_if_exhausted(guesses, columns, values)

    meanings = {}
    for name, own in values.items():
        try:
            meaning = guesses[name]
            if name in stored:
                meaning = _fitted_to_fractions(overridden(meaning, stored[name], own), own)
            meaning = replace(overridden(meaning, stated.get(name, Meaning()), own), when=conditions[name])
            domain.words[name] = meaning.built()
            meanings[name] = _with_unwanted_levels(name, meaning, own, domain)
        except ValueError as error:
            raise ValueError(f"{brief(name)}: {error}") from None
    for name in meanings:
        _declare(name, meanings, domain.variables, ())
    _check_variables([name for name, one in domain.variables.items() if isinstance(one, Variable)])

    unread = [name for name in columns if name not in stored and name not in stated]
    if opened := [name for name in unread if guesses[name] != on_grid[name]]:
        domain.notes.append(
            "Every combination of the values in the table has been tried, so values between them are suggested. "
            f"If those cannot be set, say so, as in '{opened[0]}: {describe(on_grid[opened[0]].built())}'."
        )
    domain.notes += filter(None, (_near_twins(name, columns[name]) for name in columns if name not in stated))
    return domain


def find_condition(name: str, columns: Columns) -> dict[str, list[Plain]]:
    """The column, and its levels, at which `name` is filled, if it is empty at all its other levels."""
    is_empty = [value is None for value in columns[name]]
    found = []
    for parent, levels in columns.items() if any(is_empty) else ():
        where_empty = {level for level, gap in zip(levels, is_empty, strict=True) if gap}
        where_filled = list(dict.fromkeys(level for level, gap in zip(levels, is_empty, strict=True) if not gap))
        if parent == name or None in where_filled or where_empty & set(where_filled) or where_empty == {None}:
            continue
        count = len(where_empty) + len(where_filled)
        is_numeric = all(map(is_number, where_filled))
        # Numbers that hardly repeat would part the rows in this way by chance.
        if not is_numeric or (sum(is_empty) > 1 and count <= len(levels) / 2):
            found.append((is_numeric, count, parent, where_filled))
    if not found:
        return {}
    _, _, parent, where_filled = min(found, key=lambda one: one[:2])  # texts first, and then the fewest levels
    return {parent: where_filled}


def _condition(name: str, columns: Columns, *said: Meaning | None) -> dict[str, list[Plain]]:
    """The levels of other variables at which this one applies: as it was `said`, or else as its gaps show."""
    spelt = {plain_name(own): own for own in columns}
    for meaning in said:
        if meaning and meaning.when:
            parents = [one_of(spelt.get(plain_name(parent), parent), columns, "variable") for parent in meaning.when]
            return dict(zip(parents, meaning.when.values(), strict=True))
    return find_condition(name, columns)


def _own_values(values: list[Plain], is_conditional: bool, gaps: bool) -> list[Plain]:
    """A variable's values. An empty cell is one of them only if it is a level, as "no additive" is among additives."""
    filled: list[Plain] = [value for value in values if value is not None]
    are_levels = not all(map(is_number, filled)) or (gaps and len(set(values)) <= len(values) / 2)
    return values if are_levels and not is_conditional else filled


def _guess(name: str, values: list[Plain], mixtures: Sequence[Mixture], steps: bool) -> Meaning:
    for mixture in mixtures:
        if name in mixture.names and mixture.relation == "=" and values:
            numbers: Any = values
            kind = "integer" if mixture.step and mixture.step.is_integer() else "real"
            return Meaning(kind=kind, ends=(min(numbers), max(numbers)), step=mixture.step)
    return inferred(values, steps)


def _fitted_to_fractions(meaning: Meaning, values: list[Plain]) -> Meaning:
    """Suggestions stay whole when somebody has since run a variable at 47.5, but that row must count."""
    numbers: Any = values
    if meaning.kind == "integer" and not all(float(value).is_integer() for value in numbers):
        return replace(meaning, kind="real", step=meaning.step or 1, log=False)
    return meaning


def _opened_if_exhausted(
    guesses: dict[str, Meaning], columns: Columns, values: Mapping[str, list[Plain]]
) -> dict[str, Meaning]:
    """Ranges in place of steps, if the table has every combination of those, as after a factorial design."""
    if not _is_full_grid(guesses, columns):
        return guesses
    guesses = {name: inferred(own, steps=False) for name, own in values.items()}
    if not _is_full_grid(guesses, columns):
        return guesses
    for name, meaning in guesses.items():  # whole numbers too may only be where somebody began
        is_switch = meaning.ends == (0, 1)
        if meaning.kind == "integer" and not is_switch and not HOW_MANY.search(plain_name(name)):
            guesses[name] = replace(meaning, kind="real")
    return guesses


def _is_full_grid(guesses: Mapping[str, Meaning], columns: Columns) -> bool:
    counts = {}
    for name, meaning in guesses.items():
        if len(meaning.levels) < 2 and not meaning.ends:
            continue
        if is_block(name):  # nobody chooses it, so it opens no new combination
            continue
        try:
            variable = meaning.built()
        except ValueError:
            return False
        if isinstance(variable, Variable):
            if not (variable.ordered and variable.count):
                return False
            counts[name] = variable.count
    tried = set(zip(*(columns[name] for name in counts), strict=True))
    return bool(counts) and math.prod(counts.values()) <= len(tried)


def _with_unwanted_levels(name: str, meaning: Meaning, values: list[Plain], domain: Domain) -> Meaning:
    """The variable as the model needs it. Rows at levels that are no longer wanted still teach it.

    So it gets those levels too, and `domain` a rule that keeps suggestions off them. One wanted value is context.
    """
    wanted = domain.words[name]
    if isinstance(wanted, Variable) and wanted.ordered:
        return meaning
    levels = meaning.levels if isinstance(wanted, Variable) else (wanted,)
    unwanted = [value for value in dict.fromkeys(values) if value not in levels]
    if not unwanted:
        return meaning
    if meaning.costs:
        raise ValueError(f"{brief(name)} has the level {brief(unwanted[0])}, for which no cost is stated.")
    all_levels = (*levels, *unwanted)
    if len(levels) > 1:
        domain.exclusions.append(" + ".join(in_formula(f"{name}[{level}]") for level in unwanted) + " <= 0")
    else:
        domain.given[name] = levels[0]
        if all(map(is_number, all_levels)) and meaning.ordered is not False and not is_block(name):
            return replace(inferred(all_levels, steps=False), when=meaning.when)
    return Meaning(kind="choice", levels=all_levels, ordered=False, when=meaning.when)


def _declare(name: str, meanings: Mapping[str, Meaning], declared: dict[str, Any], waiting: tuple[str, ...]) -> None:
    """Add a variable to `declared`, after the choices that it depends on. Those in `waiting` depend on it."""
    if name in waiting:
        raise ValueError(f"{brief(name)} and {brief(waiting[-1])} each apply only at some levels of the other.")
    if name not in declared:
        for parent in meanings[name].when:
            _declare(parent, meanings, declared, (*waiting, name))
        declared[name] = meanings[name].built()


def _near_twins(name: str, values: list[Plain]) -> str:
    """A note on a word that occurs once and is nearly another level, which may be a slip of the pen."""
    counts = Counter(value for value in values if isinstance(value, str) and re.fullmatch(r"[^\W\d]{3,30}", value))
    usual = [word for word, count in counts.items() if count > 1][:100]
    rare = [word for word, count in counts.items() if count == 1]
    for word in rare:
        for other in usual:
            if _unaccented(word) == _unaccented(other) or SequenceMatcher(None, word, other).ratio() > 0.8:
                return f"{name} has both {brief(word)}, once, and {brief(other)}. They count as two levels."
    return ""


def _unaccented(word: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", word.casefold()) if not unicodedata.combining(sign))


def _check_levels(columns: Columns) -> None:
    for name, values in columns.items():
        texts = {value for value in values if isinstance(value, str)}
        if len(texts) > limits.LEVELS:
            raise ValueError(
                f"The column {brief(name)} has {len(texts):,} different texts, and a choice can have "
                f"{limits.LEVELS:,}. If they are only labels, say '{name}: ignore'."
            )


def _check_variables(names: Sequence[str]) -> None:
    if len(names) > limits.VARIABLES:
        raise ValueError(
            f"{len(names)} columns of the table vary, from {brief(names[0])} to {brief(names[-1])}, and the limit is "
            f"{limits.VARIABLES}. Name those that you set (--variables), or leave some out: '{names[-1]}: ignore'."
        )
