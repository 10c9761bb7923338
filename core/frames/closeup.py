"""The criterion round the next design, computed at the scale of its peak."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..drawing.scales import from_zero
from ..problems import Problem
from ..runs.step import Step
from ..support.threads import one_blas_thread
from .fields import Field
from .frame import Frame, bare_frame
from .plane import Plane
from .view import View

_RESOLUTION = 40
_WIDEST = 0.125  # half the window on the unit cube: any wider, and the whole box shows as much
_FLANK = 2.0  # a logarithm has left its peak when it has fallen by this, to about a seventh
_ROOM = 2.0  # the window reaches this many times as far as the peak's widest flank


class CloseUp(NamedTuple):
    frame: Frame
    view: View
    magnification: float


def close_up(whole: Step, problem: Problem, view: View) -> CloseUp | None:
    """None if the step maximised nothing."""
    step = whole.stage(view.stage)
    if not (step.criterion and step.models and len(step.designs)):
        return None
    view = replace(view, through="next", resolution=_RESOLUTION)
    plane = view.plane(step, problem)
    with one_blas_thread():
        reach = float(np.clip(_ROOM * _peak_radius(step, plane), 4 * problem.box.gap, _WIDEST))
        window = plane.window_round(plane.anchor, reach)
        view = replace(view, window=tuple((start, end) for start, end in window.tolist()))
        alone = problem.d > 1 and not view.beside  # a curve's markers stand on the other fields
        frame = bare_frame(whole, problem, view, ["criterion"] if alone else [])
    if problem.d == 1:
        frame = replace(frame, fields=frame.fields | {"criterion": _as_share(frame.fields["criterion"])})
    frame.bands("criterion", coarse=True)
    return CloseUp(frame, view, float((np.ptp(plane.whole, axis=1) / np.ptp(window, axis=1)).max()))


def _as_share(field: Field) -> Field:
    """As a curve, the criterion runs from 0 to 1 at its peak."""
    if field.values is None or field.scale is None:
        return field
    low, high = field.scale.levels[[0, -1]]
    shares = 10 ** np.minimum(field.values - high, 0) if field.log else ((field.values - low) / (high - low)).clip(0)
    return Field(field.title, shares, from_zero(shares, 1.0))


def _peak_radius(step: Step, plane: Plane) -> float:
    """The farthest that a ray from the peak gets before the criterion has dropped."""
    criterion, now = step.criterion, step.situation
    assert criterion
    sides = len(plane.drawn)
    angles = np.linspace(0, 2 * np.pi, 16 if sides == 2 else 2, endpoint=False)
    directions = np.column_stack([np.cos(angles), np.sin(angles)])[:, :sides] * np.ptp(plane.whole, axis=1)
    distances = np.geomspace(now.box.gap, _WIDEST, 40)
    rays = plane.place(plane.anchor[None]) + directions[:, None] * distances[:, None]
    points = rays.reshape(-1, sides)
    values = criterion(step.belief(np.vstack([plane.anchor, plane.designs(points)])))
    peak, around = values[0], values[1:].reshape(len(angles), -1)
    if not np.isfinite(peak):
        return _WIDEST
    unpenalised = around[np.isfinite(around) & (around > max(criterion.cliff, -1e99))]
    drop = _FLANK + 0.05 * abs(peak) if criterion.log else 0.25 * (peak - unpenalised.min(initial=peak))
    ended = (around < peak - drop) | ((rays < plane.whole[:, 0]) | (rays > plane.whole[:, 1])).any(axis=2)
    ended |= (plane.trespass(points) > 0).reshape(ended.shape)
    return float(np.where(ended.any(axis=1), distances[ended.argmax(axis=1)], _WIDEST).max())
