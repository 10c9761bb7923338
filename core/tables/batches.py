"""Batches of designs that can be carried out: short numbers, with what is given or shared held exactly."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..algorithms.vocabulary import Role
from ..runs.run import NothingLeft, Run
from ..space import Space
from ..space.variables import Plain
from ..support import limits
from ..support.checks import Array, integer
from .digits import rounded, usual_places

_MOST_MORE_PLACES = 7
Picks = list[tuple[Array, str]]  # designs, each with its role


def next_designs(run: Run, count: int | None, taken: Array, given: Mapping[str, Plain], same: Sequence[str]) -> Picks:
    """The run's next `count` designs, rounded to the table's digits. They become pending in `run`.

    `taken`, shape (n, d), are the table's designs. The variables in `given` have those values, and those named in
    `same` have one value throughout.
    """
    space = run.problem.space
    given = dict(given)
    places = usual_places(space, taken)
    picks: Picks = []
    rounded_to: dict[bytes, Array] = {}  # so that a replicate within the batch is rounded as its twin was
    # A design that rounds to an earlier one teaches nothing, so another is asked for. Only then are digits added.
    for more_places in (0, 0, 0, _MOST_MORE_PLACES):
        try:
            count = len(run.suggest(count, given=given, same=same))
        except NothingLeft:
            if picks:
                break
            raise
        asked = run.rounds[-1]
        for exact, role in zip(asked.x, asked.roles, strict=True):
            held, free_places = _held(space, exact, places, given)
            if role != Role.REPLICATE:
                x = rounded(space, held, free_places, taken, more_places)
            elif bytes(exact) in rounded_to:
                x = rounded_to[bytes(exact)]
            else:
                x = rounded(space, held, free_places, taken[:0], more_places)
            if x is None:
                if not more_places:
                    continue
                x = exact
            rounded_to[bytes(exact)] = x
            given |= {name: value for name, value in space.row(x).items() if name in same and value is not None}
            taken = np.vstack([taken, x])
            picks.append((x, role))
            count -= 1
        if not count:
            break
    return picks


def first_designs(run: Run, count: int | None, given: Mapping[str, Plain], same: Sequence[str]) -> Picks:
    """A space-filling design for a table without rows. By default it is enough for a model, with each level twice."""
    space = run.problem.space
    if count is None:
        levels = max((space.variables[j].count or 0 for j in space.unordered), default=0)
        count = max(6, 2 * space.d + 2, min(2 * levels, limits.BATCH))
    start = Run(run.problem, seed=run.seed, initial=integer(count, "count", 1, limits.PENDING))
    taken = np.empty((0, space.d))
    if given or same:
        return next_designs(start, count, taken, given, same)
    step = start.ask()
    places = usual_places(space, taken)
    for x in _stretched(space, step.designs):
        short = rounded(space, x, places, taken, _MOST_MORE_PLACES)
        taken = np.vstack([taken, x if short is None else short])
    return list(zip(taken, step.roles, strict=True))


def shortened_in_context(space: Space, x: Array, known: Array, given: Mapping[str, Plain]) -> Array:
    """The design `x` with the `given` values, and no more digits than the designs `known` have, if the rules allow."""
    held, free_places = _held(space, x, usual_places(space, known), given)
    short = rounded(space, held, free_places, known[:0])
    return x if short is None else short


def _held(space: Space, x: Array, places: dict[int, int], given: Mapping[str, Plain]) -> tuple[Array, dict[int, int]]:
    """The design with exactly the given values, and the places of the variables that may still be rounded."""
    applies = space.applies(x)
    held = np.array(x)
    for j, (name, variable) in enumerate(zip(space.names, space.variables, strict=True)):
        if name in given and applies[j]:
            held[j] = variable.inward(given[name], name)
    return held, {j: own for j, own in places.items() if space.names[j] not in given}


def _stretched(space: Space, x: Array) -> Array:
    """A first design that reaches both ends of each range where the rules allow, so that the sheet tells them."""
    if space.pool:
        return x
    x = np.array(x)
    for j in np.setdiff1d(range(space.d), space.unordered):
        rows = np.flatnonzero(space.applies(x)[:, j])
        if len(rows) < 2:
            continue
        for end in (space.lower[j], space.upper[j]):
            nearest = rows[np.abs(x[rows, j] - end).argmin()]
            moved = space.as_evaluated(np.where(np.arange(space.d) == j, end, x[nearest]))
            is_new = not (x == moved).all(axis=1).any()
            if is_new and space.allows(moved[None])[0]:
                x[nearest] = moved
    return x
