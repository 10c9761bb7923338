"""Asking a step's models and criterion for the values that are kept of them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..adapters.tabulated import Patch, Tabulated, slices
from ..explain.health.peak import standing
from ..runs.step import Step, problem_of
from ..search.mixed import spread_allowed
from ..support import limits
from ..support.checks import Array

TOLERANCE = 0.004  # of a mean's or a σ's range: a grid is made finer until it is this good at the points of a sample
_SIDES = {1: (513, 4097), 2: (65, 97, 145, 217)}  # by the number of variables
_SAMPLE = 256
_NEAR = 0.004  # on the unit cube: where a grid is checked beside each design, as σ is hardest there
_CLOSE_UP = 1 / 32  # the reach of a finer patch round the chosen design


class Tables(NamedTuple):
    """The mean and then the σ of each model in the user's own units, and last any criterion."""

    functions: list[Tabulated]
    error: float  # the largest that was found in a mean or a σ, as a share of its range


def tabulate(step: Step, models: int, with_criterion: bool) -> Tables:
    """Of the step's first `models`."""
    space, rng = step.situation.space, np.random.default_rng(0)
    codings = ["mean", "sigma"] * models
    if with_criterion and step.criterion:
        codings.append("log criterion" if step.criterion.log else "criterion")
    values_at = _asker(step, models, with_criterion)
    chosen, designs = space.to_unit(step.designs), step.situation.unit[-limits.PENDING :]
    peak = [space.to_unit(found.peaks.where)] if (found := standing(step)) else []
    sample = spread_allowed(space, _SAMPLE * (1 + (space.d > 2)), rng)
    sample = sample[:: 1 + len(sample) // (4 * _SAMPLE)]
    points = np.vstack([chosen, *peak, sample[: 0 if space.d <= 2 else None], designs])
    exact = values_at(points)

    def tables(patches: list[Patch]) -> list[Tabulated]:
        values = [values_at(patch.nodes(space)).reshape(-1, *patch.shape) for patch in patches]
        return [
            Tabulated(space, how, points, exact[i], patches, [v[i] for v in values]) for i, how in enumerate(codings)
        ]

    anchor, columns = space.snap(np.clip(chosen[0], 0, 1)), range(space.d)
    if space.d > 2:
        anchors = space.snap(np.clip(np.vstack([anchor, step.situation.unit[step.data.ranking[:1]]]), 0, 1))
        return Tables(tables(slices(space, np.unique(anchors, axis=0))), 0.0)
    checks = space.snap(np.clip(np.vstack([sample, designs + _NEAR * rng.normal(size=designs.shape)]), 0, 1))
    truth, error = values_at(checks)[: 2 * models], np.inf
    close_up = [] if len(space.discrete) else [Patch.through(space, anchor, columns, 25, _CLOSE_UP)]
    for side in _SIDES[space.d]:
        functions, before = tables([*close_up, Patch.through(space, anchor, columns, side)]), error
        misses = (
            np.abs(one(space.from_unit(checks)) - own).max() / (np.ptp(own) or np.inf)
            for one, own in zip(functions, truth, strict=False)
        )
        error = float(max(misses, default=0.0))
        if error < TOLERANCE or error > 0.7 * before > 0.02:  # a forest has jumps, which no grid would catch up with
            break
    return Tables(functions, error)


def _asker(step: Step, models: int, with_criterion: bool) -> Callable[[Array], Array]:
    space, columns = step.situation.space, problem_of(step).quantities.columns

    def values_at(unit: Array) -> Array:
        inside = np.asarray((np.abs(unit - 0.5) <= 0.5).all(axis=1, keepdims=True))
        x, rows = np.where(inside, space.from_unit(unit), space.stretch(unit)), []
        for model, response in zip(list(step.models or ())[:models], columns, strict=False):
            mean, sigma = model.predict(x)
            rows += [response.outward(mean), sigma]
        if with_criterion and step.criterion:
            scores = step.score(x)
            finite = scores[np.isfinite(scores)]
            rows.append(np.where(np.isfinite(scores), scores, -1e100 if step.criterion.log else finite.min(initial=0)))
        return np.array(rows)

    return values_at
