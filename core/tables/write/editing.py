"""The user's own file with rows added or cells filled in. Everything else in it stays as it was."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from ...grammar.numbers import is_missing, looks_numeric, typed, whole_if_so
from ...space.variables import is_number
from ..csv_text import guarded, quoted, to_csv, unguarded
from ..read.cells import LINE_END, Rows, decode, encode, read_delimited
from ..read.durations import DAY
from ..read.table import Table
from ..read.workbooks import open_workbook
from .references import Growth
from .workbooks import new_workbook, with_changes

Cells = Mapping[int, Any]  # by column; None empties a cell
SEPARATORS = {"csv": ",", "tsv": "\t"}


def edited(table: Table, changes: Mapping[int, Cells], added: Sequence[Cells] = ()) -> bytes:
    """`changes` are by the table's row. Rows are added after its last. The result has been read back."""
    last = table.lines[-1] if table.lines else table.last_line
    growth = Growth(table.source.sheet, (table.lines or [last + 1])[0], last, len(added), table.last_line > last)
    by_line = {table.lines[i]: cells for i, cells in changes.items()} | dict(enumerate(added, start=last + 1))
    by_line = {line: {j: plain_cell(value) for j, value in cells.items()} for line, cells in by_line.items()}
    if not by_line:
        return table.source.content
    if table.source.sheet:
        stored = {line: {j: _stored(table, j, one) for j, one in cells.items()} for line, cells in by_line.items()}
        content = with_changes(table.source.content, growth, stored, table.formulas)
        after = open_workbook(content).read(table.source.sheet)[0]
    else:
        content = _edited_text(table, by_line, growth)
        after = read_delimited(content, table.source.separator)[0]
    _check(table, after, by_line)
    return content


def plain_cell(value: Any) -> Any:
    """A text, true or false, a finite number or None, from whatever NumPy or pandas hold."""
    value = value.item() if hasattr(value, "item") and getattr(value, "size", 0) == 1 else value
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Real | Decimal):
        return whole_if_so(float(value)) if math.isfinite(value) else None
    return None if str(value) in ("<NA>", "NaT") else str(value)


def _stored(table: Table, j: int, value: Any) -> Any:
    """A workbook counts times in days, unless they were typed as text."""
    if j not in table.durations or not is_number(value):
        return value
    saved = open_workbook(table.source.content).formulas.saved[table.source.sheet][table.lines[-1] - 1]
    return table.shown(j, value) if j < len(saved) and isinstance(saved[j], str) else value * table.durations[j] / DAY


def _check(table: Table, after: Rows, changes: Mapping[int, Cells]) -> None:
    """Every old cell of the table is as it was, unless it is a formula, and every new one is there."""
    old = dict(zip(table.lines, table.rows, strict=True))
    for line in old.keys() | changes.keys():
        row, new = after[line - 1] if line <= len(after) else [], changes.get(line, {})
        for j, name in enumerate(table.names):
            cell = row[j] if j < len(row) else ""
            if j in new:
                is_right = bool(cell) or not str("" if new[j] is None else new[j]).strip()
            else:
                is_right = (
                    line not in old or cell == old[line][j] or (line, j) in table.source.inputs or not old[line][j]
                )
            if not is_right:
                raise ValueError(
                    f"Nothing was written, as row {line}, column {name!r} would not read back as it should."
                )


def new_file(rows: Sequence[Sequence[Any]], kind: str) -> bytes:
    """`kind` is "xlsx", "csv" or "tsv". Excel needs the byte-order mark to read anything but ASCII."""
    if kind == "xlsx":
        return new_workbook(rows)
    text = to_csv(rows, SEPARATORS[kind])
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def converted(table: Table, kind: str) -> bytes:
    """The header and rows alone, in another kind of file."""

    def values(j: int) -> list[Any]:
        texts = [unguarded(cell) or None for cell in table.cells(j)]
        if (
            j not in table.numeric
            or table.unit(j)
            or j in table.durations
            or not all(looks_numeric(c) or is_missing(c) for c in table.cells(j))
        ):
            return texts
        numbers = [int(v) if v.is_integer() and abs(v) < 1e15 else v for v in table.column(j).tolist()]
        return [number if number == number else text for number, text in zip(numbers, texts, strict=True)]

    return new_file([table.names, *zip(*map(values, range(len(table.names))), strict=True)], kind)


def _edited_text(table: Table, changes: Mapping[int, Cells], growth: Growth) -> bytes:
    source, width = table.source, len(table.names)
    text, separator = decode(source.content, source.encoding, "surrogateescape"), source.separator
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    lines = re.findall(rf"[^\r\n]*(?:{LINE_END})|[^\r\n]+", text.removeprefix(mark).rstrip("\x1a"))
    records = ["".join(lines[start:end]) for start, end in zip((0, *source.ends), source.ends, strict=False)]
    newline = found[0] if records and (found := re.search(rf"(?:{LINE_END})\Z", records[0])) else "\n"
    empty = '""' if separator == " " else ""
    if growth.added and records[growth.last - 1][-1:] not in ("", "\r", "\n"):
        records[growth.last - 1] += newline
    records[growth.last : growth.last] = [empty + newline] * growth.added
    for line, values in changes.items():
        body = records[line - 1].rstrip("\r\n")
        cells = _raw_cells(body, separator)
        cells += [empty] * (width - len(cells))
        for j, value in values.items():
            cells[j] = quoted(_written(table, j, value), separator) or empty
        records[line - 1] = separator.join(cells) + records[line - 1][len(body) :]
    return encode(mark + "".join(records), source.encoding)


def _raw_cells(record: str, separator: str) -> list[str]:
    """With their own quotes and spaces."""
    cell = re.compile(rf' *(?:"(?:[^"]|"")*")?[^{re.escape(separator)}]*')
    cells, start = [], 0
    while start <= len(record) and (found := cell.match(record, start)):
        cells.append(found[0])
        start = found.end() + 1
    return cells[:-1] if separator == " " and not cells[-1].strip() else cells


def _written(table: Table, j: int, value: Any) -> str:
    """A new cell, in the manner of its column."""
    if not is_number(value):
        text = "" if value is None else str(value)
        return text if text in ("+", "-") else guarded(text, table.source.separator)
    if j in table.durations:
        return table.shown(j, value)
    text, mark = typed(value), table.mark(j)
    if mark == "," and re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text):
        text += "0"  # or its comma could be read as a thousands mark
    return text.replace(".", mark) + table.unit(j)
