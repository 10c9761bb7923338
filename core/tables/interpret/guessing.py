"""The goal of a table that states none."""

import re

from ...grammar.goals import MAXIMISE, MINIMISE, Goal
from ...support import limits
from ..read.table import Table
from .headings import GOOD, REMARK, RESULT, SIDE_RESULT, heading
from .libraries import AX, EDBO, MLFLOW, OPTUNA, library_kind, library_of, library_outcomes
from .roles import bookkeeping_role, error_role


def likely_goals(table: Table) -> dict[str, Goal]:
    """A guess: a column named like a result, or else the last one that holds numbers or awaits them."""
    library = library_of(table)
    known = library_outcomes(table, library)
    empty = [j for j in range(len(table.names)) if not any(table.cells(j)) and not REMARK.fullmatch(heading(table, j))]
    usable = [j for j in table.numeric if not bookkeeping_role(table, j) and not error_role(table, j, table.numeric)]
    usable = known or [j for j in usable if not (library and library_kind(table, j, library))]
    named = [j for j in sorted(usable + empty) if RESULT.fullmatch(heading(table, j))]
    named = named or [j for j in sorted(usable + empty) if SIDE_RESULT.fullmatch(heading(table, j))]
    if not usable + empty:
        raise ValueError("The table has no numeric column.")
    if library == EDBO and known:
        chosen = known[: limits.OBJECTIVES]
    elif library == MLFLOW and (held_out := [j for j in named if re.search(r"\b(val|test|eval)", heading(table, j))]):
        chosen = held_out[:1]
    elif named or (library in (OPTUNA, AX) and usable):
        chosen = (named or usable)[:1]
    else:
        typed = [j for j in usable if j not in table.formulas] or usable
        chosen = [max(typed + (empty if not usable or empty == [len(table.names) - 1] else []))]
    is_good = {j: GOOD.search(heading(table, j)) and "impur" not in heading(table, j) for j in chosen}
    return {table.names[j]: Goal(MAXIMISE if is_good[j] else MINIMISE) for j in chosen}
