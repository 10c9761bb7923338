"""From rows by name to the cells of a table's new rows."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ...grammar.numbers import written
from ...space.grid import Row
from ...support.checks import instance
from ..csv_text import unguarded
from ..interpret.libraries import EDBO, priority
from ..interpret.percents import as_fraction
from ..interpret.reading import Reading
from ..read.table import Table
from .editing import plain_cell

_LARGEST_COUNT = 30_000  # a larger number that goes up in ones may be a date, which a spreadsheet counts in days


def new_cells(reading: Reading, rows: Sequence[Row]) -> list[dict[int, Any]]:
    """For each new row, the values to write by column. Levels are spelt as in the table, and a running number runs on.

    A formula's column is left to the formula, unless its result is given without what it is worked out from.
    """
    table = reading.table
    added = [_given_cells(reading, row) for row in rows]
    for j in range(len(table.names)):
        last = _last_count(table, j) if reading.roles[j].kind == "ignore" else None
        for number, cells in enumerate(added, start=1):
            if last is not None:
                cells.setdefault(j, last + number)
            if cells.get(j) is None:
                cells.pop(j, None)
            else:
                cells[j] = _as_in_column(reading, j, cells[j])
    if reading.library == EDBO:
        pending = dict.fromkeys(reading.results, "PENDING") | {priority(table): 1}
        return [pending | cells for cells in added]
    return added


def _given_cells(reading: Reading, row: Row) -> dict[int, Any]:
    instance(row, Mapping, "A row", "a dict")
    table = reading.table
    cells = {j: plain_cell(row[name]) for j, name in enumerate(table.names) if name in row}
    if all(cells.get(j) is None for j in reading.results):  # as in `Run.tell`, NaN is a failure
        cells |= {j: "failed" for j in reading.results if _is_not_finite(row.get(table.names[j]))}
    for j, inputs in table.formulas.items():
        is_measured = any(cells.get(k) is not None for k in inputs & set(reading.measured))
        if reading.roles[j].kind == "formula" or is_measured:
            cells.pop(j, None)
    return cells


def _as_in_column(reading: Reading, j: int, value: Any) -> Any:
    """True is spelt as a text file spells it, and "87.5%" is 0.875 where a workbook shows percents."""
    table = reading.table
    if isinstance(value, bool) and not table.source.sheet:
        spellings = dict(zip(reading.values.get(table.names[j], ()), table.cells(j), strict=False))
        return unguarded(spellings.get(value, str(value)))
    if isinstance(value, str) and j in table.percent:
        number = written(value)
        if number and number.unit == "%":
            return as_fraction(number.value(".") or number.value(",") or 0.0)
    return value


def _is_not_finite(value: Any) -> bool:
    return hasattr(value, "__float__") and plain_cell(value) is None and not math.isfinite(value)


def _last_count(table: Table, j: int) -> int | None:
    """The last number of a column that counts the rows in ones; None for any other column."""
    cells = table.cells(j)
    if len(cells) < 2 or not all(cell.isdecimal() and len(cell) < 10 for cell in cells):
        return None
    numbers = list(map(int, cells))
    goes_up_in_ones = all(after == before + 1 for before, after in pairwise(numbers))
    return numbers[-1] if goes_up_in_ones and numbers[0] < _LARGEST_COUNT else None
