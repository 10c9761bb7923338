"""The model of each outcome by its name, which answers in the user's own units and sign."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any, NamedTuple, Never

import numpy as np

from ..algorithms import Situation
from ..problems import Problem
from ..problems.outcomes import Response
from ..space import Space
from ..space.pool import columns_of
from ..support.checks import Array, designs, unknown_name
from ..support.threads import one_blas_thread
from ..surrogate import Surrogate
from ..surrogate.other_side import OtherSide
from .authorship import Origin
from .recommendation import situation_for_answers
from .step import Step


class OutcomePrediction(NamedTuple):
    """An outcome at n designs, without the noise of a single measurement: two (n,) arrays in its own units.

    If the outcome is modelled through a transform, such as its logarithm, they are its median and half the width of
    its central 68% interval.
    """

    mean: Array
    sigma: Array


class OutcomePredictions(dict[str, OutcomePrediction]):
    """Each modelled outcome's `OutcomePrediction`, by name."""

    def __missing__(self, name: str) -> Never:
        raise KeyError(unknown_name(name, list(self), "modelled outcome"))


class OutcomeModel(NamedTuple):
    """A `surrogate` of what the search sees of an outcome, and the `response` that leads back to the outcome itself."""

    response: Response
    surrogate: Surrogate

    def predict(self, x: Array) -> OutcomePrediction:
        """The outcome at (n, d) designs."""
        mean, sigma = self.surrogate.predict(x)
        return OutcomePrediction(self.response.outward(mean), sigma)


def outcome_models(problem: Problem, step: Step) -> dict[str, OutcomeModel]:
    """The models of the results before `step`, by outcome. There are none while there are too few results.

    The objectives come first, then what the limits are on, such as "mass / span", and last the outcomes that only
    such a formula names. An objective with a target is modelled as the outcome, and not as its distance.
    Pending designs play no part.
    """
    memo = step.situation.memo
    if "outcome models" not in memo:
        with one_blas_thread():
            memo["outcome models"] = _fit_outcomes(problem, step)
    return dict(memo["outcome models"])


def predict(problem: Problem, step: Step, rows: Any) -> OutcomePredictions:
    """Every modelled outcome at these rows, from the results before `step`. `RunView.predict` says what rows may be."""
    x = _designs_of(problem.space, rows)
    models = outcome_models(problem, step)
    if not models:
        raise ValueError(f"Nothing can be predicted yet. {step.situation.nothing_to_model}.")
    with one_blas_thread():
        return OutcomePredictions({name: model.predict(x) for name, model in models.items()})


def _fit_outcomes(problem: Problem, step: Step) -> dict[str, OutcomeModel]:
    now = situation_for_answers(problem, step.situation)
    has_only_samples = step.recorded is not None and step.recorded.is_shown()
    if step.model_origin is Origin.THEIRS and not has_only_samples:
        surrogates = list(step.fitted_models.values())
    elif now.nothing_to_model and not now.is_constant:
        return {}
    else:
        surrogates = list(now.fitted)

    quantities = problem.quantities
    models: dict[str, OutcomeModel] = {}
    for response, target, surrogate in zip_longest(quantities.columns, quantities.targets, surrogates):
        if target:
            response = Response(target.outcome)
        # Of a band's two sides, only one has a fit of its own.
        if response.name not in models or isinstance(models[response.name].surrogate, OtherSide):
            models[response.name] = OutcomeModel(response, surrogate.of_outcome)
    for name in quantities.names:
        if name not in models:
            models |= _fit_ingredient(problem, now, name)
    return models


def _fit_ingredient(problem: Problem, now: Situation, name: str) -> dict[str, OutcomeModel]:
    """The model of an outcome that only a formula names. There is none if the formula's values were told directly."""
    data = now.data
    values = np.array([row.measured.get(name) for row in data.rows], float)
    errors = np.array([row.sem.get(name) for row in data.rows], float)
    is_withheld = np.isnan(data.values[:, problem.quantities.columns_of(name)]).all(axis=1)
    values[is_withheld] = np.nan
    if np.isnan(values).all():
        return {}
    return {name: OutcomeModel(Response(name), now.fit(values, sem=errors))}


def _designs_of(space: Space, rows: Any) -> Array:
    """One row, a list of rows, a data frame or an array, as (n, d) designs."""
    if hasattr(rows, "columns"):
        columns = columns_of(rows) if len(rows) else {}
        rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    elif _is_row(rows):
        rows = [rows]
    if isinstance(rows, list | tuple) and not rows:
        return np.zeros((0, space.d))
    if isinstance(rows, list | tuple) and any(map(_is_row, rows)):
        rows = [_design_of(space, row, number) for number, row in enumerate(rows, start=1)]
    return space.within_reach(designs(rows, space.d, "rows"))


def _is_row(given: Any) -> bool:
    """Whether this is a dict, or one row of a data frame."""
    return isinstance(given, Mapping) or hasattr(given, "to_dict")


def _design_of(space: Space, row: Any, number: int) -> Array:
    if hasattr(row, "to_dict"):
        row = row.to_dict()
    if space.fidelity and space.fidelity_column is not None and isinstance(row, Mapping):
        row = {space.names[space.fidelity_column]: space.fidelity.levels[-1], **row}
    try:
        return space.design(row)
    except ValueError as error:
        raise ValueError(f"Row {number}: {error}") from None
