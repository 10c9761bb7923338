"""A table of results: its header, its rows of cells as text, and the numbers in its columns."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...grammar.names import matches, plain_name
from ...grammar.numbers import NumberText, StoredNumber, is_missing, looks_numeric, typed, written
from ...support import limits
from ...support.checks import Array, brief, instance, one_of
from ...support.files import check_size, read_bytes
from ...support.lazy import cached_property
from ...support.progress import checkpoint
from ..csv_text import unguarded
from .data_frames import as_csv
from .delimited import read_delimited
from .durations import MINUTE, clock, seconds_in
from .file_kinds import is_workbook, refuse_other_kinds
from .layout import TableLayout, find_layout, has_column
from .source import TOP, Rows, SourceFile
from .workbooks import open_workbook

_LISTED_ROWS = 8  # in a message


@dataclass(frozen=True, eq=False)
class Table:
    """The table in a file, before anything is known of what its columns mean. Rows `i` and columns `j` count from 0.

    Attributes
    ----------
    names : list of str
        The headings.
    rows : list of lists of str
        The cells, one for each heading.
    lines : list of int
        Each row's number in the file, from 1, as a spreadsheet shows it.
    decimal : str
        The decimal mark that the user stated, or "" to work it out.
    notes : tuple of str
        What was skipped or chosen while reading.
    source : SourceFile
        What is needed to write the file again.
    last_line : int
        The last line of the file that holds anything.
    preamble : tuple of str
        The lines above the header, such as a title or a solver's comments.
    """

    names: list[str]
    rows: Rows
    lines: list[int]
    decimal: str = ""
    notes: tuple[str, ...] = ()
    source: SourceFile = SourceFile(b"")  # noqa: RUF009
    last_line: int = 0
    preamble: tuple[str, ...] = ()

    @classmethod
    def of(cls, table: Any, decimal: str = "", expected: str = "", sheet: str = "") -> "Table":
        """The table in a path, bytes, an open file, a data frame or a list of rows. For the rest, see `read`."""
        if isinstance(table, Table):
            return table
        if hasattr(table, "columns") or isinstance(table, list):
            content = as_csv(table).encode()
            cells, source = read_delimited(content, ",")
            body = [i for i in range(1, len(cells)) if cells[i]]
            return cls._laid_out(cells, TableLayout(0, body, []), ".", source, [])
        if hasattr(table, "read"):
            table = table.read(limits.FILE_BYTES + 1)
        elif not isinstance(table, bytes):
            table = read_bytes(table)
        content = table.encode() if isinstance(table, str) else bytes(table)
        return cls.read(content, decimal, expected, sheet)

    @classmethod
    def read(cls, content: bytes, decimal: str = "", expected: str = "", sheet: str = "") -> "Table":
        """The table in a text file or an XLSX workbook.

        Parameters
        ----------
        content : bytes
            The file.
        decimal : str
            "." or ",", where the table does not show its decimal mark.
        expected : str
            A column's name, which helps to find the sheet and its header.
        sheet : str
            A workbook's sheet. By default it is the likeliest one.
        """
        one_of(decimal, ["", ".", ","], "decimal mark")
        instance(sheet, str, "sheet", "a sheet's name")
        check_size(content)
        refuse_other_kinds(content)
        notes: list[str] = []
        if is_workbook(content):
            cells, source = _read_sheet(content, sheet, expected, notes)
        elif sheet:
            raise ValueError(f"This file is not a workbook, so it has no sheet {brief(sheet)}.")
        else:
            cells, source = read_delimited(content)
        return cls._laid_out(cells, find_layout(cells, expected, source.summaries), decimal, source, notes)

    @classmethod
    def _laid_out(cls, cells: Rows, layout: TableLayout, decimal: str, source: SourceFile, notes: list[str]) -> "Table":
        header = cells[layout.header] if 0 <= layout.header < len(cells) else []
        rows = [cells[i] for i in layout.body]
        lines = [i + 1 for i in layout.body]
        if len(rows) > limits.RESULTS:
            raise ValueError(f"The table has {len(rows):,} rows; the limit is {limits.RESULTS:,}.")
        if header:
            _check_widths(len(header), rows, lines, source.separator)
        if layout.skipped:
            notes.append(f"Skipped as a summary or a remark: {row_list([i + 1 for i in layout.skipped])}.")

        width = max(map(len, [header, *rows]))
        names = [" ".join(unguarded(heading).split())[: limits.NAME_LENGTH] for heading in _padded(header, width)]
        start = layout.header if header else min(layout.body, default=0)
        above = source.top[:start] or [",".join(row) for row in cells[:start]]
        return cls(
            names=[name or f"column {j + 1}" for j, name in enumerate(names)],
            rows=[_padded(row, width) for row in rows],
            lines=lines,
            decimal=decimal,
            notes=tuple(notes),
            source=source,
            last_line=max((i + 1 for i, row in enumerate(cells) if row), default=0),
            preamble=tuple(line for line in above if line.strip()),
        )

    def find(self, name: str) -> int:
        """The column of this name, in any letter case, with or without its unit."""
        found = matches(str(name), self.names)
        if len(found) > 1:
            raise ValueError(f"Columns {found[0] + 1} and {found[1] + 1} are both named {brief(name)}. Rename one.")
        if found:
            return found[0]
        if f"column {name}" in self.names:  # a table without a header
            return self.names.index(f"column {name}")
        return self.names.index(one_of(name, self.names, "column"))

    def cells(self, j: int) -> list[str]:
        """A column's cells, as text."""
        checkpoint()  # whatever looks through the whole table comes here for each column
        return self._cells[j]

    def column(self, j: int) -> Array:
        """A column's numbers, of shape (rows,), with NaN where one is missing. An unclear cell raises a ValueError."""
        checkpoint()
        if j not in self._columns:
            self._columns[j] = self._read_column(j)
        return self._columns[j].copy()

    def mark(self, j: int) -> str:
        """The decimal mark that a new number in this column should have."""
        usual = "," if self.source.separator == ";" else "."
        return self._known_mark(j) or usual

    def unit(self, j: int) -> str:
        """What stands after every number in this column, such as "mg"."""
        units = {number.unit for number in self._numbers[j] if number}
        return units.pop() if len(units) == 1 else ""

    def shown(self, j: int, value: float) -> str:
        """A number of this column, as its spreadsheet would show it."""
        if j in self.durations:
            has_seconds = any(cell.count(":") > 1 for cell in self.cells(j))
            return clock(value * self.durations[j], short=not has_seconds)
        if j in self.percent:
            percent = float(f"{100 * value:.12g}")
            return f"{typed(percent)}%"
        return typed(value)

    def error(self, i: int, j: int, problem: str) -> ValueError:
        """An error that names a cell and quotes it. `problem` goes on from there, as in "is not a number"."""
        cell = brief(str(self.rows[i][j]))
        return ValueError(f"Row {self.lines[i]}, column {brief(self.names[j])}: {cell} {problem}.")

    @cached_property
    def numeric(self) -> list[int]:
        """The columns in which at least half of the filled cells are numbers."""
        columns = []
        for j, numbers in enumerate(self._numbers):
            units = [number.unit for number in numbers if number]
            texts = sum(not (number or is_missing(cell)) for number, cell in zip(numbers, self.cells(j), strict=True))
            are_labels = len(set(units)) > 2 or "a" in units  # such as 1a, 2b, 3c
            if units and len(units) >= texts and not are_labels:
                columns.append(j)
        return columns

    @cached_property
    def durations(self) -> dict[int, int]:
        """The columns of times such as 1:30:00, each with the seconds in its unit: minutes, if those are enough."""
        found = {}
        for j in range(len(self.names)):
            cells = self.cells(j)
            with_colon = [seconds_in(cell) for cell in cells if ":" in cell]
            times = [time for time in with_colon if time is not None]
            if times and 2 * len(times) > sum(not is_missing(cell) for cell in cells):
                found[j] = 1 if any(time % MINUTE for time in times) else MINUTE
        return found

    @cached_property
    def percent(self) -> set[int]:
        """The columns of a workbook that store 0.875 and show 87.5%."""
        return self._columns_mostly_in(self.source.percent)

    @cached_property
    def formulas(self) -> dict[int, set[int]]:
        """The columns that a workbook works out, each with the typed columns of the same row that it rests on."""
        computed = self._columns_mostly_in(self.source.inputs)
        reads: dict[int, set[int]] = {j: set() for j in sorted(computed)}
        lines = set(self.lines)
        for (line, j), inputs in self.source.inputs.items():
            if j in computed and line in lines:
                reads[j] |= inputs.columns
        for between in computed:  # what reads a computed column also reads what that one reads (Warshall, 1962)
            for own in reads.values():
                if between in own:
                    own |= reads[between]
        typed_columns = set(range(len(self.names))) - computed
        return {j: own & typed_columns for j, own in reads.items()}

    @cached_property
    def waiting(self) -> set[int]:
        """The columns in which some formula waits for a spreadsheet program. Its result may be typed instead."""
        lines = set(self.lines)
        return {j for line, j in self.source.waiting if line in lines and j < len(self.names)}

    def _columns_mostly_in(self, places: Collection[tuple[int, int]]) -> set[int]:
        """The columns in which most rows are among these places, leaving aside other empty cells."""
        found = set()
        for j in {j for _, j in places if j < len(self.names)}:
            is_among = [(line, j) in places for line in self.lines]
            among = sum(is_among)
            others = sum(bool(cell) and not is_own for cell, is_own in zip(self.cells(j), is_among, strict=True))
            if among > others and (among > 1 or len(self.lines) == 1):
                found.add(j)
        return found

    @cached_property
    def _cells(self) -> list[list[str]]:
        if not self.rows:
            return [[] for _ in self.names]
        return [list(column) for column in zip(*self.rows, strict=True)]

    @cached_property
    def _numbers(self) -> list[list[NumberText | None]]:
        """Each column's cells as numbers whose decimal mark is not yet settled, with None for what is no number."""
        columns = []
        for j in range(len(self.names)):
            cells = self.cells(j)
            if j in self.durations:
                columns.append([_duration(cell, self.durations[j]) for cell in cells])
            else:
                columns.append(list(map(written, cells)))
        return columns

    @cached_property
    def _columns(self) -> dict[int, Array]:
        """The columns that have been read so far."""
        return {}

    def _read_column(self, j: int) -> Array:
        cells = self.cells(j)
        numbers = self._numbers[j]
        if self._known_mark(j) == "." and all(number or not cell for number, cell in zip(numbers, cells, strict=True)):
            with suppress(ValueError):  # nothing but plain numbers, as in most long tables
                return np.array([float(cell or "nan") for cell in cells])

        unit = next((number.unit for number in numbers if number and number.unit), "")
        values = np.full(len(cells), np.nan)
        for i, number in enumerate(numbers):
            if number is None:
                if not is_missing(cells[i]):
                    raise self.error(i, j, "is not a number. Correct it, or write 'failed' for a failed evaluation")
            elif number.unit not in ("", unit):
                raise self.error(i, j, f"has another unit than the column's {brief(unit)}")
            else:
                values[i] = self._settled(number, i, j)
        return values

    def _settled(self, number: NumberText, i: int, j: int) -> float:
        """A cell's number, under the decimal mark of its column."""
        with_point = number.value(".")
        with_comma = number.value(",")
        mark = self._known_mark(j) or "."
        # Unless the column itself has shown thousands marks, 1,234 may be either of two numbers.
        fits_both = None not in (with_point, with_comma) and with_point != with_comma
        if isinstance(self.rows[i][j], StoredNumber) or j in self.durations:
            mark = "."
        elif fits_both and not (self.decimal or self._column_marks[j] or mark in number.digits):
            raise self.error(i, j, f"may be {with_point:g} or {with_comma:g}. State the decimal mark (--decimal)")
        value = with_comma if mark == "," else with_point
        if value is None:
            raise self.error(i, j, "has another decimal mark than the rest. Use one throughout")
        return value

    def _known_mark(self, j: int) -> str:
        """The decimal mark that was stated, or else that the column shows, or else that the table shows, or ""."""
        return self.decimal or self._column_marks[j] or self._table_mark

    @cached_property
    def _column_marks(self) -> list[str]:
        """Each column's decimal mark, by the cells that fit one mark only, or ""."""
        marks = []
        for j, numbers in enumerate(self._numbers):
            pairs = zip(numbers, self.cells(j), strict=True)
            as_text = {number for number, cell in pairs if number and not isinstance(cell, StoredNumber)}
            need_point = sum(number.value(",") is None for number in as_text)
            need_comma = sum(number.value(".") is None for number in as_text)
            if j in self.durations or need_point == need_comma == 0:
                marks.append("")
            else:
                marks.append("." if need_point >= need_comma else ",")
        return marks

    @cached_property
    def _table_mark(self) -> str:
        marks = {self._column_marks[j] for j in self.numeric} - {""}
        return marks.pop() if len(marks) == 1 else ""


