"""XLSX workbooks. They are changed in their own XML, so that charts, styles and all else stay."""

import io
import posixpath
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any
from xml.sax.saxutils import quoteattr

from ..read.arithmetic import BeyondReach
from ..read.formulas import Cell
from ..read.package import Package, links_part
from ..read.workbooks import Workbook
from .references import Growth, follow_growth
from .sheets import NOT_IN_XML, SheetXml

_TYPES = "[Content_Types].xml"
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_EMPTY_SHEET = (
    b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><dimension ref="A1"/>'
    b'<cols><col min="1" max="20" width="26" customWidth="1"/></cols><sheetData/></worksheet>'
)
_AFTER_CALCULATION = "oleSize|customWorkbookViews|pivotCaches|smartTag|webPublish|fileRecoveryPr|extLst"


def new_workbook(rows: Iterable[Sequence[Any]]) -> bytes:
    import openpyxl

    book, content = openpyxl.Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    for line, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            if isinstance(value, str):
                sheet.cell(line, column, NOT_IN_XML.sub("", value)).data_type = "s"  # never a formula
            else:
                sheet.cell(line, column, value)
    book.save(content)
    return content.getvalue()


def with_changes(
    content: bytes, growth: Growth, changes: Mapping[int, Mapping[int, Any]], formulas: Iterable[int]
) -> bytes:
    """`changes` are values by line, from 1, and column, from 0. New rows carry on the columns `formulas`."""
    package = Package(content)
    parts = package.sheets()
    sheet = SheetXml(growth.sheet, package.parts[parts[growth.sheet]])
    new_lines = range(growth.last + 1, growth.last + 1 + growth.added)
    changed = [Cell(sheet.name, line, j + 1) for line, values in changes.items() for j in values]
    if growth.added:
        sheet.follow(growth)
        follow_growth(package, growth)
        for name, part in parts.items():
            if name != sheet.name and b"!" in package.parts[part]:
                other = SheetXml(name, package.parts[part])
                if other.follow(growth):
                    package.parts[part] = other.xml()
    carried = {j + 1 for j in formulas}
    for line in new_lines if growth.last >= growth.first else ():
        sheet.continue_row(growth.last, line, carried)
        changed += [Cell(sheet.name, line, column) for column in carried]
    for line, values in changes.items():
        for j, value in values.items():
            sheet.put(line, j + 1, value)
    package.parts[parts[sheet.name]] = sheet.xml()
    _drop_calculation_chain(package)
    if any(re.search(rb"[<:]f[ >/]", package.parts[part]) for part in parts.values()):
        _recalculate(package, changed)
    return package.zipped()


def with_sheet(content: bytes, name: str, rows: Iterable[Sequence[str]]) -> bytes:
    """With a sheet of these texts at the end, or in place of the one that has this name."""
    package, sheet = Package(content), SheetXml(name, _EMPTY_SHEET)
    for line, row in enumerate(rows, start=1):
        for column, text in enumerate(row, start=1):
            if text:
                sheet.put(line, column, text)
    package.parts[package.sheets().get(name) or _add_sheet(package, name)] = sheet.xml()
    return package.zipped()


def _add_sheet(package: Package, name: str) -> str:
    """Enter it in the workbook's three lists, and return its part's name."""

    def append(part: str, parent: str, child: str) -> None:
        ending = re.compile(rf"</(\w+:|){parent}>".encode())
        package.parts[part] = ending.sub(
            lambda end: b"<%s%s/>%s" % (end[1], child.encode(), end[0]), package.parts[part]
        )

    folder, links = posixpath.dirname(package.book), {link.id for link in package.links(package.book)}
    targets = (f"worksheets/sheet{n}.xml" for n in count(1))
    target = next(one for one in targets if posixpath.join(folder, one) not in package.parts)
    link = next(f"rId{n}" for n in count(1) if f"rId{n}" not in links)
    number = 1 + max(int(one.attrib["sheetId"]) for one in package.tree(package.book).iterfind(".//{*}sheet"))
    append(package.book, "sheets", f'sheet xmlns:r="{_LINKS}" name={quoteattr(name)} sheetId="{number}" r:id="{link}"')
    append(
        links_part(package.book),
        "Relationships",
        f'Relationship Id="{link}" Type="{_LINKS}/worksheet" Target="{target}"',
    )
    append(_TYPES, "Types", f'Override PartName="/{posixpath.join(folder, target)}" ContentType="{_SHEET_TYPE}"')
    return posixpath.join(folder, target)


def _drop_calculation_chain(package: Package) -> None:
    """Excel calls a file damaged if this list of formulas is out of date, and makes a new one if there is none."""
    for chain in package.linked(package.book, "calcChain"):
        del package.parts[chain]
        for part in (_TYPES, links_part(package.book)):
            package.parts[part] = re.sub(rb"<[^<>]*calcChain[^<>]*/>", b"", package.parts[part])


def _recalculate(package: Package, changed: list[Cell]) -> None:
    """Each formula that depends on a changed cell gets its new value, or none. None keeps its old one."""
    formulas, parts = Workbook(package.zipped()).formulas, package.sheets()
    outdated = formulas.following(changed)
    formulas.stale |= outdated
    for name in {cell.sheet for cell in outdated}:
        sheet = SheetXml(name, package.parts[parts[name]])
        for cell in sorted(cell for cell in outdated if cell.sheet == name):
            try:
                value = formulas.value(cell)
            except BeyondReach:
                value = None
            sheet.save_value(cell.line, cell.column, float(f"{value:.15g}") if isinstance(value, float) else value)
        package.parts[parts[name]] = sheet.xml()
    book = re.sub(rb"""\sfullCalcOnLoad=["']\w+["']""", b"", package.parts[package.book])
    if b"calcPr" not in book:
        later = rf"<(\w+:|)(?:{_AFTER_CALCULATION})|</(\w+:|)workbook>".encode()
        book = re.sub(later, lambda found: b"<%scalcPr/>%s" % (found[1] or found[2] or b"", found[0]), book, count=1)
    package.parts[package.book] = re.sub(rb"(<(?:\w+:)?calcPr)", rb'\1 fullCalcOnLoad="1"', book)
