"""Would-be variables that are functions of the others, and so cannot be chosen freely.

Some are plainly worked out: a temperature in kelvin beside one in °C, or a solvent's boiling point. Those are filled
in. Any other may be measured, as a beam's mass is, and of those the user is asked.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ...space.grid import Row
from ...space.variables import Plain, is_number
from ...storage.table_settings import ColumnRelation
from ...support.checks import Array
from ..read.table import Table
from .column_role import FOLLOWS, ColumnRole, undecided
from .headings import MOSTLY_MEASURED, OFTEN_MEASURED, is_result, stem, wording
from .measured import EXPLAINED, has_chosen_values, is_known_beforehand, unexplained
from .restating import find_relation, is_coded, is_conversion, worked_out

Columns = Mapping[str, list[Plain]]  # by name, a value for each different design; None is an empty cell
_ODDS = 1000  # against one column going with a choice by chance
_MOST_PARENTS = 12  # with more, a table seldom has the rows to show a function of them
_MOST_CURVED = 5  # parents; of more, Kriging takes long and a few dozen rows seldom let it predict well


class DependentColumn(NamedTuple):
    """A column that is no variable of its own, and its `value` in a row that holds its `parents`."""

    parents: tuple[str, ...]
    value: Callable[[Row], Plain]


def dependent_column(name: str, relation: ColumnRelation, columns: Columns) -> DependentColumn:
    """How to fill in the column `name`. What goes with a level of a choice is looked up in the table's own rows."""
    if relation.form != "choice":
        return DependentColumn(relation.parents, partial(worked_out, relation))
    (parent,) = relation.parents
    pairs = zip(columns[parent], columns[name], strict=True)
    by_level = {level: value for level, value in pairs if value is not None}
    return DependentColumn(relation.parents, partial(_looked_up, parent, by_level))


def _looked_up(parent: str, by_level: Mapping[Plain, Plain], row: Row) -> Plain:
    return by_level.get(row[parent])


def plain_relations(columns: Columns, unread: Collection[str], ranged: Collection[str]) -> dict[str, ColumnRelation]:
    """Those of the `unread` columns that nobody would measure: a choice settles them, or they convert a unit.

    Of two columns for one quantity, the variable is the one in `ranged`, for which the user gave a range. Otherwise
    it is the one that was read before, the one in real units and not in coded levels, or else the first.
    """
    found: dict[str, ColumnRelation] = {}
    choices = [name for name, values in columns.items() if all(isinstance(value, str) for value in values)]
    choices.sort(key=lambda name: len(set(columns[name])), reverse=True)
    for parent in choices:
        for name in unread:
            if name != parent and not {name, parent} & found.keys() and _is_settled(columns[name], columns[parent]):
                found[name] = ColumnRelation("choice", (parent,))

    numbers = _varying_numbers(columns, without=found)
    order = sorted(numbers, key=lambda name: (name not in ranged, name in unread, is_coded(numbers[name])))
    for place, name in enumerate(order):
        if name not in unread:
            continue
        earlier = [other for other in order[:place] if other not in found]
        alike = {other: numbers[other] for other in earlier if is_conversion(numbers[name], numbers[other])}
        if relation := find_relation(numbers[name], alike, pairs=False):
            found[name] = relation
    return found


def stated_relation(name: str, columns: Columns) -> ColumnRelation:
    """The relation of a column of which the user says that it follows from the other `columns`."""
    for parent, levels in columns.items():
        is_choice = parent != name and all(isinstance(level, str) for level in levels)
        pairs = set(zip(levels, columns[name], strict=True))
        if is_choice and len(pairs) == len(set(levels)) < len(levels):
            return ColumnRelation("choice", (parent,))
    numbers = _varying_numbers(columns)
    own = numbers.pop(name, None)
    if own is not None and (relation := find_relation(own, numbers)):
        return relation
    raise ValueError(
        f"No simple formula gives {name} from the variables, so it cannot be filled in. "
        f"Say '{name}: outcome' to leave it empty, or '{name}: variable' if you set it."
    )


