"""The proposal of what each column is for: a variable, an outcome, an outcome's error, or only bookkeeping.

It rests on the table and on which columns are results. What anybody says of a variable's range has no part in it.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from ...grammar.names import plain_name
from ..read.table import Table
from .bookkeeping import bookkeeping_role, goes_up_in_ones, index_question, label_role, labels_among
from .column_role import CONTEXT, VARIABLE, ColumnRole, deviation_of
from .derivatives import derivative_role
from .headings import COUNT, OF_MEAN, OF_ONE, heading, is_block, is_result, stem
from .libraries import AX, MLFLOW, is_mlflow_metric, library_kind, library_of
from .measured import awaiting_rows, crashes_with, is_swept, limit_is_a_rule, measured_inputs, restating_role
from .restating import is_conversion
from .values import known_numbers, numbers_of, varies

_BEYOND = ColumnRole("outcome", "probably a result, as it comes after the goal", doubtful=True)
_NAMED = ColumnRole("outcome", "probably a result, by its name", doubtful=True)
_AWAITED = ColumnRole("outcome", "probably a result, as it has the same gaps as the goal", doubtful=True)
_CRASHES = ColumnRole("outcome", "probably a result, as it crashed where the goal did", doubtful=True)
LIMITED = ColumnRole("outcome", "an outcome, limited by a constraint")


def propose_roles(
    table: Table, objectives: Sequence[int], limited: Sequence[int], known: Mapping[int, ColumnRole], rules: bool
) -> list[ColumnRole]:
    """A role for every column of the table.

    Parameters
    ----------
    objectives, limited
        The columns that are goals, and those that a constraint limits.
    known
        The roles of columns that are already known to be no variables.
    rules
        Whether a column may be taken for another one in other units.
    """
    library = library_of(table)
    roles = dict(known) | dict.fromkeys(objectives, ColumnRole("objective"))
    results = [j for j, role in roles.items() if role.kind in ("objective", "outcome")]

    def undecided() -> list[int]:
        return [j for j in range(len(table.names)) if j not in roles]

    for j in undecided():
        # Among the settings, "dT/dt" is a rate that somebody sets.
        role = derivative_role(table, j)
        if role and (role.of in [*results, *limited] or j > min(objectives)):
            roles[j] = role
    for j in undecided():
        if role := _own_role(table, j, library, [*results, *limited, *table.numeric]):
            roles[j] = role
    roles = _beside_errors(table, roles) | roles
    sweeps = [j for j in undecided() if goes_up_in_ones(table, j) and is_swept(table, j, undecided())]
    roles |= _other_outcomes(table, undecided(), objectives, library, sweeps)
    roles |= labels_among(table, undecided())
    for j in sweeps:
        if roles.get(j, VARIABLE).kind == "ignore":
            # It counts as a variable meanwhile, so that the columns which are functions of it are asked about too.
            roles[j] = index_question(table, j)._replace(kind="variable")

    proposal = [roles.get(j, VARIABLE) for j in range(len(table.names))]
    _mark_measured(table, proposal, objectives, [j for j in limited if j not in objectives])
    if rules and not library:
        _mark_restated(table, proposal, objectives)
    return proposal


def error_role(table: Table, j: int, outcomes: Sequence[int]) -> ColumnRole | None:
    """The role of column `j` if it is named like the error of one of `outcomes`.

    Such names are "yield_sem", "SD of yield", and a bare "±" just after its outcome.
    """
    spellings = {_bare(plain_name(table.names[j])), _bare(heading(table, j))}
    attached_to_mean = f"{OF_MEAN}|err|error|sigma|σ|noise"  # alone, these name a result of their own
    spellings = {name for name in spellings if re.search(f"{attached_to_mean}|{OF_ONE}", name)}
    for k in outcomes if spellings else ():
        outcome = re.escape(_bare(heading(table, k)))
        if k == j or not outcome:
            continue
        kinds = [
            (attached_to_mean, OF_MEAN, ColumnRole("error", "standard error", k)),
            (OF_ONE, OF_ONE, deviation_of(k)),
        ]
        for attached, alone, role in kinds:
            pattern = rf"{outcome}[ .]?({attached})|({attached})[ .]{outcome}"
            if k == j - 1:
                pattern += f"|{alone}"
            if any(re.fullmatch(pattern, name) for name in spellings):
                return role
    return None


def _bare(name: str) -> str:
    """A name without brackets, and without the words that an outcome and its error need not share."""
    return " ".join(re.sub(r"[()\[\]]|\b(of|mean|avg|average)\b", " ", name).split())


def _own_role(table: Table, j: int, library: str, outcomes: Sequence[int]) -> ColumnRole | None:
    """The role that a column's own name and cells show, wherever it stands."""
    return (
        error_role(table, j, outcomes)
        or _library_role(table, j, library)
        or _formula_role(table, j)
        or _context_role(table, j)
        or bookkeeping_role(table, j)
    )


def _library_role(table: Table, j: int, library: str) -> ColumnRole | None:
    if not library:
        return None
    roles = {
        "status": ColumnRole("status", "each row's status"),
        "outcome": ColumnRole("outcome", "another outcome", doubtful=True),
        "ignore": ColumnRole("ignore", f"{library}'s bookkeeping"),
        "variable": VARIABLE,
    }
    return roles.get(library_kind(table, j, library))


