"""What becomes of a workbook's formulas when we have changed cells that they read.

A formula gets a new value if the engine can be believed in its column (see `read/calculation.py`). Otherwise it keeps
the value that it has. If that is surely out of date, the formula is also marked as waiting for a spreadsheet program.
"""

import re
from collections.abc import Mapping
from typing import Any

from ...grammar.numbers import FAILED, is_missing
from ..read.calculation import agree, believed, evaluate, unreproduced
from ..read.formulas import Cell, Formulas, Value, is_statistic
from ..read.package import Package
from .references import Growth
from .sheets import SheetXml, cell_name

_CALCULATION = re.compile(rb"<(?P<prefix>\w+:|)calcPr\b(?P<attributes>[^>]*?)(?P<end>/?>)")
_REPLACED_ATTRIBUTES = re.compile(rb"""\s(?:fullCalcOnLoad|calcId)=["']\w*["']""")
# The elements that the standard puts after the one on calculation, or else the workbook's end.
_AFTER_CALCULATION = re.compile(
    rb"(?=<(\w+:|)(?:oleSize|customWorkbookViews|pivotCaches|smartTag|webPublish|fileRecoveryPr|extLst)"
    rb"|</(\w+:|)workbook>)"
)


def recalculate(package: Package, before: Formulas, growth: Growth, changes: Mapping[Cell, Any]) -> None:
    """Bring the saved values of a changed workbook up to date.

    Parameters
    ----------
    package : Package
        The workbook with its changes. It is changed further.
    before : Formulas
        The formulas as they were, on which the engine is tried.
    growth : Growth
        The rows that were added.
    changes : mapping of Cell to value
        The cells that were written.
    """

    def moved(cell: Cell) -> Cell:
        return cell._replace(line=growth.line(cell.line)) if cell.sheet == growth.sheet else cell

    after = Formulas(package)
    # Only what counted as a saved value before does so now: not the zeros of a workbook that was never calculated.
    after.saved = {moved(cell): value for cell, value in before.saved.items() if moved(cell) in after.texts}
    without_value = after.texts.keys() - after.saved.keys()
    outdated = after.dependents([*changes, *without_value])

    wrong = set(map(moved, unreproduced(before, outdated))) | after.waiting
    values = evaluate(after, outdated)
    words = _pass_on_words(after, changes, values)
    if words:
        values = evaluate(after, outdated)
    values = believed(after, values, outdated - words.keys(), wrong) | words

    surely_outdated = after.dependents(changes, through_columns=False) | without_value
    for name in {cell.sheet for cell in outdated}:
        part = package.sheets()[name]
        sheet = SheetXml(name, package.parts[part])
        for cell in sorted(cell for cell in outdated if cell.sheet == name):
            if cell in values:
                if cell not in after.saved or not agree(values[cell], after.saved[cell]):
                    sheet.save_value(cell.line, cell.column, values[cell])
                sheet.mark_waiting(cell.line, cell.column, False)
            elif cell in surely_outdated:
                _leave_to_spreadsheet(sheet, after, cell)
        package.parts[part] = sheet.xml()
    _ask_for_calculation(package)


def _leave_to_spreadsheet(sheet: SheetXml, formulas: Formulas, cell: Cell) -> None:
    """Mark a formula as waiting, in such a way that any spreadsheet program works it out when it opens the file."""
    saved = formulas.saved.get(cell, "")
    has_value = saved != 0 and not is_missing(str(saved))  # else it shows what a formula does that lacks its inputs
    if not has_value:
        sheet.save_value(cell.line, cell.column, None)

    if cell in formulas.arrays:
        if has_value:  # an array has one formula for all its rows, so one row of it cannot be marked
            raise ValueError(
                f"{cell_name(cell.line, cell.column)} is worked out by the array formula ={formulas.texts[cell]}, "
                "which only a spreadsheet program can calculate. Make this change there."
            )
        return
    sheet.mark_waiting(cell.line, cell.column, True)

    # LibreOffice ignores the request to calculate, and would save the old value as a new one. It does calculate array
    # formulas, and those without a value. As an array a formula keeps its value and means the same, unless it picks
    # its own row out of a whole column.
    may_pick_row = any(len(one.lines) > 1 and cell.line in one.lines for one in formulas.ranges(cell))
    if may_pick_row:
        sheet.save_value(cell.line, cell.column, None)
    elif has_value:
        sheet.make_array(cell.line, cell.column)


def _pass_on_words(formulas: Formulas, changes: Mapping[Cell, Any], values: Mapping[Cell, Value]) -> dict[Cell, Value]:
    """Make the formulas of a row show a word such as "failed" that was written where they expect a number.

    They would give #VALUE!, and so would every mean and maximum of their columns, which pass over a word. So =C5/2
    becomes =IF(C5="failed","failed",C5/2), which is the old formula again once C5 holds a number. Returns the
    formulas that were changed, each with its word.
    """
    words = {cell: value for cell, value in changes.items() if isinstance(value, str) and is_missing(value)}
    if not words:
        return {}
    name = next(iter(words)).sheet
    part = formulas.package.sheets()[name]
    sheet = SheetXml(name, formulas.package.parts[part])
    passed_on: dict[Cell, Value] = {}
    for source, word in words.items():
        quoted = '"' + word.replace('"', '""') + '"'
        guard = f"IF({cell_name(source.line, source.column)}={quoted},{quoted},"
        for cell in _readers_in_row(formulas, source):
            if cell not in formulas.arrays and _needs_guard(formulas.texts[cell], values.get(cell), word, guard):
                if not formulas.texts[cell].startswith(guard):
                    formulas.texts[cell] = f"{guard}{formulas.texts[cell]})"
                    sheet.set_formula(cell.line, cell.column, formulas.texts[cell])
                passed_on[cell] = word
    formulas.package.parts[part] = sheet.xml()
    return passed_on


def _needs_guard(formula: str, value: Value | None, word: str, guard: str) -> bool:
    """Whether a formula, which has this `value` if the engine knows it, makes nonsense of a word among its inputs."""
    if value == "#VALUE!" or formula.startswith(guard):
        return True
    if word.lower() not in FAILED or f'"{word.lower()}"' in formula.lower():
        return False  # "none" may be a level, and a formula that names the word knows what to do with it
    # IFERROR(C5/2, 0) would turn a failure into a result. A mean of replicates rightly goes by the others.
    return value is None or not is_statistic(formula)


def _readers_in_row(formulas: Formulas, source: Cell) -> set[Cell]:
    """The formulas of a cell's own row that rest on it."""
    columns = {source.column}
    in_row = [cell for cell in formulas.texts if cell[:2] == source[:2]]
    for _ in in_row:
        columns |= {cell.column for cell in in_row if formulas.columns_beside(cell) & columns}
    return {cell for cell in in_row if cell.column in columns}


def _ask_for_calculation(package: Package) -> None:
    """Have a spreadsheet program calculate everything when it opens the workbook."""
    book = package.parts[package.book]
    if not _CALCULATION.search(book):
        book = _AFTER_CALCULATION.sub(lambda at: b"<%scalcPr/>" % (at[1] or at[2] or b""), book, count=1)

    def asking(found: re.Match[bytes]) -> bytes:
        attributes = _REPLACED_ATTRIBUTES.sub(b"", found["attributes"])
        return b'<%scalcPr fullCalcOnLoad="1"%s%s' % (found["prefix"], attributes, found["end"])

    package.parts[package.book] = _CALCULATION.sub(asking, book)
