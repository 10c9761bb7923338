"""Close-ups of what is too small to see in the whole box: the criterion's peak, and a tiny feasible region."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..algorithms import Criterion
from ..drawing.scales import from_zero, unpenalised
from ..explain.diagnosis import highest_peak
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.threads import one_blas_thread
from .fields import Field
from .frame import Frame, bare_frame
from .mesh import Mesh
from .plane import Plane
from .view import View, as_window

_RESOLUTION = 40
_WIDEST = 0.125  # half the window on the unit cube: any wider, and the whole box shows as much
_ROOM = 2.0  # the window reaches this many times as far as the peak's widest flank
_LOG_FLANK = 2.0  # a logarithm has left its peak when it has fallen by this, to about a seventh
_FLANK = 0.25  # any other criterion has, when it has fallen by this share of its range
_RAYS = 16  # along which the flanks are sought on a map
_POINTS_PER_RAY = 40
_TOO_SMALL = 0.015  # a feasible region that takes less of the map than this share is hard to see
_MARGIN = 0.25  # round such a region, as a share of its size
_SURVEY = 24  # nodes along a side, from which a region's share is estimated
_REACHES = _WIDEST / 2.5 ** np.arange(4)  # of the windows in which a feasible region is sought


class CloseUp(NamedTuple):
    """A frame of a small window, the view that gives it, and how many times smaller than the box its window is.

    It is `of_missed_peak` if it shows a higher peak that the maximiser missed, in the place of the one that it found.
    """

    frame: Frame
    view: View
    magnification: float
    of_missed_peak: bool = False


def close_up(step: Step, problem: Problem, view: View) -> CloseUp | None:
    """The close-up of a step's peak, on the slice through its next design; None if it maximised nothing."""
    staged = step.stage(view.stage)
    if not (staged.criterion and staged.models and len(staged.designs)):
        return None
    view = replace(view, through="next", resolution=_RESOLUTION, comparable=False, each_limit=False)
    plane = view.plane(staged, problem)
    names = ["criterion"]
    if problem.design_d == 1 or view.beside:  # markers then stand on the other fields, so all are needed
        names = []
    highest = highest_peak(step) if staged is step and step.author.is_egoscope else None
    of_missed_peak = bool(highest and highest.missed and not plane.hidden)  # else that peak is off the slice
    if highest and of_missed_peak:
        plane = replace(plane, anchor=highest.where)
    with one_blas_thread():
        radius = _peak_radius(staged, staged.criterion, plane)
        reach = float(np.clip(_ROOM * radius, 4 * problem.space.gap, _WIDEST))
        window = plane.window_round(plane.anchor, reach)
        view = replace(view, window=as_window(window))
        frame = bare_frame(step, problem, view, names)
    if problem.design_d == 1:
        frame = replace(frame, fields=frame.fields | {"criterion": _as_share_of_peak(frame.fields["criterion"])})
    frame.bands("criterion", coarse=True)  # they are cached with the close-up
    return CloseUp(frame, view, _magnification(plane, window), of_missed_peak)


def feasible_close_up(step: Step, problem: Problem, view: View) -> CloseUp | None:
    """The close-up of a region that is believed feasible and is too small to see; None if there is no such region.

    It is sought round the design that a slice passes through, and in two dimensions also round the best one.
    """
    staged = step.stage(view.stage)
    if problem.design_d == 1 or not staged.constraints or problem.space.is_finite:
        return None
    plane = view.plane(staged, problem)
    centres = [plane.anchor]
    if problem.design_d == 2 and staged.data.best:
        centres.append(staged.data.best.x)
    with one_blas_thread():
        if len(_feasible_nodes(staged, plane, plane.whole)) >= _TOO_SMALL * _SURVEY**2:
            return None
        windows = (_window_on_feasible(staged, plane, centre) for centre in centres)
        window = next((window for window in windows if window is not None), None)
        if window is None:
            return None
        view = replace(view, window=as_window(window), comparable=False)
        frame = bare_frame(step, problem, view, ["feasibility"])
    return CloseUp(frame, view, _magnification(plane, window))


def _window_on_feasible(step: Step, plane: Plane, centre: Array) -> Array | None:
    """A window that just holds a (d,) design and the ground near it that is believed feasible, if there is any."""
    found = [_feasible_nodes(step, plane, plane.window_round(centre, reach)) for reach in _REACHES]
    points = np.vstack(found)
    if len(points) == 0:
        return None
    points = np.vstack([points, plane.place(centre[None])])
    sizes = np.maximum(np.ptp(points, axis=0), _REACHES[-1] * np.ptp(plane.whole, axis=1))
    window = np.column_stack([points.min(axis=0) - _MARGIN * sizes, points.max(axis=0) + _MARGIN * sizes])
    return window.clip(plane.whole[:, :1], plane.whole[:, 1:])


def _feasible_nodes(step: Step, plane: Plane, window: Array) -> Array:
    """(k, 2) the nodes of a coarse grid over the window that are believed feasible."""
    nodes = Mesh.over(plane, window, _SURVEY).points
    means, _ = step.belief(plane.designs(nodes)).constraints
    return nodes[(means <= 0).all(axis=0)]


def _magnification(plane: Plane, window: Array) -> float:
    return float((np.ptp(plane.whole, axis=1) / np.ptp(window, axis=1)).max())


def _as_share_of_peak(field: Field) -> Field:
    """The criterion as a curve that runs from 0 to 1 at its peak."""
    if field.values is None or field.scale is None:
        return field
    low, high = field.scale.levels[[0, -1]]
    if field.log:
        shares = 10 ** np.minimum(field.values - high, 0)
    else:
        shares = ((field.values - low) / (high - low)).clip(0)
    return Field(field.title, shares, from_zero(shares, top=1.0), palette="criterion")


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
