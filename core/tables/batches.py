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
    """They become pending in `run`. `taken` are the table's designs."""
    space, given = run.problem.space, dict(given)
    places, picks, shortened = usual_places(space, taken), list[tuple[Array, str]](), dict[bytes, Array]()
    # A design that rounds to an earlier one teaches nothing, so another is asked for. Only then are digits added.
    for more_places in (0, 0, 0, _MOST_MORE_PLACES):
        try:
            count = len(run.suggest(count, given=given, same=same))
        except NothingLeft:
            if picks:
                break
            raise
        for exact, role in zip(run.rounds[-1].x, run.rounds[-1].roles, strict=True):
            held, free = _held(space, exact, places, given)
            x = shortened.get(bytes(exact)) if role == Role.REPLICATE else None
            if x is None:
                x = rounded(space, held, free, taken[:0] if role == Role.REPLICATE else taken, more_places)
            if x is None and not more_places:
                continue
            x = shortened[bytes(exact)] = exact if x is None else x
            given |= {name: value for name, value in space.row(x).items() if name in same and value is not None}
            taken, count = np.vstack([taken, x]), count - 1
            picks.append((x, role))
        if not count:
            break
    return picks


def first_designs(run: Run, count: int | None, given: Mapping[str, Plain], same: Sequence[str]) -> Picks:
    """For a table without rows."""
    space = run.problem.space
    levels = max((space.variables[j].count or 0 for j in space.unordered), default=0)
    count = max(6, 2 * space.d + 2, min(2 * levels, limits.BATCH)) if count is None else count
    start = Run(run.problem, seed=run.seed, initial=integer(count, "count", 1, limits.PENDING))
    taken = start.x[:0]
    if given or same:
        return next_designs(start, count, taken, given, same)
    step, places = start.ask(), usual_places(space, taken)
    for x in _stretched(space, step.designs):
        short = rounded(space, x, places, taken, _MOST_MORE_PLACES)
        taken = np.vstack([taken, x if short is None else short])
    return list(zip(taken, step.roles, strict=True))


def shortened_in_context(space: Space, x: Array, known: Array, given: Mapping[str, Plain]) -> Array:
    """With no more digits than the designs `known` have, if the rules allow."""
    short = rounded(space, *_held(space, x, usual_places(space, known), given), known[:0])
    return x if short is None else short


def _held(space: Space, x: Array, places: dict[int, int], given: Mapping[str, Plain]) -> tuple[Array, dict[int, int]]:
    """The design with exactly the given values, and the places of the variables that may still be rounded."""
    x, applies = np.array(x), space.applies(x)
    for j, (name, one) in enumerate(zip(space.names, space.variables, strict=True)):
        if name in given and applies[j]:
            x[j] = one.inward(given[name], name)
    return x, {j: own for j, own in places.items() if space.names[j] not in given}


def _stretched(space: Space, x: Array) -> Array:
    """A first design that reaches both ends of each range where the rules allow, so that the sheet tells them."""
    x = np.array(x)
    for j in np.setdiff1d(range(space.d), space.unordered) if len(x) > 1 and not space.pool else ():
        rows = np.flatnonzero(space.applies(x)[:, j])
        for end in (space.lower[j], space.upper[j]) if len(rows) > 1 else ():
            i = rows[np.abs(x[rows, j] - end).argmin()]
            moved = space.as_evaluated(np.where(np.arange(space.d) == j, end, x[i]))
            if space.allows(moved[None])[0] and not (x == moved).all(axis=1).any():
                x[i] = moved
    return x
