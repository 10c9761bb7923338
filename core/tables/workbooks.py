"""XLSX workbooks. Cells are changed in a sheet's own XML, so that charts, styles and formulas' values all stay."""

import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.dom import minidom
from xml.etree import ElementTree

from ..space.variables import is_number
from ..support import limits
from .cells import Rows, Source, limited
from .numbers import Native

_MOST_SHEETS = 40
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Uncomputed(str):
    """A formula that has no saved value."""


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old or password-protected Excel file. Save it as XLSX or CSV.")
    return content.startswith(b"PK\x03\x04")


def read_sheets(content: bytes) -> tuple[dict[str, Rows | ValueError], list[str]]:
    """Each sheet's rows, or why it has none; and the names of the hidden sheets."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings(action="ignore"):
            if sum(item.file_size for item in archive.infolist()) > 2 * limits.FILE_BYTES:
                raise ValueError(f"unpacked, it is over the limit of {2 * limits.FILE_BYTES // 10**6} MB.")
            sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
            parts = _parts(archive)
            found = {one.title: _rows(one, archive.read(parts[one.title])) for one in sheets[:_MOST_SHEETS]}
            if not found:
                raise ValueError("it has no sheet.")
            return found, [one.title for one in sheets if one.sheet_state != "visible"]
    except Exception as error:  # a damaged archive fails in many ways, all with this meaning
        raise ValueError(f"The workbook cannot be read: {error}") from None


def _rows(sheet: Any, xml: bytes) -> Rows | ValueError:
    def text(value: object) -> str:
        return Native(repr(value)) if is_number(value) else "" if value is None else str(value).strip()

    sheet.reset_dimensions()  # writers often state them wrongly
    try:
        rows = limited(list(map(text, row)) for row in sheet.iter_rows(values_only=True))
    except ValueError as error:
        return ValueError(f"The sheet {sheet.title!r} cannot be read: {error}")
    if re.search(rb"[<:](f|mergeCell)[ >/]", xml):
        _complete(rows, ElementTree.fromstring(xml))
    return rows


def _complete(rows: Rows, sheet: ElementTree.Element) -> None:
    """Mark formulas without values, and repeat a merged cell's value down its rows."""
    from openpyxl.utils.cell import coordinate_to_tuple

    def put(line: int, column: int, cell: str) -> None:
        if line <= len(rows) and column <= limits.COLUMNS:
            rows[line - 1] += [""] * (column - len(rows[line - 1]))
            rows[line - 1][column - 1] = cell

    for cell in sheet.iterfind(".//{*}c[@r]"):
        if cell.find("{*}f") is not None and not cell.findtext("{*}v") and cell.get("t") != "str":
            put(*coordinate_to_tuple(cell.attrib["r"]), Uncomputed("#FORMULA"))
    for merged in sheet.iterfind(".//{*}mergeCell"):
        corners = [coordinate_to_tuple(corner) for corner in merged.attrib["ref"].split(":")]
        (top, left), (bottom, _) = corners[0], corners[-1]
        if top <= len(rows) and left <= len(rows[top - 1]):
            for line in range(top + 1, min(bottom, len(rows)) + 1):
                put(line, left, rows[top - 1][left - 1])


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each sheet is in the archive."""

    def links(folder: str, name: str) -> list[tuple[dict[str, str], str]]:
        listed = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        return [(one.attrib, posixpath.normpath(posixpath.join(folder, one.attrib["Target"]))) for one in listed]

    book = next(path for link, path in links("", "") if link["Type"].endswith("/officeDocument")).lstrip("/")
    paths = {link["Id"]: path.lstrip("/") for link, path in links(*posixpath.split(book))}
    return {
        sheet.attrib["name"]: paths.get(value, "")
        for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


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


def with_changes(source: Source, changes: Mapping[int, Mapping[int, Any]], like: int) -> bytes:
    """`changes` are values by line, from 1, and column, from 0. New cells take their style from the line `like`."""
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.content)) as old, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new:
        part = _parts(old)[source.sheet]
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
