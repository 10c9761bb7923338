"""egoscope's methods, called as SciPy's are."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from ..problems import Problem
from ..runs.arguments import START_WITH_GRADIENTS, start_ends_early
from ..runs.run import Run
from ..space import Space
from ..support import limits
from ..support.checks import Array, brief, floats, instance, integer, number, one_design
from .scipy_statement import read_statement

_EQUALITY_TOLERANCE = 1e-4  # as in the CEC 2006 benchmark of constrained problems

# The values of `status`. The last is SciPy's own.
_SUCCESS = 0
_NOTHING_FEASIBLE = 1
_ALL_FAILED = 2
_ENDED_BY_CALLBACK = 99


_FINITE_DIFFERENCES = ("2-point", "3-point", "cs")  # SciPy's values of `jac` for a function without a gradient


class _Evaluation(NamedTuple):
    """What the functions gave at one design."""

    f: float
    g: Array  # shape (m,)
    gradients: Array  # of f and each g, shape (1 + m, d), with NaN where there is none

    def tell(self, run: Run, design: Array) -> None:
        run.tell(design[None], [self.f], self.g[None], gradients=self.gradients[None])


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    *,
    args: Any = (),
    jac: bool | Callable[..., Any] | str | None = None,
    constraints: Any = (),
    x0: Any = None,
    integrality: Any = None,
    max_evaluations: int = 50,
    seed: int | np.random.Generator | None = 0,
    callback: Callable[..., Any] | None = None,
    tol: float | None = None,
    method: str = "auto",
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` inside `bounds`, with SciPy's conventions.

    Parameters
    ----------
    fun : callable
        NaN or infinity marks a failed evaluation. An exception ends the search, and carries the run as `run`.
    bounds : (lower, upper) pairs, or scipy.optimize.Bounds
    jac : bool or callable, optional
        True if `fun` returns its value and its (d,) gradient; or else `jac(x, *args)` returns the gradient. NaN in it
        is a derivative that is missing. No evaluation is ever spent on finite differences.
    constraints : one or a list
        Each is a dict whose "fun" is at least 0 ("ineq") or is 0 ("eq"), or a NonlinearConstraint: these are
        modelled, with their own `jac` if they have one. A LinearConstraint is a known rule, which no
        evaluation breaks.
    x0 : (d,) array, optional
        It is evaluated first.
    integrality : (d,) booleans, optional
    callback : callable, optional
        After each evaluation it gets the best x so far, or an OptimizeResult if its argument is named
        `intermediate_result`. It can return True, or raise StopIteration, to end the search.
    tol : float, optional
        By how much a modelled constraint may be missed: by default 0, or 1e-4 if one is an equality.
    method, options
        Any of `algorithm_names()`, and its options, with `initial` among them.

    Returns
    -------
    OptimizeResult
        `x` and `fun` of the best feasible evaluation, or else of the one nearest to feasible; `success`, `status`,
        `message`, `nfev`, `nit` and `maxcv`; and the `run`, to explore or save.

    Examples
    --------
    >>> above_one = {"type": "ineq", "fun": lambda x: x[0] - 1}
    >>> round(minimize(lambda x: x[0] ** 2, [(-3, 3)], constraints=above_one, max_evaluations=15).fun, 2)
    1.0
    """
    instance(fun, Callable, "fun", "a function")
    instance(callback, Callable, "callback", "a function", optional=True)
    instance(options, Mapping, "options", "a dict", optional=True)
    if not (jac is None or callable(jac) or isinstance(jac, bool | np.bool_) or str(jac) in _FINITE_DIFFERENCES):
        raise ValueError(f"jac must be True, if fun also returns the gradient, or a function, not {brief(jac)}.")
    budget = integer(max_evaluations, "max_evaluations", 1, limits.EVALUATIONS)
    if not isinstance(args, tuple):
        args = (args,)
    if seed is None or isinstance(seed, np.random.Generator):
        seed = int(np.random.default_rng(seed).integers(2**32))
    space, limited = read_statement(bounds, integrality, constraints)
    if tol is None:
        tol = _EQUALITY_TOLERANCE if any(constraint.has_equality for constraint in limited) else 0.0
    tolerance = number(tol, "tol", 0)

    def evaluate(design: Array) -> _Evaluation:
        x = _with_fixed_variables(space, design)
        value, gradient = _value_and_gradient(fun, jac, x, args)
        excesses = [np.zeros(0)]
        gradients = [gradient[None]]
        for constraint in limited:
            excesses.append(constraint.excess(x))
            gradients.append(constraint.excess_gradients(x, len(excesses[-1])))
        return _Evaluation(value, np.concatenate(excesses), np.vstack(gradients)[:, _is_free(space)])

    def new_run(n_constraints: int) -> Run:
        return Run(Problem.external(space, n_constraints, tolerance), method, seed, **(options or {}))

    # How many values the constraints return is known only once they have been called. So a provisional run checks the
    # options and gives the first design.
    provisional = new_run(1 if limited else 0)
    first = provisional.ask().designs[0] if x0 is None else _first_design(space, x0)
    evaluation = evaluate(first)
    run = new_run(len(evaluation.g))
    run.ask()  # so that the first design is known for one of the initial ones
    evaluation.tell(run, first)
    return _search(run, evaluate, budget, callback)


