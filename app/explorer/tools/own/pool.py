"""A pool of designs as people type or paste it, and back."""

from typing import Any

import numpy as np

from .....core.grammar.meanings import quoted
from .....core.problems.recipe import pool_columns
from .....core.space import Space
from .....core.space.pool import Columns
from .....core.support.checks import Array
from .....core.tables import Table


def read_pool(text: str) -> Columns | None:
    """A line of names, and then a line for each row, as typed or as pasted from a spreadsheet."""
    if not text.strip():
        return None
    try:
        table, columns = Table.read(text.encode()), Columns()
        for j, name in enumerate(table.names):
            columns[name] = _tidy(table.column(j)) if j in table.numeric else table.cells(j)
    except ValueError as error:
        raise ValueError(f"In the pool: {error}") from None
    return columns


def write_pool(space: Space) -> str:
    columns = pool_columns(space) or Columns()
    rows = [list(columns), *zip(*columns.values(), strict=True)] if columns else []
    return "\n".join(", ".join(quoted(str(value)) for value in row) for row in rows)


def _tidy(numbers: Array) -> list[Any]:
    whole = (np.abs(numbers) < 1e14).all() and (numbers == np.rint(numbers)).all()
    return (numbers.astype(int) if whole else numbers).tolist()
