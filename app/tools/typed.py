"""Bounds and results as people type them into the page."""

import csv
import re

import numpy as np

from ...core.problems.formula import FormulaError, parse
from ...core.space import Space
from ...core.support.checks import Array, brief, one_of
from ...core.support.wording import shortened
from ...core.tables.numbers import is_missing

_BOUNDS = (
    re.compile(r"(?P<low>[^<≤]+?)\s*(?:<=?|≤)\s*(?P<name>[^<≤=]+?)\s*(?:<=?|≤)\s*(?P<high>[^<≤=]+)"),
    re.compile(r"(?P<name>.+?)\s*(?::|=|\sin\s|∈)\s*\[?(?P<low>[^:=]+?)\s*(?:,|\.\.|;|\sto\s)\s*(?P<high>[^:=\]]+)\]?"),
)


def lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def read_bounds(text: str, several: bool = False) -> dict[str, tuple[float, float]]:
    """One variable a line, as "x: -2, 2" or "-2 <= x <= 2". The ends may be formulas such as 2*pi.

    With `several`, "x, y: -2, 2" bounds both; without, a name may hold a comma, as a table's column can.
    """
    bounds: dict[str, tuple[float, float]] = {}
    for line in lines(text):
        match = next((m for pattern in _BOUNDS if len(line) <= 300 and (m := pattern.fullmatch(line))), None)
        names = re.split(r"\s*,\s*", match["name"]) if match and several else [match["name"]] if match else []
        if match is None or bounds.keys() & names:
            raise ValueError(f"Write each variable once, as 'x: -2, 2' or '-2 <= x <= 2', not {brief(line)}.")
        low, high = (read_number(match[end], f"Bounds, in {brief(line)}") for end in ("low", "high"))
        bounds |= dict.fromkeys(names, (low, high))
    return bounds


def read_number(text: str, where: str) -> float:
    """A number, or a formula such as 2*pi."""
    try:
        return float(parse(text, [])({}))
    except FormulaError as error:
        raise ValueError(f"{where}: {error.cause}") from None


def write_point(space: Space, x: Array) -> str:
    """As `read_point` takes it."""
    cells = [
        f"{value:.8g}" if one.ordered else str(one.outward(value))
        for one, value in zip(space.variables, x.tolist(), strict=True)
    ]
    return ", ".join(map(quoted, cells))


def quoted(text: str) -> str:
    """In quotes, if `cells` would otherwise take it apart."""
    return text if re.fullmatch(r'[^\s,;|"(\[]([^,;|"]*[^\s,;|"])?', text) else '"' + text.replace('"', '""') + '"'


def cells(text: str, separator: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]


def read_point(text: str, space: Space) -> Array:
    """A number or a level for each variable, in their order."""
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip())
    tries = [[text], *(cells(text, separator) for separator in ",; ")][text.startswith('"') :]
    parts = next((found for found in tries if len(found) == space.d), None)
    if parts is None:
        raise ValueError(f"The point needs a value for {shortened(', '.join(space.names), 200)}, not {brief(text)}.")
    x = np.array([read_value(part, space, j) for j, part in enumerate(parts)])
    if (np.clip(x, space.lower, space.upper) != x).any():
        raise ValueError(f"The point must be inside the bounds, which {brief(text)} is not.")
    return space.as_evaluated(x)


def read_value(text: str, space: Space, j: int) -> float:
    """Of variable `j`, as it stands in a design."""
    levels, name = space.level_names(j), space.names[j]
    if not levels:
        return read_number(text, brief(name))
    return float(levels.index(one_of(text, levels, f"level of {name}:")))


Results = tuple[dict[str, float] | None, dict[str, float]]


def read_results(text: str, names: list[str], count: int) -> dict[int, Results]:
    """By line, counted from 0: the results, or None for a failure, and any standard errors, each by name."""
    typed = [re.sub(r" ?(±|\+/?-) ?", "±", " ".join(line.split())) for line in lines(text)]
    rows = [re.split(r",? [ ;]*|;[ ;]*" if len(names) > 1 else r"[ ;]+", line) for line in typed]
    if len(rows) > count:
        raise ValueError(f"There are {len(rows)} lines of results, but only {count} to evaluate: one line a design.")
    results: dict[int, Results] = {}
    for i, row in enumerate(rows):
        if row == ["wait"]:
            continue
        if len(row) == 1 and is_missing(row[0]):
            results[i] = None, {}
            continue
        if len(row) != len(names):
            raise ValueError(f"Line {i + 1} needs {len(names)} value(s), separated by spaces, but has {len(row)}.")
        pairs = {name: _result(cell, f"Line {i + 1}, {brief(name)}") for name, cell in zip(names, row, strict=True)}
        results[i] = {name: pair[0] for name, pair in pairs.items()}, {n: p[1] for n, p in pairs.items() if len(p) > 1}
    if not results:
        raise ValueError("First type the results, a line for each design.")
    return results


def _result(cell: str, where: str) -> list[float]:
    """A value, and perhaps its standard error."""
    if is_missing(cell):
        return [np.nan]
    parts = cell.split("±", 1)
    try:
        if any(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", part) for part in parts):  # may be a thousands mark
            raise ValueError
        return [float(part.replace(",", ".").replace("−", "-")) for part in parts]
    except ValueError:
        raise ValueError(f"{where}: write {brief(cell)} as a plain number, or as 'failed'.") from None
