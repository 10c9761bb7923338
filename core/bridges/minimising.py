"""egoscope's methods, called as SciPy's are."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult
from scipy.sparse import issparse

from ..problems import Problem
from ..problems.statements import read_rules
from ..runs.run import Run
from ..space import Integer, Real, Space
from ..support import limits
from ..support.checks import Array, brief, constraint_values, floats, instance, integer, number, one_design, one_of


class _Limited(NamedTuple):
    """lower <= function(x) <= upper, for each value that the function returns."""

    function: Callable[[Array], Any]
    lower: Any
    upper: Any

    def excess(self, x: Array) -> Array:
        values = constraint_values(self.function(x.copy()), "What a constraint returns").ravel()
        try:
            lower, upper = (np.broadcast_to(floats(end, "A limit"), values.shape) for end in (self.lower, self.upper))
        except ValueError:
            raise ValueError(f"A constraint returned {len(values)} values, which its lb and ub do not match.") from None
        with np.errstate(invalid="ignore"):
            return np.append((lower - values)[np.isfinite(lower)], (values - upper)[np.isfinite(upper)])


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    *,
    args: Any = (),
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
    constraints : one or a list
        Each is a dict whose "fun" is at least 0 ("ineq") or is 0 ("eq"), or a NonlinearConstraint: these are
        modelled. A LinearConstraint is a known rule, which no evaluation breaks.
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
    budget = integer(max_evaluations, "max_evaluations", 1, limits.EVALUATIONS)
    args, settings = args if isinstance(args, tuple) else (args,), dict(options or {})
    if seed is None or isinstance(seed, np.random.Generator):
        seed = int(np.random.default_rng(seed).integers(2**32))
    stated = (
        list(constraints) if isinstance(constraints, list | tuple) else [] if constraints is None else [constraints]
    )
    space = _space(bounds, integrality, [one for one in stated if isinstance(one, LinearConstraint)])
    limited = [_limited(one) for one in stated if not isinstance(one, LinearConstraint)]
    equal = any(np.any(np.equal(one.lower, one.upper)) for one in limited)
    tolerance = number((1e-4 if equal else 0.0) if tol is None else tol, "tol", 0)

    def evaluate(design: Array) -> tuple[float, Array]:
        x = _whole(space, design)
        value = floats(fun(x.copy(), *args), "What fun returns")
        if value.size != 1:
            raise ValueError(f"fun must return one number, but returned shape {value.shape}.")
        return value.item(), np.concatenate([np.zeros(0), *(one.excess(x) for one in limited)])

    def new_run(n_constraints: int) -> Run:
        return Run(Problem.external(space, n_constraints, tolerance), method, seed, **settings)

    # How many values the constraints return is known only once they have been called.
    run = new_run(min(len(limited), 1))
    first = run.ask().designs[0] if x0 is None else _start(space, x0)
    f, g = evaluate(first)
    run = new_run(len(g))
    run.ask()  # so that the first design is known for one of the initial ones
    run.tell(first[None], [f], g[None])
    ending, waiting = _ending(run, callback), first[None][:0]
    while not ending and len(run.x) < budget:
        if not len(waiting):
            if stop := run.stopped:
                return _result(run, stop.message)
            waiting = run.ask().designs
        try:
            f, g = evaluate(waiting[0])
        except BaseException as error:
            error.run = run  # type: ignore[attr-defined]
            raise
        run.tell(waiting[:1], [f], g[None])
        ending, waiting = _ending(run, callback), waiting[1:]
    return _result(run, ending or "The budget of evaluations is spent.", interrupted=bool(ending))


def _space(bounds: Any, integrality: Any, linear: list[LinearConstraint]) -> Space:
    pairs = np.column_stack([bounds.lb, bounds.ub]) if isinstance(bounds, Bounds) else floats(bounds, "bounds")
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not np.isfinite(pairs).all():
        raise ValueError(f"bounds must be one finite (lower, upper) pair per variable, not {brief(bounds)}.")
    whole = floats(False if integrality is None else integrality, "integrality")
    if whole.shape not in ((), (1,), (len(pairs),)):
        raise ValueError(f"integrality must have one entry for each of the {len(pairs)} variables.")
    variables = {
        f"x{j + 1}": Integer(np.ceil(low), np.floor(high)) if is_whole else Real(low, high)
        for j, ((low, high), is_whole) in enumerate(zip(pairs, np.broadcast_to(whole, len(pairs)), strict=True))
    }
    space = Space.declare(variables)
    return space.restricted(read_rules(space, [text for one in linear for text in _rules(one, list(variables))]))


def _rules(constraint: LinearConstraint, names: list[str]) -> list[str]:
    matrix = constraint.A.toarray() if issparse(constraint.A) else constraint.A
    if matrix.shape[1] != len(names):
        raise ValueError(f"A LinearConstraint has {matrix.shape[1]} columns, but there are {len(names)} variables.")
    rules = []
    for weights, low, high in zip(matrix.tolist(), constraint.lb.tolist(), constraint.ub.tolist(), strict=True):
        terms = " + ".join(f"{weight!r} * {name}" for weight, name in zip(weights, names, strict=True) if weight)
        sides = [("=", low)] if low == high else [(">=", low), ("<=", high)]
        rules += [f"{terms or 0} {relation} {end!r}" for relation, end in sides if np.isfinite(end)]
    return rules


def _limited(constraint: Any) -> _Limited:
    if isinstance(constraint, NonlinearConstraint):
        return _Limited(constraint.fun, constraint.lb, constraint.ub)
    if not (isinstance(constraint, Mapping) and callable(constraint.get("fun"))):
        raise ValueError(
            "A constraint must be a LinearConstraint, a NonlinearConstraint, or a dict such as "
            f"{{'type': 'ineq', 'fun': g}}, where g(x) >= 0 is feasible, not {brief(constraint)}."
        )
    kind = one_of(str(constraint.get("type")).lower(), ["ineq", "eq"], "type of constraint")
    return _Limited(lambda x: constraint["fun"](x, *constraint.get("args", ())), 0.0, 0.0 if kind == "eq" else np.inf)


def _whole(space: Space, design: Array) -> Array:
    """With the variables whose bounds are equal, too."""
    return np.array(list(space.row(design).values()), dtype=float)


def _start(space: Space, x0: Any) -> Array:
    x = one_design(x0, len(space.declared))[[name in space.names for name in space.declared]]
    if ((x < space.lower) | (x > space.upper)).any():
        raise ValueError(f"x0, {brief(x0)}, is outside the bounds.")
    x = space.as_evaluated(x)
    return x if space.allows(x[None])[0] else space.nearest(x)


def _ending(run: Run, callback: Callable[..., Any] | None) -> str:
    if callback is None:
        return ""
    so_far = _result(run, "The search is under way.")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in function may have no signature
        wants_result = False
    try:
        stop = callback(intermediate_result=so_far) if wants_result else callback(so_far.x)
    except StopIteration:
        stop = True
    return "The callback ended the search." if stop is True or stop is np.True_ else ""


def _result(run: Run, message: str, interrupted: bool = False) -> OptimizeResult:
    leader, status = run.least_violation, 99 if interrupted else 0
    if leader is None:
        status, message = 2, "Every evaluation failed."
    elif run.best is None:
        status, message = 1, "No feasible design was found."
    return OptimizeResult(
        x=_whole(run.problem.space, leader.x if leader else run.x[0]),
        fun=leader.f if leader else np.nan,
        maxcv=leader.violation if leader else np.nan,
        success=status == 0,
        status=status,
        message=message,
        nfev=len(run.x),
        nit=max(len(run.x) - run.initial_size, 0),
        run=run,
    )
