"""Sliding along a constraint's predicted border.

Beside a well-known border, a constrained criterion is a thin, curved ridge. Any straight step falls off it,
so a climb only creeps. The constraint's model is smooth there, and says where the ridge goes.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..support.checks import Array

Border = Callable[[Array], tuple[Array, Array]]  # (n, d) points -> a constraint's mean and sigma, each (n,)

_DIFFERENCE_STEP = 1e-5
_NEAR = 0.01  # a border farther away than this, beyond its own uncertainty, makes no ridge
_BLUNT = 0.05  # nor does one whose place is less certain than this
_SURE = 3.0  # sigmas inside a border at which feasibility is as good as certain
_FIRST_DISTANCES = np.geomspace(3e-4, 0.4, 24)
_SECOND_SHARES = np.linspace(0.025, 0.4, 16)  # of the first move: they span the gaps between the first distances


class Ridge(NamedTuple):
    """The points at which a constraint's mean is `level` times its sigma.

    `across`, shape (d,), is the step over which that mean grows by 1.
    """

    border: Border
    across: Array
    level: float

    def points_near(self, point: Array, distances: Array, corrections: int, rng: np.random.Generator) -> Array:
        """Points on the ridge at about these distances from `point`, one to either side: shape (2 k, d).

        Each starts on the tangent plane, and is brought back to the ridge by `corrections` Newton steps.
        """
        tangents = rng.standard_normal((len(distances), len(point)))
        part_across = (tangents @ self.across)[:, None] * (self.across / (self.across @ self.across))
        tangents -= part_across
        lengths = np.sqrt(np.square(tangents).sum(axis=1))
        tangents *= (distances / lengths)[:, None]

        points = (point + np.concatenate([tangents, -tangents])).clip(0, 1)
        for _ in range(corrections):
            mean, sigma = self.border(points)
            excess = mean - self.level * sigma
            points = (points - excess[:, None] * self.across).clip(0, 1)
        return points


def slide(
    score: Callable[[Array], Array],
    borders: Sequence[Border],
    point: Array,
    value: float,
    enough: float,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    """Look for a higher score along the ridge through a point: once coarsely, and then finely.

    Parameters
    ----------
    score : function from (n, d) points to (n,) values
    borders : the constraints' models
    point : (d,) array
    value : the score at `point`
    enough : a gain of no more than this is not worth the fine search

    Returns
    -------
    The highest point found, and its score. That is `point` itself if it lies on no ridge.
    """
    if len(point) == 1:
        return point, value
    ridge = _ridge_through(point, borders)
    if ridge is None:
        return point, value

    distances = _FIRST_DISTANCES
    for corrections in (3, 1):  # the fine search stays close to the ridge, so one correction does
        points = ridge.points_near(point, distances, corrections, rng)
        values = score(points)
        best = values.argmax()
        gain = values[best] - value
        if gain > 0:
            distances = _SECOND_SHARES * np.linalg.norm(points[best] - point)
            point = points[best]
            value = values[best]
        if gain <= enough:
            break
    return point, value


def _ridge_through(point: Array, borders: Sequence[Border]) -> Ridge | None:
    """The ridge along the nearest sharp border, or None if no such border is near the point."""
    d = len(point)
    stencil = point + _DIFFERENCE_STEP * np.eye(d + 1, d, -1)  # the point, and then a step along each axis
    ridge = None
    least_distance = _NEAR
    for border in borders:
        mean, sigma = border(stencil)
        gradient = (mean[1:] - mean[0]) / _DIFFERENCE_STEP
        steepness = float(np.sqrt(gradient @ gradient))
        # Divided by the steepness, a value of the constraint is a length on the cube.
        clearance = abs(mean[0]) - _SURE * sigma[0]
        is_sharp = 0 < sigma[0] < _BLUNT * steepness
        if is_sharp and clearance < least_distance * steepness:
            least_distance = clearance / steepness
            level = max(mean[0] / sigma[0], -_SURE)
            ridge = Ridge(border, gradient / steepness / steepness, level)
    return ridge
