"""A campaign's model as arrays to draw: how well it predicts, what matters to it, and each variable's effect."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..explain.margins import margins
from ..explain.validation import Interval, interval, validate
from ..frames.importance import importance
from ..problems.outcomes import Response
from ..runs.predictions import OutcomeModel
from ..space import Space
from ..support.checks import Array
from ..support.threads import one_blas_thread
from .campaign import Campaign
from .cautions import limit_side, physical_ends
from .forecasts import Forecaster

MOST_EFFECTS = 6
_NODES = 60
_MOST_LEVELS = 12  # of a longer choice, the most promising are shown


class Effect(NamedTuple):
    """The prediction along one variable, with the others at the anchor. For a choice, `x` counts its `levels`."""

    name: str
    x: Array
    band: Interval
    levels: list[str]
    log: bool
    anchor: float


class ModelSummary(NamedTuple):
    """What the Campaign page draws of one outcome's model.

    `checked` predicts each of `observed` from the other designs, and so accounts for the share `explained` of their
    variance. `shares` has each variable's importance, the largest first. A variable also matters to an objective if it
    drives an active limit. Where that share is the larger it is given instead, and `through` names the limit.
    """

    name: str
    observed: Array
    checked: Interval
    explained: float
    shares: dict[str, float]
    effects: list[Effect]
    shows_effect: bool = True
    through: Mapping[str, str] = {}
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
    """The summary of one outcome's model. Each variable's effect is drawn through the design `anchor`, shape (d,)."""
    model = OutcomeModel(response, forecaster.models[response])
    space = forecaster.run.problem.space
    validation = validate(model)
    with one_blas_thread():
        own_shares = importance(space, model.surrogate)
        most_important_first = sorted(space.design_columns, key=lambda j: -own_shares[j])
        anchor = space.at_last_level(anchor)
        effects = [_effect(model, space, anchor, j) for j in most_important_first[:MOST_EFFECTS]]

    shares = dict(zip(space.names, own_shares.tolist(), strict=True))
    through = {}
    for limit, limit_shares in _drivers_of_active_limits(forecaster, response, anchor).items():
        for name, share in zip(space.names, limit_shares.tolist(), strict=True):
            if share > shares[name]:
                shares[name] = share
                through[name] = limit
    if space.fidelity_column is not None:  # it is no property of a design
        del shares[space.names[space.fidelity_column]]
    return ModelSummary(
        name=response.name,
        observed=validation.observed,
        checked=validation.checked,
        explained=validation.explained,
        shares=dict(sorted(shares.items(), key=lambda pair: -pair[1])),
        effects=effects,
        shows_effect=validation.shows_effect,
        through=through,
    )


def _drivers_of_active_limits(forecaster: Forecaster, response: Response, anchor: Array) -> dict[str, Array]:
    """For an objective: each variable's importance to each limit that holds back the design `anchor`, by its name."""
    problem = forecaster.run.problem
    now = forecaster.step.situation
    if response in problem.limits or not problem.limits:
        return {}
    of_limits = margins(now, anchor[None]).limits
    drivers = {}
    for limited in problem.limited:
        model = OutcomeModel(limited.response, now.fitted.constraints[limited.columns[0]])
        is_active = any(of_limits[j].is_active for j in limited.columns)
        if is_active and limited.name != response.name and validate(model).explained > 0:
            with one_blas_thread():
                drivers[limited.name] = importance(problem.space, model.surrogate)
    return drivers


