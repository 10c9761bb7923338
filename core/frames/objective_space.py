"""With several objectives: the results, the predicted front and the next design, by their objectives."""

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
_CHILDREN = 400
_MOST_POINTS = 240  # of a predicted front
_DOTS = 48


@dataclass(frozen=True, eq=False)
class Prediction:
    """The means at the designs `x`, and two σ below and above them: each of shape (n, objectives)."""

    x: Array
    mean: Array
    low: Array
    high: Array

    def __getitem__(self, rows: Indices) -> "Prediction":
        return Prediction(*(part[rows] for part in vars(self).values()))


@dataclass(frozen=True, eq=False)
class ObjectiveSpace:
    """Every value is minimised, and times its entry of `signs` it is the user's own quantity.

    `front` is what the step had to beat, which under noise is a front of means.
    """

    names: list[str]
    signs: Array
    results: Array
    feasible: Mask
    on_front: Mask
    front: Array
    corner: Array
    inferred: bool
    predicted: Prediction  # in order of the first objective
    chosen: Prediction
    pending: Prediction
    true_front: Array

    @property
    def dots(self) -> Prediction:
        """Some of the predicted front, evenly spread."""
        return self.predicted[_spread(self.predicted.mean, _DOTS)]


def objective_space(step: Step, problem: Problem) -> ObjectiveSpace | None:
    """None with one objective, and until there is a result."""
    data, trade_off, known = step.data, step.trade_off, problem.about.pareto_x
    if trade_off is None or data.failed.all():
        return None
    return ObjectiveSpace(
        names=[one.name for one in problem.objectives],
        signs=np.array(data.signs),
        results=data.objectives,
        feasible=data.feasible,
        on_front=np.isin(np.arange(len(data)), data.pareto),
        front=trade_off.front,
        corner=trade_off.corner,
        inferred=trade_off.inferred,
        predicted=prediction(step, _predicted_set(step) if step.models else data.x[:0]),
        chosen=prediction(step, step.designs),
        pending=prediction(step, step.pending),
        true_front=data.objectives[:0] if known is None else problem.true_objectives(known),
    )


def prediction(step: Step, x: Array) -> Prediction:
    """Empty if the step has no models."""
    if not (step.models and len(x)):
        return Prediction(x[:0], *[step.data.objectives[:0]] * 3)
    parts = list(zip(step.objectives, *step.belief(x).objectives, strict=True))
    mean, low, high = (np.transpose([one.transform.backward(m + z * s) for one, m, s in parts]) for z in (0, -2, 2))
    return Prediction(x, mean, low, high)


def staircase(front: Array, corner: Array) -> Array:
    """For two objectives: the edge of what `front` dominates up to `corner`, from upper left to lower right."""
    front = front[(front < corner).all(axis=1)]
    front = np.unique(front[undominated(front)], axis=0)
    across, up = np.append(front[:, 0], corner[0]), np.append(corner[1], front[:, 1])
    return np.column_stack([np.repeat(across, 2)[:-1], np.repeat(up, 2)[1:]])


def between(better: Array, worse: Array, corner: Array) -> Array:
    """The outline of what the first front dominates and the second does not."""
    return np.vstack([staircase(np.vstack([better, worse]), corner), corner, staircase(worse, corner)[::-1], corner])


def _predicted_set(step: Step) -> Array:
    """The designs whose means are feasible, and dominated by no other's. Each generation closes in on them."""
    now = step.situation
    space, rng = now.space, now.rng("predicted front")

    def best_of(at: Belief, most: int) -> Array:
        usable = (at.constraints[0] <= now.data.tolerance).all(axis=0) & ~at.likely_to_fail
        points, means = at.unit[usable], at.objectives[0].T[usable]
        rows = np.flatnonzero(undominated(means))
        rows = rows[np.argsort(means[rows, 0], kind="stable")]
        return points[rows[_spread(means[rows], most)]]

    points = best_of(now.pool_belief, _MOST_POINTS)
    for reach in _REACHES if len(points) and not is_scored_whole(space) else ():
        parents = rng.integers(len(points), size=_CHILDREN)
        neighbours = points[np.minimum(parents + 1, len(points) - 1)]
        children = points[parents] + rng.random((_CHILDREN, 1)) * (neighbours - points[parents])
        children += reach * rng.standard_normal(children.shape) * (rng.random(children.shape) < 0.7)
        children, allowed = space.repaired(children.clip(0, 1))
        points = best_of(now.belief(np.unique(np.vstack([points, children[allowed]]), axis=0)), _MOST_POINTS)
    return space.designs(points) if len(points) else points


def _spread(values: Array, count: int) -> Indices:
    """At most so many rows of a front that is in order of its first objective, and still in that order."""
    if len(values) <= count:
        return np.arange(len(values))
    if values.shape[1] == 2:
        return evenly_spaced(values, count)
    scaled = values / np.maximum(np.ptp(values, axis=0), 1e-300)
    return np.sort(farthest(scaled, scaled.mean(axis=0)[None], count))
