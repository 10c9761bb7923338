"""Rows that the user has left out or confirmed. They are known by their values, as a table may be sorted meanwhile."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...grammar.numbers import typed
from ...support.checks import brief
from ..read.table import Table
from .measured import numbers_of


class RowMark(NamedTuple):
    """`values` are such as "temp = 47". `line` settles which of several equal rows is meant."""

    line: int
    values: tuple[str, ...]


def mark_of(table: Table, i: int, columns: Iterable[int]) -> RowMark:
    return RowMark(table.lines[i], tuple(_value(table, i, j, numbers_of(table, j)[i]) for j in sorted(columns)))


def marked_rows(table: Table, marks: Sequence[RowMark | int]) -> list[int]:
    """A number is a line of the file. A mark lapses once its row has other values."""
    found: list[int] = []
    columns = {name: _values(table, j) for j, name in enumerate(table.names)} if marks else {}
    for mark in sorted(marks, key=lambda one: isinstance(one, RowMark)):
        if not isinstance(mark, RowMark):
            if isinstance(mark, bool) or mark not in table.lines:
                raise ValueError(f"The table has no experiment in row {brief(mark)}. Rows count as in a spreadsheet.")
            found.append(table.lines.index(mark))
            continue
        known = [(own, one) for one in mark.values for name, own in columns.items() if one.startswith(f"{name} =")]
        rows = [i for i in range(len(table.rows)) if all(own[i] == one for own, one in known)]
        exact = [i for i in rows if table.lines[i] == mark.line]
        if 2 * len(known) > len(mark.values):
            found += (exact or [i for i in rows if i not in found])[:1]
    return sorted(set(found))


def _values(table: Table, j: int) -> list[str]:
    return [_value(table, i, j, number) for i, number in enumerate(numbers_of(table, j).tolist())]


def _value(table: Table, i: int, j: int, number: float) -> str:
    text = " ".join(table.rows[i][j].split()) if math.isnan(number) else typed(float(f"{number:.12g}"))
    return f"{table.names[j]} = {text}".strip()
