"""Points spread evenly over what the known rules allow, however small a part of the box that is."""

from collections.abc import Sequence

import numpy as np

from ..support.checks import Array
from .grid import Grid
from .repair import repair
from .rules import Rule, all_hold, excesses

_TRIES = 16  # random points drawn for each that is wanted, before they are repaired instead
_SWEEPS = 40  # of the random walk
_INWARD = 0.4  # the share of the way to a mean of other points by which a repaired point first leaves its wall
_LONGEST_STEP = 1.5  # over √d; ter Braak's step for a normal distribution is 1.7 over √d
_PROBES = 64  # points with which a set of rules is tried


def on_cells(grid: Grid, shares: Array) -> Array:
    """Uniform numbers, (n, d), as points of the unit cube, with the same chance for each step or level.

    Rounding to the nearest would give the two ends only half the chance of the others.
    """
    unit = np.array(shares)
    for j in grid.discrete:
        variable = grid.variables[j]
        if variable.count and not variable.log:
            places = np.minimum(np.floor(shares[:, j] * variable.count), variable.count - 1)
            unit[:, j] = (variable.at(places) - variable.low) / (variable.high - variable.low)
    return grid.snap(grid.hold(unit))


def allowed_points(
    grid: Grid, rules: Sequence[Rule], count: int, rng: np.random.Generator, sweeps: int = _SWEEPS
) -> Array:
    """At most `count` points of the unit cube that keep the rules, of shape (n, d); none if none can be found.

    Random points that break a rule are rejected. If that leaves too few, they are repaired, and then spread by
    `sweeps` steps of a random walk.
    """
    drawn = on_cells(grid, rng.random((_TRIES * count, grid.d)))
    accepted = drawn[all_hold(rules, excesses(rules, grid.from_unit(drawn)))]
    if len(accepted) >= count / 2:
        return accepted[:count]
    repaired, kept = repair(grid, rules, drawn[:count])
    points = np.vstack([accepted, repaired[kept]])[:count]
    if len(points) and sweeps:
        _walk(grid, rules, points, rng, sweeps)
    return points


def conflicting(grid: Grid, rules: Sequence[Rule]) -> list[str]:
    """Of rules that nothing meets, the texts of a few that nothing meets even without the others.

    Each is dropped in turn, and stays out if the rest still cannot be met (Chinneck and Dravnieks 1991).
    """

    def can_be_met(texts: list[str]) -> bool:
        chosen = [rule for rule in rules if rule.text in texts]
        return not chosen or len(allowed_points(grid, chosen, _PROBES, np.random.default_rng(0), sweeps=0)) > 0

    texts = list(dict.fromkeys(rule.text for rule in rules))
    for text in list(texts):
        others = [other for other in texts if other != text]
        if not can_be_met(others):
            texts = others
    return texts


def _walk(grid: Grid, rules: Sequence[Rule], points: Array, rng: np.random.Generator, sweeps: int) -> None:
    """Repaired points lie on the region's walls, so they walk inside. The array `points` is changed.

    A step is a share of the difference between two other points (ter Braak 2006). Such steps take the region's
    shape, stay on any linear equality, and leave an even spread even.
    """
    n = len(points)
    equalities = [rule for rule in rules if rule.relation == "="]

    def move_where_allowed(trials: Array) -> None:
        trials[:, grid.unordered] = points[:, grid.unordered]
        inside = np.flatnonzero(((trials >= 0) & (trials <= 1)).all(axis=1))
        moved, kept = repair(grid, equalities, trials[inside])
        kept &= all_hold(rules, excesses(rules, grid.from_unit(moved)))
        points[inside[kept]] = moved[kept]

    means_of_others = points[rng.integers(n, size=(grid.d, n))].mean(axis=0)
    move_where_allowed((1 - _INWARD) * points + _INWARD * means_of_others)
    for _ in range(sweeps):
        sizes = rng.uniform(0, _LONGEST_STEP / np.sqrt(grid.d), (n, 1))
        differences = points[rng.permutation(n)] - points[rng.permutation(n)]
        move_where_allowed(points + sizes * differences)
