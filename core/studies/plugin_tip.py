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
    """A turned map. Its grid is in distances on the unit cube from the best design: `xs` outward, and `ys` across."""

    xs: Array
    ys: Array
    shares: list[Array]  # each step's criterion as a share of its peak; NaN outside the box
    picks: Array  # each step's design
    borders: dict[str, Array]  # the outlines of the "true" and the "predicted" feasible region


def tip_of(steps: tuple[Step, ...], problem: Problem) -> Tip:
    """The map for steps from the same evaluations of a 2D problem. The way out leads to their farthest design."""
    space = problem.space
    now = steps[0].situation
    origin = now.unit[now.leader.index]
    offsets = space.to_unit(np.vstack([step.designs for step in steps])) - origin
    lengths = np.linalg.norm(offsets, axis=1)
    farthest = lengths.max()
    outward = offsets[lengths.argmax()] / farthest
    rotation = np.array([outward, [-outward[1], outward[0]]])
    picks = offsets @ rotation.T
    xs = np.linspace(-1.2 * farthest, 2.2 * farthest, _RESOLUTION)

    def grid(ys: Array) -> Array:
        """The designs at all pairs of `xs` and `ys`."""
        turned = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
        return space.lower + (origin + turned @ rotation) * space.width

    def shares_of_peak(designs: Array) -> list[Array]:
        logs = [np.where(space.outside(designs), np.nan, step.score(designs)) for step in steps]
        return [np.exp(log - np.nanmax(log)).reshape(-1, len(xs)) for log in logs]

    # The width across is found by trying distances of many sizes, to either side.
    sizes = np.geomspace(1e-3, 1.7, 20) * farthest
    trial_ys = np.concatenate([-sizes, sizes])
    matters = (np.array(shares_of_peak(grid(trial_ys))) > _SHOWN).any(axis=(0, 2))
    reach = 1.3 * max(np.abs(trial_ys[matters]).max(), np.abs(picks[:, 1]).max())
    ys = np.linspace(-reach, reach, _RESOLUTION)
    designs = grid(ys)

    with one_blas_thread():
        _, true_g = problem.truth(designs)
        predicted_g, _ = steps[0].belief(designs).constraints
    borders = {}
    for name, g in (("true", true_g.T), ("predicted", predicted_g)):
        largest = g.max(axis=0).reshape(1, len(ys), len(xs))  # so that the lines end at the tip
        borders[name] = contours.borders(xs, ys, largest)
    return Tip(xs, ys, shares_of_peak(designs), picks, borders)
