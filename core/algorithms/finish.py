"""The finishing move of `auto`: a gradient search on models of one neighbourhood.

A global model resolves about seven digits of the whole range of f. Models of the nearest designs
alone start afresh on a far smaller range.
"""

from dataclasses import dataclass

import numpy as np

from ..problems.evaluations import Design
from ..search.descent import Smooth, descend
from ..space.box import Box
from ..support.checks import Array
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


def finish(now: Situation, start: Design) -> Finish:
    data, d, centre = now.data, now.box.d, np.clip(now.unit[start.index], 0, 1)
    distances = np.linalg.norm(now.unit[data.ranking] - centre, axis=1)
    size = max(6, min((d + 1) * (d + 2), 10 * d))  # about twice what a quadratic needs
    nearest = np.argsort(distances, kind="stable")[:size]
    rows, reach = data.ranking[nearest], max(distances[nearest[-1]], 1e-7)
    frame = Box(centre - reach, centre + reach)
    objective, *constraints = (Kriging.fit(now.unit[rows], y[rows], bounds=frame) for y in (data.f, *data.g.T))

    # The models are trusted about as far out as there are designs in every direction.
    radius = float(np.clip(1.5 * distances[nearest[min(d + 1, len(nearest) - 1)]], 1e-7, 0.15))
    region = Box(np.clip(centre - radius, 0, 1), np.clip(centre + radius, 0, 1))

    walls: list[Smooth] = [model.slope for model in constraints]
    if success := now.models.success:
        walls += with_slopes(lambda at: success.wall(frame.lower + at * frame.width), 1)
    origin, lower, upper = map(frame.to_unit, (centre, region.lower, region.upper))
    path = descend(objective.slope, walls, origin, lower, upper)

    def value(belief: Belief) -> Array:
        allowed = ((belief.unit >= region.lower - 1e-12) & (belief.unit <= region.upper + 1e-12)).all(axis=1)
        inside = frame.to_unit(belief.unit)
        for model in constraints:
            mean, sigma = model.modelled(inside)
            allowed &= mean <= data.tolerance + sigma
        return np.where(allowed, -objective.modelled(inside)[0], -np.inf)

    criterion = Criterion("−m, local", r"-m_{\mathrm{local}} \text{ inside the trust region}", value)
    means = np.array([objective.slope(point)[0] for point in path])
    return Finish(
        np.clip(frame.lower + path * frame.width, 0, 1), means, start.f - means[-1], len(rows), region, criterion
    )
