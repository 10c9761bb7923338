"""Maps of a 2D problem's border, turned so that the infeasible side is on the left, as in Bagheri's Figure 5.3.

A feasible wedge like G06's is a hair's width on an ordinary map, so each axis is stretched to fit what it shows.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..algorithms.criterion import feasibility
from ..criteria.plugin import NEAR
from ..drawing import padded
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.threads import one_blas_thread

_RESOLUTION = 141  # nodes along each side of a map; an odd number has one on the tip of a wedge
_CUT_NODES = 241
_SHOWN = 0.05  # the share of its peak down to which a criterion should fit in the window
_FARTHEST = 2.2  # how far the window may reach, in distances from the best design to the farther choice
_NUDGE = 1e-5  # of the box, for a slope by differences
_SAME_PLACE = 0.01  # two choices that are closer than this share of the window cannot be told apart
_CROWD = 0.75  # the share of each run's designs that a map of whole runs must hold

Constraints = Callable[[Array], Array]  # from (n, 2) points of the unit cube to their (n, m) values of g


class TurnedAxes(NamedTuple):
    """Axes on the unit cube that start at `origin`. The rows of `axes` are the directions inwards and sideways."""

    origin: Array
    axes: Array

    def places(self, unit: Array) -> Array:
        """(n, 2) points of the unit cube as places on the map."""
        return (unit - self.origin) @ self.axes.T

    def points(self, places: Array) -> Array:
        """(n, 2) places on the map as points of the unit cube."""
        return self.origin + places @ self.axes

    def grid(self, xs: Array, ys: Array) -> Array:
        """The points of the unit cube at all pairs of `xs` and `ys`, row by row."""
        return self.points(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2))


def turn_at(origin: Array, constraints: Constraints) -> TurnedAxes:
    """Axes whose first leads away from the nearest border. At a corner it bisects the borders that meet there."""
    nudges = _NUDGE * np.eye(2)
    gradients = (constraints(origin + nudges) - constraints(origin - nudges)).T / (2 * _NUDGE)
    lengths = np.maximum(np.linalg.norm(gradients, axis=1), 1e-300)
    distances = -constraints(origin[None])[0] / lengths
    near = distances <= max(NEAR, distances.min())
    outwards = (gradients[near] / lengths[near, None]).sum(axis=0)
    angle = np.arctan2(-outwards[1], -outwards[0])
    return TurnedAxes(origin, np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]))


class Cut(NamedTuple):
    """The straight line through two choices, from its less feasible end.

    Attributes
    ----------
    distances : (n,) along it on the unit cube, from the last step's choice
    places : (n, 2) the same nodes on the map
    shares : for each step, (n,) its criterion as a share of its peak
    weights, predicted : (n,) F, and the largest predicted g
    picks : (2,) the distance of each choice
    """

    distances: Array
    places: Array
    shares: list[Array]
    weights: Array
    predicted: Array
    picks: Array


class StepMap(NamedTuple):
    """Two decisions from the same evaluations, on a grid of `xs` inwards and `ys` sideways from the best design.

    Attributes
    ----------
    shares : for each step, its criterion as a share of its peak; 0 outside the box
    picks : (2, 2) the place of each step's choice
    true, predicted : the largest g at each node; positive outside the box
    """

    xs: Array
    ys: Array
    shares: list[Array]
    picks: Array
    true: Array
    predicted: Array
    cut: Cut


class RunsMap(NamedTuple):
    """Whole runs round an optimum, on a grid of `xs` inwards and `ys` sideways from it.

    Attributes
    ----------
    places : for each run, (n, 2) the places of its designs
    true : the largest g at each node; positive outside the box
    """

    xs: Array
    ys: Array
    places: list[Array]
    true: Array


def step_map(steps: Sequence[Step], problem: Problem) -> StepMap:
    """The map of two steps that were decided from the same evaluations."""
    now = steps[0].situation
    predicted = partial(_predicted, steps[0], problem)
    with one_blas_thread():
        turn = turn_at(now.unit[now.leader.index], predicted)
        picks = turn.places(problem.space.to_unit(np.vstack([step.designs for step in steps])))
        xs, ys = _window(steps, problem, turn, picks)
        nodes = turn.grid(xs, ys)
        shape = (len(ys), len(xs))
        return StepMap(
            xs,
            ys,
            [_shares(step, problem, nodes).reshape(shape) for step in steps],
            picks,
            _largest(partial(_true, problem), nodes).reshape(shape),
            _largest(predicted, nodes).reshape(shape),
            _cut(steps, problem, turn, picks, np.array([np.ptp(xs), np.ptp(ys)])),
        )


def runs_map(runs: Sequence[Array], problem: Problem) -> RunsMap:
    """The map of runs with equally many designs, each (n, 2). It closes in on the optimum where most of them gather."""
    assert problem.about.x_opt is not None
    optima = problem.space.to_unit(problem.about.x_opt)
    unit = problem.space.to_unit(np.array(runs))
    gaps = np.linalg.norm(unit - optima[:, None, None], axis=-1)  # (optima, runs, designs)
    favourite = np.median(gaps, axis=(1, 2)).argmin()
    near = gaps[favourite] <= np.quantile(gaps[favourite], _CROWD, axis=1, keepdims=True)

    true = partial(_true, problem)
    turn = turn_at(optima[favourite], true)
    reach = 1.25 * np.maximum(np.abs(turn.places(unit[near])).max(axis=0), 1e-9)
    xs = np.linspace(-reach[0], reach[0], _RESOLUTION)
    ys = np.linspace(-reach[1], reach[1], _RESOLUTION)
    largest = _largest(true, turn.grid(xs, ys)).reshape(len(ys), len(xs))
    return RunsMap(xs, ys, [turn.places(designs) for designs in unit], largest)


def _window(steps: Sequence[Step], problem: Problem, turn: TurnedAxes, picks: Array) -> tuple[Array, Array]:
    """Nodes that hold the best design, both choices and their peaks, found by trying distances of many sizes."""
    farthest = max(np.linalg.norm(picks, axis=1).max(), 1e-9)
    sizes = np.geomspace(1e-3, _FARTHEST, 30) * farthest
    trials = turn.grid(np.r_[-sizes, sizes, picks[:, 0]], np.r_[-sizes, sizes, picks[:, 1]])
    highest = np.max([_shares(step, problem, trials) for step in steps], axis=0)
    held = np.vstack([turn.places(trials[highest > _SHOWN]), picks, [sizes[0], sizes[0]], [-sizes[0], -sizes[0]]])
    xs = np.linspace(*padded(held[:, 0], 0.12), _RESOLUTION)
    ys = np.linspace(*padded(held[:, 1], 0.2), _RESOLUTION)
    return xs, ys


def _cut(steps: Sequence[Step], problem: Problem, turn: TurnedAxes, picks: Array, window: Array) -> Cut:
    """`window` has the map's width and height. Choices in one place get the cut that leads straight inwards."""
    predicted = partial(_predicted, steps[0], problem)
    direction = np.array([1.0, 0.0])
    gap = picks[1] - picks[0]
    if np.linalg.norm(gap / window) > _SAME_PLACE:
        first, last = _largest(predicted, turn.points(picks))
        direction = gap / np.linalg.norm(gap)
        if last > first:
            direction = -direction
    along = (picks - picks[1]) @ direction
    reach = 0.5 / np.abs(direction / window).max()  # half as far as the line runs on the map
    even = np.linspace(min(1.3 * along.min(), -reach), max(1.3 * along.max(), reach), _CUT_NODES)
    distances = np.union1d(even, along)

    places = picks[1] + distances[:, None] * direction
    nodes = turn.points(places)
    shares = [_shares(step, problem, nodes) for step in steps]
    log_weights = feasibility("socu")(steps[0].belief(_designs(problem, nodes)))
    return Cut(distances, places, shares, np.exp(log_weights), _largest(predicted, nodes), along)


def _designs(problem: Problem, unit: Array) -> Array:
    """Points of the unit cube as designs, also where they are outside the box."""
    return problem.space.lower + unit * problem.space.width


def _beyond_box(unit: Array) -> Array:
    """(n,) how far each point is outside the unit cube; negative inside it."""
    return np.abs(unit - 0.5).max(axis=1) - 0.5 - 1e-12


def _true(problem: Problem, unit: Array) -> Array:
    _, g = problem.truth(_designs(problem, unit))
    return g


def _predicted(step: Step, problem: Problem, unit: Array) -> Array:
    means, _ = step.belief(_designs(problem, unit)).constraints
    return means.T


def _largest(constraints: Constraints, unit: Array) -> Array:
    """(n,) the largest g, where the box counts as one more constraint."""
    return np.fmax(constraints(unit).max(axis=1), _beyond_box(unit))


def _shares(step: Step, problem: Problem, unit: Array) -> Array:
    """(n,) the step's criterion, as a share of the highest among these points and the step's own choice."""
    logs = np.where(_beyond_box(unit) > 0, -np.inf, step.score(_designs(problem, unit)))
    highest = max(logs.max(), step.score(step.designs)[0])
    return np.exp(logs - highest)
