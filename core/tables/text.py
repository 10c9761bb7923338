"""Text that a spreadsheet must not run as a formula."""

import re

from .numbers import is_missing, looks_numeric

_SEPARATORS = ",;\t"


def is_formula(cell: str) -> bool:
    """A signed number or a lone sign is none."""
    text = cell.strip()
    return len(text) > 1 and text[0] in "=+-@" and not (looks_numeric(text) or is_missing(text))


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
