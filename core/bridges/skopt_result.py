"""A scikit-optimize result, or its Optimizer, as a run. It keeps the model of every step."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..adapters.calling import checked_outputs, checked_score, comes_from, output
from ..adapters.models import training_results
from ..problems.outcomes import Response
from ..runs.authorship import SKOPT
from ..runs.run import Run
from ..runs.step_reasons import Reasons, Score
from ..space import Integer, Real, Space
from ..space.variables import Variable
from ..support.checks import Array
from .runs import foreign_problem
from .trials import Trial, choice, level, rows_of, run_of_trials

_HEDGED = ("EI", "LCB", "PI")
_RANDOM = ("MES", "PVRS")  # drawn afresh at each call, so what was maximised is lost


def read_skopt(source: Any) -> Run:
    live = comes_from(source, "skopt")
    theirs, models = (source.space, source.models) if live else (source.get("space"), source.get("models") or [])
    if theirs is None:
        raise ValueError("This result has no space. Pass what gp_minimize or Optimizer.tell returned.")
    points, values = (source.Xi, source.yi) if live else (source["x_iters"], source["func_vals"])
    values = [float(np.ravel(value)[0]) for value in values]  # a time may follow each
    points = points[: len(values)]  # an earlier result shares this list, and that of the models, with its Optimizer
    settings = _settings(source, live)
    names = [one.name or f"x{j + 1}" for j, one in enumerate(theirs.dimensions)]
    if len(set(names)) < len(names):
        names = [f"x{j + 1}" for j in range(len(names))]
    space = Space.declare(dict(zip(names, map(_variable, theirs.dimensions), strict=True)))
    pairs = zip(names, theirs.dimensions, strict=True)
    rows = rows_of(space, {name: one.categories for name, one in pairs if hasattr(one, "categories")})

    def encoded(x: Array) -> Array:
        return theirs.transform([list(row.values()) for row in rows(x)])

    def row_of(point: Any) -> dict[str, Any]:
        return {name: level(value) for name, value in zip(names, point, strict=True) if name in space.names}

    kept: dict[int, Reasons] = {}  # by the number of results that each was fitted to
    for back, model in enumerate(reversed(models)):
        fitted = training_results(_of_values(model, settings))
        size = len(values) - back if fitted is None else len(fitted)
        if 0 < size <= len(values) and size not in kept:
            kept[size] = _reasons(model, encoded, min(values[:size]), settings, getattr(theirs, "constraint", None))
    trials: list[Trial] = []
    reasons = None
    for number, (point, value) in enumerate(zip(points, values, strict=True)):
        reasons = kept.get(number, reasons)
        trials.append(Trial(row_of(point), [value], reasons=reasons))
    upcoming = kept.get(len(values))
    chosen = space.design(row_of(source._next_x))[None] if upcoming and hasattr(source, "_next_x") else None
    problem = foreign_problem(space, [Response("value")], [], "your function")
    return run_of_trials(problem, SKOPT, trials, settings.get("n_initial_points") or 10, upcoming, chosen)


def _settings(source: Any, live: bool) -> dict[str, Any]:
    """The arguments of gp_minimize, or of Optimizer, which keeps xi and kappa apart."""
    if live:
        stated = {"acq_func": source.acq_func, "n_initial_points": source.n_initial_points_}
        return stated | (source.acq_func_kwargs or {})
    stated = (source.get("specs") or {}).get("args", {})
    return stated | (stated.get("acq_func_kwargs") or {})


def _variable(dimension: Any) -> Variable:
    if hasattr(dimension, "categories"):
        return choice(dimension.categories)
    kind = Integer if type(dimension).__name__ == "Integer" else Real
    return kind(dimension.low, dimension.high, log=dimension.prior == "log-uniform")


def _of_values(model: Any, settings: Mapping[str, Any]) -> Any:
    """A criterion per second has a second model, of the time."""
    return model.estimators_[0] if settings.get("acq_func", "").endswith("ps") else model


def _reasons(
    model: Any, encoded: Callable[[Array], Array], best: float, settings: Mapping[str, Any], rule: Any
) -> Reasons:
    from skopt.acquisition import _gaussian_acquisition

    def score(name: str) -> Score:
        def value(x: Array) -> Array:
            return -_gaussian_acquisition(encoded(x), model, best, name, acq_func_kwargs=dict(settings))

        return Score(checked_score(value), "−LCB" if name == "LCB" else name, library=SKOPT)

    objectives = [output(checked_outputs(lambda x: _of_values(model, settings).predict(encoded(x), return_std=True)))]
    name = settings.get("acq_func")
    if rule is not None:
        return Reasons(objectives, notes=("Its space_constraint is not known here, so its criterion is not judged.",))
    if name is None or name in _RANDOM:
        return Reasons(objectives, notes=("The result does not hold the criterion that was maximised.",))
    if name != "gp_hedge":
        return Reasons(objectives, score=score(name))
    first, *rivals = map(score, _HEDGED)
    note = "gp_hedge draws lots between EI, LCB and PI and keeps no record: this one suits its choice best."
    return Reasons(objectives, score=first, rivals=rivals, notes=(note,))
