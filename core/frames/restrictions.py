"""Where one may look, as it is drawn: what known rules forbid, a blend's triangle, and a pool's untried rows."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..drawing import Text
from ..runs.step import Step
from ..space.distances import distance_to_nearest
from ..support.checks import Array
from . import contours
from .contours import NOTHING
from .mesh import Mesh
from .plane import Plane, Triangle

_HATCHES = 56  # across a map; a curve has twice as many
_POINTS_PER_HATCH = 300
_CURVE_SLANT = 0.08  # the share of a curve's width that one hatch spans
_MOST_ROWS = 600  # of a pool: those nearest to the slice
_BEYOND = 0.1  # how far the cover round a triangle reaches past the plot's limits


@dataclass(frozen=True, eq=False)
class Restrictions:
    """Outlines and lines of shape (n, 2), in which NaN separates the pieces.

    Attributes
    ----------
    forbidden : on a map, the outline of what known rules forbid
    hatching : slanting lines over that. Under a curve, their heights run from 0 at the plot's foot to 1 at its top
    surround, graticule, labels : of a triangle: all that is outside it, its lines of equal value, and their words
    untried : (k, d) a pool's rows that are neither evaluated nor pending
    """

    forbidden: Array = field(default_factory=NOTHING.copy)
    hatching: Array = field(default_factory=NOTHING.copy)
    surround: Array = field(default_factory=NOTHING.copy)
    graticule: Array = field(default_factory=NOTHING.copy)
    labels: list[Text] = field(default_factory=list)
    untried: Array = field(default_factory=NOTHING.copy)


def restrictions(step: Step, plane: Plane, window: Array, mesh: Mesh) -> Restrictions:
    """The restrictions within a window, of shape (drawn variables, 2), over which the `mesh` lies."""
    found = Restrictions(untried=_untried_rows(step, plane, window))
    if not plane.space.rules:
        return found
    trespass = plane.trespass(mesh.points)
    if (trespass[plane.covers(mesh.points)] > 0).any():
        found = replace(found, hatching=_hatching(plane, window))
        if mesh.ys is not None:
            found = replace(found, forbidden=contours.above_zero(mesh.xs, mesh.ys, trespass.reshape(mesh.shape)))
    if isinstance(plane, Triangle):
        lines, labels = plane.graticule()
        found = replace(found, surround=_surround(plane), graticule=np.vstack([lines, plane.outline]), labels=labels)
    return found


def _surround(triangle: Triangle) -> Array:
    """A rectangle with the triangle as its hole."""
    (left, right), (bottom, top) = triangle.whole + np.array([-_BEYOND, _BEYOND])
    rectangle = [[left, bottom], [left, top], [right, top], [right, bottom], [left, bottom], [np.nan, np.nan]]
    return np.vstack([rectangle, triangle.outline])


def _hatching(plane: Plane, window: Array) -> Array:
    """Slanting lines across the window, each cut down to its forbidden stretches."""
    if len(window) == 2:
        slant = 1.0
        count = _HATCHES
        limits = window
    else:
        slant = _CURVE_SLANT
        count = 2 * _HATCHES
        limits = np.vstack([window, [0, 1]])

    # The points of all lines, one line after the other, as shares of the window.
    up = np.tile(np.linspace(0, 1, _POINTS_PER_HATCH), count)
    across = np.repeat(np.linspace(-slant, 1, count), _POINTS_PER_HATCH) + slant * up
    points = limits[:, 0] + np.column_stack([across, up]) * np.ptp(limits, axis=1)

    hatched = (across >= 0) & (across <= 1) & plane.covers(points)
    hatched[hatched] = plane.trespass(points[hatched, : len(window)]) > 0
    hatched[_POINTS_PER_HATCH - 1 :: _POINTS_PER_HATCH] = False  # so that no stretch runs on into the next line
    changes = np.flatnonzero(np.diff(hatched, prepend=False))
    starts = points[changes[::2]]
    ends = points[changes[1::2] - 1]
    gaps = np.full(starts.shape, np.nan)
    return np.stack([starts, ends, gaps], axis=1).reshape(-1, 2)


def _untried_rows(step: Step, plane: Plane, window: Array) -> Array:
    space = plane.space
    if not space.pool:
        return NOTHING
    at = plane.place(space.pool.x)
    in_window = ((at >= window[:, 0]) & (at <= window[:, 1])).all(axis=1)
    rows = space.pool.x[in_window]
    rows = rows[np.random.default_rng(0).permutation(len(rows))]  # so that those that are left out are from all over
    nearest_first = np.argsort(-plane.nearness(rows), kind="stable")
    rows = rows[nearest_first[:_MOST_ROWS]]
    tried = np.vstack([step.data.x, step.pending])
    return rows[distance_to_nearest(space.to_unit(rows), space.to_unit(tried)) > space.gap]
