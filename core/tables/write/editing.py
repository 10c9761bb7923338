"""The user's own file with rows added or cells filled in. Everything else in it stays as it was."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from ...grammar.numbers import is_missing, looks_numeric, whole_if_so
from ...space.variables import is_number
from ..csv_text import to_csv, unguarded
from ..read.delimited import read_delimited
from ..read.durations import DAY
from ..read.source import Rows
from ..read.table import Table
from ..read.workbooks import open_workbook
from .delimited import edited_text
from .references import Growth
from .workbooks import new_workbook, with_changes

Cells = Mapping[int, Any]  # by column, from 0; None empties a cell
SEPARATORS = {"csv": ",", "tsv": "\t"}


def edited(
    table: Table, changes: Mapping[int, Cells], added: Sequence[Cells] = (), *, over_arrays: bool = False
) -> bytes:
    """A table's file with cells changed and rows added. It is read back, and refused if anything else changed.

    Parameters
    ----------
    table : Table
        As it was read from the file.
    changes : mapping of row to mapping of column to value
        Both count from 0 in the table.
    added : sequence of mappings of column to value
        New rows, which follow the table's last.
    over_arrays : bool
        A cell of an array formula is refused, unless this is set. Then the whole array becomes its saved values.
        Campaigns that were stored by egoscope 0.3 may hold results that were typed there.
    """
    if table.lines:
        first = table.lines[0]
        last = table.lines[-1]
    else:  # there is only a header so far
        last = table.last_line
        first = last + 1
    growth = Growth(table.source.sheet, first, last, len(added), pushes=table.last_line > last)

    by_line = {table.lines[i]: _plain_cells(cells) for i, cells in changes.items()}
    by_line |= dict(zip(growth.new_lines, map(_plain_cells, added), strict=True))
    if not by_line:
        return table.source.content

    if table.source.sheet:
        stored = {line: _as_stored(table, cells) for line, cells in by_line.items()}
        content = with_changes(table.source.content, growth, stored, table.formulas, over_arrays)
        rows, _ = open_workbook(content).read(table.source.sheet)
    else:
        content = edited_text(table, by_line, growth)
        rows, _ = read_delimited(content, table.source.separator)
    _check_read_back(table, rows, by_line)
    return content


def new_file(rows: Sequence[Sequence[Any]], kind: str) -> bytes:
    """A file of these rows. `kind` is "xlsx", "csv" or "tsv"."""
    if kind == "xlsx":
        return new_workbook(rows)
    text = to_csv(rows, SEPARATORS[kind])
    # Excel needs the byte-order mark to read anything but ASCII.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def converted(table: Table, kind: str) -> bytes:
    """A table's header and rows alone, in another kind of file."""
    columns = [_converted_column(table, j) for j in range(len(table.names))]
    return new_file([table.names, *zip(*columns, strict=True)], kind)


def plain_cell(value: Any) -> Any:
    """A text, true or false, a finite number or None, from whatever NumPy or pandas hold."""
    if hasattr(value, "item") and getattr(value, "size", 0) == 1:
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Real | Decimal):
        return whole_if_so(float(value)) if math.isfinite(value) else None
    return None if str(value) in ("<NA>", "NaT") else str(value)


def _plain_cells(cells: Cells) -> dict[int, Any]:
    return {j: plain_cell(value) for j, value in cells.items()}


def _as_stored(table: Table, cells: Cells) -> dict[int, Any]:
    """A workbook counts times in days, unless they were typed as text."""
    stored = dict(cells)
    for j, value in cells.items():
        if j in table.durations and is_number(value):
            last_row = open_workbook(table.source.content).values[table.source.sheet][table.lines[-1] - 1]
            is_text = j < len(last_row) and isinstance(last_row[j], str)
            if is_text:
                stored[j] = table.shown(j, value)
            else:
                stored[j] = value * table.durations[j] / DAY
    return stored


def _check_read_back(table: Table, rows: Rows, changes: Mapping[int, Cells]) -> None:
    """Every old cell of the table is as it was, unless it is a formula, and every new one is there."""
    old_rows = dict(zip(table.lines, table.rows, strict=True))
    for line in old_rows.keys() | changes.keys():
        row = rows[line - 1] if line <= len(rows) else []
        written = changes.get(line, {})
        if not written and row == old_rows.get(line):
            continue
        for j, name in enumerate(table.names):
            cell = row[j] if j < len(row) else ""
            if j in written:
                is_right = bool(cell) or written[j] is None or not str(written[j]).strip()
            elif line in old_rows and old_rows[line][j]:
                is_right = cell == old_rows[line][j] or (line, j) in table.source.inputs
            else:
                is_right = True
            if not is_right:
                raise ValueError(
                    f"Nothing was written, as row {line}, column {name!r} would not read back as it should."
                )


def _converted_column(table: Table, j: int) -> list[Any]:
    """A column as numbers if it holds plain ones, and otherwise as texts."""
    cells = table.cells(j)
    texts = [unguarded(cell) or None for cell in cells]
    is_plain = j in table.numeric and j not in table.durations and not table.unit(j)
    if not is_plain or not all(looks_numeric(cell) or is_missing(cell) for cell in cells):
        return texts
    numbers = table.column(j).tolist()
    return [text if math.isnan(number) else whole_if_so(number) for number, text in zip(numbers, texts, strict=True)]
