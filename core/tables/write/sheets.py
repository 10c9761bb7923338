"""One sheet's XML, changed in place.

A sheet is a list of rows, and a row of cells. This cell holds a formula and the value that was saved for it:

    <c r="D5" s="2"><f>C5/2</f><v>53.4</v></c>

`r` is its place and `s` its style. `t` would be the type of a value that is no number (ECMA-376, part 1, 18.3.1.4).
"""

import re
from collections.abc import Collection, Container
from typing import Any
from xml.dom import minidom

from ...grammar.numbers import SPREADSHEET_ERROR
from ..read.formulas import WAITING_MARK, Cell, plain_range, translated
from .references import Growth

NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

# Elements that apply to a range. The first kind take in new rows, and the second only move down.
_GROWING = ("conditionalFormatting", "dataValidation", "autoFilter", "sortState", "sortCondition", "ignoredError")
_MOVING = ("mergeCell", "hyperlink", "protectedRange", "f")
_FORMULAS = ("f", "formula", "formula1", "formula2")
_ROW_STYLE = ("s", "customFormat", "ht", "customHeight")


class SheetXml:
    """A sheet that can be edited. Lines and columns count from 1."""

    def __init__(self, name: str, xml: bytes) -> None:
        self.name = name
        # Unlike ElementTree, minidom keeps the prefixes of namespaces, on which Excel relies.
        self._document: Any = minidom.parseString(xml)
        (self._data,) = self._document.getElementsByTagNameNS("*", "sheetData")
        self._rows = _numbered(self._data)
        formulas = self._formulas()
        _write_out_shared(formulas)
        self._arrays = [formula for formula in formulas if ":" in formula.getAttribute("ref")]

    def xml(self) -> bytes:
        """The sheet as it is now."""
        width = max((max(_numbered(row), default=1) for row in self._rows.values()), default=1)
        for size in self._document.getElementsByTagNameNS("*", "dimension"):
            size.setAttribute("ref", f"A1:{cell_name(max(self._rows, default=1), width)}")
        return bytes(self._document.toxml("utf-8"))

    def follow(self, growth: Growth) -> bool:
        """Adapt to a table that grows, on this sheet or another. Says whether any formula changed."""
        is_own = growth.sheet == self.name
        any_changed = False
        for element in self._document.getElementsByTagName("*"):
            changed = self._follow_in_formula(element, growth)
            any_changed |= changed
            if is_own:
                _follow_in_range(element, growth, formula_changed=changed)
        if is_own:
            self._rows = {growth.line(line): row for line, row in self._rows.items()}
            for line in self._rows:
                if line > growth.last:
                    self._renumber(line)
        return any_changed

    def continue_row(self, like: int, line: int, formulas: Container[int]) -> None:
        """Give a line the height and styles of the line `like`, and carry on the formulas of these columns."""
        row = self._row(line)
        model = self._rows.get(like)
        if model is None:
            return
        for key in _ROW_STYLE:
            _copy_attribute(model, row, key)
        for column, above in _numbered(model).items():
            if above.hasAttribute("s"):
                _copy_attribute(above, self._cell(line, column), "s")
            if column in formulas and _child(self._cell(line, column), "f") is None:
                self._copy_formula(like, line, column)

    def put(self, line: int, column: int, value: Any) -> None:
        """Write a constant in place of whatever was there. A text is never a formula."""
        array = self._array_at(line, column)
        if array is not None:
            text = array.firstChild.data if array.firstChild else "TABLE"
            raise ValueError(
                f"{cell_name(line, column)} is worked out by the array formula ={text} in "
                f"{array.getAttribute('ref')}, so it cannot be typed. Change the cells that this formula reads."
            )
        cell = self._cell(line, column)
        _clear(cell, children=("f", "v", "is"), attributes=("t", "cm", "vm"))
        if isinstance(value, str):
            element = self._element("t", NOT_IN_XML.sub("", value))
            element.setAttribute("xml:space", "preserve")
            cell.appendChild(self._element("is", element))
            cell.setAttribute("t", "inlineStr")
        else:
            self.save_value(line, column, value)

    def save_value(self, line: int, column: int, value: Any) -> None:
        """Store a value, beside the cell's formula if it has one. None stores none."""
        cell = self._cell(line, column)
        _clear(cell, children=("v",), attributes=("t",))
        if isinstance(value, str):
            cell.setAttribute("t", "e" if SPREADSHEET_ERROR.fullmatch(value) else "str")
            cell.appendChild(self._element("v", NOT_IN_XML.sub("", value)))
        elif isinstance(value, bool):
            cell.setAttribute("t", "b")
            cell.appendChild(self._element("v", str(int(value))))
        elif value is not None:
            cell.appendChild(self._element("v", repr(value).removesuffix(".0")))

    def set_formula(self, line: int, column: int, text: str) -> None:
        """Change the text of a cell's formula."""
        _child(self._cell(line, column), "f").firstChild.data = text

    def make_array(self, line: int, column: int) -> None:
        """Turn a cell's formula into an array formula of that one cell."""
        _as_array(_child(self._cell(line, column), "f"), cell_name(line, column))

    def drop_arrays(self, columns: Collection[int]) -> None:
        """Leave only the saved values of the array formulas that fill any of these columns."""
        for formula in list(self._arrays):
            array = plain_range(self.name, formula.getAttribute("ref"))
            if array and any(column in array.columns for column in columns):
                _clear(formula.parentNode, children=("f",), attributes=("cm",))
                self._arrays.remove(formula)

    def mark_waiting(self, line: int, column: int, is_waiting: bool) -> None:
        """Say whether a cell's formula waits for a spreadsheet program to work it out."""
        formula = _child(self._cell(line, column), "f")
        key, value = WAITING_MARK
        if is_waiting:
            formula.setAttribute(key, value)
        elif formula is not None and formula.getAttribute(key) == value:
            formula.removeAttribute(key)

    def _follow_in_formula(self, element: Any, growth: Growth) -> bool:
        text = element.firstChild
        if element.localName not in _FORMULAS or text is None or text.nodeType != text.TEXT_NODE:
            return False
        row = element.parentNode.parentNode
        old = text.data
        text.data = growth.formula(old, self.name, int(row.getAttribute("r") or 0))
        return bool(text.data != old)

    def _array_at(self, line: int, column: int) -> Any:
        """The formula that fills several cells, this one among them, or None."""
        for formula in self._arrays:
            array = plain_range(self.name, formula.getAttribute("ref"))
            if array and array.holds(Cell(self.name, line, column)):
                return formula
        return None

    def _copy_formula(self, like: int, line: int, column: int) -> None:
        """From the nearest row that has one, as a value may have been typed over the last."""
        above = (_numbered(self._rows[i]).get(column) for i in range(like, 0, -1) if i in self._rows)
        source = next((cell for cell in above if cell is not None and _child(cell, "f") is not None), None)
        if source is None:
            return
        old = _child(source, "f")
        if old.firstChild is None or old in self._arrays:
            return
        place = cell_name(line, column)
        new = self._element("f", translated(old.firstChild.data, source.getAttribute("r"), place))
        if old.getAttribute("t") == "array":
            _as_array(new, place)
        cell = self._cell(line, column)
        _clear(cell, children=("v", "is"), attributes=("t",))
        cell.appendChild(new)

    def _formulas(self) -> list[Any]:
        """The formulas of all cells. On the way, each cell is made to state its place."""
        formulas = []
        for line in self._rows:
            formulas += [_child(cell, "f") for cell in self._renumber(line)]
        return [formula for formula in formulas if formula is not None]

    def _renumber(self, line: int) -> list[Any]:
        """Make a row and its cells state their places, and return the cells."""
        cells = _numbered(self._rows[line])
        self._rows[line].setAttribute("r", str(line))
        for column, cell in cells.items():
            cell.setAttribute("r", cell_name(line, column))
        return list(cells.values())

    def _row(self, line: int) -> Any:
        """The row's element, which is made if need be."""
        if line not in self._rows:
            self._insert(self._data, self._rows, line, "row", str(line))
        return self._rows[line]

    def _cell(self, line: int, column: int) -> Any:
        """The cell's element, which is made if need be."""
        row = self._row(line)
        cells = _numbered(row)
        if column not in cells:
            _clear(row, attributes=("spans",))
            self._insert(row, cells, column, "c", cell_name(line, column))
        return cells[column]

    def _insert(self, parent: Any, siblings: dict[int, Any], number: int, name: str, place: str) -> None:
        element = self._element(name)
        element.setAttribute("r", place)
        following = min((other for other in siblings if other > number), default=0)
        parent.insertBefore(element, siblings.get(following))
        siblings[number] = element

    def _element(self, name: str, *children: Any) -> Any:
        prefix = self._data.prefix
        element = self._document.createElement(f"{prefix}:{name}" if prefix else name)
        for child in children:
            element.appendChild(self._document.createTextNode(child) if isinstance(child, str) else child)
        return element


