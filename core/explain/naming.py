"""Designs and responses in the user's own words."""

import re

import numpy as np

from ..problems import Problem
from ..problems.outcomes import Response
from ..runs.step import Step
from ..space import Space
from ..space.grid import Row
from ..space.rules import excesses
from ..support.checks import Array
from ..support.wording import figure, named_values, objective_symbols, point, shortened, symbols
from .symbols import SYMBOLS

_MOST_VALUES = 6
_LONGEST = 80  # characters


def design_words(problem: Problem, x: Array) -> str:
    """Each variable with its name; but bare values if the names are only x1, x2, ..., or would fill the line."""
    space = problem.space
    if not (len(space.unordered) or space.pool) and all(n in ("x", f"x{j + 1}") for j, n in enumerate(space.names)):
        return point(x)
    row, labels = tidy_row(space, x), list(space.pool.labels)[:1] if space.pool else []
    row = {name: row[name] for name in (*labels, *space.names) if row.get(name) is not None}
    if len(named := named_values(row)) <= _LONGEST:
        return f"({named})"
    values = [figure(v) if isinstance(v, float) else shortened(str(v), 14) for v in row.values()]
    return f"({', '.join(values if len(values) <= _MOST_VALUES else [*values[:_MOST_VALUES], '…'])})"


def tidy_row(space: Space, x: Array) -> Row:
    """Without the dust that meeting a rule leaves in a value that is as good as 0."""
    return space.row(np.where((np.abs(x) < 1e-12 * space.width) & (space.lower <= 0), 0.0, x))


def by_symbol(problem: Problem) -> dict[str, Response]:
    """The objectives and then the constraints, under the names that a step gives their models."""
    names = [*objective_symbols(len(problem.objectives)), *symbols(problem.n_constraints)[1:]]
    return dict(zip(names, problem.quantities.columns, strict=True))


def constraint_names(step: Step, problem: Problem) -> list[str]:
    """Of the step's models of constraints, which may be fewer than the problem has."""
    responses, models = by_symbol(problem), list(step.named_models)[len(step.objectives) :]
    return [shortened(responses[name].name, 24) if name in responses else name for name in models]


def listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def broken_constraint(response: Response, g: float) -> str:
    words = f"{shortened(response.name, 30)} = {figure(response.outward(g), 3)}"
    if re.fullmatch(r"g\d+", response.name):
        return words
    return f"{words}, {'under' if response.sign < 0 else 'over'} its limit of {figure(response.limit)}"


def broken_rule(space: Space, x: Array) -> str:
    """The text of a known rule that the design breaks by more than a rounded figure would, if any."""
    excess = excesses(space.rules, x[None])[0]
    broken = (rule for rule, own in zip(space.rules, excess, strict=True) if not rule.holds(own, loosely=True))
    return next((f"“{shortened(rule.text, 80)}”" for rule in broken), "")


def own_words(problem: Problem) -> list[str]:
    """The symbols that are also among the user's names and levels, and so must not be explained as symbols."""
    space, usual = problem.space, by_symbol(problem)
    texts = [*space.names, *(one.name for one in usual.values() if one.name not in usual)]
    texts += [level for j in space.unordered for level in space.level_names(j)]
    return sorted({word for text in texts for word in re.findall(r"\w+", text)} & SYMBOLS.keys())
