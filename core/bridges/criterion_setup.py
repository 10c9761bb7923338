"""Reading the reference value and the constraints out of a BoTorch criterion."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..adapters.botorch_models import tensor_like
from ..adapters.calling import comes_from, plain_array, undisturbed
from ..runs.step_setup import CriterionSetup
from ..support.checks import Array
from ..surrogate.protocol import Predictor

_MOST_DESIGNS = 64  # at which the criterion's model is asked
_ON_A_LINE = 1e-3  # of their spread: values that miss a straight line by less are another scale of the same quantity


def criterion_setup(
    criterion: Any, x: Array, objectives: Sequence[Predictor], constraints: Sequence[Predictor], g: Array
) -> CriterionSetup:
    """What a criterion holds. It must be a private copy, as predicting changes its model.

    Parameters
    ----------
    x : (n, d) evaluated designs
    objectives, constraints : their models, in the user's units and signs
    g : (n, m) the constraints' results
    """
    if not (comes_from(criterion, "botorch") and objectives):
        return CriterionSetup()
    import torch

    name = type(criterion).__name__
    x = np.array(x[-_MOST_DESIGNS:])
    g = g[-_MOST_DESIGNS:]
    inputs = tensor_like(x, criterion).unsqueeze(-2)
    is_double = inputs.dtype == torch.float64
    try:
        with undisturbed(), torch.no_grad():
            transform = getattr(criterion, "posterior_transform", None)
            means = criterion.model.posterior(inputs, posterior_transform=transform).mean
            goal = _goal(criterion, means, inputs)
            limited = _limited(criterion, means)
    except (AttributeError, LookupError, RuntimeError, TypeError, ValueError):
        return CriterionSetup(name, is_double=is_double)  # one of another build is judged by its values alone

    # A goal that is no rescaled objective may have the constraints folded into it.
    line = _line_through(goal, objectives[0](x)[0]) if len(objectives) == 1 else None
    if line is None:
        return CriterionSetup(name, is_double=is_double)
    reference = None
    best_f = own_best_f(criterion)
    if best_f is not None:
        reference = float(np.polyval(line, best_f))
    heeded = None
    if type(criterion).__module__.startswith(_PLAIN_MODULES):
        if constraints:
            g = np.column_stack([predictor(x)[0] for predictor in constraints])
        heeded = _heeded(limited, g)
    return CriterionSetup(name, reference, heeded, is_double=is_double)


# The criteria of these modules keep their constraints where `_limited` looks. A user's subclass may not.
_PLAIN_MODULES = ("botorch.acquisition.analytic", "botorch.acquisition.logei", "botorch.acquisition.monte_carlo")


def own_best_f(criterion: Any) -> float | None:
    """The `best_f` of a BoTorch criterion, on the scale of its objective. A noisy EI has many, or none."""
    if not comes_from(criterion, "botorch") or getattr(criterion, "best_f", None) is None:
        return None
    values = np.ravel(plain_array(criterion.best_f))
    if len(values) != 1 or not np.isfinite(values[0]) or "Noisy" in type(criterion).__name__:
        return None
    return float(values[0])


def _goal(criterion: Any, means: Any, inputs: Any) -> Array:
    """What the criterion's objective makes of the model's means."""
    if hasattr(criterion, "objective"):
        return np.ravel(plain_array(criterion.objective(means.unsqueeze(0), X=inputs)))
    return np.ravel(plain_array(means[..., getattr(criterion, "objective_index", 0)]))


def _limited(criterion: Any, means: Any) -> list[Array]:
    """The values of each quantity that the criterion limits from above."""
    functions = getattr(criterion, "_constraints", None) or getattr(
        getattr(criterion, "objective", None), "constraints", None
    )
    values = [function(means.unsqueeze(0)) for function in functions or ()]
    for index, (lower, upper) in getattr(criterion, "constraints", {}).items():
        values.append(-means[..., index] if upper is None and lower is not None else means[..., index])
    return [np.ravel(plain_array(one)) for one in values]


def _heeded(limited: list[Array], g: Array) -> tuple[bool, ...] | None:
    """Which columns of `g` are among the `limited` quantities. None if one is something else, or reversed."""
    heeded = [False] * g.shape[1]
    for values in limited:
        lines = [_line_through(values, column) for column in g.T]
        columns = [j for j, line in enumerate(lines) if line is not None and line[0] > 0]
        if not columns:
            return None
        for j in columns:
            heeded[j] = True
    return tuple(heeded)


def _line_through(values: Array, results: Array) -> Array | None:
    """The slope and the offset that turn `values` into `results`, if any do."""
    if values.shape != results.shape or not np.isfinite([values, results]).all():
        return None
    if not (values.std() > 0 and results.std() > 0):
        return None
    centred = values - values.mean()
    slope = centred @ (results - results.mean()) / (centred @ centred)
    line = np.array([slope, results.mean() - slope * values.mean()])
    return line if np.abs(np.polyval(line, values) - results).max() < _ON_A_LINE * results.std() else None
