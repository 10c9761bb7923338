"""Points spread evenly over what the known rules allow, however small a part of the box that is."""

from collections.abc import Sequence

import numpy as np

from ..support.checks import Array
from .grid import Grid
from .repair import repair
from .rules import Rule, all_hold, excesses

_TRIES = 16  # random points drawn for each that is wanted, before they are repaired instead
_SWEEPS = 40  # of the random walk


def on_cells(grid: Grid, shares: Array) -> Array:
    """Uniform numbers as points of the unit cube, with the same chance for each step or level, the ends included."""
    unit = np.array(shares)
    for j in grid.discrete:
        one = grid.variables[j]
        if one.count and not one.log:
            unit[:, j] = (one.at(np.minimum(np.floor(shares[:, j] * one.count), one.count - 1)) - one.low) / (
                one.high - one.low
            )
    return grid.snap(grid.hold(unit))


def allowed_points(
    grid: Grid, rules: Sequence[Rule], count: int, rng: np.random.Generator, sweeps: int = _SWEEPS
) -> Array:
    """At most `count` points that keep the rules; none if none can be found."""
    drawn = on_cells(grid, rng.random((_TRIES * count, grid.d)))
    lucky = drawn[all_hold(rules, excesses(rules, grid.from_unit(drawn)))]
    if len(lucky) >= count / 2:
        return lucky[:count]
    repaired, kept = repair(grid, rules, drawn[:count])
    points = np.vstack([lucky, repaired[kept]])[:count]
    return _walk(grid, rules, points, rng, sweeps) if len(points) and sweeps else points


def _walk(grid: Grid, rules: Sequence[Rule], points: Array, rng: np.random.Generator, sweeps: int) -> Array:
    """Repaired points lie on the region's walls, so they walk inside.

    A step is a share of the difference between two other points (ter Braak 2006). Such steps take the region's
    shape, stay on any linear equality, and leave an even spread even.
    """
    n, equalities = len(points), [rule for rule in rules if rule.relation == "="]

    def move(trials: Array) -> None:
        trials[:, grid.unordered] = points[:, grid.unordered]
        rows = np.flatnonzero(((trials >= 0) & (trials <= 1)).all(axis=1))
        there, kept = repair(grid, equalities, trials[rows])
        kept &= all_hold(rules, excesses(rules, grid.from_unit(there)))
        points[rows[kept]] = there[kept]

    move(0.6 * points + 0.4 * points[rng.integers(n, size=(grid.d, n))].mean(axis=0))
    for _ in range(sweeps):
        sizes = rng.uniform(0, 1.5 / np.sqrt(grid.d), (n, 1))
        move(points + sizes * (points[rng.permutation(n)] - points[rng.permutation(n)]))
    return points


def conflicting(grid: Grid, rules: Sequence[Rule]) -> list[str]:
    """Of rules that nothing meets, a few that nothing meets even without the others."""

    def can_be_met(some: list[str]) -> bool:
        own = [rule for rule in rules if rule.text in some]
        return not own or bool(len(allowed_points(grid, own, 64, np.random.default_rng(0), sweeps=0)))

    texts = list(dict.fromkeys(rule.text for rule in rules))
    for text in list(texts):
        if not can_be_met(others := [other for other in texts if other != text]):
            texts = others
    return texts
