"""Columns that hold the derivative of one column by another, such as "df_dx1" or "d(drag)/d(span) [N/m]"."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...grammar.derivatives import DerivativeNames, looks_like_derivative
from ...grammar.names import plain_name, without_unit
from ...problems.results import Result
from ...support import limits
from ..read.table import Table
from .column_role import ColumnRole, derivative_of

_LAST_BRACKET = re.compile(r"\s*(\[[^\[\]]*\]|\([^()]*\))\s*$")


def derivative_role(table: Table, j: int) -> ColumnRole | None:
    """The role of column `j` if it is named like the derivative of another column, with or without their units."""
    name = table.names[j]
    if not looks_like_derivative(name):
        return None
    in_full = {other: k for k, other in enumerate(table.names) if k != j}
    unitless = {without_unit(other): k for other, k in in_full.items()}
    bare = _LAST_BRACKET.sub("", name)
    for written, others in [
        (name, in_full),
        (bare, in_full),
        (plain_name(name), unitless),
        (plain_name(bare), unitless),
    ]:
        # Only columns whose names occur in this one can be meant, which keeps a wide table quick.
        mentioned = [other for other in others if other and _letters(other) in _letters(written)]
        meaning = DerivativeNames(mentioned, mentioned).read(written)
        if meaning and meaning[0] != meaning[1]:
            return derivative_of(others[meaning[0]], others[meaning[1]])
    return None


def _letters(name: str) -> str:
    return "".join(name.lower().split())


def with_derivatives(
    table: Table, roles: Mapping[int, ColumnRole], rows: Sequence[int], results: Sequence[Result]
) -> tuple[Result, ...]:
    """The `results` of these `rows` of the table, each with its entries in the derivatives' columns, `roles`."""
    gradients: list[dict[str, dict[str, float]]] = [{} for _ in rows]
    for j, role in roles.items():
        values = table.column(j)[list(rows)]
        for place in np.flatnonzero(np.abs(values) < limits.MAGNITUDE):
            gradient = gradients[place].setdefault(table.names[role.of], {})
            gradient[table.names[role.by]] = float(values[place])
    return tuple(result.changed(gradients=own) for result, own in zip(results, gradients, strict=True))
