"""Where one may look: the variables, the known rules, and any pool."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..support import limits
from ..support.checks import Array, Indices, Mask, brief, frozen
from ..support.lazy import cached_property
from .box import Box
from .grid import Grid, Row
from .pool import Pool
from .repair import repair
from .rules import Rule, all_hold, excesses
from .sampling import allowed_points, conflicting
from .variables import Choice, Fidelity, Plain, Real, Variable, is_number, plain

LISTED = 200_000  # a discrete space of up to so many combinations is listed, so that its end is known
_SAMPLE = 1024  # points that stand for the whole space


@dataclass(frozen=True, eq=False)
class Space(Grid):
    """The designs that may be suggested: the variables of a `Grid`, within known rules, or from a pool.

    Attributes
    ----------
    rules : tuple of Rule
        Conditions on the variables alone, which no suggestion breaks.
    pool : Pool or None
        If there is one, only its rows are suggested.
    """

    rules: tuple[Rule, ...] = ()
    pool: Pool | None = None

    @classmethod
    def declare(cls, variables: Any) -> "Space":
        """The space of a mapping of each name to a Real, an Integer, a Choice, a (low, high) tuple or a fixed value."""
        if not isinstance(variables, Mapping):
            raise ValueError(f"The variables must be a dict, such as {{'x': Real(0, 1)}}, not {brief(variables)}.")
        if len(variables) > limits.COLUMNS:
            raise ValueError(f"There are {len(variables):,} variables; the limit is {limits.VARIABLES}.")
        declared = {_name(name): _declared(name, one) for name, one in variables.items()}
        free = {name: one for name, one in declared.items() if isinstance(one, Variable)}
        if not free:
            raise ValueError("No variable is free, so there is nothing to optimise.")
        box = Box.of([(one.low, one.high) for one in free.values()])
        _check_conditions(free)
        _check_fidelity(free)
        return cls(box.lower, box.upper, declared)

    @classmethod
    def bounded(cls, bounds: Any, names: Sequence[str] | None = None) -> "Space":
        """The space of (lower, upper) pairs, a mapping as for `declare`, or a Space."""
        if isinstance(bounds, Space) and names is None:
            return bounds
        if isinstance(bounds, Mapping):
            pairs = {name: tuple(one) if isinstance(one, list | np.ndarray) else one for name, one in bounds.items()}
            return cls.declare(pairs)
        box = Box.of(bounds)
        if names is None:
            names = [f"x{i + 1}" for i in range(box.d)]
        if not isinstance(names, list | tuple) or len(names) != box.d or len(set(map(_name, names))) != box.d:
            raise ValueError(f"names must be {box.d} different texts, not {brief(names)}.")
        return cls(box.lower, box.upper, {name: Real(*pair) for name, pair in zip(names, box.pairs, strict=True)})

    def restricted(self, rules: Sequence[Rule], pool: Pool | None = None) -> "Space":
        """This space with known rules and a pool. If they leave nothing, the error names the rules at fault."""
        space = replace(self, rules=tuple(rules))
        if self.fidelity_column is not None:
            _check_every_level_is_allowed(self, self.fidelity_column, rules)
        if pool is not None:
            inside = ~Box.outside(self, pool.x)
            rows = np.flatnonzero(inside & space.allows(pool.x))
            if not inside.any():
                raise ValueError("No row of the pool is inside the bounds.")
            if not len(rows):
                raise ValueError(f"No row of the pool meets {' and '.join(map(brief, space.rule_texts))}.")
            return replace(space, pool=pool.only(rows))
        if rules and not len(space.sample):
            texts = conflicting(self, rules)
            together = " together" if len(texts) > 1 else ""
            raise ValueError(f"No design inside the bounds can meet {' and '.join(map(repr, texts))}{together}.")
        return space

    def holding(self, values: Mapping[int, float]) -> "Space":
        """The part in which these columns of x have these values. Models still know the whole."""
        if not values:
            return self
        space = replace(self, held={**self.held, **values})
        named = " and ".join(f"{self.names[j]} = {self.variables[j].outward(value)}" for j, value in values.items())
        if self.pool:
            agrees = self.pool.x[:, list(values)] == list(values.values())
            rows = np.flatnonzero(agrees.all(axis=1))
            if not len(rows):
                raise ValueError(f"No row of the pool has {named}.")
            return replace(space, pool=self.pool.only(rows))
        if self.rules and not len(space.sample):
            raise ValueError(f"With {named}, no design can meet {' and '.join(map(repr, self.rule_texts))}.")
        return space

    @cached_property
    def of_last_level(self) -> "Space":
        """The space in which the fidelity is fixed at its last level, and so has no column."""
        if self.fidelity is None or self.fidelity_column is None:
            return self
        columns = self.design_columns
        rules = []
        for rule in self.rules:
            own_columns = tuple(columns.index(j) for j in rule.columns if j in columns)
            rules.append(replace(rule, excess=partial(_at_last_level, self, rule), columns=own_columns))
        pool = None
        if self.pool:
            levels = self.levels_of(self.pool.x)
            pool = self.pool.only(np.flatnonzero(levels == levels.max()))  # or those of the level that is held
            pool = replace(pool, x=frozen(self.without_level(pool.x)))
        return Space(
            frozen(self.lower[columns]),
            frozen(self.upper[columns]),
            {**self.declared, self.names[self.fidelity_column]: self.fidelity.levels[-1]},
            tuple(rules),
            pool,
            held={columns.index(j): value for j, value in self.held.items() if j in columns},
        )

    @property
    def rule_texts(self) -> list[str]:
        """The rules as they were stated: a chain such as "1 <= a <= 2" is two rules, and one text."""
        return list(dict.fromkeys(rule.text for rule in self.rules))

    @property
    def is_box(self) -> bool:
        """Whether every point of the unit cube is a design of its own, and allowed."""
        return not (len(self.discrete) or self.rules or self.pool or self.held)

    @property
    def is_finite(self) -> bool:
        """Whether its designs could be counted."""
        return not len(self.continuous)

    @cached_property
    def continuous(self) -> Indices:
        """The columns that can move by any small amount."""
        if self.pool:
            return np.zeros(0, np.intp)
        return np.setdiff1d(np.arange(self.d), [*self.discrete, *self.held])

    @cached_property
    def listed(self) -> Array | None:
        """Every allowed design on the unit cube, (n, d), for a pool or a discrete space of moderate size."""
        if self.pool:
            return frozen(self.to_unit(self.pool.x))
        counts = [1 if j in self.held else one.count or math.inf for j, one in enumerate(self.variables)]
        if math.prod(counts) > LISTED:
            return None
        places = np.indices([int(count) for count in counts]).reshape(self.d, -1)
        x = np.empty(places.shape[::-1])
        for j, variable in enumerate(self.variables):
            if j in self.held:
                x[:, j] = variable.nearest(np.array([self.held[j]]))
            else:
                x[:, j] = variable.at(places[j].astype(float))
        x = x[(self.as_evaluated(x) == x).all(axis=1)]  # a variable that does not apply makes no further designs
        return frozen(self.to_unit(x[self.allows(x)]))

    @cached_property
    def sample(self) -> Array:
        """Allowed points of the unit cube, (n, d), evenly spread and always the same."""
        rng = np.random.default_rng(0)
        if self.listed is not None:
            return self.listed[rng.permutation(len(self.listed))[:_SAMPLE]]
        return frozen(allowed_points(self, self.rules, _SAMPLE, rng))

    def allows(self, x: Array) -> Mask:
        """Which of the designs `x`, of shape (n, d), keep every rule."""
        return all_hold(self.rules, excesses(self.rules, x))

    def outside(self, x: Array) -> Mask:
        """Which designs lie beyond the bounds or break a rule, by more than rounded figures would."""
        return super().outside(x) | ~all_hold(self.rules, excesses(self.rules, x), loosely=True)

    def repaired(self, unit: Array) -> tuple[Array, Mask]:
        """For each point of the unit cube, (n, d), an allowed one near it, and whether one was found."""
        if self.pool:
            assert self.listed is not None
            return self.listed[self._pool_rows(unit)], np.ones(len(unit), bool)
        return repair(self, self.rules, unit)

    def designs(self, unit: Array) -> Array:
        """Allowed points of the unit cube, (n, d), in users' units. A pool's rows come back to the last digit."""
        if self.pool:
            return self.pool.x[self._pool_rows(unit)]
        x = self.from_unit(unit)
        for j, value in self.held.items():  # to the last digit too
            x[..., j] = np.where(self.applies(x)[..., j], value, x[..., j])
        return x

    def nearest(self, x: Array) -> Array:
        """The allowed design nearest to this one, of shape (d,), as for a click on a map."""
        if self.is_box:
            return np.clip(x, self.lower, self.upper)
        points, found = self.repaired(self.to_unit(x[None]))
        unit = points[0]
        if not found[0]:
            unit = self.sample[np.linalg.norm(self.sample - unit, axis=1).argmin()]
        return self.designs(unit[None])[0]

    def row(self, x: Array) -> Row:
        """One design, of shape (d,), by name, with any labels that the pool has for it."""
        row = super().row(x)
        if self.pool:
            row |= self.pool.labels_of(x)
        return row

    def _pool_rows(self, unit: Array) -> Indices:
        """For each point, the place of the pool's nearest row."""
        assert self.listed is not None
        if len(unit) <= limits.BATCH:  # a few picks do not pay for a tree
            return np.array([np.square(self.listed - point).sum(axis=1).argmin() for point in unit], np.intp)
        return self._tree.query(unit)[1]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.listed)


