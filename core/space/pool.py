"""A finite list of rows to choose from."""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..support import limits
from ..support.checks import Array, brief, frozen
from ..support.lazy import cached_property
from .grid import Grid
from .variables import Choice, Integer, Plain, Real, Variable, is_number, plain, spans_decades


class Columns(dict[str, list[Any]]):
    """Rows, column by column."""


@dataclass(frozen=True, eq=False)
class Pool:
    """Different designs `x`, of shape (n, d), and `labels`: columns that ride along, such as a catalogue number."""

    x: Array
    labels: Mapping[str, list[Plain]]

    @classmethod
    def of(cls, grid: Grid, columns: Columns) -> "Pool":
        """The pool of these rows, for these variables. Of rows with the same design, the first is kept.

        With a fidelity, each design is offered at every level, whichever level its row may name.
        """
        if grid.fidelity and grid.fidelity_column is not None:
            last = [grid.fidelity.levels[-1]] * len(next(iter(columns.values()), ()))
            columns = Columns({**columns, grid.names[grid.fidelity_column]: last})
        for name in grid.names:
            if name not in columns:
                raise ValueError(f"The pool has no column {brief(name)}.")
        _check_size(len(columns[grid.names[0]]), len(columns))
        if len(set(map(len, columns.values()))) > 1:
            raise ValueError("The pool's columns differ in length.")
        x = _designs(grid, columns)
        labels = {name: _plain_values(name, values) for name, values in columns.items() if name not in grid.declared}
        _, firsts = np.unique(grid.within_reach(_without_negative_zero(x)), axis=0, return_index=True)
        if not grid.fidelity:
            return cls(x, labels).only(np.sort(firsts))
        levels = np.arange(grid.last_level + 1)
        _check_size(len(firsts) * len(levels), len(columns))
        pool = cls(x, labels).only(np.repeat(np.sort(firsts), len(levels)))
        return cls(frozen(grid.with_level(grid.without_level(pool.x), np.tile(levels, len(firsts)))), pool.labels)

    def only(self, rows: Any) -> "Pool":
        """The pool of the rows at these places."""
        labels = {}
        for name, values in self.labels.items():
            labels[name] = [values[i] for i in rows]
        return Pool(frozen(self.x[rows]), labels)

    def labels_of(self, x: Array) -> dict[str, Plain]:
        """The labels of one design, of shape (d,); none if it is not in the pool."""
        if not self.labels:
            return {}
        row = self._rows.get(bytes(_without_negative_zero(x)))
        if row is None:
            return {}
        return {name: values[row] for name, values in self.labels.items()}

    @cached_property
    def _rows(self) -> dict[bytes, int]:
        return {bytes(x): row for row, x in enumerate(_without_negative_zero(self.x))}


def columns_of(rows: Any) -> Columns:
    """A list of dicts, or a data frame, column by column."""
    if hasattr(rows, "columns") and hasattr(rows, "to_dict"):
        return _columns_of_frame(rows)
    if not isinstance(rows, Iterable) or isinstance(rows, str | bytes | Mapping):
        raise ValueError(f"A pool must be a list of rows (dicts) or a data frame, not {brief(rows)}.")
    listed = list(islice(rows, limits.POOL_ROWS + 1))
    width = len(listed[0]) if listed and isinstance(listed[0], Mapping) else 1
    _check_size(len(listed), width)
    for number, row in enumerate(listed, start=1):
        if not isinstance(row, Mapping) or row.keys() != listed[0].keys():
            raise ValueError(
                f"Each row of a pool must be a dict with the same names, but row {number} is {brief(row)}."
            )
    columns = Columns()
    for name in listed[0]:
        columns[name] = [row[name] for row in listed]
    return columns


