"""Numbers that stand for a crash.

Many solvers write 1e10, 9999 or -1 where they have no result. Such a *marker* is told from a result by two things at
once: it is a number that a programmer would choose, and the other results do not lead up to it. So a real plateau, such
as yields of 0 or a clipped response, stays a result.

The verdict follows from the results so far, and is never stored. If later results do lead up to the number, it is a
result again.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ..space.grid import Row
from ..space.variables import is_number
from ..support.checks import Array
from .evaluations import Evaluations, Suspect
from .problem import Problem

_NINES = re.compile(r"9{3,}(\.9+|\.25)?|9\.9{2,}e\+\d+")  # 999, 9999.9, 9.99e+30, and the -999.25 of well logs
_SMALL_MARKERS = (-1.0, -9.0, -99.0, -99.9, -99.99)
_LARGEST_NUMBERS = ("2.147e+09", "4.295e+09", "9.223e+18", "3.403e+38")  # of common types, to four digits
_LEAST_ROUND = 1e3  # a round number below this is too often a result
_PENALTY = 1e6  # from here on, a round number is a marker even if it is seen only once
_HUGE = 1e10  # and from here on, even while there are too few other results to compare it with
_BEYOND_FOR_ROUND = 100  # times the size of every other result
_BEYOND_FOR_NINES = 2  # as a sensor that saturates at 999 has results just below that
_BEYOND_ROUND_RESULTS = 1e5  # where all results are round numbers, as in a dilution series
_APART = 0.25  # of the other results' range
_LEAST_WHOLE_GAP = 10  # between a marker and whole-number results, among which -1 is a number like any other
_LEAST_OTHERS = 2


def with_crashes_failed(problem: Problem, data: Evaluations) -> Evaluations:
    """The results, where each row that holds a marker has failed and is among the `suspects`.

    A number that the user has confirmed in one row is a result in all. Formulas cannot crash, and the results of
    another optimiser stay as it saw them.
    """
    if problem.cheap or problem.about.foreign:
        return data
    quantities = problem.quantities
    suspects = []
    for name in quantities.names:
        y = np.array([row.measured.get(name) for row in data.rows], float)
        for marker in _markers(problem, data, name, y):
            rows = np.flatnonzero(y == marker).tolist()
            if any(data.rows[row].confirmed for row in rows):
                continue
            usual = float(np.nanmedian(y[y != marker])) if np.isfinite(y[y != marker]).any() else marker
            ids = tuple(data.rows[row].id for row in rows)
            suspects += [Suspect(row, name, marker, usual, None, "", data.rows[row].id, ids) for row in rows]
    return data.withholding(suspects, quantities)


def _markers(problem: Problem, data: Evaluations, name: str, y: Array) -> Iterator[float]:
    """The values of the outcome `name`, shape (n,), that stand for a crash."""
    distinct = np.unique(y[~np.isnan(y)])
    possible = distinct[(distinct == -1) | (np.abs(distinct) >= 9)].tolist()
    chosen = sorted(filter(may_be_marker, possible), key=abs)
    others = np.setdiff1d(distinct, chosen)
    for value in chosen:
        rows = np.flatnonzero(y == value)
        is_repeated = len(np.unique(data.x[rows], axis=0)) > 1
        is_everywhere = all(_count_in_row(data.rows[row].measured, value) > 1 for row in rows)
        is_marker = _is_far_beyond(value, others, is_repeated or is_everywhere)
        if not is_marker and len(others) >= _LEAST_OTHERS and (value in _SMALL_MARKERS or _is_nines(value)):
            if is_everywhere and not _are_whole(others):
                is_marker = True
            elif not _is_verdict(problem, name, value):
                is_marker = _is_out_of_place(value, others, is_repeated, problem.is_measured)
        if is_marker:
            yield value
        else:
            others = np.append(others, value)


@lru_cache(maxsize=1 << 15)
def may_be_marker(value: float) -> bool:
    """Whether a programmer might have chosen this number."""
    if value in _SMALL_MARKERS or _is_nines(value):
        return True
    size = abs(value)
    is_largest = size == int(size) and f"{size:.3e}" in _LARGEST_NUMBERS
    return is_largest or (size >= _LEAST_ROUND and _is_round(value))


def _is_nines(value: float) -> bool:
    return bool(_NINES.fullmatch(f"{abs(value):.15g}"))


def _is_round(value: float) -> bool:
    """Whether it has one significant digit. 1e30 counts also after a stay in single precision."""
    one_digit = float(f"{value:.0e}")
    if abs(value) < float(np.finfo(np.float32).max) and value == float(np.float32(one_digit)):
        return True
    return value == one_digit


def _are_whole(values: Array) -> bool:
    return bool((values == np.rint(values)).all())


def _count_in_row(measured: Row, value: float) -> int:
    """How many of a row's outcomes have this value."""
    return sum(is_number(other) and other == value for other in measured.values())


def _is_far_beyond(value: float, others: Array, is_seen_again: bool) -> bool:
    """Whether a large number is too large to be of a kind with the `others`."""
    if value in _SMALL_MARKERS:
        return False
    size = abs(value)
    largest = np.abs(others).max(initial=0.0)
    if len(others) < _LEAST_OTHERS or all(map(_is_round, others.tolist())):
        is_plain_marker = size >= _HUGE or (_is_nines(value) and is_seen_again)
        return is_plain_marker and size >= largest * (_BEYOND_FOR_NINES if _is_nines(value) else _BEYOND_ROUND_RESULTS)
    if _is_nines(value):
        return size >= _BEYOND_FOR_NINES * largest
    return (is_seen_again or size >= _PENALTY) and size >= _BEYOND_FOR_ROUND * largest


def _is_out_of_place(value: float, others: Array, is_repeated: bool, is_measured: bool) -> bool:
    """Whether a number such as -1 or -999 cannot belong with the `others`, though it is not far larger."""
    gap = max(others.min() - value, value - others.max())
    is_apart = gap > _APART * np.ptp(others)
    if _are_whole(others):
        return bool(is_repeated and gap >= _LEAST_WHOLE_GAP and others.min() >= 0 > value)
    if gap < 0:  # a clipped response has no results on the far side, and no other response meets 9999 twice
        return is_repeated and _is_nines(value)
    has_wrong_sign = value < 0 <= others.min()
    if is_repeated:
        return bool(has_wrong_sign or gap > np.ptp(others))
    # A function may well be exactly -1 at one design, such as the centre. If not, a search soon meets -1 again.
    return bool(has_wrong_sign and is_apart and (is_measured or value != -1))


def _is_verdict(problem: Problem, name: str, value: float) -> bool:
    """Whether the number says "this limit is met", as in `return -1 if fits else overhang`."""
    is_objective = any(objective.name == name for objective in problem.objectives)
    limits = [limit for limit in problem.limits if limit.name == name]
    return not is_objective and any(limit.sign > 0 and value < limit.limit <= 0 for limit in limits)
