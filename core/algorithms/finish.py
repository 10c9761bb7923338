"""The finishing move of `auto`: a gradient search on models of one neighbourhood.

A global model resolves about seven digits of the whole range of f. Models of the nearest designs
alone start afresh on a far smaller range.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..problems.evaluations import Design
from ..search.descent import Smooth
from ..search.mixed import descend_allowed
from ..space.box import Box
from ..support.checks import Array, Indices, Mask
from ..surrogate.belief import Belief
from ..surrogate.kriging import Kriging
from ..surrogate.plain import with_slopes
from .criterion import Criterion
from .situation import Situation


@dataclass(frozen=True, eq=False)
class Finish:
    """A local search. Its `path` and its trust `region` are on the problem's unit cube."""

    path: Array
    means: Array  # along the path
    gain: float  # that the local model predicts
    designs: int  # in the local models
    region: Box
    criterion: Criterion

    def covers(self, unit: Array) -> Mask:
        return _inside(self.region, unit)


def _inside(region: Box, unit: Array) -> Mask:
    return np.asarray(((unit >= region.lower - 1e-9) & (unit <= region.upper + 1e-9)).all(axis=1))


def finish(now: Situation, start: Design) -> Finish:
    data, d, centre = now.data, now.box.d, np.clip(now.unit[start.index], 0, 1)
    rows, distances = _neighbours(now, centre)
    reach = max(distances[-1], 1e-7)
    frame = Box(centre - reach, centre + reach)
    objective, *constraints = (Kriging.fit(now.unit[rows], y[rows], bounds=frame) for y in (data.f, *data.g.T))

    # The models are trusted about as far out as there are designs in every direction.
    free = now.space.continuous
    radius = np.zeros(d)
    radius[free] = np.clip(1.5 * distances[min(len(free) + 1, len(rows) - 1)], 1e-7, 0.15)
    region = Box(np.clip(centre - radius, 0, 1), np.clip(centre + radius, 0, 1))

    def on_cube(model: Kriging, unit: Array) -> tuple[float, Array]:
        mean, slope = model.slope(frame.to_unit(unit))
        return mean, slope / frame.width

    walls: list[Smooth] = [partial(on_cube, model) for model in constraints]
    if success := now.models.success:
        walls += with_slopes(success.wall, 1)
    path = descend_allowed(now.space, partial(on_cube, objective), walls, centre, region.lower, region.upper)

    def value(belief: Belief) -> Array:
        unit = now.space.snap(belief.unit)
        allowed = _inside(region, unit)
        inside = frame.to_unit(unit)
        for model in constraints:
            mean, sigma = model.modelled(inside)
            allowed &= mean <= data.tolerance + sigma
        return np.where(allowed, -objective.modelled(inside)[0], -np.inf)

    criterion = Criterion("−m, local", r"-m_{\mathrm{local}} \text{ inside the trust region}", value)
    means = np.array([on_cube(objective, point)[0] for point in path])
    return Finish(path, means, start.f - means[-1], len(rows), region, criterion)


def _neighbours(now: Situation, centre: Array) -> tuple[Indices, Array]:
    """The rows of the nearest designs, and their distances. Other steps and levels count as far away."""
    ranking, d = now.data.ranking, len(now.space.continuous)
    offsets = now.unit[ranking] - centre
    distances, elsewhere = np.linalg.norm(offsets, axis=1), offsets[:, now.space.discrete].any(axis=1)
    size = max(6, min((d + 1) * (d + 2), 10 * d))  # about twice what a quadratic needs
    if (~elsewhere).sum() > d + 1:
        size = min(size, int((~elsewhere).sum()))
    nearest = np.lexsort((distances, elsewhere))[:size]
    return ranking[nearest], np.sort(distances[nearest])
