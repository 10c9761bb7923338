"""Stated derivatives as they are drawn: tangents over one variable, and arrows over two."""

import numpy as np

from ..drawing import joined
from ..runs.step import Step
from ..support.checks import Array, Indices
from ..surrogate.protocol import HasDerivatives
from .plane import Plane

_STEP = 1e-6  # on the unit cube, for the rate at which an axis's coordinate changes
_TANGENT = 0.035  # half of a tangent's length, as a share of the window's width
_CURVE_SHAPE = 4.0  # a curve's plot is about so many times as wide as it is high
_LONGEST_ARROW = 0.13  # as shares of the window
_SHORTEST_ARROW = 0.045
_HEAD = 0.022
_CELLS = 14  # along the window's side: of the designs in one cell, only the first in rank is drawn
_IN_THE_SLICE = 0.5  # the least nearness of a design whose derivatives say anything about the slice


def without_derivatives(step: Step, objective: int = 0) -> HasDerivatives | None:
    """The objective's model as it would be without its derivatives; None if it has none."""
    if not step.objective or step.data.gradients is None:
        return None
    model = step.objectives[objective]
    if isinstance(model, HasDerivatives) and model.derivative_count:
        return model.without_derivatives()
    return None


def drawn_slopes(step: Step, plane: Plane, window: Array, column: int) -> tuple[Indices, Array]:
    """The designs whose derivatives are drawn, and those derivatives by the plane's coordinates.

    Derivatives that were set aside are not among them, and of a crowd of designs only the best is.

    Parameters
    ----------
    column : int
        The place of the objective or constraint among `step.data.values`.

    Returns
    -------
    rows : (k,) array
        Places in `step.data`.
    slopes : (k, drawn variables) array
        Of the value as it is minimised; 0 where one of two is missing.
    """
    data = step.data
    stated = step.situation.derivatives
    if stated is None or plane.blend:  # along a blend, further variables move too
        return np.zeros(0, np.intp), np.zeros((0, len(window)))
    slopes = stated.slopes[:, column, plane.drawn]
    target = data.targets[column] if column < len(data.targets) else None
    if target is not None and data.aimed is not None:
        slopes = slopes * np.sign(data.aimed[:, [column]] - target)  # of the distance from the target

    places = plane.place(data.x)
    shares = (places - window[:, 0]) / np.ptp(window, axis=1)
    is_shown = ((shares >= 0) & (shares <= 1)).all(axis=1) & (plane.nearness(data.x) > _IN_THE_SLICE)
    is_shown &= ~np.isnan(slopes).all(axis=1)
    rows = data.ranking[is_shown[data.ranking]]
    cells = np.rint(shares[rows] * (_CELLS if len(window) == 2 else 2 * _CELLS))
    rows = rows[np.unique(cells, axis=0, return_index=True)[1]]

    unit = plane.space.to_unit(data.x[rows])
    rates = (plane.place(plane.space.stretch(unit + _STEP)) - plane.place(plane.space.stretch(unit - _STEP))) / (
        2 * _STEP
    )
    return rows, np.nan_to_num(slopes[rows]) / rates


def tangents(points: Array, slopes: Array, window: Array) -> Array:
    """One broken line of pieces that look equally long, through (k, 2) points and with (k,) slopes.

    `window`, shape (2, 2), has the ends of the axis across and of the upright one.
    """
    width, height = np.ptp(window, axis=1)
    on_screen = slopes * width / height / _CURVE_SHAPE
    across = _TANGENT * width / np.hypot(1, on_screen)
    halves = np.column_stack([across, across * slopes])
    return joined([np.array([point - half, point + half]) for point, half in zip(points, halves, strict=True)])


def arrows(points: Array, slopes: Array, window: Array) -> Array:
    """One broken line of arrows that point downhill from (k, 2) points, at which the gradients are the (k, 2) `slopes`.

    They cross the map's contours at right angles. A steeper one is longer, by the square root of its steepness.
    """
    sides = np.ptp(window, axis=1)
    downhill = -slopes * sides  # on the square in which the window is drawn
    steepness = np.linalg.norm(downhill, axis=1)
    pieces = []
    for point, way, steep in zip(points, downhill, steepness, strict=True):
        if steep == 0:
            continue
        along = way / steep
        aside = np.array([-along[1], along[0]])
        tip = along * (_SHORTEST_ARROW + (_LONGEST_ARROW - _SHORTEST_ARROW) * np.sqrt(steep / steepness.max()))
        neck = tip - _HEAD * along
        pieces.append(point + sides * np.array([[0, 0], tip]))
        pieces.append(point + sides * np.array([neck + _HEAD * aside / 2, tip, neck - _HEAD * aside / 2]))
    return joined(pieces)
