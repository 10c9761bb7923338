"""The refining move of `auto`: the best point of local models, inside a trust region round the best design.

A global model resolves about seven digits of the whole range of f. Local ones start afresh on a far smaller range.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from ...algorithms.criterion import Criterion
from ...algorithms.situation import Situation
from ...problems.outcomes import Band
from ...search.descent import Smooth
from ...search.ellipsoid import Ellipsoid
from ...search.mixed import free_columns, smooth_rules
from ...support.checks import Array, Indices, Mask
from ...surrogate.belief import Belief
from ...surrogate.response_surfaces import with_slopes
from .bands import find_bands, narrow_bands
from .lagrangian import LagrangianModel
from .local_model import LocalModel

STRETCH = 0.25  # the region's radii go as this power of 1 / curvature: half way from a ball to f's own contours
STRETCH_WITH_GRADIENTS = 0.1  # nearer to a ball, as the steep directions are then well known
MARGIN = 2.5  # a constraint's mean stays so many of its σ inside the limit
LARGEST_COST = 0.6  # but those margins may cost at most this share of the gain
DEEPEST = 0.45  # of a band's width: the margins from its two limits must leave room between them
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
    bands: list[Band]

    @classmethod
    def of(
        cls, now: Situation, radius: float, witness: int | None = None, centre_row: int | None = None
    ) -> "Neighbourhood | None":
        """Round one design; None if it has no continuous variable, or too few neighbours on its own levels.

        Parameters
        ----------
        radius : float
            Of the trust region.
        witness : int, optional
            The row of a design round which the constraints' models are made, such as one that overshot a border.
        centre_row : int, optional
            The row of the design at the centre; by default the best one.
        """
        if centre_row is None:
            centre_row = now.leader.index
        centre = now.unit[centre_row]
        free = free_columns(now.space, centre)
        offsets = now.unit - centre
        rows = np.flatnonzero(now.data.complete & ~offsets[:, now.space.unordered].any(axis=1))
        slopes = now.derivatives.slopes[rows] if now.derivatives else None
        # A slope takes a neighbour for each variable, unless its derivative is stated.
        unknown_slopes = now.derivatives.lacking(centre_row, free) if now.derivatives else len(free)
        if len(free) == 0 or offsets[rows][:, free].any(axis=1).sum() <= unknown_slopes:
            return None
        unit = now.unit[rows]
        f = now.data.f[rows]
        g = now.data.g[rows]
        best = int(rows.searchsorted(centre_row))
        anchor = int(rows.searchsorted(witness)) if witness is not None and witness in rows else best
        bands = find_bands(now.data)
        constraints = _constraint_models(unit, g, anchor, bands, slopes)
        objective = LagrangianModel.fit(unit, f, g, best, constraints, free, radius, slopes)
        curvatures, own_axes = np.linalg.eigh(objective.lagrangian.metric[np.ix_(free, free)])
        axes = np.zeros((len(free), now.space.d))
        least_curvature = curvatures[0]
        narrow = [constraints[band.upper] for band in narrow_bands(now.data)]
        if narrow:
            least_curvature = _least_curvature_along_borders(objective, narrow, free)
        ratios = np.minimum(least_curvature / curvatures, 1)
        axes[:, free] = own_axes.T
        stretch = STRETCH if unknown_slopes else STRETCH_WITH_GRADIENTS
        region = Ellipsoid(centre, axes, radius * ratios**stretch, radius * ratios**0.5)
        return cls(now, objective, constraints, region, free, bands)

    def widened(self, factor: float) -> "Neighbourhood":
        """The same models, trusted so many times as far."""
        region = replace(self.region, radii=factor * self.region.radii, scales=factor * self.region.scales)
        return replace(self, region=region)

    def descend(self) -> Move:
        """To the lowest mean at which the constraints' means hold."""
        borders = [Border(model) for model in self.constraints]
        path = self._search(borders)
        if borders:
            borders, path = self._with_margins(borders, path)
        path = self._allowed(path)

        def value(at: Belief) -> Array:
            unit = self.now.space.snap(at.unit)
            allowed = self._keeps(borders, path[-1], unit)
            return np.where(allowed, -self.objective.value - self.objective.predict(unit)[0], -np.inf)

        criterion = Criterion("−m, local", r"-m_{\mathrm{local}} \text{ inside the trust region}", value, local=True)
        return Move(path, self._gain(path), criterion)

    def repair(self) -> Move | None:
        """To the nearest point at which the constraints' means hold. None if the region has no such point."""
        centre = self.region.centre
        radius = self.region.radii.max()
        radii = np.full(len(self.free), radius)
        ball = replace(self, region=replace(self.region, radii=radii, scales=radii))

        def remoteness(unit: Array) -> tuple[float, Array]:
            offset = (unit - centre) / radius
            return 0.5 * float(offset @ offset), offset / radius

        path = ball._search([Border(model) for model in self.constraints], objective=remoteness)
        borders = self._borders(path[-1])
        path = self._allowed(ball._search(borders, path, remoteness))
        end = path[-1]
        for model in self.constraints:
            excess, slope = Border(model).excess(end)
            if excess > self.now.data.tolerance + 1e-12 * np.linalg.norm(slope):
                return None

        def value(at: Belief) -> Array:
            unit = self.now.space.snap(at.unit)
            allowed = ball._keeps(borders, end, unit)
            return np.where(allowed, -np.linalg.norm(unit - centre, axis=1), -np.inf)

        tex = r"-\lVert x - x_{\mathrm{miss}} \rVert \text{ where the local models meet every limit}"
        return Move(path, self._gain(path), Criterion("closeness to the near miss", tex, value, local=True))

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
        borders = self._borders(path[-1])
        careful = self._search(borders, path)
        cost = self._gain(path) - self._gain(careful)
        affordable = LARGEST_COST * self._gain(path)
        if cost > affordable > 0:
            borders = [Border(model, margin * affordable / cost) for model, margin in borders]
            careful = self._search(borders, path)
        return borders, careful

    def _search(self, borders: list[Border], before: Array | None = None, objective: Smooth | None = None) -> Array:
        """Minimise f's mean, or this `objective`: from the centre, or on from the end of an earlier path."""
        objective = objective or self.objective.rise
        rules, equalities = smooth_rules(self.now.space, self.free)
        walls = [*(border.excess for border in borders), *rules]
        if success := self.now.success:
            walls += with_slopes(success.wall, 1)
        if before is None:
            return self.region.descend(objective, walls, equalities)
        return np.vstack([before, self.region.descend(objective, walls, equalities, before[-1])[1:]])

    def _gain(self, path: Array) -> float:
        return -self.objective.rise(path[-1])[0]

    def _keeps(self, borders: list[Border], end: Array, unit: Array) -> Mask:
        """Which of these (n, d) points lie in the region, and keep the borders at least as well as the point `end`."""
        allowed = self.region.covers(unit)
        for model, margin in borders:
            reached = model.predict(end[None])[0][0] + 1e-9 * model.scale
            allowed &= model.predict(unit)[0] <= max(-model.value - margin, reached)
        return allowed

    def _borders(self, unit: Array) -> list[Border]:
        """Each constraint with the margin that it needs at one point. In doubt, a band is aimed at in its middle."""
        margins = [self._margin(model, unit) for model in self.constraints]
        tolerance = self.now.data.tolerance
        for band in self.bands:
            deepest = DEEPEST * (band.width + 2 * tolerance) - tolerance
            for side in (band.lower, band.upper):
                margins[side] = min(margins[side], deepest)
        return [Border(model, margin) for model, margin in zip(self.constraints, margins, strict=True)]

    def _margin(self, model: LocalModel, unit: Array) -> float:
        """How far inside the limit this constraint's mean must stay at one point, given its σ and rounding."""
        doubt = MARGIN * model.predict(unit[None], with_errors=True)[1][0]
        return float(max(doubt + 1e-13 * np.linalg.norm(model.rise(unit)[1]) - self.now.data.tolerance, 0))

    def _allowed(self, points: Array) -> Array:
        if self.now.space.is_box:
            return points
        points, kept = self.now.space.repaired(points)
        return points[kept] if kept.any() else self.region.centre[None]


