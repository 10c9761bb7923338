"""A design as people type it into the page."""

import re

import numpy as np

from ....core.grammar.formula import read_number
from ....core.grammar.meanings import quoted, split, unquoted
from ....core.space import Space
from ....core.support.checks import Array, brief, one_of
from ....core.support.wording import shortened


def write_point(space: Space, x: Array) -> str:
    """As `read_point` takes it."""
    cells = [
        f"{value:.8g}" if one.ordered else str(one.outward(value))
        for one, value in zip(space.variables, x.tolist(), strict=True)
    ]
    return ", ".join(map(quoted, cells))


def read_point(text: str, space: Space) -> Array:
    """A number or a level for each variable, in their order."""
    text = re.sub(r"^[(\[](.*)[)\]]$", r"\1", text.strip())
    tries = [[text], *(split(text, separator) for separator in (",", ";", " +"))]
    parts = next((found for found in tries if len(found) == space.d), None)
    if parts is None:
        raise ValueError(f"The point needs a value for {shortened(', '.join(space.names), 200)}, not {brief(text)}.")
    x = np.array([_value(unquoted(part), space, j) for j, part in enumerate(parts)])
    if (np.clip(x, space.lower, space.upper) != x).any():
        raise ValueError(f"The point must be inside the bounds, which {brief(text)} is not.")
    return space.as_evaluated(x)


def _value(text: str, space: Space, j: int) -> float:
    levels, name = space.level_names(j), space.names[j]
    if not levels:
        return read_number(text, brief(name))
    return float(levels.index(one_of(text, levels, f"level of {name}:")))
