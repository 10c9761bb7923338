"""XLSX workbooks. They are changed in their own XML, so that charts, styles and all else stay."""

import io
import posixpath
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any
from xml.sax.saxutils import quoteattr

from ..read.formulas import Cell, has_formulas
from ..read.package import Package, links_part
from ..read.workbooks import open_workbook
from .recalculation import recalculate
from .references import Growth, follow_growth
from .sheets import NOT_IN_XML, SheetXml

_TYPES = "[Content_Types].xml"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_EMPTY_SHEET = (
    b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><dimension ref="A1"/>'
    b'<cols><col min="1" max="20" width="26" customWidth="1"/></cols><sheetData/></worksheet>'
)


def new_workbook(rows: Iterable[Sequence[Any]]) -> bytes:
    """A workbook with one sheet of these rows. No text in it is a formula."""
    import openpyxl

    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    for line, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if isinstance(value, str):
                sheet.cell(line, column, NOT_IN_XML.sub("", value)).data_type = "s"
            else:
                sheet.cell(line, column, value)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def with_changes(
    content: bytes, growth: Growth, changes: Mapping[int, Mapping[int, Any]], formulas: Iterable[int], over_arrays: bool
) -> bytes:
    """A workbook with rows added and cells written.

    Parameters
    ----------
    content : bytes
        The workbook.
    growth : Growth
        Where its table is, and how many rows that gains.
    changes : mapping of line to mapping of column to value
        Lines count from 1, and columns from 0.
    formulas : iterable of int
        The columns whose formulas the new rows carry on.
    over_arrays : bool
        Whether an array formula gives way to a change in one of its columns.
    """
    package = Package(content)
    part = package.sheets()[growth.sheet]
    sheet = SheetXml(growth.sheet, package.parts[part])
    if over_arrays:
        sheet.drop_arrays({j + 1 for values in changes.values() for j in values})
    if growth.added:
        sheet.follow(growth)
        follow_growth(package, growth)
        _follow_on_other_sheets(package, growth)
    if growth.last >= growth.first:  # there is a row to take after
        for line in growth.new_lines:
            sheet.continue_row(growth.last, line, {j + 1 for j in formulas})

    written = {}
    for line, values in changes.items():
        for j, value in values.items():
            sheet.put(line, j + 1, value)
            written[Cell(sheet.name, line, j + 1)] = value
    package.parts[part] = sheet.xml()

    _drop_calculation_chain(package)
    if has_formulas(package):
        recalculate(package, open_workbook(content).formulas, growth, written)
    return package.zipped()


def with_sheet(content: bytes, name: str, rows: Iterable[Sequence[str]]) -> bytes:
    """A workbook with a sheet of these texts at the end, or in place of the one that has this name."""
    sheet = SheetXml(name, _EMPTY_SHEET)
    for line, row in enumerate(rows, start=1):
        for column, text in enumerate(row, start=1):
            if text:
                sheet.put(line, column, text)
    package = Package(content)
    part = package.sheets().get(name) or _add_sheet(package, name)
    package.parts[part] = sheet.xml()
    return package.zipped()


def _follow_on_other_sheets(package: Package, growth: Growth) -> None:
    for name, part in package.sheets().items():
        refers_elsewhere = b"!" in package.parts[part]
        if name != growth.sheet and refers_elsewhere:
            sheet = SheetXml(name, package.parts[part])
            if sheet.follow(growth):
                package.parts[part] = sheet.xml()


def _add_sheet(package: Package, name: str) -> str:
    """Enter a new sheet in the workbook's three lists, and return its part's name."""
    folder = posixpath.dirname(package.book)
    targets = (f"worksheets/sheet{n}.xml" for n in count(1))
    target = next(one for one in targets if posixpath.join(folder, one) not in package.parts)
    part = posixpath.join(folder, target)
    taken_links = {link.id for link in package.links(package.book)}
    link = next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken_links)
    number = 1 + max(int(sheet.attrib["sheetId"]) for sheet in package.tree(package.book).iterfind(".//{*}sheet"))

    sheet = f'sheet xmlns:r="{_LINKS}" name={quoteattr(name)} sheetId="{number}" r:id="{link}"'
    relationship = f'Relationship Id="{link}" Type="{_LINKS}/worksheet" Target="{target}"'
    _append(package, package.book, "sheets", sheet)
    _append(package, links_part(package.book), "Relationships", relationship)
    _append(package, _TYPES, "Types", f'Override PartName="/{part}" ContentType="{_SHEET_TYPE}"')
    return part


def _append(package: Package, part: str, parent: str, child: str) -> None:
    """Add an empty element at the end of its parent, with the parent's prefix."""

    def with_child(closing: re.Match[bytes]) -> bytes:
        return b"<%s%s/>%s" % (closing["prefix"], child.encode(), closing[0])

    package.parts[part] = re.sub(rf"</(?P<prefix>\w+:|){parent}>".encode(), with_child, package.parts[part])


def _drop_calculation_chain(package: Package) -> None:
    """Excel calls a file damaged if this list of formulas is out of date, and makes a new one if there is none."""
    for chain in package.linked(package.book, "calcChain"):
        del package.parts[chain]
        for part in (_TYPES, links_part(package.book)):
            package.parts[part] = re.sub(rb"<[^<>]*calcChain[^<>]*/>", b"", package.parts[part])
