"""An objective and constraints that were typed, as functions of a design."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..grammar.formula import Formula, FormulaError, parse, parse_comparisons
from ..grammar.goals import is_maximised, split_direction, split_goals
from ..space import Space
from ..space.rules import ROUNDING
from ..support import limits
from ..support.checks import Array, brief, integer
from .statements import Terms


@dataclass(frozen=True)
class OfFormula:
    """`aliases` are further names of x's columns."""

    text: str
    formula: Formula
    terms: Terms
    aliases: dict[str, int]
    sign: float = 1.0

    def __call__(self, x: Array) -> Any:
        aliased = {name: x[j] for name, j in self.aliases.items()}
        return self.sign * self.formula(aliased | self.terms.values(self.formula.variables, x))


def formula_functions(
    space: Space, objective: Any, constraints: Any, maximise: bool
) -> tuple[list[OfFormula], list[OfFormula]]:
    """The objectives, each without its leading "max" or "min", and the constraints."""
    goals = list(objective) if isinstance(objective, list | tuple) else [objective]
    goals = [one for goal in goals for one in (split_goals(goal, formula=True) if isinstance(goal, str) else [goal])]
    integer(len(goals), "The number of objectives", 1, limits.OBJECTIVES)
    if not isinstance(constraints, list | tuple):
        raise ValueError(f"constraints must be a list of formulas, not {brief(constraints)}.")
    integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    terms, aliases = Terms(space), {f"x{j + 1}": j for j in range(space.d)}
    if space.d <= 3 and space.names == tuple(aliases):
        aliases |= dict(zip("xyz", range(space.d), strict=False))
    names = list(dict.fromkeys([*aliases, *terms.names]))

    def read(label: str, text: str, is_constraint: bool) -> OfFormula:
        try:
            rest, said = split_direction(text, names, formula=True) if isinstance(text, str) else (text, None)
            upward = not is_constraint and is_maximised(text, said, maximise)
            text = text if is_constraint else rest
            terms.refuse_bare_choices(text)
            function = OfFormula(
                text, parse(text, names, inequality=is_constraint), terms, aliases, -1.0 if upward else 1.0
            )
            return _strict(function, names, space) if is_constraint else function
        except FormulaError as error:
            error.args = (f"{label}: {error}",)
            raise

    labels = ["Objective"] if len(goals) == 1 else [f"Objective {i + 1}" for i in range(len(goals))]
    return (
        [read(label, text, False) for label, text in zip(labels, goals, strict=True)],
        [read(f"Constraint {i + 1}", text, True) for i, text in enumerate(constraints)],
    )


def _strict(constraint: OfFormula, names: list[str], space: Space) -> OfFormula:
    """Steps and levels can meet a limit exactly, and that breaks "n < 3", by half the distance to the next value."""
    program = constraint.formula.program
    columns = constraint.aliases | {name: j for name, (j, _) in constraint.terms.columns.items()}
    for link in parse_comparisons(constraint.text, names):
        used = {columns[name] for name in link.difference.variables if name in columns}
        if link.relation == "<" and used and used <= set(space.discrete.tolist()):
            sizes = np.abs(replace(constraint, formula=link.difference)(space.from_unit(space.sample).T))
            rounding = ROUNDING * np.max(sizes, where=np.isfinite(sizes), initial=0)
            gap = np.min(sizes, where=sizes > rounding, initial=1)
            program += (*link.difference.program, (partial(_raised_at_zero, rounding, gap / 2), 2))
    return replace(constraint, formula=Formula(constraint.text, program))


def _raised_at_zero(rounding: float, least: float, violation: Any, difference: Any) -> Any:
    return np.where(np.abs(difference) <= rounding, np.maximum(violation, least), violation)
