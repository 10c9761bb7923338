"""A text file with cells written and rows added. Its other bytes stay as they are."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from ...grammar.numbers import typed
from ...space.variables import is_number
from ...support.checks import brief
from ...support.files import decode
from ..csv_text import guarded, quoted
from ..read.delimited import LINE_END
from ..read.table import Table
from .references import Growth

_LINE = re.compile(rf"[^\r\n]*(?:{LINE_END})|[^\r\n]+")
_END_OF_FILE = "\x1a"  # as old programs mark it
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def edited_text(table: Table, changes: Mapping[int, Mapping[int, Any]], growth: Growth) -> bytes:
    """The table's text file with `changes`, which are values by line, from 1, and by column, from 0."""
    text, encoding = decode(table.source.content)
    if "\0" in text.rstrip("\0"):
        raise ValueError("The table does not state its encoding, so it is not written to. Save it as UTF-8 first.")
    lines = _LINE.findall(text.rstrip(_END_OF_FILE))
    rows = ["".join(lines[start:end]) for start, end in pairwise((0, *table.source.ends))]
    first_end = re.search(rf"(?:{LINE_END})\Z", rows[0]) if rows else None
    newline = first_end[0] if first_end else "\n"

    if growth.added and rows[growth.last - 1][-1:] not in ("", "\r", "\n"):
        rows[growth.last - 1] += newline
    rows[growth.last : growth.last] = [newline] * growth.added
    for line, values in changes.items():
        rows[line - 1] = _edited_row(table, rows[line - 1], values)

    try:
        return "".join(rows).encode(encoding)
    except UnicodeEncodeError as error:
        sign = error.object[error.start]
        raise ValueError(f"The table's encoding has no {brief(sign)}. Save it as UTF-8 or XLSX first.") from None


def _edited_row(table: Table, row: str, values: Mapping[int, Any]) -> str:
    separator = table.source.separator
    empty = '""' if separator == " " else ""  # between spaces, an empty cell would not be seen
    body = row.rstrip("\r\n")
    cells = _raw_cells(body, separator)
    cells += [empty] * (len(table.names) - len(cells))
    for j, value in values.items():
        cells[j] = quoted(_cell_text(table, j, value), separator) or empty
    return separator.join(cells) + row[len(body) :]


def _raw_cells(row: str, separator: str) -> list[str]:
    """A row's cells, with their own quotes and spaces."""
    cell = re.compile(rf' *(?:"(?:[^"]|"")*")?[^{re.escape(separator)}]*')
    cells = []
    start = 0
    while start <= len(row):
        found = cell.match(row, start)
        assert found, "the pattern also matches an empty cell"
        cells.append(found[0])
        start = found.end() + 1
    if separator == " " and not cells[-1].strip():
        cells.pop()
    return cells


def _cell_text(table: Table, j: int, value: Any) -> str:
    """A new cell, in the manner of its column."""
    if value is None:
        return ""
    if value in ("+", "-"):  # levels, and no formulas
        return str(value)
    if not is_number(value):
        return guarded(str(value), table.source.separator)
    if j in table.durations:
        return table.shown(j, value)
    text = typed(value)
    mark = table.mark(j)
    if mark == "," and _LIKE_THOUSANDS.fullmatch(text):
        text += "0"  # or its comma could be read as a thousands mark
    return text.replace(".", mark) + table.unit(j)
