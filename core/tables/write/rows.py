"""From rows by name to the cells of a table's new rows."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ...grammar.numbers import whole_if_so, written
from ...space.grid import Row
from ...support.checks import instance
from ..csv_text import unguarded
from ..interpret.libraries import EDBO, priority
from ..interpret.reading import Reading
from ..read.table import Table
from .editing import plain_cell


def new_cells(reading: Reading, rows: Sequence[Row]) -> list[dict[int, Any]]:
    """A formula's column is left to the formula, unless its result is given without what it is worked out from."""
    table = reading.table
    for row in rows:
        instance(row, Mapping, "A row", "a dict")
    added = [{j: plain_cell(row[name]) for j, name in enumerate(table.names) if name in row} for row in rows]
    for row, cells in zip(rows, added, strict=True):
        if all(cells.get(j) is None for j in reading.results):  # as in `Run.tell`, NaN is a failure
            cells |= {j: "failed" for j in reading.results if _is_no_number(row.get(table.names[j]))}
        for j, inputs in table.formulas.items():
            is_measured = any(cells.get(k) is not None for k in inputs & set(reading.measured))
            if reading.roles[j].kind == "formula" or is_measured:
                cells.pop(j, None)
    for j, name in enumerate(table.names):
        spelt = dict(zip(reading.values.get(name, ()), table.cells(j), strict=False))
        last = _last_number(table, j) if reading.roles[j].kind == "ignore" else None
        for number, cells in enumerate(added, start=1):
            value = cells.pop(j, None if last is None else last + number)
            if isinstance(value, bool) and not table.source.sheet:
                value = unguarded(spelt.get(value, str(value)))
            if j in table.percent and isinstance(value, str) and (typed := written(value)) and typed.unit == "%":
                value = from_percent(typed.value(".") or typed.value(",") or 0.0)
            if value is not None:
                cells[j] = value
    if reading.library == EDBO:
        return [dict.fromkeys(reading.results, "PENDING") | {priority(table): 1} | cells for cells in added]
    return added


def from_percent(value: float) -> float:
    return whole_if_so(float(f"{value / 100:.14g}"))


def _is_no_number(value: Any) -> bool:
    return hasattr(value, "__float__") and plain_cell(value) is None and not math.isfinite(value)


def _last_number(table: Table, j: int) -> int | None:
    """Of a column that counts the rows in ones."""
    cells = table.cells(j)
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
    counts = len(numbers) == len(cells) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    return numbers[-1] if counts and numbers[0] < 30_000 else None  # a larger one may be a date
