"""Columns that are the shares of a mixture: they have the same sum in nearly every row."""

import math
import re
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from ...grammar.names import in_formula
from ...grammar.numbers import decimals, typed
from ...space.variables import Plain, is_number
from ...storage.table_settings import Mixture
from ...support.checks import Array
from .kinds import common_step

_ALL_SUBSETS = 12  # of more columns, only neighbours are tried as a mixture
_MOST_ROWS = 400
_MOST_TRIED = 40  # sets of columns, those with the steadiest sums first
_STEADY = 0.05  # of a sum: the mean deviation up to which it is worth a closer look
_SHARE = re.compile(r"%|percent|fraction|\bshare", re.IGNORECASE)


def mixture_rule(mixture: Mixture) -> str:
    """The rule that suggestions keep, such as "resin + filler = 100"."""
    return f"{' + '.join(map(in_formula, mixture.names))} {mixture.relation} {typed(mixture.total)}"


def find_mixtures(columns: Mapping[str, list[Plain]]) -> list[Mixture]:
    """The mixtures among `columns`, which have a value for each different design. None counts as none of that part."""
    parts = {}
    for name, values in columns.items():
        if len(values) > 2 and all(value is None or is_number(value) for value in values):
            amounts = np.array([value or 0 for value in values], dtype=float)
            if amounts.min() >= 0 and np.ptp(amounts) > 0:
                parts[name] = amounts
    found = []
    while mixture := _steadiest_mixture(parts):
        found.append(mixture)
        parts = {name: amounts for name, amounts in parts.items() if name not in mixture.names}
    shares = {name: amounts for name, amounts in parts.items() if _SHARE.search(name) and None not in columns[name]}
    if mixture := _mixture_with_remainder(shares):
        found.append(mixture)
    return found


def _mixture_with_remainder(shares: Mapping[str, Array]) -> Mixture | None:
    """Percentages that never pass the whole together, though their ranges would let them: the rest is not listed."""
    if len(shares) < 2:
        return None
    x = np.column_stack(list(shares.values()))
    whole = 1.0 if x.max() <= 1 else 100.0
    never_pass = x.sum(axis=1).max() <= 1.002 * whole
    could_pass = x.max(axis=0).sum() > 1.1 * whole
    if len(x) >= 8 and never_pass and could_pass:
        return Mixture(tuple(shares), whole, "<=")
    return None


def _steadiest_mixture(parts: Mapping[str, Array]) -> Mixture | None:
    names = list(parts)
    if len(names) < 2:
        return None
    x = np.column_stack(list(parts.values()))
    x = x[:: math.ceil(len(x) / _MOST_ROWS)]
    subsets = _subsets(len(names))
    sums = x @ np.array([np.isin(range(len(names)), subset) for subset in subsets]).T
    medians = np.median(sums, axis=0)
    deviations = np.abs(sums - medians).mean(axis=0) / np.maximum(medians, 1e-9 * x.max())
    steadiest_first = np.argsort(np.round(deviations, 12), kind="stable")
    for place in steadiest_first[:_MOST_TRIED]:
        if deviations[place] >= _STEADY:
            break
        shares = x[:, subsets[place]]
        if total := _total(shares):
            return Mixture(tuple(names[j] for j in subsets[place]), total, step=_step(shares, total))
    return None


def _subsets(count: int) -> list[list[int]]:
    """The sets of two or more columns that are tried."""
    if count > _ALL_SUBSETS:
        return [list(range(first, last + 1)) for first, last in combinations(range(count), 2)]
    subsets: list[list[int]] = []
    for size in range(2, count + 1):
        subsets += map(list, combinations(range(count), size))
    return subsets


def _step(shares: Array, total: float) -> float | None:
    """The step that all shares are multiples of, if it cuts the total into at most 100 parts."""
    step, _ = common_step(np.unique(np.append(shares, [0, total])))
    if step and total / step <= 100 and np.allclose(shares.sum(axis=1), total):
        return float(step)
    return None


def _total(shares: Array) -> float:
    """What the rows of `shares`, shape (n, parts), add up to, or 0. A sum of 1 or 100 needs the least evidence."""
    sums = shares.sum(axis=1)
    spreads = np.sort(shares.std(axis=0))
    places = [max(map(decimals, np.unique(column))) for column in shares.T]
    rounding = sum(0.5 * 10.0**-own for own in places)

    for whole in (1.0, 100.0):
        misses = np.abs(sums - whole)
        near = misses <= np.clip(rounding, 0.005 * whole, 0.02 * whole) * (1 + 1e-9)
        if near.mean() < 0.9:
            continue
        is_steadier_than_parts = misses[near].mean() < 0.1 * spreads[-2]
        if is_steadier_than_parts and (shares[near].std(axis=0) > 0).all():
            return whole

    if len(shares) < 6:
        return 0.0
    median = float(np.median(sums))
    slack = min(max(rounding, 1e-6 * median), 0.1 * spreads[0])
    for digits in range(min(max(places), 12) + 1):  # the roundest total that fits every row
        total = round(median, digits)
        if np.abs(sums - total).max() <= slack:
            return total
    return 0.0
