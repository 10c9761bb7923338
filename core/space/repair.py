"""Moving points of the unit cube to near ones that keep the known rules.

Variables with an order move by Newton's method for an underdetermined system: each step is the shortest that meets the
linearised rules (Nocedal and Wright 2006, section 15.3). Steps and levels are then tried one at a time.
"""

from collections.abc import Sequence

import numpy as np

from ..support.checks import Array, Indices, Mask
from .grid import Grid
from .rules import Rule, all_hold, excesses

# As shares of a rule's size
_MARGIN = 1e-10  # how far inside an inequality a point is put, so that rounding cannot undo it
_MET = 1e-14  # an equality that is missed by less cannot be improved
_WORST_MISS = 1e6  # stands in for any larger or undefined one
_FOR_BREAKING = 1e-6  # added for a broken rule, as "!=" and "<" are broken by a miss of 0

_DIFFERENCE_STEP = 1e-7  # on the unit cube; near the square root of a float's precision
_STEEPEST = 1e100  # a larger slope comes from a pole, and its square would overflow
_RIDGE = 1e-11  # keeps the equations solvable where rules are parallel or let go
_TIE_BREAK = 1e-9  # the weight of the distance from the aim, which is to decide only between equal faults
_NEWTON_STEPS = 30
_ACTIVE_SET_ROUNDS = 3
_NUDGES = 12  # rounds of single steps in the discrete variables


def repair(grid: Grid, rules: Sequence[Rule], unit: Array) -> tuple[Array, Mask]:
    """Move points to near ones that keep the rules.

    Parameters
    ----------
    grid : Grid
        The variables.
    rules : sequence of Rule
    unit : array of shape (n, d)
        Points of the unit cube.

    Returns
    -------
    points : array of shape (n, d)
        On their steps and levels.
    kept : mask of shape (n,)
        Which of them now keep every rule.
    """
    unit = grid.hold(np.clip(unit, 0, 1))
    if not rules:
        return grid.snap(unit), np.ones(len(unit), bool)

    movable = np.zeros(grid.d, bool)
    for rule in rules:
        movable[list(rule.columns)] = True
    movable[list(grid.held)] = False
    ordered = movable.copy()
    ordered[grid.unordered] = False
    continuous = movable.copy()
    continuous[grid.discrete] = False
    discrete = np.flatnonzero(movable & ~continuous)

    def breaks_a_rule(points: Array) -> Mask:
        return ~all_hold(rules, excesses(rules, grid.from_unit(points)))

    points = grid.snap(unit).copy()
    broken = breaks_a_rule(points)
    if not (broken.any() and movable.any()):
        return points, ~broken

    # Variables with steps first move as freely as the others, and are then rounded.
    aims = points.copy()
    aims[broken] = _newton(grid, rules, np.where(ordered, unit, points)[broken], ordered)
    points[broken] = grid.snap(aims[broken])

    if len(discrete):
        # The continuous ones make up for the rounding.
        broken = breaks_a_rule(points)
        points[broken] = grid.snap(_newton(grid, rules, points[broken], continuous))
        # What is still broken is mended by whole steps.
        broken = breaks_a_rule(points)
        points[broken] = _nudge(grid, rules, points[broken], aims[broken], discrete)
        points[broken] = grid.snap(_newton(grid, rules, points[broken], continuous))
    return points, ~breaks_a_rule(points)