def variables_of(columns: Columns, outcomes: Collection[str]) -> dict[str, Variable | Plain]:
    """The variable that each column is. The `outcomes`, and texts that only label the rows, are none."""
    declared = {}
    labels = []
    for name, values in columns.items():
        if name in outcomes:
            continue
        if isinstance(values[0], str) and len(set(_plain_values(name, values))) == len(values) > 1:
            labels.append(name)
        else:
            declared[name] = _variable(name, values)

    if labels and len(columns[labels[0]]) <= limits.LEVELS:
        label = labels[0]
        designs = set(zip(*(columns[name] for name in declared), strict=True))
        if len(designs) < len(columns[label]):  # only the label tells some rows apart
            declared[label] = Choice(columns[label])
    return declared


def _columns_of_frame(frame: Any) -> Columns:
    _check_size(len(frame), len(frame.columns))
    if len(set(map(str, frame.columns))) < len(frame.columns):
        raise ValueError("Two columns of the pool have the same name.")
    if hasattr(frame, "index") and None not in frame.index.names:
        frame = frame.reset_index()
    return Columns({str(name): frame[name].to_list() for name in frame.columns})


def _designs(grid: Grid, columns: Columns) -> Array:
    """The rows as designs, of shape (n, d). Column by column is quicker, unless a variable depends on another."""
    if any(variable.when for variable in grid.variables):
        rows = (dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True))
        return np.array([grid.design(row) for row in rows])
    pairs = zip(grid.names, grid.variables, strict=True)
    return np.column_stack([_numbers(variable, name, columns[name]) for name, variable in pairs])


def _variable(name: str, values: list[Any]) -> Variable | Plain:
    examples = _one_of_each_type(values)
    if all(map(is_number, examples)):
        numbers = _finite_numbers(name, values)
        kind = Integer if all(isinstance(value, int | np.integer) for value in examples) else Real
        return kind(numbers.min(), numbers.max(), log=spans_decades(numbers))
    if None in examples and any(map(is_number, examples)):
        raise ValueError(f"Row {values.index(None) + 1} of the pool has no value for {brief(name)}.")
    levels = list(dict.fromkeys(_plain_values(name, values)))
    if len(levels) > limits.LEVELS:
        raise ValueError(f"{brief(name)} has {len(levels):,} levels; the limit is {limits.LEVELS:,}.")
    return Choice(levels, ordered=False)


def _numbers(variable: Variable, name: str, values: list[Any]) -> Array:
    """A variable's values as they stand in `x`."""
    if variable.ordered and all(map(is_number, _one_of_each_type(values))):
        return _finite_numbers(name, values)
    values = _plain_values(name, values)
    known = {value: variable.inward(value, name) for value in dict.fromkeys(values)}
    return np.array([known[value] for value in values])


def _finite_numbers(name: str, values: list[Any]) -> Array:
    numbers = np.array(values, dtype=float)
    is_finite = np.abs(numbers) < limits.MAGNITUDE
    if not is_finite.all():
        raise ValueError(f"Row {is_finite.argmin() + 1} of the pool has no finite value for {brief(name)}.")
    return numbers


def _one_of_each_type(values: list[Any]) -> list[Any]:
    """A column may have a million values, but has few types to check."""
    return list({type(value): value for value in values}.values())


def _plain_values(name: str, values: list[Any]) -> list[Plain]:
    """A data frame's empty cell, which is NaN, becomes None."""
    what = f"A value of {brief(name)}"
    return [None if isinstance(value, float) and math.isnan(value) else plain(value, what) for value in values]


def _without_negative_zero(x: Array) -> Array:
    """Designs are looked up by their bytes, in which -0.0 differs from 0.0."""
    return x + 0.0


def _check_size(rows: int, columns: int) -> None:
    if not 0 < rows <= limits.POOL_ROWS or rows * columns > limits.POOL_CELLS:
        raise ValueError(
            f"A pool needs at least one row, and the limits are {limits.POOL_ROWS:,} rows "
            f"and {limits.POOL_CELLS:,} cells."
        )
