"""Rows of results, and the rounds that hold them, as they are stored: in run files, recordings and links."""
# ruff: noqa: RUF012  (msgspec copies an empty default for each instance)

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..algorithms.vocabulary import Role
from ..problems import Problem
from ..problems.results import Result
from ..space import Space
from ..space.grid import Row
from ..space.variables import Plain, is_number
from ..support import limits
from ..support.checks import Array, brief, frozen, integer, number
from ..support.progress import checkpoint
from ..support.wording import objective_symbols, symbols
from .problems import Stored


class StoredOutcome(Stored, gc=False):  # there are thousands, in no cycle, so the garbage collector need not look
    """One outcome of one design. Each part may be missing."""

    value: Plain = None
    sem: float | None = None  # its standard error
    gradient: dict[str, float] = {}  # by variable


class StoredRow(Stored, gc=False):
    """A design with its result. It is pending if it has no `outcomes` and nothing `modelled`."""

    id: int
    design: Row
    role: str = Role.YOURS.value
    outcomes: dict[str, StoredOutcome] = {}
    # f and each g by symbol, only where the outcomes do not give them to the last digit, as when they were told so.
    modelled: dict[str, StoredOutcome] = {}
    error: str = ""
    cost: float | None = None


class StoredRound(Stored):
    """One step as it was carried out. The fields are those of `runs.rounds.Round`; lists of numbers are rows' ids."""

    rows: list[StoredRow] = []
    asked: int = 0
    settled: list[int] = []
    dropped: list[int] = []
    confirmed: list[int] = []
    corrected: list[StoredRow] = []
    brought_back: list[int] = []
    arrived: list[StoredRow] = []
    inherited: bool = False
    given: Row = {}
    same: list[str] = []


def write_row(problem: Problem, row: Result) -> StoredRow:
    """The stored form of one row of this problem's results."""
    outcomes = {}
    for name in row.measured | dict.fromkeys(row.sem):
        outcomes[name] = StoredOutcome(row.measured.get(name), row.sem.get(name), dict(row.gradients.get(name, {})))
    modelled = {}
    if row.has_result and not (outcomes and problem.quantities.follows_from_outcomes(row)):
        columns = zip(
            _symbols(problem), row.objectives.tolist() + row.g.tolist(), row.standard_errors.tolist(), strict=True
        )
        for symbol, value, error in columns:
            modelled[symbol] = StoredOutcome(_none_for_nan(value), _none_for_nan(error))
    design = write_design(problem.space, row.x)
    return StoredRow(row.id, design, str(row.role or Role.YOURS), outcomes, modelled, row.error, row.cost)


def read_row(problem: Problem, stored: StoredRow) -> Result:
    """The row that was stored. It raises ValueError if that does not fit the problem."""
    return read_rows(problem, [stored])[0]


def read_rows(problem: Problem, stored: Sequence[StoredRow]) -> tuple[Result, ...]:
    """As `read_row` for each, with all designs checked at once."""
    unchecked = []
    for row in stored:
        checkpoint()
        unchecked.append(read_design(problem.space, row.design))
    designs = frozen(problem.space.within_reach(np.reshape(unchecked, (-1, problem.d))))
    rows = []
    for x, row in zip(designs, stored, strict=True):
        checkpoint()
        rows.append(_read_result(problem, x, row))
    return tuple(rows)


def write_design(space: Space, x: Array) -> Row:
    """A number is written exactly as it is, even between two steps. A level is written as itself."""
    design: Row = {}
    for name, variable, value in zip(space.names, space.variables, x.tolist(), strict=True):
        design[name] = value if variable.ordered else variable.outward(value)
    return design


def read_design(space: Space, design: Row) -> list[float]:
    """The d numbers of a stored design."""
    if design.keys() != set(space.names):
        raise ValueError(f"The design {brief(design)} does not have the problem's variables.")
    x = []
    for name, variable in zip(space.names, space.variables, strict=True):
        x.append(number(design[name], name) if variable.ordered else variable.inward(design[name], name))
    return x


def _read_result(problem: Problem, x: Array, stored: StoredRow) -> Result:
    row = Result(x, id=integer(stored.id, "A row's id", 0, 2**31), role=stored.role)
    if not (stored.outcomes or stored.modelled):
        return row

    quantities = problem.quantities
    measured = {name: outcome.value for name, outcome in stored.outcomes.items()}
    sem = {name: _read_error(outcome) for name, outcome in stored.outcomes.items() if outcome.sem is not None}
    for name in stored.outcomes.keys() & quantities.names:
        _read_value(stored.outcomes[name])
    if not stored.modelled:
        values, errors = quantities.modelled(x, measured, sem)
    elif stored.modelled.keys() == set(_symbols(problem)):
        values = [_read_value(stored.modelled[symbol]) for symbol in _symbols(problem)]
        errors = [_read_error(stored.modelled[symbol]) for symbol in _symbols(problem)]
    else:
        raise ValueError(f"The result of design {row.number} does not match the problem.")
    for target, distance in zip(quantities.targets, values, strict=False):
        if target and not math.isnan(distance) and not is_number(measured.get(target.outcome)):
            raise ValueError(f"A result lacks its {brief(target.outcome)}.")

    k = len(problem.objectives)
    return row.changed(
        measured=measured,
        sem=sem,
        gradients={name: _read_gradient(outcome) for name, outcome in stored.outcomes.items() if outcome.gradient},
        cost=stored.cost,
        error=stored.error,
        objectives=frozen(values[:k]),
        g=frozen(values[k:]),
        standard_errors=frozen(errors),
    )


def _read_value(outcome: StoredOutcome) -> float:
    if outcome.value is None:
        return math.nan
    return number(outcome.value, "A result", -limits.MAGNITUDE, limits.MAGNITUDE)


def _read_error(outcome: StoredOutcome) -> float:
    if outcome.sem is None:
        return math.nan
    return number(outcome.sem, "A standard error", 0, limits.MAGNITUDE)


def _read_gradient(outcome: StoredOutcome) -> dict[str, float]:
    largest = limits.MAGNITUDE
    return {name: number(value, "A derivative", -largest, largest) for name, value in outcome.gradient.items()}


def _symbols(problem: Problem) -> tuple[str, ...]:
    return _symbols_for(len(problem.objectives), problem.n_constraints)


@cache
def _symbols_for(objectives: int, constraints: int) -> tuple[str, ...]:
    return (*objective_symbols(objectives), *symbols(constraints)[1:])


def _none_for_nan(value: float) -> float | None:
    return None if math.isnan(value) else value
