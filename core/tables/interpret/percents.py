"""Columns that store 0.875 and show 87.5%. People speak of them in percents; the models see the stored fractions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...grammar.formula import Relation
from ...grammar.meanings import Meaning
from ...grammar.numbers import typed, whole_if_so
from ...space.variables import is_number
from ...support.checks import Array, brief
from ..read.table import Table
from .values import known_numbers, numbers_of

_NUMBER = re.compile(r"[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?")
_TENFOLD = 9 / 11  # |a - b| / (|a| + |b|), where one number is ten times the other


class AmbiguousPercent(ValueError):
    """A number that was probably meant as a fraction, where percents are expected."""


def as_fraction(percents: float) -> float:
    """0.875 for 87.5, without the stray last digits of a binary division."""
    return whole_if_so(float(f"{percents / 100:.12g}"))


def as_percents(fraction: float) -> float:
    """87.5 for 0.875."""
    return whole_if_so(float(f"{fraction * 100:.12g}"))


def stored_value(table: Table, j: int, value: float, has_sign: bool) -> float:
    """What column `j` would store for a number that somebody typed, with or without a percent sign."""
    if j not in table.percent:
        return value
    if not has_sign:
        _require_clear(table, j, value)
    return as_fraction(value)


def stored_meaning(table: Table, j: int, meaning: Meaning, has_sign: bool) -> Meaning:
    """A percent column's range or levels, from percents to what the column stores."""
    numbers: Any = [*(meaning.ends or ()), *filter(is_number, meaning.levels)]
    if j not in table.percent or not numbers:
        return meaning
    if not has_sign:
        _require_clear(table, j, max(numbers))
    if meaning.ends is None:
        levels: Any = meaning.levels
        return replace(meaning, levels=tuple(as_fraction(one) if is_number(one) else one for one in levels))
    low, high = meaning.ends
    meaning = replace(meaning, ends=(as_fraction(low), as_fraction(high)))
    if meaning.kind == "integer":  # whole percents
        return replace(meaning, kind="real", step=as_fraction(meaning.step or 1))
    return replace(meaning, step=meaning.step and as_fraction(meaning.step))


def in_percents(words: str) -> str:
    """A meaning such as "0.1 to 0.5 step 0.05", as "10% to 50% step 5%". A condition after it stays as it is."""
    own, when, condition = words.partition(" when ")
    own = _NUMBER.sub(lambda number: f"{typed(as_percents(float(number[0])))}%", own)
    return own + when + condition


def require_clear_formula(table: Table, text: str, comparisons: Sequence[Relation]) -> None:
    """Refuse a formula such as "a + b <= 1", which suits the rows if a and b are fractions, and not as percents."""
    for comparison in comparisons:
        names = comparison.difference.variables
        is_explicit = "/ 100)" in text  # as the constraints of a table in fractions are carried over
        if is_explicit or not names <= set(table.names):
            continue
        fractions = {name: numbers_of(table, table.names.index(name)) for name in names}
        in_percent = sorted(name for name in names if table.names.index(name) in table.percent)
        percents = fractions | {name: 100 * fractions[name] for name in in_percent}
        if _usual_mismatch(comparison, fractions) < _TENFOLD < _usual_mismatch(comparison, percents):
            verb = "are" if len(in_percent) > 1 else "is"
            raise AmbiguousPercent(
                f"{' and '.join(in_percent)} {verb} in percents, so a number in {brief(text)} may be a percentage or "
                "a fraction: 1 may mean 1% or 100%. Write the one that you mean, with its percent sign."
            )


def _usual_mismatch(comparison: Relation, columns: dict[str, Array]) -> float:
    """How far apart the two sides are in a usual row, from 0 for equal to 1. It is NaN if no row tells."""
    left = comparison.left(columns)
    right = comparison.right(columns)
    with np.errstate(all="ignore"):
        mismatches = np.atleast_1d(np.abs(left - right) / (np.abs(left) + np.abs(right)))
    known = mismatches[np.isfinite(mismatches)]
    return float(np.median(known)) if len(known) else np.nan


def _require_clear(table: Table, j: int, value: float) -> None:
    """Refuse a number such as 0.8 for yields of 20% to 90%: it suits them as a fraction, and not as a percent."""
    stored = np.abs(known_numbers(table, j))
    if not len(stored):
        return
    suits_as_fraction = 0 < value <= min(1, 2 * stored.max())
    is_far_below = as_fraction(value) < np.median(stored) / 10
    if suits_as_fraction and is_far_below:
        raise AmbiguousPercent(
            f"{table.names[j]} is in percents, so {typed(value)} may mean {typed(value)}% or "
            f"{typed(as_percents(value))}%. Write the one that you mean, with its percent sign."
        )
