"""Sliding along a constraint's predicted border.

A well-known border makes a criterion a thin, curved ridge. Any straight step falls off it, so a climb
only creeps. The constraint's model is smooth there, and says where the ridge goes.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..support.checks import Array

Border = Callable[[Array], tuple[Array, Array]]  # points of the unit cube -> a constraint's mean and sigma

_H = 1e-5  # the finite-difference step
_NEAR = 0.01  # a border farther away than this, beyond its own uncertainty, makes no ridge
_BLUNT = 0.05  # nor does one whose place is less certain than this
_SURE = 3.0  # sigmas inside a border at which feasibility is as good as certain
_FAR = np.geomspace(3e-4, 0.4, 24)  # the distances tried first
_FINE = np.linspace(0.025, 0.4, 16)  # and then, as shares of the first move: they span the gaps in _FAR


class Ridge(NamedTuple):
    """The points that lie `level` sigmas beyond a border."""

    border: Border
    across: Array  # the step over which the constraint's mean grows by 1
    level: float

    def around(self, point: Array, distances: Array, corrections: int, rng: np.random.Generator) -> Array:
        """Points on the ridge at about these distances from `point`, to either side."""
        tangents = rng.standard_normal((len(distances), len(point)))
        tangents -= (tangents @ self.across)[:, None] * (self.across / (self.across @ self.across))
        tangents *= (distances / np.sqrt(np.square(tangents).sum(axis=1)))[:, None]
        points = (point + np.concatenate([tangents, -tangents])).clip(0, 1)
        for _ in range(corrections):
            mean, sigma = self.border(points)
            points = (points - (mean - self.level * sigma)[:, None] * self.across).clip(0, 1)
        return points


def slide(
    score: Callable[[Array], Array],
    borders: Sequence[Border],
    point: Array,
    value: float,
    enough: float,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    """The highest point found on the ridge through `point`, and its score; `point` itself if there is no ridge."""
    ridge = _ridge_through(point, borders) if len(point) > 1 else None
    if ridge is None:
        return point, value
    distances = _FAR
    for corrections in (3, 1):
        points = ridge.around(point, distances, corrections, rng)
        values = score(points)
        best = values.argmax()
        gain = values[best] - value
        if gain > 0:
            distances = _FINE * np.linalg.norm(points[best] - point)
            point, value = points[best], values[best]
        if gain <= enough:
            break
    return point, value


def _ridge_through(point: Array, borders: Sequence[Border]) -> Ridge | None:
    """That of the nearest sharp border, if one is near."""
    stencil = point + _H * np.eye(len(point) + 1, len(point), -1)
    found, least = None, _NEAR
    for border in borders:
        mean, sigma = border(stencil)
        gradient = (mean[1:] - mean[0]) / _H
        steepness = float(np.sqrt(gradient @ gradient))
        distance = abs(mean[0]) - _SURE * sigma[0]
        if 0 < sigma[0] < _BLUNT * steepness and distance < least * steepness:
            least = distance / steepness
            found = Ridge(border, gradient / steepness / steepness, max(mean[0] / sigma[0], -_SURE))
    return found
