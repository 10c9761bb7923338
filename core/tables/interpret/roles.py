"""What each column is for: a variable, an outcome, its standard error, or only bookkeeping."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...grammar.meanings import Meaning
from ...grammar.names import plain_name
from ...grammar.numbers import AWAITED
from ..read.table import Table
from .headings import (
    COUNT,
    COUNTER,
    DATE,
    DATE_NAME,
    DATE_NUMBERS,
    IDENTIFIER,
    OF_MEAN,
    OF_ONE,
    REMARK,
    SCREENED,
    heading,
    is_block,
    is_result,
)
from .libraries import AX, MLFLOW, library_kind, library_of
from .measured import looks_set, measured_inputs, numbers_of, restated_result, restates_variable
from .states import is_status

_RUNNING = 6  # rows, from which a column that goes up in ones is a running number, whatever its name


class ColumnRole(NamedTuple):
    """`kind` is "variable", "objective", "outcome", "error", "count", "status", "formula" or "ignore"."""

    kind: str
    why: str = ""
    of: int = -1  # for a standard error, the column of its outcome; for a measurement, the result that follows from it
    doubtful: bool = False


VARIABLE = ColumnRole("variable")
_BEYOND = ColumnRole("outcome", "beyond the objective, so taken for another outcome", doubtful=True)


def assign_roles(
    table: Table,
    objectives: Sequence[int],
    limited: Sequence[int],
    stated: Mapping[int, Meaning],
    only: bool,
    rules: bool = True,
) -> list[ColumnRole]:
    """`limited` are the columns that a constraint limits. With `only`, no column is a variable unless it is stated.

    `rules` allows a column to be taken for a restatement of another.
    """
    roles = {j: ColumnRole(one.role, "as you said", table.find(one.of) if one.of else -1) for j, one in stated.items()}
    roles |= dict.fromkeys(objectives, ColumnRole("objective"))
    results = [j for j, role in roles.items() if role.kind in ("objective", "outcome")] + list(limited)
    library, open_ = library_of(table), [j for j in range(len(table.names)) if j not in roles]
    for j in open_:
        role = error_role(table, j, results + table.numeric) or _of_library(table, j, library) or _of_formula(table, j)
        if role := role or _context(table, j) or bookkeeping_role(table, j):
            roles[j] = role
    for j, role in list(roles.items()):
        if role.kind == "error":
            roles.setdefault(role.of, ColumnRole("outcome", "has a standard error, so is an outcome"))
            if j + 1 in table.numeric and j + 1 not in roles and COUNT.fullmatch(heading(table, j + 1)):
                roles[j + 1] = ColumnRole("count", "the number of replicates", role.of)
    if only:
        rest = [j for j in open_ if roles.get(j, VARIABLE).kind == "variable"]
        roles |= dict.fromkeys(rest, ColumnRole("ignore", "not among the variables that you named"))
    elif rest := [j for j in open_ if j not in roles]:
        roles |= _other_outcomes(table, rest, objectives, library)
        rest = [j for j in rest if j not in roles]
        roles |= _labels(table, rest, any(role.kind == "variable" for role in roles.values()))
    found = [roles.get(j, VARIABLE) for j in range(len(table.names))]
    _find_measured(table, found, objectives, [j for j in limited if j in open_], rules and not (only or library))
    return found


def _find_measured(
    table: Table, roles: list[ColumnRole], objectives: Sequence[int], limited: list[int], rules: bool
) -> None:
    """Among what was taken for variables: what is limited, what a result is worked out from, and what restates one."""

    def variables() -> list[int]:
        return [j for j, role in enumerate(roles) if role.kind == "variable"]

    for j in limited:
        others = [k for k in variables() if k not in limited]
        if (
            roles[j].kind != "variable"
            or is_result(table, j)
            or (others and not looks_set(table, j, others, objectives[0]))
        ):
            roles[j] = ColumnRole("outcome", "limited by a constraint")
    results = [*objectives, *(j for j in limited if roles[j].kind == "outcome")]
    for result in results:
        outcomes = [j for j in table.formulas.get(result, ()) if roles[j].kind == "outcome" and j not in results]
        for j in outcomes + measured_inputs(table, result, variables()):
            if j in outcomes or roles[j] == VARIABLE:
                roles[j] = ColumnRole("outcome", f"measured, and {table.names[result]} follows from it", result)
    for j, role in enumerate(roles) if rules else ():
        if role == VARIABLE and (again := restated_result(table, j, results, variables())) is not None:
            roles[j] = ColumnRole("outcome", f"restates {table.names[again]}", doubtful=True)
        elif role == _BEYOND and not is_result(table, j) and restates_variable(table, j, variables()):
            roles[j] = VARIABLE  # which will be found to follow


def _numbers(table: Table, j: int) -> np.ndarray:
    values = numbers_of(table, j)
    return values[np.isfinite(values)]


def _of_library(table: Table, j: int, library: str) -> ColumnRole | None:
    return {
        "status": ColumnRole("status", "each row's status"),
        "outcome": ColumnRole("outcome", "another outcome", doubtful=True),
        "ignore": ColumnRole("ignore", f"{library}'s bookkeeping"),
        "variable": VARIABLE,
    }.get(library and library_kind(table, j, library))


def _of_formula(table: Table, j: int) -> ColumnRole | None:
    if j not in table.formulas:
        return None
    inputs = " and ".join(table.names[k] for k in sorted(table.formulas[j]))
    return ColumnRole("formula", f"a formula{inputs and ' of '}{inputs}, which new rows carry on", doubtful=not inputs)


def _context(table: Table, j: int) -> ColumnRole | None:
    """A block or a day, in which several experiments were run. Dates that do not group the rows are only a record."""
    cells, values = table.cells(j), _numbers(table, j)
    levels, runs = len(set(cells)), len(list(groupby(cells)))
    if not (is_block(table.names[j]) and all(cells) and 1 < levels <= len(cells) / 2):
        return None
    is_code = len(values) == len(cells) and (values == np.rint(values)).all() and values.max() <= levels + 1
    return (
        ColumnRole("variable", "context") if runs == levels or is_code or heading(table, j).startswith("bl") else None
    )


def bookkeeping_role(table: Table, j: int) -> ColumnRole | None:
    name, cells, values = heading(table, j), table.cells(j), _numbers(table, j)
    filled = {cell for cell in cells if cell}
    if is_status(name, cells):
        return ColumnRole("status", "each row's status")
    if not filled:
        return ColumnRole("ignore", "empty")
    if REMARK.fullmatch(name) and not len(values):
        return ColumnRole("ignore", "remarks")
    rising = len(values) > 0 and bool((np.diff(values) >= 0).all())
    dated = len(values) > 0 and any(low <= values.min() and values.max() <= high for low, high in DATE_NUMBERS)
    if not len(values) and 2 * sum(bool(DATE.fullmatch(cell)) for cell in filled) > len(filled):
        return ColumnRole("ignore", "dates")
    if DATE_NAME.fullmatch(name) and (dated or rising or not len(values)):
        return ColumnRole("ignore", "dates")
    if (
        dated
        and (name in ("day", "when", "time") or (rising and len(values) >= _RUNNING))
        and 0 < np.ptp(values) < 0.03 * values[0]
    ):
        return ColumnRole("ignore", "numbers that look like dates", doubtful=True)
    if j in table.durations and _is_time_of_day(name, values * table.durations[j] / 3600):
        return ColumnRole("ignore", "times of day", doubtful=True)
    whole = bool((values == np.rint(values)).all()) and not re.search(r"[(\[%°]", table.names[j])  # nor a unit
    if IDENTIFIER.fullmatch(name) and whole:
        # A catalyst's number is a level, though it is called an id.
        is_own = re.match("sample|run|trial|exp|batch|job|arm|rep|well|plate|lot|serial|.*seed|id$", name)
        if is_own or 2 * len(filled) > len(cells):
            return ColumnRole("ignore", "identifiers")
    if COUNTER.fullmatch(name) and whole and len(filled) > 1:
        counts = len(set(values)) == len(values) if len(values) else len(filled) == sum(map(bool, cells))
        if counts or (rising and (values[0] <= 1 or np.diff(values).max() == 1)):
            return ColumnRole("ignore", "counts the rows")
    return None


def _is_time_of_day(name: str, hours: np.ndarray) -> bool:
    if not len(hours) or hours.max() >= 24:
        return False
    is_clock = bool(re.fullmatch(r"(start|end|begin)( time)?|clock|time of day|uhrzeit|heure|hora", name))
    return is_clock or (hours.min() >= 6 and (name in ("time", "zeit") or bool((np.diff(hours) > 0).all())))


def error_role(table: Table, j: int, outcomes: Sequence[int]) -> ColumnRole | None:
    """Such as "yield_sem", "SD of yield", or a bare "±" just after its outcome."""

    def words(name: str) -> str:
        return " ".join(re.sub(r"[()\[\]]|\b(of|mean|avg|average)\b", " ", name).split())

    own = {words(plain_name(table.names[j])), words(heading(table, j))}
    for k in outcomes:
        name = re.escape(words(heading(table, k)))
        for signs, why in ((OF_MEAN, "standard error"), (OF_ONE, "standard deviation")):
            attached = signs + ("|err|error|sigma|σ|noise" if signs == OF_MEAN else "")
            pattern = rf"{name}[ .]?({attached})|({attached})[ .]{name}" + (f"|{signs}" if k == j - 1 else "")
            if k != j and name and any(re.fullmatch(pattern, one) for one in own if re.search(attached, one)):
                return ColumnRole("error", why, k)
    return None


def _other_outcomes(table: Table, columns: list[int], objectives: Sequence[int], library: str) -> dict[int, ColumnRole]:
    """Variables stand together on one side of the results."""
    found, results_first = {}, library == AX
    awaiting = [i for i, cell in enumerate(table.cells(objectives[0])) if cell.lower() in AWAITED]
    for j in set(columns) & set(table.numeric):
        gaps = [i for i, cell in enumerate(table.cells(j)) if not cell]
        if gaps and gaps == awaiting:
            found[j] = ColumnRole(
                "outcome", "empty where the objective is, so taken for another outcome", doubtful=True
            )
    for start, way in ((min(objectives), -1), (max(objectives), 1)):
        beside = sorted((j for j in columns if (j - start) * way > 0 and j not in found), key=lambda j: j * way)
        for j in beside:
            distinct = len(set(table.cells(j)))
            is_last = len(columns) - len(found) == 1
            is_metric = library == MLFLOW and _is_metric(table, j)
            if is_last or j not in table.numeric or distinct < 3 or not (is_result(table, j) or is_metric):
                break
            found[j] = ColumnRole("outcome", "named like a result, so taken for another outcome", doubtful=True)
    left = [j for j in columns if j < min(objectives) and j not in found]
    right = [j for j in columns if j > max(objectives) and j not in found]
    settings = [j for j in left if len(set(table.cells(j))) > 1 and not _is_label(table, j)]
    on_right = results_first or (not settings and any(len(set(table.cells(j))) > 1 for j in right))
    near = right + ([] if results_first else left) if on_right else left or right
    for j in columns:
        if j not in near and j not in found:
            found[j] = (
                _BEYOND if j in table.numeric else ColumnRole("ignore", "text beyond the objective", doubtful=True)
            )
    return found


def _is_metric(table: Table, j: int) -> bool:
    """MLflow's export lists parameters and then metrics, each in the order of the alphabet, and marks neither."""
    names = [name.lower() for name in table.names]
    starts = [k for k in range(list(map(plain_name, names)).index("status") + 2, len(names)) if names[k] < names[k - 1]]
    return bool(starts) and j >= starts[0] and len(starts) <= 2 and len(set(table.cells(j))) > 0.8 * len(table.rows)


