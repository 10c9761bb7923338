"""From an XLSX workbook to each sheet's rows of cells."""

import io
import re
import warnings
from contextlib import suppress
from datetime import time, timedelta
from functools import lru_cache
from itertools import islice
from typing import Any

from ...grammar.numbers import StoredNumber
from ...space.variables import is_number
from ...storage.table_settings import TITLE as SETTINGS_TITLE
from ...support import limits
from ...support.lazy import cached_property
from .calculation import drop_placeholders, missing_values
from .durations import clock
from .file_kinds import refuse_other_kinds
from .formulas import Cell, Formulas, Value, is_statistic
from .package import Package
from .source import MOST_LINES, Inputs, Rows, SourceFile, within_limits

_MOST_SHEETS = 40  # the last one is read as well, as it may hold the settings
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].')  # a percent sign that is quoted or escaped scales nothing
_MERGED_CORNERS = re.compile(rb"""[<:]mergeCell\s+ref=["'](\w+):(\w+)""")


class Uncomputed(str):
    """A formula that has no value that is up to date, and that only a spreadsheet program can work out."""


class Workbook:
    """An XLSX file, unpacked.

    Attributes
    ----------
    names, hidden : list of str
        Its sheets, and those of them that are hidden.
    values : dict of str to list of lists
        Each sheet's rows, as they were saved, with None for an empty cell.
    settings_sheet : str
        The sheet that holds egoscope's settings, or "".
    """

    def __init__(self, content: bytes) -> None:
        import openpyxl

        refuse_other_kinds(content)
        self.content = content
        self.values: dict[str, list[list[Any]]] = {}
        self._percent: dict[str, set[tuple[int, int]]] = {}
        try:
            self.package = Package(content)
            with warnings.catch_warnings(action="ignore"):
                sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
                for sheet in sheets[:_MOST_SHEETS] + sheets[_MOST_SHEETS:][-1:]:
                    self._add_sheet(sheet)
            if not sheets:
                raise ValueError("it has no sheet.")
            self.formulas = Formulas(self.package)
        except Exception as error:  # a damaged archive fails in many ways, all with this meaning
            raise ValueError(f"The workbook cannot be read: {error}") from None
        self.names = list(self.values)
        self.hidden = [sheet.title for sheet in sheets if sheet.sheet_state != "visible"]
        titled = (name for name, rows in self.values.items() if rows and rows[0][:1] == [SETTINGS_TITLE])
        self.settings_sheet = next(titled, "")
        drop_placeholders(self.formulas, was_edited=bool(self.settings_sheet))

    def rows(self, sheet: str) -> Rows:
        """A sheet's cells as they were saved, without regard to formulas or merged cells."""
        try:
            return within_limits(list(map(_text, row)) for row in self.values[sheet])
        except ValueError as error:
            raise ValueError(f"The sheet {sheet!r} cannot be read: {error}") from None

    def read(self, sheet: str) -> tuple[Rows, SourceFile]:
        """A sheet's cells as they count, and what is known of its formulas and formats."""
        rows = self.rows(sheet)
        formulas = self.formulas
        inputs = {}
        summaries = set()
        waiting = set()
        for cell, text in formulas.texts.items():
            if cell.sheet != sheet:
                continue
            place = (cell.line, cell.column - 1)
            if cell in formulas.waiting or cell not in formulas.saved:
                if cell in self._missing_values:
                    _put(rows, cell.line, cell.column, _text(self._missing_values[cell]))
                else:
                    _put(rows, cell.line, cell.column, Uncomputed("#FORMULA"))
                    waiting.add(place)
            if formulas.ranges(cell):
                beside = frozenset(column - 1 for column in formulas.columns_beside(cell))
                inputs[place] = Inputs(beside, needs_all=not is_statistic(text))
            if formulas.is_summary(cell):
                summaries.add(cell.line)
        self._repeat_merged(rows, sheet)
        _empty_idle_formulas(rows, inputs)
        source = SourceFile(
            self.content,
            sheet,
            inputs=inputs,
            summaries=summaries,
            percent=frozenset(self._percent[sheet]),
            waiting=waiting,
        )
        return within_limits(rows), source

    @cached_property
    def _missing_values(self) -> dict[Cell, Value]:
        return missing_values(self.formulas)

    def _add_sheet(self, sheet: Any) -> None:
        sheet.reset_dimensions()  # writers often state them wrongly
        rows = []
        percent: set[Any] = set()
        for line, cells in enumerate(islice(sheet.iter_rows(), MOST_LINES), start=1):
            rows.append([cell.value for cell in cells])
            percent.update((line, j) for j, cell in enumerate(cells) if _shows_percent(cell.number_format))
        self.values[sheet.title] = rows
        self._percent[sheet.title] = percent

    def _repeat_merged(self, rows: Rows, sheet: str) -> None:
        """A merged cell's value holds for all its rows."""
        from openpyxl.utils.cell import coordinate_to_tuple

        xml = self.package.parts[self.package.sheets()[sheet]]
        for first, last in _MERGED_CORNERS.findall(xml):
            with suppress(ValueError, IndexError):
                top, left = coordinate_to_tuple(first.decode())
                bottom, _ = coordinate_to_tuple(last.decode())
                for line in range(top + 1, min(bottom, len(rows)) + 1):
                    _put(rows, line, left, rows[top - 1][left - 1])


@lru_cache(maxsize=2)
def open_workbook(content: bytes) -> Workbook:
    """One file is asked for its settings, its table and perhaps another header, and is unpacked once for all."""
    return Workbook(content)


@lru_cache(maxsize=256)
def _shows_percent(number_format: str | None) -> bool:
    return "%" in _LITERAL_IN_FORMAT.sub("", number_format or "")


def _text(value: object) -> str:
    if value is None:
        return ""
    if is_number(value):
        return StoredNumber(repr(value))
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, timedelta):
        return clock(value.total_seconds())
    return str(value).strip()


def _put(rows: Rows, line: int, column: int, cell: str) -> None:
    if line <= len(rows) and column <= limits.COLUMNS:
        row = rows[line - 1]
        row += [""] * (column - len(row))
        row[column - 1] = cell


def _empty_idle_formulas(rows: Rows, inputs: dict[tuple[int, int], Inputs]) -> None:
    """A formula that reads nothing but empty cells of its row shows a 0 or an error, which nobody measured."""
    emptied = True
    while emptied:  # one that is emptied may leave another idle
        emptied = False
        for (line, j), own in inputs.items():
            row = rows[line - 1] if line <= len(rows) else []
            shows_something = j < len(row) and row[j]
            if shows_something and own.columns and not any(row[k] for k in own.columns if k < len(row)):
                row[j] = ""
                emptied = True