def _formula_role(table: Table, j: int) -> ColumnRole | None:
    if j not in table.formulas:
        return None
    inputs = " and ".join(table.names[k] for k in sorted(table.formulas[j]))
    if inputs:
        return ColumnRole("formula", f"a formula of {inputs}, which new rows carry on")
    return ColumnRole("formula", "a formula, which new rows carry on", doubtful=True)


def _context_role(table: Table, j: int) -> ColumnRole | None:
    """A block or a day, in which several experiments were run. Dates that do not group the rows are only a record."""
    cells = table.cells(j)
    levels = len(set(cells))
    if not (is_block(table.names[j]) and all(cells) and 1 < levels <= len(cells) / 2):
        return None
    numbers = known_numbers(table, j)
    is_grouped = len(list(groupby(cells))) == levels
    is_numbered = len(numbers) == len(cells) and (numbers == np.rint(numbers)).all() and numbers.max() <= levels + 1
    if is_grouped or is_numbered or heading(table, j).startswith("bl"):
        return ColumnRole("variable", manner=CONTEXT)
    return None


def _beside_errors(table: Table, roles: Mapping[int, ColumnRole]) -> dict[int, ColumnRole]:
    """What an error's column tells of others: its subject is an outcome, and an "n" after it counts replicates."""
    found = {}
    for j, role in roles.items():
        if role.kind == "error":
            found[role.of] = ColumnRole("outcome", "has a standard error, so is an outcome")
            if j + 1 in table.numeric and COUNT.fullmatch(heading(table, j + 1)):
                found[j + 1] = ColumnRole("count", "the number of replicates", role.of)
    return found


def _other_outcomes(
    table: Table, columns: list[int], objectives: Sequence[int], library: str, sweeps: list[int]
) -> dict[int, ColumnRole]:
    """Those of `columns` that are no variables, as the variables stand together on one side of the results."""
    found = {}
    awaiting = awaiting_rows(table, objectives[0])
    for j in columns:
        gaps = [i for i, cell in enumerate(table.cells(j)) if not cell]
        if j in table.numeric and gaps and gaps == awaiting:
            found[j] = _AWAITED
        elif len(columns) > 1 and crashes_with(table, j, objectives[0]):
            found[j] = _CRASHES

    left = [j for j in columns if j < min(objectives) and j not in found]
    right = [j for j in columns if j > max(objectives) and j not in found]
    stems = {stem(table, j) for j in columns if j in table.numeric}
    for outwards in (reversed(left), right):
        for j in outwards:
            is_last_left = len(columns) - len(found) == 1
            if is_last_left or not _is_named_like_results(table, j, objectives, library, stems):
                break
            found[j] = _NAMED

    left = [j for j in left if j not in found]
    right = [j for j in right if j not in found]
    settings_on_left = any(varies(table, j) and (j in sweeps or not label_role(table, j)) for j in left)
    if library == AX:  # which writes its results first
        variables = right
    elif not settings_on_left and any(varies(table, j) for j in right):
        variables = left + right
    else:
        variables = left or right
    for j in columns:
        if j in variables or j in found:
            continue
        found[j] = _BEYOND if j in table.numeric else ColumnRole("ignore", "text beyond the objective", doubtful=True)
    return found


def _is_named_like_results(table: Table, j: int, objectives: Sequence[int], library: str, stems: set[str]) -> bool:
    """By its own name, or as y1 is beside the objective y2, where the `stems` of the columns are not all "y"."""
    if j not in table.numeric or len(set(table.cells(j))) < 3:
        return False
    own = stem(table, j)
    is_sibling = bool(own) and len(stems) > 1 and any(own == stem(table, k) for k in objectives)
    if is_sibling and stem(table, min(k for k in table.numeric if stem(table, k))) != own:
        return True
    return is_result(table, j) or (library == MLFLOW and is_mlflow_metric(table, j))


def _variables(roles: Sequence[ColumnRole]) -> list[int]:
    return [j for j, role in enumerate(roles) if role.kind == "variable"]


def _mark_measured(table: Table, roles: list[ColumnRole], objectives: Sequence[int], limited: list[int]) -> None:
    """Make outcomes of the limited columns that are measured, and of the measurements that a formula reads."""
    for j in limited:
        others = [k for k in _variables(roles) if k not in limited]
        if roles[j].kind != "variable" or not limit_is_a_rule(table, j, others, objectives[0]):
            roles[j] = LIMITED
    results = [*objectives, *(j for j in limited if roles[j] == LIMITED)]
    for result in results:
        outcomes = [j for j in table.formulas.get(result, ()) if roles[j].kind == "outcome" and j not in results]
        for j in outcomes + measured_inputs(table, result, _variables(roles)):
            roles[j] = ColumnRole("outcome", f"measured, and {table.names[result]} follows from it")


def _mark_restated(table: Table, roles: list[ColumnRole], objectives: Sequence[int]) -> None:
    """An objective in other units is no variable, and a variable in other units is no outcome, wherever they stand."""
    for j, role in enumerate(roles):
        if role == VARIABLE:
            roles[j] = restating_role(table, j, objectives, _variables(roles)) or role
        elif role == _BEYOND and not is_result(table, j):
            own = numbers_of(table, j)
            if any(is_conversion(own, numbers_of(table, k)) for k in _variables(roles)):
                roles[j] = VARIABLE  # which will be found to follow
