"""What the designs and their results show, whatever chose them."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from ...drawing import Drawing, draw
from ...problems.evaluations import Evaluations
from ...runs.step_findings import Finding
from ...space import Space
from ...support.checks import Array, Indices, Mask
from ...support.wording import figure, shortened
from ..naming import listed
from .examination import Examination

_STALL = 8  # designs in a row: on a border that is rightly placed, about every other one would be feasible
_PILE = 5  # designs in one spot
_SPOT = 1e-4  # its radius, on the unit cube
_WALL = 0.02  # on the unit cube: so near to a bound, a design is on the wall
_FEW_STEPS = 5  # a variable with no more values than this is mostly ends, so it has no walls
_LEAST_DESIGNS = 10
# The share of designs that must sit on walls in vain, beyond those that chance puts there.
_OF_ALL = 0.5
_OF_LATER_HALF = 0.8
_REAL_GAIN = 0.02  # of the results' spread


def design_findings(case: Examination) -> Iterator[Finding]:
    for finding in (_boundary(case), _infeasible(case), _stall(case) or _piling(case)):
        if finding:
            yield finding


def _infeasible(case: Examination) -> Finding | None:
    step = case.step
    leader = step.data.leader
    if leader is None or step.data.best:
        return None
    own_remedy = ""
    if step.reference and step.reference.design:
        own_remedy = (
            "f_min comes from an infeasible design, which perhaps no feasible one can beat. If the violation "
            "stops falling, switch to egocons or socu, which look for a feasible design first."
        )
    cause = f"The least violation is {figure(leader.violation)}, at {case.where(leader.x)}."
    return case.finding("infeasible", "Nothing is feasible yet", cause, own_remedy=own_remedy)


def _piling(case: Examination) -> Finding | None:
    """Whether one of the latest designs lies in a pile."""
    unit = case.step.situation.unit
    if len(unit) < _PILE:
        return None
    piled = KDTree(unit).query_ball_point(unit[-_PILE:], _SPOT, return_length=True).max()
    if piled < _PILE:
        return None
    cause = f"{piled} designs lie within {_SPOT:.2%} of the box of one spot, and teach the model almost nothing."
    return case.finding("piling", "Designs are piling up", cause)


def _stall(case: Examination) -> Finding | None:
    """Whether the last designs were all infeasible, by so little that the constraints' models call it noise."""
    step = case.step
    data = step.data
    if not (step.author.is_egoscope and step.constraints):
        return None
    if data.spent < step.situation.initial + _STALL or data.failed[-_STALL:].any():
        return None
    for model in step.constraints:
        noise = max(np.sqrt(model.noise), data.tolerance)
        if not model.transform.forward(model.y[-_STALL:]).max() <= noise:
            return None
    latest = np.array([model.y[-_STALL:] for model in step.constraints])
    if not (latest > data.tolerance).any(axis=0).all():
        return None
    return case.finding(
        "stall",
        "The run is stuck just outside a border",
        f"The last {_STALL} designs are infeasible, by at most {figure(latest.max(), 2)}. The "
        "constraints' models smooth that away as noise, so they go on placing the peak outside the true border.",
    )


def _boundary(case: Examination) -> Finding | None:
    """Whether most designs sit on walls in vain.

    An optimum may well lie on a wall, so a wall that holds a leading design is held against nobody.
    """
    data = case.step.data
    space = case.step.situation.space
    if len(data) < _LEAST_DESIGNS or data.leader is None or _is_grid(data.x):
        return None
    walls = _walls(space, case.step.situation.unit)
    on_a_wall = np.asarray(walls.any(axis=1))
    if on_a_wall.mean() < _OF_ALL * _OF_LATER_HALF:
        return None

    fruitful_walls = walls[_clear_leaders(data, on_a_wall)].any(axis=0)
    in_vain = on_a_wall & ~walls[:, fruitful_walls].any(axis=1)
    later = in_vain[-max(_LEAST_DESIGNS, len(in_vain) // 2) :]
    by_chance = float(_walls(space, space.sample).any(axis=1).mean())
    if in_vain.mean() > by_chance + (1 - by_chance) * _OF_ALL:
        amount = f"{in_vain.sum()} of {len(in_vain)} designs"
    elif later.mean() > by_chance + (1 - by_chance) * _OF_LATER_HALF:
        amount = f"{later.sum()} of the last {len(later)} designs"
    else:
        return None

    by_variable = walls[in_vain].reshape(-1, 2, space.d).sum(axis=(0, 1))
    most_often = np.argsort(-by_variable, kind="stable")[:3]
    names = [shortened(space.names[j], 30) for j in most_often if by_variable[j]]
    return case.finding(
        "boundary",
        "The designs sit on the walls, without gain",
        f"{amount} are at a bound, most often of {listed(names)}, and none of them improves on the rest.",
        _walls_picture(case, on_a_wall),
    )


def _clear_leaders(data: Evaluations, on_a_wall: Mask) -> Indices:
    """The rows of the best designs, but for those that a design off the walls all but matches."""
    leaders = data.pareto if data.best else data.ranking[:1]
    inside = np.flatnonzero(data.feasible & ~on_a_wall)
    values = data.objectives
    margin = _REAL_GAIN * values[data.ranking].std(axis=0)
    matched = (values[inside, None] <= values[leaders] + margin).all(axis=2).any(axis=0)
    return leaders[~matched]


def _walls(space: Space, unit: Array) -> Mask:
    """Shape (n, 2d): whether each design is at the lower bound of each variable, and then at the upper."""
    has_walls = np.array([one.ordered and (one.count or math.inf) > _FEW_STEPS for one in space.variables])
    return np.hstack([(unit < _WALL) & has_walls, (unit > 1 - _WALL) & has_walls])


def _is_grid(x: Array) -> bool:
    """A full factorial design, with levels inside the bounds too, is on the walls on purpose."""
    levels = [len(np.unique(column)) for column in x.T]
    return len(levels) > 1 and min(levels) > 2 and math.prod(levels) == len(np.unique(x, axis=0))


def _walls_picture(case: Examination, on_a_wall: Mask) -> Drawing:
    response = case.problem.objectives[0]
    results = response.outward(case.step.data.f)
    numbers = np.arange(1, len(results) + 1)
    layers = [
        draw.crosses("on a wall", numbers[on_a_wall], results[on_a_wall]),
        draw.points("inside", numbers[~on_a_wall], results[~on_a_wall]),
    ]
    caption = f"Each design's {shortened(response.name, 30)}, in the order of evaluation."
    return draw.chart("On the walls, and inside", caption, "evaluation", "result", layers)
