"""Where one may not look, and a pool's rows, as outlines and points."""

from dataclasses import dataclass, field

import numpy as np

from ..runs.step import Step
from ..space.distances import gap_to
from ..support.checks import Array
from . import contours
from .contours import NOTHING
from .mesh import Mesh
from .plane import Label, Plane, Triangle

_HATCHES = 56
_ALONG = 300  # points on each
_MOST_ROWS = 600  # of a pool: those nearest to the slice
_SLANT = 0.08  # of a curve's width, which one hatch spans


@dataclass(frozen=True, eq=False)
class Ground:
    """Outlines are separated by NaN. Under a curve, heights run from 0 at the foot of the plot to 1 at its top."""

    forbidden: Array = field(default_factory=NOTHING.copy)
    hatching: Array = field(default_factory=NOTHING.copy)
    surround: Array = field(default_factory=NOTHING.copy)  # all that is outside a triangle
    graticule: Array = field(default_factory=NOTHING.copy)
    labels: list[Label] = field(default_factory=list)
    untried: Array = field(default_factory=NOTHING.copy)  # a pool's rows, as designs


def ground(step: Step, plane: Plane, window: Array, mesh: Mesh) -> Ground:
    untried = _untried(step, plane, window) if plane.space.pool else NOTHING
    if not plane.space.rules:
        return Ground(untried=untried)
    trespass, forbidden, hatching = plane.trespass(mesh.points), NOTHING, NOTHING
    if (trespass[plane.covers(mesh.points)] > 0).any():
        hatching = _hatching(plane, window)
        if mesh.ys is not None:
            forbidden = contours.above_zero(mesh.xs, mesh.ys, trespass.reshape(mesh.shape))
    if not isinstance(plane, Triangle):
        return Ground(forbidden, hatching, untried=untried)
    (left, right), (bottom, top) = plane.whole + np.array([-0.1, 0.1])
    outer = [[left, bottom], [left, top], [right, top], [right, bottom], [left, bottom], [np.nan, np.nan]]
    lines, labels = plane.graticule()
    return Ground(
        forbidden, hatching, np.vstack([outer, plane.outline]), np.vstack([lines, plane.outline]), labels, untried
    )


def _hatching(plane: Plane, window: Array) -> Array:
    """Slanting lines, each cut to the forbidden ground."""
    slant = 1.0 if len(window) == 2 else _SLANT
    count = _HATCHES if len(window) == 2 else 2 * _HATCHES
    up = np.tile(np.linspace(0, 1, _ALONG), count)
    across = np.repeat(np.linspace(-slant, 1, count), _ALONG) + slant * up
    limits = np.vstack([window, [0, 1]])[:2]
    points = limits[:, 0] + np.column_stack([across, up]) * np.ptp(limits, axis=1)
    hatched = (across >= 0) & (across <= 1) & plane.covers(points)
    hatched[hatched] = plane.trespass(points[hatched, : len(window)]) > 0
    hatched[_ALONG - 1 :: _ALONG] = False  # so that no stroke runs on into the next line
    starts, ends = np.flatnonzero(np.diff(hatched, prepend=False)).reshape(-1, 2).T
    return np.stack([points[starts], points[ends - 1], np.full((len(starts), 2), np.nan)], axis=1).reshape(-1, 2)


def _untried(step: Step, plane: Plane, window: Array) -> Array:
    space = plane.space
    assert space.pool
    at = plane.place(space.pool.x)
    x = space.pool.x[((at >= window[:, 0]) & (at <= window[:, 1])).all(axis=1)]
    x = x[np.random.default_rng(0).permutation(len(x))]  # so that those that are left out are from all over
    x = x[np.argsort(-plane.nearness(x), kind="stable")[:_MOST_ROWS]]
    return x[gap_to(space.to_unit(x), space.to_unit(np.vstack([step.data.x, step.pending]))) > space.gap]
