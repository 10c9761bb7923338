"""One curve for each variable, all through one design: the view for more than two variables."""

from typing import NamedTuple

import numpy as np

from ..drawing.ticks import Ticks
from ..problems import Problem
from ..runs.step import Step
from ..space import Choice
from ..support.checks import Array, Mask
from ..support.threads import one_blas_thread
from .axis import VariableAxis
from .fields import Field, FieldValues
from .importance import importance, with_variable_set
from .view import View

MOST_VARIABLES = 12
_EVEN_NODES = 61
_NEAR = np.array([-0.008, -0.003, -0.001, 0, 0.001, 0.003, 0.008])  # further nodes, where a late peak is narrow
_MOST_LEVELS = 4  # whose names fit under a curve


class Profiles(NamedTuple):
    """Row i of each array belongs to `variables[i]`. The most important variable comes first.

    Attributes
    ----------
    importance : each one's share of the total over all variables
    places : (variables, nodes) from 0 at the lower bound to 1 at the upper
    x, mean, sigma : (variables, nodes) the variable's value, and the prediction, at each place
    allowed : (variables, nodes) whether the known rules allow the design
    criterion : its values are those of all rows, one after the other
    anchor : the place, along each variable, of the design that all curves pass through
    through : which design that is, "next" or "best"
    left_out : how many lesser variables have no curve
    """

    variables: list[int]
    names: list[str]
    importance: Array
    places: Array
    x: Array
    ticks: list[Ticks]
    mean: Array
    sigma: Array
    allowed: Mask
    criterion: Field
    anchor: Array
    through: str
    left_out: int


def profiles(step: Step, problem: Problem, view: View) -> Profiles | None:
    """The curves through the design that `view` slices through; None if the step has no model."""
    staged = step.stage(view.stage)
    if not staged.objective:
        return None
    space = problem.space
    anchor = space.at_last_level(view.anchor(staged))
    with one_blas_thread():
        shares = importance(space, staged.objectives[view.objective])
        variables = sorted(space.design_columns, key=lambda j: -shares[j])[:MOST_VARIABLES]
        axes = [VariableAxis(space.names[j], space.variables[j]) for j in variables]
        anchor_places = np.array([_place(axis, anchor[j]) for j, axis in zip(variables, axes, strict=True)])
        places = np.array([_nodes(axis, at) for axis, at in zip(axes, anchor_places, strict=True)])
        x = np.array([_values(axis, own) for axis, own in zip(axes, places, strict=True)])
        base = np.tile(anchor, (places.shape[1], 1))
        curves = [with_variable_set(space, base, j, values) for j, values in zip(variables, x, strict=True)]
        designs = np.vstack(curves)
        at_nodes = FieldValues(staged, problem, view, designs)
        allowed = ~space.outside(designs)
        return Profiles(
            variables=variables,
            names=[axis.name for axis in axes],
            importance=shares[variables],
            places=places,
            x=x,
            ticks=[_ticks(axis, anchor[j]) for j, axis in zip(variables, axes, strict=True)],
            mean=np.asarray(at_nodes.values("mean")).reshape(places.shape),
            sigma=np.asarray(at_nodes.values("sigma")).reshape(places.shape),
            allowed=allowed.reshape(places.shape),
            criterion=at_nodes.field("criterion", allowed),
            anchor=anchor_places,
            through=view.passes_through(staged),
            left_out=problem.design_d - len(variables),
        )


def _place(axis: VariableAxis, value: Array) -> float:
    """A value's place along its axis, from 0 to 1."""
    return float(np.interp(axis.place(value), axis.limits, [0, 1]))


def _values(axis: VariableAxis, places: Array) -> Array:
    """The values at places from 0 to 1."""
    return axis.value(np.interp(places, [0, 1], axis.limits))


def _nodes(axis: VariableAxis, anchor_place: float) -> Array:
    """The places of a curve's nodes: evenly spaced with more round the anchor, or else at the sides of each tile."""
    edges = axis.tiles(*axis.limits)
    if edges is None or 2 * len(edges) > _EVEN_NODES:
        return np.sort(np.append(np.linspace(0, 1, _EVEN_NODES), anchor_place + _NEAR)).clip(0, 1)
    edge_places = np.interp(edges, axis.limits, [0, 1])
    sides = (edge_places[:, None] + [-1e-6, 1e-6]).ravel().clip(0, 1)
    spare = _EVEN_NODES + len(_NEAR) - len(sides)  # all curves have equally many nodes
    return np.append(sides, np.ones(spare))


def _ticks(axis: VariableAxis, anchor_value: float) -> Ticks:
    """The ticks under a curve: a choice's levels if they are few; else both ends, or lacking an order, the anchor's."""
    variable = axis.variable
    if isinstance(variable, Choice) and len(variable.levels) <= _MOST_LEVELS:
        values = variable.at(np.arange(len(variable.levels), dtype=float))
    elif variable.ordered:
        return [(0.0, axis.text(variable.low, 3)), (1.0, axis.text(variable.high, 3))]
    else:
        values = np.array([anchor_value])
    return [(_place(axis, value), axis.text(value, 3)) for value in values]
