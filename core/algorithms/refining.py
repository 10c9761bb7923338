"""The refining move of `auto`: the best point of local models, inside a trust region round the best design.

A global model resolves about seven digits of the whole range of f. Local ones start afresh on a far smaller range.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ..search.descent import Smooth
from ..search.ellipsoid import Ellipsoid
from ..search.mixed import free_columns, smooth_rules
from ..support.checks import Array, Indices
from ..surrogate.belief import Belief
from ..surrogate.local import LocalModel
from ..surrogate.plain import with_slopes
from .criterion import Criterion
from .situation import Situation

STRETCH = 0.25  # the region's radii go as this power of 1 / curvature: half way from a ball to f's own contours
MARGIN = 1.0  # a constraint's mean stays so many of its σ inside the limit
OPTIMISM = 2.0  # σ below the mean, for a design that is placed to teach the models
_DRAWS = 100
_SHARPENING = (0.3, 0.1)  # sizes of the clouds that sharpen the best draw, in radii


@dataclass(frozen=True, eq=False)
class Move:
    """`path` ends at the point to evaluate, and `gain` is what the local model predicts there."""

    path: Array
    gain: float
    criterion: Criterion


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """The local models and their trust region, on the unit cube."""

    now: Situation
    objective: LocalModel
    constraints: list[LocalModel]
    region: Ellipsoid
    free: Indices

    @classmethod
    def of(cls, now: Situation, radius: float) -> "Neighbourhood | None":
        """Round the best design; None if it has no continuous variable, or too few neighbours on its own levels."""
        data, best, levels = now.data, now.leader, now.space.unordered
        centre = now.unit[best.index]
        free, offsets = free_columns(now.space, centre), now.unit - centre
        rows = ~data.failed & offsets.any(axis=1) & ~offsets[:, levels].any(axis=1)
        if not 0 < len(free) < offsets[rows][:, free].any(axis=1).sum():
            return None
        objective, *constraints = (
            LocalModel.fit(now.unit[rows], y[rows], centre, float(y[best.index])) for y in (data.f, *data.g.T)
        )
        curvatures, own_axes = np.linalg.eigh(objective.metric[np.ix_(free, free)])
        axes, ratios = np.zeros((len(free), now.box.d)), curvatures[0] / curvatures
        axes[:, free] = own_axes.T
        return cls(now, objective, constraints, Ellipsoid(centre, axes, radius * ratios**STRETCH, radius * ratios**0.5), free)

    def descend(self) -> Move:
        """To the lowest mean. A second search keeps a margin that fits the doubt about each border at the first's end."""
        margins = [0.0] * len(self.constraints)
        path = self._search(margins)
        if self.constraints:
            margins = [self._margin(model, path[-1]) for model in self.constraints]
            path = np.vstack([path, self._search(margins, path[-1])[1:]])
        path = self._allowed(path)

        def value(at: Belief) -> Array:
            unit = self.now.space.snap(at.unit)
            allowed = self.region.covers(unit)
            for model, margin in zip(self.constraints, margins, strict=True):
                reached = model.predict(path[-1:])[0][0] + 1e-9 * model.scale
                allowed &= model.predict(unit)[0] <= max(-model.value - margin, reached)
            return np.where(allowed, -self.objective.value - self.objective.predict(unit)[0], -np.inf)

        criterion = Criterion("−m, local", r"-m_{\mathrm{local}} \text{ inside the trust region}", value)
        return Move(path, -self.objective.rise(path[-1])[0], criterion)

    def survey(self) -> Move:
        """To the lowest m - 2σ. Steps along one line leave the models blind across it, and this looks there."""

        def hope(unit: Array) -> Array:
            rise, sigma = self.objective.predict(unit)
            return OPTIMISM * sigma - rise

        rng, best = self.now.rng("survey"), self.region.centre
        for size in (10.0, *_SHARPENING):
            ball = self.region.in_ball(best) + size * rng.standard_normal((_DRAWS, len(self.free)))
            ball /= np.maximum(np.linalg.norm(ball, axis=1, keepdims=True), 1)
            points = self._allowed(np.vstack([self.region.at(ball), best]))
            points = points[self.region.covers(points)]
            best = points[hope(points).argmax()] if len(points) else best

        def value(at: Belief) -> Array:
            unit = self.now.space.snap(at.unit)
            return np.where(self.region.covers(unit), hope(unit) - self.objective.value, -np.inf)

        criterion = Criterion("2σ − m, local", r"2 s_{\mathrm{local}} - m_{\mathrm{local}} \text{ inside the trust region}", value)
        return Move(np.array([self.region.centre, best]), -self.objective.rise(best)[0], criterion)

    def _search(self, margins: list[float], start: Array | None = None) -> Array:
        def wall(model: LocalModel, margin: float, unit: Array) -> tuple[float, Array]:
            rise, slope = model.rise(unit)
            return model.value + margin + rise, slope

        rules, equalities = smooth_rules(self.now.space, self.free)
        walls: list[Smooth] = [partial(wall, *pair) for pair in zip(self.constraints, margins, strict=True)]
        if success := self.now.success:
            walls += with_slopes(success.wall, 1)
        return self.region.descend(self.objective.rise, walls + rules, equalities, start)

    def _margin(self, model: LocalModel, unit: Array) -> float:
        doubt = MARGIN * model.predict(unit[None], with_errors=True)[1][0]
        return float(max(doubt + 1e-13 * np.linalg.norm(model.rise(unit)[1]) - self.now.data.tolerance, 0))

    def _allowed(self, points: Array) -> Array:
        if self.now.space.is_box:
            return points
        points, kept = self.now.space.repaired(points)
        return points[kept] if kept.any() else self.region.centre[None]
