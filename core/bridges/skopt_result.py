"""A scikit-optimize result, or its Optimizer, as a run. It keeps the model of every step."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..adapters.calling import checked_outputs, checked_score, comes_from, output
from ..adapters.models import training_results
from ..problems.outcomes import Response
from ..runs.authorship import SKOPT
from ..runs.run import Run
from ..runs.step_reasons import Reasons, Score
from ..space import Integer, Real, Space
from ..space.grid import Row
from ..space.variables import Variable
from ..support.checks import Array
from .runs import foreign_problem
from .trials import Trial, choice, level, rows_of, run_of_trials

_HEDGED = ("EI", "LCB", "PI")  # among which "gp_hedge" draws lots
_RANDOM = ("MES", "PVRS")  # drawn afresh at each call, so what was maximised is lost
_STARTUP = 10  # the default of n_initial_points


class _Search(NamedTuple):
    """What a result and an Optimizer both hold, under other names."""

    space: Any
    points: list[Any]
    values: list[float]
    models: list[Any]
    settings: dict[str, Any]  # the arguments of gp_minimize


def read_skopt(source: Any) -> Run:
    """The run of an Optimizer, or of what gp_minimize and its kin return."""
    search = _of_optimizer(source) if comes_from(source, "skopt") else _of_result(source)
    names = [dimension.name or f"x{j + 1}" for j, dimension in enumerate(search.space.dimensions)]
    if len(set(names)) < len(names):
        names = [f"x{j + 1}" for j in range(len(names))]
    dimensions = dict(zip(names, search.space.dimensions, strict=True))
    space = Space.declare({name: _variable(dimension) for name, dimension in dimensions.items()})
    rows = rows_of(space, {name: one.categories for name, one in dimensions.items() if hasattr(one, "categories")})

    def encoded(x: Array) -> Array:
        return search.space.transform([list(row.values()) for row in rows(x)])

    def row_of(point: Any) -> Row:
        return {name: level(value) for name, value in zip(names, point, strict=True) if name in space.names}

    reasons_after = _reasons_by_result_count(search, encoded)
    trials = []
    reasons = None
    # An earlier result shares its list of points with its Optimizer, so that may have grown beyond its values.
    for count, (point, value) in enumerate(zip(search.points, search.values, strict=False)):
        reasons = reasons_after.get(count, reasons)  # without a new model, it is of the same batch
        trials.append(Trial(row_of(point), [value], reasons=reasons))

    upcoming = reasons_after.get(len(trials))
    chosen = None
    if upcoming and hasattr(source, "_next_x"):
        chosen = space.design(row_of(source._next_x))[None]
    problem = foreign_problem(space, [Response("value")], [], "your function")
    startup = search.settings.get("n_initial_points") or _STARTUP
    return run_of_trials(problem, SKOPT, trials, startup, upcoming, chosen)


def _of_optimizer(optimizer: Any) -> _Search:
    settings = {"acq_func": optimizer.acq_func, "n_initial_points": optimizer.n_initial_points_}
    settings |= optimizer.acq_func_kwargs or {}
    return _Search(optimizer.space, optimizer.Xi, _without_times(optimizer.yi), optimizer.models, settings)


def _of_result(result: Any) -> _Search:
    if result.get("space") is None:
        raise ValueError("This result has no space. Pass what gp_minimize or Optimizer.tell returned.")
    arguments = (result.get("specs") or {}).get("args", {})
    settings = arguments | (arguments.get("acq_func_kwargs") or {})
    values = _without_times(result["func_vals"])
    return _Search(result["space"], result["x_iters"], values, result.get("models") or [], settings)


def _without_times(values: Any) -> list[float]:
    """With a criterion per second, the time that it took follows each value."""
    return [float(np.ravel(value)[0]) for value in values]


def _variable(dimension: Any) -> Variable:
    if hasattr(dimension, "categories"):
        return choice(dimension.categories)
    kind = Integer if type(dimension).__name__ == "Integer" else Real
    return kind(dimension.low, dimension.high, log=dimension.prior == "log-uniform")


def _model_of_values(model: Any, search: _Search) -> Any:
    """A criterion per second, such as "EIps", has a second model beside it, of the time."""
    return model.estimators_[0] if search.settings.get("acq_func", "").endswith("ps") else model


def _reasons_by_result_count(search: _Search, encoded: Callable[[Array], Array]) -> dict[int, Reasons]:
    """The reasons that each model gives, by the number of results that it was fitted to."""
    reasons: dict[int, Reasons] = {}
    for age, model in enumerate(reversed(search.models)):
        fitted = training_results(_model_of_values(model, search))
        count = len(search.values) - age if fitted is None else len(fitted)
        if 0 < count <= len(search.values) and count not in reasons:
            reasons[count] = _reasons(search, model, min(search.values[:count]), encoded)
    return reasons


def _reasons(search: _Search, model: Any, best: float, encoded: Callable[[Array], Array]) -> Reasons:
    from skopt.acquisition import _gaussian_acquisition

    def predict(x: Array) -> Any:
        return _model_of_values(model, search).predict(encoded(x), return_std=True)

    def score(name: str) -> Score:
        def value(x: Array) -> Array:
            return -_gaussian_acquisition(encoded(x), model, best, name, acq_func_kwargs=dict(search.settings))

        return Score(checked_score(value), "−LCB" if name == "LCB" else name, library=SKOPT)

    objectives = [output(checked_outputs(predict))]
    criterion = search.settings.get("acq_func")
    if getattr(search.space, "constraint", None) is not None:
        return Reasons(objectives, notes=("Its space_constraint is not known here, so its criterion is not judged.",))
    if criterion is None or criterion in _RANDOM:
        return Reasons(objectives, notes=("The result does not hold the criterion that was maximised.",))
    if criterion != "gp_hedge":
        return Reasons(objectives, score=score(criterion))
    first, *rivals = map(score, _HEDGED)
    note = "gp_hedge draws lots between EI, LCB and PI and keeps no record: this one suits its choice best."
    return Reasons(objectives, score=first, rivals=rivals, notes=(note,))
