"""Named variables, and their map to the unit cube."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..support.checks import Array, Indices, Mask, brief
from ..support.lazy import cached_property
from .box import Box
from .variables import Choice, Integer, Plain, Variable

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Grid(Box):
    """A box whose variables may be log-scaled, stepped, chosen from levels, or apply only at some levels.

    `declared` holds all of them in the user's order. A fixed one is a bare value there, and has no column in `x`.
    """

    declared: Mapping[str, Variable | Plain]
    held: Mapping[int, float] = field(default_factory=dict, kw_only=True)  # columns of x that have one value for now

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for name, one in self.declared.items() if isinstance(one, Variable))

    @cached_property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(one for one in self.declared.values() if isinstance(one, Variable))

    @cached_property
    def discrete(self) -> Indices:
        """The columns of the variables that have steps or levels."""
        return np.flatnonzero([one.count is not None for one in self.variables])

    @cached_property
    def unordered(self) -> Indices:
        return np.flatnonzero([not one.ordered for one in self.variables])

    @cached_property
    def logs(self) -> Indices:
        return np.flatnonzero([one.log for one in self.variables])

    @cached_property
    def _conditions(self) -> list[tuple[int, int, list[float]]]:
        """A column, the column of a choice, and the values of that choice at which the first applies."""
        return [
            (j, k, [self.variables[k].inward(level, name) for level in levels])
            for j, one in enumerate(self.variables)
            for name, levels in one.when.items()
            for k in [self.names.index(name)]
        ]

    def to_unit(self, x: Array) -> Array:
        unit = super().to_unit(x)
        if len(logs := self.logs):
            low, high = np.log(self.lower[logs]), np.log(self.upper[logs])
            unit[..., logs] = (np.log(np.maximum(x[..., logs], 1e-300)) - low) / (high - low)
        return unit

    def stretch(self, unit: Array) -> Array:
        """Points in users' units, neither kept inside the box nor moved to a step."""
        x = self.lower + unit * self.width
        if len(logs := self.logs):
            low, high = np.log(self.lower[logs]), np.log(self.upper[logs])
            x[..., logs] = np.where(
                unit[..., logs] == 0, self.lower[logs], np.exp(low + unit[..., logs] * (high - low))
            )
        return x

    def from_unit(self, unit: Array) -> Array:
        """Designs as they would be evaluated: inside the box, and on a step or level."""
        return self.as_evaluated(np.where(unit >= 1, self.upper, np.clip(self.stretch(unit), self.lower, self.upper)))

    def as_evaluated(self, x: Array) -> Array:
        """Each discrete variable at its nearest value, and one that does not apply at the middle of its range."""
        if not len(self.discrete):
            return x
        x = np.array(x)
        for j in self.discrete:
            x[..., j] = self.variables[j].nearest(x[..., j])
        return np.where(self.applies(x), x, self._resting) if self._conditions else x

    def snap(self, unit: Array) -> Array:
        if not len(self.discrete):
            return unit
        x = self.stretch(unit)
        moved = ~self.applies(x := self.as_evaluated(x))
        moved[..., self.discrete] = True
        return np.where(moved, self.to_unit(x), unit)

    def hold(self, unit: Array) -> Array:
        """The points, with each held variable at its value."""
        if not self.held:
            return unit
        unit, x = np.array(unit), np.array(self._resting)
        x[columns := list(self.held)] = list(self.held.values())
        unit[..., columns] = self.to_unit(x)[columns]
        return unit

    def applies(self, x: Array) -> Mask:
        """Which variables of each design mean something."""
        applies = np.ones(x.shape, bool)
        for j, k, values in self._conditions:  # a choice is declared before what depends on it
            applies[..., j] &= np.isin(x[..., k], values) & applies[..., k]
        return applies

    @cached_property
    def _resting(self) -> Array:
        middle = self.stretch(np.full(self.d, 0.5))
        return np.array([one.nearest(middle[[j]])[0] for j, one in enumerate(self.variables)])

    def within_reach(self, x: Array) -> Array:
        """Also refuses what no variable of its kind could be. A design between two steps can be told."""
        for j, (name, one) in enumerate(zip(self.names, self.variables, strict=True)):
            column, wrong, wanted = x[:, j], np.zeros(len(x), bool), ""
            if not one.ordered:
                wrong, wanted = one.nearest(column) != column, f"a level's place, from 0 to {one.high:g}"
            elif isinstance(one, Integer):
                wrong, wanted = np.rint(column) != column, "a whole number"
            if one.log and not wrong.any():
                wrong, wanted = column <= 0, "positive, as it has a log scale"
            if wrong.any():
                raise ValueError(
                    f"Design {wrong.argmax() + 1}: {brief(name)} must be {wanted}, not {column[wrong][0]:g}."
                )
        x = super().within_reach(x)
        return np.where(self.applies(x), x, self._resting) if self._conditions else x

    def row(self, x: Array) -> Row:
        """One design by name, in plain values."""
        values = zip(self.names, self.variables, x.tolist(), self.applies(x), strict=True)
        return dict(self.declared) | {name: one.outward(v) if applies else None for name, one, v, applies in values}

    def design(self, row: Any) -> Array:
        """The inverse of `row`. Other entries, such as results, are passed over."""
        row = row.to_dict() if hasattr(row, "to_dict") else row
        if not isinstance(row, Mapping):
            raise ValueError(f"A row must be a dict with a value for each variable, not {brief(row)}.")
        x = np.array(self._resting)
        for j, (name, one) in enumerate(zip(self.names, self.variables, strict=True)):
            if one.when and not self.applies(x)[j]:
                continue
            if name not in row:
                raise ValueError(f"The row {brief(row)} has no value for {brief(name)}.")
            x[j] = one.inward(row[name], name)
        for name, value in self.declared.items():
            if not isinstance(value, Variable) and row.get(name, value) != value:
                raise ValueError(f"{brief(name)} is fixed at {brief(value)}, but the row has {brief(row[name])}.")
        return x

    def embedded(self, unit: Array) -> Array:
        """Points whose distances are fair to choices: any two levels are one side of the cube apart."""
        if not len(self.unordered):
            return unit
        parts = [np.delete(unit, self.unordered, axis=1)]
        for j in self.unordered:
            count = self.variables[j].count or 0
            parts.append(np.sqrt(0.5) * (np.rint(unit[:, [j]] * (count - 1)) == np.arange(count)))
        return np.hstack(parts)

    def level_names(self, j: int) -> list[str]:
        """Of an unordered choice, as text; none for any other variable."""
        one = self.variables[j]
        return [str(level) for level in one.levels] if isinstance(one, Choice) and not one.ordered else []