def slopes(grid: Grid, rules: Sequence[Rule], unit: Array, columns: Indices) -> tuple[Array, Array]:
    """The rules' excesses at points of the unit cube, (n, d), and their slopes along some columns.

    The shapes are (n, rules) and (n, rules, columns). The slopes are one-sided finite differences.
    """
    # Inward, as a formula may be undefined beyond a bound.
    steps = np.where(unit[:, columns] > 0.5, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
    points = np.repeat(unit[:, None], len(columns) + 1, axis=1)  # each point itself, and a copy for each column
    points[:, np.arange(1, len(columns) + 1), columns] += steps
    x = grid.stretch(points.reshape(-1, grid.d))
    values = excesses(rules, x).reshape(len(unit), -1, len(rules))
    with np.errstate(all="ignore"):
        changes = (values[:, 1:] - values[:, :1]) / steps[:, :, None]
    changes = np.where(np.abs(changes) < _STEEPEST, changes, 0.0)
    return values[:, 0], changes.transpose(0, 2, 1)


def single_steps(grid: Grid, unit: Array, columns: Indices, strides: Sequence[int] = (-1, 1)) -> Array:
    """The neighbours of points of the unit cube, (n, d): shape (n, columns × strides, d).

    In each, the discrete variable of one of the `columns` has moved by one of the `strides`, in steps or levels.
    """
    x = grid.from_unit(unit)
    moved = np.repeat(x[:, None], len(columns) * len(strides), axis=1)
    for i, j in enumerate(columns):
        variable = grid.variables[j]
        count = variable.count or 1
        places = variable.places(x[:, j])[:, None] + strides
        places = np.clip(places, 0, count - 1) if variable.ordered else places % count
        moved[:, i * len(strides) : (i + 1) * len(strides), j] = variable.at(places)
    changed = moved != x[:, None]
    return grid.snap(np.where(changed, grid.to_unit(moved), unit[:, None]))


def _newton(grid: Grid, rules: Sequence[Rule], unit: Array, movable: Mask) -> Array:
    """The points, (n, d), after Newton steps in the `movable` columns, until each keeps the rules or is stuck."""
    rules = [rule for rule in rules if rule.relation != "!="]
    columns = np.flatnonzero(movable)
    unit = unit.copy()
    if not (rules and len(columns) and len(unit)):
        return unit
    is_equality = np.array([rule.relation == "=" for rule in rules])

    moving = np.arange(len(unit))
    for _ in range(_NEWTON_STEPS):
        values, jacobian = slopes(grid, rules, unit[moving], columns)
        misses = np.where(is_equality, values, values + _MARGIN)
        lengths = np.linalg.norm(jacobian, axis=2)

        # A rule that is undefined or flat at a point shows it no way.
        usable = np.isfinite(misses) & (lengths > 0)
        misses = np.where(usable, misses, 0.0)
        lengths = np.where(usable, lengths, 1.0)

        unmet = np.where(is_equality, np.abs(misses) > _MET, misses > _MARGIN / 2).any(axis=1)
        if not unmet.any():
            break
        active = usable & (is_equality | (misses > -_MARGIN))
        normals = jacobian / lengths[..., None]
        distances = misses / lengths

        moving = moving[unmet]
        here = unit[moving][:, columns]
        step = _shortest_step(normals[unmet], distances[unmet], active[unmet], is_equality, here)
        there = np.clip(here + step, 0, 1)
        unit[moving[:, None], columns] = there
        moving = moving[(there != here).any(axis=1)]
        if not len(moving):
            break
    return unit


def _shortest_step(normals: Array, distances: Array, active: Mask, is_equality: Mask, here: Array) -> Array:
    """For each point, the shortest step s with A s = -c, which is s = -Aᵀλ where (A Aᵀ) λ = c.

    The rows of A are the `normals`, (n, rules, columns), of the `active` rules; c are their `distances`, (n, rules).
    A variable that would leave the cube is held, and an inequality with a negative multiplier λ is let go.
    """
    free = np.ones(here.shape, bool)
    distances = np.clip(distances, -_WORST_MISS, _WORST_MISS)
    for _ in range(_ACTIVE_SET_ROUNDS):
        a = normals * active[:, :, None] * free[:, None, :]
        gram = a @ a.transpose(0, 2, 1) + _RIDGE * np.eye(len(is_equality))
        multipliers = np.linalg.solve(gram, (distances * active)[..., None])
        step = -(a * multipliers).sum(axis=1)
        blocked = ((here <= 0) & (step < 0)) | ((here >= 1) & (step > 0))
        slack = active & ~is_equality & (multipliers[..., 0] < 0)
        if not (blocked.any() or slack.any()):
            break
        free = free & ~blocked
        active = active & ~slack
    return step


def _nudge(grid: Grid, rules: Sequence[Rule], unit: Array, aims: Array, columns: Indices) -> Array:
    """Take the single step that mends most, again and again; of equals, the one that stays nearest to the aim."""
    unit = unit.copy()
    moving = np.arange(len(unit))
    for _ in range(_NUDGES):
        if not len(moving):
            break
        trials = single_steps(grid, unit[moving], columns)
        faults = _faults(grid, rules, trials)
        from_aim = np.square(trials - aims[moving, None]).sum(axis=2)
        best = (faults + _TIE_BREAK * from_aim).argmin(axis=1)

        rows = np.arange(len(moving))
        least_faults = faults[rows, best]
        improves = least_faults < _faults(grid, rules, unit[moving])
        unit[moving[improves]] = trials[rows, best][improves]
        moving = moving[improves & (least_faults > 0)]
    return unit


def _faults(grid: Grid, rules: Sequence[Rule], unit: Array) -> Array:
    """By how much each point, (..., d), misses the rules in all. It is 0 where all hold."""
    shares = excesses(rules, grid.from_unit(unit.reshape(-1, grid.d)))
    holds = np.column_stack([rule.holds(shares[:, j]) for j, rule in enumerate(rules)])
    is_equality = np.array([rule.relation == "=" for rule in rules])
    misses = np.where(is_equality, np.abs(shares), np.maximum(shares, 0))
    misses = np.nan_to_num(misses, nan=_WORST_MISS, posinf=_WORST_MISS)
    return np.where(holds, 0.0, misses + _FOR_BREAKING).sum(axis=1).reshape(unit.shape[:-1])
