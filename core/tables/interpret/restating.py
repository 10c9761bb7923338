"""Columns that say again what others say: kelvin beside °C, coded levels, a total. Only their values tell.

A few simple formulas are fitted by least squares. One is believed if it holds in every row to within the rounding of
the columns, and if that is unlikely to be chance.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ...grammar.numbers import decimals, whole_if_so
from ...space.grid import Row
from ...space.variables import Plain
from ...storage.table_settings import ColumnRelation, Form
from ...support.checks import Array
from ...support.progress import checkpoint

_MOST_PAIRED = 12  # of more columns, only one parent is tried at a time
_MOST_ROWS = 200
_LOOSEST = 0.02  # of a column's range: rounding that is coarser than this explains nothing
_ODDS = 50  # against a straight line holding by chance
_ODDS_OF_CURVES = _ODDS**3  # as so many more of the other forms are tried
_LEAST_VALUES = 5  # different ones, from which a formula is tried
_WORTH_A_FIT = 0.2  # a correlation; a formula that holds has nearly 1, and a sum of opposed parents somewhat less
_EXTRA_PLACES = 4  # for a column that was not rounded

# The factor and the offset that turn one unit into another: temperatures, times, lengths, angles, metric prefixes.
_CONVERSIONS = [
    (1.0, 273.15),
    (1.8, 32.0),
    (1.8, -459.67),
    *((factor, 0.0) for factor in (24, 60, 1440, 3600, 2.54, 25.4, 180 / np.pi, 10, 100, 1e3, 1e5, 1e6, 1e9)),
]


class _Formula(NamedTuple):
    """The column, or with `log` its logarithm, is a weighted sum of these terms of its parents."""

    terms: Callable[..., list[Any]]
    log: bool = False


_FORMULAS: dict[Form, _Formula] = {
    "line": _Formula(lambda x: [1, x]),
    "logarithm": _Formula(lambda x: [1, np.log(x)]),
    "reciprocal": _Formula(lambda x: [1, 1 / x]),
    "power": _Formula(lambda x: [1, np.log(x)], log=True),
    "exponential": _Formula(lambda x: [1, x], log=True),
    "product": _Formula(lambda a, b: [a * b]),
    "ratio": _Formula(lambda a, b: [a / b]),
    "sum": _Formula(lambda a, b: [1, a, b]),
}
_OF_ONE_PARENT: tuple[Form, ...] = ("line", "logarithm", "reciprocal", "power", "exponential")


def find_relation(values: Array, parents: Mapping[str, Array], pairs: bool = True) -> ColumnRelation | None:
    """The simplest formula that gives `values`, shape (n,), from one of `parents`, or if `pairs` from two."""
    trials: list[tuple[Form, tuple[str, ...]]] = []
    for form in _OF_ONE_PARENT:
        trials += [(form, (name,)) for name in parents]
    if pairs and len(parents) < _MOST_PAIRED and len(set(values)) >= _LEAST_VALUES:
        trials += _promising_pairs(values, parents)
    for form, names in trials:
        if fit := _fit(form, values, [parents[name] for name in names]):
            weights, places = fit
            return ColumnRelation(form, names, tuple(weights.tolist()), places)
    return None


def _promising_pairs(values: Array, parents: Mapping[str, Array]) -> list[tuple[Form, tuple[str, ...]]]:
    """The formulas of two parents that are worth a fit. There are hundreds, and a correlation rules out most."""
    centred = values - values.mean()

    def correlation(term: Array) -> float:
        term = term - term.mean()
        return float(abs(term @ centred) / np.sqrt((term @ term) * (centred @ centred)))

    trials: list[tuple[Form, tuple[str, ...]]] = []
    with np.errstate(all="ignore"):
        alone = {name: correlation(parent) for name, parent in parents.items()}
        for a, b in combinations(parents, 2):
            correlations: dict[tuple[Form, tuple[str, ...]], float] = {
                ("product", (a, b)): correlation(parents[a] * parents[b]),
                ("ratio", (a, b)): correlation(parents[a] / parents[b]),
                ("ratio", (b, a)): correlation(parents[b] / parents[a]),
                ("sum", (a, b)): alone[a] + alone[b],
            }
            trials += [trial for trial, size in correlations.items() if size > _WORTH_A_FIT]
    return trials


def worked_out(relation: ColumnRelation, row: Row) -> Plain:
    """The column's value in a row that holds its parents, or None where the formula has none."""
    parents = [np.array([row[name]], float) for name in relation.parents]
    with np.errstate(all="ignore"):
        (value,) = _predicted(relation.form, np.array(relation.weights), parents).tolist()
    if not np.isfinite(value):
        return None
    return whole_if_so(round(value, relation.places) + 0.0)  # adding 0.0 turns -0.0 into 0.0


