"""Columns that say again what others say: kelvin beside °C, coded levels, a total. Only their values tell."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ...grammar.numbers import decimals, whole_if_so
from ...space.grid import Row
from ...space.variables import Plain, is_number
from ...support.checks import Array
from .relations import Columns, DependentColumn

_MOST_PAIRED = 12  # of more columns, only one parent is tried at a time
_MOST_ROWS = 200
_LOOSEST = 0.02  # of a column's range: rounding that is coarser than this explains nothing
_ODDS = 50  # against a relation holding by chance
_CURVED = 5  # different values, from which anything but a straight line is tried


class _Form(NamedTuple):
    """The column, or with `log` its logarithm, is a weighted sum of these terms of its parents."""

    terms: Callable[..., list[Any]]
    log: bool = False


_LINE = _Form(lambda x: [1, x])
_CURVES = [
    _Form(lambda x: [1, np.log(x)]),
    _Form(lambda x: [1, 1 / x]),
    _Form(lambda x: [1, np.log(x)], log=True),
    _Form(lambda x: [1, x], log=True),
]
_SUM = _Form(lambda a, b: [1, a, b])
_PRODUCTS = [_Form(lambda a, b: [a * b]), _Form(lambda a, b: [a / b]), _Form(lambda a, b: [b / a])]


def find_restated(columns: Columns, free: Sequence[str]) -> dict[str, DependentColumn]:
    """Those of `free` that follow from other columns, each after its parents. Real units are kept before coded ones."""
    numbers = {name: np.array(own, float) for name, own in columns.items() if all(map(is_number, own))}
    numbers = {name: own[:: 1 + len(own) // _MOST_ROWS] for name, own in numbers.items() if len(set(own)) > 1}
    order = sorted(numbers, key=lambda name: (name in free, _is_coded(numbers[name])))
    found: dict[str, DependentColumn] = {}
    for place, name in enumerate(order):
        if name in free and (follower := _first(name, _single_forms(order[:place]), numbers)):
            found[name] = follower
    for name in reversed(order) if len(order) <= _MOST_PAIRED else ():
        others = [one for one in order if one != name and one not in found]
        is_open = name in free and name not in found and len(set(numbers[name])) >= _CURVED
        pairs = ((pair, form) for pair in combinations(others, 2) for form in (*_PRODUCTS, _SUM))
        if is_open and (follower := _first(name, pairs, numbers)):
            found = {name: follower} | found
    return found


def restates(y: Array, x: Array, *scales: Array) -> bool:
    """Whether `y` is `x` in another unit, or `x` times one of `scales`. Either may have gaps."""
    for parents, form in [([x], _LINE), *(([x, scale], _PRODUCTS[0]) for scale in scales)]:
        known = np.isfinite(y + sum(parents))
        if known.sum() >= _CURVED and _fit(y[known], [one[known] for one in parents], form):
            return True
    return False


def _is_coded(values: Array) -> bool:
    """Such as -1, 0 and 1, or the 1.41 of a central composite design."""
    return bool(-3 < values.min() < 0 and abs(values.min() + values.max()) < 0.2 * values.max())


def _single_forms(parents: Sequence[str]) -> Iterator[tuple[tuple[str, ...], _Form]]:
    return (((parent,), form) for form in (_LINE, *_CURVES) for parent in parents)


def _first(
    name: str, trials: Iterator[tuple[tuple[str, ...], _Form]], numbers: Mapping[str, Array]
) -> DependentColumn | None:
    for parents, form in trials:
        if fit := _fit(numbers[name], [numbers[parent] for parent in parents], form):
            return DependentColumn(parents, partial(_value, parents, form, *fit))
    return None


def _terms(form: _Form, parents: Sequence[Array]) -> Array:
    return np.column_stack(np.broadcast_arrays(*form.terms(*parents))).astype(float)


def _predicted(form: _Form, weights: Array, parents: Sequence[Array]) -> Array:
    sums = _terms(form, parents) @ weights
    return np.exp(sums) if form.log else sums


def _fit(y: Array, parents: list[Array], form: _Form) -> tuple[Array, int] | None:
    """The weights, and the places to write, if the form holds in every row to within the columns' rounding."""
    span = np.ptp(y)
    with np.errstate(all="ignore"):
        terms, goal = _terms(form, parents), np.log(y) if form.log else y
        if not (span and np.isfinite(terms).all() and np.isfinite(goal).all()):
            return None
        weights = np.linalg.lstsq(terms, goal)[0].astype(float)
        predicted = _predicted(form, weights, parents)
        misses = np.abs(predicted - y)
        if not misses.max() <= _LOOSEST * span:
            return None
        distinct = len(set(zip(*parents, strict=True)))
        if form is not _LINE and distinct < _CURVED + len(weights) - 2:
            return None
        places, slack = _places(y), np.full(len(y), 0.5 * 10.0 ** -_places(y))
        for k, parent in enumerate(parents):  # it may be the parent that was worked out and rounded
            moved = [*parents[:k], parent + 0.5 * 10.0 ** -_places(parent), *parents[k + 1 :]]
            slack += np.abs(_predicted(form, weights, moved) - predicted)
    is_exact = misses.max() < 1e-9 * np.abs(y).max()
    if (misses > 1.5 * slack + 1e-9 * np.abs(y).max()).any() or (form is _SUM and weights[1:].min() <= 0):
        return None
    alike = sum((count / len(y)) ** 2 for count in Counter(y.tolist()).values())
    chance = alike ** (len(y) - distinct) * max(4 * misses.max() / span, 1e-3) ** max(distinct - len(weights), 0)
    is_code = form is _LINE and len(y) > 3 and _is_coded(y) != _is_coded(parents[0])
    odds = _ODDS if form is _LINE else _ODDS**3  # as so many more of the other forms are tried
    if (len(y) < _CURVED or chance > 1 / odds) and not (is_code and is_exact):
        return None
    return weights, places + (4 if is_exact else 0)


def _places(values: Array) -> int:
    return max(map(decimals, np.unique(values)))


def _value(parents: tuple[str, ...], form: _Form, weights: Array, places: int, row: Row) -> Plain:
    with np.errstate(all="ignore"):
        (value,) = _predicted(form, weights, [np.array([row[name]], float) for name in parents]).tolist()
    return whole_if_so(round(value, places) + 0.0) if np.isfinite(value) else None
