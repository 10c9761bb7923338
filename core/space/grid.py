"""Named variables of any kind, and their map to the unit cube.

A design has three forms. A *row* is a dict of the user's own values: {"rate": 0.01, "solvent": "oil"}. In `x` each
variable is one number, and a level is its place: [0.01, 1]. On the *unit* cube each runs from 0 to 1.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Array, Indices, Mask, brief
from ..support.lazy import cached_property
from .box import Box
from .variables import Choice, Fidelity, Integer, Plain, Variable

Row = dict[str, Any]

_TINY = 1e-300  # stands in for what has no logarithm


class _Condition(NamedTuple):
    """The variable in `column` applies only where the one in `choice` has one of these `values`."""

    column: int
    choice: int
    values: list[float]


@dataclass(frozen=True, eq=False)
class Grid(Box):
    """A box whose variables may be log-scaled, stepped, chosen from levels, or apply only at some levels.

    Attributes
    ----------
    declared : mapping of name to variable
        All of them, in the user's order. A fixed one is a bare value here, and has no column in `x`.
    held : mapping of column to value
        The columns of `x` that have one value for now, as an oven's temperature has throughout a batch.
    """

    declared: Mapping[str, Variable | Plain]
    held: Mapping[int, float] = field(default_factory=dict, kw_only=True)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each column of `x`."""
        return tuple(name for name, variable in self.declared.items() if isinstance(variable, Variable))

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        """The variable of each column of `x`."""
        return tuple(variable for variable in self.declared.values() if isinstance(variable, Variable))

    @cached_property
    def discrete(self) -> Indices:
        """The columns of the variables that have steps or levels."""
        return np.flatnonzero([variable.count is not None for variable in self.variables])

    @cached_property
    def unordered(self) -> Indices:
        """The columns of the choices whose levels are only equal or not."""
        return np.flatnonzero([not variable.ordered for variable in self.variables])

    @cached_property
    def logs(self) -> Indices:
        """The columns of the variables on a log scale."""
        return np.flatnonzero([variable.log for variable in self.variables])

    @cached_property
    def fidelity_column(self) -> int | None:
        """The column of `x` that holds the level of fidelity, if there is one."""
        return next((j for j, variable in enumerate(self.variables) if isinstance(variable, Fidelity)), None)

    @cached_property
    def fidelity(self) -> Fidelity | None:
        """The variable in that column."""
        return next((variable for variable in self.variables if isinstance(variable, Fidelity)), None)

    @cached_property
    def design_columns(self) -> list[int]:
        """The columns that say what a design is, and not how finely it is evaluated."""
        return [j for j in range(self.d) if j != self.fidelity_column]

    @cached_property
    def level_costs(self) -> Array:
        """What one evaluation costs at each level of fidelity. Without levels there is one, which costs 1."""
        return np.array(self.fidelity.costs if self.fidelity else [1.0])

    @cached_property
    def level_names_of_fidelity(self) -> list[str]:
        """What sentences call each level: a text by itself, and a number with the variable's name, as in "mesh 40"."""
        if self.fidelity is None or self.fidelity_column is None:
            return []
        name = self.names[self.fidelity_column]
        return [level if isinstance(level, str) else f"{name} {level}" for level in self.fidelity.levels]

    @property
    def last_level(self) -> int:
        """The place of the level whose results count."""
        return len(self.level_costs) - 1

    def levels_of(self, x: Array) -> Indices:
        """The place of each design's level of fidelity: shape (n,) for designs of shape (n, d)."""
        if self.fidelity_column is None:
            return np.zeros(len(x), np.intp)
        return np.clip(np.rint(x[:, self.fidelity_column]), 0, self.last_level).astype(np.intp)

    def cost_of(self, x: Array) -> Array:
        """What each of the (n, d) designs costs to evaluate."""
        return self.level_costs[self.levels_of(x)]

    def at_last_level(self, x: Array) -> Array:
        """The same designs, at the level of fidelity that counts."""
        if self.fidelity_column is None:
            return x
        return self.with_level(self.without_level(x), self.last_level)

    def with_level(self, x: Array, level: float | Array) -> Array:
        """Designs or unit points that lack the column of fidelity, with this value put into it."""
        assert self.fidelity_column is not None
        return np.insert(x, self.fidelity_column, level, axis=-1)

    def without_level(self, x: Array) -> Array:
        """Designs or unit points, without the column of fidelity."""
        return x[..., self.design_columns]

    def to_unit(self, x: Array) -> Array:
        """Designs as points of the unit cube. A variable on a log scale is spread evenly by its logarithm."""
        unit = super().to_unit(x)
        if len(self.logs):
            low, high = self._log_bounds
            logarithms = np.log(np.maximum(x[..., self.logs], _TINY))
            unit[..., self.logs] = (logarithms - low) / (high - low)
        return unit

    def stretch(self, unit: Array) -> Array:
        """The inverse of `to_unit`: points in users' units, neither kept inside the box nor moved to a step."""
        x = self.lower + unit * self.width
        if len(self.logs):
            low, high = self._log_bounds
            shares = unit[..., self.logs]
            x[..., self.logs] = np.where(shares == 0, self.lower[self.logs], np.exp(low + shares * (high - low)))
        return x

    def from_unit(self, unit: Array) -> Array:
        """Points of the unit cube as the designs that would be evaluated: inside the box, and on a step or level."""
        x = np.clip(self.stretch(unit), self.lower, self.upper)
        return self.as_evaluated(np.where(unit >= 1, self.upper, x))

    def as_evaluated(self, x: Array) -> Array:
        """Designs with each discrete variable at its nearest value, and one that does not apply at its middle."""
        if not len(self.discrete):
            return x
        x = np.array(x)
        for j in self.discrete:
            x[..., j] = self.variables[j].nearest(x[..., j])
        return self._with_idle_at_middle(x)

    def snap(self, unit: Array) -> Array:
        """As `as_evaluated`, for points of the unit cube. What need not move keeps its last digit."""
        if not len(self.discrete):
            return unit
        x = self.as_evaluated(self.stretch(unit))
        moved = ~self.applies(x)
        moved[..., self.discrete] = True
        return np.where(moved, self.to_unit(x), unit)

    def hold(self, unit: Array) -> Array:
        """Points of the unit cube, with each held variable at its value."""
        if not self.held:
            return unit
        columns = list(self.held)
        x = np.array(self._middle)
        x[columns] = list(self.held.values())
        unit = np.array(unit)
        unit[..., columns] = self.to_unit(x)[columns]
        return unit

    def applies(self, x: Array) -> Mask:
        """Which variables of each design mean something: a mask of the same shape as `x`."""
        applies = np.ones(x.shape, bool)
        for column, choice, values in self._conditions:  # a choice is declared before what depends on it
            applies[..., column] &= np.isin(x[..., choice], values) & applies[..., choice]
        return applies

    def within_reach(self, x: Array) -> Array:
        """Also refuses what no variable of its kind could be. A design between two steps can be recorded."""
        for name, variable, values in zip(self.names, self.variables, x.T, strict=True):
            if not variable.ordered:
                wanted = f"a level's place, from 0 to {variable.high:g}"
                _require(variable.nearest(values) == values, name, values, wanted)
            elif isinstance(variable, Integer):
                _require(np.rint(values) == values, name, values, "a whole number")
            if variable.log:
                _require(~(values <= 0), name, values, "positive, as it has a log scale")
        return self._with_idle_at_middle(super().within_reach(x))

    def row(self, x: Array) -> Row:
        """One design, of shape (d,), by name and in plain values. A variable that does not apply is None."""
        row: Row = dict(self.declared)
        for name, variable, value, applies in zip(self.names, self.variables, x.tolist(), self.applies(x), strict=True):
            row[name] = variable.outward(value) if applies else None
        return row

    def design(self, row: Any) -> Array:
        """The inverse of `row`, of shape (d,). Other entries, such as results, are passed over."""
        if hasattr(row, "to_dict"):
            row = row.to_dict()
        if not isinstance(row, Mapping):
            raise ValueError(f"A row must be a dict with a value for each variable, not {brief(row)}.")
        x = np.array(self._middle)
        for j, (name, variable) in enumerate(zip(self.names, self.variables, strict=True)):
            if variable.when and not self.applies(x)[j]:
                continue
            if name not in row:
                raise ValueError(f"The row {brief(row)} has no value for {brief(name)}.")
            x[j] = variable.inward(row[name], name)
        for name, value in self.declared.items():
            if not isinstance(value, Variable) and row.get(name, value) != value:
                raise ValueError(f"{brief(name)} is fixed at {brief(value)}, but the row has {brief(row[name])}.")
        return x

    def embedded(self, unit: Array) -> Array:
        """Points of the unit cube, (n, d), with a column for each level of an unordered choice (one-hot coding).

        Distances between them are fair to choices: any two levels are one side of the cube apart.
        """
        if not len(self.unordered):
            return unit
        parts = [np.delete(unit, self.unordered, axis=1)]
        for j in self.unordered:
            count = self.variables[j].count or 0
            places = np.rint(unit[:, [j]] * (count - 1))
            parts.append(np.sqrt(0.5) * (places == np.arange(count)))
        return np.hstack(parts)

    def level_names(self, j: int) -> list[str]:
        """The levels of column `j` as text, if it is an unordered choice; otherwise none."""
        variable = self.variables[j]
        if isinstance(variable, Choice) and not variable.ordered:
            return [str(level) for level in variable.levels]
        return []

    @cached_property
    def _log_bounds(self) -> tuple[Array, Array]:
        return np.log(self.lower[self.logs]), np.log(self.upper[self.logs])

    @cached_property
    def _conditions(self) -> list[_Condition]:
        conditions = []
        for column, variable in enumerate(self.variables):
            for name, levels in variable.when.items():
                choice = self.names.index(name)
                values = [self.variables[choice].inward(level, name) for level in levels]
                conditions.append(_Condition(column, choice, values))
        return conditions

    @cached_property
    def _middle(self) -> Array:
        """The design nearest to the middle of the box."""
        middle = self.stretch(np.full(self.d, 0.5))
        return np.array([variable.nearest(middle[[j]])[0] for j, variable in enumerate(self.variables)])

    def _with_idle_at_middle(self, x: Array) -> Array:
        """Designs that differ only in variables that do not apply are one design, so those get one value."""
        if not self._conditions:
            return x
        return np.where(self.applies(x), x, self._middle)


def _require(is_right: Mask, name: str, values: Array, wanted: str) -> None:
    if not is_right.all():
        i = is_right.argmin()
        raise ValueError(f"Design {i + 1}: {brief(name)} must be {wanted}, not {values[i]:g}.")
