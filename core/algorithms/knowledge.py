"""The evaluations, the models of them, and where a criterion of those models peaks."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.spatial.distance import pdist

from ..problems.evaluations import Evaluations
from ..problems.results import Result
from ..search import classic
from ..search.maximise import Candidates, candidates, maximise
from ..search.mixed import allowed_candidates, descend_allowed, maximise_allowed
from ..search.trace import SearchTrace
from ..space import Space
from ..support.checks import Array, Mask
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..surrogate.belief import Belief, Models
from ..surrogate.estimation import is_constant
from ..surrogate.other_side import OtherSide
from ..surrogate.protocol import Surrogate
from ..surrogate.registry import ModelKind, model_kind
from ..surrogate.selection import KRIGING
from ..surrogate.success import SuccessModel
from ..surrogate.target_distance import TargetDistance
from .criterion import Criterion, Reference
from .many_constraints import MANY_CONSTRAINTS, fit_thriftily, rows_beyond_memory
from .stated_derivatives import StatedDerivatives
from .trade_off import TradeOff

LEAST_DESIGNS = 3  # for a model: two results leave nothing to estimate θ from, beside μ and σ²
_SAME_CONTEXT = 0.02  # on the unit cube: a design this near the given values counts as made at them
_LEADERS = 60  # so many of the best designs are looked at for the centres of the candidates' clouds
_CELLS = 50  # along each variable: the leaders in one cell of this grid share a cloud
_CLOUDS = 20
_CROWDED = 1e-3  # on the unit cube: leaders this close show a late step, whose peaks are many and narrow
_CROWDED_EFFORT = 4  # times the usual number of candidates
_LITTLE_FEASIBLE = 0.25  # of the designs
_FROM_THE_RESULTS = ("fitted", "success", "derivatives")  # cached, and the same whatever is pending
_SHARED_SETTINGS = ("kernel", "noise", "nugget", "least_theta", "largest_variance")  # of every response's model


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What follows from the results so far: the models, the value to beat, and where a criterion peaks.

    Each is worked out when first read. Points are on the unit cube, and every objective is minimised.

    Attributes
    ----------
    space : Space
        Where one may look.
    data : Evaluations
        The results so far, as arrays.
    seed : int
    options : mapping
        The method's options, by name.
    initial : int
        The size of the initial design.
    given_models : Models, optional
        Models that take the place of those fitted to `data`.
    pending : (k, d) array, optional
        Designs whose results are awaited, in the user's units.
    given : tuple of int
        The held variables that nobody chooses, such as the weather. Only results at their values are to be beaten.
    """

    space: Space
    data: Evaluations
    seed: int
    options: Mapping[str, Any]
    initial: int
    given_models: Models | None = None
    pending: Array | None = None
    given: tuple[int, ...] = ()

    @property
    def awaited(self) -> Array:
        """The (k, d) pending designs in the user's units. There may be none."""
        return self.data.x[:0] if self.pending is None else self.pending

    def awaiting(self, x: Array) -> Self:
        """With these designs pending too."""
        return self.changed(given_models=None, pending=np.vstack([self.awaited, x]))

    def changed(self, **changes: Any) -> Self:
        """With other fields, which must not be ones that the fit depends on."""
        twin = replace(self, **changes)
        # A cached property keeps its value among the instance's `vars`. Handing those on spares the twin a new fit.
        fits = {name: value for name, value in vars(self).items() if name in _FROM_THE_RESULTS}
        vars(twin).update(fits)
        return twin

    def rng(self, purpose: str) -> np.random.Generator:
        """A fresh generator that depends only on the seed, the number of evaluations and `purpose`."""
        return np.random.default_rng([self.seed, self.data.spent + len(self.awaited), zlib.crc32(purpose.encode())])

    @cached_property
    def unit(self) -> Array:
        """The (n, d) evaluated designs, on the unit cube."""
        return self.space.to_unit(self.data.x)

    @property
    def best(self) -> Result | None:
        return self.data.best

    @property
    def leader(self) -> Result:
        """The best feasible design, or else the one that is nearest to feasible."""
        return self.data[self.data.ranking[0]]

    @property
    def lowest(self) -> Result:
        """The design with the lowest f inside the bounds, feasible or not."""
        data = self.data
        unusable = data.failed | data.outside | np.isnan(data.f)
        return data[int(np.where(unusable, np.inf, data.f).argmin())]

    @cached_property
    def nothing_to_model(self) -> str:
        """Why a model would be of no use yet; empty if it would."""
        data = self.data
        usable = data.ranking
        rows_by_outcome = [usable]
        if data.partial.any():
            rows_by_outcome = [usable[~np.isnan(column)] for column in data.values[usable].T]
        for rows in rows_by_outcome:
            different_designs = set(map(bytes, data.x[rows]))
            if len(different_designs) < LEAST_DESIGNS:
                every = " for every outcome" if len(usable) >= LEAST_DESIGNS and data.partial.any() else ""
                return f"Fewer than three different designs have a result{every}, too few for a model"
        if data.leader is None:
            return "No design inside the bounds has a result, so there is no value to beat"
        if self.is_constant:
            return f"{'Every objective' if data.several else 'f'} is constant so far, so a model has nothing to learn"
        return ""

    @property
    def is_constant(self) -> bool:
        """Whether the results that matter are all the same. Once a design is feasible, only the objectives matter."""
        outcomes = self.data.objectives if self.best else self.data.values
        values = outcomes[self.data.ranking]
        columns = [column[~np.isnan(column)] for column in values.T]
        return all(len(column) >= LEAST_DESIGNS and is_constant(column) for column in columns)

    @property
    def model_kind(self) -> ModelKind:
        return model_kind(self.options.get("model", KRIGING))

    @cached_property
    def derivatives(self) -> StatedDerivatives | None:
        """Those that came with the results, and which of them are set aside. None if none came."""
        return StatedDerivatives.checked(self.space, self.data)

    def fit(
        self, y: Array, *, objective: bool = False, sem: Array | None = None, column: int | None = None, **own: Any
    ) -> Surrogate:
        """Fit a model of one response, with the run's options.

        Parameters
        ----------
        y : (n,) array
            One value for each evaluated design, or NaN where there is none.
        objective : bool
            Whether it is an objective. A fixed θ and a stated transform hold only for those.
        sem : (n,) array, optional
            The standard errors of `y`.
        column : int, optional
            The place of `y` among `data.values`, so that the model also gets its stated derivatives.
        **own
            Settings that overrule the run's.
        """
        known = ~np.isnan(y)
        settings = {key: self.options[key] for key in _SHARED_SETTINGS if key in self.options}
        if not objective and self.options.get("constraint_noise") is not None:
            settings["noise"] = self.options["constraint_noise"]
        if objective:
            settings |= {key: self.options[key] for key in ("theta", "transform") if key in self.options}
            if self.data.several and settings.get("transform") == "auto":  # it would change what a volume is
                settings["transform"] = "none"
        elif self.options.get("transform") == "auto":
            settings["transform"] = "auto"
        if sem is not None and not np.isnan(sem[known]).all():
            settings["sem"] = sem[known]
        if column is not None and self.derivatives and not np.isnan(self.derivatives.gradients[:, column]).all():
            settings["gradients"] = self.derivatives.gradients[known, column]
        settings |= {"constraint": not objective, "seed": self.seed}
        with one_blas_thread():
            return self.model_kind(self.data.x[known], y[known], self.space, **settings | own)

    @cached_property
    def success(self) -> SuccessModel | None:
        """Where evaluations succeed, once one has failed."""
        return SuccessModel.fit(self.unit, self.data.failed) if self.data.failed.any() else None

    def modelling(self, constraints: Sequence[Array]) -> Self:
        """The situation with these columns modelled as the constraints."""
        models = Models(self._objective_models(), tuple(map(self.fit, constraints)), self.success)
        return self.using(self._with_pending(models))

    def using(self, models: Models) -> Self:
        """The same situation, with these models in place of its own."""
        return self.changed(given_models=models)

    @cached_property
    def fitted(self) -> Models:
        """The models of the results alone."""
        data = self.data
        lower_sides = [band.lower for band in data.bands]
        constraints = {j: self._constraint_model(j) for j in range(data.g.shape[1]) if j not in lower_sides}
        for band in data.bands:
            constraints[band.lower] = OtherSide.of(constraints[band.upper], band.upper, band.width)
        return Models(self._objective_models(), tuple(constraints[j] for j in sorted(constraints)), self.success)

    @cached_property
    def models(self) -> Models:
        """They take the means of pending designs as observed, which steers every criterion away from those."""
        return self.given_models or self._with_pending(self.fitted)

    def _objective_models(self) -> tuple[Surrogate, ...]:
        return tuple(map(self._objective_model, range(len(self.data.signs))))

    def _objective_model(self, j: int) -> Surrogate:
        data = self.data
        sem = data.standard_errors[:, j]
        target = None if data.aimed is None else data.targets[j]
        if data.aimed is None or target is None:
            return self.fit(data.objectives[:, j], objective=True, sem=sem, column=j, sign=data.signs[j])
        return TargetDistance.of(self.fit(data.aimed[:, j], objective=True, sem=sem, column=j), target)

    def _constraint_model(self, j: int) -> Surrogate:
        data = self.data
        column = len(data.signs) + j
        sem = data.standard_errors[:, column]
        g = data.g[:, j]
        if np.count_nonzero(~np.isnan(g)) > np.count_nonzero(~self.beyond_memory):  # one that is seldom measured fits
            g = np.where(self.beyond_memory, np.nan, g)
        if self._is_thrifty and np.isnan(sem).all() and not self.derivatives:
            settings = tuple(self.options.get(key) for key in (*_SHARED_SETTINGS, "constraint_noise", "transform"))
            context = (tuple(self.space.unordered), settings)
            return fit_thriftily(self.fit, self.unit, g, context)
        return self.fit(g, sem=sem, column=column)

    @cached_property
    def beyond_memory(self) -> Mask:
        """The rows that the constraints' models leave out, which takes thousands of designs and many constraints."""
        data = self.data
        return rows_beyond_memory(self.unit, data.ranking, data.g.shape[1] - len(data.bands))

    @property
    def _is_thrifty(self) -> bool:
        """Whether there are so many constraints that fits and searches save effort. A paper's own models never do."""
        chooses_models = self.options.get("kernel") == "auto" and self.model_kind is KRIGING
        return chooses_models and not self.data.several and self.data.g.shape[1] >= MANY_CONSTRAINTS

    def _with_pending(self, models: Models) -> Models:
        return models.believing(self.awaited) if len(self.awaited) else models

    def rounded(self, unit: Array) -> Array:
        """Points as they are once they have been turned into designs and back."""
        return self.space.to_unit(self.space.from_unit(unit))

    def allowed(self, unit: Array) -> Array:
        """The (k, d) points moved onto the space's steps and rules, without those for which that fails."""
        if self.space.is_box or len(unit) == 0:
            return unit
        repaired, kept = self.space.repaired(unit)
        return repaired[kept]

    def belief(self, unit: Array) -> Belief:
        """The models' predictions at (k, d) points, which is what a criterion takes."""
        return Belief(unit, self.models)

    @cached_property
    def trade_off(self) -> TradeOff | None:
        """With several objectives: the observed front, and the reference point."""
        return TradeOff.of(self.data, self.options.get("reference_point")) if self.data.several else None

    def reference(self, design: Result | None = None, origin: str = "", b_crit: float = 0.0) -> Reference:
        """The value to beat, f_min, unless the user has fixed it or a pending design promises a lower one.

        Parameters
        ----------
        design : a row of `data`, optional
            The design whose result it is; by default the leader.
        origin : str
            What sentences call that design.
        b_crit : float
            SOCU's plugin control, which is added on the modelled scale.
        """
        may_be_infeasible = self.data.partial[self.leader.index] and not self.best
        if self.options.get("f_min") is None and (self.given or may_be_infeasible):
            return self._believed_reference(b_crit)
        if design is None:
            design = self.leader
            kind = "best feasible design" if self.data.g.size else "best design"
            origin = f"the {kind}" if self.best else "the design nearest to feasible"
        value = design.f
        if self.options.get("f_min") is not None:
            value = self.options["f_min"]
            design = None
            origin = "your own setting"
        level = float(self.models.objective.transform.forward(np.array(value)))
        reference = Reference(value, level + b_crit, origin, design, b_crit, trade_off=self.trade_off)
        return self._with_awaited(reference)

    def _believed_reference(self, b_crit: float) -> Reference:
        """Where no result can serve: the best mean at the evaluated designs, moved to the given values."""
        unit = self.unit[self.data.ranking]
        given = list(self.given)
        unit[:, given] = self.space.hold(unit)[:, given]
        at = Belief(unit, self.models.before or self.models)
        feasible = ~self.space.outside(self.space.stretch(unit)) & (at.constraints[0] <= 0).all(axis=0)
        # With nothing feasible the worst mean serves, so that any feasible design is an improvement.
        row = np.where(feasible, at.m, np.inf).argmin() if feasible.any() else at.m.argmax()
        means = at.objective_values
        trade_off = None
        if self.data.several:
            trade_off = TradeOff.of(self.data, self.options.get("reference_point"), means[feasible])
        origin = "the best mean of the evaluated designs"
        if given:
            origin += ", at the given values"
        level = float(at.m[row]) + b_crit
        return self._with_awaited(Reference(float(means[row, 0]), level, origin, None, b_crit, unit[row], trade_off))

    def _with_awaited(self, reference: Reference) -> Reference:
        return self.reference_with_awaited(reference) or reference

    def reference_with_awaited(self, reference: Reference | None) -> Reference | None:
        """The value to beat once the means at all pending designs count as observed."""
        return self._reference_after_all(self.space.to_unit(self.awaited), reference)

    def believing(self, unit: Array, reference: Reference | None) -> tuple[Self, Reference | None]:
        """The situation and the value to beat, after pretending that the means at one (d,) point were observed."""
        models = self.models.believing(self.space.from_unit(unit[None]))
        return self.using(models), self.reference_after(unit, reference)

    def reference_after(self, unit: Array, reference: Reference | None) -> Reference | None:
        """The value to beat once the mean at one (d,) point counts as observed: that mean, if feasible and lower."""
        return self._reference_after_all(unit[None], reference)

    def _reference_after_all(self, unit: Array, reference: Reference | None) -> Reference | None:
        """The same for (k, d) points. Only those at the given values and the last level of fidelity count."""
        if len(unit) == 0 or self.options.get("f_min") is not None:
            return reference
        at = self.belief(unit)
        off_given_values = np.abs(self.space.hold(unit) - unit)[:, list(self.given)]
        counts = ~(at.constraints[0] > self.data.tolerance).any(axis=0)
        counts &= (off_given_values <= _SAME_CONTEXT).all(axis=1)
        if self.space.fidelity:
            counts &= self.space.levels_of(self.space.from_unit(unit)) == self.space.last_level
        rows = np.flatnonzero(counts)
        if len(rows) == 0:
            return reference

        origin = "a pretended observation"
        means = at.objective_values
        if self.trade_off:
            reference = reference or Reference(means[rows[0], 0], at.m[rows[0]], origin, unit=unit[rows[0]])
            return replace(reference, trade_off=(reference.trade_off or self.trade_off).adding(means[rows]))
        row = rows[at.m[rows].argmin()]
        b_crit = reference.b_crit if reference else 0.0
        level = float(at.m[row]) + b_crit
        if reference and level >= reference.level:
            return reference
        return Reference(float(means[row, 0]), level, origin, b_crit=b_crit, unit=unit[row])

    @cached_property
    def descent(self) -> Array:
        """The path of a gradient search on m from the leader, with every constraint's mean at most 0."""
        slopes = [model.slope for model in self.models.constraints]
        start = self.unit[self.leader.index]
        iterations = 12 + 4 * self.space.d  # a quasi-Newton search needs a few steps for each variable
        return descend_allowed(self.space, self.models.objective.slope, slopes, start, iterations=iterations)

    @cached_property
    def candidates(self) -> Candidates:
        """The points at which every search of this step starts: spread over the space, and round good designs."""
        ranking = self.data.ranking
        if self.data.several:  # any part of the front may be the one to improve
            size = len(self.data.pareto)
            ranking = np.append(self.rng("anchors").permutation(ranking[:size]), ranking[size:])
        leaders = self.space.hold(self.unit[ranking[:_LEADERS]])
        best_of_cell: dict[bytes, int] = {}
        for row, cell in enumerate(np.floor(leaders * _CELLS)):
            best_of_cell.setdefault(bytes(cell), row)
        anchors = leaders[list(best_of_cell.values())[:_CLOUDS]]

        crowded = len(leaders) > 1 and pdist(leaders).min() < _CROWDED
        has_borders = self.data.g.size and len(self.space.continuous)
        # Late, or when little is feasible, the peak where borders meet is too narrow for any cloud to hit.
        if has_borders and (crowded or self.data.feasible.mean() < _LITTLE_FEASIBLE):
            anchors = np.vstack([self.descent[-1], anchors])
        rng = self.rng("pool")  # another word would change the designs of every seeded run
        if self.space.is_box:
            return candidates(anchors, rng, _CROWDED_EFFORT if crowded and not self._is_thrifty else 1)
        return allowed_candidates(self.space, anchors, rng)

    @cached_property
    def candidate_belief(self) -> Belief:
        """The models' predictions at the candidates, which all criteria of this step share."""
        return self.belief(self.candidates.points)

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """Where a part of a method keeps what it has worked out from this situation, for its plots to share."""
        return {}

    def peak(
        self,
        criterion: Criterion,
        search: str = "fast",
        *,
        quick: bool = False,
        values: Array | None = None,
        trace: SearchTrace | None = None,
    ) -> Array:
        """The (d,) point at which the named maximiser finds `criterion` largest, be it new or not.

        `quick` spares the extra effort of a late step. `values` are the criterion's at the candidates, if known.
        A `trace` is filled with what the maximiser does.
        """

        def score(unit: Array) -> Array:
            return criterion(self.belief(unit))

        rng = self.rng("search")
        if self.space.is_box and search != "fast":
            return classic.search(search, score, lambda unit: self.belief(unit).m, self.space.d, rng, trace)
        if values is None:
            values = criterion(self.candidate_belief)
        if trace:
            trace.batches.append(self.candidates.points)
        if not self.space.is_box:
            return maximise_allowed(self.space, score, self.candidates, values, rng, log=criterion.log, trace=trace)
        starts = self.candidates._replace(thorough=False) if quick else self.candidates
        peaks_on_borders = criterion.rule or criterion.cliff > -np.inf
        return maximise(
            score,
            starts,
            values,
            rng,
            log=criterion.log,
            borders=[model.modelled for model in self.models.constraints] if peaks_on_borders else (),
            rounded=self.rounded,
            trace=trace,
        )
