"""Asking a step's models and criterion for the values that a recording keeps of them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..adapters.tabulated import Patch, Quantity, Tabulated, slices
from ..search.mixed import spread_allowed
from ..space import Space
from ..support import limits
from ..support.checks import Array
from .step import Step, problem_of
from .step_standing import standing

_TOLERANCE = 0.004  # of a mean's or a σ's range: a grid is made finer until it is this good at a sample of points
_GRID_SIDES = {1: (513, 4097), 2: (65, 97, 145, 217)}  # that are tried in turn, by the number of variables
_SAMPLE = 256  # points at which a grid is checked; with more variables, twice as many are interpolated between
_BESIDE = 0.004  # on the unit cube: a grid is also checked so far from each design, where σ is hardest to follow
_CLOSE_UP_REACH = 1 / 32  # of a finer patch round the chosen design
_CLOSE_UP_SIDE = 25
_LOWEST_LOGARITHM = -1e100  # stands for minus infinity

# From (n, d) points of the unit cube to the values of all recorded functions, with shape (functions, n).
ValuesAt = Callable[[Array], Array]


class Tables(NamedTuple):
    functions: list[Tabulated]  # the mean and the σ of each model in the user's own units, and last any criterion
    error: float  # the largest that was found in a mean or a σ, as a share of its range


def tabulate(step: Step, model_count: int, with_criterion: bool) -> Tables:
    """Record the first `model_count` models of a step, and perhaps its criterion."""
    space = step.situation.space
    rng = np.random.default_rng(0)
    values_at = partial(_values_at, step, model_count, with_criterion)
    quantities: list[Quantity] = []
    for _ in range(model_count):
        quantities += ["mean", "sigma"]
    if with_criterion and step.criterion:
        quantities.append("log criterion" if step.criterion.log else "criterion")

    chosen = space.to_unit(step.designs)
    evaluated = step.situation.unit[-limits.PENDING :]
    rank = standing(step)
    peak = [space.to_unit(rank.peaks.where)] if rank else []
    anchor = _nearest_allowed(space, chosen[0])

    if space.d > 2:
        points = np.vstack([chosen, *peak, _sample(space, 2 * _SAMPLE, rng), evaluated])
        best = step.situation.unit[step.data.ranking[:1]]
        anchors = np.unique(_nearest_allowed(space, np.vstack([anchor, best])), axis=0)
        return Tables(_tables(space, quantities, values_at, points, slices(space, anchors)), 0.0)

    points = np.vstack([chosen, *peak, evaluated])
    sample = _sample(space, _SAMPLE, rng)
    beside = evaluated + _BESIDE * rng.normal(size=evaluated.shape)
    checks = _nearest_allowed(space, np.vstack([sample, beside]))
    true_values = values_at(checks)[: 2 * model_count]
    columns = range(space.d)
    close_up = []
    if not len(space.discrete):
        close_up = [Patch.through(space, anchor, columns, _CLOSE_UP_SIDE, _CLOSE_UP_REACH)]

    coarser_error = np.inf
    for side in _GRID_SIDES[space.d]:
        patches = [*close_up, Patch.through(space, anchor, columns, side)]
        functions = _tables(space, quantities, values_at, points, patches)
        error = _largest_error(functions, space.from_unit(checks), true_values)
        has_jumps = error > 0.7 * coarser_error > 0.02  # as a forest does: no grid would catch up with those
        if error < _TOLERANCE or has_jumps:
            break
        coarser_error = error
    return Tables(functions, error)


def _sample(space: Space, size: int, rng: np.random.Generator) -> Array:
    """About `size` points that keep to the rules. A pool comes whole, and is thinned."""
    sample = spread_allowed(space, size, rng)
    return sample[:: 1 + len(sample) // (4 * _SAMPLE)]


def _nearest_allowed(space: Space, unit: Array) -> Array:
    return space.snap(np.clip(unit, 0, 1))


def _tables(
    space: Space, quantities: list[Quantity], values_at: ValuesAt, points: Array, patches: list[Patch]
) -> list[Tabulated]:
    exact = values_at(points)
    on_patches = [values_at(patch.nodes(space)).reshape(-1, *patch.shape) for patch in patches]
    functions = []
    for i, quantity in enumerate(quantities):
        grids = [values[i] for values in on_patches]
        functions.append(Tabulated(space, quantity, points, exact[i], patches, grids))
    return functions


def _largest_error(functions: list[Tabulated], x: Array, true_values: Array) -> float:
    errors = [0.0]
    for function, values in zip(functions, true_values, strict=False):
        if np.ptp(values) > 0:
            errors.append(float(np.abs(function(x) - values).max() / np.ptp(values)))
    return max(errors)


def _values_at(step: Step, model_count: int, with_criterion: bool, unit: Array) -> Array:
    space = step.situation.space
    inside = np.asarray(((unit >= 0) & (unit <= 1)).all(axis=1, keepdims=True))
    x = np.where(inside, space.from_unit(unit), space.stretch(unit))  # a result may lie outside the bounds
    rows = []
    models = list(step.models or ())[:model_count]
    for model, response in zip(models, problem_of(step).quantities.columns, strict=False):
        mean, sigma = model.predict(x)
        rows += [response.outward(mean), sigma]
    if with_criterion and step.criterion:
        scores = step.score(x)
        finite = np.isfinite(scores)
        lowest = _LOWEST_LOGARITHM if step.criterion.log else scores[finite].min(initial=0)
        rows.append(np.where(finite, scores, lowest))
    return np.array(rows)
