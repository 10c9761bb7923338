"""A workbook's formulas: their texts, the values that were saved for them, and which cells each one reads."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .package import Package
from .source import MOST_LINES

Value = float | bool | str  # of a formula; an error is a text, such as "#DIV/0!"

# We mark a formula that waits for a spreadsheet program with the standard's attribute "calculate cell". Excel spells
# it "1" on formulas such as TODAY(), and any program that saves the workbook drops this spelling.
WAITING_MARK = ("ca", "true")

_LAST_LINE = 1_048_576
_LAST_COLUMN = 16_384
_ANY_FORMULA = re.compile(rb"[<:]f[ >/]")
_COMPUTED_REFERENCE = re.compile(r"\b(?:INDIRECT|OFFSET)\(", re.IGNORECASE)
_STATISTIC = re.compile(r"AVERAGE|MEDIAN|MIN|MAX|STDEV|COUNT", re.IGNORECASE)
_BRACKETED = re.compile(r"\[((?:'.|[^\]])*)\]")  # in an Excel table's column, an apostrophe escapes the next sign


class Cell(NamedTuple):
    """A cell's place. Lines and columns count from 1."""

    sheet: str
    line: int
    column: int


class CellRange(NamedTuple):
    """A rectangle of cells, such as B2:C9."""

    sheet: str
    lines: range
    columns: range

    def holds(self, cell: Cell) -> bool:
        return cell.sheet == self.sheet and cell.line in self.lines and cell.column in self.columns


class _ExcelTable(NamedTuple):
    body: CellRange
    names: list[str]


