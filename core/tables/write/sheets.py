"""One sheet's XML, changed in place."""

import re
from collections.abc import Container, Iterator
from typing import Any
from xml.dom import minidom

from ..read.formulas import translated
from .references import Growth

NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_GROWING = ("conditionalFormatting", "dataValidation", "autoFilter", "sortState", "sortCondition", "ignoredError")
_MOVING = ("mergeCell", "hyperlink", "protectedRange", "f")
_FORMULAS = ("f", "formula", "formula1", "formula2")


class SheetXml:
    """Lines and columns count from 1."""

    def __init__(self, name: str, xml: bytes) -> None:
        self.name = name
        self._document: Any = minidom.parseString(
            xml
        )  # unlike ElementTree it keeps the prefixes, on which Excel relies
        (self._data,) = self._document.getElementsByTagNameNS("*", "sheetData")
        self._rows = _numbered(self._data)
        self._write_out_shared_formulas()

    def xml(self) -> bytes:
        from openpyxl.utils.cell import get_column_letter

        width = max((column for row in self._rows.values() for column in _numbered(row)), default=1)
        for size in self._document.getElementsByTagNameNS("*", "dimension"):
            size.setAttribute("ref", f"A1:{get_column_letter(width)}{max(self._rows, default=1)}")
        return bytes(self._document.toxml("utf-8"))

    def follow(self, growth: Growth) -> bool:
        """Adapt to a table that grows, on this sheet or another. Says whether any formula changed."""
        is_own, changed = growth.sheet == self.name, False
        for element in self._document.getElementsByTagName("*"):
            kind, text = element.localName, element.firstChild
            if kind in _FORMULAS and text is not None and text.nodeType == text.TEXT_NODE:
                line = int(element.parentNode.parentNode.getAttribute("r") or 0)
                old, text.data = text.data, growth.formula(text.data, self.name, line)
                changed |= old != text.data
            if is_own and kind == "sqref" and text is not None:
                text.data = growth.areas(text.data, grow=element.parentNode.localName != "sparkline")
            for key in ("ref", "sqref") if is_own and kind in _GROWING + _MOVING else ():
                if element.hasAttribute(key):
                    element.setAttribute(key, growth.areas(element.getAttribute(key), kind in _GROWING))
            if is_own and kind == "brk" and element.parentNode.localName == "rowBreaks":
                element.setAttribute("id", str(growth.line(int(element.getAttribute("id") or 0))))
        if is_own:
            self._rows = {growth.line(line): row for line, row in self._rows.items()}
            for line in (line for line in self._rows if line > growth.last):
                self._renumber(line)
        return changed

    def continue_row(self, like: int, line: int, formulas: Container[int]) -> None:
        """Give a line the height and styles of the line `like`, and carry on the formulas of these columns."""
        model, row = self._rows.get(like), self._row(line)
        for key in ("s", "customFormat", "ht", "customHeight"):
            if model is not None and model.hasAttribute(key) and not row.hasAttribute(key):
                row.setAttribute(key, model.getAttribute(key))
        for column, above in _numbered(model).items() if model is not None else ():
            if above.hasAttribute("s") and not (cell := self._cell(line, column)).hasAttribute("s"):
                cell.setAttribute("s", above.getAttribute("s"))
            if column in formulas and _child(self._cell(line, column), "f") is None:
                self._copy_formula(like, line, column)

    def put(self, line: int, column: int, value: Any) -> None:
        """A constant in place of whatever was there. A text is never a formula."""
        cell = self._cell(line, column)
        if (formula := _child(cell, "f")) is not None and ":" in formula.getAttribute("ref"):
            raise ValueError(f"The cell {cell.getAttribute('r')} is part of an array formula, so it is not changed.")
        _clear(cell, ("f", "v", "is"), ("t", "cm", "vm"))
        if isinstance(value, str):
            text = self._element("t", NOT_IN_XML.sub("", value))
            text.setAttribute("xml:space", "preserve")
            cell.appendChild(self._element("is", text))
            cell.setAttribute("t", "inlineStr")
        else:
            self.save_value(line, column, value)

    def save_value(self, line: int, column: int, value: Any) -> None:
        """Beside a formula, if there is one. With None, the spreadsheet program will work it out."""
        cell = self._cell(line, column)
        _clear(cell, ("v",), ("t",))
        if isinstance(value, str):
            cell.setAttribute("t", "e" if re.fullmatch(r"#[A-Z/0]+[!?]?", value) else "str")
            cell.appendChild(self._element("v", NOT_IN_XML.sub("", value)))
        elif isinstance(value, bool):
            cell.setAttribute("t", "b")
            cell.appendChild(self._element("v", str(int(value))))
        elif value is not None:
            cell.appendChild(self._element("v", repr(value)))

    def _copy_formula(self, like: int, line: int, column: int) -> None:
        """From the nearest row that has one, as a value may have been typed over the last."""
        above = (_numbered(self._rows[i]).get(column) for i in range(like, 0, -1) if i in self._rows)
        source = next(one for one in above if one is not None and _child(one, "f") is not None)
        old, cell = _child(source, "f"), self._cell(line, column)
        if old.firstChild is None or ":" in old.getAttribute("ref"):
            return
        new = self._element("f", translated(old.firstChild.data, source.getAttribute("r"), cell.getAttribute("r")))
        if old.getAttribute("t") == "array":
            new.setAttribute("t", "array")
            new.setAttribute("ref", cell.getAttribute("r"))
        _clear(cell, ("v", "is"), ("t",))
        cell.appendChild(new)

    def _write_out_shared_formulas(self) -> None:
        """A filled-down formula is kept in its first cell only, on which the others would go on depending."""
        firsts: dict[str, tuple[str, str]] = {}
        for cell, formula in self._formulas():
            if formula.getAttribute("t") == "shared":
                key, place = formula.getAttribute("si"), cell.getAttribute("r")
                if formula.firstChild is not None:
                    firsts.setdefault(key, (formula.firstChild.data, place))
                elif key in firsts:
                    formula.appendChild(self._document.createTextNode(translated(*firsts[key], place)))
                _clear(formula, (), ("t", "si", "ref"))

    def _formulas(self) -> Iterator[tuple[Any, Any]]:
        for line in self._rows:
            for cell in self._renumber(line):
                if (formula := _child(cell, "f")) is not None:
                    yield cell, formula

    def _renumber(self, line: int) -> list[Any]:
        cells = _numbered(self._rows[line])
        self._rows[line].setAttribute("r", str(line))
        for column, cell in cells.items():
            cell.setAttribute("r", _place(line, column))
        return list(cells.values())

    def _row(self, line: int) -> Any:
        if line not in self._rows:
            self._insert(self._data, self._rows, line, "row", str(line))
        return self._rows[line]

    def _cell(self, line: int, column: int) -> Any:
        row = self._row(line)
        if column not in (cells := _numbered(row)):
            _clear(row, (), ("spans",))
            self._insert(row, cells, column, "c", _place(line, column))
        return cells[column]

    def _insert(self, parent: Any, siblings: dict[int, Any], number: int, name: str, place: str) -> None:
        made = self._element(name)
        made.setAttribute("r", place)
        parent.insertBefore(made, siblings.get(min((n for n in siblings if n > number), default=0)))
        siblings[number] = made

    def _element(self, name: str, *children: Any) -> Any:
        made = self._document.createElement(f"{self._data.prefix}:{name}" if self._data.prefix else name)
        for child in children:
            made.appendChild(self._document.createTextNode(child) if isinstance(child, str) else child)
        return made


def _place(line: int, column: int) -> str:
    from openpyxl.utils.cell import get_column_letter

    return f"{get_column_letter(column)}{line}"


def _child(parent: Any, name: str) -> Any:
    return next((one for one in parent.childNodes if one.localName == name), None)


def _clear(element: Any, children: tuple[str, ...], attributes: tuple[str, ...]) -> None:
    for child in [one for one in element.childNodes if one.localName in children]:
        element.removeChild(child)
    for key in filter(element.hasAttribute, attributes):
        element.removeAttribute(key)


def _numbered(parent: Any) -> dict[int, Any]:
    """A sheet's rows or a row's cells by number. One that states none follows the one before."""
    from openpyxl.utils.cell import coordinate_to_tuple

    found, number = {}, 0
    for child in parent.childNodes:
        if child.nodeType == child.ELEMENT_NODE and child.localName in ("row", "c"):
            stated = child.getAttribute("r")
            number = int(stated) if stated.isdigit() else coordinate_to_tuple(stated)[1] if stated else number + 1
            found[number] = child
    return found
