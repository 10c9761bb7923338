"""A design as people type it into the page: a whole point in one field, or a setting in a field of its own."""

import re
from typing import Any

import numpy as np

from ...core.grammar.formula import read_number
from ...core.grammar.meanings import quoted, split, unquoted
from ...core.space import Space
from ...core.support.checks import Array, brief, one_of
from ...core.support.wording import shortened

_DIGITS = 8  # of a point that is to be read again: enough to tell close designs apart
_DIGITS_IN_TABLE = 6  # finer than any dial is set


def write_point(space: Space, x: Array) -> str:
    """The design `x`, of shape (d,), as `read_point` takes it."""
    cells = []
    for variable, value in zip(space.variables, x.tolist(), strict=True):
        text = f"{value:.{_DIGITS}g}" if variable.ordered else str(variable.outward(value))
        cells.append(quoted(text))
    return ", ".join(cells)


def read_point(text: str, space: Space) -> Array:
    """The design, of shape (d,), that has a number or a level for each variable, in their order."""
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip())  # without brackets round it
    cells = _cells(text, space)
    x = np.array([_coordinate(space, j, unquoted(cell)) for j, cell in enumerate(cells)])
    if ((x < space.lower) | (x > space.upper)).any():
        raise ValueError(f"The point must be inside the bounds, which {brief(text)} is not.")
    return space.as_evaluated(x)


def write_settings(space: Space, x: Array) -> dict[str, str]:
    """Each variable's value in the design `x`, as a text. A variable that does not apply to it is left out."""
    row = space.row(x)
    texts = {}
    for j, name in enumerate(space.names):
        value = row[name]
        if isinstance(value, float):
            texts[name] = f"{value:.{_digits_for(space, j)}g}"
        elif value is not None:
            texts[name] = str(value)
    return texts


def read_setting(space: Space, name: str, text: str) -> Any:
    """The number or the level that was typed for the variable `name`, as a row holds it."""
    j = space.names.index(name)
    coordinate = _coordinate(space, j, text.strip())
    if space.level_names(j):
        return space.variables[j].outward(coordinate)
    return coordinate


def _digits_for(space: Space, j: int) -> int:
    """A narrow range far from 0, such as 1000.1 to 1000.2, needs more significant digits."""
    size = max(abs(space.lower[j]), abs(space.upper[j]))
    width = space.upper[j] - space.lower[j]
    return _DIGITS_IN_TABLE + max(0, int(np.log10(size / width)))


def _cells(text: str, space: Space) -> list[str]:
    """The first way of splitting the text that gives a cell for each variable."""
    if len(space.design_columns) == 1:
        return [text]
    for separator in (",", ";", " +"):
        cells = split(text, separator)
        if len(cells) == space.d:
            return cells
    raise ValueError(f"The point needs a value for {shortened(', '.join(space.names), 200)}, not {brief(text)}.")


def _coordinate(space: Space, j: int, text: str) -> float:
    """The value of the variable `j` in a design: a number, or a level's place."""
    name = space.names[j]
    levels = space.level_names(j)
    if not levels:
        return read_number(text, brief(name))
    return float(levels.index(one_of(text, levels, f"level of {name}:")))