class Formulas:
    """All the formulas of a workbook. Nothing is worked out here.

    Attributes
    ----------
    texts : dict of Cell to str
        Each formula, without its "=". Every cell of an array formula has the array's text.
    saved : dict of Cell to Value
        The values that the file holds for them.
    arrays : dict of Cell to CellRange
        For each cell of an array formula, the whole array.
    waiting : set of Cell
        The formulas whose inputs we changed, and that we left to a spreadsheet program.
    """

    def __init__(self, package: Package) -> None:
        self.package = package
        self.texts: dict[Cell, str] = {}
        self.saved: dict[Cell, Value] = {}
        self.arrays: dict[Cell, CellRange] = {}
        self.waiting: set[Cell] = set()
        self._tables: dict[str, _ExcelTable] = {}
        self._ranges: dict[Cell, list[CellRange]] = {}

        sheets = package.sheets()
        self._sheets = {name.lower(): name for name in sheets}
        self._names = _defined_names(package.tree(package.book))
        for sheet, part in sheets.items():
            if _ANY_FORMULA.search(package.parts[part]):
                self._add_sheet(sheet, package.tree(part))
            for table in package.linked(part, "table"):
                self._add_table(sheet, package.tree(table))

    def ranges(self, cell: Cell) -> list[CellRange]:
        """What a formula reads."""
        if cell not in self._ranges:
            ranges = self._ranges_in(self.texts[cell], cell, set())
            if cell in self.arrays:
                ranges = [_own_part(one, self.arrays[cell], cell) for one in ranges]
            own_line = range(cell.line, cell.line + 1)
            if _COMPUTED_REFERENCE.search(self.texts[cell]):  # it may read anything, most likely what is to its left
                ranges.append(CellRange(cell.sheet, own_line, range(1, cell.column)))
            elif not any(one.lines == own_line for one in ranges):
                # In =mass*50, where mass is a whole column, a spreadsheet picks the value in the formula's own row.
                ranges += [one._replace(lines=own_line) for one in ranges if _runs_beside(one, cell)]
            self._ranges[cell] = ranges
        return self._ranges[cell]

    def columns_beside(self, cell: Cell) -> set[int]:
        """The columns that a formula reads in its own row."""
        own_line = range(cell.line, cell.line + 1)
        columns: set[int] = set()
        for one in self.ranges(cell):
            if one.sheet == cell.sheet and one.lines == own_line:
                columns.update(one.columns)
        return columns

    def is_summary(self, cell: Cell) -> bool:
        """Whether a formula sums up the column above it, as a mean under a table does."""
        return not self.columns_beside(cell) and any(
            one.sheet == cell.sheet and cell.column in one.columns and len(one.lines) > 1 and one.lines[-1] < cell.line
            for one in self.ranges(cell)
        )

    def dependents(self, changed: Iterable[Cell], *, through_columns: bool = True) -> set[Cell]:
        """The formulas that are among these cells or depend on them, however indirectly.

        Without `through_columns`, a range over several rows passes on no change.
        """
        readers: dict[CellRange, set[Cell]] = defaultdict(set)
        for cell in self.texts:
            for one in self.ranges(cell):
                readers[one].add(cell)

        # Nearly all ranges lie in one row, and are found by it. Only the few others have to be tried one by one.
        by_line: dict[int, list[CellRange]] = defaultdict(list)
        tall = []
        for one in readers:
            if len(one.lines) == 1:
                by_line[one.lines[0]].append(one)
            elif through_columns:
                tall.append(one)

        to_follow = list(changed)
        found = set(to_follow) & self.texts.keys()
        while to_follow:
            cell = to_follow.pop()
            hit = {one for one in by_line[cell.line] + tall if one.holds(cell)}
            tall = [one for one in tall if one not in hit]
            for one in hit:
                new = readers.pop(one, set()) - found
                found |= new
                to_follow += new
        return found

    def _add_sheet(self, sheet: str, tree: Element) -> None:
        from openpyxl.utils.cell import coordinate_to_tuple

        shared: dict[str | None, tuple[str, str]] = {}  # a filled-down formula is kept in its first cell only
        for element in tree.iterfind(".//{*}c[@r]"):
            formula = element.find("{*}f")
            if formula is None and not self.arrays:
                continue
            place = element.attrib["r"]
            cell = Cell(sheet, *coordinate_to_tuple(place))
            if formula is not None:
                text = formula.text or ""
                if formula.get("t") == "shared":
                    text = text or translated(*shared.get(formula.get("si"), ("", place)), place)
                    shared.setdefault(formula.get("si"), (text, place))
                self._add_formula(cell, text, formula)
            if cell in self.texts:
                value = _saved_value(element)
                if value is not None:
                    self.saved[cell] = value

    def _add_formula(self, first: Cell, text: str, formula: Element) -> None:
        cells = [first]
        if formula.get("t") == "array" and ":" in formula.get("ref", ""):
            array = plain_range(first.sheet, formula.attrib["ref"])
            if array is None or len(self.arrays) + len(array.lines) * len(array.columns) > 10 * MOST_LINES:
                raise ValueError(f"the array formula in {formula.attrib['ref']} is too large.")
            cells = [Cell(first.sheet, line, column) for line in array.lines for column in array.columns]
            self.arrays |= dict.fromkeys(cells, array)
        self.texts |= dict.fromkeys(cells, text)
        if WAITING_MARK in formula.items():
            self.waiting.update(cells)

    def _add_table(self, sheet: str, table: Element) -> None:
        whole = plain_range(sheet, table.attrib["ref"])
        if whole is None:
            return
        first = whole.lines.start + int(table.get("headerRowCount", 1))
        stop = whole.lines.stop - int(table.get("totalsRowCount", 0))
        names = [column.attrib["name"].lower() for column in table.iterfind(".//{*}tableColumn")]
        body = whole._replace(lines=range(first, stop))
        self._tables[table.get("displayName", "").lower()] = _ExcelTable(body, names)

    def _ranges_in(self, formula: str, cell: Cell, names_followed: set[tuple[str, str]]) -> list[CellRange]:
        """What a formula reads if it stands in `cell`. A name stands for a formula, and a sheet's own name wins."""
        ranges = []
        for reference in _references(formula):
            prefix, _, place = reference.rpartition("!")
            sheet = self._sheets.get(sheet_name(prefix).lower()) if prefix else cell.sheet
            names = [key for key in [(sheet or "", place.lower()), ("", place.lower())] if key in self._names]
            found = None
            if names and names[0] not in names_followed:
                names_followed.add(names[0])
                ranges += self._ranges_in(self._names[names[0]], cell, names_followed)
            elif reference.endswith("]"):
                found = self._table_range(cell, reference.lower())
            elif sheet:
                found = plain_range(sheet, place)
            if found:
                ranges.append(found)
        return ranges

    def _table_range(self, cell: Cell, reference: str) -> CellRange | None:
        """Such as runs[yield], or runs[[#this row],[yield]]. Inside a table, its name may be left out."""
        name, _, inside = reference[:-1].partition("[")
        if name:
            table = self._tables.get(name)
        else:
            table = next((one for one in self._tables.values() if one.body.holds(cell)), None)
        words = _BRACKETED.findall(inside) or [inside.removeprefix("@")]
        columns = [re.sub("'(.)", r"\1", word) for word in words if word != "#this row"]
        if table is None or not columns or not set(columns) <= set(table.names):
            return None
        places = [table.names.index(column) for column in columns]
        lines = table.body.lines
        if "#this row" in words or inside.startswith("@"):
            lines = range(cell.line, cell.line + 1)
        return CellRange(table.body.sheet, lines, table.body.columns[min(places) : max(places) + 1])


