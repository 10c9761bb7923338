"""Evidence that a column is measured and not set, where its place among the variables does not tell."""

from collections.abc import Collection, Sequence

import numpy as np

from ...grammar.numbers import AWAITED
from ...problems.crashes import may_be_marker
from ...support.checks import Array
from ...support.threads import one_blas_thread
from ...surrogate import Kriging
from ..read.table import Table
from .column_role import ColumnRole, undecided
from .headings import PRICE, SETTING, heading, is_result
from .kinds import common_step
from .restating import is_multiple, is_on_a_line
from .values import known_numbers, numbers_of, varies

EXPLAINED = 0.1  # of a column's variance: if others predict all but this much, it is a function of them
_INDEPENDENT = 0.8  # and if they leave this much, they say nothing of it
_DISTINCT = 0.6  # of a column's values: a measurement has at least so many different ones
_MOST_STEPS = 25  # across a setting's range; a measurement has finer ones
_MOST_ROWS = 60  # that are fitted, so that a long table is read as quickly as a short one
_SPARE_ROWS = 6  # beyond one for each parent; with fewer, a good fit may be chance


def awaiting_rows(table: Table, result: int) -> list[int]:
    """The rows in which the column `result` is still to come."""
    return [i for i, cell in enumerate(table.cells(result)) if cell.lower() in AWAITED]


def is_known_beforehand(table: Table, j: int, result: int) -> bool:
    """Whether some rows await their `result`, and column `j` is filled in all of them."""
    awaiting = awaiting_rows(table, result)
    return bool(awaiting) and all(table.cells(j)[i] for i in awaiting)


def crashes_with(table: Table, j: int, result: int) -> bool:
    """Whether column `j` holds a number such as -1 or 1e10 in just the rows in which the column `result` does."""
    own = numbers_of(table, j)
    results = numbers_of(table, result)
    for marker in filter(may_be_marker, np.unique(own[own == results]).tolist()):
        crashed = own == marker
        others = own[~crashed]
        is_a_level = len(np.unique(others)) < _DISTINCT * len(others)  # as -1 is in a coded design
        is_chance = crashed.sum() == 1 and marker == -1
        if np.array_equal(crashed, results == marker) and not (is_a_level or is_chance):
            return True
    return False


def has_chosen_values(table: Table, j: int) -> bool:
    """Whether the column's values repeat, or lie on a coarse grid, as those do that somebody chose."""
    filled = [cell for cell in table.cells(j) if cell]
    distinct = np.unique(known_numbers(table, j))
    is_stepped = len(distinct) > 4 and float(np.ptp(distinct)) <= _MOST_STEPS * common_step(distinct)[0]
    return is_stepped or len(set(filled)) < _DISTINCT * len(filled)


