"""Suggestions with no more digits than the table has, which still keep every rule."""

import math
from itertools import islice, product

import numpy as np

from ..grammar.numbers import decimals
from ..space import Space
from ..support.checks import Array

_COARSEST = 20  # the fewest steps of the last decimal place across a range, to a factor of ten
_FINEST = 1000  # and the most
_WITHOUT_VALUES = 100  # the steps where no value is known yet
_ON_LOG_SCALE = 3  # significant digits
_MOST_TRIED = 4096  # ways to round the variables that a rule ties together


def usual_places(space: Space, x: Array) -> dict[int, int]:
    """For each continuous variable, by its place, the decimal places that the designs `x`, shape (n, d), have."""
    places = {}
    for j in space.continuous.tolist():
        width = space.width[j]
        seen = max(map(decimals, np.unique(x[:, j])), default=_places_for(_WITHOUT_VALUES, width))
        places[j] = min(max(seen, _places_for(_COARSEST, width)), _places_for(_FINEST, width))
    for rule in space.rules:  # the shares of a mixture need the same places to add up
        shares = [j for j in rule.columns if j in places]
        if rule.relation == "=" and shares:
            places |= dict.fromkeys(shares, max(places[j] for j in shares))
    return places


def _places_for(steps: int, width: float) -> int:
    """The decimal places that cut a range of this width into at least so many steps."""
    return math.ceil(math.log10(steps / width))


def rounded(space: Space, x: Array, places: dict[int, int], taken: Array, more_places: int = 0) -> Array | None:
    """The design nearest to `x`, shape (d,), that has so many `places`, keeps the rules and is not among `taken`.

    If there is none, up to `more_places` are added, and then the answer is None. A replicate stays as it is.
    """
    if not places or _is_among(x, taken):
        return x
    for more in range(more_places + 1):
        trials = _roundings(space, x, {j: own + more for j, own in places.items()}, more)
        if len(trials):
            trials = trials[space.allows(trials)]
        distances = np.square((trials - x) / space.width).sum(axis=1)
        for trial in trials[np.argsort(distances, kind="stable")]:
            if not _is_among(trial, taken):
                return np.array(trial)
    return None


def _roundings(space: Space, x: Array, places: dict[int, int], more: int) -> Array:
    """The ways to round `x`, shape (m, d). A variable that is in a rule may go either up or down."""
    applies = space.applies(x)
    in_rules = {j for rule in space.rules for j in rule.columns}
    options = [[value] for value in x.tolist()]
    for j, own in places.items():
        if not applies[j]:
            continue
        if space.variables[j].log:
            own = _ON_LOG_SCALE + more - 1 - math.floor(math.log10(x[j]))
        neighbours = _neighbours(float(x[j]), own, space.lower[j], space.upper[j])
        options[j] = neighbours if j in in_rules else neighbours[:1]
    return np.array(list(islice(product(*options), _MOST_TRIED))).reshape(-1, space.d)


def _neighbours(value: float, places: int, low: float, high: float) -> list[float]:
    """The value rounded up and down, inside the bounds and the nearest first. One that is short already stays."""
    unit = 10.0**-places
    nearest = round(value, places) + 0.0  # adding 0.0 turns -0.0 into 0.0
    if abs(value - nearest) < 1e-6 * unit and low <= nearest <= high:
        return [nearest]
    other = round(nearest + math.copysign(unit, value - nearest), places) + 0.0
    return [one for one in (nearest, other) if low <= one <= high]


def _is_among(x: Array, designs: Array) -> bool:
    return bool((designs == x).all(axis=1).any())
