"""The refining move of `auto`: the best point of local models, inside a trust region round the best design.

A global model resolves about seven digits of the whole range of f. Local ones start afresh on a far smaller range.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...algorithms.criterion import Criterion
from ...algorithms.situation import Situation
from ...search.ellipsoid import Ellipsoid
from ...search.mixed import free_columns, smooth_rules
from ...support.checks import Array, Indices
from ...surrogate.belief import Belief
from ...surrogate.response_surfaces import with_slopes
from .lagrangian import LagrangianModel
from .local_model import LocalModel

STRETCH = 0.25  # the region's radii go as this power of 1 / curvature: half way from a ball to f's own contours
MARGIN = 2.5  # a constraint's mean stays so many of its σ inside the limit
LARGEST_COST = 0.6  # but those margins may cost at most this share of the gain
OPTIMISM = 2.0  # σ below the mean, for a design that is placed to teach the models
_DRAWS = 100  # points in each cloud
_TO_THE_RIM = 10.0  # in radii: a cloud so wide lies all on the region's edge, where there is most to learn
_SHARPENING = (0.3, 0.1)  # sizes of the clouds that sharpen the best draw, in radii


class Border(NamedTuple):
    """A constraint's local model, with the margin that a design keeps from its limit."""

    model: LocalModel
    margin: float = 0.0

    def excess(self, unit: Array) -> tuple[float, Array]:
        """The mean plus the margin, which must be at most 0, and its gradient at one point."""
        rise, slope = self.model.rise(unit)
        return self.model.value + self.margin + rise, slope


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
    objective: LagrangianModel
    constraints: list[LocalModel]
    region: Ellipsoid
    free: Indices

    @classmethod
    def of(cls, now: Situation, radius: float, witness: int | None = None) -> "Neighbourhood | None":
        """Round the best design; None if it has no continuous variable, or too few neighbours on its own levels.

        The constraints' models are made round the design in the row `witness`, such as one that overshot a border.
        """
        centre = now.unit[now.leader.index]
        free = free_columns(now.space, centre)
        offsets = now.unit - centre
        rows = np.flatnonzero(now.data.complete & ~offsets[:, now.space.unordered].any(axis=1))
        if not 0 < len(free) < offsets[rows][:, free].any(axis=1).sum():
            return None
        unit = now.unit[rows]
        f = now.data.f[rows]
        g = now.data.g[rows]
        best = int(rows.searchsorted(now.leader.index))
        anchor = int(rows.searchsorted(witness)) if witness is not None and witness in rows else best
        constraints = [LocalModel.fit(unit, y, unit[anchor], float(y[anchor])) for y in g.T]
        objective = LagrangianModel.fit(unit, f, g, best, constraints, free, radius)
        curvatures, own_axes = np.linalg.eigh(objective.lagrangian.metric[np.ix_(free, free)])
        axes = np.zeros((len(free), now.space.d))
        ratios = curvatures[0] / curvatures
        axes[:, free] = own_axes.T
        region = Ellipsoid(centre, axes, radius * ratios**STRETCH, radius * ratios**0.5)
        return cls(now, objective, constraints, region, free)

    def descend(self) -> Move:
        """To the lowest mean at which the constraints' means hold."""
        borders = [Border(model) for model in self.constraints]
        path = self._search(borders)
        if borders:
            borders, path = self._with_margins(borders, path)
        path = self._allowed(path)

        def value(at: Belief) -> Array:
            unit = self.now.space.snap(at.unit)
            allowed = self.region.covers(unit)
            for model, margin in borders:
                reached = model.predict(path[-1:])[0][0] + 1e-9 * model.scale
                allowed &= model.predict(unit)[0] <= max(-model.value - margin, reached)
            return np.where(allowed, -self.objective.value - self.objective.predict(unit)[0], -np.inf)

        criterion = Criterion("−m, local", r"-m_{\mathrm{local}} \text{ inside the trust region}", value, local=True)
        return Move(path, self._gain(path), criterion)

    def survey(self) -> Move:
        """To the lowest m - 2σ. Steps along one line leave the models blind across it, and this looks there."""

        def hope(unit: Array) -> Array:
            rise, sigma = self.objective.lagrangian.predict(unit)
            return OPTIMISM * sigma - rise

        rng = self.now.rng("survey")
        best = self.region.centre
        for size in (_TO_THE_RIM, *_SHARPENING):
            ball = self.region.in_ball(best) + size * rng.standard_normal((_DRAWS, len(self.free)))
            ball /= np.maximum(np.linalg.norm(ball, axis=1, keepdims=True), 1)
            points = self._allowed(np.vstack([self.region.at(ball), best]))
            points = points[self.region.covers(points)]
            best = points[hope(points).argmax()] if len(points) else best

        def value(at: Belief) -> Array:
            unit = self.now.space.snap(at.unit)
            return np.where(self.region.covers(unit), hope(unit) - self.objective.value, -np.inf)

        criterion = Criterion(
            "2σ − m, local",
            r"2 s_{\mathrm{local}} - m_{\mathrm{local}} \text{ inside the trust region}",
            value,
            local=True,
        )
        return Move(np.array([self.region.centre, best]), -self.objective.rise(best)[0], criterion)

    def _with_margins(self, borders: list[Border], path: Array) -> tuple[list[Border], Array]:
        """Search again, with margins that fit the doubt about each border at the end of this path."""
        borders = [Border(model, self._margin(model, path[-1])) for model, _ in borders]
        careful = self._search(borders, path)
        cost = self._gain(path) - self._gain(careful)
        affordable = LARGEST_COST * self._gain(path)
        if cost > affordable > 0:
            borders = [Border(model, margin * affordable / cost) for model, margin in borders]
            careful = self._search(borders, path)
        return borders, careful

    def _search(self, borders: list[Border], before: Array | None = None) -> Array:
        """From the centre, or on from the end of an earlier path."""
        rules, equalities = smooth_rules(self.now.space, self.free)
        walls = [*(border.excess for border in borders), *rules]
        if success := self.now.success:
            walls += with_slopes(success.wall, 1)
        if before is None:
            return self.region.descend(self.objective.rise, walls, equalities)
        return np.vstack([before, self.region.descend(self.objective.rise, walls, equalities, before[-1])[1:]])

    def _gain(self, path: Array) -> float:
        return -self.objective.rise(path[-1])[0]

    def _margin(self, model: LocalModel, unit: Array) -> float:
        """How far inside the limit this constraint's mean must stay at one point, given its σ and rounding."""
        doubt = MARGIN * model.predict(unit[None], with_errors=True)[1][0]
        return float(max(doubt + 1e-13 * np.linalg.norm(model.rise(unit)[1]) - self.now.data.tolerance, 0))

    def _allowed(self, points: Array) -> Array:
        if self.now.space.is_box:
            return points
        points, kept = self.now.space.repaired(points)
        return points[kept] if kept.any() else self.region.centre[None]
