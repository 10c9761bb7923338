"""Space-filling designs on the unit cube."""

from functools import cache

import numpy as np
import scipy
from scipy.spatial.distance import pdist

from ..space import Space
from ..space.distances import distance_to_nearest, farthest
from ..space.sampling import allowed_points, on_cells
from ..support.checks import Array, Indices, frozen

_MOST_TRIES = 300  # Latin hypercubes to choose from
_MOST_WORK = 2e7  # differences of coordinates in comparing them, so large designs get fewer tries
_OPTIONS_PER_POINT = 10  # random allowed points for each that is taken; with many more, all would lie in the corners
_FIRST_FINE = 3  # results at the last level of fidelity in a small design: the fewest that can test a cheaper level
_CHEAP_SHARE = 0.25  # of the cost of a small design at the last level: what a cheaper level's first designs may cost
_MOST_CHEAP = 3  # times the size of that small design
_INNER = 0.8  # of the box: the part that a small design covers


def latin_hypercube(n: int, d: int, seed: int) -> Array:
    """A maximin Latin hypercube of shape (n, d): of many random ones, that whose closest pair is farthest apart.

    Each variable's range is cut into n cells, and each cell holds one point (McKay, Beckman and Conover 1979).
    """
    rng = np.random.default_rng([seed, n, d])
    tries = int(np.clip(_MOST_WORK / (n * n * d), 1, _MOST_TRIES))
    cells_in_order = np.broadcast_to(np.arange(n), (tries, d, n))
    cells = rng.permuted(cells_in_order, axis=2).transpose(0, 2, 1)
    hypercubes = (cells + rng.uniform(0.05, 0.95, cells.shape)) / n
    if n < 2:
        return hypercubes[0]
    return max(hypercubes, key=lambda points: pdist(points, "sqeuclidean").min())


def usual_size(d: int) -> int:
    """The size of an initial design in d variables: Bagheri's 5d, and at least 10."""
    return max(10, 5 * d)


class Small(int):
    """The size of a small initial design: the centre, and just enough round it to tell a bowl from a slope."""

    @classmethod
    def of(cls, space: Space, objectives: int = 1) -> "Small":
        """That size for a space. It is large enough to try each level of a choice, up to the usual size."""
        if space.fidelity:
            return cls(sum(_sizes_by_level(space)))
        most_levels = max((space.variables[j].count or 0 for j in space.unordered), default=0)
        needed = max(space.d + 2 + objectives, most_levels)
        return cls(min(needed, usual_size(space.d)))


def initial_design(space: Space, n: int, seed: int) -> Array:
    """`n` different allowed points, well spread, as shape (n, d); or all that there are, if those are fewer."""
    if space.fidelity:
        return _on_levels(space, n, seed)
    if isinstance(n, Small):
        centre = np.full(space.d, 0.5)
        others = 0.5 + _INNER * (latin_hypercube(n - 1, space.d, seed) - 0.5)
        hypercube = np.vstack([centre, others])
    else:
        hypercube = latin_hypercube(n, space.d, seed)
    hypercube = on_cells(space, hypercube)
    if space.is_box:
        return hypercube

    # Steps and levels can make points coincide. Rules and pools leave no use for a hypercube at all.
    chosen = hypercube[distinct_rows(hypercube)]
    if space.rules or space.pool:
        chosen = chosen[:0]
    if len(chosen) == n:
        return chosen

    options = _allowed_options(space, n, np.random.default_rng([seed, n]))
    options = options[distance_to_nearest(options, chosen) > 0]
    lacking = min(n - len(chosen), len(options))
    rows = farthest(space.embedded(options), space.embedded(chosen), lacking)
    return np.vstack([chosen, options[rows]])


def _sizes_by_level(space: Space) -> list[int]:
    """How many designs a small initial design has at each level of fidelity: the cheaper, the more."""
    usual = Small.of(space.of_last_level)
    affordable = _CHEAP_SHARE * space.level_costs[-1] / space.level_costs[:-1] / space.last_level
    return [*(round(usual * times) for times in np.clip(affordable, 1, _MOST_CHEAP)), _FIRST_FINE]


def _on_levels(space: Space, n: int, seed: int) -> Array:
    """A small design is nested: each level has the designs of the next, and more. Any other is at the last level."""
    designs = space.of_last_level
    if not isinstance(n, Small):
        return space.with_level(initial_design(designs, n, seed), 1.0)
    sizes = _sizes_by_level(space)
    points = _spread_first(designs, initial_design(designs, Small.of(designs), seed))
    further = initial_design(designs, sizes[0], seed)
    further = further[distance_to_nearest(further, points) > 0]
    lacking = min(sizes[0] - len(points), len(further))
    points = np.vstack([points, further[farthest(designs.embedded(further), designs.embedded(points), lacking)]])
    return np.vstack([space.with_level(points[:size], level / space.last_level) for level, size in enumerate(sizes)])


def _spread_first(space: Space, points: Array) -> Array:
    """The same points, each next one as far as can be from those before it. So any first few are well spread too."""
    first = points[:1]
    others = points[1:]
    order = farthest(space.embedded(others), space.embedded(first), len(others))
    return np.vstack([first, others[order]])


def _allowed_options(space: Space, n: int, rng: np.random.Generator) -> Array:
    """Different allowed points in random order, from which `n` are to be chosen."""
    wanted = _OPTIONS_PER_POINT * n
    if space.listed is not None:
        options = space.listed[rng.permutation(len(space.listed))[:wanted]]
    elif wanted <= len(space.sample):
        options = space.sample[rng.permutation(len(space.sample))]
    else:
        options = np.vstack([allowed_points(space, space.rules, 2 * n, rng), space.sample])
    return options[distinct_rows(options)][:wanted]


def distinct_rows(points: Array) -> Indices:
    """The row at which each different point first appears, in rising order."""
    _, first_rows = np.unique(points, axis=0, return_index=True)
    return np.sort(first_rows)


def spread(n: int, d: int, rng: np.random.Generator) -> Array:
    """Sobol points of shape (n, d), shifted at random and wrapped round the cube. `n` is a power of two."""
    points = _sobol(n, d) + rng.random(d)
    return points - (points >= 1)


@cache
def _sobol(n: int, d: int) -> Array:
    return frozen(scipy.stats.qmc.Sobol(d, scramble=False).random(n))
