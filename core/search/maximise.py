"""The default maximiser: many candidates at once, then a few climbs that share each call of the score.

It needs only the score's values, so it serves any criterion, and it does not depend on their scale.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from ..support.checks import Array
from .borders import Border, slide
from .design import spread

Score = Callable[[Array], Array]

_WORST = -1e200
_CLIMBS = 8  # started from each half of the pool
_SHAKES = np.geomspace(0.03, 2, 6)[:, None]  # sizes of random steps, in trust radii
_REACHES = np.array([0.06, 0.3, 1.0, 4.0, 1e3, 1e3, 1e3])[:, None]  # of trial steps, in trust radii
_STRETCHES = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 0.5, 2.0])[:, None]
_H = 0.02  # the finite-difference step, in trust radii
_NUDGE = 1e-13  # a move so small that any change in the score is rounding error
_ENOUGH = 2e-3  # of a logarithm: the peak's height to 0.2%
_OPTIMISM, _LATE_OPTIMISM = 3.0, 8.0  # late peaks are needles, whose feet say little of their height
_ROUGH = 10.0  # the luckiest point of a cloud can gain so many times one sample of the rounding error
_SLIDE_EVERY = 3  # rounds; by then the leader has reached its ridge
_LEAP = 25.0  # a slide that gains so many times what is enough has reached new ground, which is climbed again


class Candidates(NamedTuple):
    """Candidates, each with the distance over which it stands for its neighbourhood."""

    points: Array
    radii: Array
    wide: int  # so many rows cover the cube; the rest are clouds
    thorough: bool = False


def candidates(anchors: Array, rng: np.random.Generator, effort: int = 1) -> Candidates:
    """Points all over the cube and on its faces, with clouds round the `anchors`, the first above all.

    Late in a run the highest peak lies beside a good design and is far smaller than any grid's cell,
    so the clouds span every scale from 1e-7 to 0.2.
    """
    count, d = anchors.shape
    size = effort * (512 if d <= 2 else 1024)
    wide = np.clip(spread(size, d, rng) * 1.06 - 0.03, 0, 1)
    corners = rng.integers(0, 2, (12, d)).astype(float) if d > 3 else np.indices([2] * d).reshape(d, -1).T
    spacing = np.full(size + len(corners), 0.6 * size ** (-1 / d))
    if not count:
        return Candidates(np.vstack([wide, corners]), spacing, len(spacing))
    owners = np.concatenate([np.zeros(60, int), np.arange(160 * min(effort, 2)) % count])
    radii = 10 ** np.concatenate([np.linspace(-7, -0.7, 60), rng.uniform(-4.5, -1.2, len(owners) - 60)])
    clouds = anchors[owners] + radii[:, None] * rng.standard_normal((len(owners), d)) / np.sqrt(d)
    points = np.vstack([wide, corners, np.clip(np.vstack([anchors[0], clouds]), 0, 1)])
    return Candidates(points, np.concatenate([spacing, [1e-6], radii]), len(spacing), effort > 1)


def cloud(centre: Array, rng: np.random.Generator, largest: float = 0.1) -> Array:
    """Points round `centre` at every scale from 1e-8 up."""
    radii = np.geomspace(1e-8, largest, 200)[:, None]
    return np.clip(centre + radii * rng.standard_normal((len(radii), len(centre))), 0, 1)


def maximise(
    score: Score,
    pool: Candidates,
    values: Array,
    rng: np.random.Generator,
    *,
    log: bool = False,
    borders: Sequence[Border] = (),
    rounded: Callable[[Array], Array] = np.asarray,
) -> Array:
    """The highest point found from a pool with these `values`.

    With `log`, the score is a logarithm. `borders` are the constraints' models, if the score drops beyond
    them. `rounded` gives points as they will be once they have been turned into designs and back.
    """

    def finite(points: Array) -> Array:
        return _finite(score(points.reshape(-1, points.shape[-1]))).reshape(points.shape[:-1])

    values = _finite(values)
    order = np.argsort(-values)
    halves, effort = (order[order < pool.wide], order[order >= pool.wide]), 1 + pool.thorough
    rows = np.concatenate([_hilltops(pool, half[: 64 * effort**2])[: _CLIMBS * effort] for half in halves])
    enough = _ENOUGH if log else 1e-9 * (values[order[0]] - values[order[len(order) // 10]])
    climbs = _Climbs(finite, pool.points[rows], values[rows], pool.radii[rows], enough)
    leader = climbs.run(_LATE_OPTIMISM if pool.thorough else _OPTIMISM, borders, rng)
    summit = climbs.here[leader]
    if not pool.thorough and climbs.noise[leader] <= enough:
        return summit
    # Where the score has kinks, or is rough with rounding error, finite differences fail and only trying helps.
    for largest in (1e-2, 1e-4):
        points = np.vstack([summit, climbs.here, cloud(summit, rng, largest)])
        heights = finite(rounded(points))
        best, summit = heights.argmax(), points[heights.argmax()]
        if heights[best] - heights[0] > max(enough, _ROUGH * climbs.noise[leader]):  # the leader had stopped short
            radius = np.abs(summit - points[0]).max(keepdims=True)
            again = _Climbs(finite, points[[best]], heights[[best]], radius, enough)
            both = np.array([summit, again.here[again.run(_OPTIMISM, borders, rng)]])
            summit = both[finite(rounded(both)).argmax()]
    return summit


class _Climbs:
    """Climbs that share each call of the score. A gain below `enough` is not worth another round."""

    def __init__(self, score: Score, starts: Array, values: Array, radii: Array, enough: float) -> None:
        self.score, self.enough = score, enough
        self.here, self.value, self.radius = starts, values, radii
        self.hope = np.full(len(starts), np.inf)  # what each may still gain in a round; 0 once it has ended
        self.pace = np.zeros(len(starts))  # recent gains, fading
        self.noise = np.zeros(len(starts))  # the score's rounding error, fading too
        self.slid = -np.inf  # the height that the last slide settled on

    def run(self, optimism: float, borders: Sequence[Border], rng: np.random.Generator) -> int:
        """Climb until all have ended, and return the highest."""
        going = np.arange(len(self.here))
        for turn in range(10 + 2 * min(self.here.shape[1], 10)):
            self.advance(going, turn, rng)
            going = self.going(optimism)
            if borders and (not len(going) or (turn + 1) % _SLIDE_EVERY == 0):
                self.slide_leader(borders, rng)
                going = self.going(optimism)
            if not len(going):
                break
        return int(self.value.argmax())

    def going(self, optimism: float) -> NDArray[np.intp]:
        """A climb ends on its peak, or when `optimism` times its hope would not overtake the leader."""
        self.hope[self.value + optimism * self.hope < self.value.max()] = 0
        return (self.hope > np.maximum(self.enough, self.noise)).nonzero()[0]

    def advance(self, rows: NDArray[np.intp], turn: int, rng: np.random.Generator) -> None:
        before = self.value[rows]
        self.here[rows], higher, self.radius[rows], promise, jitter = _climb(
            self.score, self.here[rows], before, self.radius[rows], rng
        )
        gain, self.value[rows] = higher - before, higher
        self.noise[rows] = np.maximum(jitter, 0.5 * self.noise[rows])
        self.pace[rows] = pace = np.maximum(gain, 0.2 * self.pace[rows])
        if turn > 2:  # by now a promise must be borne out by gains
            promise = np.minimum(promise, 10 * pace)
        self.hope[rows] = np.maximum(gain, promise)

    def slide_leader(self, borders: Sequence[Border], rng: np.random.Generator) -> None:
        leader = self.value.argmax()
        before = self.value[leader]
        if before <= self.slid + self.enough:
            return
        self.here[leader], self.value[leader] = slide(self.score, borders, self.here[leader], before, self.enough, rng)
        self.slid = self.value[leader]
        if (gain := self.slid - before) > 0:
            self.hope[leader], self.pace[leader] = gain if gain > _LEAP * self.enough else 0, 0


def _finite(values: Array) -> Array:
    return np.minimum(np.fmax(values, _WORST), -_WORST)


def _hilltops(pool: Candidates, ranked: NDArray[np.intp]) -> NDArray[np.intp]:
    """The first of these ranked candidates that have no better one close by."""
    if not len(ranked):
        return ranked
    points = pool.points[ranked]
    near = cdist(points, points) < np.maximum(2.5 * pool.radii[ranked], 1e-4)[:, None]
    return ranked[near.argmax(axis=1) == np.arange(len(ranked))]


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


def _climb(score: Score, here: Array, value: Array, radius: Array, rng: np.random.Generator) -> tuple[Array, ...]:
    """One round for every climb: damped Newton steps from finite differences, and random ones for kinks.

    Returns the new points, values and radii, the gain that the quadratic model had promised, and the
    score's rounding error.
    """
    count, d = here.shape
    offsets, fit = _stencil(d)
    centre, reach = here[:, None, :], radius[:, None, None]
    changes = score(np.concatenate([centre + reach * (_H * offsets), centre + _NUDGE], axis=1)) - value[:, None]
    changes, jitter = changes[:, :-1], np.abs(changes[:, -1])
    size = np.abs(changes).max(axis=1, keepdims=True) + 1e-300
    shape = changes / size @ fit
    gradient, hessian = shape[:, None, :d], shape[:, d:].reshape(count, d, d)
    free = np.where(gradient > 0, centre < 1, centre > 0)
    curvatures, axes = np.linalg.eigh(hessian * free * free.transpose(0, 2, 1))
    along, sharpness = (gradient * free) @ axes, np.abs(curvatures)[:, None, :] + 1e-14
    damping = np.abs(along).max(axis=2, keepdims=True) * (_H / _REACHES)
    newton = along / (sharpness + damping)
    promise = 0.5 * size[:, 0] * (newton[:, 3] * along[:, 0]).sum(axis=1)
    # Random steps are shorter across a ridge than along it.
    widths = np.sqrt(sharpness.min(axis=2, keepdims=True) / sharpness + 1e-3)
    shaken = rng.standard_normal((count, len(_SHAKES), d)) * widths * _SHAKES
    steps = np.concatenate([newton * (_H * _STRETCHES), shaken], axis=1) @ axes.transpose(0, 2, 1)
    trials = np.minimum(np.maximum(centre + steps * reach, 0), 1)
    values = score(trials)
    rows, best = np.arange(count), values.argmax(axis=1)
    higher = np.maximum(values[rows, best], value)
    there = np.where((higher > value)[:, None], trials[rows, best], here)
    moved = np.abs(there - here).max(axis=1)
    return there, higher, np.minimum(np.maximum(moved, 0.1 * radius), 0.25), promise, jitter


Pool = Candidates  # its name in 0.2.0
