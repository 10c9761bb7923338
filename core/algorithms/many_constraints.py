"""Keeping a step cheap when there are many constraints, each with a model of its own.

Choosing a model's kernel, transform and θ costs about ten times as much as fitting it with those given, and one more
result seldom changes them. So they are chosen from the results up to a milestone, and all results then go into the
model. That depends on the results alone: the cache only saves working it out again at the next step.

Each model also holds a matrix of designs by designs. Where those would not fit into memory together, the constraints'
models leave some designs out.
"""

import hashlib
import math
import threading
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from ..support.checks import Array, Indices, Mask
from ..surrogate.estimation import is_constant
from ..surrogate.kriging import Kriging
from ..surrogate.protocol import Surrogate
from ..surrogate.sites import site_numbers

MANY_CONSTRAINTS = 5  # from here on, their models are most of a step's cost
FIRST_MILESTONE = 20  # results: with fewer, each one does change θ
GROWTH = 1.2  # from one milestone to the next
MOST_ENTRIES = 100_000_000  # in all the constraints' matrices: 800 MB, which four models of 5,000 designs just fill

Fit = Callable[..., Surrogate]  # (n,) values with NaN for the rows to leave out, and settings -> a model


def fit_thriftily(fit: Fit, x: Array, y: Array, context: Hashable) -> Surrogate:
    """The model of all the results `y`, with the kernel, transform and θ that those up to the last milestone gave.

    Parameters
    ----------
    fit : callable
    x, y : (n, d) and (n,) arrays
        The designs on the unit cube, and one constraint's results, with NaN where there is none.
    context : hashable
        All else that `fit` depends on, such as the options.
    """
    known = np.flatnonzero(~np.isnan(y))
    if len(known) < FIRST_MILESTONE:
        return fit(y)
    rows = known[: last_milestone(len(known))]
    early = np.full(len(y), np.nan)
    early[rows] = y[rows]
    digest = hashlib.sha256(x[rows].tobytes() + y[rows].tobytes()).digest()
    return fit(y, **_choices(fit, early, (digest, context)))


def rows_beyond_memory(unit: Array, ranking: Indices, models: int) -> Mask:
    """Which of the (n, d) designs are left out by this many constraints' models, so that they keep to MOST_ENTRIES.

    Half of the room goes to the first in the `ranking`, near which borders matter most. The other half is spread
    evenly over the rest. Replicates take no room.
    """
    room = math.isqrt(MOST_ENTRIES // max(models, 1))
    if len(unit) <= room:
        return np.zeros(len(unit), bool)
    sites = site_numbers(unit)
    best_first = np.array(list(dict.fromkeys([*sites[ranking], *sites])))
    if len(best_first) <= room:
        return np.zeros(len(unit), bool)
    half = room // 2
    spread = np.linspace(half, len(best_first) - 1, room - half).astype(int)
    return ~np.isin(sites, np.append(best_first[:half], best_first[spread]))


def last_milestone(results: int) -> int:
    """The largest of 20, 24, 28, 33, 39 ... that is at most this number of results."""
    milestone = FIRST_MILESTONE
    while int(GROWTH * milestone) <= results:
        milestone = int(GROWTH * milestone)
    return milestone


@cached(LRUCache(maxsize=4096), key=lambda fit, early, key: key, lock=threading.Lock())
def _choices(fit: Fit, early: Array, key: Hashable) -> dict[str, Any]:
    """The settings that fix what a fit to the `early` results chose. None if they look noisy, or are all the same."""
    model = fit(early)
    if not isinstance(model, Kriging) or model.noise or is_constant(model.y):
        return {}
    return {"kernel": model.kernel, "transform": model.transform, "theta": model.theta, "noise": 0.0}
