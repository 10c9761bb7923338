"""XLSX workbooks. Cells are changed in a sheet's own XML, so that charts, styles and formulas' values all stay."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.dom import minidom

from ..read.cells import SourceFile
from ..read.workbooks import sheet_parts

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def new_workbook(rows: Iterable[Sequence[Any]]) -> bytes:
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    for line, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if isinstance(value, str):
                sheet.cell(line, column, _NOT_IN_XML.sub("", value)).data_type = "s"  # never a formula
            else:
                sheet.cell(line, column, value)
    book.save(content)
    return content.getvalue()


def with_changes(source: SourceFile, changes: Mapping[int, Mapping[int, Any]], like: int) -> bytes:
    """`changes` are values by line, from 1, and column, from 0. New cells take their style from the line `like`."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.content)) as old, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new:
        part = sheet_parts(old)[source.sheet]
        for name in old.namelist():
            new.writestr(name, _changed_sheet(old.read(name), changes, like) if name == part else old.read(name))
    return content.getvalue()


def _changed_sheet(xml: bytes, changes: Mapping[int, Mapping[int, Any]], like: int) -> bytes:
    from openpyxl.utils.cell import get_column_letter

    document: Any = minidom.parseString(xml)  # unlike ElementTree it keeps the prefixes, on which Excel relies
    (data,) = document.getElementsByTagNameNS("*", "sheetData")
    for stale in document.getElementsByTagNameNS("*", "dimension"):
        stale.parentNode.removeChild(stale)

    def element(name: str, *children: Any) -> Any:
        made = document.createElement(f"{data.prefix}:{name}" if data.prefix else name)
        for child in children:
            made.appendChild(document.createTextNode(child) if isinstance(child, str) else child)
        return made

    def place(parent: Any, siblings: dict[int, Any], number: int, made: Any) -> None:
        if number in siblings:
            parent.replaceChild(made, siblings[number])
        else:
            parent.insertBefore(made, siblings.get(min((n for n in siblings if n > number), default=0)))
        siblings[number] = made

    rows = _numbered(data)
    usual = _numbered(rows[like]) if like in rows else {}
    for line, values in changes.items():
        if line not in rows:
            place(data, rows, line, element("row"))
        row, cells = rows[line], _numbered(rows[line])
        row.setAttribute("r", str(line))
        if row.hasAttribute("spans"):
            row.removeAttribute("spans")
        for j, value in values.items():
            if isinstance(value, str):
                cell = element("c", element("is", element("t", _NOT_IN_XML.sub("", value))))
                cell.setAttribute("t", "inlineStr")
            elif isinstance(value, bool):
                cell = element("c", element("v", str(int(value))))
                cell.setAttribute("t", "b")
            else:
                cell = element("c") if value is None else element("c", element("v", repr(value)))
            cell.setAttribute("r", f"{get_column_letter(j + 1)}{line}")
            if (model := cells.get(j + 1, usual.get(j + 1))) is not None and model.hasAttribute("s"):
                cell.setAttribute("s", model.getAttribute("s"))
            place(row, cells, j + 1, cell)
    return bytes(document.toxml("utf-8"))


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
