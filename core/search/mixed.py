"""Searching a space with steps, levels, known rules or a pool of rows. Only allowed designs are ever scored."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..space import Space
from ..space.repair import single_steps, slopes
from ..space.rules import Rule
from ..space.sampling import allowed_points, on_cells
from ..support.checks import Array, Indices
from .climbing import Score
from .descent import Smooth, descend
from .design import distinct_rows, spread
from .maximise import Candidates, candidates, maximise
from .trace import SearchTrace

SCORED_WHOLE = 8192  # a listed space of up to so many designs is simply scored; so is any pool
_WALKERS = 8  # points that move by discrete steps at the same time
_MOST_MOVES = 400  # scored for each walker in a round
_WALKING_ROUNDS = 20
_RELAYS = 2  # times that the discrete and the continuous search hand over to each other
_RADIUS_AFTER_MOVE = 0.02  # the trust radius of a climb that starts from a discrete move
_RANDOM_DRAWS = 50


def is_scored_whole(space: Space) -> bool:
    """Whether every design of the space is a candidate, so that no further search is needed."""
    if space.listed is None:
        return False
    return space.pool is not None or len(space.listed) <= SCORED_WHOLE


def allowed_candidates(space: Space, anchors: Array, rng: np.random.Generator) -> Candidates:
    """Allowed candidates all over the space and on its walls, with the neighbours of the `anchors`, shape (k, d)."""
    if space.listed is not None and is_scored_whole(space):
        return Candidates(space.listed, np.zeros(len(space.listed)), len(space.listed))

    in_cube = candidates(anchors, rng)
    wide = in_cube.points[: in_cube.wide]
    if space.rules:  # most of those would be repaired onto the rules' walls, so a quarter is enough
        wide = np.vstack([space.sample, wide[::4]])
    clouds = in_cube.points[in_cube.wide :]
    neighbours = _moves(space, anchors[:_WALKERS], rng).reshape(-1, space.d)

    points, allowed = space.repaired(np.vstack([wide, clouds, neighbours]))
    wide_radii = np.full(len(wide), in_cube.radii[0])
    neighbour_radii = np.full(len(neighbours), _RADIUS_AFTER_MOVE)
    radii = np.concatenate([wide_radii, in_cube.radii[in_cube.wide :], neighbour_radii])

    rows = np.flatnonzero(allowed)
    if len(space.discrete):
        rows = rows[distinct_rows(points[rows])]
    return Candidates(points[rows], radii[rows], wide=int((rows < len(wide)).sum()))


def maximise_allowed(
    space: Space,
    score: Score,
    candidates: Candidates,
    values: Array,
    rng: np.random.Generator,
    *,
    log: bool = False,
    trace: SearchTrace | None = None,
) -> Array:
    """The highest allowed point found, shape (d,). Discrete variables walk by whole steps, and continuous ones climb.

    The arguments are those of `maximise`, with candidates that are all allowed.
    """
    values = np.nan_to_num(values, nan=-np.inf)
    if is_scored_whole(space):
        return candidates.points[values.argmax()]
    if len(space.discrete) == 0:
        return _climb(space, score, candidates, values, rng, log, trace)

    # The walkers start from the best candidates that differ in their discrete variables.
    best_first = np.argsort(-values, kind="stable")
    discrete_parts = candidates.points[best_first][:, space.discrete]
    starts = best_first[distinct_rows(discrete_parts)[:_WALKERS]]
    points, heights = _walk(space, score, candidates.points[starts], values[starts], rng, trace)
    if space.is_finite:
        return points[heights.argmax()]

    radii = np.append(candidates.radii, candidates.radii[starts])
    candidates = Candidates(np.vstack([candidates.points, points]), radii, candidates.wide)
    values = np.append(values, heights)
    for _ in range(_RELAYS):
        summit = _climb(space, score, candidates, values, rng, log, trace)[None]
        points, values = _walk(space, score, summit, score(summit), rng, trace)
        if np.array_equal(points, summit):
            break
        candidates = Candidates(points, np.array([_RADIUS_AFTER_MOVE]), wide=1)
    return points[0]


def _climb(
    space: Space,
    score: Score,
    candidates: Candidates,
    values: Array,
    rng: np.random.Generator,
    log: bool,
    trace: SearchTrace | None,
) -> Array:
    """`maximise`, with each point scored where it lies once it has been made to keep the rules."""

    def score_when_repaired(unit: Array) -> Array:
        points, allowed = space.repaired(unit)
        return np.where(allowed, score(points), -np.inf)

    summit = maximise(score_when_repaired, candidates, values, rng, log=log, trace=trace)
    points, allowed = space.repaired(summit[None])
    if allowed[0]:
        return points[0]
    return candidates.points[values.argmax()]


def _walk(
    space: Space, score: Score, points: Array, heights: Array, rng: np.random.Generator, trace: SearchTrace | None
) -> tuple[Array, Array]:
    """Let each point take its best discrete move until none is better. Returns where they end, and their scores."""
    points = points.copy()
    heights = heights.copy()
    going = np.arange(len(points))
    rounds = [points.copy()]
    for _ in range(_WALKING_ROUNDS):
        trials, allowed = space.repaired(_moves(space, points[going], rng).reshape(-1, space.d))
        values = np.nan_to_num(np.where(allowed, score(trials), -np.inf), nan=-np.inf)

        # One row for each walker, with a column for each of its moves.
        values = values.reshape(len(going), -1)
        trials = trials.reshape(len(going), -1, space.d)
        best_move = (np.arange(len(going)), values.argmax(axis=1))
        improves = values[best_move] > heights[going]

        going = going[improves]
        points[going] = trials[best_move][improves]
        heights[going] = values[best_move][improves]
        rounds.append(points.copy())
        if len(going) == 0:
            break
    if trace:
        for path in np.stack(rounds, axis=1):
            trace.add_path(path)
    return points, heights


def _moves(space: Space, points: Array, rng: np.random.Generator) -> Array:
    """Where each of n points can go in one discrete move: shape (n, moves, d).

    A choice goes to each other level, and an ordered variable takes strides of 1, 2, 4, ... steps either way.
    """
    moves = [np.empty((len(points), 0, space.d))]
    for j in space.discrete:
        variable = space.variables[j]
        count = variable.count or 1
        if variable.ordered:
            doubling = 2 ** np.arange((count - 1).bit_length())
            strides = np.concatenate([doubling, -doubling])
        else:
            strides = np.arange(1, count)
        moves.append(single_steps(space, points, np.array([j]), strides.tolist()))

    # A rule such as a fixed total can forbid every single move, so one variable goes up while another goes down.
    if space.rules and len(space.discrete) > 1:
        up = single_steps(space, points, space.discrete, [1])
        up_and_down = single_steps(space, up.reshape(-1, space.d), space.discrete, [-1])
        moves.append(up_and_down.reshape(len(points), len(space.discrete) ** 2, space.d))

    every_move = np.concatenate(moves, axis=1)
    if every_move.shape[1] <= _MOST_MOVES:
        return every_move
    return every_move[:, rng.permutation(every_move.shape[1])[:_MOST_MOVES]]


def spread_allowed(space: Space, count: int, rng: np.random.Generator) -> Array:
    """About `count` allowed points all over the space; or every one, if they are listed."""
    if space.listed is not None:
        return space.listed
    points = spread(count, space.d, rng)
    if space.is_box:
        return points
    points, allowed = space.repaired(on_cells(space, points))
    if space.rules:
        return np.vstack([points[allowed], space.sample])
    return points


def random_allowed(space: Space, rng: np.random.Generator) -> Array:
    """Some allowed points, drawn evenly and in random order."""
    if space.listed is not None:
        return space.listed[rng.permutation(len(space.listed))[:_RANDOM_DRAWS]]
    fresh = allowed_points(space, space.rules, _RANDOM_DRAWS, rng)
    known = rng.permutation(space.sample)[:_RANDOM_DRAWS]  # in case the rules leave so little that none is fresh
    return np.vstack([fresh, known])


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
    free = free_columns(space, start)
    if len(free) == 0:
        return start[None]

    def with_held_variables(free_part: Array) -> Array:
        point = start.copy()
        point[free] = free_part
        return point

    def along_free(function: Smooth, free_part: Array) -> tuple[float, Array]:
        value, gradient = function(with_held_variables(free_part))
        return value, gradient[free]

    rule_walls, rule_equalities = smooth_rules(space, free)
    walls = [partial(along_free, wall) for wall in (*constraints, *rule_walls)]
    equalities = [partial(along_free, equality) for equality in rule_equalities]
    path = descend(partial(along_free, objective), walls, start[free], iterations, equalities)

    points, allowed = space.repaired(np.array([with_held_variables(free_part) for free_part in path]))
    if allowed.any():
        return points[allowed]
    return start[None]


def free_columns(space: Space, unit: Array) -> Indices:
    """The continuous variables that apply at this point. Some apply only at certain levels of a choice."""
    applies = space.applies(space.from_unit(unit))
    return space.continuous[applies[space.continuous]]


def smooth_rules(space: Space, free: Indices) -> tuple[list[Smooth], list[Smooth]]:
    """The known rules that the `free` variables bear on, as functions with gradients along those variables.

    Returns the functions that must be at most 0, and those that must equal 0.
    """

    def value_and_gradient(rule: Rule, unit: Array) -> tuple[float, Array]:
        values, jacobian = slopes(space, [rule], unit[None], free)
        gradient = np.zeros(space.d)
        gradient[free] = jacobian[0, 0]
        value = np.nan_to_num(values[0, 0], nan=1.0, posinf=1.0, neginf=-1.0)
        return float(value), gradient

    rules = [rule for rule in space.rules if np.isin(rule.columns, free).any()]
    walls: list[Smooth] = [partial(value_and_gradient, rule) for rule in rules if "<" in rule.relation]
    equalities: list[Smooth] = [partial(value_and_gradient, rule) for rule in rules if rule.relation == "="]
    return walls, equalities[: len(free)]  # SLSQP refuses more equalities than variables
