"""The default maximiser: many candidates at once, then a few climbs that share each call of the score.

It needs only the score's values, so it serves any criterion, and it does not depend on their scale.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .design import spread

Score = Callable[[Array], Array]

_WORST = -1e300
_STAGES = ((16, 2), (5, 3), (2, 4))  # climbs kept, and the rounds that they take
_REACHES = np.array([0.08, 0.3, 1.0, 3.0, 12.0, 1e3, 1e3, 1e3])  # of trial steps, in trust radii
_STRETCHES = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 2.0])


class Pool(NamedTuple):
    """Candidates, each with the distance over which it stands for its neighbourhood."""

    points: Array
    radii: Array


def candidates(anchors: Array, rng: np.random.Generator, size: int = 1024) -> Pool:
    """Points all over the cube and on its faces, with clouds round the `anchors`, the first above all.

    Late in a run the highest peak lies beside a good design and is far smaller than any grid's cell,
    so the clouds span every scale from 1e-7 to 0.2.
    """
    count, d = anchors.shape
    size = size // 2 if d == 1 else size
    wide = np.clip(spread(size, d, rng) * 1.06 - 0.03, 0, 1)
    corners = rng.integers(0, 2, (12, d)).astype(float) if d > 3 else np.indices([2] * d).reshape(d, -1).T
    spacing = np.full(size + len(corners), 0.6 * size ** (-1 / d))
    if not count:
        return Pool(np.vstack([wide, corners]), spacing)
    owners = np.concatenate([np.zeros(80, int), np.arange(240) % count])
    radii = 10 ** np.concatenate([np.linspace(-7, -0.7, 80), rng.uniform(-4.5, -1.2, 240)])
    clouds = anchors[owners] + radii[:, None] * rng.standard_normal((len(owners), d)) / np.sqrt(d)
    points = np.vstack([wide, corners, np.clip(np.vstack([anchors[0], clouds]), 0, 1)])
    return Pool(points, np.concatenate([spacing, [1e-6], radii]))


def maximise(score: Score, pool: Pool, rng: np.random.Generator, values: Array | None = None) -> tuple[Array, Array]:
    """The ends of the climbs, shape (k, d), and their scores, best first. `values` are the pool's, if known."""

    def finite(points: Array) -> Array:
        return _finite(score(points.reshape(-1, points.shape[-1]))).reshape(points.shape[:-1])

    values = finite(pool.points) if values is None else _finite(values)
    rows = _hilltops(pool, values, _STAGES[0][0])
    here, value, radius = pool.points[rows], values[rows], pool.radii[rows]
    for kept, rounds in _STAGES:
        top = _hilltops(Pool(here, 0.2 * radius), value, kept) if kept < len(here) else slice(None)
        here, value, radius = here[top], value[top], radius[top]
        for _ in range(rounds * (1 if here.shape[1] < 4 else 2)):
            here, value, radius = _climb(finite, here, value, radius, rng)
    order = np.argsort(-value)
    return here[order], value[order]


def _finite(values: Array) -> Array:
    return np.minimum(np.fmax(values, _WORST), -_WORST)


def _hilltops(pool: Pool, values: Array, count: int) -> Array:
    """The best candidates that have no better one close by."""
    best = np.argsort(-values)[:200]
    points, radii = pool.points[best], pool.radii[best]
    squares = np.einsum("ij,ij->i", points, points)
    near = squares[:, None] + squares - 2 * points @ points.T < np.square(np.maximum(2.5 * radii, 1e-4))[:, None]
    return best[near.argmax(axis=1) == np.arange(len(best))][:count]


@cache
def _stencil(d: int) -> tuple[Array, Array]:
    """Offsets round a point, and the matrix that turns the score's changes there into gradient and Hessian."""
    eye = np.eye(d)
    pairs = list(combinations(range(d), 2)) if d <= 8 else []
    half = np.array([*eye, *(eye[i] + eye[j] for i, j in pairs)])
    hessian = np.zeros((len(half), d, d))
    hessian[range(d), range(d), range(d)] = 1
    for row, (i, j) in enumerate(pairs, start=d):
        hessian[[row, i, j], i, j] = hessian[[row, i, j], j, i] = 0.5, -0.5, -0.5
    gradient, flat = 0.5 * np.eye(len(half), d), hessian.reshape(len(half), -1)
    return np.vstack([half, -half]), np.block([[gradient, flat], [-gradient, flat]])


def _climb(
    score: Score, here: Array, value: Array, radius: Array, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """One round for every climb: damped Newton steps from finite differences, and random ones for kinks."""
    count, d = here.shape
    offsets, fit = _stencil(d)
    centre, h = here[:, None, :], 0.05 * radius
    changes = np.clip(score(centre + h[:, None, None] * offsets) - value[:, None], -1e250, 1e250)
    shape = changes / (np.abs(changes).max(axis=1, keepdims=True) + 1e-300) @ fit
    gradient, hessian = shape[:, :d], shape[:, d:].reshape(count, d, d)
    free = np.where(gradient > 0, here < 1, here > 0)
    gradient = gradient * free
    curvatures, axes = np.linalg.eigh(hessian * (free[:, :, None] & free[:, None, :]))
    along = gradient[:, None, :] @ axes
    damping = 0.05 * np.sqrt(np.einsum("ij,ij->i", gradient, gradient))[:, None, None] / _REACHES[:, None]
    newton = _STRETCHES[:, None] * along / (np.abs(curvatures)[:, None, :] + damping + 1e-14) * 0.05
    # Random steps are shorter across a ridge than along it.
    sharpness = np.abs(curvatures) + 1e-3 * np.abs(curvatures).max(axis=1, keepdims=True) + 1e-14
    widths = np.sqrt(sharpness.min(axis=1, keepdims=True) / sharpness)[:, None, :]
    shaken = rng.standard_normal((count, 8, d)) * widths * np.geomspace(0.03, 2, 8)[:, None]
    steps = np.concatenate([newton, shaken], axis=1) @ axes.transpose(0, 2, 1) * radius[:, None, None]
    trials = np.minimum(np.maximum(centre + steps, 0), 1)
    values = score(trials)
    rows, best = np.arange(count), values.argmax(axis=1)
    better = values[rows, best] > value
    there = np.where(better[:, None], trials[rows, best], here)
    moved = np.abs(there - here).max(axis=1)
    return there, np.maximum(values[rows, best], value), np.minimum(np.maximum(moved, 0.15 * radius), 0.25)
