"""Space-filling designs on the unit cube."""

from functools import cache

import numpy as np
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from ..space import Space
from ..space.distances import farthest, gap_to
from ..space.sampling import allowed_points, on_cells
from ..support.checks import Array, frozen

_CHOICE = 10  # random allowed points for each that is taken; with many more, all would lie in the corners
_INNER = 0.8  # of the box: the part that a small design covers


def latin_hypercube(n: int, d: int, seed: int) -> Array:
    """Of many random Latin hypercubes, the one whose closest pair is farthest apart."""
    rng = np.random.default_rng([seed, n, d])
    tries = int(np.clip(2e7 / (n * n * d), 1, 300))
    cells = rng.permuted(np.broadcast_to(np.arange(n), (tries, d, n)), axis=2).transpose(0, 2, 1)
    cubes = (cells + rng.uniform(0.05, 0.95, cells.shape)) / n
    return cubes[0] if n < 2 else max(cubes, key=lambda cube: pdist(cube, "sqeuclidean").min())


def usual_size(d: int) -> int:
    return max(10, 5 * d)


class Small(int):
    """The size of a small initial design: the centre, and just enough round it to tell a bowl from a slope."""

    @classmethod
    def of(cls, space: Space, objectives: int = 1) -> "Small":
        levels = max((space.variables[j].count or 0 for j in space.unordered), default=0)
        return cls(min(max(space.d + 2 + objectives, levels), usual_size(space.d)))


def initial_design(space: Space, n: int, seed: int) -> Array:
    """`n` different allowed points, well spread; all there are, if those are fewer."""
    cube = latin_hypercube(n - isinstance(n, Small), space.d, seed)
    if isinstance(n, Small):
        cube = np.vstack([np.full(space.d, 0.5), 0.5 + _INNER * (cube - 0.5)])
    cube = on_cells(space, cube)
    if space.is_box:
        return cube
    rng, chosen = np.random.default_rng([seed, n]), cube[:0]
    if not (space.rules or space.pool):
        chosen = cube[np.sort(np.unique(cube, axis=0, return_index=True)[1])]
    if len(chosen) == n:
        return chosen
    if space.listed is not None:
        options = space.listed[rng.permutation(len(space.listed))[: _CHOICE * n]]
    elif _CHOICE * n <= len(space.sample):
        options = space.sample[rng.permutation(len(space.sample))]
    else:
        options = np.vstack([allowed_points(space, space.rules, 2 * n, rng), space.sample])
    options = options[np.sort(np.unique(options, axis=0, return_index=True)[1])][: _CHOICE * n]
    options = options[gap_to(options, chosen) > 0]
    rows = farthest(space.embedded(options), space.embedded(chosen), min(n - len(chosen), len(options)))
    return np.vstack([chosen, options[rows]])


@cache
def _sobol(n: int, d: int) -> Array:
    return frozen(qmc.Sobol(d, scramble=False).random(n))


def spread(n: int, d: int, rng: np.random.Generator) -> Array:
    """`n` Sobol points, a power of two, shifted at random round the cube."""
    points = _sobol(n, d) + rng.random(d)
    return points - (points >= 1)
