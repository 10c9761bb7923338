"""A table of results: its header, its rows and its numeric columns."""

from collections.abc import Collection, Mapping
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
from ..csv_text import to_csv, unguarded
from .cells import Rows, SourceFile, read_delimited
from .durations import MINUTE, clock, seconds_in
from .layout import Layout, find_layout, has_column
from .workbooks import is_workbook, open_workbook


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` are the rows' numbers in the file, from 1. `decimal` is ".", "," or "" to work it out."""

    names: list[str]
    rows: Rows
    lines: list[int]
    decimal: str = ""
    notes: tuple[str, ...] = ()
    source: SourceFile = SourceFile(b"")  # noqa: RUF009
    last_line: int = 0  # the last one in the file that holds anything

    @classmethod
    def of(cls, table: Any, decimal: str = "", expected: str = "", sheet: str = "") -> "Table":
        """From a path, bytes, an open file, a data frame or a list of rows."""
        if isinstance(table, Table):
            return table
        if hasattr(table, "columns") or isinstance(table, list):
            cells, source = read_delimited(b"sep=,\n" + (content := _as_csv(table).encode()))
            ends = tuple(end - 1 for end in source.ends[1:])
            layout = Layout(0, [i for i, row in enumerate(cells[1:]) if i and row], [])
            return cls._laid_out(cells[1:], layout, ".", SourceFile(content, ends=ends), [])
        if hasattr(table, "read"):
            table = table.read(limits.FILE_BYTES + 1)
        elif not isinstance(table, bytes):
            table = read_bytes(table)
        return cls.read(table.encode() if isinstance(table, str) else bytes(table), decimal, expected, sheet)

    @classmethod
    def read(cls, content: bytes, decimal: str = "", expected: str = "", sheet: str = "") -> "Table":
        """Read CSV, TSV or XLSX. `expected` is a column's name, which helps to find the sheet and its header."""
        one_of(decimal, ["", ".", ","], "decimal mark")
        instance(sheet, str, "sheet", "a sheet's name")
        check_size(content)
        notes: list[str] = []
        if is_workbook(content):
            cells, source = _sheet(content, sheet, expected, notes)
        elif sheet:
            raise ValueError(f"This file is not a workbook, so it has no sheet {brief(sheet)}.")
        else:
            cells, source = read_delimited(content)
        return cls._laid_out(cells, find_layout(cells, expected, source.summaries), decimal, source, notes)

    @classmethod
    def _laid_out(cls, cells: Rows, layout: Layout, decimal: str, source: SourceFile, notes: list[str]) -> "Table":
        header, rows = cells[layout.header] if layout.header >= 0 else [], [cells[i] for i in layout.body]
        lines = [i + 1 for i in layout.body]
        if len(rows) > limits.RESULTS:
            raise ValueError(f"The table has {len(rows):,} rows; the limit is {limits.RESULTS:,}.")
        width = max(map(len, [header, *rows]))
        wide = [line for line, row in zip(lines, rows, strict=True) if any(map(looks_numeric, row[len(header) :]))]
        if header and wide:
            raise ValueError(
                f"Row {wide[0]}, column {len(header) + 1} has a number but no heading. If commas are both the "
                "separator and the decimal mark, save the table with semicolons."
            )
        names = [" ".join(unguarded(name).split())[: limits.NAME_LENGTH] for name in header]
        names = [name or f"column {i + 1}" for i, name in enumerate(names + [""] * (width - len(names)))]
        if layout.skipped:
            notes.append(f"Skipped as a summary or a remark: {row_list([i + 1 for i in layout.skipped])}.")
        last = max((i + 1 for i, row in enumerate(cells) if row), default=0)
        return cls(names, [row + [""] * (width - len(row)) for row in rows], lines, decimal, tuple(notes), source, last)

    def cells(self, j: int) -> list[str]:
        return self._cells[j]

    @cached_property
    def _cells(self) -> list[list[str]]:
        return [[row[j] for row in self.rows] for j in range(len(self.names))]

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

    @cached_property
    def numeric(self) -> list[int]:
        """The columns in which at least half of the filled cells are numbers."""
        columns = []
        for j, parsed in enumerate(self._parsed):
            units = [number.unit for number in parsed if number]
            filled = len(units) + sum(
                not (n or is_missing(cell)) for n, cell in zip(parsed, self.cells(j), strict=True)
            )
            # Labels such as 1a, 2b, 3c have many "units", or an "a".
            if units and 2 * len(units) >= filled and len(set(units)) <= 2 and "a" not in units:
                columns.append(j)
        return columns

    def column(self, j: int) -> Array:
        """The values of a column, with NaN where one is missing."""
        if j not in self._columns:
            self._columns[j] = self._read_column(j)
        return self._columns[j].copy()

    def mark(self, j: int) -> str:
        """The decimal mark that a new number in this column should have."""
        usual = "," if self.source.separator == ";" else "."
        return self.decimal or self._marks[j] or self._table_mark or usual

    def unit(self, j: int) -> str:
        """What stands after every number in this column."""
        units = {number.unit for number in self._parsed[j] if number}
        return units.pop() if len(units) == 1 else ""

    @cached_property
    def durations(self) -> dict[int, int]:
        """The columns of times such as 1:30:00, each with the seconds in its unit: minutes, if those are enough."""
        found = {}
        for j, cells in enumerate(self._cells):
            times = [time for cell in cells if ":" in cell and (time := seconds_in(cell)) is not None]
            if times and 2 * len(times) > sum(not is_missing(cell) for cell in cells):
                found[j] = 1 if any(time % MINUTE for time in times) else MINUTE
        return found

    @cached_property
    def percent(self) -> set[int]:
        """The columns of a workbook that store 0.875 and show 87.5%."""
        return self._mostly(self.source.percent)

    @cached_property
    def formulas(self) -> dict[int, set[int]]:
        """The columns that a workbook works out, each with the typed columns of the same row that it rests on."""
        inputs, columns = self.source.inputs, self._mostly(self.source.inputs)
        direct = {j: {k for i in self.lines if (i, j) in inputs for k in inputs[i, j].columns} for j in columns}
        for _ in columns:
            direct = {j: own.union(*(direct[k] for k in own & columns)) for j, own in direct.items()}
        return {j: {k for k in own - columns if k < len(self.names)} for j, own in sorted(direct.items())}

    def _mostly(self, places: Collection[tuple[int, int]]) -> set[int]:
        """The columns in which most rows are among these places, leaving aside other empty cells."""
        found = set()
        for j in {j for _, j in places if j < len(self.names)}:
            own = [(line, j) in places for line in self.lines]
            others = sum(bool(cell) and not is_own for cell, is_own in zip(self.cells(j), own, strict=True))
            if sum(own) > others and (sum(own) > 1 or len(own) == 1):
                found.add(j)
        return found

    def shown(self, j: int, value: float) -> str:
        """A number of this column, as its spreadsheet would show it."""
        if j in self.durations:
            return clock(value * self.durations[j], short=all(cell.count(":") < 2 for cell in self.cells(j)))
        return f"{typed(float(f'{100 * value:.12g}'))}%" if j in self.percent else typed(value)

    @cached_property
    def _columns(self) -> dict[int, Array]:
        return {}

    def _read_column(self, j: int) -> Array:
        parsed, values = self._parsed[j], np.full(len(self.rows), np.nan)
        units = [number.unit for number in parsed if number and number.unit]
        mark = self.decimal or self._marks[j] or self._table_mark
        if mark == "." and all(number or not cell for number, cell in zip(parsed, self.cells(j), strict=True)):
            with suppress(ValueError):  # nothing but plain numbers, as in most long tables
                return np.array([float(cell or "nan") for cell in self.cells(j)])
        for i, (row, number) in enumerate(zip(self.rows, parsed, strict=True)):
            if number is None:
                if not is_missing(row[j]):
                    raise self.error(i, j, "is not a number. Correct it, or write 'failed' for a failed evaluation")
                continue
            if number.unit not in ("", *units[:1]):
                raise self.error(i, j, f"has another unit than the column's {brief(units[0])}")
            point, comma = number.value("."), number.value(",")
            # Unless the column itself has shown thousands marks, 1,234 may be either of two numbers.
            doubtful = None not in (point, comma) and point != comma and not (self.decimal or self._marks[j])
            if isinstance(row[j], StoredNumber) or j in self.durations:
                value = point
            elif doubtful and (mark or ".") not in number.digits:
                raise self.error(i, j, f"may be {point:g} or {comma:g}. State the decimal mark (--decimal)")
            else:
                value = comma if mark == "," else point
            if value is None:
                raise self.error(i, j, "has another decimal mark than the rest. Use one throughout")
            values[i] = value
        return values

    def error(self, i: int, j: int, problem: str) -> ValueError:
        return ValueError(
            f"Row {self.lines[i]}, column {brief(self.names[j])}: {brief(str(self.rows[i][j]))} {problem}."
        )

    @cached_property
    def _parsed(self) -> list[list[NumberText | None]]:
        def duration(cell: str, unit: int) -> NumberText | None:
            seconds = seconds_in(cell)
            return None if seconds is None else NumberText(False, f"{seconds / unit:.3f}", "0", "")

        return [
            [duration(cell, self.durations[j]) for cell in cells] if j in self.durations else list(map(written, cells))
            for j, cells in enumerate(self._cells)
        ]

    @cached_property
    def _marks(self) -> list[str]:
        """Each column's decimal mark, by the cells that fit one mark only."""
        marks = []
        for j, parsed in enumerate(self._parsed):
            typed = {
                n for n, cell in zip(parsed, self.cells(j), strict=True) if n and not isinstance(cell, StoredNumber)
            }
            points, commas = (sum(number.value(other) is None for number in typed) for other in ",.")
            marks.append("" if j in self.durations or not points + commas else "." if points >= commas else ",")
        return marks

    @cached_property
    def _table_mark(self) -> str:
        marks = {self._marks[j] for j in self.numeric} - {""}
        return marks.pop() if len(marks) == 1 else ""


def row_list(lines: list[int]) -> str:
    more = f" and {len(lines) - 8:,} more" if len(lines) > 8 else ""
    return f"{'row' if len(lines) == 1 else 'rows'} {', '.join(map(str, lines[:8]))}{more}"


def _sheet(content: bytes, wanted: str, expected: str, notes: list[str]) -> tuple[Rows, SourceFile]:
    """The one asked for; else a visible one, with the expected column if any has it, and then with most numbers."""
    book = open_workbook(content)
    sheets, hidden = [name for name in book.names if name != book.settings_sheet] or book.names, book.hidden

    def merit(name: str) -> tuple[bool, bool, int]:
        try:
            rows = book.rows(name)
        except ValueError:
            return name not in hidden, False, 1
        numbers = sum(looks_numeric(cell) for row in rows[:200] for cell in row)
        return name not in hidden, has_column(rows, expected), numbers

    spelt = {plain_name(name): name for name in sheets}.get(plain_name(wanted), wanted)
    name = one_of(wanted if wanted in sheets else spelt, sheets, "sheet") if wanted else max(sheets, key=merit)
    rows, source = book.read(name)
    if len(sheets) > 1:
        others = ", ".join(brief(one) + (" (hidden)" if one in hidden else "") for one in sheets if one != name)
        notes.append(f"The sheet {brief(name)} was read. The workbook also has {others}.")
    return rows, source._replace(sheets=tuple(sheets))


def _as_csv(frame: Any) -> str:
    """A data frame's header is its header, whatever its labels look like, and a named index is a column."""
    if isinstance(frame, list):
        if not frame or not all(isinstance(row, Mapping) for row in frame):
            raise ValueError(f"A table that is a list must hold rows (dicts), not {brief(frame)}.")
        names = list(dict.fromkeys(name for row in frame for name in row))
        return to_csv([list(map(str, names)), *([row.get(name) for name in names] for row in frame)])
    if not hasattr(frame, "to_csv"):
        return to_csv([frame.columns, *zip(*(frame[name].to_list() for name in frame.columns), strict=True)])
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    names = ["_".join(filter(None, map(str, one))) if isinstance(one, tuple) else str(one) for one in frame.columns]
    return to_csv([names]) + str(frame.to_csv(index=False, header=False, lineterminator="\r\n"))
