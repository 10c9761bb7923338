"""Everything that an algorithm may know, and the parts that it is built from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..search.design import spread
from ..search.maximise import cloud
from ..space.distances import farthest, gap_to
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..surrogate.belief import Belief
from .criterion import Criterion, Reference
from .decision import Pick
from .knowledge import Knowledge
from .landscape import Landscape


class Situation(Knowledge):
    """The bounds, the evaluations so far, the seed and the options: no function, and no known optimum.

    To `Knowledge` it adds the means to pick new designs. Points are on the unit cube.
    """

    def maximise(self, criterion: Criterion, role: str = "", taken: Sequence[Pick] = ()) -> Pick:
        """The new design at which `criterion` is largest, by the run's maximiser."""
        role = role or f"max {criterion.label}"
        values = criterion(self.pool_belief)
        finite = values[np.isfinite(values)]
        if not len(finite) or (len(finite) == len(values) and np.ptp(finite) == 0):
            return self.space_filling(f"{criterion.label} is flat, so it cannot tell designs apart", taken)
        peak = self.peak(criterion, self.options.get("search", "fast"), values=values)
        if self._in_used_corner(peak[None], taken)[0]:
            return self.space_filling(f"{criterion.label} peaks in a corner that is already evaluated", taken)
        if self.is_new(peak, taken):
            return Pick(peak, role)
        around = np.vstack([self.peak(self._only_new(criterion, taken)), cloud(peak, self.rng("repeat"))])
        options = np.vstack([around, self.pool.points])
        ranked = options[np.argsort(-np.append(criterion(self.belief(self.rounded(around))), values))]
        return self.first_new(ranked, role, taken, f"{criterion.label} peaks at a design that is already taken")

    def is_new(self, unit: Array, taken: Sequence[Pick] = ()) -> bool:
        return bool(gap_to(unit[None], self._used(taken))[0] > self.box.gap)

    def first_new(self, ranked: Array, role: str, taken: Sequence[Pick] = (), cause: str = "") -> Pick:
        """The first of these points that is neither evaluated nor `taken`; failing that, a space-filling one."""
        new = np.flatnonzero((gap_to(ranked, self._used(taken)) > self.box.gap) & ~self._in_used_corner(ranked, taken))
        if len(new) and new[0] == 0 and not cause:
            return Pick(ranked[0], role)
        cause = cause or f"One design ({role}) would repeat another"
        if not len(new):
            return self.space_filling(cause, taken)
        return Pick(ranked[new[0]], role, f"{cause}, so the next best distinct one replaces it.")

    def space_filling(self, cause: str, taken: Sequence[Pick] = ()) -> Pick:
        """The point farthest from all designs, where evaluations are expected to succeed."""
        points = spread(1024, self.box.d, self.rng(f"fill {len(taken)}"))
        if self.data.failed.any() and len(self.data.ranking) >= 3:
            safe = ~self.belief(points).likely_to_fail
            points = points[safe] if safe.any() else points
        note = f"{cause}: a space-filling design is taken instead."
        return Pick(points[farthest(points, self._used(taken))[0]], "space filling", note)

    def landscape(self, reference: Reference) -> Landscape:
        """The landmarks and fronts for one reference value."""
        if reference.level not in self._landscapes:
            self._landscapes[reference.level] = Landscape(self, reference)
        return self._landscapes[reference.level]

    @cached_property
    def _landscapes(self) -> dict[float, Landscape]:
        return {}

    def _only_new(self, criterion: Criterion, taken: Sequence[Pick]) -> Criterion:
        """The criterion with a hole at every design that is already evaluated or taken."""
        used = self._used(taken)

        def value(belief: Belief) -> Array:
            return np.where(gap_to(belief.unit, used) > self.box.gap, criterion.value(belief), -np.inf)

        return replace(criterion, value=value)

    def _in_used_corner(self, points: Array, taken: Sequence[Pick]) -> Mask:
        """Beside an evaluated corner there is only more of the same; elsewhere, small steps refine."""
        corners = np.rint(points)
        cornered = np.abs(points - corners).max(axis=1) < 1e-5
        if cornered.any():
            cornered[cornered] = cdist(corners[cornered], self._used(taken), "chebyshev").min(axis=1) < 1e-5
        return np.asarray(cornered)

    def _used(self, taken: Sequence[Pick]) -> Array:
        return np.vstack([self.unit, *(pick.unit for pick in taken)])
