"""Constraints as people state them. One of variables alone is a known rule; one that names an outcome is modelled."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..grammar.formula import Formula, FormulaError, Relation, parse_comparisons, unknown_names
from ..grammar.names import plain_name
from ..space import Space
from ..space.grid import Grid
from ..space.rules import Rule
from ..space.variables import is_number
from ..support import limits
from ..support.checks import Array, brief, integer, texts
from ..support.lazy import cached_property
from .bands import read_absolute, read_plus_minus
from .outcomes import Response
from .rule_functions import function_rule

_DIFFERENCE_STEP = 1e-5  # of a value: near the cube root of its rounding, which suits a central difference
_SIZING_POINTS = 64  # random designs; enough for the order of magnitude of a rule's two sides
_LEAST_SIZE = 0.01  # of the sides' usual size, so that a limit near 0 does not make a rule needlessly strict


@dataclass(frozen=True, eq=False)
class Terms:
    """What a formula may name in a space.

    These are its numeric variables, its fixed numbers, and terms such as `solvent[water]`, which is 1 at that level
    and 0 at the others.
    """

    grid: Grid

    @cached_property
    def columns(self) -> dict[str, tuple[int, int | None]]:
        """For each term that varies: its column of x, and the place of its level if it is one."""
        columns: dict[str, tuple[int, int | None]] = {}
        for j, name in enumerate(self.grid.names):
            if self.grid.variables[j].ordered:
                columns[name] = (j, None)
            for place, level in enumerate(self.grid.level_names(j)):
                columns[f"{name}[{level}]"] = (j, place)
        for term in list(columns):
            lower_case = term.replace("[True]", "[true]").replace("[False]", "[false]")
            columns[lower_case] = columns[term]
        return columns

    @cached_property
    def constants(self) -> dict[str, float]:
        """The variables that are fixed at a number."""
        return {name: float(value) for name, value in self.grid.declared.items() if is_number(value)}  # type: ignore[arg-type]

    @property
    def names(self) -> list[str]:
        return [*self.columns, *self.constants]

    def values(self, names: Iterable[str], x: Array) -> dict[str, Any]:
        """The values of the terms among `names` at one design, shape (d,), or at many, shape (d, n)."""
        values: dict[str, Any] = dict(self.constants)
        for name in self.columns.keys() & names:
            j, place = self.columns[name]
            if place is None:
                values[name] = x[j]
            else:
                values[name] = 1.0 * (np.rint(x[j]) == place)
        return values

    def refuse_bare_choices(self, text: str) -> None:
        """Raise if the formula `text` computes with a variable that is no number, such as `solvent`."""
        for name in unknown_names(text, self.names):
            if name not in self.grid.declared:
                continue
            message = f"{brief(name)} is not a number, so a formula cannot use it."
            if name in self.grid.names:
                first_level = self.grid.level_names(self.grid.names.index(name))[0]
                message += f" Write {name}[{first_level}], which is 1 at that level and 0 at the others."
            raise FormulaError(message)


@dataclass(frozen=True, eq=False)
class _AtDesigns:
    """A formula of the variables as a function from designs, shape (n, d), to values, shape (n,)."""

    terms: Terms
    formula: Formula

    def __call__(self, x: Array) -> Array:
        values = self.formula(self.terms.values(self.formula.variables, x.T))
        return np.broadcast_to(values, len(x))


@dataclass(frozen=True, eq=False)
class Derived:
    """A quantity that is worked out from outcomes and perhaps variables, such as "mass / span"."""

    terms: Terms
    formula: Formula

    @cached_property
    def outcomes(self) -> list[str]:
        """The outcomes that it depends on."""
        return sorted(self.formula.variables - set(self.terms.names))

    def __call__(self, x: Array, measured: Mapping[str, float]) -> float:
        """Its value at the design `x`, shape (d,); NaN if an outcome that it depends on is NaN."""
        if any(math.isnan(measured[name]) for name in self.outcomes):
            return math.nan
        return float(self.formula({**measured, **self.terms.values(self.formula.variables, x)}))

    def standard_error(self, x: Array, measured: Mapping[str, float], sem: Mapping[str, float]) -> float:
        """Its standard error, from those of the outcomes in `sem`; NaN if none of its own is among them.

        Each outcome is moved by its error, and the changes that follow are added in squares, as independent errors are.
        """
        if not sem.keys() & self.outcomes:
            return math.nan
        value = self(x, measured)
        changes = [self(x, {**measured, name: measured[name] + error}) - value for name, error in sem.items()]
        size = math.hypot(*changes)
        return size if size < limits.MAGNITUDE else math.nan

    def gradient(self, x: Array, measured: Mapping[str, float], gradients: Mapping[str, Array]) -> Array:
        """Its derivatives by the d variables, from the outcomes' (d,) `gradients`; NaN where one of those is NaN.

        This is the chain rule, in which the formula's own partial derivatives are central differences.
        """
        values = {**measured, **self.terms.values(self.formula.variables, x)}

        def partial(name: str, usual_size: float) -> float:
            step = _DIFFERENCE_STEP * (abs(values[name]) or usual_size)
            above = self.formula({**values, name: values[name] + step})
            below = self.formula({**values, name: values[name] - step})
            return float(above - below) / (2 * step)

        grid = self.terms.grid
        total = np.zeros(grid.d)
        for name in self.outcomes:
            total += partial(name, 1.0) * gradients[name]
        for j, name in enumerate(grid.names):
            if name in self.formula.variables:
                total[j] += partial(name, grid.width[j])
        return total


class Statements(NamedTuple):
    """Stated constraints, sorted into those that are known and those that are modelled."""

    rules: list[Rule]
    constraints: list[Response]
    derived: dict[str, Derived]  # by the name of its response


def read_rules(space: Space, stated: Any) -> list[Rule]:
    """The known rules of a list of texts that may name only variables, and of functions of a row."""
    if not isinstance(stated, list | tuple):
        raise ValueError(f"rules must be a list of texts or functions, not {brief(stated)}.")
    integer(len(stated), "The number of known rules", 0, limits.RULES)
    for rule in stated:
        if not (isinstance(rule, str) or callable(rule)):
            raise ValueError(f"A rule is a text such as 'a + b <= 1', or a function of a row, not {brief(rule)}.")
    rules = read_statements(space, [rule for rule in stated if isinstance(rule, str)], None).rules
    for number, rule in enumerate(stated, start=1):
        if callable(rule):
            rules.append(function_rule(space, rule, number))
    return rules


def read_statements(grid: Grid, stated: Any, outcomes: Sequence[str] | None, folded: bool = False) -> Statements:
    """Read a list of texts such as "a + b = 1" and "purity >= 0.95".

    A name that is neither a variable of `grid` nor one of `outcomes` is a further outcome. For None, such a
    name is refused. With `folded`, "abs(lift - 0.8) <= 0.005" stays one constraint, and does not become a band.
    """
    kind = "rule" if outcomes is None else "constraint"
    stated = texts(stated, f"{kind}s")
    integer(len(stated), f"The number of {kind}s", 0, limits.RULES + limits.CONSTRAINTS)
    terms = Terms(grid)
    found = Statements([], [], {})
    for number, text in enumerate(stated, start=1):
        try:
            for comparison in _comparisons(terms, text, outcomes, folded):
                if comparison.difference.variables <= set(terms.names):
                    found.rules.append(_rule(terms, text, comparison))
                else:
                    _add_constraint(terms, comparison, found)
        except FormulaError as error:
            error.args = (f"{kind.capitalize()} {number}: {error}",)
            raise
    integer(len(found.rules), "The number of known rules", 0, limits.RULES)
    integer(len(found.constraints), "The number of constraints", 0, limits.CONSTRAINTS)
    return found


def _comparisons(terms: Terms, text: str, outcomes: Sequence[str] | None, folded: bool) -> Iterable[Relation]:
    """The comparisons in one statement: "1 <= y <= 2" has two, and so has any other band."""
    terms.refuse_bare_choices(text)
    names = terms.names if outcomes is None else _with_outcomes(terms, text, outcomes)
    band = read_plus_minus(text, names)
    if band is None and not folded:
        band = read_absolute(text, names)
        if band and band.quantity.variables <= set(terms.names):  # a known rule has no model that a crease could harm
            band = None
    return band.sides if band else parse_comparisons(text, names)


def _with_outcomes(terms: Terms, text: str, outcomes: Sequence[str]) -> list[str]:
    """All that a statement may name: the variables, the known outcomes, and any further name in it."""
    known = [*terms.names, *outcomes]
    further = unknown_names(text, known)
    for name in further:
        is_like_a_variable = plain_name(name) in map(plain_name, terms.grid.declared)
        if is_like_a_variable and f"`{name}`" not in text:
            message = f"In {brief(text)}, {name} is taken for an outcome, though a variable is spelt alike."
            warnings.warn(message, stacklevel=5)
    return known + further


def _rule(terms: Terms, text: str, comparison: Relation) -> Rule:
    used = comparison.difference.variables & terms.columns.keys()
    columns = tuple(sorted({terms.columns[name][0] for name in used}))
    excess = _AtDesigns(terms, comparison.difference)
    return Rule(text, comparison.relation, excess, columns, _size(terms, comparison) or 1.0)


def _size(terms: Terms, comparison: Relation) -> float:
    """The scale on which a rule's excess is judged: a side that is a number, or else the sides' usual values."""
    grid = terms.grid
    x = grid.from_unit(np.random.default_rng(0).random((_SIZING_POINTS, grid.d)))
    sides = [np.abs(_AtDesigns(terms, side)(x)) for side in (comparison.left, comparison.right)]
    medians = [float(np.median(side[np.isfinite(side)])) for side in sides if np.isfinite(side).any()]
    usual = max(medians, default=0.0)
    for side in sides:
        is_a_number = 0 < side.min() == side.max() < np.inf
        if is_a_number:
            return max(float(side[0]), _LEAST_SIZE * usual)
    return usual


def _add_constraint(terms: Terms, comparison: Relation, found: Statements) -> None:
    """Add a comparison that names an outcome, which the parser has turned so that left <= right."""
    if comparison.relation in ("=", "!="):
        name = brief(min(comparison.difference.variables - set(terms.names)))
        raise FormulaError(
            f"{name} is not a variable, so it is taken for an outcome, and no outcome can be hit exactly. "
            "Check its spelling, or allow it a band, as in lift = 0.8 ± 0.005."
        )
    quantity, response = limit_in(comparison)
    if comparison.relation == "<":  # a result that equals the limit does not meet it
        response = response._replace(limit=math.nextafter(response.limit, -response.sign * math.inf))
    if not abs(response.limit) < limits.MAGNITUDE:
        raise FormulaError("Its limit is not a finite number.")

    # A quantity that is limited twice keeps its first spelling, by which its limits are known to make a band.
    if len(quantity.program) > 1:
        found.derived[response.name] = Derived(terms, quantity)
        spellings = [name for name, one in found.derived.items() if one.formula.program == quantity.program]
        response = response._replace(name=spellings[0])
    found.constraints.append(response)


def limit_in(comparison: Relation) -> tuple[Formula, Response]:
    """The quantity that a comparison left <= right limits, and from which side at what value."""
    sign = 1.0
    if not comparison.right.variables:  # an upper limit
        quantity = comparison.left
        limit = float(comparison.right({}))
    elif not comparison.left.variables:  # a lower limit
        quantity = comparison.right
        limit = float(comparison.left({}))
        sign = -1.0
    else:
        quantity = comparison.difference
        limit = 0.0
    is_one_name = len(quantity.program) == 1 and bool(quantity.variables)
    return quantity, Response(quantity.program[0] if is_one_name else quantity.text, sign, limit)
