"""Two decisions at the tip of a feasible region, turned so that the way out runs to the right.

A wedge like G06's is a hair's width on an ordinary map, so the axis across it is stretched.
"""

from typing import NamedTuple

import numpy as np

from ..frames import contours
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.threads import one_blas_thread

_RESOLUTION = 140
_SHOWN = 0.05  # the share of its peak down to which a criterion should fit across the window


class Tip(NamedTuple):
    """In distances on the unit cube from the best design: `xs` along the way out, and `ys` across it."""

    xs: Array
    ys: Array
    shares: list[Array]  # each step's criterion as a share of its peak; NaN outside the box
    picks: Array  # each step's design
    borders: dict[str, Array]


def tip_of(steps: tuple[Step, ...], problem: Problem) -> Tip:
    """For steps from the same evaluations of a 2D problem. The way out leads to the farthest of their designs."""
    now = steps[0].situation
    origin = now.unit[now.leader.index]
    offsets = problem.box.to_unit(np.vstack([step.designs for step in steps])) - origin
    lengths = np.linalg.norm(offsets, axis=1)
    along = offsets[lengths.argmax()] / lengths.max()
    turn = np.array([along, [-along[1], along[0]]])
    picks = offsets @ turn.T
    xs = np.linspace(-1.2 * lengths.max(), 2.2 * lengths.max(), _RESOLUTION)

    def designs(ys: Array) -> Array:
        unit = origin + np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2) @ turn
        return problem.box.lower + unit * problem.box.width

    def shares(x: Array) -> list[Array]:
        logs = [np.where(problem.box.outside(x), np.nan, step.score(x)) for step in steps]
        return [np.exp(one - np.nanmax(one)).reshape(-1, len(xs)) for one in logs]

    sizes = np.geomspace(1e-3, 1.7, 20) * lengths.max()
    trial = np.concatenate([-sizes, sizes])
    seen = (np.array(shares(designs(trial))) > _SHOWN).any(axis=(0, 2))
    reach = 1.3 * max(np.abs(trial[seen]).max(), np.abs(picks[:, 1]).max())
    ys = np.linspace(-reach, reach, _RESOLUTION)
    x, shape = designs(ys), (-1, len(ys), len(xs))
    with one_blas_thread():
        true, predicted = problem.truth(x)[1].T.reshape(shape), steps[0].belief(x).constraints[0].reshape(shape)
    borders = {  # of the largest g, so that the lines end at the tip
        name: contours.borders(xs, ys, g.max(axis=0, keepdims=True))
        for name, g in (("true", true), ("predicted", predicted))
    }
    return Tip(xs, ys, shares(x), picks, borders)
