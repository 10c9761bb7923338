"""How far a design is from each limit, which limits hold it back, and what relaxing one is worth.

At a constrained optimum, the slope of f is cancelled by those of the walls that it touches (Karush, Kuhn and Tucker):

    ∇f + Σ λ_j ∇g_j = 0,  with every λ_j ≥ 0.

The multiplier λ_j is the rate at which the best f falls as wall j gives way (Nocedal and Wright 2006, section 12.8).
The slopes come from models, so each λ is worked out twice: from Kriging, and from a local Taylor series. It is
trusted only where the two agree.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog, nnls

from ..algorithms import Situation
from ..methods.auto.local_model import LocalModel
from ..problems.results import Result
from ..search.descent import Smooth
from ..search.mixed import descend_allowed, free_columns
from ..space.repair import slopes
from ..space.rules import Rule, excesses
from ..support.checks import Array, Indices, Mask
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..surrogate import Surrogate
from ..surrogate.target_distance import TargetDistance

# Distances on the unit cube within which a design may count as touching a wall. The least that will do is taken.
_TOUCHING = (1e-4, 1e-3, 1e-2)
_BALANCED = 0.05  # the walls must cancel all but this share of the slope of f
_NEGLIGIBLE = 1e-3  # a wall that cancels less than this share of that slope does not hold the design back
_AGREEMENT = 0.1  # two estimates of a multiplier may differ by this share
_ON_TARGET = 1e-3  # of the results' spread: an outcome that is predicted this near its target has reached it


class Doubt(Enum):
    """Why a multiplier cannot be trusted."""

    NOT_CONVERGED = auto()  # the design is not yet at the models' optimum, to which the multiplier belongs
    SLOPES_DIFFER = auto()  # the two kinds of model disagree


class Worth(NamedTuple):
    """By how much the objective improves for each unit by which a wall gives way, both in the user's own units."""

    rate: float
    doubt: Doubt | None


@dataclass(frozen=True)
class Margin:
    """How a design stands to one wall: a modelled limit, a known rule, or a variable's bound.

    Attributes
    ----------
    slack : float
        By how much the wall could be tightened, in the user's units. It is negative if the design is beyond the wall,
        and NaN if that is not known.
    is_active : bool
        Whether a better design could be had without this wall.
    worth : Worth or None
        There is none without slopes: with several objectives, or without a continuous variable.
    blocked : Result or None
        For a limit: the nearest result that breaks only this one, and beats what is feasible.
    """

    slack: float
    is_active: bool
    worth: Worth | None = None
    blocked: Result | None = None


class DesignMargins(NamedTuple):
    """One `Margin` for each of a problem's m limits, for each of its rules, and for each variable's two bounds."""

    limits: list[Margin]
    rules: list[Margin]
    lower: list[Margin]
    upper: list[Margin]


def margins(now: Situation, x: Array) -> DesignMargins:
    """How designs stand to every wall.

    Parameters
    ----------
    now : Situation
        The results and their models.
    x : (n, d) array
        The best design, or with several objectives those of the front. Each slack is then the least among them.
    """
    space = now.space
    m = now.data.g.shape[1]
    with one_blas_thread():
        g = np.array([_constraints_at(now, design) for design in x])
        rule_sizes = [rule.size for rule in space.rules]
        of_rules = -excesses(space.rules, x) * rule_sizes
        slacks = np.hstack([now.data.tolerance - g, of_rules, x - space.lower, space.upper - x]).min(axis=0)
        walls = _Walls(now, space.to_unit(x[0]), g[0])
        has_slopes = len(walls.free) > 0 and not (now.data.several or now.nothing_to_model)
        worths = walls.worths() if has_slopes and (slacks[:m] >= 0).all() else {}

    limits = []
    for j, slack in enumerate(slacks[:m].tolist()):
        blocked = _blocked_by(now, j)
        is_active = j in worths or slack < 0
        if blocked and not (has_slopes and walls.has_same_levels[blocked.index]):  # no slope could tell of it
            is_active = True
        limits.append(Margin(slack, is_active, worths.get(j), blocked))
    known = []
    for j, size in enumerate([*rule_sizes, *space.width, *space.width], start=m):
        is_active = j in worths if has_slopes else slacks[j] <= _TOUCHING[0] * size
        known.append(Margin(float(slacks[j]), bool(is_active), worths.get(j)))
    rules = known[: len(space.rules)]
    bounds = known[len(space.rules) :]
    return DesignMargins(limits, rules, bounds[: space.d], bounds[space.d :])