def measured_roles(table: Table, columns: Columns, unread: Collection[str], objective: int) -> dict[int, ColumnRole]:
    """The roles of those `unread` columns that are functions of the others: an outcome, or else a question.

    Results stand together, so the columns are tried from the `objective` outwards, each against those beyond it.
    """
    found: dict[int, ColumnRole] = {}
    numbers = _varying_numbers(columns)
    outwards = sorted(numbers, key=lambda name: abs(table.names.index(name) - objective))
    is_beside_results = True
    for place, name in enumerate(outwards):
        j = table.names.index(name)
        role = None
        if name in unread:
            others = {other: own for other, own in numbers.items() if table.names.index(other) not in {j, *found}}
            beyond = {other: numbers[other] for other in outwards[place + 1 :]}
            role = _role_by_formula(table, j, numbers[name], others, objective)
            role = role or _role_by_fit(table, j, numbers[name], beyond, objective, is_beside_results)
            if is_beside_results and beyond:
                role = role or _role_by_name(table, j, objective)
        if role:
            found[j] = role
        is_beside_results = is_beside_results and role is not None
    return found


def _role_by_formula(
    table: Table, j: int, own: Array, others: Mapping[str, Array], objective: int
) -> ColumnRole | None:
    """For a column that a simple formula gives exactly."""
    relation = find_relation(own, others)
    if relation is None:
        return None
    if is_known_beforehand(table, j, objective):
        return undecided(_function_words(table, j, relation.parents), "outcome", FOLLOWS, "variable")
    return _measured_or_asked(table, j, relation.parents, ("outcome", FOLLOWS, "variable"))


def _role_by_fit(
    table: Table, j: int, own: Array, parents: Mapping[str, Array], objective: int, curved: bool
) -> ColumnRole | None:
    """For a column that the `parents` predict well. Only one beside the results is worth a Kriging model."""
    if not 0 < len(parents) <= _MOST_PARENTS or has_chosen_values(table, j) or is_known_beforehand(table, j, objective):
        return None
    parent_stems = {stem(table, table.names.index(name)) for name in parents} - {"", stem(table, objective)}
    if stem(table, j) in parent_stems:  # x3 beside x1 and x2
        return None
    if unexplained(own, list(parents.values()), curved and len(parents) <= _MOST_CURVED) > EXPLAINED:
        return None
    return _measured_or_asked(table, j, sorted(parents, key=table.names.index), ("outcome", "variable"))


def _role_by_name(table: Table, j: int, objective: int) -> ColumnRole | None:
    """For a column beside the results that is named like a measurement, where the rows are too few to tell."""
    looks_set = has_chosen_values(table, j) or is_known_beforehand(table, j, objective)
    if looks_set or not MOSTLY_MEASURED.search(wording(table, j)):
        return None
    return undecided(f"{table.names[j]} stands among the settings, but is named like a result.", "outcome", "variable")


def _measured_or_asked(table: Table, j: int, parents: Sequence[str], answers: tuple[str, ...]) -> ColumnRole:
    """A function of the others that is also named like a measurement needs no question."""
    if is_result(table, j) or MOSTLY_MEASURED.search(wording(table, j)) or OFTEN_MEASURED.search(wording(table, j)):
        return ColumnRole("outcome", "probably a result, as the variables predict it", doubtful=True)
    return undecided(_function_words(table, j, parents), *answers)


def _function_words(table: Table, j: int, parents: Sequence[str]) -> str:
    return f"{table.names[j]} stands among the settings, but its values can be told from {' and '.join(parents)}."


def _varying_numbers(columns: Columns, without: Collection[str] = ()) -> dict[str, Array]:
    """The columns that hold a number for every design, and not always the same."""
    numbers = {}
    for name, values in columns.items():
        if name not in without and all(map(is_number, values)) and len(set(values)) > 1:
            numbers[name] = np.array(values, float)
    return numbers


def _is_settled(values: list[Plain], levels: list[Plain]) -> bool:
    """Whether each level always has the same value, over so many repeats that this is no chance."""
    different = len(set(levels))
    if None in values or len(set(zip(levels, values, strict=True))) > different:
        return False
    repeats_by_chance = sum((count / len(values)) ** 2 for count in Counter(values).values())
    return repeats_by_chance ** (len(values) - different) < 1 / _ODDS