def is_conversion(y: Array, x: Array) -> bool:
    """Whether `y` is the same quantity as `x`, in another well-known unit or as coded levels. Nobody measures that."""
    if not (len(y) and np.isfinite(y + x).all() and np.ptp(x) and np.ptp(y)):
        return False
    may_be = is_coded(y) != is_coded(x) or _converts(y, x) or _converts(x, y)
    return may_be and _fit("line", y, [x]) is not None


def is_on_a_line(y: Array, x: Array) -> bool:
    """Whether `y` is a straight line in `x`. Either may have gaps."""
    known = np.isfinite(y + x)
    return known.sum() >= _LEAST_VALUES and _fit("line", y[known], [x[known]]) is not None


def is_multiple(y: Array, x: Array) -> bool:
    """Whether `y` is a constant times `x`. Either may have gaps."""
    known = np.isfinite(y + x)
    if not is_on_a_line(y, x):
        return False
    factor = (x[known] @ y[known]) / (x[known] @ x[known])
    return _is_close(y[known], factor * x[known])


def is_coded(values: Array) -> bool:
    """Whether these are coded levels, such as -1, 0 and 1, or the ±1.41 of a central composite design."""
    return bool(-3 < values.min() < 0 and abs(values.min() + values.max()) < 0.2 * values.max())


def _converts(y: Array, x: Array) -> bool:
    return any(_is_close(y, factor * x + offset) for factor, offset in _CONVERSIONS)


def _is_close(y: Array, predicted: Array) -> bool:
    return bool(np.abs(predicted - y).max() <= _LOOSEST * np.ptp(y))


def _terms(form: Form, parents: Sequence[Array]) -> Array:
    """Shape (n, number of weights)."""
    terms = _FORMULAS[form].terms(*parents)
    return np.column_stack(np.broadcast_arrays(*terms)).astype(float)


def _predicted(form: Form, weights: Array, parents: Sequence[Array]) -> Array:
    sums = _terms(form, parents) @ weights
    return np.exp(sums) if _FORMULAS[form].log else sums


def _fit(form: Form, y: Array, parents: list[Array]) -> tuple[Array, int] | None:
    """The formula's weights and the decimal places to write, or None if it is not to be believed."""
    checkpoint()
    every = 1 + len(y) // _MOST_ROWS
    y = y[::every]
    parents = [parent[::every] for parent in parents]
    with np.errstate(all="ignore"):
        terms = _terms(form, parents)
        goal = np.log(y) if _FORMULAS[form].log else y
        if not (np.ptp(y) and np.isfinite(terms).all() and np.isfinite(goal).all()):
            return None
        weights = np.linalg.lstsq(terms, goal)[0].astype(float)
        predicted = _predicted(form, weights, parents)
        if not _is_close(y, predicted):
            return None
        rounding = _rounding_error(form, weights, y, parents)
    misses = np.abs(predicted - y)
    arithmetic_error = 1e-9 * np.abs(y).max()
    if (misses > 1.5 * rounding + arithmetic_error).any():
        return None
    if form == "sum" and weights[1:].min() <= 0:  # then it is a parent that is the sum
        return None
    is_exact = misses.max() < arithmetic_error
    is_exact_code = is_exact and form == "line" and len(y) > 3 and is_coded(y) != is_coded(parents[0])
    if not is_exact_code and _may_be_chance(form, y, parents, len(weights), misses.max()):
        return None
    return weights, _places(y) + (_EXTRA_PLACES if is_exact else 0)


def _rounding_error(form: Form, weights: Array, y: Array, parents: list[Array]) -> Array:
    """By how much each row may miss the formula only because the column and its parents were rounded."""
    predicted = _predicted(form, weights, parents)
    error = np.full(len(y), _half_last_place(y))
    for k, parent in enumerate(parents):
        moved = list(parents)
        moved[k] = parent + _half_last_place(parent)
        error += np.abs(_predicted(form, weights, moved) - predicted)
    return error


def _may_be_chance(form: Form, y: Array, parents: list[Array], weights: int, largest_miss: float) -> bool:
    """Whether an unrelated column could well fit as closely.

    Each row that repeats its parents' values must repeat its own, and each further row, beyond those that the weights
    use up, must fall into the narrow band round the formula.
    """
    different = len(set(zip(*parents, strict=True)))
    if len(y) < _LEAST_VALUES or (form != "line" and different < _LEAST_VALUES + weights - 2):
        return True
    repeats_by_chance = sum((count / len(y)) ** 2 for count in Counter(y.tolist()).values())
    in_band_by_chance = max(4 * largest_miss / np.ptp(y), 1e-3)
    chance = repeats_by_chance ** (len(y) - different) * in_band_by_chance ** max(different - weights, 0)
    odds = _ODDS if form == "line" else _ODDS_OF_CURVES
    return bool(chance > 1 / odds)


def _places(values: Array) -> int:
    return max(map(decimals, np.unique(values)))


def _half_last_place(values: Array) -> float:
    return 0.5 * 10.0 ** -_places(values)
