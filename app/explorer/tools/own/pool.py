"""A pool of designs as people type or paste it, and back."""

from typing import Any

import numpy as np

from .....core.grammar.meanings import quoted
from .....core.space import Space
from .....core.space.pool import Columns
from .....core.support.checks import Array
from .....core.tables import Table


def read_pool(text: str) -> Columns | None:
    """A line of names, and then a line for each row, as typed or as pasted from a spreadsheet."""
    if not text.strip():
        return None
    try:
        table = Table.read(text.encode())
        columns = Columns()
        for j, name in enumerate(table.names):
            columns[name] = _whole_if_all_are(table.column(j)) if j in table.numeric else table.cells(j)
    except ValueError as error:
        raise ValueError(f"In the pool: {error}") from None
    return columns


def write_pool(space: Space) -> str:
    """The space's pool as `read_pool` takes it. It is empty if there is none."""
    if space.pool is None:
        return ""
    columns = dict(space.pool.labels)
    for j, variable in enumerate(space.variables):
        columns[space.names[j]] = [variable.outward(value) for value in space.pool.x[:, j].tolist()]
    lines = []
    for row in [list(columns), *zip(*columns.values(), strict=True)]:
        lines.append(", ".join(quoted(str(value)) for value in row))
    return "\n".join(lines)


def _whole_if_all_are(numbers: Array) -> list[Any]:
    """A column of whole numbers becomes one of ints, so that its variable is an integer."""
    whole = (np.abs(numbers) < 1e14).all() and (numbers == np.rint(numbers)).all()
    return (numbers.astype(int) if whole else numbers).tolist()
