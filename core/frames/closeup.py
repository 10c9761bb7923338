"""The criterion round the next design, computed at the scale of its peak."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..algorithms import Criterion
from ..drawing.scales import from_zero, unpenalised
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.threads import one_blas_thread
from .fields import Field
from .frame import Frame, bare_frame
from .plane import Plane
from .view import View, as_window

_RESOLUTION = 40
_WIDEST = 0.125  # half the window on the unit cube: any wider, and the whole box shows as much
_ROOM = 2.0  # the window reaches this many times as far as the peak's widest flank
_LOG_FLANK = 2.0  # a logarithm has left its peak when it has fallen by this, to about a seventh
_FLANK = 0.25  # any other criterion has, when it has fallen by this share of its range
_RAYS = 16  # along which the flanks are sought on a map
_POINTS_PER_RAY = 40


class CloseUp(NamedTuple):
    """A frame of the peak, the view that gives it, and how many times smaller than the box its window is."""

    frame: Frame
    view: View
    magnification: float


def close_up(step: Step, problem: Problem, view: View) -> CloseUp | None:
    """The close-up of a step's peak, on the slice through its next design; None if it maximised nothing."""
    staged = step.stage(view.stage)
    if not (staged.criterion and staged.models and len(staged.designs)):
        return None
    view = replace(view, through="next", resolution=_RESOLUTION)
    plane = view.plane(staged, problem)
    names = ["criterion"]
    if problem.d == 1 or view.beside:  # markers then stand on the other fields, so all are needed
        names = []
    with one_blas_thread():
        radius = _peak_radius(staged, staged.criterion, plane)
        reach = float(np.clip(_ROOM * radius, 4 * problem.space.gap, _WIDEST))
        window = plane.window_round(plane.anchor, reach)
        view = replace(view, window=as_window(window))
        frame = bare_frame(step, problem, view, names)
    if problem.d == 1:
        frame = replace(frame, fields=frame.fields | {"criterion": _as_share_of_peak(frame.fields["criterion"])})
    frame.bands("criterion", coarse=True)  # they are cached with the close-up
    magnification = (np.ptp(plane.whole, axis=1) / np.ptp(window, axis=1)).max()
    return CloseUp(frame, view, float(magnification))


def _as_share_of_peak(field: Field) -> Field:
    """The criterion as a curve that runs from 0 to 1 at its peak."""
    if field.values is None or field.scale is None:
        return field
    low, high = field.scale.levels[[0, -1]]
    if field.log:
        shares = 10 ** np.minimum(field.values - high, 0)
    else:
        shares = ((field.values - low) / (high - low)).clip(0)
    return Field(field.title, shares, from_zero(shares, top=1.0))


def _peak_radius(step: Step, criterion: Criterion, plane: Plane) -> float:
    """How far a ray from the peak gets, at most, before the criterion drops or the ray leaves the allowed designs."""
    distances = np.geomspace(plane.space.gap, _WIDEST, _POINTS_PER_RAY)
    rays = _rays(plane, distances)
    points = rays.reshape(-1, len(plane.drawn))
    values = criterion(step.belief(np.vstack([plane.anchor, plane.designs(points)])))
    peak = values[0]
    if not np.isfinite(peak):
        return _WIDEST
    around = values[1:].reshape(rays.shape[:2])
    if criterion.log:
        drop = _LOG_FLANK + 0.05 * abs(peak)
    else:
        drop = _FLANK * (peak - unpenalised(around, criterion.cliff).min(initial=peak))

    outside = ((rays < plane.whole[:, 0]) | (rays > plane.whole[:, 1])).any(axis=2)
    forbidden = (plane.trespass(points) > 0).reshape(around.shape)
    ended = (around < peak - drop) | outside | forbidden
    lengths = np.where(ended.any(axis=1), distances[ended.argmax(axis=1)], _WIDEST)
    return float(lengths.max())


def _rays(plane: Plane, distances: Array) -> Array:
    """(rays, distances, drawn variables) points all round the plane's anchor, or on a line to both sides."""
    sides = len(plane.drawn)
    angles = np.linspace(0, 2 * np.pi, _RAYS if sides == 2 else 2, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])[:, :sides] * np.ptp(plane.whole, axis=1)
    return plane.place(plane.anchor[None]) + directions[:, None] * distances[:, None]
