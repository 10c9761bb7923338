"""The user's own file with rows added or cells filled in. Everything else in it stays as it was."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ...space.grammar.numbers import is_missing, looks_numeric, typed
from ...space.variables import is_number
from ..csv_text import guarded, is_formula, quoted, to_csv, unguarded
from ..read.cells import LINE_END, decode, encode, split
from ..read.table import Table
from .workbooks import new_workbook, with_changes

Cells = Mapping[int, Any]  # by column; None empties a cell
SEPARATORS = {"csv": ",", "tsv": "\t"}


def edited(table: Table, changes: Mapping[int, Cells], added: Sequence[Cells] = ()) -> bytes:
    """`changes` are by the table's row. In a workbook, rows are added below everything, so no formula has to move."""
    by_line = {table.lines[i]: cells for i, cells in changes.items()}
    if not table.source.sheet:
        return _edited_text(table, by_line, added)
    by_line |= dict(enumerate(added, start=table.last_line + 1))
    return with_changes(table.source, by_line, table.lines[-1] if table.lines else 0)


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
            or not all(looks_numeric(c) or is_missing(c) for c in table.cells(j))
        ):
            return texts
        numbers = [int(v) if v.is_integer() and abs(v) < 1e15 else v for v in table.column(j).tolist()]
        return [number if number == number else text for number, text in zip(numbers, texts, strict=True)]

    return new_file([table.names, *zip(*map(values, range(len(table.names))), strict=True)], kind)


def _edited_text(table: Table, changes: Mapping[int, Cells], added: Sequence[Cells]) -> bytes:
    source, width = table.source, len(table.names)
    text, separator = decode(source.content, source.encoding, "surrogateescape"), source.separator
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    lines = re.findall(rf"[^\r\n]*(?:{LINE_END})|[^\r\n]+", text.removeprefix(mark).rstrip("\x1a"))
    records = ["".join(lines[start:end]) for start, end in zip((0, *source.ends), source.ends, strict=False)]
    newline = found[0] if records and (found := re.search(rf"(?:{LINE_END})\Z", records[0])) else "\n"

    def joined(cells: list[str]) -> str:
        empty = '""' if separator == " " else ""
        return separator.join(quoted(cell, separator) or empty for cell in cells) + newline

    for line, record in enumerate(records, start=1):
        if line not in changes and not re.search("[=+@-]", record):
            continue
        old: list[str] = next(iter(split(re.sub(LINE_END, "\n", record), separator)), [])
        cells = [f"'{cell}" if is_formula(cell) else cell for cell in old]
        if line in changes:
            cells += [""] * (width - len(cells))
            for j, value in changes[line].items():
                cells[j] = _written(table, j, value)
        if cells != old:
            records[line - 1] = joined(cells) if any(cells) else ""
    after = table.lines[-1] if table.lines else table.last_line
    if added and records[after - 1][-1:] not in ("", "\r", "\n"):
        records[after - 1] += newline
    records[after:after] = [joined([_written(table, j, row.get(j)) for j in range(width)]) for row in added]
    return encode(mark + "".join(records), source.encoding)


def _written(table: Table, j: int, value: Any) -> str:
    """A new cell, in the manner of its column."""
    if not is_number(value):
        text = "" if value is None else str(value)
        return text if text in ("+", "-") else guarded(text, table.source.separator)
    text, mark = typed(value), table.mark(j)
    if mark == "," and re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text):
        text += "0"  # or its comma could be read as a thousands mark
    return text.replace(".", mark) + table.unit(j)
