"""How columns hang together: shares of a mixture, variables that apply only at some levels, and mere descriptions."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...grammar.names import in_formula
from ...grammar.numbers import decimals, typed
from ...space.grid import Row
from ...space.variables import Plain, is_number
from ...support.checks import Array
from .kinds import common_step

Columns = Mapping[str, list[Plain]]  # one entry for each different design; None is an empty cell
_ALL_SUBSETS = 12  # of more columns, only neighbours are tried as a mixture
_SHARE = re.compile(r"%|percent|fraction|\bshare", re.IGNORECASE)
_ODDS = 1000  # against one column following another by chance


class Mixture(NamedTuple):
    names: tuple[str, ...]
    total: float
    relation: str = "="
    step: float | None = None

    @property
    def rule(self) -> str:
        return f"{' + '.join(map(in_formula, self.names))} {self.relation} {typed(self.total)}"


class DependentColumn(NamedTuple):
    """A column that is no variable of its own, and its `value` in a row that holds its `parents`."""

    parents: tuple[str, ...]
    value: Callable[[Row], Plain]


def find_mixtures(columns: Columns) -> list[Mixture]:
    """Sets of columns with the same sum in nearly every row. An empty cell counts as none of that part."""
    parts = {
        name: np.array([value or 0 for value in values], dtype=float)
        for name, values in columns.items()
        if all(value is None or is_number(value) for value in values)
    }
    parts = {name: values for name, values in parts.items() if len(values) > 2 and values.min() >= 0 < np.ptp(values)}
    found = []
    while mixture := _best_mixture(parts):
        found.append(mixture)
        parts = {name: values for name, values in parts.items() if name not in mixture.names}
    shares = {name: values for name, values in parts.items() if _SHARE.search(name) and None not in columns[name]}
    if len(shares) > 1 and len(x := np.column_stack(list(shares.values()))) >= 8:  # the rest is not in the table
        total = 1.0 if x.max() <= 1 else 100.0
        if x.sum(axis=1).max() <= 1.002 * total and x.max(axis=0).sum() > 1.1 * total:
            found.append(Mixture(tuple(shares), total, "<="))
    return found


def _best_mixture(parts: Mapping[str, Array]) -> Mixture | None:
    names, d = list(parts), len(parts)
    if d < 2:
        return None
    x = np.column_stack(list(parts.values()))
    x = x[:: math.ceil(len(x) / 400)]
    if d <= _ALL_SUBSETS:
        subsets = [list(one) for size in range(2, d + 1) for one in combinations(range(d), size)]
    else:
        subsets = [list(range(start, end)) for start in range(d) for end in range(start + 2, d + 1)]
    sums = x @ np.array([np.isin(range(d), subset) for subset in subsets]).T
    totals = np.median(sums, axis=0)
    spreads = np.abs(sums - totals).mean(axis=0) / np.maximum(totals, 1e-9 * x.max())
    for place in np.argsort(np.round(spreads, 12), kind="stable")[:40]:
        if spreads[place] < 0.05 and (total := _total(own := x[:, subsets[place]])):
            step = common_step(np.unique(np.append(own, [0, total])))[0]
            on_grid = step and total / step <= 100 and np.allclose(own.sum(axis=1), total)
            return Mixture(tuple(names[j] for j in subsets[place]), total, step=step if on_grid else None)
    return None


def _total(x: Array) -> float:
    """What the rows add up to, or 0. A sum of 1 or 100 needs less evidence than any other."""
    sums, sizes = x.sum(axis=1), np.sort(x.std(axis=0))
    places = [max(map(decimals, np.unique(column))) for column in x.T]
    rounding = sum(0.5 * 10.0**-own for own in places)
    for total in (1.0, 100.0):
        misses = np.abs(sums - total)
        near = misses <= np.clip(rounding, 0.005 * total, 0.02 * total) * (1 + 1e-9)
        if near.mean() >= 0.9 and misses[near].mean() < 0.1 * sizes[-2] and (x[near].std(axis=0) > 0).all():
            return total
    middle = float(np.median(sums))
    slack = min(max(rounding, 1e-6 * middle), 0.1 * sizes[0])
    totals = (round(middle, digits) for digits in range(min(max(places), 12) + 1))
    return next((total for total in totals if len(x) >= 6 and np.abs(sums - total).max() <= slack), 0.0)


def find_condition(name: str, columns: Columns) -> dict[str, list[Plain]]:
    """The column, and its levels, at which this one is filled, if it is empty at all others."""
    empty = [value is None for value in columns[name]]
    found = []
    for parent, values in columns.items():
        without = {value for value, gap in zip(values, empty, strict=True) if gap}
        having = list(dict.fromkeys(value for value, gap in zip(values, empty, strict=True) if not gap))
        if parent == name or None in having or without & set(having) or without == {None}:
            continue
        levels = len(without) + len(having)
        numeric = all(map(is_number, having))
        if not numeric or (sum(empty) > 1 and levels <= len(values) / 2):
            found.append((numeric, levels, parent, having))
    return {parent: having for _, _, parent, having in sorted(found, key=lambda one: one[:2])[:1]}


def find_followers(columns: Columns, free: list[str]) -> dict[str, DependentColumn]:
    """Those of `free` that a choice settles, as a solvent settles its boiling point."""
    found: dict[str, DependentColumn] = {}
    choices = [name for name, values in columns.items() if all(isinstance(value, str) for value in values)]
    for parent in sorted(choices, key=lambda name: -len(set(columns[name]))):
        levels = len(set(columns[parent]))
        for name in free:
            values = columns[name]
            pairs = set(zip(columns[parent], values, strict=True))
            if name == parent or {name, parent} & found.keys() or len(pairs) > levels:
                continue
            alike = sum((count / len(values)) ** 2 for count in Counter(values).values())
            if alike ** (len(values) - levels) < 1 / _ODDS:
                found[name] = DependentColumn((parent,), partial(_looked_up, parent, dict(pairs)))
    return found


def _looked_up(parent: str, values: Mapping[Plain, Plain], row: Row) -> Plain:
    return values.get(row[parent])