def _constraints_at(now: Situation, x: Array) -> Array:
    """Each g at one design, shape (m,): as it was measured there if that is exact, and otherwise as it is predicted."""
    data = now.data
    places = np.flatnonzero((data.x == x).all(axis=1) & ~data.failed)
    g = np.array(data.g[places[0]]) if len(places) else np.full(data.g.shape[1], np.nan)
    if not now.nothing_to_model:
        for j, model in enumerate(now.fitted.constraints):
            if model.noise or np.isnan(g[j]):
                (g[j],), _ = model.predict(x[None])
    return g


def _blocked_by(now: Situation, j: int) -> Result | None:
    """Of the results that break only constraint j, and that no feasible one matches: the one that breaks it least."""
    data = now.data
    objectives = data.objectives
    if not now.nothing_to_model and any(model.noise for model in now.fitted.objectives):  # a result may be luck
        objectives = np.column_stack([model.predict(data.x)[0] for model in now.fitted.objectives])
    is_broken = data.g > data.tolerance
    breaks_only_this = data.complete & ~data.outside & is_broken[:, j] & (is_broken.sum(axis=1) == 1)
    feasible = objectives[data.feasible]
    for place in np.argsort(data.g[:, j], kind="stable"):
        if breaks_only_this[place] and not (feasible <= objectives[place]).all(axis=1).any():
            return data[place]
    return None


class _Tangents(NamedTuple):
    """The slope of f, shape (free,), and the values, shape (w,), and slopes, shape (w, free), of the w walls."""

    of_f: Array
    values: Array
    of_walls: Array

    def within(self, reach: float) -> Mask:
        """The walls that are at most so far away on the unit cube."""
        steepness = np.linalg.norm(self.of_walls, axis=1)
        return np.asarray((steepness > 0) & (self.values + reach * steepness >= 0))


