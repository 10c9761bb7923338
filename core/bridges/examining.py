"""One step of another optimiser, from its data, model, criterion and choice."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.stats import rankdata

from ..adapters.calling import checked_outputs, comes_from, output, plain_array
from ..adapters.freezing import as_they_stand
from ..adapters.models import as_function, caveat_of, library_of, title_of, training_results
from ..problems.outcomes import Response
from ..runs.arguments import checked_outcomes
from ..runs.step import Step
from ..runs.step_reasons import Reasons
from ..space import Space
from ..support import limits
from ..support.checks import Array, brief, constraint_values, designs, floats, frozen, integer
from ..surrogate.protocol import MODEL, Predictor
from .runs import Turn, foreign_problem, foreign_run
from .scores import as_score

_LEAST_TO_MATCH = 3  # results
_FITS = 0.5  # of a column's standard deviation: the most by which its own model misses it


def examine(
    x: Any,
    y: Any,
    bounds: Any,
    *,
    model: Any = None,
    criterion: Any = None,
    chosen: Any = None,
    maximise: bool | Sequence[bool] = False,
    names: Sequence[str] | None = None,
    constraints: Any = None,
    pending: Any = None,
) -> Step:
    """A Step of another optimiser's decision, to pass to `health_checks`, `probe` or `egoscope.app.explore`.

    The model and the criterion are copied, a plain function with the models and arrays that it names, so they may be
    refitted afterwards. No global random state is changed.

    Parameters
    ----------
    x : (n, d) array, tensor or data frame, or a list of rows
    y : (n,) or (n, k) results, in their own units and sign; NaN is a failed evaluation
    bounds : (lower, upper) pairs, BoTorch's 2 × d tensor, or variables by name as in `Problem.over`
    model : optional
        Of BoTorch, scikit-learn or SMT, or a function from (n, d) designs to (mean, sigma) in the units of `y`.
        A list has one for each objective, and then for each constraint. By default it is the criterion's own,
        or else egoscope's, as a second opinion.
    criterion : optional
        Of BoTorch, or a function from (n, d) designs to n values; larger is better. By default it is log EI.
    chosen : (d,) or (q, d), optional
        By default, where egoscope finds the criterion largest.
    maximise : bool, or one for each objective
    names : of the variables, optional
    constraints : (n, m) results that are feasible where they are at most 0, optional
    pending : (p, d) designs whose results are awaited, optional

    Examples
    --------
    >>> from egoscope.core import health_checks
    >>> x = np.linspace(0, 1, 6)[:, None]
    >>> step = examine(x, np.sin(6 * x), [(0, 1)], criterion=lambda x: np.zeros(len(x)), chosen=[0.5])
    >>> [finding.name for finding in health_checks(step)]
    ['flat']
    """
    space = _space(bounds, x, names)
    x, results = _designs(space, x, "x"), _columns(floats(plain_array(y), "y"))
    if results.ndim != 2 or len(results) != len(x) or not results.size:
        raise ValueError(f"y must have one row for each of the {len(x)} designs of x, not shape {np.shape(y)}.")
    g = np.zeros((len(x), 0))
    if constraints is not None:
        g = _columns(constraint_values(plain_array(constraints), "constraints"))
        if g.ndim != 2 or len(g) != len(x):
            raise ValueError(f"constraints must have one row for each of the {len(x)} designs, not shape {g.shape}.")
    objectives = _objectives(y, results.shape[1], maximise)
    problem = foreign_problem(space, objectives, [Response(f"g{j + 1}") for j in range(g.shape[1])], "your data")
    turns = [Turn(x, checked_outcomes(problem, len(x), results * [one.sign for one in objectives], g))]
    if pending is not None and len(pending):
        turns.append(Turn(_designs(space, pending, "pending"), ()))
    if chosen is not None:
        chosen = _designs(space, chosen, "chosen")
        integer(len(chosen), "The number of chosen designs", 1, limits.BATCH)
    library, reasons = _reasons(model, criterion, space, x, results, g)
    return foreign_run(problem, library, turns, reasons, chosen).ask()


def _reasons(model: Any, criterion: Any, space: Space, x: Array, y: Array, g: Array) -> tuple[str, Reasons]:
    models = list(model) if isinstance(model, list | tuple) else [] if model is None else [model]
    if not models and comes_from(criterion, "botorch") and hasattr(criterion, "model"):
        models = [criterion.model]
    *models, criterion = as_they_stand([*models, criterion])
    score = None if criterion is None else as_score(criterion)
    if score:  # a fault shows now and not on the page, and a sampler draws the seed that theirs would draw next
        score.function(x[:2])
    predictors = []
    for outputs in (checked_outputs(as_function(one, space)) for one in models):
        predictors += [output(outputs, column) for column in range(outputs(x)[0].shape[1])]
    k, library = y.shape[1], next(filter(None, map(library_of, [*models, criterion])), "")
    notes = tuple(dict.fromkeys(filter(None, map(caveat_of, models))))
    if 0 < len(predictors) < k:
        raise ValueError(f"y has {k} objectives, but the model predicts {len(predictors)}. Pass a list of models.")
    if predictors and len(predictors) not in (k, k + g.shape[1]):
        predictors = [_closest(predictors, x, column) for column in y.T]
    elif len(predictors) > 1 and (order := _order(predictors, x, np.hstack([y, g]))) != sorted(order):
        predictors = [predictors[j] for j in order]
        notes += ("The model's outputs are in another order than the results, and were matched to them by value.",)
    unseen, title = (_unseen(models[0], y[:, 0]), title_of(models[0])) if models else (0, MODEL)
    return library, Reasons(predictors[:k], predictors[k:], score, notes=notes, unseen=unseen, title=title)


def _unseen(model: Any, y: Array) -> int:
    """How many results came after those that it was fitted to. A model of some other subset has missed none."""
    fitted, y = training_results(model), y[np.isfinite(y)]
    if fitted is None or not 2 < len(fitted) < len(y):
        return 0
    if np.isnan(fitted).all():
        return len(y) - len(fitted)
    first = y[: len(fitted)]
    alike = fitted.std() and first.std() and abs(np.corrcoef(rankdata(fitted), rankdata(first))[0, 1]) > 0.999
    return len(y) - len(fitted) if alike else 0


def _closest(predictors: list[Predictor], x: Array, y: Array) -> Predictor:
    """Of a model with further outputs, the one that is of these results."""
    return min(predictors, key=lambda predictor: np.nansum(np.abs(predictor(x)[0] - y)))


def _order(predictors: list[Predictor], x: Array, results: Array) -> list[int]:
    """The output of each column: the one in its place, unless that misses it and another order clearly fits."""
    places, rows = list(range(len(predictors))), np.isfinite(results).all(axis=1)
    if rows.sum() < _LEAST_TO_MATCH:
        return places
    means = [predictor(x[rows])[0] for predictor in predictors]
    misses = np.array([[np.abs(mean - y).mean() for mean in means] for y in results[rows].T[places]])
    order = linear_sum_assignment(np.nan_to_num(misses, nan=1e100))[1]
    fits = (misses[places, order] < _FITS * results[rows].std(axis=0)[places]).all()
    return order.tolist() if fits and misses[places, order].sum() < misses.trace() / 2 else places


def _columns(values: Array) -> Array:
    return values.reshape(-1, 1) if values.ndim < 2 else values


def _objectives(y: Any, k: int, maximise: Any) -> list[Response]:
    ups = list(maximise) if isinstance(maximise, list | tuple | np.ndarray) else [maximise] * k
    if len(ups) != k or not all(isinstance(up, bool | np.bool_) for up in ups):
        raise ValueError(f"maximise must be true or false, or a list of {k} of those, not {brief(maximise)}.")
    names = list(y.columns) if hasattr(y, "columns") else [y.name] if comes_from(y, "pandas") else []
    if not (len(names) == k and all(isinstance(name, str) and name for name in names)):
        names = ["y"] if k == 1 else [f"y{j + 1}" for j in range(k)]
    return [Response(name, -1.0 if up else 1.0) for name, up in zip(names, ups, strict=True)]


def _space(bounds: Any, x: Any, names: Sequence[str] | None) -> Space:
    if isinstance(bounds, Mapping | Space):
        return Space.bounded(bounds, names)
    if names is None and hasattr(x, "columns") and all(isinstance(name, str) for name in x.columns):
        names = list(x.columns)
    if hasattr(bounds, "lb"):  # SciPy's
        bounds = np.column_stack([bounds.lb, bounds.ub])
    pairs = floats(plain_array(bounds), "bounds")
    pairs = pairs[None] if pairs.shape == (2,) else pairs
    if pairs.ndim == 2 and len(pairs) == 2 and (pairs.shape[1] != 2 or _are_rows(bounds, pairs, x)):
        pairs = pairs.T
    return Space.bounded(pairs, names)


def _are_rows(bounds: Any, square: Array, x: Any) -> bool:
    """Whether 2 × 2 bounds are a lower and an upper row. A tensor is, as in BoTorch, unless only pairs fit."""

    def fits(lower: Array, upper: Array) -> float:
        if not (lower < upper).all():
            return -1
        if _has_names(x) and not hasattr(x, "columns"):
            return 0
        points = designs(plain_array(x), 2)
        return float(((points >= lower) & (points <= upper)).all(axis=1).mean())

    as_rows, as_pairs = fits(*square), fits(*square.T)
    return as_rows >= as_pairs if comes_from(bounds, "torch") else as_rows > as_pairs + 0.5


def _has_names(value: Any) -> bool:
    listed = isinstance(value, list | tuple) and any(isinstance(row, Mapping) for row in value)
    return listed or isinstance(value, Mapping) or hasattr(value, "columns")


def _designs(space: Space, value: Any, what: str) -> Array:
    if hasattr(value, "columns"):
        value = value.to_dict("records") if set(space.names) <= set(value.columns) else value.to_numpy()
    if _has_names(value):
        value = [space.design(row) for row in ([value] if isinstance(value, Mapping) else value)]
    array = floats(plain_array(value), what)
    array = array[:, 0] if array.ndim == 3 and array.shape[1] == 1 else array  # BoTorch's batches of one
    return frozen(space.within_reach(designs(array, space.d, what)))
