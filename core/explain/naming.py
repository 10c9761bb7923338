"""Designs and responses in the user's own words."""

import re

from ..problems import Problem
from ..space import Space
from ..space.rules import excesses
from ..support.checks import Array
from ..support.wording import figure, named_values, point, shortened, symbols
from .symbols import SYMBOLS

_MOST_VARIABLES = 6


def design_words(problem: Problem, x: Array) -> str:
    """Bare numbers where the variables are only x1, x2, ..., and else each with its name or level."""
    space = problem.space
    if not (len(space.unordered) or space.pool) and all(n in ("x", f"x{j + 1}") for j, n in enumerate(space.names)):
        return point(x)
    row = space.row(x)
    labels = list(space.pool.labels)[:1] if space.pool else []
    return f"({named_values({name: row.get(name) for name in (*labels, *space.names)}, _MOST_VARIABLES)})"


def broken_constraint(problem: Problem, j: int, g: float) -> str:
    """Of constraint `j`, counted from 0."""
    response = problem.responses[1 + j]
    words = f"{shortened(response.name, 30)} = {figure(response.outward(g), 3)}"
    if response.name in symbols(problem.n_constraints):
        return words
    return f"{words}, {'under' if response.sign < 0 else 'over'} its limit of {figure(response.limit)}"


def broken_rule(space: Space, x: Array) -> str:
    """The text of a known rule that the design breaks by more than a rounded figure would, if any."""
    excess = excesses(space.rules, x[None])[0]
    broken = (rule for rule, own in zip(space.rules, excess, strict=True) if not rule.holds(own, loosely=True))
    return next((f"“{shortened(rule.text, 80)}”" for rule in broken), "")


def own_words(problem: Problem) -> list[str]:
    """The symbols that are also among the user's names and levels, and so must not be explained as symbols."""
    space, usual = problem.space, symbols(problem.n_constraints)
    texts = [*space.names, *(one.name for one in problem.responses if one.name not in usual)]
    texts += [level for j in space.unordered for level in space.level_names(j)]
    return sorted({word for text in texts for word in re.findall(r"\w+", text)} & SYMBOLS.keys())
