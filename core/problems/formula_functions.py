"""Objectives and constraints that were typed as formulas, as functions of a design."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..grammar.formula import Formula, FormulaError, Relation, parse, parse_comparisons
from ..grammar.goals import is_maximised, split_direction, split_goals
from ..space import Space
from ..space.rules import ROUNDING
from ..support import limits
from ..support.checks import Array, brief, integer
from .bands import is_two_sided, read_absolute, read_plus_minus
from .outcomes import Response
from .statements import Terms, limit_in


class FormulaGoal(NamedTuple):
    """An objective's formula and its direction, held apart: "min (x - 2)^2" would read as a call of min."""

    formula: str
    maximise: bool

    @property
    def text(self) -> str:
        """As a person may type it. The long word cannot be taken for the function min or max."""
        return f"{'maximise' if self.maximise else 'minimise'} {self.formula}"


@dataclass(frozen=True)
class FormulaFunction:
    """A formula as a function of one design, shape (d,), or of many, shape (d, n).

    `aliases` are further names of the variables, such as x1 or y, each with its column.
    """

    formula: Formula
    terms: Terms
    aliases: dict[str, int]
    sign: float = 1.0

    def __call__(self, x: Array) -> Any:
        aliased = {name: x[j] for name, j in self.aliases.items()}
        return self.sign * self.formula(aliased | self.terms.values(self.formula.variables, x))


def read_goals(space: Space, objective: Any, maximise: bool) -> list[FormulaGoal]:
    """The goals in a text such as "max x * y, min x + y", or in a list of such texts.

    `maximise` is the direction of a goal that does not begin with its own.
    """
    stated: list[Any] = []
    for text in objective if isinstance(objective, list | tuple) else [objective]:
        stated += split_goals(text, formula=True) if isinstance(text, str) else [text]
    integer(len(stated), "The number of objectives", 1, limits.OBJECTIVES)

    goals = []
    for label, text in zip(_objective_labels(len(stated)), stated, strict=True):
        with _errors_begin_with(label):
            if not isinstance(text, str):
                raise FormulaError(f"A formula must be text, not {brief(text)}.")
            formula, direction = split_direction(text, _names(space), formula=True)
            goals.append(FormulaGoal(formula, is_maximised(text, direction, maximise)))
    return goals


def objective_functions(space: Space, goals: Sequence[FormulaGoal]) -> list[FormulaFunction]:
    """The function to minimise for each goal: its formula, or minus that."""
    functions = []
    for label, goal in zip(_objective_labels(len(goals)), goals, strict=True):
        with _errors_begin_with(label):
            function = _function(space, goal.formula, inequality=False)
        functions.append(replace(function, sign=-1.0 if goal.maximise else 1.0))
    return functions


def constraint_functions(
    space: Space, constraints: Any, folded: bool = False
) -> list[tuple[FormulaFunction, Response]]:
    """For a list of texts such as "x + y <= 3": each function g that is at most 0 where they hold, and what it limits.

    A band gives two functions, one for each side. With `folded` it gives one, the larger of the two.
    """
    if not isinstance(constraints, list | tuple):
        raise ValueError(f"constraints must be a list of formulas, not {brief(constraints)}.")
    integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    found = []
    spellings: dict[str, str] = {}
    for number, text in enumerate(constraints, start=1):
        with _errors_begin_with(f"Constraint {number}"):
            for function, response in _constraints_in(space, text, folded):
                # A quantity that is limited twice keeps its first spelling, by which its limits make a band.
                name = spellings.setdefault(response.name.replace(" ", ""), response.name)
                found.append((function, response._replace(name=name)))
    return found


def _constraints_in(space: Space, text: str, folded: bool) -> list[tuple[FormulaFunction, Response]]:
    """The one or two constraints of one text."""
    terms = Terms(space)
    terms.refuse_bare_choices(text)
    band = read_plus_minus(text, _names(space))
    if band:
        return _one_by_one(space, band.sides)

    plain = _function(space, text, inequality=True)
    strict = _made_strict(plain, text, space)
    comparisons = parse_comparisons(text, _names(space))
    if len(strict.formula.program) == len(plain.formula.program):  # g is still the excess over a limit
        band = None if folded else read_absolute(text, _names(space))
        if band:
            return _one_by_one(space, band.sides)
        if is_two_sided(comparisons) and not folded:
            return _one_by_one(space, comparisons)
        if len(comparisons) == 1:
            return [(strict, limit_in(comparisons[0])[1])]
    return [(strict, Response(f"excess of {text}"))]


def _one_by_one(space: Space, comparisons: Sequence[Relation]) -> list[tuple[FormulaFunction, Response]]:
    return [(FormulaFunction(one.difference, Terms(space), _aliases(space)), limit_in(one)[1]) for one in comparisons]


def _aliases(space: Space) -> dict[str, int]:
    """Any variable is also x1, x2, ... Up to three that have no other names are also x, y and z."""
    aliases = {f"x{j + 1}": j for j in range(space.d)}
    if space.d <= 3 and space.names == tuple(aliases):
        aliases |= dict(zip("xyz", range(space.d), strict=False))
    return aliases


def _names(space: Space) -> list[str]:
    """All that a formula may name."""
    return list(dict.fromkeys([*_aliases(space), *Terms(space).names]))


def _function(space: Space, text: str, inequality: bool) -> FormulaFunction:
    terms = Terms(space)
    terms.refuse_bare_choices(text)
    return FormulaFunction(parse(text, _names(space), inequality=inequality), terms, _aliases(space))


def _objective_labels(count: int) -> list[str]:
    if count == 1:
        return ["Objective"]
    return [f"Objective {i + 1}" for i in range(count)]


@contextmanager
def _errors_begin_with(label: str) -> Iterator[None]:
    try:
        yield
    except FormulaError as error:
        error.args = (f"{label}: {error}",)
        raise


def _made_strict(constraint: FormulaFunction, text: str, space: Space) -> FormulaFunction:
    """Let n = 3 break "n < 3", where n has steps or levels and so can meet the limit exactly.

    There g would be 0, which is feasible. It is raised to half the distance to the next value.
    """
    columns = constraint.aliases | {name: j for name, (j, _) in constraint.terms.columns.items()}
    program = constraint.formula.program
    for comparison in parse_comparisons(text, _names(space)):
        used = {columns[name] for name in comparison.difference.variables if name in columns}
        if comparison.relation != "<" or not used or not used <= set(space.discrete.tolist()):
            continue
        difference = replace(constraint, formula=comparison.difference)
        sizes = np.abs(difference(space.from_unit(space.sample).T))
        rounding = ROUNDING * np.max(sizes, where=np.isfinite(sizes), initial=0)
        gap = np.min(sizes, where=sizes > rounding, initial=1)
        # A program is in postfix order: this appends the difference, and then a call with the last two values.
        program += (*comparison.difference.program, (partial(_raised_at_zero, rounding, gap / 2), 2))
    return replace(constraint, formula=Formula(text, program))


def _raised_at_zero(rounding: float, least: float, violation: Any, difference: Any) -> Any:
    return np.where(np.abs(difference) <= rounding, np.maximum(violation, least), violation)
