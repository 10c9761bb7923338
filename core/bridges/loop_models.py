"""The models and the criterion of another optimiser's loop, matched to its results."""

from typing import Any

import numpy as np
import scipy
from scipy.optimize import linear_sum_assignment

from ..adapters.botorch_models import scalarised
from ..adapters.calling import checked_outputs, comes_from, output, private_copy
from ..adapters.models import as_function, caveat_of, has_length_scales, library_of, title_of, training_results
from ..adapters.setups import ModelSetup, model_setups
from ..runs.step_reasons import Reasons
from ..runs.step_setup import Setup
from ..space import Space
from ..support.checks import Array
from ..surrogate.protocol import Predictor
from .criteria import as_score
from .criterion_setup import criterion_setup

_LEAST_TO_MATCH = 3  # results; fewer fit any model by chance
_FITS = 0.5  # of a column's standard deviation: the most by which its own model misses it


def listed_models(model: Any, criterion: Any) -> list[Any]:
    """The `model` of `examine` as a list. By default it is the criterion's own, if that is BoTorch's."""
    models = []
    if isinstance(model, list | tuple):
        models = list(model)
    elif model is not None:
        models = [model]
    if not models and comes_from(criterion, "botorch") and hasattr(criterion, "model"):
        return [criterion.model]
    return models


def library_of_loop(models: list[Any], criterion: Any) -> str:
    """The first library that any of them comes from, or ""."""
    return next(filter(None, map(library_of, [*models, criterion])), "")


def read_reasons(models: list[Any], criterion: Any, space: Space, x: Array, y: Array, g: Array) -> Reasons:
    """The reasons that a loop gives, whose (n, d) designs `x` had (n, k) objectives `y` and (n, m) constraints `g`."""
    *models, criterion = _with_libraries_copied([*models, criterion])
    score = None
    if criterion is not None:
        score = as_score(criterion)
        score.function(x[:2])  # a fault shows now and not on the page, and a sampler draws the seed that it would next
    if not models:
        return Reasons(score=score)

    predictors = []
    setups = []
    for model in models:
        outputs = checked_outputs(as_function(model, space))
        means, _ = outputs(x)
        predictors += [output(outputs, column) for column in range(means.shape[1])]
        setups += model_setups(model, space, means.shape[1])
    setup_of = dict(zip(predictors, setups, strict=True))
    notes = [caveat for caveat in dict.fromkeys(map(caveat_of, models)) if caveat]

    objective_count = y.shape[1]
    if len(predictors) < objective_count:
        raise ValueError(
            f"y has {objective_count} objectives, but the model predicts {len(predictors)}. Pass a list of models."
        )
    if len(predictors) not in (objective_count, objective_count + g.shape[1]):
        predictors = [_closest(predictors, x, column) for column in y.T]
    elif len(predictors) > 1:
        order = _order_of_outputs(predictors, x, np.hstack([y, g])[:, : len(predictors)])
        if order != sorted(order):
            predictors = [predictors[j] for j in order]
            notes.append(
                "The model's outputs are in another order than the results, and were matched to them by value."
            )
    if objective_count == 1:
        predictors[0] = _closest([predictors[0], *_seen_by(criterion)], x, y[:, 0])
    objectives = predictors[:objective_count]
    constraints = predictors[objective_count:]
    of_criterion = criterion_setup(criterion, x, objectives, constraints, g)
    return Reasons(
        objectives=objectives,
        constraints=constraints,
        setup=Setup(tuple(setup_of.get(predictor, ModelSetup()) for predictor in predictors), of_criterion),
        score=score,
        notes=tuple(notes),
        unseen=_count_unseen(models[0], y[:, 0]),
        title=title_of(models[0]),
        has_length_scales=has_length_scales(models[0]),
    )


def _seen_by(criterion: Any) -> list[Predictor]:
    """The one quantity that a criterion makes of its model's outputs, if it does, with either sign.

    BoTorch maximises, so a loop that minimises gives its weights the opposite sign to its results.
    """
    function = scalarised(criterion)
    if function is None:
        return []
    predict = output(checked_outputs(function))

    def negated(x: Array) -> tuple[Array, Array]:
        mean, sigma = predict(x)
        return -mean, sigma

    return [predict, negated]


def _with_libraries_copied(things: list[Any]) -> list[Any]:
    """The libraries' objects are copied in one go, so that a criterion still shares its model with the list."""
    copies = iter(private_copy([thing for thing in things if library_of(thing)]))
    return [next(copies) if library_of(thing) else thing for thing in things]


def _count_unseen(model: Any, y: Array) -> int:
    """How many results came after those that the model was fitted to. A model of some other subset has missed none."""
    fitted = training_results(model)
    y = y[np.isfinite(y)]
    if fitted is None or not _LEAST_TO_MATCH <= len(fitted) < len(y):
        return 0
    only_their_number_is_known = np.isnan(fitted).all()
    if only_their_number_is_known or _have_same_ranks(fitted, y[: len(fitted)]):
        return len(y) - len(fitted)
    return 0


def _have_same_ranks(a: Array, b: Array) -> bool:
    """Whether one is the other on some other scale, or with the other sign."""
    if not (a.std() and b.std()):
        return False
    return bool(abs(np.corrcoef(scipy.stats.rankdata(a), scipy.stats.rankdata(b))[0, 1]) > 0.999)


def _closest(predictors: list[Predictor], x: Array, y: Array) -> Predictor:
    """Among the outputs of a model that has further ones, that which is of the (n,) results `y`."""
    return min(predictors, key=lambda predictor: np.nansum(np.abs(predictor(x)[0] - y)))


def _order_of_outputs(predictors: list[Predictor], x: Array, results: Array) -> list[int]:
    """The output that belongs to each column of the results: that in its place, unless another order clearly fits."""
    in_place = list(range(len(predictors)))
    complete = np.isfinite(results).all(axis=1)
    if complete.sum() < _LEAST_TO_MATCH:
        return in_place
    results = results[complete]
    means = np.column_stack([predictor(x[complete])[0] for predictor in predictors])
    misses = np.abs(results[:, :, None] - means[:, None, :]).mean(axis=0)  # of each column, by each output
    columns, order = linear_sum_assignment(np.nan_to_num(misses, nan=1e100))
    in_that_order = misses[columns, order]
    each_fits = (in_that_order < _FITS * results.std(axis=0)).all()
    if each_fits and in_that_order.sum() < misses.trace() / 2:
        return order.tolist()
    return in_place