def cell_name(line: int, column: int) -> str:
    """Such as D5."""
    from openpyxl.utils.cell import get_column_letter

    return f"{get_column_letter(column)}{line}"


def _follow_in_range(element: Any, growth: Growth, formula_changed: bool) -> None:
    """Move or extend the range to which an element applies. An array formula grows with the range that it reads."""
    kind = element.localName
    if kind in _GROWING + _MOVING:
        for key in filter(element.hasAttribute, ("ref", "sqref")):
            is_array = formula_changed and ":" in element.getAttribute(key)
            element.setAttribute(key, growth.areas(element.getAttribute(key), grow=kind in _GROWING or is_array))
    elif kind == "sqref" and element.firstChild is not None:
        is_sparkline = element.parentNode.localName == "sparkline"
        element.firstChild.data = growth.areas(element.firstChild.data, grow=not is_sparkline)
    elif kind == "brk" and element.parentNode.localName == "rowBreaks":
        element.setAttribute("id", str(growth.line(int(element.getAttribute("id") or 0))))


def _write_out_shared(formulas: list[Any]) -> None:
    """A filled-down formula is kept in its first cell only, on which the others would go on depending."""
    firsts: dict[str, tuple[str, str]] = {}  # the text and the place of each
    for formula in formulas:
        if formula.getAttribute("t") != "shared":
            continue
        key = formula.getAttribute("si")
        place = formula.parentNode.getAttribute("r")
        if formula.firstChild is not None:
            firsts.setdefault(key, (formula.firstChild.data, place))
        elif key in firsts:
            formula.appendChild(formula.ownerDocument.createTextNode(translated(*firsts[key], place)))
        _clear(formula, attributes=("t", "si", "ref"))