@dataclass(frozen=True, eq=False)
class _Walls:
    """The walls round the design `unit`, whose constraints are `g`: limits, rules, lower bounds and upper bounds."""

    now: Situation
    unit: Array
    g: Array

    @cached_property
    def free(self) -> Indices:
        return free_columns(self.now.space, self.unit)

    @cached_property
    def has_same_levels(self) -> Mask:
        """The evaluated designs that differ from this one only in continuous variables."""
        others = np.delete(self.now.unit - self.unit, self.free, axis=1)
        return np.asarray((np.abs(others) < self.now.space.gap).all(axis=1))

    def worths(self) -> dict[int, Worth]:
        """The worth of each wall that holds the design back, by its place."""
        kriging = [partial(_in_own_units, model) for model in self.now.fitted]
        optimum = self._optimum_of_kriging()
        if self._reaches_target(optimum):
            return {}
        taylor = self._taylor_series()
        estimates: list[Sequence[Smooth]] = [taylor, kriging] if taylor else [kriging]
        if any(model.noise for model in self.now.fitted):  # which a local model would take for a slope
            estimates.reverse()

        tangents = [self._tangents(functions, self.unit, self.g) for functions in estimates]
        for reach in _TOUCHING:
            touched = tangents[0].within(reach)
            rates, is_balanced = self._multipliers(tangents[0], touched)
            if is_balanced:
                checks = self._multipliers(tangents[1], touched)[0] if taylor else np.zeros(len(rates))
                agrees = np.abs(rates - checks) <= _AGREEMENT * rates
                return {j: Worth(rates[j], None if agrees[j] else Doubt.SLOPES_DIFFER) for j in _positive(rates)}

        there = self._tangents(kriging, optimum, np.array([function(optimum)[0] for function in kriging[1:]]))
        rates, _ = self._multipliers(there, there.within(_TOUCHING[1]))
        here, _ = self._multipliers(tangents[0], tangents[0].within(_TOUCHING[1]))
        rates = np.where(rates > 0, rates, here)
        return {j: Worth(rates[j], Doubt.NOT_CONVERGED) for j in _positive(rates)}

    def _optimum_of_kriging(self) -> Array:
        """The point at which a gradient search on the means ends, if it starts from the design."""
        models = self.now.fitted
        borders = [partial(_above, model, self.now.data.tolerance) for model in models.constraints]
        return descend_allowed(self.now.space, models.objective.slope, borders, self.unit)[-1]

    def _reaches_target(self, unit: Array) -> bool:
        """Then nothing is left to gain, though the distance from the target has a slope on either side."""
        model = self.now.fitted.objective
        if not isinstance(model, TargetDistance):
            return False
        (mean,), (sigma,) = model.outcome.in_own_units(*model.outcome.modelled(unit[None]))
        return bool(abs(mean - model.target) <= sigma + _ON_TARGET * np.ptp(model.outcome.y))

    def _taylor_series(self) -> list[Smooth]:
        """A local model of f and of each g, from the designs at this one's levels; none if those are too few."""
        data = self.now.data
        rows = data.complete & ~data.failed & self.has_same_levels
        points = self.now.unit[rows][:, self.free]
        if len(np.unique(points, axis=0)) < len(self.free) + 2:
            return []
        nearest = np.linalg.norm(points - self.unit[self.free], axis=1).argmin()
        series: list[Smooth] = []
        for column, y in enumerate(data.values[rows].T):
            stated = self.now.derivatives.slopes[rows, column][:, self.free] if self.now.derivatives else None
            model = LocalModel.fit(points, y, points[nearest], float(y[nearest]), gradients=stated)
            series.append(partial(self._along_free, model))
        return series

    def _along_free(self, model: LocalModel, unit: Array) -> tuple[float, Array]:
        rise, slope = model.rise(unit[self.free])
        gradient = np.zeros(len(unit))
        gradient[self.free] = slope
        return model.value + rise, gradient

    def _tangents(self, functions: Sequence[Smooth], unit: Array, g: Array) -> _Tangents:
        """At one point, where the constraints are `g`. Each wall is in the user's units, and at most 0 inside."""
        space = self.now.space
        of_f, *of_limits = (function(unit)[1][self.free] for function in functions)
        values = [g - self.now.data.tolerance]
        normals = [np.reshape(of_limits, (len(g), len(self.free)))]
        if space.rules:
            sizes = np.array([rule.size for rule in space.rules])
            (shares,), (of_rules,) = slopes(space, space.rules, unit[None], self.free)
            values.append(shares * sizes)
            normals.append(of_rules * sizes[:, None])

        x = space.stretch(unit)
        stretching = space.width.copy()  # dx / d(unit)
        stretching[space.logs] = x[space.logs] * np.log(space.upper[space.logs] / space.lower[space.logs])
        of_variables = np.diag(stretching)[:, self.free]
        values += [space.lower - x, x - space.upper]
        normals += [-of_variables, of_variables]
        return _Tangents(of_f, np.concatenate(values), np.vstack(normals))

    def _multipliers(self, tangents: _Tangents, touched: Mask) -> tuple[Array, bool]:
        """Every wall's λ, if only the `touched` ones count, and whether they cancel the slope of f."""
        rates = np.zeros(len(touched))
        places = np.flatnonzero(touched & self._can_give_way)
        steepness = float(np.linalg.norm(tangents.of_f))
        sizes = np.linalg.norm(tangents.of_walls, axis=1)
        places = places[sizes[places] > 0]
        if len(places) == 0 or not steepness > 0:
            return rates, False

        equalities = np.flatnonzero(self._is_equality & (sizes > 0))
        either_way = tangents.of_walls[equalities] / sizes[equalities, None]
        normals = np.vstack([tangents.of_walls[places] / sizes[places, None], either_way, -either_way]).T
        shares, left_over = nnls(normals, -tangents.of_f / steepness)
        for column, place in enumerate(places):
            share = _least_share(normals, shares, column)
            if share > _NEGLIGIBLE:
                rates[place] = share * steepness / sizes[place]
        return rates, bool(left_over < _BALANCED)

    @cached_property
    def _is_equality(self) -> Mask:
        return self._of_rules(lambda rule: rule.relation == "=")

    @cached_property
    def _can_give_way(self) -> Mask:
        return ~self._of_rules(lambda rule: "<" not in rule.relation)

    def _of_rules(self, test: Callable[[Rule], bool]) -> Mask:
        """Which of all the walls are rules that pass this test."""
        space = self.now.space
        return np.array([False] * len(self.g) + [test(rule) for rule in space.rules] + [False] * 2 * space.d)


def _least_share(normals: Array, shares: Array, column: int) -> float:
    """The least share that this wall has in any combination of `normals` with the same sum as `shares` gives.

    Where more walls meet than are needed, the others take over when one gives way, so only its least λ is gained.
    """
    if shares[column] == 0:
        return 0.0
    only_this = np.eye(len(shares))[column]
    least = linprog(only_this, A_eq=normals, b_eq=normals @ shares)
    return float(least.fun if least.success else shares[column])


def _positive(rates: Array) -> list[int]:
    return [int(place) for place in np.flatnonzero(rates > 0)]


def _in_own_units(model: Surrogate, unit: Array) -> tuple[float, Array]:
    """A model's value and gradient at one point, with any transform undone by the chain rule."""
    mean, gradient = model.slope(unit)
    value = model.transform.backward(np.array(mean))
    return float(value), gradient / model.transform.slope(value)


def _above(model: Surrogate, level: float, unit: Array) -> tuple[float, Array]:
    """By how much a model's mean is above this level at one point, and its gradient, on the modelled scale."""
    mean, gradient = model.slope(unit)
    return mean - float(model.transform.forward(np.array(level))), gradient
