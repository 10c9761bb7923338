"""With several objectives: the results, the predicted front and the next design, placed by their objectives."""

from dataclasses import dataclass

import numpy as np

from ..problems import Problem
from ..runs.step import Step
from ..search.fronts import evenly_spaced
from ..search.mixed import is_scored_whole
from ..space.distances import farthest
from ..support.checks import Array, Indices, Mask
from ..support.dominance import undominated
from ..surrogate.belief import Belief

_REACHES = (0.1, 0.04, 0.015, 0.005, 0.002)  # on the unit cube: how far each generation strays from the front so far
_CHILDREN = 400  # in each generation
_MUTATED = 0.7  # the chance that a child strays in a given variable
_MOST_POINTS = 240  # of a predicted front
_DOTS = 48


@dataclass(frozen=True, eq=False)
class Prediction:
    """The means at the (n, d) designs `x`, and two σ below and above them: each of shape (n, objectives)."""

    x: Array
    mean: Array
    low: Array
    high: Array

    def __getitem__(self, rows: Indices) -> "Prediction":
        return Prediction(self.x[rows], self.mean[rows], self.low[rows], self.high[rows])


@dataclass(frozen=True, eq=False)
class ObjectiveSpace:
    """One step among its objectives. Points have shape (n, objectives), and every value is minimised.

    Attributes
    ----------
    signs : a value times its sign is the user's own quantity
    results, feasible, on_front : of each evaluated design
    front : what the step had to beat, which under noise is a front of means
    corner : the reference point, up to which volume counts; `inferred` if the user gave none
    predicted : the front of the models' means, in order of the first objective
    chosen, pending : what is predicted of the next designs, and of those that are awaited
    true_front : empty unless it is known
    """

    names: list[str]
    signs: Array
    results: Array
    feasible: Mask
    on_front: Mask
    front: Array
    corner: Array
    inferred: bool
    predicted: Prediction
    chosen: Prediction
    pending: Prediction
    true_front: Array

    @property
    def complete(self) -> Mask:
        """Which results have every objective."""
        return np.asarray(~np.isnan(self.results).any(axis=1))

    @property
    def dots(self) -> Prediction:
        """Some of the predicted front, evenly spread."""
        return self.predicted[_spread(self.predicted.mean, _DOTS)]


def objective_space(step: Step, problem: Problem) -> ObjectiveSpace | None:
    """A step's objective space; None with one objective, and until there is a result."""
    data = step.data
    trade_off = step.trade_off
    if trade_off is None or data.failed.all():
        return None
    true_front = data.objectives[:0]
    if problem.about.pareto_x is not None:
        true_front = problem.true_objectives(problem.about.pareto_x)
    return ObjectiveSpace(
        names=[one.name for one in problem.objectives],
        signs=np.array(data.signs),
        results=data.objectives,
        feasible=data.feasible,
        on_front=np.isin(np.arange(len(data)), data.pareto),
        front=trade_off.front,
        corner=trade_off.corner,
        inferred=trade_off.inferred,
        predicted=prediction(step, _predicted_pareto_set(step)),
        chosen=prediction(step, step.designs),
        pending=prediction(step, step.pending),
        true_front=true_front,
    )


def prediction(step: Step, x: Array) -> Prediction:
    """What a step's models predict at the (n, d) designs. It is empty if the step has no models."""
    if not (step.models and len(x)):
        nothing = step.data.objectives[:0]
        return Prediction(x[:0], nothing, nothing, nothing)
    means, sigmas = step.belief(x).objectives

    def in_own_units(modelled: Array) -> Array:
        columns = [model.transform.backward(row) for model, row in zip(step.objectives, modelled, strict=True)]
        return np.column_stack(columns)

    return Prediction(x, in_own_units(means), in_own_units(means - 2 * sigmas), in_own_units(means + 2 * sigmas))


def staircase(front: Array, corner: Array) -> Array:
    """For two objectives: the edge of what the (n, 2) `front` dominates up to `corner`, from the upper left."""
    front = front[(front < corner).all(axis=1)]
    front = np.unique(front[undominated(front)], axis=0)
    across = np.append(front[:, 0], corner[0])
    up = np.append(corner[1], front[:, 1])
    return np.column_stack([np.repeat(across, 2)[:-1], np.repeat(up, 2)[1:]])


def between(better: Array, worse: Array, corner: Array) -> Array:
    """For two objectives: the outline of what the first front dominates and the second does not."""
    outer = staircase(np.vstack([better, worse]), corner)
    inner = staircase(worse, corner)
    return np.vstack([outer, corner, inner[::-1], corner])


def _predicted_pareto_set(step: Step) -> Array:
    """The designs whose means are feasible, and dominated by no other's.

    The search starts from the step's candidates. Each generation then tries points near the front so far.
    """
    if not step.models:
        return step.data.x[:0]
    now = step.situation
    rng = now.rng("predicted front")
    front = _front_among(now.candidate_belief, now.data.tolerance)
    if len(front) == 0:
        return front
    if not is_scored_whole(now.space):
        for reach in _REACHES:
            children, allowed = now.space.repaired(_children(front, reach, rng))
            both = np.unique(np.vstack([front, children[allowed]]), axis=0)
            front = _front_among(now.belief(both), now.data.tolerance)
    return now.space.designs(front)


def _front_among(belief: Belief, tolerance: float) -> Array:
    """Those of the belief's points on the unit cube that make up its front, in order of the first objective."""
    usable = (belief.constraints[0] <= tolerance).all(axis=0) & ~belief.likely_to_fail
    points = belief.unit[usable]
    means = belief.objectives[0].T[usable]
    rows = np.flatnonzero(undominated(means))
    rows = rows[np.argsort(means[rows, 0], kind="stable")]
    return points[rows[_spread(means[rows], _MOST_POINTS)]]


def _children(front: Array, reach: float, rng: np.random.Generator) -> Array:
    """Random points between neighbours on the front, moved by about `reach`."""
    parents = rng.integers(len(front), size=_CHILDREN)
    neighbours = np.minimum(parents + 1, len(front) - 1)
    children = front[parents] + rng.random((_CHILDREN, 1)) * (front[neighbours] - front[parents])
    moves = reach * rng.standard_normal(children.shape)
    mutated = rng.random(children.shape) < _MUTATED
    return (children + moves * mutated).clip(0, 1)


def _spread(values: Array, count: int) -> Indices:
    """At most so many rows of a front that is in order of its first objective, and still in that order."""
    if len(values) <= count:
        return np.arange(len(values))
    if values.shape[1] == 2:
        return evenly_spaced(values, count)
    scaled = values / np.maximum(np.ptp(values, axis=0), 1e-300)
    return np.sort(farthest(scaled, scaled.mean(axis=0)[None], count))