def _constraint_models(unit: Array, g: Array, row: int, bands: list[Band], slopes: Array | None) -> list[LocalModel]:
    """A local model of each column of `g` round the design in this `row`. A band's two sides mirror one model.

    `slopes`, shape (n, 1 + m, d), are the stated gradients of f and each g, if there are any.
    """
    mirrors = {max(band.lower, band.upper): min(band.lower, band.upper) for band in bands}
    models: list[LocalModel] = []
    for column, y in enumerate(g.T):
        if column in mirrors:
            other_side = models[mirrors[column]]
            models.append(replace(other_side, value=float(y[row]), weights=-other_side.weights))
        else:
            gradients = None if slopes is None else slopes[:, 1 + column]
            models.append(LocalModel.fit(unit, y, unit[row], float(y[row]), gradients=gradients))
    return models


def _least_curvature_along_borders(objective: LagrangianModel, bands: list[LocalModel], free: Indices) -> float:
    """The Lagrangian's least curvature in the directions that keep to these bands and to the active borders.

    No step can take another direction. A region that was longest there would be too short wherever a step can go.
    """
    centre = objective.lagrangian.centre
    metric = objective.lagrangian.metric[np.ix_(free, free)]
    borders = bands + [model for _, model in objective.multiplied]
    normals = np.array([model.rise(centre)[1][free] for model in borders])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-300
    tangents = null_space(normals, rcond=1e-9)
    if tangents.size == 0:
        return float(np.trace(metric))  # no curvature is larger, so the region is a ball
    return float(np.linalg.eigvalsh(tangents.T @ metric @ tangents)[0])
