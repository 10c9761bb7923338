"""The default maximiser: score many candidates at once, and then climb from the best few.

It needs only the score's values, so it serves any criterion, and it does not depend on their scale.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..support.checks import Array, Indices
from .borders import Border
from .climbing import Climbs, Score
from .design import spread
from .trace import SearchTrace

_LARGEST = 1e200  # differences of such scores are still finite
_CLIMBS = 8  # from the wide candidates, and as many again from the clouds
_CONTENDERS = 64  # the best candidates of either kind, among which those starts are chosen
_ENOUGH_OF_LOG = 2e-3  # a peak's height to 0.2%
_OPTIMISM = 3.0  # see `Climbs.run`
_LATE_OPTIMISM = 8.0  # late peaks are needles, whose feet say little of their height
_LUCK = 10.0  # the luckiest point of a cloud can gain so many times one sample of the rounding error
_FIRST_CLOUD = 60  # candidates round the first anchor
_OTHER_CLOUDS = 160  # and those that all anchors share


class Candidates(NamedTuple):
    """The points that a search scores first.

    Attributes
    ----------
    points : (n, d) array
    radii : (n,) array
        The distance over which each point stands for its neighbourhood.
    wide : int
        So many rows, the first ones, cover the cube. The rest are clouds round good designs.
    thorough : bool
        Whether the search takes extra care, as it must late in a run.
    """

    points: Array
    radii: Array
    wide: int
    thorough: bool = False


def candidates(anchors: Array, rng: np.random.Generator, effort: int = 1) -> Candidates:
    """Points all over the cube and on its faces, with clouds round the `anchors`, shape (k, d).

    Late in a run the highest peak lies beside a good design and is far smaller than any grid's cell
    (Grobler 2016, section 3.3). So the cloud round the first anchor spans every scale from 1e-7 to 0.2.
    `effort` multiplies the number of points.
    """
    d = anchors.shape[1]
    size = effort * (512 if d <= 2 else 1024)
    overhanging = spread(size, d, rng) * 1.06 - 0.03  # what is cut off lands on the faces, where peaks often are
    wide = np.vstack([np.clip(overhanging, 0, 1), _corners(d, rng)])
    spacing = np.full(len(wide), 0.6 * size ** (-1 / d))
    if len(anchors) == 0:
        return Candidates(wide, spacing, len(wide))

    shared = _OTHER_CLOUDS * min(effort, 2)
    anchor_rows = np.concatenate([np.zeros(_FIRST_CLOUD, int), np.arange(shared) % len(anchors)])
    radii = 10 ** np.concatenate([np.linspace(-7, -0.7, _FIRST_CLOUD), rng.uniform(-4.5, -1.2, shared)])
    clouds = anchors[anchor_rows] + radii[:, None] * rng.standard_normal((len(radii), d)) / np.sqrt(d)

    points = np.vstack([wide, np.clip(anchors[0], 0, 1), np.clip(clouds, 0, 1)])
    return Candidates(points, np.concatenate([spacing, [1e-6], radii]), len(wide), thorough=effort > 1)


def _corners(d: int, rng: np.random.Generator) -> Array:
    """Every corner of the cube, or a dozen at random where there are more."""
    if d > 3:
        return rng.integers(0, 2, (12, d)).astype(float)
    return np.indices([2] * d).reshape(d, -1).T.astype(float)


def cloud(centre: Array, rng: np.random.Generator, largest: float = 0.1) -> Array:
    """200 points round `centre`, shape (d,), at every scale from 1e-8 to `largest`."""
    radii = np.geomspace(1e-8, largest, 200)[:, None]
    return np.clip(centre + radii * rng.standard_normal((len(radii), len(centre))), 0, 1)


def maximise(
    score: Score,
    candidates: Candidates,
    values: Array,
    rng: np.random.Generator,
    *,
    log: bool = False,
    borders: Sequence[Border] = (),
    rounded: Callable[[Array], Array] = np.asarray,
    trace: SearchTrace | None = None,
) -> Array:
    """The point of the unit cube with the highest score that can be found from some candidates.

    Parameters
    ----------
    score : function from (n, d) points to (n,) values
    candidates : Candidates
    values : (n,) array
        The score of each candidate.
    log : bool
        Whether the score is a logarithm.
    borders : the constraints' models, if the score drops beyond them
    rounded : gives points as they will be once they have been turned into designs and back
    trace : gets the path of each climb

    Returns
    -------
    (d,) array
    """

    def finite_score(points: Array) -> Array:
        rows = points.reshape(-1, points.shape[-1])
        return _finite(score(rows)).reshape(points.shape[:-1])

    values = _finite(values)
    best_first = np.argsort(-values)
    enough = _ENOUGH_OF_LOG
    if not log:
        spread_of_best_tenth = values[best_first[0]] - values[best_first[len(best_first) // 10]]
        enough = 1e-9 * spread_of_best_tenth

    starts = _starts(candidates, best_first)
    climbs = Climbs(finite_score, candidates.points[starts], values[starts], candidates.radii[starts], enough)
    optimism = _LATE_OPTIMISM if candidates.thorough else _OPTIMISM
    leader = climbs.run(optimism, borders, rng, trace)
    if not candidates.thorough and climbs.noise[leader] <= enough:
        return climbs.here[leader]
    summit = _polish(climbs, leader, borders, rounded, rng)
    if trace:
        leading_path = trace.paths.pop(leader - len(starts))
        trace.add_path(np.vstack([leading_path.points, summit]))
    return summit


def _starts(candidates: Candidates, best_first: Indices) -> Indices:
    """The rows to climb from: the highest hilltops among the wide candidates, and among the clouds."""
    effort = 2 if candidates.thorough else 1
    is_wide = best_first < candidates.wide
    starts = []
    for ranked in (best_first[is_wide], best_first[~is_wide]):
        hilltops = _hilltops(candidates, ranked[: _CONTENDERS * effort**2])
        starts.append(hilltops[: _CLIMBS * effort])
    return np.concatenate(starts)


def _hilltops(candidates: Candidates, ranked: Indices) -> Indices:
    """Of these rows, which go from best to worst, those that have no better one close by."""
    if len(ranked) == 0:
        return ranked
    points = candidates.points[ranked]
    neighbourhood = np.maximum(2.5 * candidates.radii[ranked], 1e-4)
    is_near = cdist(points, points) < neighbourhood[:, None]
    best_neighbour = is_near.argmax(axis=1)
    return ranked[best_neighbour == np.arange(len(ranked))]


def _polish(
    climbs: Climbs, leader: int, borders: Sequence[Border], rounded: Callable[[Array], Array], rng: np.random.Generator
) -> Array:
    """The highest point found in clouds round the leader's summit.

    Where the score has kinks, or is rough with rounding error, finite differences fail and only trying helps.
    """
    summit = climbs.here[leader]
    real_gain = max(climbs.enough, _LUCK * climbs.noise[leader])
    for largest in (1e-2, 1e-4):
        points = np.vstack([summit, climbs.here, cloud(summit, rng, largest)])
        heights = climbs.score(rounded(points))
        best = heights.argmax()
        summit = points[best]
        if heights[best] - heights[0] > real_gain:  # the leader had stopped short, so climb on from here
            radius = np.abs(summit - points[0]).max(keepdims=True)
            again = Climbs(climbs.score, points[[best]], heights[[best]], radius, climbs.enough)
            again.run(_OPTIMISM, borders, rng)
            both = np.array([summit, again.here[0]])
            summit = both[climbs.score(rounded(both)).argmax()]
    return summit


def _finite(values: Array) -> Array:
    """The values within ±`_LARGEST`, with NaN as the lowest."""
    return np.minimum(np.fmax(values, -_LARGEST), _LARGEST)
