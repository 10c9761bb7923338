"""From a table and a choice of columns to a run that is evaluated elsewhere."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..problems.outcomes import Response
from ..problems.problem import Problem
from ..runs.run import Run
from ..support import limits
from ..support.checks import Array, brief, floats, instance, integer, number, texts
from ..support.files import read_bytes
from .table import Table

_COUNTERS = re.compile(
    r"(#|column 1|unnamed.*|id|idx|index|n[or]\.?|number|row|run|trial|sample|step"
    r"|iter(ation)?|exp(eriment)?|eval(uation)?)"
    r"[ _.-]*(id|n[or]\.?|number|#)?",
    re.IGNORECASE,
)
_COMPARISON = re.compile(r"(.+?)\s*(<=|>=|≤|≥|<|>)\s*([-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?)\s*")


def run_from_table(
    table: Any,
    objective: str,
    *,
    variables: Sequence[str] | None = None,
    constraints: Sequence[str] = (),
    bounds: Mapping[str, Sequence[float]] | None = None,
    maximise: bool = False,
    decimal: str = "",
    notes: list[str] | None = None,
    algorithm: str = "auto",
    seed: int = 0,
    **options: Any,
) -> Run:
    """A run that has been told a table's results, ready to `ask`.

    Parameters
    ----------
    table : path, bytes, open file or data frame
        CSV, TSV or XLSX, also Optuna's trials table.
    objective : str
    variables : sequence of str, optional
        By default the other numeric columns, without row counters and constant columns.
    constraints : sequence of str
        Such as "stress <= 200"; a column's name alone means "<= 0".
    bounds : mapping of name to (lower, upper), optional
        By default each variable's range.
    decimal : "." or ",", optional
        Needed only where the table does not show its decimal mark.
    notes : list, optional
        Receives a line for everything that was left out or assumed.
    """
    instance(objective, str, "objective", "a column's name")
    instance(bounds, Mapping, "bounds", "a mapping from a column's name to (lower, upper)", optional=True)
    instance(notes, list, "notes", "a list", optional=True)
    constraints = texts(constraints, "constraints")
    if "initial" in options:
        raise ValueError("A table's rows are its initial designs, so initial cannot be set.")
    if not isinstance(table, Table):
        table = Table.read(_content(table), "." if hasattr(table, "to_csv") else decimal, objective)
    notes = [] if notes is None else notes
    notes += table.notes
    integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    responses = [Response(table.names[table.find(objective)], -1.0 if maximise else 1.0)]
    responses += [constraint(table, text) for text in constraints]
    taken = [table.find(response.name) for response in responses]
    limited = {table.find(name): floats(bounds[name], "bounds") for name in texts(bounds, "bounds")} if bounds else {}
    if variables is None:
        columns = default_variables(table, taken, notes, list(limited))
    else:
        columns = list(dict.fromkeys(table.find(name) for name in texts(variables, "variables")))
    integer(len(columns), "The number of variable columns", 1, limits.VARIABLES)
    if taken[0] in columns:
        raise ValueError(f"{brief(objective)} cannot be both the objective and a variable.")
    for j in limited.keys() - columns:
        raise ValueError(f"Bounds were given for {brief(table.names[j])}, which is not a variable.")

    x = np.column_stack([table.column(j) for j in columns])
    y = np.column_stack([response.inward(table.column(j)) for response, j in zip(responses, taken, strict=True)])
    keep = _finished(table, x, y, notes)
    for i, k in np.argwhere(~np.isfinite(x) & keep[:, None])[:1]:
        raise table.error(i, columns[k], "is not a value, and every variable needs one")
    if not keep.any():
        raise ValueError("The table has no finished result.")
    x, y = x[keep], y[keep]
    if failed := int(np.isnan(y).any(axis=1).sum()):
        notes.append(f"{failed} row(s) lack a result and count as failed evaluations.")
    pairs = [limited.get(j, (x[:, k].min(), x[:, k].max())) for k, j in enumerate(columns)]
    for j, pair in zip(columns, pairs, strict=True):
        if np.shape(pair) != (2,) or not pair[0] < pair[1]:
            raise ValueError(
                f"The bounds of {brief(table.names[j])} are equal or reversed: give it a lower and an upper one."
            )
    names = [table.names[table.find(table.names[j])] for j in columns]  # find() refuses a repeated name
    problem = Problem.external(pairs, len(constraints), names=names)
    problem.responses = tuple(responses)
    run = Run(problem, algorithm, seed, 0, **options)
    run.tell(x, y[:, 0], y[:, 1:])
    return run


def _content(table: Any) -> bytes:
    if hasattr(table, "to_csv"):
        table = table.to_csv(index=False)
    elif hasattr(table, "read"):
        table = table.read(limits.FILE_BYTES + 1)
    elif not isinstance(table, bytes):
        return read_bytes(table)
    return table.encode() if isinstance(table, str) else bytes(table)


def default_variables(table: Table, taken: Sequence[int], notes: list[str], bounded: Sequence[int] = ()) -> list[int]:
    optuna, columns, left_out = _is_optuna(table), [], []
    for j, name in enumerate(table.names):
        cells = [row[j] for row in table.rows]
        if j in taken or not any(cells) or (optuna and not name.lower().startswith("params_")):
            continue
        if j not in table.numeric:
            left_out.append(f"{name} (text)")
        elif j not in bounded and _COUNTERS.fullmatch(name) and _counts(table.column(j)):
            left_out.append(f"{name} (counts rows)")
        elif j not in bounded and len(set(cells)) == 1 and len(cells) > 1:
            left_out.append(f"{name} (constant)")
        else:
            columns.append(j)
    notes += [f"Not used as variables: {', '.join(left_out)}."] * bool(left_out)
    return columns


def likely_objective(table: Table) -> int:
    """A column named like a result, or else the last numeric one."""
    if not table.numeric:
        raise ValueError("The table has no numeric column.")
    usual = ("value", "values_0", "objective", "f", "loss", "cost")
    return next((j for j in table.numeric if table.names[j].lower() in usual), table.numeric[-1])


def _counts(values: Array) -> bool:
    return bool((values == np.rint(values)).all() and (len(set(values)) == len(values) or (np.diff(values) >= 0).all()))


def _is_optuna(table: Table) -> bool:
    names = [name.lower() for name in table.names]
    return "number" in names and any(name.startswith("params_") for name in names)


def _finished(table: Table, x: Array, y: Array, notes: list[str]) -> Any:
    """Optuna's trials that are still open are left out; pruned and failed ones have no result to trust."""
    if not _is_optuna(table) or "state" not in (names := [name.lower() for name in table.names]):
        return np.ones(len(x), bool)
    states = np.array([row[names.index("state")].upper().rpartition(".")[2] for row in table.rows])
    y[states == "FAIL"] = np.nan
    keep = (states == "COMPLETE") | ((states == "FAIL") & np.isfinite(x).all(axis=1))
    notes += [f"{(~keep).sum()} unfinished or pruned trial(s) were left out."] * (not keep.all())
    return keep


def constraint(table: Table, text: str) -> Response:
    match = _COMPARISON.fullmatch(text[:400])
    if not match or text in table.names:
        return Response(table.names[table.find(text.strip())])
    try:
        limit = number(float(match[3]), "A constraint's limit")
    except ValueError:
        raise ValueError(f"The limit in {brief(text)} must be a number with a decimal point.") from None
    try:
        column = table.find(match[1].strip())
    except ValueError as error:
        formula = re.search(r"[+*/^]| - ", match[1])
        raise ValueError(
            f"{error} A constraint limits one column: add one for a formula." if formula else error
        ) from None
    return Response(table.names[column], 1.0 if match[2][0] in "<≤" else -1.0, limit)
