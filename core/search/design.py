"""Space-filling designs on the unit cube."""

from functools import cache

import numpy as np
from scipy.spatial.distance import pdist
from scipy.stats import qmc

from ..support.checks import Array, frozen


def latin_hypercube(n: int, d: int, seed: int) -> Array:
    """Of many random Latin hypercubes, the one whose closest pair is farthest apart."""
    rng = np.random.default_rng([seed, n, d])
    tries = int(np.clip(2e7 / (n * n * d), 1, 300))
    cells = rng.permuted(np.broadcast_to(np.arange(n), (tries, d, n)), axis=2).transpose(0, 2, 1)
    cubes = (cells + rng.uniform(0.05, 0.95, cells.shape)) / n
    return cubes[0] if n < 2 else max(cubes, key=lambda cube: pdist(cube, "sqeuclidean").min())


@cache
def _sobol(n: int, d: int) -> Array:
    return frozen(qmc.Sobol(d, scramble=False).random(n))


def spread(n: int, d: int, rng: np.random.Generator) -> Array:
    """`n` Sobol points, a power of two, shifted at random round the cube."""
    points = _sobol(n, d) + rng.random(d)
    return points - (points >= 1)