def unexplained(y: Array, parents: Sequence[Array], curved: bool = False) -> float:
    """The share of the variance of `y`, shape (n,), that `parents`, each of shape (n,), fail to predict.

    Each row is predicted from all the others, by a plane and by a power law, and if `curved` by Kriging too. The best
    of them counts. Rows with gaps are skipped, and with too few rows the answer is 1.
    """
    parents = [parent for parent in parents if np.isfinite(parent).any()]
    rows = np.column_stack([*parents, y])
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = np.unique(rows, axis=0)  # a replicate would predict its twin
    rows = rows[:: 1 + len(rows) // (_MOST_ROWS + 1)]
    if len(rows) < len(parents) + _SPARE_ROWS or not np.ptp(rows[:, -1]):
        return 1.0
    rows = rows[:, np.ptp(rows, axis=0) > 0]
    if rows.shape[1] < 2:
        return 1.0
    share = _missed_by_plane(rows[:, :-1], rows[:, -1])
    is_positive = rows.min(axis=0) > 0
    if is_positive[-1]:
        logs = rows.copy()
        logs[:, is_positive] = np.log(rows[:, is_positive])
        share = min(share, _missed_by_plane(logs[:, :-1], logs[:, -1]))
    if curved and share > EXPLAINED and len(rows) >= 3 * rows.shape[1]:
        share = min(share, _missed_by_kriging(rows[:, :-1], rows[:, -1]))
    return share


def _missed_by_plane(x: Array, y: Array) -> float:
    """Allen's PRESS over the total sum of squares. A row's held-out residual is its residual over 1 - leverage."""
    terms = np.column_stack([np.ones(len(x)), (x - x.mean(axis=0)) / np.ptp(x, axis=0)])
    hat = terms @ np.linalg.pinv(terms)
    held_out = (y - hat @ y) / np.maximum(1 - hat.diagonal(), 1e-6)
    return float(np.square(held_out).mean() / y.var())


def _missed_by_kriging(x: Array, y: Array) -> float:
    with one_blas_thread():
        held_out = Kriging.fit(x, y, noise="fit", priors=True).leave_one_out()
    return float(np.square(held_out.observed - held_out.mean).mean() / y.var())


def is_swept(table: Table, j: int, columns: Sequence[int]) -> bool:
    """Whether most of the other `columns` are smooth functions of column `j`, as a polar's are of its angle."""
    others = [k for k in columns if k != j and k in table.numeric and varies(table, k)]
    own = numbers_of(table, j)
    powers = [own, (own - np.nanmean(own)) ** 2]
    explained = [k for k in others if unexplained(numbers_of(table, k), powers) < EXPLAINED]
    return 2 * len(explained) > len(others) and not all(has_chosen_values(table, k) for k in explained)


def limit_is_a_rule(table: Table, j: int, variables: Collection[int], result: int) -> bool:
    """Whether a limited column that stands with the `variables` is one of them, so that its limit is a known rule."""
    if is_result(table, j):
        return False
    return not variables or _looks_set(table, j, variables, result)


def _looks_set(table: Table, j: int, variables: Collection[int], result: int) -> bool:
    """Whether a column that stands with the `variables` is one of them, and not a measurement next to the `result`."""
    if awaiting_rows(table, result):
        return is_known_beforehand(table, j, result)
    stands_among_them = any(min(j, result) < k < max(j, result) and varies(table, k) for k in variables)
    if stands_among_them or has_chosen_values(table, j) or SETTING.fullmatch(heading(table, j)):
        return True
    # It also acts as a setting if the other variables say nothing of it, while the result needs it.
    own = numbers_of(table, j)
    others = [numbers_of(table, k) for k in variables]
    results = numbers_of(table, result)
    if unexplained(own, others, curved=True) < _INDEPENDENT:
        return False
    with_it = unexplained(results, [*others, own], curved=True)
    return with_it < min(EXPLAINED, unexplained(results, others, curved=True) / 4)


def measured_inputs(table: Table, result: int, variables: Sequence[int]) -> list[int]:
    """Of the `variables` that a result's formula reads, those that are in truth measured, as a mass is for a yield."""
    inputs = [j for j in variables if j in table.formulas.get(result, ()) and j in table.numeric]
    others = [j for j in variables if j not in inputs]
    if PRICE.search(heading(table, result)) or not any(varies(table, j) for j in others):
        return []
    awaited = [j for j in inputs if not table.cells(j)[-1]]
    return awaited or [j for j in inputs if not _looks_set(table, j, others, result)]


def restating_role(table: Table, j: int, objectives: Sequence[int], variables: Sequence[int]) -> ColumnRole | None:
    """The role of column `j` if it says an objective again, as grams of product do a yield.

    But an objective may as well be worked out from a setting, as a cost is. What was worked out has the more digits.
    """
    own = numbers_of(table, j)
    others = [numbers_of(table, k) for k in variables if k != j and varies(table, k)]
    for objective in objectives if others else ():
        results = numbers_of(table, objective)
        if np.array_equal(own, results, equal_nan=True) or PRICE.search(heading(table, objective)):
            continue
        name = table.names[objective]
        restates = ColumnRole("outcome", f"restates {name}", doubtful=True)
        if _mean_digits(own) > _mean_digits(results):
            scaled = [results * other for other in others] if len(others) > 1 else []
            if any(is_multiple(own, one) for one in [results, *scaled]):
                return restates
        elif len(objectives) > 1:
            continue
        if is_multiple(own, results) and not SETTING.fullmatch(heading(table, j)):
            return restates
        if is_on_a_line(own, results):
            why = f"{table.names[j]} and {name} lie on one straight line, so either may follow from the other."
            return undecided(why, "outcome", "variable")
    return None


def _mean_digits(values: Array) -> float:
    """How many significant digits the values have, on average."""
    known = np.abs(values[np.isfinite(values)][:_MOST_ROWS])
    mantissas = [f"{value:.11e}".partition("e")[0] for value in known]
    return sum(len(mantissa.rstrip("0")) for mantissa in mantissas) / max(len(mantissas), 1)
