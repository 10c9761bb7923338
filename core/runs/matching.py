"""Which earlier or pending design a given one is."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..space import Space
from ..support.checks import Array

ROUNDED = 1e-3  # of a variable's range: how far somebody's rounding may have moved a pending design


def repeats(earlier: Array, x: Array) -> list[int]:
    """How often each design of `x` has come before."""
    seen, counts = Counter(map(bytes, earlier)), []
    for key in map(bytes, x):
        counts.append(seen[key])
        seen[key] += 1
    return counts


def equal_places(pending: Sequence[Array], x: Array) -> list[int | None]:
    """For each design its place among the pending ones, each of which is used once, or None."""
    free: dict[tuple[float, ...], list[int]] = {}
    for place, design in enumerate(pending):
        free.setdefault(tuple(design), []).append(place)
    return [own.pop(0) if (own := free.get(tuple(design))) else None for design in x]


def nearest_place(space: Space, pending: Sequence[Array], x: Array, evaluated: Array) -> int | None:
    """As `equal_places`, but allowing for rounding, unless `x` is plainly another design."""
    (place,) = equal_places(pending, x[None])
    if place is not None or not len(pending) or space.pool or (evaluated == x).all(axis=1).any():
        return place
    gaps = np.abs(space.to_unit(np.array(pending)) - space.to_unit(x))
    gaps = np.where(gaps[:, space.discrete].any(axis=1), np.inf, gaps.max(axis=1))
    return int(gaps.argmin()) if gaps.min() <= ROUNDED else None
