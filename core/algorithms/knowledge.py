"""The evaluations, the models of them, and where a criterion of those models peaks."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.spatial.distance import pdist

from ..problems.evaluations import Design, Evaluations
from ..search import classic
from ..search.maximise import Candidates, candidates, maximise
from ..search.mixed import allowed_pool, descend_allowed, maximise_allowed
from ..space import Space
from ..support.checks import Array
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..surrogate.belief import Belief, Models
from ..surrogate.estimation import is_constant
from ..surrogate.protocol import Surrogate
from ..surrogate.registry import ModelKind, model_kind
from ..surrogate.selection import KRIGING
from ..surrogate.success import SuccessModel
from ..surrogate.target_distance import TargetDistance
from .criterion import Criterion, Reference
from .trade_off import TradeOff

LEAST_DESIGNS = 3  # for a model
_SAME_CONTEXT = 0.02  # on the unit cube
_SHARED_SETTINGS = ("kernel", "noise", "nugget", "least_theta", "largest_variance")  # of every response's model


@dataclass(frozen=True, eq=False)
class Knowledge:
    """What follows from the evaluations. Models are fitted when first used."""

    space: Space
    data: Evaluations
    seed: int
    options: Mapping[str, Any]
    initial: int
    given_models: Models | None = None
    pending: Array | None = None  # designs whose results are awaited, in users' units
    given: tuple[int, ...] = ()  # the held columns that nobody chooses: only results at their values are to be beaten

    @property
    def box(self) -> Space:
        return self.space

    @property
    def awaited(self) -> Array:
        return self.data.x[:0] if self.pending is None else self.pending

    def awaiting(self, x: Array) -> Self:
        """With these designs pending too."""
        return self.changed(given_models=None, pending=np.vstack([self.awaited, x]))

    def changed(self, **changes: Any) -> Self:
        """With other fields, which must not be ones that the fit depends on."""
        if "box" in changes:
            changes["space"] = changes.pop("box")
        twin = replace(self, **changes)
        vars(twin).update({name: value for name, value in vars(self).items() if name in ("fitted", "success")})
        return twin

    def rng(self, purpose: str) -> np.random.Generator:
        """A fresh generator that depends only on the seed, the number of evaluations and `purpose`."""
        return np.random.default_rng([self.seed, self.data.spent + len(self.awaited), zlib.crc32(purpose.encode())])

    @cached_property
    def unit(self) -> Array:
        return self.space.to_unit(self.data.x)

    @property
    def best(self) -> Design | None:
        return self.data.best

    @property
    def leader(self) -> Design:
        """The best feasible design, or else the one that is nearest to feasible."""
        return self.data[self.data.ranking[0]]

    @property
    def lowest(self) -> Design:
        """The design with the lowest f inside the bounds, feasible or not."""
        data = self.data
        return data[int(np.where(data.failed | data.outside | np.isnan(data.f), np.inf, data.f).argmin())]

    @cached_property
    def nothing_to_model(self) -> str:
        """Why a model would be of no use yet; empty if it would."""
        data, usable = self.data, self.data.ranking
        for known in ~np.isnan(data.values[usable].T) if data.partial.any() else [slice(None)]:
            if len(set(map(bytes, data.x[usable][known]))) < LEAST_DESIGNS:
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
        values = (self.data.objectives if self.best else self.data.values)[self.data.ranking]
        columns = [column[~np.isnan(column)] for column in values.T]
        return all(len(column) >= LEAST_DESIGNS and is_constant(column) for column in columns)

    @property
    def model_kind(self) -> ModelKind:
        return model_kind(self.options.get("model", KRIGING))

    def fit(self, y: Array, *, objective: bool = False, sem: Array | None = None, **own: Any) -> Surrogate:
        """A model of one response with the run's options, or its `own`. θ and the transform are for objectives."""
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
        return self.changed(given_models=models)

    @cached_property
    def fitted(self) -> Models:
        """The models of the results alone."""
        errors = self.data.standard_errors.T[len(self.data.signs) :]
        constraints = tuple(self.fit(g, sem=sem) for g, sem in zip(self.data.g.T, errors, strict=True))
        return Models(self._objective_models(), constraints, self.success)

    @cached_property
    def models(self) -> Models:
        """They take the means of pending designs as observed, which steers every criterion away from those."""
        return self.given_models or self._with_pending(self.fitted)

    def _objective_models(self) -> tuple[Surrogate, ...]:
        return tuple(map(self._objective_model, range(len(self.data.signs))))

    def _objective_model(self, j: int) -> Surrogate:
        data, sem = self.data, self.data.standard_errors[:, j]
        if data.aimed is None or (target := data.targets[j]) is None:
            return self.fit(data.objectives[:, j], objective=True, sem=sem, sign=data.signs[j])
        return TargetDistance.of(self.fit(data.aimed[:, j], objective=True, sem=sem), target)

    def _with_pending(self, models: Models) -> Models:
        return models.believing(self.awaited) if len(self.awaited) else models

    def rounded(self, unit: Array) -> Array:
        """Points as they are once they have been turned into designs and back."""
        return self.space.to_unit(self.space.from_unit(unit))

    def belief(self, unit: Array) -> Belief:
        return Belief(unit, self.models)

    @cached_property
    def trade_off(self) -> TradeOff | None:
        """With several objectives: the observed front, and the reference point."""
        return TradeOff.of(self.data, self.options.get("reference_point")) if self.data.several else None

    def reference(self, design: Design | None = None, origin: str = "", b_crit: float = 0.0) -> Reference:
        """f_min from `design`, by default the leader, unless the user has fixed it."""
        unsure = self.data.partial[self.leader.index] and not self.best
        if self.options.get("f_min") is None and (self.given or unsure):
            return self._believed_reference(b_crit)
        if design is None:
            design = self.leader
            kind = "best feasible design" if self.data.g.size else "best design"
            origin = f"the {kind}" if self.best else "the design nearest to feasible"
        value = design.f
        if self.options.get("f_min") is not None:
            value, design, origin = self.options["f_min"], None, "your own setting"
        level = float(self.models.objective.transform.forward(np.array(value)))
        reference = Reference(value, level + b_crit, origin, design, b_crit, trade_off=self.trade_off)
        return self._with_awaited(reference)

    def _believed_reference(self, b_crit: float) -> Reference:
        """Where no result can serve: the best mean at the evaluated designs, moved to the given values."""
        unit, given = self.unit[self.data.ranking], list(self.given)
        unit[:, given] = self.space.hold(unit)[:, given]
        at = Belief(unit, self.models.before or self.models)
        allowed = ~self.space.outside(self.space.stretch(unit)) & (at.constraints[0] <= 0).all(axis=0)
        row = np.where(allowed, at.m, np.inf).argmin() if allowed.any() else at.m.argmax()
        pairs = zip(at.models.objectives, at.objectives[0], strict=True)
        means = np.column_stack([model.transform.backward(m) for model, m in pairs])
        front = (
            TradeOff.of(self.data, self.options.get("reference_point"), means[allowed]) if self.data.several else None
        )
        origin = f"the best mean of the evaluated designs{', at the given values' if given else ''}"
        level = float(at.m[row]) + b_crit
        return self._with_awaited(Reference(float(means[row, 0]), level, origin, None, b_crit, unit[row], front))

    def _with_awaited(self, reference: Reference) -> Reference:
        for unit in self.space.to_unit(self.awaited):
            reference = self.pretending(unit, reference) or reference
        return reference

    def pretending(self, unit: Array, reference: Reference | None) -> Reference | None:
        """The reference once the mean at this point is taken as observed: that mean, if it is feasible and lower."""
        at, b_crit = self.belief(unit[None]), reference.b_crit if reference else 0.0
        if self.options.get("f_min") is not None or (at.constraints[0] > self.data.tolerance).any():
            return reference
        if (np.abs(self.space.hold(unit) - unit)[list(self.given)] > _SAME_CONTEXT).any():
            return reference
        if self.trade_off:
            means = np.array(
                [one.transform.backward(m)[0] for one, m in zip(self.models.objectives, at.objectives[0], strict=True)]
            )
            reference = reference or Reference(means[0], at.m[0], "a pretended observation", unit=unit)
            return replace(reference, trade_off=(reference.trade_off or self.trade_off).adding(means))
        if reference and at.m[0] + b_crit >= reference.level:
            return reference
        value = float(self.models.objective.transform.backward(at.m)[0])
        return Reference(value, float(at.m[0]) + b_crit, "a pretended observation", b_crit=b_crit, unit=unit)

    @cached_property
    def descent(self) -> Array:
        """The path of a gradient search on m from the leader, with every constraint's mean at most 0."""
        slopes = [model.slope for model in self.models.constraints]
        start, iterations = self.unit[self.leader.index], 12 + 4 * self.space.d
        return descend_allowed(self.space, self.models.objective.slope, slopes, start, iterations=iterations)

    @cached_property
    def candidates(self) -> Candidates:
        """Candidates for any criterion, with clouds round the good designs."""
        ranking = self.data.ranking
        if self.data.several:  # any part of the front may be the one to improve
            size = len(self.data.pareto)
            ranking = np.append(self.rng("anchors").permutation(ranking[:size]), ranking[size:])
        ranked = self.space.hold(self.unit[ranking[:60]])
        cells = {bytes(cell): row for row, cell in reversed(list(enumerate(np.floor(ranked * 50))))}
        anchors = ranked[sorted(cells.values())[:20]]  # the best design of each neighbourhood
        crowded = len(ranked) > 1 and pdist(ranked).min() < 1e-3  # late in a run, peaks are many and narrow
        # Then, or when little is feasible, the peak where borders meet is too narrow for any cloud to hit.
        if self.data.g.size and len(self.space.continuous) and (crowded or self.data.feasible.mean() < 0.25):
            anchors = np.vstack([self.descent[-1], anchors])
        rng = self.rng("pool")
        if self.space.is_box:
            return candidates(anchors, rng, 4 if crowded else 1)
        return allowed_pool(self.space, anchors, rng)

    @cached_property
    def candidate_belief(self) -> Belief:
        return self.belief(self.candidates.points)

    @property
    def pool(self) -> Candidates:
        return self.candidates

    @property
    def pool_belief(self) -> Belief:
        return self.candidate_belief

    @cached_property
    def memo(self) -> dict[Any, Any]:
        return {}

    def believing(self, unit: Array, reference: Reference | None) -> tuple[Self, Reference | None]:
        return self.using(self.models.believing(self.space.from_unit(unit[None]))), self.pretending(unit, reference)

    def peak(
        self, criterion: Criterion, search: str = "fast", *, quick: bool = False, values: Array | None = None
    ) -> Array:
        """Where the named maximiser finds `criterion` largest.

        `quick` spares the extra effort of a late step. `values` are the criterion's on the pool, if already known.
        """

        def score(unit: Array) -> Array:
            return criterion(self.belief(unit))

        rng = self.rng("search")
        if not self.space.is_box:
            values = criterion(self.candidate_belief) if values is None else values
            return maximise_allowed(self.space, score, self.candidates, values, rng, log=criterion.log)
        if search != "fast":
            return classic.search(search, score, lambda unit: self.belief(unit).m, self.space.d, rng)
        pool = self.candidates._replace(thorough=False) if quick else self.candidates
        walled = criterion.rule or criterion.cliff > -np.inf
        return maximise(
            score,
            pool,
            criterion(self.candidate_belief) if values is None else values,
            rng,
            log=criterion.log,
            borders=[model.modelled for model in self.models.constraints] if walled else (),
            rounded=self.rounded,
        )