def _is_label(table: Table, j: int) -> ColumnRole | None:
    cells = [cell for cell in table.cells(j) if cell]
    if j in table.numeric:
        values = _numbers(table, j)
        running = len(values) >= _RUNNING and values[0] == round(values[0]) and (np.diff(values) == 1).all()
        return (
            ColumnRole("ignore", "goes up in ones, so taken for a running number", doubtful=True) if running else None
        )
    levels = set(cells)
    if len(levels) > max(0.8 * len(cells), 3):
        return ColumnRole("ignore", "text that hardly ever repeats, so taken for labels", doubtful=True)
    if len(levels) > 1 and np.mean([len(level.split()) for level in levels]) > 4:
        return ColumnRole("ignore", "sentences, so taken for remarks", doubtful=True)
    return None


def _is_screen(table: Table, j: int, others: list[int]) -> bool:
    """Whether texts that never repeat are what was tried, one in each row: little else tells the rows apart."""
    cells = table.cells(j)
    if j in table.numeric or not all(cells) or np.mean([len(cell.split()) for cell in cells]) > 4:
        return False
    is_serial = len({re.sub(r"[0-9]+", "", cell) for cell in cells}) == 1
    designs = {tuple(row[k] for k in others) for row in table.rows}
    return bool(SCREENED.fullmatch(heading(table, j))) or (not is_serial and len(designs) <= len(cells) / 3)


def _labels(table: Table, columns: list[int], others_stated: bool) -> dict[int, ColumnRole]:
    """Columns that tell rows apart and say nothing else, unless there is no other variable."""
    found = {j: role for j in columns if (role := _is_label(table, j))}
    rest = [j for j in columns if j not in found]
    for j in [j for j in found if _is_screen(table, j, rest)]:
        del found[j]
    for j in rest:
        levels = len(set(table.cells(j)))
        if (
            j not in table.numeric
            and not SCREENED.fullmatch(heading(table, j))
            and levels >= _RUNNING
            and len(set(rest) & set(table.numeric)) > 1
        ):
            designs = {tuple(row[k] for k in rest) for row in table.rows}
            without = {tuple(row[k] for k in rest if k != j) for row in table.rows}
            if len(designs) == len(without) == levels:
                found[j] = ColumnRole("ignore", "one text for each design, so taken for labels", doubtful=True)
    varied = any(len(set(table.cells(j))) > 1 for j in columns if j not in found)
    return found if varied or others_stated else {j: role for j, role in found.items() if j != max(found)}


Role = ColumnRole  # its name in 0.2.0
