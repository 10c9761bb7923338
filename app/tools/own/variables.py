"""Variables and pools as people type them, and back."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ....core import Choice, Integer, Real
from ....core.problems.recipe import pool_columns
from ....core.space import Space
from ....core.space.pool import Columns
from ....core.space.variables import Plain, Variable
from ....core.support.checks import Array, brief
from ....core.tables import Table
from ..typed import cells, lines, quoted, read_bounds, read_number

_WHEN = re.compile(r",?\s+when\s+(?P<name>[^=]+?)\s*=\s*(?P<levels>[^=]+)$")
_WORD = re.compile(r"[,\s]\s*(?:(?P<word>log|integer|whole)|step\s*(?:=\s*)?(?P<step>[^,\s]+))$", re.IGNORECASE)
_NAMED = re.compile(r"(?P<names>[^:=<≤]+?)\s*[:=]\s*(?P<values>.+)")
_LONGEST_RANGE = 300  # characters of a line that is no list of levels


def read_variables(text: str) -> dict[str, Variable | Plain]:
    """One a line: a range with any of "log", "integer" and "step 5"; levels between bars; or one fixed value."""
    declared: dict[str, Variable | Plain] = {}
    for line in lines(text):
        try:
            found = _read_line(line)
        except ValueError as error:
            raise ValueError(str(error) if brief(line) in str(error) else f"In {brief(line)}: {error}") from None
        for name in declared.keys() & found:
            raise ValueError(f"Write each variable once, but {brief(name)} comes again in {brief(line)}.")
        declared |= found
    return declared


def write_variables(space: Space) -> str:
    return "\n".join(f"{name}: {_written(one)}" for name, one in space.declared.items())


def read_pool(text: str) -> Columns | None:
    """A line of names, and then a line for each row, as typed or as pasted from a spreadsheet."""
    if not text.strip():
        return None
    try:
        table, columns = Table.read(text.encode()), Columns()
        for j, name in enumerate(table.names):
            columns[name] = _tidy(table.column(j)) if j in table.numeric else table.cells(j)
    except ValueError as error:
        raise ValueError(f"In the pool: {error}") from None
    return columns


def write_pool(space: Space) -> str:
    columns = pool_columns(space) or Columns()
    rows = [list(columns), *zip(*columns.values(), strict=True)] if columns else []
    return "\n".join(", ".join(quoted(str(value)) for value in row) for row in rows)


def _read_line(line: str) -> dict[str, Variable | Plain]:
    keywords: dict[str, Any] = {}
    if condition := _WHEN.search(line, max(len(line) - _LONGEST_RANGE, 0)):
        line, keywords["when"] = (
            line[: condition.start()],
            {condition["name"]: _values(cells(condition["levels"], "|"))},
        )
    named = _NAMED.fullmatch(line)
    names = re.split(r"\s*,\s*", named["names"]) if named else []
    if named and len(levels := cells(named["values"], "|")) > 1:
        return dict.fromkeys(names, Choice(_values(levels), **keywords))
    if named and re.fullmatch(r'"[^"]*"|[^\s,;]+', named["values"]) and ".." not in named["values"]:
        return dict.fromkeys(names, _values(levels)[0])
    kind: Any = Real
    while len(line) <= _LONGEST_RANGE and (word := _WORD.search(line)):
        line = line[: word.start()].rstrip(", ")
        if word["step"]:
            keywords["step"] = read_number(word["step"], "The step")
        elif word["word"].lower() == "log":
            keywords["log"] = True
        else:
            kind = Integer
    return {name: kind(*ends, **keywords) for name, ends in read_bounds(line, several=True).items()}


def _tidy(numbers: Array) -> list[Any]:
    whole = (np.abs(numbers) < 1e14).all() and (numbers == np.rint(numbers)).all()
    return (numbers.astype(int) if whole else numbers).tolist()


def _values(texts: Iterable[str]) -> list[Any]:
    """Numbers if all of them are."""
    texts = list(texts)
    for kind in (int, float):
        with suppress(ValueError):
            if all(re.fullmatch(r"[-+−\d.eE]+", text) for text in texts):
                return [kind(text.replace("−", "-")) for text in texts]
    return texts


def _written(one: Variable | Plain) -> str:
    if not isinstance(one, Variable):
        return quoted(str(one))
    if isinstance(one, Choice):
        text = _levels(one.levels)
    else:
        given = one.arguments()
        words = [repr(given[end]).removesuffix(".0") for end in ("low", "high")]
        words += ["integer"] if isinstance(one, Integer) else []
        words += [f"step {given['step']!r}".removesuffix(".0")] if "step" in given else []
        text = ", ".join([*words, "log"] if one.log else words)
    return text + "".join(f" when {name} = {_levels(levels)}" for name, levels in one.when.items())


def _levels(levels: Iterable[Plain]) -> str:
    return " | ".join(quoted(str(level)) for level in levels)
