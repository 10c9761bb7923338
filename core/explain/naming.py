"""Designs and responses in the user's own words."""

import re

from ..problems import Problem
from ..problems.outcomes import Response
from ..runs.step import Step
from ..space import Space
from ..space.rules import excesses
from ..support.checks import Array
from ..support.wording import figure, named_values, objective_symbols, point, shortened, symbols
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


def by_symbol(problem: Problem) -> dict[str, Response]:
    """The objectives and then the constraints, under the names that a step gives their models."""
    names = [*objective_symbols(len(problem.objectives)), *symbols(problem.n_constraints)[1:]]
    return dict(zip(names, [*problem.objectives, *problem.responses[1:]], strict=True))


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
