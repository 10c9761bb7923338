"""Everything that an algorithm may know, and the parts that it is built from."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from ..search.maximise import cloud
from ..search.mixed import spread_allowed
from ..space.distances import farthest, gap_to
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..surrogate.belief import Belief
from ..surrogate.low_rank import MANY_DESIGNS
from .criterion import Criterion, Reference
from .decision import Pick
from .knowledge import Knowledge
from .landscape import Landscape
from .vocabulary import Peak, Role

NEAR_TWIN = 0.06  # of a variable's range: under noise, two designs of a batch differ by so much in some variable
_FILLERS = 1024
_CLOUDS, _TRIALS = (0.05, 0.015), 32
_APART = 0.01  # on the unit cube: the least distance from a pending design, if the criterion does not see to it


class Situation(Knowledge):
    """The bounds, the evaluations so far, the seed and the options: no function, and no known optimum.

    To `Knowledge` it adds the means to pick new designs. Points are on the unit cube.
    """

    def maximise(self, criterion: Criterion, role: str = "", taken: Sequence[Pick] = ()) -> Pick:
        """The new design at which `criterion` is largest, by the run's maximiser."""
        role = Peak(role or criterion.role or f"max {criterion.label}")
        if self.space.is_finite:  # there is no next best point beside a used one, so those are left out from the start
            criterion = self._only_new(criterion, taken)
        values = criterion(self.candidate_belief)
        finite = values[np.isfinite(values)]
        holes = self.space.is_finite or len(finite) == len(values)
        if not len(finite) or (holes and len(finite) > 1 and np.ptp(finite) == 0):
            return self.space_filling(f"{criterion.label} is flat, so it cannot tell designs apart", taken)
        if len(self.data) > MANY_DESIGNS and self.models.before:
            return self._without_climbing(criterion, values, role, taken)
        peak = self.peak(criterion, self.options.get("search", "fast"), values=values)
        if len(batch := self._noisy_batch(taken)) and self._parted(peak[None], batch)[0] < NEAR_TWIN:
            return self._apart_from(batch, criterion, role, taken)
        if (
            not self.space.is_finite
            and gap_to(peak[None], awaited := self.space.to_unit(self.awaited))[0] < _APART / 10
        ):
            peak = self.peak(_with_holes(criterion, awaited, _APART))  # as for a criterion in which σ plays no part
            return self.first_new(peak[None], role, taken, f"{criterion.label} peaks at a design that is pending")
        if self.may_repeat and self.is_new(peak, taken) and gap_to(peak[None], self.unit)[0] <= self.space.gap:
            return Pick(peak, Role.REPLICATE)
        if self._in_used_corner(peak[None], taken)[0]:
            return self.space_filling(f"{criterion.label} peaks in a corner that is already evaluated", taken)
        if self.is_new(peak, taken):
            return Pick(peak, role)
        around = np.vstack([self.peak(self._only_new(criterion, taken)), cloud(peak, self.rng("repeat"))])
        around = self._allowed(around)
        options = np.vstack([around, self.candidates.points])
        ranked = options[np.argsort(-np.append(criterion(self.belief(self.rounded(around))), values))]
        return self.first_new(ranked, role, taken, f"{criterion.label} peaks at a design that is already taken")

    def is_new(self, unit: Array, taken: Sequence[Pick] = (), gap: float = 0.0) -> bool:
        return bool(gap_to(unit[None], self._used(taken))[0] > (gap or self.space.gap))

    def first_new(self, ranked: Array, role: str, taken: Sequence[Pick] = (), cause: str = "") -> Pick:
        """The first of these points that is neither evaluated nor `taken`; failing that, a space-filling one."""
        ranked = self._allowed(ranked)
        new = np.flatnonzero(
            (gap_to(ranked, self._used(taken)) > self.space.gap) & ~self._in_used_corner(ranked, taken)
        )
        if len(new) and new[0] == 0 and not cause:
            return Pick(ranked[0], role)
        cause = cause or f"One design ({role}) would repeat another"
        if not len(new):
            return self.space_filling(cause, taken)
        return Pick(ranked[new[0]], role, f"{cause}, so the next best distinct one replaces it.")

    def space_filling(self, cause: str, taken: Sequence[Pick] = ()) -> Pick:
        """The point farthest from all designs, where evaluations are expected to succeed."""
        space, used = self.space, self._used(taken)
        points = spread_allowed(space, _FILLERS, self.rng(f"fill {len(taken)}"))
        if not space.is_box:
            points = points[gap_to(points, used) > space.gap]
            if not len(points):
                return Pick(used[0], Role.EXHAUSTED, self._exhaustion(taken))
            points = points[:: 1 + len(points) // (8 * _FILLERS)]
        if self.data.failed.any() and len(self.data.ranking) >= 3:
            safe = ~self.belief(points).likely_to_fail
            points = points[safe] if safe.any() else points
        note = f"{cause}: a space-filling design is taken instead."
        used = np.vstack([self.unit, used]) if self.may_repeat else used
        return Pick(points[farthest(space.embedded(points), space.embedded(used))[0]], Role.SPACE_FILLING, note)

    def landscape(self, reference: Reference) -> Landscape:
        """The landmarks and fronts for one reference value."""
        return Landscape.of(self, reference)

    def _without_climbing(self, criterion: Criterion, values: Array, role: str, taken: Sequence[Pick]) -> Pick:
        """With so many designs, a later member of a batch is the best candidate, bettered by two clouds round it."""
        noisy, batch = (
            self._noisy_batch(taken),
            np.vstack([self.space.to_unit(self.awaited), *(one.unit for one in taken)]),
        )
        points, rng = self.candidates.points, self.rng(f"member {len(batch)}")
        for size in (*_CLOUDS, None):
            near = self._parted(points, noisy) < NEAR_TWIN if len(noisy) else gap_to(points, batch) < _APART / 10
            if (order := np.argsort(-np.where(near, -np.inf, values), kind="stable")[: (~near).sum()]).size and size:
                trials = self._allowed(
                    np.clip(points[order[0]] + size * rng.normal(size=(_TRIALS, self.space.d)), 0, 1)
                )
                points = np.vstack([points[order[:_TRIALS]], trials])
                values = np.append(values[order[:_TRIALS]], criterion(self.belief(trials)) if len(trials) else [])
        return self.first_new(points[order], role, taken)

    def _noisy_batch(self, taken: Sequence[Pick]) -> Array:
        """The designs that are pending or taken, if their results will be noisy."""
        batch = np.vstack([self.space.to_unit(self.awaited), *(pick.unit for pick in taken)])
        noisy = len(batch) and "noise" in self.options and not self.space.pool and any(one.noise for one in self.models)
        return batch if noisy else batch[:0]

    def _parted(self, points: Array, others: Array) -> Array:
        """How far each point is from the nearest of the others, in the variable in which they differ most."""
        embedded = self.space.embedded
        return np.asarray(cdist(embedded(self.space.snap(points)), embedded(others), "chebyshev").min(axis=1))

    def _apart_from(self, batch: Array, criterion: Criterion, role: str, taken: Sequence[Pick]) -> Pick:
        """Noise would hide the difference between near twins, so go farther off, or else repeat in so many words."""

        def value(belief: Belief) -> Array:
            return np.where(self._parted(belief.unit, batch) >= NEAR_TWIN, criterion.value(belief), -np.inf)

        apart = replace(criterion, value=value)
        values = apart(self.candidate_belief)
        if not np.isfinite(values).any():
            note = "The batch leaves no room for a design that noise would not blur with another, so one is repeated."
            return Pick(batch[self.rng(f"repeat {len(batch)}").integers(len(batch))], Role.REPLICATE, note)
        points = np.vstack([self.peak(apart, values=values), self.candidates.points[np.argsort(-values)[:_FILLERS]]])
        cause = f"The peak of {criterion.label} is so near another design of the batch that noise would blur the two"
        return self.first_new(points[self._parted(points, batch) >= NEAR_TWIN], role, taken, cause)

    def _only_new(self, criterion: Criterion, taken: Sequence[Pick]) -> Criterion:
        """The criterion with a hole at every design that is already evaluated or taken."""
        return _with_holes(criterion, self._used(taken), self.space.gap)

    def _in_used_corner(self, points: Array, taken: Sequence[Pick]) -> Mask:
        """Beside an evaluated corner there is only more of the same; elsewhere, small steps refine."""
        if not self.space.is_box:
            return np.zeros(len(points), bool)
        corners = np.rint(points)
        cornered = np.abs(points - corners).max(axis=1) < 1e-5
        if cornered.any() and not self.may_repeat:
            cornered[cornered] = cdist(corners[cornered], self._used(taken), "chebyshev").min(axis=1) < 1e-5
        return np.asarray(cornered)

    @cached_property
    def may_repeat(self) -> bool:
        """Whether an evaluated design may be proposed again: only if its result is known to vary.

        A rough function can pass for a noisy one, so noise that is merely inferred counts only once nothing else is
        left to try. On a plain box, a near neighbour serves as well as a replicate.
        """
        if "noise" not in self.options or len(self.data.ranking) < 3 or self.space.is_box:
            return False
        models = list(self.fitted)
        repeated = len(models[0].sites.y) < len(models[0].y)
        if repeated and not any(model.sites.spare for model in models):  # replicates were tried, and came out equal
            return False
        if any(model.noise and not model.noise_found for model in models):
            return True
        listed = None if self.space.pool else self.space.listed
        if listed is None or len(listed) > len(self.unit) or not any(model.noise_found for model in models):
            return False
        return bool(gap_to(listed, self.unit).max() <= self.space.gap)

    def _used(self, taken: Sequence[Pick]) -> Array:
        """The points that the next design must differ from."""
        evaluated = self.unit[self.data.failed] if self.may_repeat else self.unit
        return np.vstack([evaluated, self.space.to_unit(self.awaited), *(pick.unit for pick in taken)])

    def _allowed(self, points: Array) -> Array:
        if self.space.is_box or not len(points):
            return points
        points, kept = self.space.repaired(points)
        return points[kept]

    def _exhaustion(self, taken: Sequence[Pick]) -> str:
        listed, what = self.space.listed, "pool" if self.space.pool else "space"
        designs = "every design that can be found is" if listed is None else f"all {len(listed):,} designs are"
        states = "evaluated or pending" if len(self.awaited) else "evaluated or taken" if taken else "evaluated"
        hint = "" if self.may_repeat else " If results are noisy, set noise to fit, and designs can be repeated."
        return f"The {what} is exhausted: {designs} {states}.{hint}"


def _with_holes(criterion: Criterion, points: Array, radius: float) -> Criterion:
    def value(belief: Belief) -> Array:
        return np.where(gap_to(belief.unit, points) > radius, criterion.value(belief), -np.inf)

    return replace(criterion, value=value)
