"""The goal of a table that states none."""

import re

from ...grammar.goals import MAXIMISE, MINIMISE, Goal
from ...support import limits
from ..read.table import Table
from .bookkeeping import bookkeeping_role
from .headings import PRICE, REMARK, RESULT, SIDE_RESULT, heading, is_better_high
from .libraries import AX, EDBO, MLFLOW, OPTUNA, library_kind, library_of, library_outcomes
from .roles import error_role


def likely_goals(table: Table) -> dict[str, Goal]:
    """A guess, by column name: a column named like a result, or else the last one that holds numbers or awaits them."""
    goals = {}
    for j in _likely_objectives(table):
        direction = MAXIMISE if is_better_high(heading(table, j)) else MINIMISE
        goals[table.names[j]] = Goal(direction)
    return goals


def name_tells_direction(table: Table, name: str) -> bool:
    """Whether a column's name says if more or less of it is better. If not, a guessed goal is a toss of a coin."""
    return is_better_high(heading(table, table.names.index(name))) is not None


def _likely_objectives(table: Table) -> list[int]:
    library = library_of(table)
    outcomes = library_outcomes(table, library)
    if library == EDBO and outcomes:
        return outcomes[: limits.OBJECTIVES]
    filled = outcomes or [j for j in table.numeric if _may_be_result(table, j, library)]
    empty = [j for j in range(len(table.names)) if not any(table.cells(j)) and not REMARK.fullmatch(heading(table, j))]
    possible = sorted(filled + empty)
    if not possible:
        raise ValueError("The table has no numeric column.")

    named = [j for j in possible if RESULT.fullmatch(heading(table, j))]
    named = named or [j for j in possible if SIDE_RESULT.fullmatch(heading(table, j))]
    # A score that the workbook works out from a yield is what counts.
    totals = [j for j in named if table.formulas.get(j, set()) & set(named) and not PRICE.search(heading(table, j))]
    named = totals or named
    if library == MLFLOW:
        held_out = [j for j in named if re.search(r"\b(val|test|eval)", heading(table, j))]
        named = held_out or named
    if named:
        return named[:1]
    if library in (OPTUNA, AX) and filled:
        return filled[:1]
    if not filled or empty == [len(table.names) - 1]:
        return empty[-1:]
    typed = [j for j in filled if j not in table.formulas]
    return [max(typed or filled)]


def _may_be_result(table: Table, j: int, library: str) -> bool:
    if library and library_kind(table, j, library):
        return False
    return not bookkeeping_role(table, j) and not error_role(table, j, table.numeric)
