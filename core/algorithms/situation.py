"""Everything that a method may know, and the means to pick new designs from it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from ..search.maximise import cloud
from ..search.mixed import spread_allowed
from ..search.trace import SearchTrace
from ..space.distances import distance_to_nearest, farthest
from ..support.checks import Array, Indices, Mask
from ..support.lazy import cached_property
from ..surrogate.belief import Belief
from ..surrogate.low_rank import MANY_DESIGNS
from ..surrogate.shortlist import Shortlisted
from .criterion import Criterion
from .decision import Pick
from .knowledge import LEAST_DESIGNS, Knowledge
from .vocabulary import Peak, Role

NEAR_TWIN = 0.06  # of a variable's range: under noise, two designs of a batch differ by so much in some variable
_ON_PENDING = 0.001  # on the unit cube: a peak this near a pending design would only repeat it
_HOLE = 0.01  # the radius that is then left out round each pending design
_IN_CORNER = 1e-5  # a point this near a corner of the cube in every variable is at that corner
_SPARE_POINTS = 1024  # to choose among where the peak will not do
_CLOUD_SIZES = (0.05, 0.015)  # from about the candidates' spacing to a third of that
_CLOUD_POINTS = 32
_SHORTLIST = 400  # points, from which up to a few dozen members of a large batch are picked
_WALK = (0.2, 0.1, 0.05, 0.02)  # the lengths of the random moves that improve each of them


class Situation(Knowledge):
    """What a method decides from: the space, the results so far, the seed and the options.

    It holds neither the function nor a known optimum. `Knowledge` gives the models and the value to beat, and this
    class adds the means to pick a design. Points are on the unit cube. In every method, `taken` lists the picks that
    the same batch already has.
    """

    def maximise(self, criterion: Criterion, role: str = "", taken: Sequence[Pick] = ()) -> Pick:
        """Pick the new design at which `criterion` is largest.

        If the peak cannot be taken, as when it is already evaluated, the pick is the next best, with a note on why.

        Parameters
        ----------
        criterion : Criterion
        role : str, optional
            What the design is called; by default "max" and the criterion's label.
        taken : sequence of Pick, optional
        """
        role = Peak(role or criterion.role or f"max {criterion.label}")
        search = partial(self._search, criterion, role, tuple(taken))
        return search(None)._replace(search=search)

    def _search(self, criterion: Criterion, role: str, taken: Sequence[Pick], trace: SearchTrace | None) -> Pick:
        """The work of `maximise`. It is pure, so a second call with a `trace` shows what the first one did."""
        if self.space.is_finite:  # there is no next best point beside a used one, so those are left out from the start
            criterion = self._only_new(criterion, taken)
        values = criterion(self.candidate_belief)
        if self._is_flat(values):
            return self.space_filling(f"{criterion.label} is flat, so it cannot tell designs apart", taken)
        pretends_results = self.models.before is not None  # as for a later member of a batch
        if len(self.data) > MANY_DESIGNS and pretends_results:
            return self._without_climbing(criterion, values, role, taken, trace)
        peak = self.peak(criterion, self.options.get("search", "fast"), values=values, trace=trace)

        # The peak is the pick, unless it would all but repeat a design of the batch, a pending one or an evaluated one.
        noisy_batch = self._noisy_batch(taken)
        if len(noisy_batch) and self._separation(peak[None], noisy_batch)[0] < NEAR_TWIN:
            return self._apart_from(noisy_batch, criterion, role, taken, trace)
        pending = self.space.to_unit(self.awaited)
        if not self.space.is_finite and distance_to_nearest(peak[None], pending)[0] < _ON_PENDING:
            # This happens to a criterion in which σ plays no part.
            peak = self.peak(_with_holes(criterion, pending, _HOLE), trace=trace)
            return self.first_new(peak[None], role, taken, f"{criterion.label} peaks at a design that is pending")
        is_new = self.is_new(peak, taken)
        if is_new and self.may_repeat and distance_to_nearest(peak[None], self.unit)[0] <= self.space.gap:
            return Pick(peak, Role.REPLICATE)
        if self._in_used_corner(peak[None], taken)[0]:
            return self.space_filling(f"{criterion.label} peaks in a corner that is already evaluated", taken)
        if is_new:
            return Pick(peak, role)
        return self._beside_used_peak(peak, criterion, values, role, taken, trace)

    def is_new(self, unit: Array, taken: Sequence[Pick] = (), gap: float = 0.0) -> bool:
        """Whether one (d,) point may be picked: it is over `gap` from each evaluated, pending or taken design."""
        return bool(distance_to_nearest(unit[None], self._used(taken))[0] > (gap or self.space.gap))

    def first_new(self, ranked: Array, role: str, taken: Sequence[Pick] = (), cause: str = "") -> Pick:
        """Pick the first new one of the (k, d) points `ranked`, or a space-filling design if none is new.

        `cause` begins the pick's note, and says why the first choice would not do.
        """
        ranked = self.allowed(ranked)
        is_new = distance_to_nearest(ranked, self._used(taken)) > self.space.gap
        new_rows = np.flatnonzero(is_new & ~self._in_used_corner(ranked, taken))
        if len(new_rows) and new_rows[0] == 0 and not cause:
            return Pick(ranked[0], role)
        cause = cause or f"One design ({role}) would repeat another"
        if len(new_rows) == 0:
            return self.space_filling(cause, taken)
        return Pick(ranked[new_rows[0]], role, f"{cause}, so the next best distinct one replaces it.")

    def space_filling(self, cause: str, taken: Sequence[Pick] = ()) -> Pick:
        """Pick the point farthest from all designs, where evaluations should succeed. `cause` begins its note."""
        return self.gap_fillers(1, cause, taken)[0]

    def gap_fillers(self, count: int, cause: str, taken: Sequence[Pick] = ()) -> list[Pick]:
        """Up to `count` picks of `space_filling`, each also far from those before it."""
        space = self.space
        used = self._used(taken)
        points = spread_allowed(space, _SPARE_POINTS, self.rng(f"fill {len(taken)}"))
        if not space.is_box:
            points = points[distance_to_nearest(points, used) > space.gap]
            if len(points) == 0:
                return [Pick(used[0], Role.EXHAUSTED, self._exhaustion_note(taken))]
            points = points[:: 1 + len(points) // (8 * _SPARE_POINTS)]  # a pool may list a million
        if self.data.failed.any() and len(self.data.ranking) >= LEAST_DESIGNS:
            safe = ~self.belief(points).likely_to_fail
            if safe.any():
                points = points[safe]
        if self.may_repeat:
            used = np.vstack([self.unit, used])
        rows = farthest(space.embedded(points), space.embedded(used), count)
        note = f"{cause}: a space-filling design is taken instead." if cause else ""
        return [Pick(points[row], Role.SPACE_FILLING, note) for row in dict.fromkeys(rows)]

    def runners_up(self, criterion: Criterion, taken: Sequence[Pick], count: int) -> list[Pick]:
        """Up to `count` cheap picks to follow the last of `taken`, which is where `criterion` peaks.

        They are the Kriging believer's choices from a short list of good points. They end early if pretending a result
        does not make the criterion move on, as with a random draw from the model.
        """
        last = taken[-1]
        pretended = last.unit[None]
        if criterion.reference and criterion.reference.unit is not None:  # under noise, criteria ask about it
            pretended = np.vstack([pretended, criterion.reference.unit])
        points = np.vstack([pretended, self._shortlist(criterion, taken)])
        models = self.models.each(partial(Shortlisted.of, points=points))
        models = replace(models, success=self.models.success)
        is_noisy = len(self._noisy_batch(taken)) > 0

        picks: list[Pick] = []
        is_free = np.arange(len(points)) >= len(pretended)
        row = 0
        while len(picks) < count:
            if is_noisy:
                is_free &= self._separation(points, points[[row]]) >= NEAR_TWIN
            is_free &= distance_to_nearest(points, points[[row]]) > self.space.gap
            models = models.believing(self.space.from_unit(points[[row]]))
            if criterion.against:
                criterion = criterion.against(self.using(models).reference_after(points[row], criterion.reference))
            values = np.nan_to_num(criterion(Belief(points, models)), nan=-np.inf)
            to_beat = values[row]
            row = int(np.where(is_free, values, -np.inf).argmax())
            if not (is_free[row] and values[row] > to_beat):
                break
            picks.append(Pick(points[row], last.role))
        return picks

    def _shortlist(self, criterion: Criterion, taken: Sequence[Pick]) -> Array:
        """The best candidates that may be picked, each after a few random moves uphill."""
        used = self._used(taken)
        noisy_batch = self._noisy_batch(taken)

        def is_free(points: Array) -> Mask:
            free = distance_to_nearest(points, used) > self.space.gap
            if len(noisy_batch):
                free &= self._separation(points, noisy_batch) >= NEAR_TWIN
            return free & ~self._in_used_corner(points, taken)

        values = criterion(self.candidate_belief)
        rows = np.argsort(-values, kind="stable")[: len(used) + _SPARE_POINTS]
        rows = rows[is_free(self.candidates.points[rows])][:_SHORTLIST]
        points = self.candidates.points[rows]
        values = values[rows]
        if self.space.is_finite or len(points) == 0:
            return points

        rng = self.rng("shortlist")
        columns = self.space.continuous
        for length in _WALK:
            moved = points.copy()
            moved[:, columns] += length * rng.normal(size=(len(points), len(columns))) / np.sqrt(len(columns))
            moved, allowed = self.space.repaired(np.clip(moved, 0, 1))
            new_values = criterion(self.belief(moved))
            is_better = allowed & (new_values > values) & is_free(moved)
            points[is_better] = moved[is_better]
            values[is_better] = new_values[is_better]
        return points

    @cached_property
    def may_repeat(self) -> bool:
        """Whether an evaluated design may be proposed again: only if its result is known to vary.

        A rough function can pass for a noisy one, so noise that is merely inferred counts only once nothing else is
        left to try. On a plain box, a near neighbour serves as well as a replicate.
        """
        method_allows_noise = "noise" in self.options
        if not method_allows_noise or len(self.data.ranking) < LEAST_DESIGNS or self.space.is_box:
            return False
        models = list(self.fitted)
        has_replicates = len(models[0].sites.y) < len(models[0].y)  # its `sites` are the different designs
        replicates_differ = any(model.sites.spare for model in models)
        if has_replicates and not replicates_differ:
            return False
        if any(model.noise and not model.noise_found for model in models):  # the noise was not merely inferred
            return True
        return any(model.noise_found for model in models) and self._has_tried_everything()

    def _has_tried_everything(self) -> bool:
        listed = None if self.space.pool else self.space.listed
        if listed is None or len(listed) > len(self.unit):
            return False
        return bool(distance_to_nearest(listed, self.unit).max() <= self.space.gap)

    def _is_flat(self, values: Array) -> bool:
        """Whether a criterion with these values at the candidates prefers none of them."""
        finite = values[np.isfinite(values)]
        if len(finite) == 0:
            return True
        if len(finite) < len(values) and not self.space.is_finite:  # it does rule some ground out
            return False
        return bool(len(finite) > 1 and np.ptp(finite) == 0)

    def _beside_used_peak(
        self,
        peak: Array,
        criterion: Criterion,
        values: Array,
        role: str,
        taken: Sequence[Pick],
        trace: SearchTrace | None,
    ) -> Pick:
        """The best new point among the next peak, a cloud round the used one, and the candidates."""
        next_peak = self.peak(self._only_new(criterion, taken), trace=trace)
        nearby = self.allowed(np.vstack([next_peak, cloud(peak, self.rng("repeat"))]))
        points = np.vstack([nearby, self.candidates.points])
        values = np.append(criterion(self.belief(self.rounded(nearby))), values)
        cause = f"{criterion.label} peaks at a design that is already taken"
        return self.first_new(points[np.argsort(-values)], role, taken, cause)

    def _without_climbing(
        self, criterion: Criterion, values: Array, role: str, taken: Sequence[Pick], trace: SearchTrace | None
    ) -> Pick:
        """A cheap pick for a later member of a batch: the best candidate, improved by two clouds round it.

        With hundreds of designs, a full search for each member would take too long.
        """
        batch = self._batch(taken)
        is_noisy = len(self._noisy_batch(taken)) > 0

        def best_first(points: Array, values: Array) -> Indices:
            """The rows that are far enough from the batch, from the highest value down."""
            if is_noisy:
                free = np.flatnonzero(self._separation(points, batch) >= NEAR_TWIN)
            else:
                free = np.flatnonzero(distance_to_nearest(points, batch) >= _ON_PENDING)
            return free[np.argsort(-values[free], kind="stable")]

        rng = self.rng(f"member {len(batch)}")
        points = self.candidates.points
        order = best_first(points, values)
        if trace:
            trace.batches.append(points)
        for size in _CLOUD_SIZES:
            if len(order) == 0:
                break
            trials = points[order[0]] + size * rng.normal(size=(_CLOUD_POINTS, self.space.d))
            trials = self.allowed(np.clip(trials, 0, 1))
            trial_values = criterion(self.belief(trials)) if len(trials) else np.zeros(0)
            leaders = order[:_CLOUD_POINTS]
            points = np.vstack([points[leaders], trials])
            values = np.append(values[leaders], trial_values)
            order = best_first(points, values)
        return self.first_new(points[order], role, taken)

    def _apart_from(
        self, batch: Array, criterion: Criterion, role: str, taken: Sequence[Pick], trace: SearchTrace | None
    ) -> Pick:
        """The best point that noise would not blur with one of the `batch`. If there is none, a declared replicate."""

        def value(belief: Belief) -> Array:
            return np.where(self._separation(belief.unit, batch) >= NEAR_TWIN, criterion.value(belief), -np.inf)

        apart = replace(criterion, value=value)
        values = apart(self.candidate_belief)
        if not np.isfinite(values).any():
            row = self.rng(f"repeat {len(batch)}").integers(len(batch))
            note = "The batch leaves no room for a design that noise would not blur with another, so one is repeated."
            return Pick(batch[row], Role.REPLICATE, note)
        best_candidates = self.candidates.points[np.argsort(-values)[:_SPARE_POINTS]]
        points = np.vstack([self.peak(apart, values=values, trace=trace), best_candidates])
        cause = f"The peak of {criterion.label} is so near another design of the batch that noise would blur the two"
        return self.first_new(points[self._separation(points, batch) >= NEAR_TWIN], role, taken, cause)

    def _batch(self, taken: Sequence[Pick]) -> Array:
        """The points that are pending or taken."""
        return np.vstack([self.space.to_unit(self.awaited), *(pick.unit for pick in taken)])

    def _noisy_batch(self, taken: Sequence[Pick]) -> Array:
        """The points that are pending or taken if their results will be noisy, and otherwise none."""
        batch = self._batch(taken)
        if len(batch) == 0 or "noise" not in self.options or self.space.pool:
            return batch[:0]
        return batch if any(model.noise for model in self.models) else batch[:0]

    def _used(self, taken: Sequence[Pick]) -> Array:
        """The points that the next design must differ from."""
        evaluated = self.unit[self.data.failed] if self.may_repeat else self.unit
        return np.vstack([evaluated, self._batch(taken)])

    def _separation(self, points: Array, others: Array) -> Array:
        """How far each point is from the nearest of the others, in the variable in which they differ most."""
        embedded = self.space.embedded
        return np.asarray(cdist(embedded(self.space.snap(points)), embedded(others), "chebyshev").min(axis=1))

    def _only_new(self, criterion: Criterion, taken: Sequence[Pick]) -> Criterion:
        """The criterion with a hole at every design that is already used."""
        return _with_holes(criterion, self._used(taken), self.space.gap)

    def _in_used_corner(self, points: Array, taken: Sequence[Pick]) -> Mask:
        """Which points are at a used corner of the box. Small steps refine elsewhere, but teach nothing there."""
        if not self.space.is_box:
            return np.zeros(len(points), bool)
        corners = np.rint(points)
        cornered = np.abs(points - corners).max(axis=1) < _IN_CORNER
        if cornered.any():
            gaps = cdist(corners[cornered], self._used(taken), "chebyshev").min(axis=1)
            cornered[cornered] = gaps < _IN_CORNER
        return np.asarray(cornered)

    def _exhaustion_note(self, taken: Sequence[Pick]) -> str:
        listed = self.space.listed
        what = "pool" if self.space.pool else "space"
        designs = "every design that can be found is" if listed is None else f"all {len(listed):,} designs are"
        states = "evaluated"
        if len(self.awaited):
            states = "evaluated or pending"
        elif taken:
            states = "evaluated or taken"
        hint = "" if self.may_repeat else " If results are noisy, set noise to fit, and designs can be repeated."
        return f"The {what} is exhausted: {designs} {states}.{hint}"


def _with_holes(criterion: Criterion, points: Array, radius: float) -> Criterion:
    """The criterion, but minus infinity within `radius` of any of the points."""

    def value(belief: Belief) -> Array:
        return np.where(distance_to_nearest(belief.unit, points) > radius, criterion.value(belief), -np.inf)

    return replace(criterion, value=value)
