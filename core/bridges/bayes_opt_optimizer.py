"""A BayesianOptimization as a run. It keeps the model of its latest suggestion."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..adapters.calling import checked_outputs, checked_score, output
from ..problems.outcomes import Response
from ..runs.authorship import BAYES_OPT
from ..runs.run import Run
from ..runs.step_reasons import Reasons, Score
from ..space import Integer, Real, Space
from ..space.grid import Row
from ..space.variables import Variable
from ..support.checks import Array
from ..surrogate.protocol import Predictor
from .criteria import abbreviated
from .runs import foreign_problem
from .trials import Trial, choice, level, rows_of, run_of_trials

_STARTUP = 5  # the default of init_points, which it does not record


class _Limit(NamedTuple):
    """One finite end of one of its constraints."""

    place: int  # of that constraint
    response: Response


def read_bayes_opt(optimizer: Any) -> Run:
    """The run of a BayesianOptimization."""
    theirs = optimizer.space
    bounds = getattr(optimizer._bounds_transformer, "original_bounds", theirs.bounds)
    parameters = theirs.params_config
    space = Space.declare({name: _variable(name, one, bounds[theirs.masks[name]]) for name, one in parameters.items()})
    limits = _limits(theirs.constraint)
    problem = foreign_problem(space, [Response("target", -1.0)], [limit.response for limit in limits], "your function")
    rows = rows_of(space, {name: one.categories for name, one in parameters.items() if hasattr(one, "categories")})

    def encoded(x: Array) -> Array:
        if space.is_box and len(space.names) == len(space.declared):
            return x
        return np.array([theirs.params_to_array(row) for row in rows(x)])

    def row_of(params: Any) -> Row:
        named = params if isinstance(params, dict) else theirs.array_to_params(np.asarray(params))
        return {name: level(named[name]) for name in space.names}

    trials = []
    for params, result in zip(theirs.params, optimizer.res, strict=True):  # 3.0.0's `res` can garble categories
        constraints = np.ravel(result.get("constraint", ()))
        trials.append(Trial(row_of(params), [result["target"], *(constraints[limit.place] for limit in limits)]))

    # Its model chose the first trial that it was not fitted to. If there is none, it is ready to choose the next.
    seen = _count_seen(optimizer)
    upcoming = None
    if 0 < seen < len(trials):
        trials[seen] = trials[seen]._replace(reasons=_reasons(optimizer, encoded, limits, is_upcoming=False))
    elif seen and not optimizer._queue:
        upcoming = _reasons(optimizer, encoded, limits, is_upcoming=True)
    trials += [Trial(row_of(params), None) for params in optimizer._queue]
    return run_of_trials(problem, BAYES_OPT, trials, _STARTUP, upcoming)


def _variable(name: str, parameter: Any, bounds: Array) -> Variable:
    if hasattr(parameter, "categories"):
        return choice(parameter.categories)
    if len(bounds) != 1:
        raise ValueError(f"The parameter {name!r} is of a kind of your own with {len(bounds)} numbers. Use examine.")
    kind = Real if parameter.is_continuous else Integer
    return kind(*bounds[0].tolist())


def _limits(constraint: Any) -> list[_Limit]:
    if constraint is None:
        return []
    lower, upper = np.broadcast_arrays(constraint.lb, constraint.ub)
    limits = []
    for j in range(len(lower)):
        name = "constraint" if len(lower) == 1 else f"constraint {j + 1}"
        if np.isfinite(lower[j]):
            limits.append(_Limit(j, Response(name, -1.0, float(lower[j]))))
        if np.isfinite(upper[j]):
            limits.append(_Limit(j, Response(name, 1.0, float(upper[j]))))
    return limits


def _count_seen(optimizer: Any) -> int:
    """How many results its model was fitted to. A constant liar adds designs of its own after them."""
    seen = 0
    for fitted, evaluated in zip(getattr(optimizer._gp, "X_train_", ()), optimizer.space.params, strict=False):
        if not np.array_equal(fitted, evaluated):
            break
        seen += 1
    return seen


def _reasons(optimizer: Any, encoded: Callable[[Array], Array], limits: list[_Limit], is_upcoming: bool) -> Reasons:
    # A new fit gives a model new arrays, so a shallow copy stays as it is.
    gp = copy.copy(optimizer._gp)
    constraint = copy.copy(optimizer.space.constraint)
    if constraint is not None:
        constraint._model = [copy.copy(model) for model in constraint.model]

    def predictor(model: Any) -> Predictor:
        return output(checked_outputs(lambda x: model.predict(encoded(x), return_std=True)))

    def score(acquisition: Any) -> Score:
        twin = copy.copy(acquisition)
        if is_upcoming and optimizer.space._target_max() is not None:
            twin.y_max = optimizer.space._target_max()
        else:
            _undo_decay(twin)
        negated = twin._get_acq(gp, constraint)
        label = abbreviated(type(twin).__name__)
        if constraint is not None:
            label += "·PF"
        return Score(checked_score(lambda x: -negated(encoded(x))), label, library=BAYES_OPT)

    objectives = [predictor(gp)]
    constraints = []
    constraints_are_fitted = constraint is None or hasattr(constraint.model[0], "X_train_")
    if constraints_are_fitted:
        constraints = [predictor(constraint.model[limit.place]) for limit in limits]

    outer = optimizer.acquisition_function
    inner = getattr(outer, "base_acquisition", outer)  # a ConstantLiar wraps another
    if hasattr(optimizer._bounds_transformer, "original_bounds"):
        return Reasons(
            objectives, constraints, notes=("Its bounds shrink as it goes, so its criterion is not judged.",)
        )
    if not constraints_are_fitted or inner.i == 0:
        return Reasons(
            objectives, constraints, notes=("It has suggested nothing yet, so its criterion is not judged.",)
        )
    first, *rivals = map(score, getattr(outer, "base_acquisitions", [inner]))  # a GPHedge has several
    notes = ("GPHedge keeps no record of which criterion won: this one suits its choice best.",) if rivals else ()
    return Reasons(objectives, constraints, first, rivals, notes=notes)


def _undo_decay(acquisition: Any) -> None:
    """After each suggestion a criterion may lower its kappa or xi. Set those back to what its latest one used."""
    decay = getattr(acquisition, "exploration_decay", None)
    delay = getattr(acquisition, "exploration_decay_delay", None)
    if decay and (delay is None or delay <= acquisition.i):
        for name in vars(acquisition).keys() & {"kappa", "xi"}:
            setattr(acquisition, name, getattr(acquisition, name) / decay)
