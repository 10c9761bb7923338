"""A situation with levels of fidelity, and the same situation as a method is shown it: at the last level alone.

A method sees the last level's results in a space that has no column for the level, and so needs to know nothing of
levels. Its models are those of co-Kriging, where cheaper results help. `widened` turns its decision back.
"""

from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from ..drawing import Drawing
from ..problems.results import Result
from ..search.design import Small
from ..search.maximise import Candidates
from ..search.trace import Path, SearchTrace
from ..space import Space
from ..support.checks import Array, Indices
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..surrogate.belief import Belief, Models
from ..surrogate.by_level import ByLevel
from ..surrogate.level_fitting import LevelResults, helpful_chain, shared_transform
from ..surrogate.protocol import Surrogate
from ..surrogate.selection import KRIGING
from ..surrogate.success import SuccessModel
from ..surrogate.target_distance import TargetDistance
from ..surrogate.transforms import Transform
from .criterion import Criterion
from .decision import Decision, Pick
from .situation import Situation

_HINT_RADIUS = 0.03  # on the unit cube: that of a climb that starts from a cheap design


class LevelledSituation(Situation):
    """The results of all levels. Its models are `ByLevel` ones, and it searches the last level."""

    @cached_property
    def last(self) -> "LastLevel":
        """What a method is shown."""
        return LastLevel(**self._fields_at(self.space.last_level), whole=self)

    @property
    def asked_level(self) -> int:
        """The level at which the user holds the fidelity for this step, or else the last."""
        return int(self.space.held.get(self._column, self.space.last_level))

    @property
    def is_level_held(self) -> bool:
        return self._column in self.space.held

    @property
    def helping(self) -> list[int]:
        """The cheaper levels that the model of some outcome draws on."""
        if self.nothing_to_model:
            return []
        return sorted({level for model in by_level(self.fitted) for level in model.helping})

    @property
    def nothing_to_model(self) -> str:  # type: ignore[override]
        return self.last.nothing_to_model

    def fit(
        self, y: Array, *, objective: bool = False, sem: Array | None = None, column: int | None = None, **own: Any
    ) -> Surrogate:
        """Co-Kriging of the levels that help to predict the last. Any other level has a model of its own results."""
        sem = np.full(len(y), np.nan) if sem is None else sem

        @cache
        def alone(level: int) -> Surrogate | None:
            rows = self.data.levels == level
            if np.isnan(y[rows]).all():
                return None
            plain = self.last if level == self.space.last_level else Situation(**self._fields_at(level))
            return plain.fit(y[rows], objective=objective, sem=sem[rows], column=column, **own)

        known = ~np.isnan(y)
        results = LevelResults(
            self.space.of_last_level,
            self.space.without_level(self.data.x[known]),
            y[known],
            sem[known],
            self.data.levels[known],
            self.space.last_level,
        )
        if self.model_kind is KRIGING and results.has_cheap_level:
            with one_blas_thread():
                transform = self._transform(results) if objective else Transform()
                results = results.transformed(transform)
                chain = helpful_chain(results, self._settings(objective))
            if chain:
                last = replace(results.model(chain), transform=transform, y=y[known & ~self.data.cheap])
                return ByLevel.of(self.space, last, tuple(chain)[:-1], alone)
        own_model = alone(self.space.last_level)
        if own_model is None:
            raise ValueError("The last level of fidelity has no result for this outcome yet, so it has no model.")
        return ByLevel.of(self.space, own_model, (), alone)

    @cached_property
    def success(self) -> SuccessModel | None:
        """Where the last level succeeds. That a coarse mesh fails somewhere does not show that a fine one would."""
        model = self.last.success
        return model and _SuccessAtAnyLevel(model.support, model.weights, self.space)

    @property
    def lowest(self) -> Result:
        return self._row_of(self.last.lowest)

    @cached_property
    def candidates(self) -> Candidates:
        own = self.last.candidates
        return own._replace(points=self._wide(own.points))

    @cached_property
    def descent(self) -> Array:
        return self._wide(self.last.descent)

    def peak(
        self, criterion: Criterion, search: str = "fast", *, trace: SearchTrace | None = None, **keywords: Any
    ) -> Array:
        def value(at: Belief) -> Array:
            return criterion.value(self.belief(self._wide(at.unit)))

        own_trace = SearchTrace() if trace else None
        peak = self.last.peak(replace(criterion, value=value), search, trace=own_trace, **keywords)
        if trace and own_trace:
            self._copy_trace(own_trace, trace)
        return self._wide(peak)

    def tried_at(self, level: int) -> Array:
        """The evaluated and then the pending designs of one level, on the unit cube without the column of fidelity."""
        x = np.vstack([self.data.x, self.awaited])
        return self.space.without_level(self.space.to_unit(x[self.space.levels_of(x) == level]))

    def levels_since_last(self, without: str | None = None) -> Indices:
        """The levels of all designs after the latest of the last level, pending ones too, `without` one role."""
        counted = np.array([without is None or row.role != without for row in self.data.rows])
        levels = np.append(self.data.levels[counted], self.space.levels_of(self.awaited))
        return levels[np.flatnonzero(levels == self.space.last_level)[-1] + 1 :]

    def shares_revealed(self, unit: Array) -> Array:
        """The share of the last level's σ that one result of each level would reveal: shape (levels, k).

        The (k, d - 1) points lack the column of fidelity. The share is a mean over the outcomes, in which a constraint
        counts by how open it is whether it holds: fully on its border, and hardly at all 3σ from there.
        """
        models = self.models
        at = self.last.belief(unit)
        means, sigmas = at.constraints
        openness = np.exp(-0.5 * np.square(means / sigmas)) + 1e-9
        for lower, side in models.lower_sides.items():
            openness[side.place] = np.maximum(openness[side.place], openness[lower])
        openness = np.delete(openness, list(models.lower_sides), axis=0)
        objectives = np.full((len(models.objectives), len(unit)), 1.0 if self.best else 1e-9)
        weights = np.vstack([objectives, openness])

        shares = []
        for level in range(self.space.last_level + 1):
            own = [model.share_revealed(unit, level) for model in by_level(models)]
            shares.append(np.average(own, axis=0, weights=weights))
        return np.array(shares)

    def widened(self, decision: Decision, level: int) -> Decision:
        """A decision that was taken in `last`, with the column of fidelity, and with its designs at this level."""
        stages = [(self.wide_models(models), self.wide_criterion(criterion)) for models, criterion in decision.stages]
        picture = decision.picture
        surrogate = decision.surrogate
        return replace(
            decision,
            picks=[self._wide_pick(pick, level) for pick in decision.picks],
            criterion=decision.criterion and self.wide_criterion(decision.criterion),
            picture=picture and (lambda: self.wide_picture(picture())),
            models=decision.models and self.wide_models(decision.models),
            stages=stages,
            surrogate=surrogate and (lambda unit: surrogate(self.space.without_level(unit))),
        )

    def wide_models(self, models: Models) -> Models:
        """Models of `last`, as models of the whole space."""
        if models is vars(self.last).get("models"):
            return self.models
        wide = models.each(partial(ByLevel.of, self.space))
        return replace(wide, success=self.success, before=models.before and self.fitted)

    def wide_criterion(self, criterion: Criterion) -> Criterion:
        """A criterion of `last`, as one of the whole space. It speaks of the last level, whichever a point names."""
        has_models = "noise" in self.options and not self.nothing_to_model

        def value(at: Belief) -> Array:
            return criterion.value(Belief(self.space.without_level(at.unit), narrow(at.models) if has_models else None))

        reference = criterion.reference
        if reference:
            unit = None if reference.unit is None else self._wide(reference.unit)
            reference = replace(reference, design=reference.design and self._row_of(reference.design), unit=unit)
        return replace(criterion, value=value, reference=reference)

    def wide_picture(self, picture: Drawing) -> Drawing:
        """A picture of `last`, with its marks in the whole space."""
        marks = []
        for mark in picture.marks:
            level = np.array([1.0, 0.0]) if mark.kind == "arrow" else 1.0  # an arrow is a point and a direction
            marks.append(mark._replace(unit=self.space.with_level(mark.unit, level)))
        return replace(picture, marks=marks)

    def _wide_pick(self, pick: Pick, level: int) -> Pick:
        def search(trace: SearchTrace) -> None:
            assert pick.search
            own = SearchTrace()
            pick.search(own)
            self._copy_trace(own, trace)

        unit = self.space.with_level(pick.unit, level / self.space.last_level)
        return pick._replace(unit=unit, search=search if pick.search else None)

    def _copy_trace(self, own: SearchTrace, trace: SearchTrace) -> None:
        trace.batches += map(self._wide, own.batches)
        trace.paths += [Path(self._wide(path.points), path.given_up) for path in own.paths]

    def _wide(self, unit: Array) -> Array:
        return self.space.with_level(unit, 1.0)

    def _row_of(self, design: Result) -> Result:
        """A row of `last.data`, as a row of `data`."""
        return self.data[int(np.flatnonzero(~self.data.cheap)[design.index])]

    def _fields_at(self, level: int) -> dict[str, Any]:
        """Those of a situation that has only this level."""
        space = self.space.of_last_level
        columns = self.space.design_columns
        pending = self.awaited[self.space.levels_of(self.awaited) == level]
        initial = int(np.sum(self.data.levels[: self.initial] == level))
        return {
            "space": space,
            "data": self.data.of_level(level),
            "seed": self.seed,
            "options": self.options,
            "initial": Small.of(space, len(self.data.signs)) if isinstance(self.initial, Small) else initial,
            "pending": self.space.without_level(pending),
            "given": tuple(columns.index(j) for j in self.given if j in columns),
        }

    def _transform(self, results: LevelResults) -> Transform:
        """That of an objective. With several, none is chosen, as it would change what a volume is."""
        stated = self.options.get("transform", "none")
        if stated != "auto":
            return Transform.named(stated, results.y)
        return Transform() if self.data.several else shared_transform(results, self._settings(objective=True))

    def _settings(self, objective: bool) -> dict[str, Any]:
        """The run's options for each process of a co-Kriging model."""
        keys = ["kernel", "noise", "nugget", "least_theta", "largest_variance"]
        if objective:
            keys.append("theta")
        settings = {key: self.options[key] for key in keys if key in self.options}
        if not objective and self.options.get("constraint_noise") is not None:
            settings["noise"] = self.options["constraint_noise"]
        if settings.get("noise") == "measured":  # levels come from a solver, even if a table brings them
            settings["noise"] = "auto"
        return settings

    @property
    def _column(self) -> int:
        assert self.space.fidelity_column is not None
        return self.space.fidelity_column

    @property
    def _is_thrifty(self) -> bool:
        return False  # co-Kriging has its own way to fit seldom


