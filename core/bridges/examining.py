"""One step of another optimiser, from its data, model, criterion and choice."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..adapters.calling import plain_array
from ..problems.outcomes import Response
from ..problems.results import Result
from ..runs.arguments import told_results
from ..runs.step import Step
from ..runs.step_reasons import Reasons
from ..support import limits
from ..support.checks import floats, integer, number
from .criterion_setup import own_best_f
from .loop_data import read_constraints, read_designs, read_objectives, read_results, read_space
from .loop_models import library_of_loop, listed_models, read_reasons
from .plain_functions import with_values_taken
from .runs import Turn, foreign_problem, foreign_run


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
    reference: Any = None,
) -> Step:
    """A Step of another optimiser's decision, to pass to `health_checks`, `probe` or `egoscope.app.explore`.

    The step stays true when the loop goes on. A library's model or criterion is copied. A plain function's values are
    recorded at once, and shown in its place as soon as it gives others. No global random state is changed.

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
    reference : float, optional
        The value that their criterion improves on, such as `best_f`, in the units and the sign of `y`. By default it is
        read from a BoTorch criterion, or worked out from the values of a function that is an EI.

    Examples
    --------
    >>> import numpy as np
    >>> from egoscope.core import health_checks
    >>> x = np.linspace(0, 1, 6)[:, None]
    >>> step = examine(x, np.sin(6 * x), [(0, 1)], criterion=lambda x: np.zeros(len(x)), chosen=[0.5])
    >>> [finding.name for finding in health_checks(step)]
    ['flat']
    """
    space = read_space(bounds, x, names)
    x = read_designs(space, x, "x")
    results = read_results(y, len(x))
    g = read_constraints(constraints, len(x))
    objectives = read_objectives(y, results.shape[1], maximise)
    problem = foreign_problem(space, objectives, [Response(f"g{j + 1}") for j in range(g.shape[1])], "your data")

    minimised = results * [objective.sign for objective in objectives]
    turns = [Turn(told_results(problem, x, minimised, g))]
    if pending is not None and len(pending):
        turns.append(Turn([Result(design) for design in read_designs(space, pending, "pending")]))
    if chosen is not None:
        chosen = read_designs(space, chosen, "chosen")
        integer(len(chosen), "The number of chosen designs", 1, limits.BATCH)

    models = listed_models(model, criterion)
    reasons = read_reasons(models, criterion, space, x, results, g)
    if reference is not None:
        reasons = _with_reference(reasons, reference, criterion, len(objectives))
    step = foreign_run(problem, library_of_loop(models, criterion), turns, reasons, chosen).ask()
    return with_values_taken(step, models, criterion)


def _with_reference(reasons: Reasons, reference: Any, criterion: Any, objective_count: int) -> Reasons:
    """A criterion's own `best_f` may be on the scale of its objective, and has then been turned back already."""
    values = floats(plain_array(reference), "reference")
    if values.size != 1 or objective_count > 1:
        raise ValueError("reference must be one number, the value to improve on, and needs y to have one objective.")
    value = number(values.item(), "reference", -limits.MAGNITUDE, limits.MAGNITUDE)
    read = reasons.setup.criterion
    best_f = own_best_f(criterion)
    if read.reference is not None and best_f is not None and np.isclose(value, best_f, rtol=1e-6, atol=0):
        return reasons
    return replace(reasons, setup=replace(reasons.setup, criterion=replace(read, reference=value)))
