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
_CANDIDATES = 256  # points among which shared values are sought while there is no model
_APART = 0.08  # on the unit cube: shared values that are nearer than this are not worth trying both
_RIVALS = 400  # places that may turn out best
_DRAWS = 512  # pairs of opposite draws of a batch's results
_JITTER = 1e-9  # of a variance: enough to invert the covariance of designs that nearly coincide


class Conditions(NamedTuple):
    """The arguments `given` and `same` of `Run.suggest`, checked and in a form that can be hashed.

    Attributes
    ----------
    given : the name and value of each variable that nobody chooses, such as today's humidity
    same : the variables that have one value for the whole batch, such as an oven's temperature
    """

    given: tuple[tuple[str, Plain], ...] = ()
    same: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.given or self.same)

    @classmethod
    def of(cls, space: Space, given: Any = None, same: Any = None) -> "Conditions":
        """The conditions that a user states, checked against the space. A given variable is the same in any case."""
        instance(given, Mapping, "given", "a dict, such as {'humidity': 47.7}", optional=True)
        shared = _names(same)
        values = {name: _checked_value(space, name, value) for name, value in (given or {}).items()}
        for name in shared:
            one_of(name, space.names, "variable")
        to_choose = dict.fromkeys(name for name in shared if name not in values)
        return cls(tuple(sorted(values.items())), tuple(to_choose))

    def in_context(self, now: Situation) -> Situation:
        """The situation in which the given variables have their values."""
        if not self.given:
            return now
        space = now.space
        given = {}
        for name, value in self.given:
            column = space.names.index(name)
            given[column] = space.variables[column].inward(value, name)
        return now.changed(space=space.holding(given), given=tuple(given))

    def sharing(self, now: Situation, batch_in: Callable[[Situation], Array]) -> Situation:
        """The situation with the shared variables held where the batch as a whole promises most.

        A few shared values are tried. `batch_in` gives the (q, d) designs that the method chooses in a situation.
        """
        columns = [now.space.names.index(name) for name in self.same]

        def holding(x: Array) -> Situation:
            return now.changed(space=now.space.holding({j: float(x[j]) for j in columns}))

        is_in_initial_design = now.data.spent + len(now.awaited) < now.initial
        if now.nothing_to_model or is_in_initial_design:
            options = [holding(x) for x in _central(now, columns)]
            return max(options, key=lambda option: _room(now, batch_in(option)))
        free = batch_in(now)
        if len(free) == 0:
            return now
        with one_blas_thread():
            designs = [*_promising(now, free[0], columns), _central(now, columns)[0]]
            options = [holding(x) for x in designs]
            return max(options, key=lambda option: _worth(now, batch_in(option)))


def _names(same: Any) -> list[str]:
    """The argument `same` may be nothing, one name or several."""
    if same is None:
        return []
    if isinstance(same, str):
        return [same]
    return list(texts(same, "same"))


def _checked_value(space: Space, name: str, value: Any) -> Plain:
    """The given value of a variable, which must be one that it can take."""
    variable = space.variables[space.names.index(one_of(name, space.names, "variable"))]
    number = variable.inward(value, name)
    if not variable.low <= number <= variable.high:
        raise ValueError(
            f"The given {brief(name)}, {value}, is outside its range, {variable.low:g} to {variable.high:g}. "
            "Widen that."
        )
    nearest = variable.outward(number)
    if nearest != value and variable.ordered:
        raise ValueError(f"{brief(name)} cannot be {brief(value)}; the nearest that it can be is {nearest}.")
    return nearest


def _promising(now: Situation, first: Array, columns: list[int]) -> list[Array]:
    """Designs whose shared values differ: the method's own `first`, and then the best of the candidates."""
    criterion = feasible_gain(now, usual_reference(now), usual_gain(now))
    best_first = np.argsort(-criterion(now.candidate_belief), kind="stable")
    points = np.vstack([now.space.to_unit(first), now.candidates.points[best_first]])
    return _differing(now, points, columns)


def _central(now: Situation, columns: list[int]) -> list[Array]:
    """Designs whose shared values, with those tried so far, leave the rest of their range nearest on average.

    Only a few values will ever be tried, so none is spent on an end.
    """
    points = now.space.sample[:_CANDIDATES]
    tried = np.vstack([now.unit, now.space.to_unit(now.awaited)])
    is_shared = np.isin(np.arange(now.space.d), columns)
    values = now.space.embedded(points * is_shared)  # the other variables are 0, and so add no distance
    tried_values = now.space.embedded(tried * is_shared)
    to_tried = cdist(values, tried_values).min(axis=1, initial=np.inf)
    # gaps[i, j] is how far value j would be from the nearest tried one, once value i is tried too.
    gaps = np.minimum(cdist(values, values), to_tried)
    best_first = np.argsort(gaps.mean(axis=1), kind="stable")
    return _differing(now, points[best_first], columns)


def _differing(now: Situation, points: Array, columns: list[int]) -> list[Array]:
    """The designs of the first few `points` that differ clearly from each other in these columns."""
    close = np.where(np.isin(columns, now.space.unordered), 1e-9, _APART)  # any two levels differ clearly
    found: list[Array] = []
    while len(points) and len(found) < _TRIED:
        found.append(points[0])
        differences = np.abs(points - points[0])[:, columns]
        points = points[(differences > close).any(axis=1)]
    return list(now.space.designs(np.array(found)))


def _room(now: Situation, x: Array) -> tuple[int, float]:
    """A key to rank a (q, d) batch by, without a model: its size, and then the gap between its closest two designs.

    A rule may leave one shared value little room for different designs.
    """
    return len(x), float(pdist(now.space.to_unit(x)).min(initial=_APART))


def _worth(now: Situation, x: Array) -> tuple[int, float]:
    """A key to rank a (q, d) batch by: its size, and then what the models expect it to gain."""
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
    feasible_designs = now.space.hold(now.unit[now.data.feasible])
    at = now.belief(np.vstack([now.candidates.points, batch, feasible_designs]))
    ruled_out = predicted_infeasible(at) | at.likely_to_fail
    lower_bounds = np.where(ruled_out, np.inf, at.m - 2 * at.s)
    count = max(min(_RIVALS, np.isfinite(lower_bounds).sum()), 1)
    rivals = np.argsort(lower_bounds, kind="stable")[:count]

    # With K = V Λ Vᵀ for the covariance of the batch's results, they move the rivals' means by
    # cov(rivals, batch) V Λ^(-1/2) Vᵀ z, where z is standard normal (Wu and Frazier 2016).
    noise = model.noise + _JITTER * model.process_sigma**2
    variances, axes = np.linalg.eigh(model.covariance(batch, batch) + noise * np.eye(len(batch)))
    sigmas = np.sqrt(np.maximum(variances, _JITTER * variances.max()))
    loadings = model.covariance(at.unit[rivals], batch) @ (axes / sigmas)
    z = now.rng("shared").normal(size=(len(batch), _DRAWS))
    changes = loadings @ axes.T @ z
    means_after = at.m[rivals, None] + np.hstack([changes, -changes])
    return float(means_after.min(axis=0).mean())