def summarise_campaign(campaign: Campaign, name: str) -> ModelSummary:
    """The summary of the outcome `name`, with its target, limits and suspects, in the units that its column shows."""
    problem = campaign.run.problem
    response = next(one for one in campaign.forecaster.models if one.name == name)
    target = next((one.value for one in problem.quantities.targets if one and one.outcome == name), None)
    summary = summarise_model(campaign.forecaster, response, _anchor(campaign, response, target))

    levels = {} if target is None else {"target": target}
    levels |= {limit_side(limit): limit.limit for limit in problem.limits if limit.name == name}
    low, high = physical_ends(campaign.reading.table, name)
    drawn = np.concatenate([np.ravel(effect.band) for effect in summary.effects])
    if drawn.min() < low:
        levels["least possible"] = low
    if drawn.max() > high:
        levels["most possible"] = high
    lines = campaign.reading.table.lines
    suspects = {}
    for row, suspect, _ in campaign.suspects:
        if suspect.outcome == name and not suspect.crashed:
            suspects[lines[row]] = (suspect.value, suspect.expected)
    summary = summary._replace(levels=levels, suspects=suspects)
    return _in_percent(summary) if name in campaign.reading.in_percent else summary


def _anchor(campaign: Campaign, response: Response, target: float | None) -> Array:
    """The recommendation, or else this outcome's best design, in today's context."""
    if campaign.recommended:
        return campaign.recommended.x
    model = campaign.forecaster.models[response]
    space = campaign.run.problem.space
    badness = model.y if target is None else np.abs(model.y - target)
    return space.design(space.row(model.x[badness.argmin()]) | campaign.given)


def trade_off(campaign: Campaign) -> TradeOffs | None:
    """The results in the first two objectives. None with one objective, or before any row has both."""
    forecaster = campaign.forecaster
    data = forecaster.step.data
    has_both = ~np.isnan(data.objectives[:, :2]).any(axis=1)
    if not (data.several and has_both.any()):
        return None
    names = []
    scales = []
    for objective in campaign.run.problem.objectives[:2]:
        names.append(f"{objective.name} ({'higher' if objective.sign < 0 else 'lower'} is better)")
        scales.append(objective.sign * (100 if objective.name in campaign.reading.in_percent else 1))
    points = data.objectives[:, :2] * scales
    is_best = np.isin(range(len(data)), data.pareto)
    pending = campaign.run.results.awaited
    expected = np.empty((0, 2))
    if forecaster.models and len(pending):
        models = forecaster.step.situation.fitted.objectives[:2]
        expected = np.column_stack([model.predict(pending)[0] for model in models]) * scales
    return TradeOffs(
        names=names,
        best=points[data.pareto],
        beaten=points[data.feasible & ~is_best],
        infeasible=points[has_both & ~data.feasible],
        expected=expected,
    )


def _in_percent(summary: ModelSummary) -> ModelSummary:
    def scaled(band: Interval) -> Interval:
        return Interval(*(100 * part for part in band))

    return summary._replace(
        observed=100 * summary.observed,
        checked=scaled(summary.checked),
        effects=[one._replace(band=scaled(one.band)) for one in summary.effects],
        levels={label: 100 * value for label, value in summary.levels.items()},
        suspects={line: (100 * value, 100 * expected) for line, (value, expected) in summary.suspects.items()},
    )


def _effect(model: OutcomeModel, space: Space, anchor: Array, j: int) -> Effect:
    variable = space.variables[j]
    levels = space.level_names(j)
    unit = np.tile(space.to_unit(anchor), (len(levels) or _NODES, 1))
    unit[:, j] = np.linspace(0, 1, len(unit))
    is_share = any(j in rule.columns and rule.relation == "=" for rule in space.rules)
    if is_share and variable.ordered and not space.pool:
        unit, allowed = space.repaired(unit)  # the other shares of the mixture give way
        unit = unit[allowed]
    x, rows = np.unique(space.from_unit(unit)[:, j], return_index=True)
    mean, sigma = model.surrogate.modelled(unit[rows])
    if not levels:
        return Effect(space.names[j], x, interval(model, mean, sigma), [], variable.log, float(anchor[j]))

    best_first = np.argsort(mean, kind="stable")[:_MOST_LEVELS]
    shown = x[best_first].tolist()
    here = float(shown.index(anchor[j])) if anchor[j] in shown else np.nan
    band = interval(model, mean[best_first], sigma[best_first])
    names = [levels[int(place)] for place in shown]
    return Effect(space.names[j], np.arange(len(shown), dtype=float), band, names, variable.log, here)