def _value_and_gradient(fun: Callable[..., Any], jac: Any, x: Array, args: tuple[Any, ...]) -> tuple[float, Array]:
    """What `fun` and `jac` give at the (d,) design `x`. The gradient is all NaN if there is none."""
    answer = fun(x.copy(), *args)
    gradient = None
    if isinstance(jac, bool | np.bool_) and jac:
        if isinstance(answer, tuple | list) and len(answer) == 2:
            answer, gradient = answer
        elif not (isinstance(answer, float) and not np.isfinite(answer)):  # a failure needs no gradient
            raise ValueError(f"With jac=True, fun must return its value and its gradient, not {brief(answer)}.")
    value = floats(answer, "What fun returns")
    if value.size != 1:
        raise ValueError(f"fun must return one number, but returned shape {value.shape}.")
    has_failed = not np.isfinite(value.item())
    if callable(jac) and not has_failed:
        gradient = jac(x.copy(), *args)
    if gradient is None or has_failed:
        return value.item(), np.full(len(x), np.nan)
    gradient = floats(gradient, "The gradient")
    if gradient.size != len(x):
        raise ValueError(f"The gradient must have one derivative for each of {len(x)} variables, not {gradient.size}.")
    return value.item(), gradient.ravel()


def _search(
    run: Run, evaluate: Callable[[Array], _Evaluation], budget: int, callback: Callable[..., Any] | None
) -> OptimizeResult:
    """Evaluate one design at a time, until the callback, the budget or the run itself ends the search."""
    waiting: list[Array] = []
    while not _callback_ends_search(run, callback):
        if len(run.x) >= budget:
            return _result(run, "The budget of evaluations is spent.")
        if not waiting:
            stop = run.stopped
            if stop:
                return _result(run, stop.message)
            waiting = list(run.ask().designs)
        design = waiting.pop(0)
        try:
            evaluation = evaluate(design)
        except BaseException as error:
            error.run = run  # type: ignore[attr-defined]
            raise
        evaluation.tell(run, design)
        if len(run.x) == START_WITH_GRADIENTS and start_ends_early(run.initial, run.data):
            waiting.clear()
    return _result(run, "The callback ended the search.", _ENDED_BY_CALLBACK)


def _with_fixed_variables(space: Space, design: Array) -> Array:
    """A design as `fun` takes it. The space leaves out the variables whose bounds are equal."""
    return np.array(list(space.row(design).values()), dtype=float)


def _is_free(space: Space) -> list[bool]:
    """For each variable as `fun` takes them, whether it is in the space."""
    return [name in space.names for name in space.declared]


def _first_design(space: Space, x0: Any) -> Array:
    """The nearest design to `x0` that keeps to the integers and the linear constraints."""
    x = one_design(x0, len(space.declared))[_is_free(space)]
    if ((x < space.lower) | (x > space.upper)).any():
        raise ValueError(f"x0, {brief(x0)}, is outside the bounds.")
    x = space.as_evaluated(x)
    return x if space.allows(x[None])[0] else space.nearest(x)


def _callback_ends_search(run: Run, callback: Callable[..., Any] | None) -> bool:
    if callback is None:
        return False
    so_far = _result(run, "The search is under way.")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in function may have no signature
        wants_result = False
    try:
        answer = callback(intermediate_result=so_far) if wants_result else callback(so_far.x)
    except StopIteration:
        return True
    return answer is True or answer is np.True_


def _result(run: Run, message: str, status: int = _SUCCESS) -> OptimizeResult:
    leader = run.least_violation
    initial_size = START_WITH_GRADIENTS if start_ends_early(run.initial, run.data) else run.initial_size
    if leader is None:
        status = _ALL_FAILED
        message = "Every evaluation failed."
    elif run.best is None:
        status = _NOTHING_FEASIBLE
        message = "No feasible design was found."
    return OptimizeResult(
        x=_with_fixed_variables(run.problem.space, leader.x if leader else run.x[0]),
        fun=leader.f if leader else np.nan,
        maxcv=leader.violation if leader else np.nan,
        success=status == _SUCCESS,
        status=status,
        message=message,
        nfev=len(run.x),
        nit=max(len(run.x) - initial_size, 0),
        run=run,
    )
