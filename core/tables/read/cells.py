"""From a text file's bytes to rows of cells, whatever its encoding and separator."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from ...grammar.numbers import looks_numeric
from ...support import limits
from ...support.checks import brief

Rows = list[list[str]]
_MOST_ROWS = limits.RESULTS + 10_000  # leaves room for empty rows
MOST_LINES = 2 * _MOST_ROWS
_MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-8": codecs.BOM_UTF8,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F, 0x1A, 0])
# Windows' western code page with its five gaps filled, so that the bytes of any other code page come back unchanged.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_OPEN_QUOTE = (
    'line {} opens a quote (") that it does not close, which would hide the rows after it. Close or remove it.'
)
LINE_END = r"\r+\n|\r|\n"


class Inputs(NamedTuple):
    """The columns of its own row that a formula reads. A mean does not need them all."""

    columns: frozenset[int]
    needs_all: bool


class SourceFile(NamedTuple):
    """A file, with what is needed to write it again. A cell's place is its line, from 1, and its column, from 0."""

    content: bytes
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    encoding: str = "utf-8"
    separator: str = ","
    ends: tuple[int, ...] = ()  # the line on which each row ends, as a cell may hold line breaks
    inputs: Mapping[tuple[int, int], Inputs] = {}  # of each formula that reads other cells
    summaries: Collection[int] = ()  # the lines whose formulas sum up the column above them
    percent: Collection[tuple[int, int]] = ()  # the cells that show 0.875 as 87.5%


def encoding_of(content: bytes) -> str:
    if marked := next((name for name, mark in _MARKS.items() if content.startswith(mark)), None):
        return marked
    if content[:400].count(0) > len(content[:400]) / 4:
        return "utf-16-be" if content[:400:2].count(0) > content[1:400:2].count(0) else "utf-16-le"
    text = content.decode(errors="replace")
    strays = text.count("\ufffd") - content.count("\ufffd".encode())
    # Digits are alike in all code pages, so at worst a name is misspelt.
    return "cp1252" if strays and len(re.findall("[^\0-\x7f]", text)) <= 2 * strays else "utf-8"


def decode(content: bytes, encoding: str, errors: str = "replace") -> str:
    if encoding == "cp1252":
        return content.decode("latin-1").translate(_WESTERN)
    return content.decode(encoding, errors if encoding == "utf-8" else "replace")


def encode(text: str, encoding: str) -> bytes:
    if encoding != "cp1252":
        return text.encode(encoding, "surrogateescape")
    if foreign := set(text) - set(_WESTERN):
        raise ValueError(f"The table's encoding has no {brief(min(foreign))}. Save it as UTF-8 or XLSX first.")
    return text.translate({ord(sign): byte for byte, sign in enumerate(_WESTERN)}).encode("latin-1")


def decoded(content: bytes) -> str:
    return re.sub(LINE_END, "\n", decode(content, encoding_of(content)).translate(_INVISIBLE))


def read_delimited(content: bytes, separator: str = "") -> tuple[Rows, SourceFile]:
    text = decoded(content)
    stated = re.match(r'"?sep=(.)"?[ \t]*\n', text, re.IGNORECASE)
    sample = text[:60_000]
    if not separator:
        separator = stated[1] if stated else max(",\t;| ", key=lambda mark: (_fitness(sample, mark), mark != ","))
    separator = separator if separator in text else ","
    ends: list[int] = []
    lines = text.split("\n")

    def records() -> Iterable[list[str]]:
        reader = split(text, separator)
        for row in reader:
            _check_quotes(lines, ends[-1] if ends else 0, reader.line_num, row, separator)
            ends.append(reader.line_num)
            yield [cell.strip() for cell in row]

    try:
        rows = limited(records())
    except csv.Error as error:
        start = ends[-1] if ends else 0
        cause = _OPEN_QUOTE.format(start + 1) if lines[start].count('"') % 2 else error
        raise ValueError(f"The table cannot be read: {cause}") from None
    except ValueError as error:
        raise ValueError(f"The table cannot be read: {error}") from None
    source = SourceFile(content, encoding=encoding_of(content), separator=separator, ends=tuple(ends))
    return [[], *rows[1:]] if stated else rows, source


def _check_quotes(lines: list[str], start: int, end: int, row: list[str], separator: str) -> None:
    """A cell may hold line breaks, but not the rest of the file, nor lines that are rows in their own right."""
    if not any("\n" in cell for cell in row) and end < len(lines):
        return
    if len(list(split("\n".join([*lines[start:end], "next"]), separator))) < 2:
        raise ValueError(_OPEN_QUOTE.format(start + 1))
    for line in (line for cell in row for line in cell.split("\n")[1:]):
        cells = line.split(separator)
        if (
            len(cells) >= max(len(row) - 1, 2)
            and 2 * sum(looks_numeric(one.strip()) for one in cells) >= len(cells) - 1
        ):
            raise ValueError(_OPEN_QUOTE.format(start + 1))


def split(text: str, separator: str) -> Any:
    lines = (line.strip(" \n") + "\n" if separator == " " else line for line in io.StringIO(text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _fitness(sample: str, separator: str) -> float:
    """The right separator gives rows of one width, with the header among them, and cells that are numbers."""
    try:
        rows = [row for row in islice(split(sample, separator), 200) if len(row) > 1]
    except csv.Error:
        return 0.0
    data = [row[: limits.COLUMNS] for row in rows if sum(map(looks_numeric, row[: limits.COLUMNS])) > 0]
    if not data:  # a sheet of choices that awaits its first results
        return sum(len(row) == len(rows[0]) for row in rows) / (1000 if separator != " " else 10**6)
    widths = [len(row) for row in data]
    usual = max(set(widths), key=widths.count)
    # A separator of higher rank left inside the cells shows that this one merely cuts through them.
    higher = "\t;,"[: max("\t;, ".find(separator), 0)]
    whole = sum(not any(mark in cell and not looks_numeric(cell) for cell in row for mark in higher) for row in data)
    return sum(len(row) == usual for row in rows) + whole


def limited(rows: Iterable[list[str]]) -> Rows:
    table = []
    for cells in rows:
        while cells and not cells[-1]:
            cells.pop()
        table.append(cells)
        if len(cells) > limits.COLUMNS:
            raise ValueError(f"row {len(table)} has {len(cells):,} columns; the limit is {limits.COLUMNS}.")
        if len(table) > _MOST_ROWS and cells:
            raise ValueError(f"it has too many rows; the limit is {limits.RESULTS:,}.")
        if len(table) > MOST_LINES:  # nothing but empty rows for a long way
            break
    return table
