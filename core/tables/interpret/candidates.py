"""A second table, whose rows are the only designs that may be suggested."""

from collections.abc import Collection, Mapping
from typing import Any

from ...grammar.meanings import Meaning
from ...space.pool import Columns
from ...space.variables import Plain
from ...support import limits
from ..read.table import Table
from .values import column_values


def read_candidates(
    candidates: Any,
    values: Mapping[str, list[Plain]],
    fixed: Mapping[str, Plain],
    results: Collection[str],
    decimal: str,
) -> Columns:
    """The candidates' columns by name.

    Parameters
    ----------
    candidates
        Anything that `Table.of` takes.
    values
        Each variable's values in the table of results. The candidates need a column for each that varies there.
    fixed
        The variables that the user holds at one value, which the candidates may leave out.
    results
        The names of the table's results. Any other further column, such as a catalogue number, rides along.
    decimal
        The decimal mark, if it was stated.
    """
    varied = [name for name, own in values.items() if len(set(own)) > 1]
    pool = Columns()
    used = []
    try:
        offer = Table.of(candidates, decimal, (varied or list(values))[0])
        for name, own in values.items():
            try:
                j = offer.find(name)
            except ValueError:
                if name not in fixed and (name in varied or not own):
                    raise
                pool[name] = [fixed[name] if name in fixed else own[0]] * len(offer.rows)
                continue
            levels = tuple(dict.fromkeys(value for value in own if isinstance(value, str)))
            pool[name] = column_values(offer, j, Meaning(levels=levels))
            used.append(j)
    except ValueError as error:
        raise ValueError(f"In the candidates: {error}") from None
    for j, name in enumerate(offer.names):
        if j not in used and name not in results and name not in pool:
            pool[name] = [cell[: limits.LEVEL_LENGTH] for cell in offer.cells(j)]
    return pool
