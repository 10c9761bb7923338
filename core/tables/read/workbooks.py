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
from ...support import limits
from .arithmetic import BeyondReach, Block
from .cells import MOST_LINES, Inputs, Rows, SourceFile, limited
from .durations import clock
from .formulas import Cell, Formulas
from .package import Package

SETTINGS_TITLE = "egoscope settings"  # in the first cell of the sheet or the side file that holds them
_MOST_SHEETS = 40
_STATISTIC = re.compile(r"AVERAGE|MEDIAN|MIN|MAX|STDEV|COUNT", re.IGNORECASE)


class Uncomputed(str):
    """A formula that has no saved value, and that only a spreadsheet program can work out."""


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or password-protected Excel file. Save it as XLSX or CSV.")
    return content.startswith(b"PK\x03\x04")


class Workbook:
    """`names` are its sheets' names."""

    def __init__(self, content: bytes) -> None:
        import openpyxl

        self.content = content
        self._percent: dict[str, set[tuple[int, int]]] = {}
        try:
            self.package = Package(content)
            with warnings.catch_warnings(action="ignore"):
                sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
                saved = {one.title: self._values(one) for one in sheets[:_MOST_SHEETS] + sheets[_MOST_SHEETS:][-1:]}
            if not saved:
                raise ValueError("it has no sheet.")
            self.formulas = Formulas(self.package, saved)
        except Exception as error:  # a damaged archive fails in many ways, all with this meaning
            raise ValueError(f"The workbook cannot be read: {error}") from None
        self.names = list(saved)
        self.hidden = [one.title for one in sheets if one.sheet_state != "visible"]
        titled = (name for name in saved if self.formulas.saved_value(Cell(name, 1, 1)) == SETTINGS_TITLE)
        self.settings_sheet = next(titled, "")

    def rows(self, sheet: str) -> Rows:
        """As they were saved, without regard to formulas or merged cells."""
        try:
            return limited(list(map(_text, row)) for row in self.formulas.saved[sheet])
        except ValueError as error:
            raise ValueError(f"The sheet {sheet!r} cannot be read: {error}") from None

    def read(self, sheet: str) -> tuple[Rows, SourceFile]:
        rows, formulas = self.rows(sheet), self.formulas
        own = [cell for cell in formulas.texts if cell.sheet == sheet]
        inputs, summaries = {}, set()
        computed = {cell.column for cell in own if formulas.saved_value(cell) not in (None, 0)}
        for cell in own:
            if cell in formulas.stale:
                self._work_out(rows, cell, is_trusted=cell.column in computed)
            if areas := formulas.areas(cell):
                here = [one for one in areas if one.sheet == sheet]
                beside = {j - 1 for one in here if one.lines == range(cell.line, cell.line + 1) for j in one.columns}
                needs_all = not _STATISTIC.search(formulas.texts[cell])
                inputs[cell.line, cell.column - 1] = Inputs(frozenset(beside), needs_all)
                if not beside and any(
                    cell.column in a.columns and a.lines[1:] and a.lines[-1] < cell.line for a in here
                ):
                    summaries.add(cell.line)
        self._repeat_merged(rows, sheet)
        _empty_idle_formulas(rows, inputs)
        percent = frozenset(self._percent[sheet])
        return limited(rows), SourceFile(self.content, sheet, inputs=inputs, summaries=summaries, percent=percent)

    def _values(self, sheet: Any) -> Block:
        sheet.reset_dimensions()  # writers often state them wrongly
        percent = self._percent[sheet.title] = set()
        is_percent: dict[str, bool] = {}
        rows = []
        for line, cells in enumerate(islice(sheet.iter_rows(), MOST_LINES), start=1):
            rows.append([cell.value for cell in cells])
            for j, cell in enumerate(cells):
                if (style := cell.number_format or "") not in is_percent:
                    is_percent[style] = "%" in re.sub(r'"[^"]*"|[\\_*].', "", style)  # a quoted sign scales nothing
                if is_percent[style]:
                    percent.add((line, j))
        return rows

    def _work_out(self, rows: Rows, cell: Cell, is_trusted: bool) -> None:
        """A saved 0 `is_trusted` if other formulas of its column have other values."""
        try:
            value = self.formulas.value(cell)
            _put(rows, cell.line, cell.column, _text(float(f"{value:.15g}") if isinstance(value, float) else value))
        except BeyondReach:
            if not (is_trusted and self.formulas.saved_value(cell) == 0):
                _put(rows, cell.line, cell.column, Uncomputed("#FORMULA"))

    def _repeat_merged(self, rows: Rows, sheet: str) -> None:
        """A merged cell's value holds for all its rows."""
        from openpyxl.utils.cell import coordinate_to_tuple

        xml = self.package.parts[self.package.sheets()[sheet]]
        for corners in re.findall(rb"""[<:]mergeCell\s+ref=["'](\w+):(\w+)""", xml):
            with suppress(ValueError, IndexError):
                (top, left), (bottom, _) = (coordinate_to_tuple(corner.decode()) for corner in corners)
                for line in range(top + 1, min(bottom, len(rows)) + 1):
                    _put(rows, line, left, rows[top - 1][left - 1])


@lru_cache(maxsize=2)
def open_workbook(content: bytes) -> Workbook:
    """One file is asked for its settings, its table and perhaps another header, and is unpacked once for all."""
    return Workbook(content)


def _text(value: object) -> str:
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second + value.microsecond / 1e6)
    if isinstance(value, timedelta):
        return clock(value.total_seconds())
    return StoredNumber(repr(value)) if is_number(value) else "" if value is None else str(value).strip()


def _put(rows: Rows, line: int, column: int, cell: str) -> None:
    if line <= len(rows) and column <= limits.COLUMNS:
        rows[line - 1] += [""] * (column - len(rows[line - 1]))
        rows[line - 1][column - 1] = cell


def _empty_idle_formulas(rows: Rows, inputs: dict[tuple[int, int], Inputs]) -> None:
    """A formula that reads nothing but empty cells of its row shows a 0 or an error, which nobody measured."""
    emptied = True
    while emptied:
        emptied = False
        for (line, j), own in inputs.items():
            row = rows[line - 1] if line <= len(rows) else []
            if own.columns and j < len(row) and row[j] and not any(row[k] for k in own.columns if k < len(row)):
                row[j], emptied = "", True
