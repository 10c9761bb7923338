"""Between the cells of a sheet and the texts that people read and type."""

import math
import unicodedata

from ...core.grammar.numbers import whole_if_so
from ...core.grammar.results import read_result
from ...core.storage.campaign import Cell
from ...core.tables import Table
from ...core.tables.csv_text import unguarded
from ...core.tables.interpret.percents import as_fraction
from ...core.tables.interpret.values import numbers_of
from ...core.tables.read.durations import seconds_in

_SHOWN_DIGITS = 12  # fewer than a double has, so that 0.1 + 0.2 shows as 0.3
_COMPUTED_DIGITS = 6  # of a formula's value, which nobody has rounded
_COMPARED_DIGITS = 9  # a spreadsheet that saves a CSV file keeps about ten


def column_names(table: Table) -> list[str]:
    """The table's headings. One that is repeated gets its column's number, so that each column has its own name."""
    names: list[str] = []
    for j, name in enumerate(table.names):
        names.append(f"{name} (column {j + 1})" if name in names else name)
    return names


def shown_number(table: Table, j: int, value: float, digits: int = _SHOWN_DIGITS) -> str:
    """A number of column `j` as its spreadsheet would show it, such as "87.5%" or "1:30"."""
    return table.shown(j, float(f"{value:.{digits}g}"))


def column_texts(table: Table, j: int) -> list[str]:
    """Column `j` as the page shows it. Numbers have a decimal point, however the file writes them."""
    texts = []
    for line, cell, value in zip(table.lines, table.cells(j), numbers_of(table, j).tolist(), strict=True):
        digits = _COMPUTED_DIGITS if (line, j) in table.source.inputs else _SHOWN_DIGITS
        texts.append(unguarded(cell) if math.isnan(value) else shown_number(table, j, value, digits))
    return texts


def comparable(text: str) -> str:
    """A form of a cell's text that stays the same when a spreadsheet saves the cell again."""
    try:
        return f"{float(text.removesuffix('%')):.{_COMPARED_DIGITS}g}"
    except ValueError:
        return unicodedata.normalize("NFC", " ".join(text.split()))


def result_cell(table: Table, j: int, text: str, where: str) -> tuple[Cell, Cell]:
    """The cell for a result that was typed in column `j`, and that for its standard error if it has one.

    A word such as "failed" stays a word. `where` names the field in a message.
    """
    text = text.strip()
    seconds = seconds_in(text)
    if j in table.durations and seconds is not None:
        return seconds / table.durations[j], None
    value, error = read_result(text, where, table.unit(j) or _percent_sign(table, j))
    if value is None or math.isnan(value):
        return text or None, None
    as_cell = as_fraction if j in table.percent else whole_if_so
    return as_cell(value), None if error is None else as_cell(error)


def plain_cell(table: Table, j: int, text: str) -> Cell:
    """The cell for a text in column `j`: a number where it is one and the column may hold numbers, or else the text."""
    text = text.strip()
    holds_words = j not in table.numeric and any(table.cells(j))
    if not holds_words:
        try:
            value, error = result_cell(table, j, text, "")
        except ValueError:
            return text
        if error is None:
            return value
    return text or None


def _percent_sign(table: Table, j: int) -> str:
    """A "%" may be typed where it changes nothing: not among fractions, where 87.5% would have to be 0.875."""
    holds_percents = j in table.percent or "%" in table.names[j] or (numbers_of(table, j) > 1).any()
    return "%" if holds_percents else ""
