"""CSV in which text stays text: a spreadsheet must not run it as a formula."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..grammar.numbers import looks_numeric

_SEPARATORS = ",;\t"
_BEFORE_FORMULA = r'(?=[ "]*[=+\-@])'  # a spreadsheet takes a cell that begins with one of these signs for a formula


def to_csv(rows: Iterable[Sequence[Any]], separator: str = ",") -> str:
    """Rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe. NaN is left empty."""

    def text(cell: Any) -> str:
        if isinstance(cell, str):
            return quoted(guarded(cell, separator), separator)
        if cell is None or (isinstance(cell, float) and math.isnan(cell)):
            return ""
        return str(cell)

    return "".join(separator.join(map(text, row)) + "\n" for row in rows)


def guarded(cell: str, separator: str) -> str:
    """A cell with an apostrophe wherever a formula could start, also if the file is opened with another separator."""
    others = _SEPARATORS.replace(separator, "")
    cell = re.sub(rf"([{others}]){_BEFORE_FORMULA}", r"\1'", cell)
    if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")):
        return f"'{cell}"
    return cell


def unguarded(cell: str) -> str:
    """A cell without the apostrophes that `guarded` gave it."""
    if "'" not in cell:
        return cell
    return re.sub(rf"(^|[{_SEPARATORS}])'{_BEFORE_FORMULA}", r"\1", cell)


def quoted(cell: str, separator: str) -> str:
    """A cell in quotes, if need be: a number only if it must be, and a text whenever some program might split it."""
    marks = separator + '"\r\n'
    if not looks_numeric(cell):
        marks += _SEPARATORS
    if any(mark in cell for mark in marks):
        return '"' + cell.replace('"', '""') + '"'
    return cell
