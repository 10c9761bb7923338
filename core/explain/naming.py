"""Designs, outcomes and constraints in the user's own words."""

import re
from collections.abc import Iterable

import numpy as np

from ..problems import Problem
from ..problems.evaluations import Evaluations
from ..problems.outcomes import Response
from ..runs.step import Step
from ..space import Space
from ..space.grid import Row
from ..space.rules import excesses
from ..support.checks import Array
from ..support.wording import figure, named_values, objective_symbols, point, shortened, symbols
from .symbols import SYMBOLS

# So much fits in a sentence.
_MOST_VALUES = 6
_MOST_CHARACTERS = 80


def design_words(problem: Problem, x: Array) -> str:
    """A (d,) design, with each variable by its name. Names such as x1 and x2, or too many of them, are left out."""
    space = problem.space
    has_no_names = all(name in ("x", f"x{j + 1}") for j, name in enumerate(space.names))
    if has_no_names and not len(space.unordered) and not space.pool:
        return point(x)

    whole_row = tidy_row(space, x)
    pool_label = list(space.pool.labels)[:1] if space.pool else []
    row = {name: whole_row[name] for name in (*pool_label, *space.names) if whole_row.get(name) is not None}
    named = named_values(row)
    if len(named) <= _MOST_CHARACTERS:
        return f"({named})"

    values = [figure(value) if isinstance(value, float) else shortened(str(value), 14) for value in row.values()]
    if len(values) > _MOST_VALUES:
        values = [*values[:_MOST_VALUES], "…"]
    return f"({', '.join(values)})"


def design_numbers(data: Evaluations, places: Iterable[int]) -> str:
    """The numbers by which the user knows the first few of the results at these places, as in "3, 7"."""
    return ", ".join(str(data.numbers[place]) for place in list(places)[:5])


def tidy_row(space: Space, x: Array) -> Row:
    """A (d,) design as a row, without the dust that meeting a rule leaves in a value that is as good as 0."""
    is_dust = (np.abs(x) < 1e-12 * space.width) & (space.lower <= 0)
    return space.row(np.where(is_dust, 0.0, x))


def by_symbol(problem: Problem) -> dict[str, Response]:
    """The objectives and then the constraints, by the symbols of their models, such as "f" and "g1"."""
    names = [*objective_symbols(len(problem.objectives)), *symbols(problem.n_constraints)[1:]]
    return dict(zip(names, problem.quantities.columns, strict=True))


def constraint_symbols(step: Step) -> list[str]:
    """The symbols of the step's models of constraints, which may be fewer than the problem has."""
    return list(step.named_models)[len(step.objectives) :]


def constraint_names(step: Step, problem: Problem) -> list[str]:
    """What the user calls each of the constraints that the step has a model of."""
    responses = by_symbol(problem)
    return [shortened(responses.get(symbol, Response(symbol)).name, 24) for symbol in constraint_symbols(step)]


def listed(parts: list[str]) -> str:
    """As in "a, b and c"."""
    if len(parts) == 1:
        return parts[0]
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def broken_constraint(response: Response, g: float) -> str:
    """The outcome that gave the value `g` above 0, as in "stress = 262, over its limit of 250"."""
    words = f"{shortened(response.name, 30)} = {figure(response.outward(g), 3)}"
    if re.fullmatch(r"g\d+", response.name):  # a reader knows that g must be at most 0
        return words
    side = "under" if response.sign < 0 else "over"
    return f"{words}, {side} its limit of {figure(response.limit)}"


def broken_rule(space: Space, x: Array) -> str:
    """The first known rule that a (d,) design breaks by more than a rounded figure would, in quotes; or else ""."""
    for rule, excess in zip(space.rules, excesses(space.rules, x[None])[0], strict=True):
        if not rule.holds(excess, loosely=True):
            return f"“{shortened(rule.text, _MOST_CHARACTERS)}”"
    return ""


def own_words(problem: Problem) -> list[str]:
    """The symbols that are also among the user's names and levels, and so must not be explained as symbols."""
    space = problem.space
    responses = by_symbol(problem)
    texts = list(space.names)
    texts += [response.name for response in responses.values() if response.name not in responses]
    for j in space.unordered:
        texts += space.level_names(j)
    words = set(re.findall(r"\w+", " ".join(texts)))
    return sorted(words & SYMBOLS.keys())
