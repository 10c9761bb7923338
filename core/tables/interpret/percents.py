"""Columns that store 0.875 and show 87.5%. People speak of them in percents; the models see the stored fractions."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...grammar.meanings import Meaning
from ...grammar.numbers import typed, whole_if_so
from ...space.variables import is_number
from ..read.table import Table
from .values import known_numbers

_NUMBER = re.compile(r"[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?")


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
