"""The values of one column: its numbers, or its levels with their spellings made alike."""

import math
import re
import unicodedata
from collections import Counter

import numpy as np

from ...grammar.meanings import Meaning, spoken
from ...grammar.names import plain_name
from ...grammar.numbers import is_missing, looks_numeric, whole_if_so
from ...space.variables import Plain
from ...support.checks import Array
from ..csv_text import unguarded
from ..read.table import Table

_NOT_APPLICABLE = {"", "n/a", "n.a.", "nan", "#n/a", "<na>"}
_FEW_LEVELS = 12


def numbers_of(table: Table, j: int) -> Array:
    """Column `j` with NaN in its gaps, or all NaN if it cannot be read as numbers. It never raises."""
    try:
        if j in table.numeric:
            return table.column(j)
    except ValueError:  # which is raised again if the column turns out to be needed
        pass
    return np.full(len(table.rows), np.nan)


def known_numbers(table: Table, j: int) -> Array:
    """The numbers in column `j`, without its gaps."""
    values = numbers_of(table, j)
    return values[np.isfinite(values)]


def varies(table: Table, j: int) -> bool:
    """Whether column `j` has two different cells."""
    cells = table.cells(j)
    return any(cell != cells[0] for cell in cells)


def column_values(table: Table, j: int, meaning: Meaning) -> list[Plain]:
    """A variable's value in each row: numbers, texts, or true and false, with None where a cell is empty.

    A cell that spells one of the levels of `meaning` in another way gets that level.
    """
    cells = table.cells(j)
    if j in table.numeric and not _has_text_levels(cells, meaning):
        return [whole_if_so(value) if math.isfinite(value) else None for value in table.column(j).tolist()]
    is_truth = {cell.lower() for cell in set(cells)} - _NOT_APPLICABLE <= {"true", "false"}
    by_plain_name = {plain_name(spoken(level)): level for level in meaning.levels}
    by_spelling: dict[str, Plain] = {_spelling(level): level for level in meaning.levels if isinstance(level, str)}

    # "thf" can only be THF, though Co is not CO.
    abbreviations = {cell for cell in set(cells) if len(cell) > 2 and cell.isupper() and _spelling(cell) == cell}

    def level_of(cell: str) -> Plain:
        text = " ".join(unguarded(cell).split())
        if text in meaning.levels:
            return text
        if text.islower() and text.upper() in abbreviations:
            return level_of(text.upper())
        if plain_name(text) in by_plain_name:
            return by_plain_name[plain_name(text)]
        if text.lower() in _NOT_APPLICABLE:
            return None
        if is_truth:
            return text.lower() == "true"
        return by_spelling.setdefault(_spelling(text), text)

    levels = {cell: level_of(cell) for cell in dict.fromkeys(cells)}
    return [levels[cell] for cell in cells]


def _has_text_levels(cells: list[str], meaning: Meaning) -> bool:
    """A word among numbers is a mistake, unless it is one of a few levels, as "auto" can be."""
    if any(isinstance(level, str) for level in meaning.levels):
        return True
    counts = Counter(cells)
    words = [cell for cell in counts if not (looks_numeric(cell) or is_missing(cell))]
    are_few = len(counts) <= min(_FEW_LEVELS, len(cells) / 2) and all(counts[word] > 1 for word in words)
    return bool(words) and (are_few or (meaning.kind == "choice" and not meaning.levels))


def _spelling(text: str) -> str:
    """Equal for two spellings of one level. "Water." is "water", but in a chemical's formula every capital counts."""
    has_raised_digits = re.search("[⁰-₎²³¹]", text)
    bare = unicodedata.normalize("NFC" if has_raised_digits else "NFKC", text).rstrip(".")
    has_vowel = bool(set(bare.lower()) & set("aeiuy"))
    is_word = len(bare) > 3 and bare.replace(" ", "").isalpha() and has_vowel
    return bare.lower() if is_word else bare