@dataclass(frozen=True, eq=False)
class LastLevel(Situation):
    """The last level's results, with the models of the `whole` situation."""

    whole: LevelledSituation = field(kw_only=True)

    @cached_property
    def fitted(self) -> Models:
        """They already take the means of pending cheap designs as observed."""
        whole = self.whole
        cheap = whole.awaited[whole.space.levels_of(whole.awaited) < whole.space.last_level]
        return narrow(whole.fitted.believing(cheap) if len(cheap) else whole.fitted)

    @cached_property
    def models(self) -> Models:
        if self.given_models is None and self.whole.given_models:
            return narrow(self.whole.given_models)
        return self.given_models or self._with_pending(self.fitted)

    @cached_property
    def candidates(self) -> Candidates:
        """The usual ones, and the designs of the cheaper levels that help: the best ground is often among those."""
        usual = super().candidates
        whole = self.whole
        rows = np.isin(whole.data.levels, whole.helping) & ~whole.data.failed & ~whole.data.outside
        if self.space.is_finite or not rows.any():
            return usual
        hints = self.allowed(whole.space.without_level(whole.unit[rows]))
        radii = np.append(usual.radii, np.full(len(hints), _HINT_RADIUS))
        return usual._replace(points=np.vstack([usual.points, hints]), radii=radii)


@dataclass(frozen=True, eq=False)
class _SuccessAtAnyLevel(SuccessModel):
    """The last level's model of success, for points that have the column of fidelity."""

    space: Space

    def margin(self, unit: Array) -> Array:
        return super().margin(self.space.without_level(unit))


def by_level(models: Models) -> list[ByLevel]:
    """The model of each outcome of a levelled situation. A band has one."""
    return [model.of_outcome for model in models if isinstance(model.of_outcome, ByLevel)]


def narrow(models: Models) -> Models:
    """The models of a levelled situation, as those of its last level."""

    def last(model: Surrogate) -> Surrogate:
        if isinstance(model, TargetDistance):
            return TargetDistance.of(last(model.outcome), model.target)
        assert isinstance(model, ByLevel)
        return model.last

    success = models.success and SuccessModel(models.success.support, models.success.weights)
    return replace(models.each(last), success=success)
