"""A workbook's formulas: which cells each one reads, and its value where none was saved."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, time, timedelta
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from .arithmetic import BeyondReach, Block, compute, operands
from .package import Package

_LAST_LINE, _LAST_COLUMN = 1_048_576, 16_384
_MOST_READS = 2_000_000  # of cells, in one workbook; what is left then stays without a value


class Cell(NamedTuple):
    """Lines and columns count from 1."""

    sheet: str
    line: int
    column: int


class CellRange(NamedTuple):
    sheet: str
    lines: range
    columns: range


class _ExcelTable(NamedTuple):
    body: CellRange
    names: list[str]


class Formulas:
    """`texts` are without their "=". `saved` holds each sheet's rows of values, as the file has them."""

    def __init__(self, package: Package, saved: Mapping[str, Block]) -> None:
        self.saved, self._reads = saved, 0
        self.texts: dict[Cell, str] = {}
        self.stale: set[Cell] = set()
        self._computed: dict[Cell, Any] = {}
        self._tables: dict[str, _ExcelTable] = {}
        names = package.tree(package.book).iterfind(".//{*}definedName")
        self._names = {one.attrib["name"].lower(): one.text or "" for one in names}
        for sheet, part in package.sheets().items():
            if sheet in saved and re.search(rb"[<:]f[ >/]", package.parts[part]):
                self._add_sheet(sheet, package.tree(part))
            for table in map(package.tree, package.linked(part, "table")):
                self._add_table(sheet, table)

    def value(self, cell: Cell) -> Any:
        """Raises `BeyondReach` if a stale formula cannot be worked out."""
        if cell not in self.stale:
            return self.saved_value(cell)
        if cell not in self._computed:
            self._computed[cell] = BeyondReach  # which stays if the formula fails, or leads back to itself
            try:
                self._computed[cell] = compute(self.texts[cell], partial(self._block, cell))
            except RecursionError:
                raise BeyondReach from None
        if self._computed[cell] is BeyondReach:
            raise BeyondReach
        return self._computed[cell]

    def saved_value(self, cell: Cell) -> Any:
        rows = self.saved[cell.sheet]
        row = rows[cell.line - 1] if cell.line <= len(rows) else []
        return row[cell.column - 1] if cell.column <= len(row) else None

    def areas(self, cell: Cell) -> list[CellRange]:
        """What its formula reads."""
        return [area for text in operands(self.texts[cell]) if (area := self._area(cell, text))]

    def following(self, changed: Iterable[Cell]) -> set[Cell]:
        """The formulas that are among these cells or depend on them, however indirectly."""
        news = set(changed)
        found, waiting = news & self.texts.keys(), {cell: self.areas(cell) for cell in self.texts}

        def is_hit(area: CellRange) -> bool:
            if len(area.lines) == len(area.columns) == 1:
                return Cell(area.sheet, area.lines[0], area.columns[0]) in news
            return any(s == area.sheet and line in area.lines and column in area.columns for s, line, column in news)

        while news:
            news = {cell for cell, areas in waiting.items() if cell not in found and any(map(is_hit, areas))}
            found |= news
        return found

    def _add_sheet(self, sheet: str, tree: Element) -> None:
        from openpyxl.utils.cell import coordinate_to_tuple

        shared: dict[str | None, tuple[str, str]] = {}
        for element in tree.iterfind(".//{*}c[@r]"):
            if (formula := element.find("{*}f")) is None:
                continue
            text, place = formula.text or "", element.attrib["r"]
            if formula.get("t") == "shared":
                text = text or translated(*shared.get(formula.get("si"), ("", place)), place)
                shared.setdefault(formula.get("si"), (text, place))
            cell, value = Cell(sheet, *coordinate_to_tuple(place)), element.findtext("{*}v")
            self.texts[cell] = text
            # Libraries that write formulas without working them out save no value, or 0.
            if value == "0" or (not value and element.get("t") != "str"):
                self.stale.add(cell)

    def _add_table(self, sheet: str, table: Element) -> None:
        if whole := _plain_area(sheet, table.attrib["ref"]):
            above, below = int(table.get("headerRowCount", 1)), int(table.get("totalsRowCount", 0))
            body = whole._replace(lines=range(whole.lines.start + above, whole.lines.stop - below))
            names = [one.attrib["name"].lower() for one in table.iterfind(".//{*}tableColumn")]
            self._tables[table.get("displayName", "").lower()] = _ExcelTable(body, names)

    def _area(self, cell: Cell, text: str) -> CellRange | None:
        text = self._names.get(text.lower(), text)
        if text.endswith("]"):
            return self._table_area(cell, text.lower())
        sheet, _, place = text.rpartition("!")
        sheet = sheet_name(sheet) or cell.sheet
        return _plain_area(sheet, place) if sheet in self.saved else None

    def _table_area(self, cell: Cell, text: str) -> CellRange | None:
        """Such as Runs[yield], or Runs[[#This Row],[yield]]."""
        name, _, inside = text[:-1].partition("[")
        around = (one for one in self._tables.values() if one.body.sheet == cell.sheet and cell.column in one.body[2])
        table = self._tables.get(name) if name else next(around, None)
        words = re.findall(r"\[((?:'.|[^\]])*)\]", inside) or [inside.removeprefix("@")]
        names = [re.sub("'(.)", r"\1", word) for word in words if word != "#this row"]
        if table is None or not names or not set(names) <= set(table.names):
            return None
        places = [table.names.index(name) for name in names]
        in_row = "#this row" in words or inside.startswith("@")
        lines = range(cell.line, cell.line + 1) if in_row else table.body.lines
        return CellRange(table.body.sheet, lines, table.body.columns[min(places) : max(places) + 1])

    def _block(self, cell: Cell, text: str) -> Block:
        if (area := self._area(cell, text)) is None:
            raise BeyondReach
        lines = area.lines[: max(1, len(self.saved[area.sheet]) - area.lines.start + 1)]
        self._reads += len(lines) * len(area.columns)
        if self._reads > _MOST_READS:
            raise BeyondReach
        return [[_serial(self.value(Cell(area.sheet, line, column))) for column in area.columns] for line in lines]


def translated(text: str, origin: str, place: str) -> str:
    """A formula, as it reads when it is copied from one cell to another."""
    from openpyxl.formula.tokenizer import TokenizerError
    from openpyxl.formula.translate import Translator, TranslatorError

    try:
        return str(Translator(f"={text}", origin).translate_formula(place))[1:]
    except (TokenizerError, TranslatorError, IndexError):
        raise ValueError(f"The formula in {origin} cannot be carried over to {place}.") from None


def sheet_name(text: str) -> str:
    """As it stands before the "!" of a reference."""
    return text[1:-1].replace("''", "'") if text.startswith("'") else text


def _plain_area(sheet: str, text: str) -> CellRange | None:
    from openpyxl.utils.cell import range_boundaries

    try:
        left, top, right, bottom = range_boundaries(text)
    except ValueError:
        return None
    if ":" not in text and not (left and top):  # a short name, and no cell
        return None
    return CellRange(sheet, range(top or 1, (bottom or _LAST_LINE) + 1), range(left or 1, (right or _LAST_COLUMN) + 1))


def _serial(value: Any) -> Any:
    """A spreadsheet counts dates and times in days."""
    from openpyxl.utils.datetime import to_excel

    return to_excel(value) if isinstance(value, date | time | timedelta) else value
