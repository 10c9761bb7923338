"""The tables that Optuna, Ax, MLflow and EDBO+ write."""

import re

from ...grammar.names import plain_name
from ..read.table import Table
from .states import is_status

OPTUNA, AX, MLFLOW, EDBO = "Optuna", "Ax", "MLflow", "EDBO+"
_OWN_COLUMNS = {
    OPTUNA: "(?!params ).*",
    AX: "trial index|arm name|generation (node|method)|(status |fail )?reason|is feasible",
    MLFLOW: r"(start|end) time|duration|(run|experiment) id|name|source (type|name)|user|artifact uri|"
    r"(tags|mlflow)\..*",
    EDBO: "priority|.* (predicted (mean|variance|std dev)|expected improvement)",
}


def library_of(table: Table) -> str:
    names = [plain_name(name) for name in table.names]
    if any(name.startswith("params ") for name in names) and {"number", "state", "value"} & set(names):
        return OPTUNA
    if {"trial index", "arm name"} <= set(names):
        return AX
    if {"run id", "status"} <= set(names) and {"source type", "artifact uri"} & set(names):
        return MLFLOW
    if "priority" in table.names and (_awaited(table) or "-1" in {cell[:2] for cell in table.cells(priority(table))}):
        return EDBO if priority(table) in table.numeric else ""
    return ""


def priority(table: Table) -> int:
    """EDBO+ gives 1 to the rows that it proposes, 0 to the others, and -1 to those that are done."""
    return table.names.index("priority")


def library_kind(table: Table, j: int, library: str) -> str:
    """ "status", "outcome", "variable" or "ignore", where the library's own layout tells."""
    name = plain_name(table.names[j])
    if is_status(name, table.cells(j)):
        return "status"
    if j in library_outcomes(table, library):
        return "outcome"
    if re.fullmatch(_OWN_COLUMNS[library], name):
        return "ignore"
    return "variable" if name.startswith(("params ", "params.")) and "seed" not in name[7:].split(" ")[-1:] else ""


def library_outcomes(table: Table, library: str) -> list[int]:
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
    return [j for j in range(len(table.names)) if "PENDING" in table.cells(j)]
