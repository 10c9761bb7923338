"""What a suggestion must respect this time: variables that nobody chooses, and ones that the whole batch shares."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist, pdist
from scipy.special import logsumexp

from ..algorithms import Situation
from ..algorithms.criterion import predicted_infeasible
from ..methods.parts.believer_batch import feasible_gain, usual_gain, usual_reference
from ..space import Space
from ..space.variables import Plain
from ..support.checks import Array, brief, instance, one_of, texts
from ..support.threads import one_blas_thread
from ..surrogate import HasCovariance

_TRIED = 5  # shared values for which a whole batch is worked out
_CANDIDATES = 256
_APART = 0.08  # on the unit cube, between those
_RIVALS = 400  # places that may turn out best
_DRAWS = 512  # pairs of opposite draws of a batch's results


class Conditions(NamedTuple):
    """The arguments `given` and `same` of `Run.suggest`, checked and in a form that can be hashed."""

    given: tuple[tuple[str, Plain], ...] = ()
    same: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.given or self.same)

    @classmethod
    def of(cls, space: Space, given: Any = None, same: Any = None) -> "Conditions":
        instance(given, Mapping, "given", "a dict, such as {'humidity': 47.7}", optional=True)
        shared = [same] if isinstance(same, str) else texts(() if same is None else same, "same")
        values = {}
        for name, value in (given or {}).items():
            one = space.variables[space.names.index(one_of(name, space.names, "variable"))]
            inward = one.inward(value, name)
            if not one.low <= inward <= one.high:
                raise ValueError(
                    f"The given {brief(name)}, {value}, is outside its range, {one.low:g} to {one.high:g}. Widen that."
                )
            values[name] = one.outward(inward)
            if values[name] != value and one.ordered:
                raise ValueError(
                    f"{brief(name)} cannot be {brief(value)}; the nearest that it can be is {values[name]}."
                )
        for name in shared:
            one_of(name, space.names, "variable")
        return cls(tuple(sorted(values.items())), tuple(dict.fromkeys(name for name in shared if name not in values)))

    def in_context(self, now: Situation) -> Situation:
        """The situation in which the given variables have their values."""
        space = now.space
        given = {}
        for name, value in self.given:
            column = space.names.index(name)
            given[column] = space.variables[column].inward(value, name)
        return now.changed(space=space.holding(given), given=tuple(given)) if given else now

    def sharing(self, now: Situation, batch_in: Callable[[Situation], Array]) -> Situation:
        """The situation with the shared variables held where the batch as a whole promises most."""
        columns = [now.space.names.index(name) for name in self.same]

        def holding(x: Array) -> Situation:
            return now.changed(space=now.space.holding({j: float(x[j]) for j in columns}))

        if now.nothing_to_model or now.data.spent + len(now.awaited) < now.initial:
            return max(map(holding, _central(now, columns)), key=lambda option: _room(now, batch_in(option)))
        free = batch_in(now)
        if len(free) == 0:
            return now
        with one_blas_thread():
            options = [holding(x) for x in (*_promising(now, free[0], columns), _central(now, columns)[0])]
            return max(options, key=lambda option: _worth(now, batch_in(option)))


def _promising(now: Situation, first: Array, columns: list[int]) -> list[Array]:
    """Designs whose shared values differ: the method's own first, and then the best of the candidates."""
    gains = feasible_gain(now, usual_reference(now), usual_gain(now))(now.candidate_belief)
    return _differing(
        now, np.vstack([now.space.to_unit(first), now.candidates.points[np.argsort(-gains, kind="stable")]]), columns
    )


def _central(now: Situation, columns: list[int]) -> list[Array]:
    """Designs whose shared values, with those tried so far, leave the rest of their range nearest on average.

    Only a few values will ever be tried, so none is spent on an end.
    """
    points = now.space.sample[:_CANDIDATES]
    tried = np.vstack([now.unit, now.space.to_unit(now.awaited)])
    shared = np.isin(np.arange(now.space.d), columns)
    own = now.space.embedded(points * shared)
    tried = now.space.embedded(tried * shared)
    left = np.minimum(cdist(own, own), cdist(own, tried).min(axis=1, initial=np.inf))
    return _differing(now, points[np.argsort(left.mean(axis=1), kind="stable")], columns)


def _differing(now: Situation, points: Array, columns: list[int]) -> list[Array]:
    """The designs of the first few `points` that differ clearly from each other in these columns."""
    close = np.where(np.isin(columns, now.space.unordered), 1e-9, _APART)
    found: list[Array] = []
    while len(points) and len(found) < _TRIED:
        found.append(points[0])
        points = points[(np.abs(points - points[0])[:, columns] > close).any(axis=1)]
    return list(now.space.designs(np.array(found)))


def _room(now: Situation, x: Array) -> tuple[int, float]:
    """Its size, and the gap between its closest two designs: a rule may leave one shared value no room."""
    return len(x), float(pdist(now.space.to_unit(x)).min(initial=_APART))


def _worth(now: Situation, x: Array) -> tuple[int, float]:
    """Its size, and then what it promises."""
    model = now.models.objective
    if len(x) and isinstance(model, HasCovariance) and not now.data.several and now.best:
        return len(x), -_best_mean_after(now, model, now.space.to_unit(x))
    reference = usual_reference(now)
    gain = usual_gain(now)
    logs = [-np.inf]
    for unit in now.space.to_unit(x):  # the sum of the expected gains, each with the earlier means taken as known
        logs.append(feasible_gain(now, reference, gain)(now.belief(unit[None]))[0])
        now, reference = now.believing(unit, reference)
    return len(x), float(logsumexp(logs))


def _best_mean_after(now: Situation, model: HasCovariance, batch: Array) -> float:
    """The lowest feasible mean that is expected once the batch is measured: its knowledge gradient, but for a constant.

    A sum of each design's gain would prefer to creep along from the best shared value so far.
    """
    at = now.belief(np.vstack([now.candidates.points, batch, now.space.hold(now.unit[now.data.feasible])]))
    hopes = np.where(predicted_infeasible(at) | at.likely_to_fail, np.inf, at.m - 2 * at.s)
    rivals = np.argsort(hopes, kind="stable")[: max(min(_RIVALS, np.isfinite(hopes).sum()), 1)]
    scatter = model.covariance(batch, batch) + (model.noise + 1e-9 * model.process_sigma**2) * np.eye(len(batch))
    sizes, shapes = np.linalg.eigh(scatter)
    loadings = model.covariance(at.unit[rivals], batch) @ (shapes / np.sqrt(np.maximum(sizes, 1e-9 * sizes.max())))
    changes = loadings @ shapes.T @ now.rng("shared").normal(size=(len(batch), _DRAWS))
    return float((at.m[rivals, None] + np.hstack([changes, -changes])).min(axis=0).mean())
