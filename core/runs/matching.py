"""Which pending row a reported design belongs to."""

from collections.abc import Sequence

import numpy as np

from ..problems.results import Result
from ..problems.results_table import ResultsTable
from ..support.checks import Array

ROUNDED = 1e-3  # of a variable's range: how far somebody's rounding may have moved a pending design


def pending_rows_at(table: ResultsTable, designs: Sequence[Array]) -> list[Result | None]:
    """For each design the pending row that it is, or None. Each row is given once, the oldest of equal ones first."""
    by_design: dict[tuple[float, ...], list[Result]] = {}
    for row in table.pending:
        by_design.setdefault(tuple(row.x), []).append(row)
    matches: list[Result | None] = []
    for x in designs:
        equal = by_design.get(tuple(x))
        matches.append(equal.pop(0) if equal else None)

    free = [row for row in table.pending if row in by_design[tuple(row.x)]]
    for i, x in enumerate(designs):
        if free and matches[i] is None:
            matches[i] = _rounded_to(x, free, table)
            free = [row for row in free if row is not matches[i]]
    return matches


def _rounded_to(x: Array, pending: list[Result], table: ResultsTable) -> Result | None:
    """The pending row whose figures may have been rounded to `x`, unless `x` is plainly another design."""
    space = table.problem.space
    is_a_repeat = (table.data.x == x).all(axis=1).any()
    if space.pool or is_a_repeat:
        return None
    gaps = np.abs(space.to_unit(np.array([row.x for row in pending])) - space.to_unit(x))
    has_other_level = gaps[:, space.discrete].any(axis=1)
    distances = np.where(has_other_level, np.inf, gaps.max(axis=1))
    return pending[distances.argmin()] if distances.min() <= ROUNDED else None