def _as_array(formula: Any, place: str) -> None:
    formula.setAttribute("t", "array")
    formula.setAttribute("ref", place)


def _child(parent: Any, name: str) -> Any:
    return next((child for child in parent.childNodes if child.localName == name), None)


def _copy_attribute(source: Any, target: Any, key: str) -> None:
    """Unless the target has its own."""
    if source.hasAttribute(key) and not target.hasAttribute(key):
        target.setAttribute(key, source.getAttribute(key))


def _clear(element: Any, children: tuple[str, ...] = (), attributes: tuple[str, ...] = ()) -> None:
    for child in list(element.childNodes):
        if child.localName in children:
            element.removeChild(child)
    for key in filter(element.hasAttribute, attributes):
        element.removeAttribute(key)


def _numbered(parent: Any) -> dict[int, Any]:
    """A sheet's rows or a row's cells by number. One that states none follows the one before."""
    from openpyxl.utils.cell import coordinate_to_tuple

    found = {}
    number = 0
    for child in parent.childNodes:
        if child.nodeType != child.ELEMENT_NODE or child.localName not in ("row", "c"):
            continue
        stated = child.getAttribute("r")
        if stated.isdigit():
            number = int(stated)
        elif stated:
            _, number = coordinate_to_tuple(stated)
        else:
            number += 1
        found[number] = child
    return found
