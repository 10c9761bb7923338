"""CSV in which text stays text: a spreadsheet must not run it as a formula."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..grammar.numbers import looks_numeric

_SEPARATORS = ",;\t"


def guarded(cell: str, separator: str) -> str:
    """With an apostrophe wherever a formula could start, also if the file is opened with another separator."""
    others = _SEPARATORS.replace(separator, "")
    cell = re.sub(rf'([{others}])(?=[ "]*[=+\-@])', r"\1'", cell)
    return f"'{cell}" if cell.lstrip()[:1] in tuple("=+-@") or cell[:1] in ("\t", "\r") else cell


def unguarded(cell: str) -> str:
    return re.sub(rf"""(^|[{_SEPARATORS}])'(?=[ "]*[=+\-@])""", r"\1", cell) if "'" in cell else cell


def quoted(cell: str, separator: str) -> str:
    """A number is quoted only if it must be, and a text whenever some program might split it."""
    marks = separator if looks_numeric(cell) else separator + _SEPARATORS
    return '"' + cell.replace('"', '""') + '"' if any(mark in cell for mark in marks + '"\r\n') else cell


def to_csv(rows: Iterable[Sequence[Any]], separator: str = ",") -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. NaN is left empty."""

    def safe(cell: Any) -> str:
        if isinstance(cell, str):
            return quoted(guarded(cell, separator), separator)
        return "" if cell is None or (isinstance(cell, float) and math.isnan(cell)) else str(cell)

    return "".join(separator.join(map(safe, row)) + "\n" for row in rows)
