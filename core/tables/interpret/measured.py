"""Which columns are measured and which are set, where their place among the variables does not tell."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ...grammar.names import without_unit
from ...grammar.numbers import AWAITED, looks_numeric
from ...support.checks import Array, brief
from ...surrogate import Kriging
from ..read.table import Table, row_list
from ..read.workbooks import Uncomputed
from .kinds import common_step
from .restating import restates

_SETTING = re.compile(
    r"(.* )?(temp\w*|time|minutes|hours|pressure|conc\w*|equiv\w*|loading|dose|amount|flow|voltage|layers|lr)( .*)?"
)
_MOST_STEPS = 25  # across a range: a measurement has finer ones
_MOST_ROWS = 100
_PRICE = re.compile("cost|price|kosten|preis|prix|coût")


def numbers_of(table: Table, j: int) -> Array:
    """With NaN in the gaps, or everywhere if it cannot be read. That is reported only if it is needed."""
    try:
        return table.column(j) if j in table.numeric else np.full(len(table.rows), np.nan)
    except ValueError:
        return np.full(len(table.rows), np.nan)


def looks_set(table: Table, j: int, variables: Collection[int], result: int) -> bool:
    """Whether a column that stands with the `variables` is one of them, and not a measurement next to the `result`."""
    cells = table.cells(j)
    waiting = [cell for cell, own in zip(cells, table.cells(result), strict=True) if own.lower() in AWAITED]
    filled = [cell for cell in cells if cell]
    if waiting:
        return all(waiting)
    is_inside = any(min(j, result) < k < max(j, result) and len(set(table.cells(k))) > 1 for k in variables)
    values = numbers_of(table, j)
    known = np.unique(values[np.isfinite(values)])
    is_stepped = len(known) > 4 and float(np.ptp(known)) <= _MOST_STEPS * common_step(known)[0]
    return (
        is_inside
        or is_stepped
        or len(set(filled)) < 0.6 * len(filled)
        or bool(_SETTING.fullmatch(without_unit(table.names[j])))
        or _acts_as_setting(values, [numbers_of(table, k) for k in variables], numbers_of(table, result))
    )


def _acts_as_setting(own: Array, others: list[Array], result: Array) -> bool:
    """Whether the other variables say nothing of it, while the result cannot be explained without it."""
    others = [one for one in others if np.isfinite(one).any()]
    table = np.column_stack([*others, own, result])
    table = table[np.isfinite(table).all(axis=1)][:_MOST_ROWS]
    if not others or len(table) < 3 * table.shape[1] or not np.ptp(table[:, -2:], axis=0).all():
        return False

    def unexplained(x: Array, y: Array) -> float:
        held_out = Kriging.fit(x, y, noise="fit", priors=True).leave_one_out()
        return float(np.square(held_out.observed - held_out.mean).mean() / y.var())

    with_it = unexplained(table[:, :-1], table[:, -1])
    return (
        with_it < min(0.1, unexplained(table[:, :-2], table[:, -1]) / 4)
        and unexplained(table[:, :-2], table[:, -2]) > 0.8
    )


def measured_inputs(table: Table, result: int, variables: Sequence[int]) -> list[int]:
    """Of the `variables` that a result's formula reads, those that are in truth measured, as a mass is for a yield."""
    inputs = [j for j in variables if j in table.formulas.get(result, ()) and j in table.numeric]
    others = [j for j in variables if j not in inputs]
    if _PRICE.search(table.names[result].lower()) or not any(len(set(table.cells(j))) > 1 for j in others):
        return []
    awaited = [j for j in inputs if not table.cells(j)[-1]]
    return awaited or [j for j in inputs if not looks_set(table, j, others, result)]


def with_awaited_formulas(
    table: Table, results: list[int], variables: list[int], measured: set[int], notes: list[str]
) -> Table:
    """A result that is worked out from a measurement that is still to come is still to come as well."""
    if not table.source.sheet:
        return table
    rows = [list(row) for row in table.rows]
    for j in results + variables:
        needed = measured & table.formulas.get(j, set())
        for line, row in zip(table.lines, rows, strict=True):
            gaps, own = [row[k].lower() in AWAITED for k in needed], table.source.inputs.get((line, j))
            if own and gaps and (any(gaps) if own.needs_all else all(gaps)):
                row[j] = ""
        if lines := [line for line, row in zip(table.lines, rows, strict=True) if isinstance(row[j], Uncomputed)]:
            cause = (
                f"Row {lines[0]}, column {brief(table.names[j])} is a formula with no saved value. "
                "Open the workbook in a spreadsheet program and save it"
            )
            if j not in results or not any(looks_numeric(row[j]) for row in rows):
                raise ValueError(f"{cause}, then try again.")
            notes.append(f"{cause}. Until then {row_list(lines)} cannot count.")
            for row in rows:
                row[j] = "pending" if isinstance(row[j], Uncomputed) else row[j]
    return table if rows == table.rows else replace(table, rows=rows)


def restated_result(table: Table, j: int, results: Sequence[int], variables: Sequence[int]) -> int | None:
    """The result that this column says again, as grams of product do a yield.

    A second goal may as well be worked out from a setting, as a cost is. What was worked out has the more digits.
    """
    own, others = numbers_of(table, j), [k for k in variables if k != j and len(set(table.cells(k))) > 1]
    for result in results if others else ():
        values = numbers_of(table, result)
        if np.array_equal(own, values, equal_nan=True) or _PRICE.search(table.names[result].lower()):
            continue
        is_longer = _digits(own) > _digits(values)
        scales = [numbers_of(table, k) for k in others] if is_longer and len(others) > 1 else []
        if (is_longer or len(results) == 1) and restates(own, values, *scales):
            return result
    return None


def restates_variable(table: Table, j: int, variables: Sequence[int]) -> bool:
    """As kelvin does °C. A mere copy is somebody's made-up result."""
    own = numbers_of(table, j)
    parents = [numbers_of(table, k) for k in variables if np.isfinite(own).all()]
    return any(restates(own, one) and not np.array_equal(own, one) for one in parents)


def _digits(values: Array) -> float:
    """Significant ones, on average."""
    counts = [len(f"{value:.11e}".partition("e")[0].rstrip("0")) for value in np.abs(values[np.isfinite(values)][:200])]
    return sum(counts) / max(len(counts), 1)
