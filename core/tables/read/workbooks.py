"""From an XLSX workbook to each sheet's rows of cells."""

import io
import posixpath
import re
import warnings
import zipfile
from typing import Any
from xml.etree import ElementTree

from ...space.grammar.numbers import StoredNumber
from ...space.variables import is_number
from ...support import limits
from .cells import Rows, limited

_MOST_SHEETS = 40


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
            parts = sheet_parts(archive)
            found = {one.title: _rows(one, archive.read(parts[one.title])) for one in sheets[:_MOST_SHEETS]}
            if not found:
                raise ValueError("it has no sheet.")
            return found, [one.title for one in sheets if one.sheet_state != "visible"]
    except Exception as error:  # a damaged archive fails in many ways, all with this meaning
        raise ValueError(f"The workbook cannot be read: {error}") from None


def _rows(sheet: Any, xml: bytes) -> Rows | ValueError:
    def text(value: object) -> str:
        return StoredNumber(repr(value)) if is_number(value) else "" if value is None else str(value).strip()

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


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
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
