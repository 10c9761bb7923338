"""Tables that are already in Python: data frames of pandas or Polars, and lists of rows."""

from collections.abc import Mapping
from typing import Any

from ...support.checks import brief
from ..csv_text import to_csv


def as_csv(table: Any) -> str:
    """The table as CSV text. A data frame's labels are its header, and a named index is a column."""
    if isinstance(table, list):
        return _rows_as_csv(table)
    if hasattr(table, "to_csv"):
        return _pandas_as_csv(table)
    columns = [table[name].to_list() for name in table.columns]
    return to_csv([table.columns, *zip(*columns, strict=True)])


def _rows_as_csv(rows: list[Any]) -> str:
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise ValueError(f"A table that is a list must hold rows (dicts), not {brief(rows)}.")
    names = list(dict.fromkeys(name for row in rows for name in row))
    return to_csv([list(map(str, names))]) + to_csv(list(map(row.get, names)) for row in rows)


def _pandas_as_csv(frame: Any) -> str:
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(named)
    header = to_csv([list(map(_heading, frame.columns))])
    return header + str(frame.to_csv(index=False, header=False, lineterminator="\r\n"))


def _heading(label: Any) -> str:
    """A label of several levels, such as ("params", "rate"), becomes params_rate."""
    levels = label if isinstance(label, tuple) else (label,)
    return "_".join(filter(None, map(str, levels)))
