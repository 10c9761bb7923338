"""Suggestions with no more digits than the table has, which still keep every rule."""

import math
from itertools import islice, product

import numpy as np

from ..grammar.numbers import decimals
from ..space import Space
from ..support.checks import Array

_COARSEST, _FINEST = 20, 1000  # least and most steps of the last place across a range, to a factor of ten
_UNKNOWN = 100  # the same, where no value is known yet
_ON_LOG_SCALE = 3  # significant digits
_MOST_TRIED = 4096


def usual_places(space: Space, x: Array) -> dict[int, int]:
    """For each continuous variable, the decimal places that the designs `x` have."""
    places = {}
    for j in space.continuous.tolist():
        least, unknown, most = (math.ceil(math.log10(n / space.width[j])) for n in (_COARSEST, _UNKNOWN, _FINEST))
        own = max(map(decimals, np.unique(x[:, j])), default=unknown)
        places[j] = min(max(own, least), most)
    for rule in space.rules:  # the shares of a mixture need the same places to add up
        shared = [j for j in rule.columns if j in places]
        if rule.relation == "=" and shared:
            places |= dict.fromkeys(shared, max(places[j] for j in shared))
    return places


def rounded(space: Space, x: Array, places: dict[int, int], taken: Array, more_places: int = 0) -> Array | None:
    """The nearest design with so many places, or up to so many more, that is allowed and new. A replicate stays one."""
    if not places or (taken == x).all(axis=1).any():
        return x
    applies, ruled = space.applies(x), {j for rule in space.rules for j in rule.columns}
    for more in range(more_places + 1):
        options = [[value] for value in x.tolist()]
        for j, own in places.items():
            if applies[j]:
                own = _ON_LOG_SCALE - 1 - math.floor(math.log10(x[j])) if space.variables[j].log else own
                near = _neighbours(float(x[j]), own + more, space.lower[j], space.upper[j])
                options[j] = near if j in ruled else near[:1]
        trials = np.array(list(islice(product(*options), _MOST_TRIED))).reshape(-1, space.d)
        trials = trials[space.allows(trials)] if len(trials) else trials
        for trial in trials[np.argsort(np.square((trials - x) / space.width).sum(axis=1), kind="stable")]:
            if not (taken == trial).all(axis=1).any():
                return np.array(trial)
    return None


def _neighbours(value: float, places: int, low: float, high: float) -> list[float]:
    """Inside the bounds, and the nearest first. A value with so few places already has no other."""
    nearest, unit = round(value, places) + 0.0, 10.0**-places
    other = round(nearest + math.copysign(unit, value - nearest), places) + 0.0
    exact = abs(value - nearest) < 1e-6 * unit and low <= nearest <= high
    return [nearest] if exact else [one for one in (nearest, other) if low <= one <= high]
