"""The landmarks of the objective's model, and its two Pareto fronts."""

from collections.abc import Callable

import numpy as np

from ...algorithms.criterion import HIGH_SIGMA, LOW_MEAN, Criterion, Reference, improvement
from ...algorithms.knowledge import Knowledge
from ...algorithms.vocabulary import Role
from ...criteria import improvement_terms
from ...search import classic
from ...search.fronts import Front, crossings, nondominated, refine
from ...search.maximise import Candidates, cloud, maximise
from ...search.mixed import is_scored_whole
from ...search.trace import SearchTrace
from ...support.checks import Array, frozen
from ...support.lazy import cached_property
from ...support.threads import one_blas_thread
from ...surrogate.belief import Belief

Objectives = Callable[[Belief], Array]


def mean_and_sigma(belief: Belief) -> Array:
    """The two objectives (m, -s), both to be minimised: shape (k, 2)."""
    return np.column_stack([belief.m, -belief.s])


def solve_front(now: Knowledge, objectives: Objectives, seeds: Array) -> Array:
    """The unit points of a front, in order. The `seeds` are on it unless something better is found."""

    def guarded(belief: Belief) -> Array:
        return np.where(belief.likely_to_fail[:, None], 1e300, objectives(belief))

    def at(unit: Array) -> Array:
        points, kept = now.space.repaired(unit)
        return np.where(kept[:, None], guarded(now.belief(points)), 1e300)

    rng = now.rng("front")
    with one_blas_thread():
        if is_scored_whole(now.space):
            return now.candidates.points[nondominated(guarded(now.candidate_belief))]
        if now.options.get("front") == "nsga2":
            points = classic.nsga2(at, now.space.d, rng)
        else:
            values = np.vstack([guarded(now.candidate_belief), at(seeds)])
            points = np.vstack([seeds, refine(at, np.vstack([now.candidates.points, seeds]), values, rng)])
        points = now.rounded(now.space.repaired(points)[0])  # exactly what a user's own predict() will see
        return points[nondominated(at(points))]


class Landscape:
    """The peaks and fronts of one step, for one value to beat.

    EI is T1 + T2, with T1 = (f_min - m) Φ(z) for exploiting and T2 = s φ(z) for exploring. Each part is computed when
    first read. Points are on the unit cube, and values on the modelled scale.
    """

    def __init__(self, now: Knowledge, reference: Reference) -> None:
        self.now = now
        self.reference = reference
        self.ei = improvement(reference)

    @classmethod
    def of(cls, now: Knowledge, reference: Reference) -> "Landscape":
        """The one landscape that a method and the plots of its step share."""
        return now.memo.setdefault((cls, reference.level), cls(now, reference))

    @cached_property
    def peaks(self) -> Array:
        """Where the maximiser finds min m, max s and max EI."""
        with one_blas_thread():
            return np.array([self.now.peak(criterion, quick=True) for criterion in (LOW_MEAN, HIGH_SIGMA, self.ei)])

    def search_for_max_ei(self, trace: SearchTrace) -> object:
        """Repeat the last search of `peaks`, so that it can be drawn."""
        return self.now.peak(self.ei, quick=True, trace=trace)

    @cached_property
    def front_unit(self) -> Array:
        """The (m, -s) front, from min m to max s."""
        return solve_front(self.now, mean_and_sigma, self.peaks)

    @cached_property
    def ei_front_unit(self) -> Array:
        """The (-T1, -T2) front, from max T1 to max T2."""
        if is_scored_whole(self.now.space):
            return solve_front(self.now, self.scaled_terms, self.peaks)
        known = np.vstack([self.peaks, self.front_unit])
        rng = self.now.rng("terms")

        def t1(unit: Array) -> Array:
            return -self.scaled_terms(self.now.belief(unit))[:, 0]

        with one_blas_thread():
            end = maximise(t1, Candidates(known, np.full(len(known), 1e-3), len(known)), t1(known), rng, log=True)
            seeds = np.vstack([known, end, cloud(end, rng), self._at_f_min()])
        return solve_front(self.now, self.scaled_terms, seeds)

    def _at_f_min(self) -> Array:
        """Points round the peak of T2. It lies where m is about f_min, a band that can be too thin to hit by chance."""
        now = self.now
        level = self.reference.level
        rng = now.rng("band")
        points = np.vstack([now.candidates.points, self.peaks])
        means = np.append(now.candidate_belief.m, now.belief(self.peaks).m)
        points = crossings(lambda unit: now.belief(unit).m - level, points, means - level)

        def log_t2(unit: Array) -> Array:
            at = now.belief(unit)
            return np.where(at.likely_to_fail, -np.inf, np.log(at.s) - 0.5 * np.square((level - at.m) / at.s))

        if not len(points):
            return points
        peak = maximise(
            log_t2, Candidates(points, np.full(len(points), 0.01), len(points)), log_t2(points), rng, log=True
        )
        return np.vstack([points, peak, cloud(peak, rng)])

    @cached_property
    def landmarks(self) -> dict[str, Array]:
        """min m, max s and max EI, as the best known from the maximiser and the front together."""
        on_front = self.now.options.get("front") != "nsga2"
        known = self.now.belief(self.front_unit if on_front else np.vstack([self.front_unit, self.peaks]))
        roles: dict[str, Criterion] = {Role.MIN_MEAN: LOW_MEAN, Role.MAX_SIGMA: HIGH_SIGMA, Role.MAX_EI: self.ei}
        return {role: known.unit[criterion(known).argmax()] for role, criterion in roles.items()}

    @cached_property
    def log_max_ei(self) -> float:
        return float(self.ei.value(self.now.belief(self.peaks)).max())

    def scaled_terms(self, belief: Belief) -> Array:
        """(-T1, -T2) in units of max EI, so that the front survives when the terms underflow."""
        return -np.column_stack(improvement_terms(*belief.objective, self.reference.level, log_unit=self.log_max_ei))

    @cached_property
    def front(self) -> Front:
        """The (m, -s) front as designs, with their values."""
        return self._front(self.front_unit, mean_and_sigma)

    @cached_property
    def ei_front(self) -> Front:
        """The (-T1, -T2) front as designs, with their values."""
        scaled = self._front(self.ei_front_unit, self.scaled_terms)
        values = scaled.values * np.exp(self.log_max_ei)
        rows = nondominated(values) if self.log_max_ei > -600 else slice(None)  # underflow makes ties
        return Front(frozen(scaled.x[rows]), frozen(values[rows]))

    def _front(self, unit: Array, objectives: Objectives) -> Front:
        with one_blas_thread():
            values = objectives(self.now.belief(unit))
        rows = nondominated(values)  # another batch rounds differently
        return Front(frozen(self.now.space.from_unit(unit[rows])), frozen(values[rows]))
