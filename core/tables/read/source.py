"""What every reader gives: rows of cells as text, and what is needed to write the file again."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from ...support import limits

Rows = list[list[str]]

_MOST_ROWS = limits.RESULTS + 10_000  # leaves room for empty rows
MOST_LINES = 2 * _MOST_ROWS  # a sheet may be formatted far below its last row
TOP = 300  # the rows in which a header is looked for


class Inputs(NamedTuple):
    """The columns of its own row that a formula reads, and whether it needs them all, as a mean does not."""

    columns: frozenset[int]
    needs_all: bool


class SourceFile(NamedTuple):
    """The file that a table came from. A cell's place is its line, from 1, and its column, from 0."""

    content: bytes

    # Of a workbook
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    inputs: Mapping[tuple[int, int], Inputs] = {}  # of each formula that reads other cells
    summaries: Collection[int] = ()  # the lines whose formulas sum up the column above them
    percent: Collection[tuple[int, int]] = ()  # the cells that show 0.875 as 87.5%
    waiting: Collection[tuple[int, int]] = ()  # the formulas that only a spreadsheet program can work out

    # Of a text file
    separator: str = ","
    ends: tuple[int, ...] = ()  # the line of text on which each row ends, as a cell may hold line breaks
    top: tuple[str, ...] = ()  # the first rows, as they stand in the file


def within_limits(rows: Iterable[list[str]]) -> Rows:
    """The rows without their trailing empty cells. Too many rows or columns are refused as soon as they are met."""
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
