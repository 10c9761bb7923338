"""The tables that Optuna, Ax, MLflow and EDBO+ write."""

import re

from ...grammar.names import plain_name
from ..read.table import Table
from .states import is_status

OPTUNA = "Optuna"
AX = "Ax"
MLFLOW = "MLflow"
EDBO = "EDBO+"

# The columns that each keeps for its own books.
_OWN_COLUMNS = {
    OPTUNA: "(?!params ).*",
    AX: "trial index|arm name|generation (node|method)|(status |fail )?reason|is feasible",
    MLFLOW: r"(start|end) time|duration|(run|experiment) id|name|source (type|name)|user|artifact uri|"
    r"(tags|mlflow)\..*",
    EDBO: "priority|.* (predicted (mean|variance|std dev)|expected improvement)",
}


def library_of(table: Table) -> str:
    """The library that wrote this table, going by its header, or ""."""
    names = [plain_name(name) for name in table.names]
    if any(name.startswith("params ") for name in names) and {"number", "state", "value"} & set(names):
        return OPTUNA
    if {"trial index", "arm name"} <= set(names):
        return AX
    if {"run id", "status"} <= set(names) and {"source type", "artifact uri"} & set(names):
        return MLFLOW
    if "priority" in table.names and priority(table) in table.numeric:
        has_done_rows = any(cell.startswith("-1") for cell in table.cells(priority(table)))
        if has_done_rows or _awaited(table):
            return EDBO
    return ""


def priority(table: Table) -> int:
    """The column in which EDBO+ gives 1 to the rows that it proposes, -1 to those that are done, and 0 to others."""
    return table.names.index("priority")


def library_kind(table: Table, j: int, library: str) -> str:
    """What the library's layout says of column `j`: "status", "outcome", "variable", "ignore" or nothing."""
    name = plain_name(table.names[j])
    if is_status(name, table.cells(j)):
        return "status"
    if j in library_outcomes(table, library):
        return "outcome"
    if re.fullmatch(_OWN_COLUMNS[library], name):
        return "ignore"
    parameter = re.fullmatch("params[ .](.*)", name)
    if parameter and parameter[1].split(" ")[-1] != "seed":
        return "variable"
    return ""


def library_outcomes(table: Table, library: str) -> list[int]:
    """The columns that the library's layout marks as results."""
    if library == EDBO:
        return _awaited(table)
    start = {OPTUNA: "value", MLFLOW: "metrics."}.get(library)
    return [j for j, name in enumerate(table.names) if start and plain_name(name).startswith(start)]


def is_mlflow_metric(table: Table, j: int) -> bool:
    """MLflow's export lists parameters and then metrics, each in the order of the alphabet, and marks neither."""
    names = [name.lower() for name in table.names]
    first_parameter = list(map(plain_name, names)).index("status") + 1
    fresh_starts = [k for k in range(first_parameter + 1, len(names)) if names[k] < names[k - 1]]
    hardly_repeats = len(set(table.cells(j))) > 0.8 * len(table.rows)
    return len(fresh_starts) in (1, 2) and j >= fresh_starts[0] and hardly_repeats


def _awaited(table: Table) -> list[int]:
    """EDBO+ writes PENDING for each result that is still to come."""
    return [j for j in range(len(table.names)) if "PENDING" in table.cells(j)]
