"""A finite list of rows to choose from."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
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
    """Different designs `x`, and the columns that ride along with them, such as a catalogue number."""

    x: Array
    labels: Mapping[str, list[Plain]]

    @classmethod
    def of(cls, grid: Grid, columns: Columns) -> "Pool":
        if missing := [name for name in grid.names if name not in columns]:
            raise ValueError(f"The pool has no column {brief(missing[0])}.")
        _check_size(len(columns[grid.names[0]]), len(columns))
        if len(set(map(len, columns.values()))) > 1:
            raise ValueError("The pool's columns differ in length.")
        if any(one.when for one in grid.variables):
            x = np.array(
                [grid.design(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
            )
        else:
            x = np.column_stack(
                [_numbers(one, name, columns[name]) for name, one in zip(grid.names, grid.variables, strict=True)]
            )
        labels = {name: _labels(name, values) for name, values in columns.items() if name not in grid.declared}
        rows = np.sort(np.unique(grid.within_reach(x + 0.0), axis=0, return_index=True)[1])
        return cls(x, labels).only(rows)

    def only(self, rows: Any) -> "Pool":
        return Pool(frozen(self.x[rows]), {name: [values[i] for i in rows] for name, values in self.labels.items()})

    def labels_of(self, x: Array) -> dict[str, Plain]:
        row = self._rows.get(bytes(x + 0.0)) if self.labels else None
        return {} if row is None else {name: values[row] for name, values in self.labels.items()}

    @cached_property
    def _rows(self) -> dict[bytes, int]:
        return {bytes(x): row for row, x in enumerate(self.x + 0.0)}


def columns_of(rows: Any) -> Columns:
    """A list of dicts, or a data frame, column by column."""
    if hasattr(rows, "columns") and hasattr(rows, "to_dict"):
        _check_size(len(rows), len(rows.columns))
        if len(set(map(str, rows.columns))) < len(rows.columns):
            raise ValueError("Two columns of the pool have the same name.")
        named_index = all(name is not None for name in getattr(getattr(rows, "index", None), "names", [None]))
        frame = rows.reset_index() if named_index else rows
        return Columns({str(name): frame[name].to_list() for name in frame.columns})
    if not isinstance(rows, Iterable) or isinstance(rows, str | bytes | Mapping):
        raise ValueError(f"A pool must be a list of rows (dicts) or a data frame, not {brief(rows)}.")
    listed = [row for row, _ in zip(rows, range(limits.POOL_ROWS + 1), strict=False)]
    _check_size(len(listed), len(listed[0]) if listed and isinstance(listed[0], Mapping) else 1)
    for number, row in enumerate(listed, start=1):
        if not isinstance(row, Mapping) or row.keys() != listed[0].keys():
            raise ValueError(
                f"Each row of a pool must be a dict with the same names, but row {number} is {brief(row)}."
            )
    return Columns({name: [row[name] for row in listed] for name in listed[0]})


def variables_of(columns: Columns, outcomes: Collection[str]) -> dict[str, Variable | Plain]:
    """What each column is. Results, and texts that only label the rows, are no variables."""
    own = {name: values for name, values in columns.items() if name not in outcomes}
    texts = [name for name, values in own.items() if isinstance(values[0], str)]
    labels = [name for name in texts if len(set(_labels(name, own[name]))) == len(own[name]) > 1]
    declared = {name: _variable(name, values) for name, values in own.items() if name not in labels}
    if labels and len(own[labels[0]]) <= limits.LEVELS:
        others = [own[name] for name in declared]
        if len(set(zip(*others, strict=True))) < len(own[labels[0]]):  # only the label tells some rows apart
            declared[labels[0]] = Choice(own[labels[0]])
    return declared


def _variable(name: str, values: list[Any]) -> Variable | Plain:
    kinds = {type(value): value for value in values}
    if not all(map(is_number, kinds.values())):
        if None in kinds.values() and any(map(is_number, kinds.values())):
            raise ValueError(f"Row {values.index(None) + 1} of the pool has no value for {brief(name)}.")
        levels = list(dict.fromkeys(_labels(name, values)))
        if len(levels) > limits.LEVELS:
            raise ValueError(f"{brief(name)} has {len(levels):,} levels; the limit is {limits.LEVELS:,}.")
        return Choice(levels, ordered=False)
    numbers = _numbers(Real(0, 1), name, values)
    kind = Integer if all(isinstance(value, int | np.integer) for value in kinds.values()) else Real
    return kind(numbers.min(), numbers.max(), log=spans_decades(numbers))


def _numbers(variable: Variable, name: str, values: list[Any]) -> Array:
    if variable.ordered and all(map(is_number, {type(value): value for value in values}.values())):
        numbers = np.array(values, dtype=float)
        if (wrong := ~(np.abs(numbers) < limits.MAGNITUDE)).any():
            raise ValueError(f"Row {wrong.argmax() + 1} of the pool has no finite value for {brief(name)}.")
        return numbers
    values = _labels(name, values)
    known = {value: variable.inward(value, name) for value in dict.fromkeys(values)}
    return np.array([known[value] for value in values])


def _labels(name: str, values: list[Any]) -> list[Plain]:
    """A data frame's empty cell is NaN."""
    what = f"A value of {brief(name)}"
    return [None if isinstance(value, float) and value != value else plain(value, what) for value in values]


def _check_size(rows: int, columns: int) -> None:
    if not 0 < rows <= limits.POOL_ROWS or rows * columns > limits.POOL_CELLS:
        raise ValueError(
            f"A pool needs at least one row, and the limits are {limits.POOL_ROWS:,} rows "
            f"and {limits.POOL_CELLS:,} cells."
        )