def has_formulas(package: Package) -> bool:
    """Whether any sheet has one, which is much quicker to see than what they are."""
    return any(_ANY_FORMULA.search(package.parts[part]) for part in package.sheets().values())


def is_statistic(formula: str) -> bool:
    """Whether a formula takes a mean or the like, and so has a value even if some of its inputs are missing."""
    return bool(_STATISTIC.search(formula))


def translated(text: str, origin: str, place: str) -> str:
    """A formula, as it reads when it is copied from one cell to another."""
    from openpyxl.formula.tokenizer import TokenizerError
    from openpyxl.formula.translate import Translator, TranslatorError

    try:
        return str(Translator(f"={text}", origin).translate_formula(place))[1:]
    except (TokenizerError, TranslatorError, IndexError):
        raise ValueError(f"The formula in {origin} cannot be carried over to {place}.") from None


def sheet_name(text: str) -> str:
    """A sheet's name, from the way in which it stands before the "!" of a reference."""
    return text[1:-1].replace("''", "'") if text.startswith("'") else text


def _defined_names(book: Element) -> dict[tuple[str, str], str]:
    """What each name stands for, by its sheet ("" if it holds in all) and the name in lower case."""
    sheets = {str(i): sheet.attrib["name"] for i, sheet in enumerate(book.iterfind(".//{*}sheet"))}
    names = {}
    for element in book.iterfind(".//{*}definedName"):
        sheet = sheets.get(element.get("localSheetId", ""), "")
        names[sheet, element.attrib["name"].lower()] = element.text or ""
    return names


def _saved_value(cell: Element) -> Value | None:
    text = cell.findtext("{*}v")
    kind = cell.get("t", "n")
    if kind == "str":
        return text or ""
    if not text:
        return None
    if kind == "b":
        return text in ("1", "true")
    return float(text) if kind == "n" else text


def _references(formula: str) -> list[str]:
    """The ranges and names in a formula."""
    from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

    try:
        return [token.value for token in Tokenizer(f"={formula}").items if token.subtype == "RANGE"]
    except (TokenizerError, IndexError):
        return []


def plain_range(sheet: str, text: str) -> CellRange | None:
    """The range that a text such as B2, B2:C9 or B:B stands for, or None."""
    from openpyxl.utils.cell import range_boundaries

    try:
        left, top, right, bottom = range_boundaries(text)
    except ValueError:
        return None
    if ":" not in text and not (left and top):  # a short name, and no cell
        return None
    lines = range(top or 1, (bottom or _LAST_LINE) + 1)
    columns = range(left or 1, (right or _LAST_COLUMN) + 1)
    return CellRange(sheet, lines, columns)


def _runs_beside(read: CellRange, cell: Cell) -> bool:
    """Whether a range is one other column of the cell's sheet, and passes its row."""
    return read.sheet == cell.sheet and len(read.columns) == 1 and cell.line in read.lines and not read.holds(cell)


def _own_part(read: CellRange, array: CellRange, cell: Cell) -> CellRange:
    """An array formula works row by row: of a range as tall as the array, each of its cells reads one row."""
    if len(read.lines) != len(array.lines):
        return read
    row = cell.line - array.lines.start
    return read._replace(lines=read.lines[row : row + 1])
