"""What the designs and results show, whatever chose them."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from ...drawing import Drawing, draw
from ...runs.step_findings import Finding
from ...space import Space
from ...support.checks import Array, Mask
from ...support.wording import figure, shortened
from ..naming import listed
from .examination import Examination

_STALL = 8  # designs in a row: on a border that is rightly placed, about every other one would be feasible
_WALL = 0.02  # on the unit cube: so near to a bound, a design is on the wall
_FEW_STEPS = 5  # a variable with no more values than this is mostly ends, so it has no walls
_LEAST_DESIGNS = 10
_MOST, _NEARLY_ALL = 0.5, 0.8  # of all designs, and of the later half, beyond those that chance puts on a wall
_GAIN = 0.02  # of the results' spread


def design_findings(case: Examination) -> Iterator[Finding]:
    yield from filter(None, [_boundary(case), _infeasible(case), _stall(case) or _piling(case)])


def _infeasible(case: Examination) -> Finding | None:
    step, leader, own = case.step, case.step.data.leader, ""
    if leader is None or step.data.best:
        return None
    if step.reference and step.reference.design:
        own = (
            "f_min comes from an infeasible design, which perhaps no feasible one can beat. If the violation "
            "stops falling, switch to egocons or socu, which look for a feasible design first."
        )
    cause = f"The least violation is {figure(leader.violation)}, at {case.where(leader.x)}."
    return case.finding("infeasible", "Nothing is feasible yet", cause, own_remedy=own)


def _piling(case: Examination) -> Finding | None:
    unit = case.step.situation.unit
    if len(unit) < 5 or (piled := KDTree(unit).query_ball_point(unit[-5:], 1e-4, return_length=True).max()) < 5:
        return None
    cause = f"{piled} designs lie within 0.01% of the box of one spot, and teach the model almost nothing."
    return case.finding("piling", "Designs are piling up", cause)


def _stall(case: Examination) -> Finding | None:
    """Whether the last designs were all infeasible, by so little that the constraints' models call it noise."""
    step = case.step
    data, models = step.data, () if not step.author.is_egoscope else step.constraints
    if not models or data.spent < step.situation.initial + _STALL or data.failed[-_STALL:].any():
        return None
    excess = np.array([model.y[-_STALL:] for model in models]) - data.tolerance
    within_noise = all(
        model.transform.forward(model.y[-_STALL:]).max() <= max(np.sqrt(model.noise), data.tolerance)
        for model in models
    )
    if not (within_noise and (excess > 0).any(axis=0).all()):
        return None
    return case.finding(
        "stall",
        "The run is stuck just outside a border",
        f"The last {_STALL} designs are infeasible, by at most {figure(excess.max() + data.tolerance, 2)}. The "
        "constraints' models smooth that away as noise, so they go on placing the peak outside the true border.",
    )


def _boundary(case: Examination) -> Finding | None:
    """An optimum may well lie on a wall, so a wall that holds a leading design is held against nobody."""
    data, space = case.step.data, case.step.situation.space
    if len(data) < _LEAST_DESIGNS or data.leader is None or _is_grid(data.x):
        return None
    walls = _walls(space, case.step.situation.unit)
    walled = np.asarray(walls.any(axis=1))
    if walled.mean() < _MOST * _NEARLY_ALL:
        return None
    leaders = data.pareto if data.best else data.ranking[:1]
    inside = np.flatnonzero(data.feasible & ~walled)
    if len(inside):  # a lead that a design inside all but matches is no gain
        values = data.objectives
        margin = _GAIN * values[data.ranking].std(axis=0)
        leaders = leaders[~(values[inside, None] <= values[leaders] + margin).all(axis=2).any(axis=0)]
    idle = walled & ~walls[:, walls[leaders].any(axis=0)].any(axis=1)
    chance = float(_walls(space, space.sample).any(axis=1).mean())
    later = idle[-max(_LEAST_DESIGNS, len(idle) // 2) :]
    if idle.mean() > chance + (1 - chance) * _MOST:
        amount = f"{idle.sum()} of {len(idle)} designs"
    elif later.mean() > chance + (1 - chance) * _NEARLY_ALL:
        amount = f"{later.sum()} of the last {len(later)} designs"
    else:
        return None
    counts = walls[idle].reshape(-1, 2, space.d).sum(axis=(0, 1))
    names = [shortened(space.names[j], 30) for j in np.argsort(-counts, kind="stable")[:3] if counts[j]]
    return case.finding(
        "boundary",
        "The designs sit on the walls, without gain",
        f"{amount} are at a bound, most often of {listed(names)}, and none of them improves on the rest.",
        _walls_picture(case, walled),
    )


def _walls(space: Space, unit: Array) -> Mask:
    """Shape (n, 2d): whether each design is at the lower bound of each variable, and then at the upper."""
    long = np.array([one.ordered and (one.count or math.inf) > _FEW_STEPS for one in space.variables])
    return np.hstack([(unit < _WALL) & long, (unit > 1 - _WALL) & long])


def _is_grid(x: Array) -> bool:
    """A full factorial design, with levels inside the bounds too, is on the walls on purpose."""
    levels = [len(np.unique(column)) for column in x.T]
    return len(levels) > 1 and min(levels) > 2 and math.prod(levels) == len(np.unique(x, axis=0))


def _walls_picture(case: Examination, walled: Mask) -> Drawing:
    data, response = case.step.data, case.problem.objectives[0]
    numbers, results = np.arange(1, len(data) + 1), response.outward(data.f)
    layers = [
        draw.KINDS[kind](label, numbers[rows], results[rows])
        for label, kind, rows in (("on a wall", "crosses", walled), ("inside", "points", ~walled))
    ]
    caption = f"Each design's {shortened(response.name, 30)}, in the order of evaluation."
    return draw.chart("On the walls, and inside", caption, "evaluation", "result", layers)
