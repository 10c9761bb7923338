"""A campaign's model as arrays to draw: how well it predicts, what matters to it, and each variable's effect."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..frames.profiles import importance
from ..problems.outcomes import Response
from ..space import Space
from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..surrogate import HasEvidence, HasLeaveOneOut, Surrogate
from .campaign import Campaign
from .cautions import physical_ends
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
    shows_effect: bool = True
    levels: Mapping[str, float] = {}  # worth a line: a target, a limit, or an end that the outcome cannot pass
    suspects: Mapping[int, tuple[float, float]] = {}  # by line: the result, and what the others lead one to expect


class TradeOffs(NamedTuple):
    """The first two objectives, in the user's own units. Each array has a row for each design."""

    names: list[str]
    best: Array
    beaten: Array
    infeasible: Array
    expected: Array  # of the pending designs


def summarise_model(forecaster: Forecaster, response: Response, anchor: Array) -> ModelSummary:
    model, step, space = forecaster.models[response], forecaster.step, forecaster.run.problem.space
    now = step.situation
    with one_blas_thread():
        check = model.able(HasLeaveOneOut).leave_one_out()
        shares = importance(replace(step, situation=now.using(replace(now.fitted, objectives=(model,)))))
        order = np.argsort(-shares, kind="stable").tolist()
        effects = [_effect(model, response, space, anchor, j) for j in order[:MOST_EFFECTS]]
    explained = 1 - np.mean(np.square(check.observed - check.mean)) / max(float(np.var(check.observed)), 1e-300)
    shows_effect = not isinstance(model, HasEvidence) or model.shows_effect
    explained = max(float(explained), 0.0) if shows_effect else 0.0
    checked = _band(model, response, check.mean, check.sigma)
    named = {space.names[j]: float(shares[j]) for j in order}
    return ModelSummary(response.name, response.outward(model.y), checked, explained, named, effects, shows_effect)


def summarise_campaign(campaign: Campaign, name: str) -> ModelSummary:
    """Of this outcome's model, through the recommendation, or else the outcome's best design in today's context."""
    forecaster, problem = campaign.forecaster, campaign.run.problem
    response = next(one for one in forecaster.models if one.name == name)
    model, space = forecaster.models[response], problem.space
    targets = [one.value for one in problem.quantities.targets if one and one.outcome == name]
    best = model.x[np.abs(model.y - targets[0]).argmin() if targets else model.y.argmin()]
    anchor = campaign.recommended.x if campaign.recommended else space.design(space.row(best) | campaign.given)
    summary = summarise_model(forecaster, response, anchor)
    levels = dict(zip(["target"], targets, strict=False)) | {
        f"at {'most' if one.sign > 0 else 'least'}": one.limit for one in problem.limits if one.name == name
    }
    low, high = physical_ends(campaign.reading.table, name)
    reach = np.concatenate([end for one in summary.effects for end in one.band])
    levels |= {"least possible": low} if reach.min() < low else {}
    levels |= {"most possible": high} if reach.max() > high else {}
    lines, doubted = campaign.reading.table.lines, [one for one in campaign.suspects if one.suspect.outcome == name]
    suspects = {lines[row]: (suspect.value, suspect.expected) for row, suspect, _ in doubted}
    summary = summary._replace(levels=levels, suspects=suspects)
    return _in_percent(summary) if name in campaign.reading.in_percent else summary


def trade_off(campaign: Campaign) -> TradeOffs | None:
    """None with one objective, or before any row has them all."""
    forecaster, objectives = campaign.forecaster, campaign.run.problem.objectives[:2]
    data = forecaster.step.data
    if not data.several or not (known := ~np.isnan(data.objectives[:, :2]).any(axis=1)).any():
        return None
    scales = [one.sign * (100 if one.name in campaign.reading.in_percent else 1) for one in objectives]
    points, is_best = data.objectives[:, :2] * scales, np.isin(range(len(data)), data.pareto)
    pending, expected = campaign.run.results.awaited, np.empty((0, 2))
    if forecaster.models and len(pending):
        models = forecaster.step.situation.fitted.objectives[:2]
        expected = np.column_stack([model.predict(pending)[0] for model in models]) * scales
    names = [f"{one.name} ({'higher' if one.sign < 0 else 'lower'} is better)" for one in objectives]
    return TradeOffs(
        names, points[data.pareto], points[data.feasible & ~is_best], points[known & ~data.feasible], expected
    )


def _in_percent(summary: ModelSummary) -> ModelSummary:
    def scaled(interval: Interval) -> Interval:
        return Interval(*(100 * part for part in interval))

    return summary._replace(
        observed=100 * summary.observed,
        checked=scaled(summary.checked),
        effects=[one._replace(band=scaled(one.band)) for one in summary.effects],
        levels={label: 100 * value for label, value in summary.levels.items()},
        suspects={line: (100 * value, 100 * expected) for line, (value, expected) in summary.suspects.items()},
    )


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
