"""From results as they are typed on the Campaign page to the cells of its sheet."""

import math
from collections.abc import Mapping
from typing import Any

from ...core.grammar.numbers import whole_if_so
from ...core.grammar.results import read_result
from ...core.support.checks import brief
from ...core.tables.interpret.measured import numbers_of
from ...core.tables.interpret.states import PENDING, stated
from ...core.tables.read.durations import seconds_in
from ...core.tables.write.rows import from_percent
from .sheet import CampaignTable


def typed_cells(sheet: CampaignTable, i: int, typed: Mapping[str, str]) -> dict[str, Any]:
    """The cells of a row that these texts change."""
    reading = sheet.understood().reading
    table, pending = reading.table, reading.rows_in(PENDING)
    place = f"Experiment {pending.index(i) + 1}" if i in pending else f"Row {table.lines[i]}"
    cells: dict[int, Any] = {}
    for j, text in ((int(field), text.strip()) for field, text in typed.items()):
        if text == sheet.texts(j)[i]:
            continue
        where, is_percent = f"{place}, {table.names[j]}", j in table.percent
        if j in table.durations and (seconds := seconds_in(text)) is not None:
            cells[j] = seconds / table.durations[j]
            continue
        value, error = read_result(text, where, table.unit(j) or _percent_sign(sheet, j))
        stored = from_percent if is_percent else whole_if_so
        cells[j] = (text or None) if value is None or math.isnan(value) else stored(value)
        if error is not None:
            if (k := next((k for k in reading.having("error") if reading.roles[k].of == j), None)) is None:
                raise ValueError(
                    f"{where}: the table has no column for the error of {brief(text)}, such as '{table.names[j]} sem'."
                )
            cells[k] = stored(error)
    if cells and reading.status is not None and stated(table.rows[i][reading.status]) == PENDING:
        cells[reading.status] = None
    return {str(j): value for j, value in cells.items()}


def _percent_sign(sheet: CampaignTable, j: int) -> str:
    """It may be typed where it changes nothing: not among fractions, where 87.5% would have to be 0.875."""
    table = sheet.understood().reading.table
    return "%" if j in table.percent or "%" in table.names[j] or (numbers_of(table, j) > 1).any() else ""
