"""An objective and constraints that were typed, as functions of a design."""

from dataclasses import dataclass
from typing import Any

from ..space import Space
from ..support import limits
from ..support.checks import Array, brief, integer
from .formula import Formula, FormulaError, parse, split_direction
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
    integer(len(goals), "The number of objectives", 1, limits.OBJECTIVES)
    if not isinstance(constraints, list | tuple):
        raise ValueError(f"constraints must be a list of formulas, not {brief(constraints)}.")
    integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    terms, aliases = Terms(space), {f"x{j + 1}": j for j in range(space.d)}
    if space.d <= 3 and space.names == tuple(aliases):
        aliases |= dict(zip("xyz", range(space.d), strict=False))
    names = list(dict.fromkeys([*aliases, *terms.names]))

    def read(label: str, text: str, upward: bool = False, inequality: bool = False) -> OfFormula:
        try:
            terms.refuse_bare_choices(text)
            return OfFormula(text, parse(text, names, inequality=inequality), terms, aliases, -1.0 if upward else 1.0)
        except FormulaError as error:
            error.args = (f"{label}: {error}",)
            raise

    labels = ["Objective"] if len(goals) == 1 else [f"Objective {i + 1}" for i in range(len(goals))]
    return (
        [read(label, *split_direction(text, names, maximise)) for label, text in zip(labels, goals, strict=True)],
        [read(f"Constraint {i + 1}", text, inequality=True) for i, text in enumerate(constraints)],
    )
