"""From a file's bytes to rows of text, whatever its encoding, separator or format."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from itertools import islice

from ..support import limits
from ..support.files import check_size
from .numbers import Native, looks_numeric

Rows = list[list[str]]
_MOST_ROWS = 4 * limits.EVALUATIONS  # leaves room for empty rows
_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]
_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F, 0x1A, 0])


def read_cells(content: bytes) -> Rows:
    check_size(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or password-protected Excel file. Save it as XLSX or CSV.")
    return _workbook(content) if content.startswith(b"PK\x03\x04") else _delimited(decoded(content))


def decoded(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content[:400].count(0) > len(content[:400]) / 4:
        encoding = "utf-16-be" if content[:400:2].count(0) > content[1:400:2].count(0) else "utf-16-le"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:  # digits are alike in all code pages, so at worst a name is misspelt
        text = content.decode(encoding or "utf-8", errors="replace")
        if not encoding and len(re.findall("[^\0-\x7f]", text)) <= 2 * text.count("\ufffd"):  # more than a stray byte
            text = content.decode("cp1252", errors="replace")
    return re.sub(r"\r+\n|\r", "\n", text.translate(_INVISIBLE))


def _delimited(text: str) -> Rows:
    stated = re.match(r'"?sep=(.)"?[ \t]*\n', text, re.IGNORECASE)
    sample = text[:60_000]
    separator = stated[1] if stated else max("\t;,| ", key=lambda mark: _fitness(sample, mark))
    try:
        rows = _limited(_split(text, separator))
    except (csv.Error, ValueError) as error:
        raise ValueError(f"The table cannot be read: {error}") from None
    return [[], *rows[1:]] if stated else rows


def _split(text: str, separator: str) -> Iterable[list[str]]:
    lines = (line.strip(" \n") + "\n" if separator == " " else line for line in io.StringIO(text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fitness(sample: str, separator: str) -> float:
    """The right separator gives rows of one width, with the header among them, and cells that are numbers."""
    try:
        rows = [row for row in islice(_split(sample, separator), 200) if len(row) > 1]
    except csv.Error:
        return 0.0
    data = [row[: limits.COLUMNS] for row in rows if sum(map(looks_numeric, row[: limits.COLUMNS])) > 0]
    if not data:
        return 0.0
    widths = [len(row) for row in data]
    usual = max(set(widths), key=widths.count)
    # A separator of higher rank left inside the cells shows that this one merely cuts through them.
    higher = "\t;,"[: max("\t;, ".find(separator), 0)]
    whole = sum(not any(mark in cell and not looks_numeric(cell) for cell in row for mark in higher) for row in data)
    return sum(len(row) == usual for row in rows) + whole


def _limited(rows: Iterable[list[str]]) -> Rows:
    table = []
    for row in rows:
        cells = [cell if isinstance(cell, Native) else cell.strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        table.append(cells)
        if len(cells) > limits.COLUMNS:
            raise ValueError(f"row {len(table)} has {len(cells):,} columns; the limit is {limits.COLUMNS}.")
        if len(table) > _MOST_ROWS and cells:
            raise ValueError(f"it has too many rows; the limit is {limits.EVALUATIONS:,}.")
        if len(table) > 3 * _MOST_ROWS:  # nothing but empty rows for a long way
            break
    return table


def _workbook(content: bytes) -> Rows:
    """The sheet with the most numbers."""
    import openpyxl

    def text(value: object) -> str:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return Native(repr(value))
        return "" if value is None else str(value)

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > 2 * limits.FILE_BYTES:
                raise ValueError(f"unpacked, it is over the limit of {2 * limits.FILE_BYTES // 10**6} MB.")
        with warnings.catch_warnings(action="ignore"):
            sheets = []
            for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets[:20]:
                sheet.reset_dimensions()  # type: ignore[attr-defined]  # writers often state them wrongly
                sheets.append(_limited(list(map(text, row)) for row in sheet.iter_rows(values_only=True)))
        return max(sheets, key=lambda rows: sum(looks_numeric(cell) for row in rows[:200] for cell in row))
    except Exception as error:  # a damaged archive fails in many ways, all with this meaning
        raise ValueError(f"The workbook cannot be read: {error}") from None
