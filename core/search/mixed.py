"""Searching a space with steps, levels, known rules or a pool. Only allowed designs are ever scored."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..space import Space
from ..space.repair import single_steps, slopes
from ..space.rules import Rule
from ..space.sampling import allowed_points, on_cells
from ..support.checks import Array, Indices
from .descent import Smooth, descend
from .design import spread
from .maximise import Candidates, Score, candidates, maximise

SCORED_WHOLE = 8192  # a listed space of up to so many designs is simply scored; so is any pool
_WALKERS = 8
_MOST_MOVES = 400  # scored for each walker in a round
_DRAWS = 50
_ROUNDS = 20
_RELAYS = 2  # times that the discrete and the continuous search hand over to each other


def is_scored_whole(space: Space) -> bool:
    return space.listed is not None and (space.pool is not None or len(space.listed) <= SCORED_WHOLE)


def allowed_pool(space: Space, anchors: Array, rng: np.random.Generator) -> Candidates:
    """Allowed candidates all over the space and on its walls, with the neighbours of the `anchors`."""
    if space.listed is not None and is_scored_whole(space):
        return Candidates(space.listed, np.zeros(len(space.listed)), len(space.listed))
    cube = candidates(anchors, rng)
    wide = np.vstack([space.sample, cube.points[: cube.wide : 4]]) if space.rules else cube.points[: cube.wide]
    beside = _moves(space, anchors[:_WALKERS], rng).reshape(-1, space.d)
    points, kept = space.repaired(np.vstack([wide, cube.points[cube.wide :], beside]))
    radii = np.concatenate([np.full(len(wide), cube.radii[0]), cube.radii[cube.wide :], np.full(len(beside), 0.02)])
    rows = np.flatnonzero(kept)
    if len(space.discrete):
        rows = rows[np.sort(np.unique(points[rows], axis=0, return_index=True)[1])]
    return Candidates(points[rows], radii[rows], int((rows < len(wide)).sum()))


def maximise_allowed(
    space: Space, score: Score, pool: Candidates, values: Array, rng: np.random.Generator, *, log: bool = False
) -> Array:
    """The highest allowed point found: discrete variables walk by whole steps, and continuous ones climb."""
    values = np.nan_to_num(values, nan=-np.inf)
    if is_scored_whole(space):
        return pool.points[values.argmax()]
    if not len(space.discrete):
        return _climb(space, score, pool, values, rng, log)
    starts = np.argsort(-values, kind="stable")
    starts = starts[np.sort(np.unique(pool.points[starts][:, space.discrete], axis=0, return_index=True)[1])[:_WALKERS]]
    points, heights = _walk(space, score, pool.points[starts], values[starts], rng)
    if space.is_finite:
        return points[heights.argmax()]
    pool = Candidates(np.vstack([pool.points, points]), np.append(pool.radii, pool.radii[starts]), pool.wide)
    values = np.append(values, heights)
    for _ in range(_RELAYS):
        summit = _climb(space, score, pool, values, rng, log)[None]
        points, values = _walk(space, score, summit, score(summit), rng)
        if np.array_equal(points, summit):
            break
        pool = Candidates(points, np.array([0.02]), 1)
    return points[0]


def _climb(space: Space, score: Score, pool: Candidates, values: Array, rng: np.random.Generator, log: bool) -> Array:
    def repaired(unit: Array) -> Array:
        points, kept = space.repaired(unit)
        return np.where(kept, score(points), -np.inf)

    (summit,), (kept,) = space.repaired(maximise(repaired, pool, values, rng, log=log)[None])
    return summit if kept else pool.points[values.argmax()]


def _walk(space: Space, score: Score, points: Array, heights: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """Each point takes its best discrete move until none is better."""
    points, heights, going = points.copy(), heights.copy(), np.arange(len(points))
    for _ in range(_ROUNDS):
        trials, kept = space.repaired(_moves(space, points[going], rng).reshape(-1, space.d))
        values = np.nan_to_num(np.where(kept, score(trials), -np.inf), nan=-np.inf).reshape(len(going), -1)
        rows, best = np.arange(len(going)), values.argmax(axis=1)
        better = values[rows, best] > heights[going]
        points[going[better]] = trials.reshape(len(going), -1, space.d)[rows, best][better]
        heights[going[better]] = values[rows, best][better]
        if not len(going := going[better]):
            break
    return points, heights


def _moves(space: Space, points: Array, rng: np.random.Generator) -> Array:
    """Shape (n, moves, d): each other level, strides of doubling length, and under rules two variables at once."""
    moves = [np.empty((len(points), 0, space.d))]
    for j in space.discrete:
        count = space.variables[j].count or 1
        doubling = 2 ** np.arange((count - 1).bit_length())
        strides = np.concatenate([doubling, -doubling]) if space.variables[j].ordered else np.arange(1, count)
        moves.append(single_steps(space, points, np.array([j]), strides.tolist()))
    if space.rules and len(space.discrete) > 1:
        up = single_steps(space, points, space.discrete, [1])
        both = single_steps(space, up.reshape(-1, space.d), space.discrete, [-1])
        moves.append(both.reshape(len(points), len(space.discrete) ** 2, space.d))
    every = np.concatenate(moves, axis=1)
    return every[:, rng.permutation(every.shape[1])[:_MOST_MOVES]] if every.shape[1] > _MOST_MOVES else every


def spread_allowed(space: Space, count: int, rng: np.random.Generator) -> Array:
    """Allowed points all over the space: every one, if it is listed."""
    if space.listed is not None:
        return space.listed
    points = spread(count, space.d, rng)
    if space.is_box:
        return points
    points, kept = space.repaired(on_cells(space, points))
    return np.vstack([points[kept], space.sample]) if space.rules else points


def random_allowed(space: Space, rng: np.random.Generator) -> Array:
    """Some allowed points, drawn evenly and in random order."""
    if space.listed is not None:
        return space.listed[rng.permutation(len(space.listed))[:_DRAWS]]
    return np.vstack([allowed_points(space, space.rules, _DRAWS, rng), rng.permutation(space.sample)[:_DRAWS]])


def descend_allowed(
    space: Space,
    objective: Smooth,
    constraints: Sequence[Smooth],
    start: Array,
    iterations: int = 40,
) -> Array:
    """`descend` along the continuous variables, within the known rules. The others stay as they are at `start`."""
    if space.is_box:
        return descend(objective, constraints, start, iterations)
    start = space.to_unit(space.nearest(space.from_unit(start)))
    if not len(free := free_columns(space, start)):
        return start[None]

    def whole(point: Array) -> Array:
        unit = start.copy()
        unit[free] = point
        return unit

    def restricted(function: Smooth, point: Array) -> tuple[float, Array]:
        value, slope = function(whole(point))
        return value, slope[free]

    below, equal = smooth_rules(space, free)
    walls, equalities = ([partial(restricted, one) for one in some] for some in ([*constraints, *below], equal))
    path = descend(partial(restricted, objective), walls, start[free], iterations, equalities)
    points, kept = space.repaired(np.array([whole(point) for point in path]))
    return points[kept] if kept.any() else start[None]


def free_columns(space: Space, unit: Array) -> Indices:
    """The continuous variables that apply at this point."""
    return space.continuous[space.applies(space.from_unit(unit))[space.continuous]]


def smooth_rules(space: Space, free: Indices) -> tuple[list[Smooth], list[Smooth]]:
    """The known rules that these variables bear on, with slopes along them: those at most 0, and those equal to 0."""

    def of_rule(rule: Rule, unit: Array) -> tuple[float, Array]:
        values, jacobian = slopes(space, [rule], unit[None], free)
        slope = np.zeros(space.d)
        slope[free] = jacobian[0, 0]
        return float(np.nan_to_num(values[0, 0], nan=1.0, posinf=1.0, neginf=-1.0)), slope

    rules = [rule for rule in space.rules if np.isin(rule.columns, free).any()]
    equalities: list[Smooth] = [partial(of_rule, rule) for rule in rules if rule.relation == "="]
    return [partial(of_rule, rule) for rule in rules if "<" in rule.relation], equalities[: len(free)]
