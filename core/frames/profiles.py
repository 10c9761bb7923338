"""One curve per variable through a design: the view for more than two variables."""

from typing import NamedTuple

import numpy as np

from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.threads import one_blas_thread
from .fields import Field, Quantities
from .view import View

MOST_VARIABLES = 12
_NODES = 61
_SAMPLES = 256


class Profiles(NamedTuple):
    """Row i of each array belongs to `variables[i]`, the most important first. Other variables stay at `anchor`."""

    variables: list[int]
    names: list[str]
    importance: Array  # shares of the total over all variables
    places: Array  # (variables, nodes), from 0 at the lower bound to 1 at the upper
    x: Array
    mean: Array
    sigma: Array
    criterion: Field
    anchor: Array  # its place along each variable
    through: str
    left_out: int


def importance(step: Step) -> Array:
    """How much of the mean's variation over the box involves each variable, as shares of the sum.

    These are Sobol's total effects by Jansen's estimator (1999), which asks a model for nothing but its mean.
    """
    now = step.situation
    base, other = np.random.default_rng(0).random((2, _SAMPLES, now.box.d))
    mean = now.belief(base).m
    redrawn = (now.belief(np.where(only, other, base)).m for only in np.eye(now.box.d, dtype=bool))
    effects = np.array([np.mean(np.square(changed - mean)) for changed in redrawn])
    return effects / effects.sum() if effects.sum() > 0 else np.full(now.box.d, 1 / now.box.d)


def profiles(whole: Step, problem: Problem, view: View) -> Profiles | None:
    """None if the step has no model."""
    step, box = whole.stage(view.stage), problem.box
    if not step.objective:
        return None
    with one_blas_thread():
        shares, anchor = importance(step), box.to_unit(view.anchor(step))
        variables = np.argsort(-shares, kind="stable")[:MOST_VARIABLES]
        # Nodes crowd round the design itself, where a late peak is narrow.
        near = np.array([-0.008, -0.003, -0.001, 0, 0.001, 0.003, 0.008])
        places = np.array([np.sort(np.append(np.linspace(0, 1, _NODES), anchor[i] + near)) for i in variables])
        places = places.clip(0, 1)
        unit, rows = np.tile(anchor, (*places.shape, 1)), np.arange(len(variables))
        unit[rows, :, variables] = places
        x = box.from_unit(unit.reshape(-1, box.d))
        at = Quantities(step, problem, view, x)
        return Profiles(
            variables=variables.tolist(),
            names=[problem.names[i] for i in variables],
            importance=shares[variables],
            places=places,
            x=x.reshape(unit.shape)[rows, :, variables],
            mean=np.reshape(np.asarray(at.values("mean")), places.shape),
            sigma=np.reshape(np.asarray(at.values("sigma")), places.shape),
            criterion=at.field("criterion"),
            anchor=anchor[variables],
            through=view.through,
            left_out=box.d - len(variables),
        )
