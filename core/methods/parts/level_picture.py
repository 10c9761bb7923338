"""The picture of a choice among levels of fidelity."""

import numpy as np

from ...algorithms.criterion import Criterion
from ...algorithms.levels import LevelledSituation
from ...drawing import Drawing, draw
from ...support.checks import Array
from ...support.wording import figure
from .pictures import cut

_POINTS = 201
_LEAST_REACH = 0.02  # on the unit cube, to each side of the next design


def worth_picture(now: LevelledSituation, unit: Array, chosen: int, criterion: Criterion) -> Drawing:
    """What each level is worth for its cost, along a line through the next design.

    `unit` is that design without the column of fidelity, `chosen` its level, and `criterion` that of the last level.
    """
    last = now.last
    if last.space.d == 1:
        points = np.sort(np.append(np.linspace(0, 1, _POINTS), unit))[:, None]
        across = last.space.stretch(points)[:, 0]
        label = last.space.names[0]
    else:
        offset = unit - last.unit[last.leader.index]
        length = float(np.linalg.norm(offset)) or 1.0
        across, points = cut(last, unit, offset / length, max(1.5 * length, _LEAST_REACH))
        label = "distance from the next design, away from the best"

    costs = now.space.level_costs
    logs = criterion(last.belief(points))
    worth = np.exp(logs - logs.max()) * now.shares_revealed(points) / costs[:, None]
    worth /= worth.max() or 1.0
    names = now.space.level_names_of_fidelity
    levels = [now.space.last_level, *now.helping]
    layers = [draw.line(f"{names[level]}, cost {figure(costs[level])}", across, worth[level]) for level in levels]
    here = np.linalg.norm(points - unit, axis=1).argmin()
    layers.append(draw.picks("next", [across[here]], [worth[chosen, here]]))
    caption = (
        f"Each line is {criterion.label}, times the share of σ at {names[-1]} that one result of that level "
        f"would reveal, divided by its cost. The next design is where {criterion.label} peaks."
    )
    return draw.chart("Each level's worth for its cost", caption, label, "share of the highest", layers)
