"""A BayesianOptimization as a run. It keeps the model of its latest suggestion."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from ..adapters.calling import checked_outputs, checked_score, output
from ..problems.outcomes import Response
from ..runs.authorship import BAYES_OPT
from ..runs.run import Run
from ..runs.step_reasons import Reasons, Score
from ..space import Integer, Real, Space
from ..space.variables import Variable
from ..support.checks import Array
from ..surrogate.protocol import Predictor
from .runs import foreign_problem
from .scores import short_name
from .trials import Trial, choice, level, rows_of, run_of_trials

_STARTUP = 5  # the default of init_points, which it does not record


def read_bayes_opt(optimizer: Any) -> Run:
    theirs, shrinking = optimizer.space, getattr(optimizer._bounds_transformer, "original_bounds", None)
    bounds = theirs.bounds if shrinking is None else shrinking
    space = Space.declare(
        {name: _variable(name, one, bounds[theirs.masks[name]]) for name, one in theirs.params_config.items()}
    )
    limited = _limits(theirs.constraint)
    problem = foreign_problem(space, [Response("target", -1.0)], [one for _, one in limited], "your function")
    rows = rows_of(space, {n: one.categories for n, one in theirs.params_config.items() if hasattr(one, "categories")})

    def encoded(x: Array) -> Array:
        return x if len(space.names) == len(space.declared) and space.is_box else _arrays(theirs, rows(x))

    def row_of(params: Any) -> dict[str, Any]:
        named = params if isinstance(params, dict) else theirs.array_to_params(np.asarray(params))
        return {name: level(named[name]) for name in space.names}

    trials = []
    for params, result in zip(theirs.params, optimizer.res, strict=True):  # 3.0.0's `res` can garble categories
        measured = np.ravel(result.get("constraint", ()))
        trials.append(Trial(row_of(params), [result["target"], *(measured[j] for j, _ in limited)]))
    upcoming, seen = None, _seen(optimizer)
    if seen:
        reasons = _reasons(optimizer, encoded, [j for j, _ in limited], seen == len(trials), shrinking is not None)
        if seen < len(trials):
            trials[seen] = trials[seen]._replace(reasons=reasons)
        elif not optimizer._queue:
            upcoming = reasons
    trials += [Trial(row_of(params), None) for params in optimizer._queue]
    return run_of_trials(problem, BAYES_OPT, trials, _STARTUP, upcoming)


def _arrays(theirs: Any, rows: list[dict[str, Any]]) -> Array:
    return np.array([theirs.params_to_array(row) for row in rows])


def _variable(name: str, parameter: Any, bounds: Array) -> Variable:
    if hasattr(parameter, "categories"):
        return choice(parameter.categories)
    if len(bounds) != 1:
        raise ValueError(f"The parameter {name!r} is of a kind of your own with {len(bounds)} numbers. Use examine.")
    return (Real if parameter.is_continuous else Integer)(*bounds[0].tolist())


def _limits(constraint: Any) -> list[tuple[int, Response]]:
    """One for each finite end of each constraint, with that constraint's place."""
    if constraint is None:
        return []
    lower, upper = np.broadcast_arrays(constraint.lb, constraint.ub)
    return [
        (j, Response("constraint" if len(lower) == 1 else f"constraint {j + 1}", sign, float(end)))
        for j in range(len(lower))
        for sign, end in ((-1.0, lower[j]), (1.0, upper[j]))
        if np.isfinite(end)
    ]


def _seen(optimizer: Any) -> int:
    """How many results its model was fitted to. A constant liar adds designs of its own after them."""
    trained, known = getattr(optimizer._gp, "X_train_", ()), optimizer.space.params
    same = [np.array_equal(a, b) for a, b in zip(trained, known, strict=False)]
    return same.index(False) if False in same else len(same)


def _reasons(
    optimizer: Any, encoded: Callable[[Array], Array], limited: list[int], fresh: bool, shrinks: bool
) -> Reasons:
    # A new fit gives a model new arrays, so a shallow copy stays as it is.
    gp, constraint = copy.copy(optimizer._gp), copy.copy(optimizer.space.constraint)
    if constraint is not None:
        constraint._model = list(map(copy.copy, constraint.model))

    def predictor(model: Any) -> Predictor:
        return output(checked_outputs(lambda x: model.predict(encoded(x), return_std=True)))

    def score(acquisition: Any) -> Score:
        twin = _as_it_stood(acquisition, optimizer.space._target_max() if fresh else None)
        negated = twin._get_acq(gp, constraint)
        label = short_name(type(twin).__name__) + ("" if constraint is None else "·PF")
        return Score(checked_score(lambda x: -negated(encoded(x))), label, library=BAYES_OPT)

    fitted = constraint is None or hasattr(constraint.model[0], "X_train_")
    objectives, constraints = [predictor(gp)], [predictor(constraint.model[j]) for j in limited if fitted]
    used = optimizer.acquisition_function
    if shrinks or not (fitted and getattr(used, "base_acquisition", used).i):
        cause = "Its bounds shrink as it goes" if shrinks else "It has suggested nothing yet"
        return Reasons(objectives, constraints, notes=(f"{cause}, so its criterion is not judged.",))
    first, *rivals = map(score, getattr(used, "base_acquisitions", [getattr(used, "base_acquisition", used)]))
    notes = ("GPHedge keeps no record of which criterion won: this one suits its choice best.",) if rivals else ()
    return Reasons(objectives, constraints, first, rivals, notes=notes)


def _as_it_stood(acquisition: Any, best: float | None) -> Any:
    """A copy, without the decay that followed its latest suggestion; or with `best`, ready for the next."""
    twin = copy.copy(acquisition)
    decay, delay = getattr(twin, "exploration_decay", None), getattr(twin, "exploration_decay_delay", None)
    if best is not None:
        twin.y_max = best
    elif decay and (delay is None or delay <= twin.i):
        for name in vars(twin).keys() & {"kappa", "xi"}:
            setattr(twin, name, getattr(twin, name) / decay)
    return twin
