"""Rows that the settings name. They are known by their values, as a table may be sorted meanwhile."""

import math
from collections.abc import Iterable, Sequence

from ...grammar.numbers import typed
from ...storage.table_settings import RowMark
from ...support.checks import brief
from ..read.table import Table
from .values import numbers_of


def mark_of(table: Table, i: int, columns: Iterable[int]) -> RowMark:
    """What the table's row `i` is known by: its number, and its values in these columns."""
    values = [_value_text(table, i, j, numbers_of(table, j)[i]) for j in sorted(columns)]
    return RowMark(table.lines[i], tuple(values))


def marked_rows(table: Table, marks: Sequence[RowMark | int]) -> list[int]:
    """The places in the table of the rows that are named by number or by mark. A mark lapses if its row changes."""
    found = [_place_of(table, number) for number in marks if not isinstance(number, RowMark)]
    by_values = [mark for mark in marks if isinstance(mark, RowMark)]
    texts = {name: _column_texts(table, j) for j, name in enumerate(table.names) if by_values}
    for mark in by_values:
        compared = []
        for name, column in texts.items():
            compared += [(column, value) for value in mark.values if value.startswith(f"{name} =")]
        if 2 * len(compared) <= len(mark.values):  # most of its columns are gone
            continue
        alike = [i for i in range(len(table.rows)) if all(column[i] == value for column, value in compared)]
        in_place = [i for i in alike if table.lines[i] == mark.line]
        unclaimed = [i for i in alike if i not in found]
        found += (in_place or unclaimed)[:1]
    return sorted(set(found))


def _place_of(table: Table, number: int) -> int:
    if isinstance(number, bool) or number not in table.lines:
        raise ValueError(f"The table has no experiment in row {brief(number)}. Rows count as in a spreadsheet.")
    return table.lines.index(number)


def _column_texts(table: Table, j: int) -> list[str]:
    return [_value_text(table, i, j, number) for i, number in enumerate(numbers_of(table, j).tolist())]


def _value_text(table: Table, i: int, j: int, number: float) -> str:
    """Such as "temp = 47", however the file spells that number."""
    is_text = math.isnan(number)
    text = " ".join(table.rows[i][j].split()) if is_text else typed(float(f"{number:.12g}"))
    return f"{table.names[j]} = {text}".strip()