def _name(name: Any) -> str:
    if not (isinstance(name, str) and 0 < len(name) <= limits.NAME_LENGTH):
        raise ValueError(f"Variables' names must be texts of up to {limits.NAME_LENGTH} characters, not {brief(name)}.")
    return str(name)


def _declared(name: str, one: Any) -> Variable | Plain:
    """What was declared, as a variable, or as a plain value if it has only one."""
    if isinstance(one, tuple) and len(one) == 2 and all(map(is_number, one)):
        try:
            one = Real(*one)
        except ValueError as error:
            raise ValueError(f"{brief(name)}: {error}") from None
    if isinstance(one, Variable):
        if one.count != 1:
            return one
        return one.levels[0] if isinstance(one, Choice) else one.outward(one.low)
    if isinstance(one, list | tuple | set | range | np.ndarray):
        raise ValueError(
            f"{brief(name)} is {brief(one)}. For bounds write Real(low, high), and for levels Choice([...])."
        )
    return plain(one, f"{brief(name)} must be a Real, an Integer or a Choice, or be fixed. A fixed value")


def _at_last_level(space: Space, rule: Rule, x: Array) -> Array:
    return rule.excess(space.with_level(x, space.last_level))


def _check_fidelity(free: Mapping[str, Variable]) -> None:
    """There is at most one, and each design is the same design at all of its levels."""
    names = [name for name, one in free.items() if isinstance(one, Fidelity)]
    if len(names) > 1:
        raise ValueError(f"Only one variable can be a fidelity, not both {brief(names[0])} and {brief(names[1])}.")
    if names and len(free) == 1:
        raise ValueError(f"Only the fidelity {brief(names[0])} is free, so there is nothing to optimise.")
    for name, one in free.items():
        if names and names[0] in one.when:
            raise ValueError(f"{brief(name)} cannot depend on the fidelity {brief(names[0])}.")


def _check_every_level_is_allowed(space: Space, column: int, rules: Sequence[Rule]) -> None:
    name = brief(space.names[column])
    for rule in rules:
        if rule.columns == (column,):
            raise ValueError(f"The rule {brief(rule.text)} cannot limit the fidelity {name}. List fewer levels.")


def _check_conditions(free: Mapping[str, Variable]) -> None:
    """A variable may apply only at some levels of a choice, which must come before it and have those levels."""
    earlier: dict[str, Variable] = {}
    for name, one in free.items():
        for parent, levels in one.when.items():
            if parent not in earlier or earlier[parent].count is None:
                raise ValueError(
                    f"{brief(name)} depends on {brief(parent)}, which must be a choice declared before it."
                )
            for level in levels:
                earlier[parent].inward(level, parent)
        earlier[name] = one
