"""Constraints as people state them. One of variables alone is a known rule; one that names an outcome is modelled."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..grammar.formula import Formula, FormulaError, Relation, parse_comparisons, unknown_names
from ..grammar.names import plain_name
from ..space.grid import Grid
from ..space.rules import Rule
from ..space.variables import is_number
from ..support import limits
from ..support.checks import Array, brief, integer, texts
from ..support.lazy import cached_property
from .outcomes import Response

_SIZING_POINTS = 64


@dataclass(frozen=True, eq=False)
class Terms:
    """What a formula may name: quantities, fixed numbers, and `solvent[water]`, which is 1 at that level and else 0."""

    grid: Grid

    @cached_property
    def columns(self) -> dict[str, tuple[int, int | None]]:
        """Each term's column of x, and the place of its level if it is one."""
        grid = self.grid
        columns: dict[str, tuple[int, int | None]] = {}
        for j, (name, one) in enumerate(zip(grid.names, grid.variables, strict=True)):
            if one.ordered:
                columns[name] = j, None
            columns |= {f"{name}[{level}]": (j, place) for place, level in enumerate(grid.level_names(j))}
        return columns | {
            name.replace("[True]", "[true]").replace("[False]", "[false]"): columns[name] for name in columns
        }

    @cached_property
    def constants(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.grid.declared.items() if is_number(value)}  # type: ignore[arg-type]

    @property
    def names(self) -> list[str]:
        return [*self.columns, *self.constants]

    def values(self, names: Iterable[str], x: Array) -> dict[str, Any]:
        """Of these terms at one design (d,), or at many as columns (d, n)."""
        values: dict[str, Any] = dict(self.constants)
        for name in self.columns.keys() & names:
            j, place = self.columns[name]
            values[name] = x[j] if place is None else 1.0 * (np.rint(x[j]) == place)
        return values

    def refuse_bare_choices(self, text: str) -> None:
        for name in unknown_names(text, self.names):
            if name in self.grid.declared:
                levels = self.grid.level_names(self.grid.names.index(name)) if name in self.grid.names else []
                hint = f" Write {name}[{levels[0]}], which is 1 at that level and 0 at the others." if levels else ""
                raise FormulaError(f"{brief(name)} is not a number, so a formula cannot use it.{hint}")


@dataclass(frozen=True, eq=False)
class _Excess:
    terms: Terms
    formula: Formula

    def __call__(self, x: Array) -> Array:
        return np.broadcast_to(self.formula(self.terms.values(self.formula.variables, x.T)), len(x))


@dataclass(frozen=True, eq=False)
class Derived:
    """A quantity that is worked out from outcomes, and perhaps variables."""

    terms: Terms
    formula: Formula

    @property
    def outcomes(self) -> list[str]:
        return sorted(self.formula.variables - {*self.terms.names})

    def __call__(self, x: Array, measured: Mapping[str, float]) -> float:
        return float(self.formula({**measured, **self.terms.values(self.formula.variables, x)}))


class Statements(NamedTuple):
    rules: list[Rule]
    constraints: list[Response]
    derived: dict[str, Derived]  # by the name of its response


def read_rules(grid: Grid, stated: Any) -> list[Rule]:
    """Statements that may name variables only."""
    return read_statements(grid, stated, None).rules


def read_statements(grid: Grid, stated: Any, outcomes: Sequence[str] | None) -> Statements:
    """Any name that is neither a variable nor one of `outcomes` is a further outcome."""
    what, terms = "Rule" if outcomes is None else "Constraint", Terms(grid)
    stated, found = texts(stated, f"{what.lower()}s"), Statements([], [], {})
    integer(len(stated), f"The number of {what.lower()}s", 0, limits.RULES + limits.CONSTRAINTS)
    for number, text in enumerate(stated, start=1):
        try:
            terms.refuse_bare_choices(text)
            names = [*terms.names, *(outcomes or ())]
            further = [] if outcomes is None else unknown_names(text, names)
            for name in further:
                if plain_name(name) in map(plain_name, grid.declared) and f"`{name}`" not in text:
                    message = f"In {brief(text)}, {name} is taken for an outcome, though a variable is spelt alike."
                    warnings.warn(message, stacklevel=3)
            for link in parse_comparisons(text, names + further):
                if link.difference.variables <= {*terms.names}:
                    found.rules.append(_rule(terms, text, link))
                else:
                    _add_constraint(terms, link, found)
        except FormulaError as error:
            error.args = (f"{what} {number}: {error}",)
            raise
    integer(len(found.rules), "The number of known rules", 0, limits.RULES)
    integer(len(found.constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    return found


def _rule(terms: Terms, text: str, link: Relation) -> Rule:
    difference, grid = link.difference, terms.grid
    columns = tuple(sorted({terms.columns[name][0] for name in difference.variables if name in terms.columns}))
    # A side that is a number gives the size. Otherwise the sides' usual values over the box do.
    x = grid.from_unit(np.random.default_rng(0).random((_SIZING_POINTS, grid.d)))
    sides = [np.abs(_Excess(terms, side)(x)) for side in (link.left, link.right)]
    usual = [float(np.median(side[np.isfinite(side)])) for side in sides if np.isfinite(side).any()]
    stated = [float(side[0]) for side in sides if 0 < side.min() == side.max() < np.inf]
    size = max(stated[0], 1e-2 * max(usual)) if stated else max(usual, default=0.0)
    return Rule(text, link.relation, _Excess(terms, difference), columns, size or 1.0)


def _add_constraint(terms: Terms, link: Relation, found: Statements) -> None:
    if link.relation in ("=", "!="):
        name = brief(min(link.difference.variables - {*terms.names}))
        raise FormulaError(
            f"{name} is not a variable, so it is taken for an outcome, and no outcome can be hit exactly. "
            "Check its spelling, or allow it a range."
        )
    if not link.right.variables:
        quantity, sign, limit = link.left, 1.0, float(link.right({}))
    elif not link.left.variables:
        quantity, sign, limit = link.right, -1.0, float(link.left({}))
    else:
        quantity, sign, limit = link.difference, 1.0, 0.0
    if not abs(limit) < limits.MAGNITUDE:
        raise FormulaError("Its limit is not a finite number.")
    if link.relation == "<":  # a result that equals the limit does not meet it
        limit = math.nextafter(limit, -sign * math.inf)
    name = quantity.program[0] if len(quantity.program) == 1 else quantity.text
    if len(quantity.program) > 1:
        found.derived[name] = Derived(terms, quantity)
    found.constraints.append(Response(name, sign, limit))
