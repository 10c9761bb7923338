"""A map again on a fine grid, for a view at rest.

The mean and the constraints are mostly smooth. So they are interpolated from the coarse grid, and the models are
asked only at the nodes where that is in doubt.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array, Mask
from ..support.threads import one_blas_thread
from .fields import FieldValues
from .frame import FINE, Frame, borders_on
from .limits import MODELS
from .mesh import Mesh
from .view import View

_LEAST_TO_INTERPOLATE = 30  # nodes along a side of the coarse grid
_SHARE_OF_A_BAND = 1e-4  # by which interpolation may move a value
_SHARE_OF_A_CONSTRAINT = 1e-2  # by which it may move a constraint, whose border then moves by that share of a cell
_WORK_PER_PIECE = 2_000_000  # nodes times designs; a piece then takes some hundredths of a second
_WILD = 1e90  # a larger value is a penalty, not part of a surface


def refined(frame: Frame, name: str, step: Step, problem: Problem, view: View) -> Iterator[Frame | None]:
    """The field `name` of a 2D frame, and its borders, on a fine grid and in the same colours.

    It yields None after each piece of the work, so that the caller can break off, and last the finer frame.
    """
    staged = step.stage(view.stage)
    mesh = Mesh.over(frame.plane, frame.window, FINE)
    field = frame.fields[name]
    assert field.values is not None
    assert field.scale is not None

    def correct(values: Array, unsure: Mask, exact: Callable[[FieldValues], Array | None]) -> Iterator[None]:
        """Overwrite the `unsure` ones of the (k, points) values with exact ones, in pieces."""
        nodes = np.flatnonzero(unsure.any(axis=0))
        if len(nodes) == 0:
            return
        work = len(nodes) * len(staged.data) * len(values)
        for piece in np.array_split(nodes, 1 + work // _WORK_PER_PIECE):
            with one_blas_thread():
                designs = frame.plane.designs(mesh.points[piece])
                values[:, piece] = exact(FieldValues(staged, problem, view, designs))
            yield None

    if name not in frame.refinements:
        values, doubt = _guess(field.values[None], frame.mesh, mesh, smooth=name in ("mean", *MODELS))
        narrowest_band = np.diff(field.scale.levels).min()
        yield from correct(values, doubt > _SHARE_OF_A_BAND * narrowest_band, partial(FieldValues.values, name=name))
        constraints = {}
        for kind, coarse in frame.constraints.items():
            g, doubt = _guess(coarse, frame.mesh, mesh, smooth=True)
            unsure = doubt > _SHARE_OF_A_CONSTRAINT * np.abs(g)
            yield from correct(g, unsure, partial(FieldValues.constraints, kind=kind))
            constraints[kind] = g
        frame.refinements[name] = {
            "mesh": mesh,
            "fields": {name: replace(field, values=mesh.laid_out(values[0]))},
            "constraints": constraints,
            "borders": borders_on(mesh, constraints),
            "_bands": {},
        }
    fine = replace(frame, **frame.refinements[name])
    fine.bands(name)
    yield fine


def interpolated(coarse: Array, nodes: int) -> tuple[Array, Array]:
    """Fields on a finer grid over the same window, and how far each value may be off.

    The values are quintics through the nearest nodes. Their doubt is their distance from the cubics, which is large
    at a kink or a jump, and infinite near a value that is missing.

    Parameters
    ----------
    coarse : (k, side, side)
    nodes : along each side of the finer grid

    Returns
    -------
    values, doubt : (k, nodes, nodes)
    """
    side = coarse.shape[-1]
    known = np.abs(coarse) < _WILD
    filled = np.where(known, coarse, 0.0)
    quintic = _lagrange_weights(side, nodes, 6)
    cubic = _lagrange_weights(side, nodes, 4)
    values = quintic @ filled @ quintic.T
    doubt = np.abs(values - cubic @ filled @ cubic.T)
    if not known.all():
        near_a_gap = np.abs(quintic) @ ~known @ np.abs(quintic).T > 0
        doubt[near_a_gap] = np.inf
    return values, doubt


def _guess(values: Array, coarse: Mesh, fine: Mesh, smooth: bool) -> tuple[Array, Array]:
    """k fields at the fine mesh's points, and their doubt, which is infinite where nothing can be guessed."""
    shape = (len(values), len(fine.points))
    if not smooth or any(fine.tiled) or len(coarse.xs) < _LEAST_TO_INTERPOLATE:
        return np.zeros(shape), np.full(shape, np.inf)
    with one_blas_thread():
        guess, doubt = interpolated(values.reshape(-1, *coarse.shape), FINE)
    return guess.reshape(shape), doubt.reshape(shape)


@cache
def _lagrange_weights(side: int, nodes: int, neighbours: int) -> Array:
    """(nodes, side) the weights of the polynomial through so many `neighbours` of each fine node."""
    neighbours = min(neighbours, side)
    places = np.linspace(0, side - 1, nodes)
    first = np.clip(places.astype(int) - neighbours // 2 + 1, 0, side - neighbours)
    weights = np.zeros((nodes, side))
    for own in range(neighbours):
        factors = [(places - first - other) / (own - other) for other in range(neighbours) if other != own]
        weights[np.arange(nodes), first + own] = np.prod(factors, axis=0)
    return weights