def row_list(lines: list[int]) -> str:
    """Rows for a message, such as "rows 3, 4, 9"."""
    words = "row " if len(lines) == 1 else "rows "
    words += ", ".join(map(str, lines[:_LISTED_ROWS]))
    if len(lines) > _LISTED_ROWS:
        words += f" and {len(lines) - _LISTED_ROWS:,} more"
    return words


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _duration(cell: str, seconds_in_unit: int) -> NumberText | None:
    seconds = seconds_in(cell)
    if seconds is None:
        return None
    return NumberText(negative=False, digits=f"{seconds / seconds_in_unit:.3f}", exponent="0", unit="")


def _check_widths(headings: int, rows: Rows, lines: list[int], separator: str) -> None:
    """A number to the right of the last heading shows that its row was split in the wrong places."""
    hints = {
        ",": "If commas are both the separator and the decimal mark, save the table with semicolons.",
        " ": "Spaces separate this table's columns, so put quotes round a text that has one.",
    }
    for line, row in zip(lines, rows, strict=True):
        if any(map(looks_numeric, row[headings:])):
            hint = hints.get(separator, "Give that column one.")
            raise ValueError(f"Row {line}, column {headings + 1} has a number but no heading. {hint}")


def _read_sheet(content: bytes, wanted: str, expected: str, notes: list[str]) -> tuple[Rows, SourceFile]:
    """The sheet asked for; else a visible one, with the expected column if any has it, and then with most numbers."""
    book = open_workbook(content)
    sheets = [name for name in book.names if name != book.settings_sheet] or book.names

    def merit(name: str) -> tuple[bool, bool, int]:
        is_visible = name not in book.hidden
        try:
            rows = book.rows(name)
        except ValueError:  # it is too large, which is worth saying if no other sheet has a table
            return is_visible, False, 1
        numbers = sum(sum(map(looks_numeric, row)) for row in rows[:TOP])
        return is_visible, has_column(rows, expected), numbers

    if wanted in sheets:
        chosen = wanted
    elif wanted:
        by_plain_name = {plain_name(name): name for name in sheets}
        chosen = one_of(by_plain_name.get(plain_name(wanted), wanted), sheets, "sheet")
    else:
        chosen = max(sheets, key=merit)

    rows, source = book.read(chosen)
    others = [brief(name) + (" (hidden)" if name in book.hidden else "") for name in sheets if name != chosen]
    if others:
        notes.append(f"The sheet {brief(chosen)} was read. The workbook also has {', '.join(others)}.")
    return rows, source._replace(sheets=tuple(sheets))
