"""A campaign's model as arrays to draw: how well it predicts, what matters to it, and each variable's effect."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..frames.profiles import importance
from ..problems.outcomes import Response
from ..space import Space
from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..surrogate import HasLeaveOneOut, Surrogate
from .forecasts import Forecaster

MOST_EFFECTS = 6
_NODES = 60
_MOST_LEVELS = 12  # of a longer choice, the most promising are shown


class Interval(NamedTuple):
    """A mean, and 2σ to either side."""

    mean: Array
    low: Array
    high: Array


class Effect(NamedTuple):
    """Along one variable, with the others at the anchor. For a choice, `x` counts its `levels`."""

    name: str
    x: Array
    band: Interval
    levels: list[str]
    log: bool
    anchor: float


class ModelSummary(NamedTuple):
    """`checked` predicts each of `observed` from the other designs. `shares` has the most important first."""

    name: str
    observed: Array
    checked: Interval
    explained: float
    shares: dict[str, float]
    effects: list[Effect]


def summarise_model(forecaster: Forecaster, response: Response, anchor: Array) -> ModelSummary:
    model, step, space = forecaster.models[response], forecaster.step, forecaster.run.problem.space
    now = step.situation
    with one_blas_thread():
        check = model.able(HasLeaveOneOut).leave_one_out()
        shares = importance(replace(step, situation=now.using(replace(now.fitted, objectives=(model,)))))
        order = np.argsort(-shares, kind="stable").tolist()
        effects = [_effect(model, response, space, anchor, j) for j in order[:MOST_EFFECTS]]
    explained = 1 - np.mean(np.square(check.observed - check.mean)) / max(float(np.var(check.observed)), 1e-300)
    checked = _band(model, response, check.mean, check.sigma)
    named = {space.names[j]: float(shares[j]) for j in order}
    return ModelSummary(response.name, response.outward(model.y), checked, float(explained), named, effects)


def _band(model: Surrogate, response: Response, mean: Array, sigma: Array) -> Interval:
    middle, *ends = (response.outward(model.transform.backward(mean + k * sigma)) for k in (0, -2, 2))
    return Interval(middle, np.minimum(*ends), np.maximum(*ends))


def _effect(model: Surrogate, response: Response, space: Space, anchor: Array, j: int) -> Effect:
    one, levels = space.variables[j], space.level_names(j)
    unit = np.tile(space.to_unit(anchor), (len(levels) or _NODES, 1))
    unit[:, j] = np.linspace(0, 1, len(unit))
    if one.ordered and not space.pool and any(j in rule.columns and rule.relation == "=" for rule in space.rules):
        unit, allowed = space.repaired(unit)  # the other shares of a mixture give way
        unit = unit[allowed]
    x, rows = np.unique(space.from_unit(unit)[:, j], return_index=True)
    mean, sigma = model.modelled(unit[rows])
    here = float(anchor[j])
    if levels:
        shown = np.argsort(mean, kind="stable")[:_MOST_LEVELS]
        here = float(np.append(np.flatnonzero(x[shown] == here), np.nan)[0])
        levels, mean, sigma = [levels[int(place)] for place in x[shown]], mean[shown], sigma[shown]
        x = np.arange(len(shown), dtype=float)
    return Effect(space.names[j], x, _band(model, response, mean, sigma), levels, one.log, here)
