"""Results that a workbook's formula works out, in rows where it has nothing to work with yet."""

from collections.abc import Collection
from dataclasses import replace

from ...grammar.numbers import AWAITED, looks_numeric
from ...support.checks import brief
from ..read.table import Table, row_list
from ..read.workbooks import Uncomputed


def with_awaited_formulas(
    table: Table, results: list[int], variables: list[int], measured: Collection[int], notes: list[str]
) -> Table:
    """The table with those of its `results` marked as still to come whose formula awaits something.

    A yield's formula shows 0 while the mass is not typed, and that 0 is no result. `measured` are the columns such
    as the mass. A formula that only a spreadsheet program can work out is awaited too, and `notes` is told.
    """
    if not table.source.sheet:
        return table
    rows = [list(row) for row in table.rows]
    for j in results + variables:
        inputs = [k for k in table.formulas.get(j, ()) if k in measured]
        for line, row in zip(table.lines, rows, strict=True):
            formula = table.source.inputs.get((line, j))
            gaps = [row[k].lower() in AWAITED for k in inputs]
            if formula and any(gaps) and (formula.needs_all or all(gaps)):
                row[j] = ""
        _await_spreadsheet(table, rows, j, j in results, notes)
    return table if rows == table.rows else replace(table, rows=rows)


def _await_spreadsheet(table: Table, rows: list[list[str]], j: int, is_result: bool, notes: list[str]) -> None:
    """Make pending the rows whose cell in column `j` has no value, unless that would leave nothing to work with."""
    places = [i for i, row in enumerate(rows) if isinstance(row[j], Uncomputed)]
    if not places:
        return
    lines = [table.lines[i] for i in places]
    cause = (
        f"Row {lines[0]}, column {brief(table.names[j])} is a formula with no saved value. "
        "Open the workbook in a spreadsheet program and save it"
    )
    if not is_result or not any(looks_numeric(row[j]) for row in rows):
        raise ValueError(f"{cause}, then try again.")
    notes.append(f"{cause}. Until then {row_list(lines)} cannot count.")
    for i in places:
        rows[i][j] = "pending"
