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


def latin_hypercube(n: int, d: int, seed: int) -> Array:
    """Of many random Latin hypercubes, the one whose closest pair is farthest apart."""
    rng = np.random.default_rng([seed, n, d])
    tries = int(np.clip(2e7 / (n * n * d), 1, 300))
    cells = rng.permuted(np.broadcast_to(np.arange(n), (tries, d, n)), axis=2).transpose(0, 2, 1)
    cubes = (cells + rng.uniform(0.05, 0.95, cells.shape)) / n
    return cubes[0] if n < 2 else max(cubes, key=lambda cube: pdist(cube, "sqeuclidean").min())


def initial_design(space: Space, n: int, seed: int) -> Array:
    """`n` different allowed points, well spread; all there are, if those are fewer."""
    cube = on_cells(space, latin_hypercube(n, space.d, seed))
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
