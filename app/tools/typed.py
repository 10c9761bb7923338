"""Bounds and results as people type them into the page."""

import re

import numpy as np

from ...core import Problem
from ...core.problems.formula import FormulaError, parse
from ...core.support.checks import brief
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


def read_results(text: str, problem: Problem, count: int) -> np.ndarray:
    """A line for each of the first designs, with f and every g in the user's own quantities."""
    rows = [re.split(r"[\s;]+|,\s+" if problem.n_constraints else r"[\s;]+", line) for line in lines(text)]
    width = len(problem.responses)
    if not rows:
        raise ValueError("First type the results, a line for each design.")
    if len(rows) > count:
        raise ValueError(f"There are {len(rows)} lines of results, but only {count} to evaluate: one line a design.")
    table = np.full((len(rows), width), np.nan)
    for i, cells in enumerate(rows):
        if len(cells) == 1 and is_missing(cells[0]):
            continue
        if len(cells) != width:
            raise ValueError(f"Line {i + 1} needs {width} value(s), separated by spaces, but has {len(cells)}.")
        for j, (cell, response) in enumerate(zip(cells, problem.responses, strict=True)):
            try:
                if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell):  # may be a thousands mark
                    raise ValueError
                table[i, j] = (
                    np.nan if is_missing(cell) else response.inward(float(cell.replace(",", ".").replace("−", "-")))
                )
            except ValueError:
                raise ValueError(
                    f"Line {i + 1}, {brief(response.name)}: write {brief(cell)} as a plain number, or as 'failed'."
                ) from None
    return table
