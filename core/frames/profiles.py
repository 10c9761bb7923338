"""One curve per variable through a design: the view for more than two variables."""

from typing import NamedTuple

import numpy as np

from ..drawing.ticks import Ticks
from ..problems import Problem
from ..runs.step import Step
from ..space import Choice, Space
from ..support.checks import Array, Mask
from ..support.threads import one_blas_thread
from .axis import VariableAxis
from .blends import blends
from .fields import Field, FieldValues
from .view import View

MOST_VARIABLES = 12
_NODES = 61
_NEAR = np.array([-0.008, -0.003, -0.001, 0, 0.001, 0.003, 0.008])
_SAMPLES = 256
_MOST_LEVELS = 4  # whose names fit under a curve


class Profiles(NamedTuple):
    """Row i of each array belongs to `variables[i]`, the most important first. Other variables stay at `anchor`."""

    variables: list[int]
    names: list[str]
    importance: Array  # shares of the total over all variables
    places: Array  # (variables, nodes), from 0 at the lower bound to 1 at the upper
    x: Array
    ticks: list[Ticks]
    mean: Array
    sigma: Array
    allowed: Mask  # by the known rules
    criterion: Field
    anchor: Array  # its place along each variable
    through: str
    left_out: int


def importance(step: Step, objective: int = 0) -> Array:
    """How much of the mean's variation over the space involves each variable, as shares of the sum.

    These are Sobol's total effects by Jansen's estimator (1999), which asks a model for nothing but its mean.
    """
    space = step.situation.space
    base, other = np.random.default_rng(0).random((2, _SAMPLES, space.d))
    if blends(space):  # nearly all of the box is no blend
        base, other = (space.sample[(len(space.sample) * draws[:, 0]).astype(int)] for draws in (base, other))
    base, other = space.from_unit(base), space.from_unit(other)
    mean = step.belief(base).objectives[0][objective]
    redrawn = (step.belief(_moved(space, base, j, other[:, j])).objectives[0][objective] for j in range(space.d))
    effects = np.array([np.mean(np.square(changed - mean)) for changed in redrawn])
    return effects / effects.sum() if effects.sum() > 0 else np.full(space.d, 1 / space.d)


def profiles(whole: Step, problem: Problem, view: View) -> Profiles | None:
    """None if the step has no model."""
    step, space = whole.stage(view.stage), problem.space
    if not step.objective:
        return None
    with one_blas_thread():
        shares, anchor = importance(step, view.objective), view.anchor(step)
        variables = np.argsort(-shares, kind="stable")[:MOST_VARIABLES].tolist()
        axes = [VariableAxis(space.names[j], space.variables[j]) for j in variables]
        marks = np.array([_share(axis, axis.place(anchor[j])) for j, axis in zip(variables, axes, strict=True)])
        places = np.array(list(map(_nodes, axes, marks)))
        x = np.array([axis.value(np.interp(own, [0, 1], axis.limits)) for axis, own in zip(axes, places, strict=True)])
        base = np.tile(anchor, (places.shape[1], 1))
        designs = np.vstack([_moved(space, base, j, values) for j, values in zip(variables, x, strict=True)])
        at, allowed = FieldValues(step, problem, view, designs), ~space.outside(designs)
        return Profiles(
            variables=variables,
            names=[axis.name for axis in axes],
            importance=shares[variables],
            places=places,
            x=x,
            ticks=[_ticks(axis, anchor[j]) for j, axis in zip(variables, axes, strict=True)],
            mean=np.reshape(np.asarray(at.values("mean")), places.shape),
            sigma=np.reshape(np.asarray(at.values("sigma")), places.shape),
            allowed=allowed.reshape(places.shape),
            criterion=at.field("criterion", allowed),
            anchor=marks,
            through=view.passes_through(step),
            left_out=space.d - len(variables),
        )


def _moved(space: Space, x: Array, variable: int, values: Array) -> Array:
    """The designs with one variable set anew. If it is part of a blend, the other parts make room."""
    x = x.copy()
    x[:, variable] = values
    for blend in blends(space):
        if variable in blend.parts:
            return np.clip(blend.making_room(x, variable), space.lower, space.upper)
    return space.as_evaluated(x)


def _share(axis: VariableAxis, coordinates: Array) -> Array:
    return np.interp(coordinates, axis.limits, [0, 1])


def _nodes(axis: VariableAxis, anchor: float) -> Array:
    """They crowd round the design itself, where a late peak is narrow, or else stand at the sides of each step."""
    edges = axis.tiles(*axis.limits)
    if edges is None or 2 * len(edges) > _NODES:
        return np.sort(np.append(np.linspace(0, 1, _NODES), anchor + _NEAR)).clip(0, 1)
    sides = (_share(axis, edges)[:, None] + [-1e-6, 1e-6]).ravel().clip(0, 1)
    return np.append(sides, np.ones(_NODES + len(_NEAR) - len(sides)))


def _ticks(axis: VariableAxis, anchor: float) -> Ticks:
    """Both ends; but of a choice every level, or if there are many, the design's own."""
    one = axis.variable
    if not isinstance(one, Choice) or (one.ordered and len(one.levels) > _MOST_LEVELS):
        return [(0.0, axis.text(one.low, 3)), (1.0, axis.text(one.high, 3))]
    values = one.at(np.arange(len(one.levels), dtype=float)) if len(one.levels) <= _MOST_LEVELS else np.array([anchor])
    return [(float(_share(axis, axis.place(value))), axis.text(value, 3)) for value in values]
