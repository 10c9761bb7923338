"""Moving points of the unit cube to near ones that keep the known rules."""

from collections.abc import Sequence

import numpy as np

from ..support.checks import Array, Indices, Mask
from .grid import Grid
from .rules import Rule, all_hold, excesses

_MARGIN = 1e-10  # of a rule's size: how far inside an inequality a point is put, so that rounding cannot undo it
_H = 1e-7  # the finite-difference step
_NEWTON_STEPS = 30
_NUDGES = 12  # rounds of single steps in the discrete variables


def repair(grid: Grid, rules: Sequence[Rule], unit: Array) -> tuple[Array, Mask]:
    """The points, on their steps and levels, and which of them now keep every rule.

    Discrete variables first move freely, with the others. They are then rounded, and the continuous ones make up
    for that. What is still broken is mended by whole steps.
    """
    unit = grid.hold(np.clip(unit, 0, 1))
    if not rules:
        return grid.snap(unit), np.ones(len(unit), bool)
    named = np.zeros(grid.d, bool)
    named[[j for rule in rules for j in rule.columns]] = True
    named[list(grid.held)] = False
    ordered, smooth = named.copy(), named.copy()
    ordered[grid.unordered], smooth[grid.discrete] = False, False

    def broken(points: Array) -> Mask:
        return ~all_hold(rules, excesses(rules, grid.from_unit(points)))

    points = grid.snap(unit).copy()
    if (rows := broken(points)).any() and named.any():
        relaxed = _newton(grid, rules, np.where(ordered, unit, points)[rows], ordered)
        points[rows] = grid.snap(relaxed)
        if (named & ~smooth).any():
            aims = points.copy()
            aims[rows] = relaxed
            rows = broken(points)
            points[rows] = grid.snap(_newton(grid, rules, points[rows], smooth))
            rows = broken(points)
            points[rows] = _nudge(grid, rules, points[rows], aims[rows], np.flatnonzero(named & ~smooth))
            points[rows] = grid.snap(_newton(grid, rules, points[rows], smooth))
        rows = broken(points)
    return points, ~rows


def slopes(grid: Grid, rules: Sequence[Rule], unit: Array, columns: Indices) -> tuple[Array, Array]:
    """The rules' excesses, shape (n, rules), and their slopes along these columns, (n, rules, columns)."""
    steps = np.where(unit[:, columns] > 0.5, -_H, _H)  # inward, as a formula may be undefined beyond a bound
    points = np.repeat(unit[:, None], len(columns) + 1, axis=1)
    points[:, np.arange(1, len(columns) + 1), columns] += steps
    values = excesses(rules, grid.stretch(points.reshape(-1, grid.d))).reshape(len(unit), -1, len(rules))
    with np.errstate(all="ignore"):
        changes = (values[:, 1:] - values[:, :1]) / steps[:, :, None]
    return values[:, 0], np.where(np.abs(changes) < 1e100, changes, 0.0).transpose(0, 2, 1)


def _newton(grid: Grid, rules: Sequence[Rule], unit: Array, movable: Mask) -> Array:
    """Shortest steps onto the linearised rules. A bound or a rule that pulls the wrong way is let go."""
    rules = [rule for rule in rules if rule.relation != "!="]
    columns, unit, going = np.flatnonzero(movable), unit.copy(), np.arange(len(unit))
    if not (rules and len(columns) and len(unit)):
        return unit
    equal = np.array([rule.relation == "=" for rule in rules])
    for _ in range(_NEWTON_STEPS):
        values, jacobian = slopes(grid, rules, unit[going], columns)
        here, misses = unit[going][:, columns], np.where(equal, values, values + _MARGIN)
        lengths = np.linalg.norm(jacobian, axis=2)
        able = np.isfinite(misses) & (lengths > 0)
        misses, lengths = np.where(able, misses, 0.0), np.where(able, lengths, 1.0)
        wanting = np.where(equal, np.abs(misses) > 1e-14, misses > _MARGIN / 2).any(axis=1)
        if not wanting.any():
            break
        active = (able & (equal | (misses > -_MARGIN)))[wanting]
        going, here = going[wanting], here[wanting]
        step = _shortest_step(
            (jacobian / lengths[..., None])[wanting], (misses / lengths)[wanting], active, equal, here
        )
        there = np.clip(here + step, 0, 1)
        unit[going[:, None], columns] = there
        going = going[(there != here).any(axis=1)]
        if not len(going):
            break
    return unit


def _shortest_step(normals: Array, misses: Array, active: Mask, equal: Mask, here: Array) -> Array:
    free = np.ones(here.shape, bool)
    for _ in range(3):
        own = normals * active[:, :, None] * free[:, None, :]
        gram = own @ own.transpose(0, 2, 1) + 1e-11 * np.eye(len(equal))
        pulls = np.linalg.solve(gram, (np.clip(misses, -1e6, 1e6) * active)[..., None])
        step = -(own * pulls).sum(axis=1)
        blocked = ((here <= 0) & (step < 0)) | ((here >= 1) & (step > 0))
        slack = active & ~equal & (pulls[..., 0] < 0)
        if not (blocked.any() or slack.any()):
            break
        free, active = free & ~blocked, active & ~slack
    return step


def _nudge(grid: Grid, rules: Sequence[Rule], unit: Array, aims: Array, columns: Indices) -> Array:
    """Take the single step that mends most, again and again; of equals, the one that stays nearest to the aim."""
    equal = np.array([rule.relation == "=" for rule in rules])

    def fault(points: Array) -> Array:
        shares = excesses(rules, grid.from_unit(points.reshape(-1, grid.d)))
        held = np.column_stack([rule.holds(shares[:, j]) for j, rule in enumerate(rules)])
        sizes = np.nan_to_num(np.where(equal, np.abs(shares), np.maximum(shares, 0)), nan=1e6, posinf=1e6)
        return np.where(held, 0.0, sizes + 1e-6).sum(axis=1).reshape(points.shape[:-1])

    unit, going = unit.copy(), np.arange(len(unit))
    for _ in range(_NUDGES):
        if not len(going):
            break
        trials = single_steps(grid, unit[going], columns)
        faults = fault(trials)
        best = (faults + 1e-9 * np.square(trials - aims[going, None]).sum(axis=2)).argmin(axis=1)
        rows = np.arange(len(going))
        better = faults[rows, best] < fault(unit[going])
        unit[going[better]] = trials[rows, best][better]
        going = going[better & (faults[rows, best] > 0)]
    return unit


def single_steps(grid: Grid, unit: Array, columns: Indices, strides: Sequence[int] = (-1, 1)) -> Array:
    """Each point with one of these discrete variables moved by one of the strides: shape (n, moves, d)."""
    x = grid.from_unit(unit)
    moved = np.repeat(x[:, None], len(columns) * len(strides), axis=1)
    for i, j in enumerate(columns):
        one = grid.variables[j]
        places, count = one.places(x[:, j])[:, None] + strides, one.count or 1
        places = np.clip(places, 0, count - 1) if one.ordered else places % count
        moved[:, i * len(strides) : (i + 1) * len(strides), j] = one.at(places)
    changed = moved != x[:, None]
    return grid.snap(np.where(changed, grid.to_unit(moved), unit[:, None]))
