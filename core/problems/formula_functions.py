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

    formula: Formula
    terms: Terms
    aliases: dict[str, int]
    sign: float = 1.0

    def __call__(self, x: Array) -> Any:
        aliased = {name: x[j] for name, j in self.aliases.items()}
        return self.sign * self.formula(aliased | self.terms.values(self.formula.variables, x))


def formula_functions(
    space: Space, objective: str, constraints: Any, maximise: bool
) -> tuple[str, bool, list[OfFormula]]:
    """The objective without a leading "max" or "min", whether it is maximised, and the functions f, g1, g2, ..."""
    if not isinstance(constraints, list | tuple):
        raise ValueError(f"constraints must be a list of formulas, not {brief(constraints)}.")
    integer(len(constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    terms, aliases = Terms(space), {f"x{j + 1}": j for j in range(space.d)}
    if space.d <= 3 and space.names == tuple(aliases):
        aliases |= dict(zip("xyz", range(space.d), strict=False))
    names = list(dict.fromkeys([*aliases, *terms.names]))
    objective, maximise = split_direction(objective, names, maximise)
    functions = []
    for i, text in enumerate([objective, *constraints]):
        try:
            terms.refuse_bare_choices(text)
            sign = -1.0 if maximise and not i else 1.0
            functions.append(OfFormula(parse(text, names, inequality=i > 0), terms, aliases, sign))
        except FormulaError as error:
            error.args = (f"{f'Constraint {i}' if i else 'Objective'}: {error}",)
            raise
    return objective, maximise, functions
