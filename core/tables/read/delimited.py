"""From a text file to rows of cells, whatever separates them."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

from ...grammar.numbers import looks_numeric
from ...support import limits
from ...support.files import decode
from ...support.progress import checkpoint
from .aligned import without_preamble
from .file_kinds import refuse_binary
from .source import TOP, Rows, SourceFile, within_limits

LINE_END = r"\r+\n|\r|\n"

_INVISIBLE = dict.fromkeys([0xFEFF, 0x200B, 0x200E, 0x200F, 0x1A, 0])
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[ \t]*\n', re.IGNORECASE)  # a first line that Excel understands
_SEPARATORS = ",\t;| "
# One of these may stand inside the cells of a file that is separated by an earlier one, but hardly the other way round.
_BY_RANK = "\t;, "
_SAMPLE_LENGTH = 60_000
_SAMPLE_ROWS = 200
_OPEN_QUOTE = (
    'line {} opens a quote (") that it does not close, which would hide the rows after it. Close or remove it.'
)


def read_delimited(content: bytes, separator: str = "") -> tuple[Rows, SourceFile]:
    """A text file's rows of cells. A `separator` that is not given is worked out; " " stands for runs of spaces."""
    text = re.sub(LINE_END, "\n", decode(content).text.translate(_INVISIBLE))
    refuse_binary(text)
    stated = _STATED_SEPARATOR.match(text)
    if stated and not separator:
        separator = stated[1]
    separator = separator or _likeliest_separator(text[:_SAMPLE_LENGTH])
    if separator not in text:
        separator = ","

    lines = text.split("\n")
    ends = [0]

    def checked_rows() -> Iterator[list[str]]:
        reader = _reader(text, separator)
        for row in reader:
            checkpoint()
            _check_quotes(lines, ends[-1], reader.line_num, row, separator)
            ends.append(reader.line_num)
            yield [cell.strip() for cell in row]

    try:
        rows = within_limits(checked_rows())
    except csv.Error as error:
        is_quote_open = lines[ends[-1]].count('"') % 2
        cause = _OPEN_QUOTE.format(ends[-1] + 1) if is_quote_open else error
        raise ValueError(f"The table cannot be read: {cause}") from None
    except ValueError as error:
        raise ValueError(f"The table cannot be read: {error}") from None

    top = tuple("\n".join(lines[start:end]) for start, end in pairwise(ends[: TOP + 1]))
    if stated:
        rows[0] = []
    if separator == " ":
        rows = without_preamble(rows, top)
    return rows, SourceFile(content, separator=separator, ends=tuple(ends[1:]), top=top)


def _reader(text: str, separator: str) -> Any:
    lines: Iterator[str] = io.StringIO(text)
    if separator == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _check_quotes(lines: list[str], start: int, end: int, row: list[str], separator: str) -> None:
    """A cell may hold line breaks, but not the rest of the file, nor lines that are rows in their own right."""
    if end < len(lines) and not any("\n" in cell for cell in row):
        return
    with_another_line = "\n".join([*lines[start:end], "next"])
    swallows_the_rest = len(list(_reader(with_another_line, separator))) < 2
    inner_lines = [line for cell in row for line in cell.split("\n")[1:]]
    if swallows_the_rest or any(_is_row(line.split(separator), len(row)) for line in inner_lines):
        raise ValueError(_OPEN_QUOTE.format(start + 1))


def _is_row(cells: list[str], width: int) -> bool:
    numbers = sum(looks_numeric(cell.strip()) for cell in cells)
    return len(cells) >= max(width - 1, 2) and 2 * numbers >= len(cells) - 1


def _likeliest_separator(sample: str) -> str:
    """In a tie the comma loses, as it may be a decimal mark.

    General sniffers do not know numbers with units, and split "1,5 mg;8,5 mg" at its commas.
    """
    return max(_SEPARATORS, key=lambda separator: (_fitness(sample, separator), separator != ","))


def _fitness(sample: str, separator: str) -> float:
    """The right separator gives rows of one width, with the header among them, and cells that are numbers."""
    try:
        rows = [row for row in islice(_reader(sample, separator), _SAMPLE_ROWS) if len(row) > 1]
    except csv.Error:
        return 0.0
    data = [row[: limits.COLUMNS] for row in rows if any(map(looks_numeric, row[: limits.COLUMNS]))]
    if not data:
        # A sheet of choices may await its first results. That counts for less than any number, and spaces for least.
        weight = 1e-6 if separator == " " else 1e-3
        return weight * sum(len(row) == len(rows[0]) for row in rows)

    widths = [len(row) for row in data]
    usual_width = max(set(widths), key=widths.count)
    alike = sum(len(row) == usual_width for row in rows)

    # A separator of higher rank that is left inside the cells shows that this one merely cuts through them.
    higher = set(_BY_RANK[: max(_BY_RANK.find(separator), 0)])
    cut = sum(any(higher & set(cell) and not looks_numeric(cell) for cell in row) for row in data)
    return alike + len(data) - cut
