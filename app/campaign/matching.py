"""Which row is which, in two versions of a sheet that may have been sorted, added to and corrected."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from ...core.tables import Table
from .cells import column_names, column_texts, comparable

Rows = dict[int, dict[str, str]]  # texts, by the row's number and the column's name


def rows_of(table: Table) -> Rows:
    """What was typed in a table. A cell with a formula counts as empty, as it only follows from the others."""
    rows: Rows = {number: {} for number in table.lines}
    for j, name in enumerate(column_names(table)):
        for number, text in zip(table.lines, column_texts(table, j), strict=True):
            rows[number][name] = "" if (number, j) in table.source.inputs else text
    return rows


def is_same(text: str, other: str) -> bool:
    """Whether two cells hold the same value."""
    return text == other or comparable(text) == comparable(other)


def match_rows(
    old: Rows, new: Rows, design: Sequence[str], results: Sequence[str], *, by_number: bool
) -> dict[int, int]:
    """Each old row's number among the new rows, if it is still there.

    Rows are paired by the surest signs first, and those that look alike in their order.

    Parameters
    ----------
    design, results : the names of the columns that hold those
    by_number : whether a row whose design differs may be known by its number alone. It is, only if no row has moved.
    """
    numbers: dict[int, int] = {}

    def pair_by(sign: Callable[[int, dict[str, str]], Hashable]) -> None:
        taken = set(numbers.values())
        free: dict[Hashable, deque[int]] = defaultdict(deque)
        for number, row in new.items():
            if number not in taken:
                free[sign(number, row)].append(number)
        for number, row in old.items():
            if number not in numbers and free[sign(number, row)]:
                numbers[number] = free[sign(number, row)].popleft()

    has_moved = _has_moved(old, new, design)
    if has_moved:  # the results then tell the repeats of a design apart
        pair_by(lambda number, row: (number, _values(row, design), _values(row, results)))
        pair_by(lambda _, row: (_values(row, design), _values(row, results)))
    pair_by(lambda number, row: (number, _values(row, design)))
    if by_number and not has_moved:
        pair_by(lambda number, _: number)
    else:
        pair_by(lambda _, row: _values(row, design))
    return numbers


def _has_moved(old: Rows, new: Rows, design: Sequence[str]) -> bool:
    """Whether a design has left its line for another. One that was only corrected turns up nowhere else."""
    left = set()
    arrived = set()
    for number in old.keys() | new.keys():
        before = _values(old[number], design) if number in old else None
        after = _values(new[number], design) if number in new else None
        if before != after:
            left.add(before)
            arrived.add(after)
    return bool((left & arrived) - {None})


def _values(row: dict[str, str], names: Sequence[str]) -> tuple[str, ...]:
    return tuple(comparable(row.get(name, "")) for name in names)
