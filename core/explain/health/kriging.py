"""Checks of egoscope's own Kriging models: their θ, their nugget and their cross-validation."""

from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc, ndtr

from ...runs.step_findings import Finding
from ...support.checks import Array
from ...support.wording import figure, shortened
from ...surrogate import HasLeaveOneOut, HasLengthScales
from ...surrogate.likelihood import THETA_RANGE
from ..naming import listed
from .examination import Examination

_NEAR_UPPER = 0.7  # of θ's upper bound; the likelihood is level there, so a fit stops short of it
_NEAR_LOWER = 1.01  # of θ's lower bound
_POOR = 0.5  # of the results' spread: a model whose leave-one-out errors are smaller has come to no harm
_LEAST_DESIGNS = 4  # for cross-validation
_LARGEST_RESIDUAL = 3  # standard errors, as in Jones, Schonlau and Welch (1998), section 3
_BY_CHANCE = 0.05  # misses that an honest σ would give more often than this are no finding


def kriging_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    if not step.author.is_egoscope:
        return
    for place, (symbol, model) in enumerate(step.fitted_models.items()):
        if not (isinstance(model, HasLengthScales) and isinstance(model, HasLeaveOneOut)):
            continue
        name = case.response(symbol).name
        validation = model.leave_one_out() if len(model.y) >= _LEAST_DESIGNS else None
        predicts_poorly = validation is None or bool(
            np.std(validation.observed - validation.mean) > _POOR * np.std(validation.observed)
        )
        theta_was_given = place < len(step.objectives) and step.settings.options.get("theta") is not None
        if predicts_poorly and not theta_was_given:
            yield from _theta_at_bound(case, name, model.theta, is_validated=validation is not None)
        if model.nugget_raised:
            yield case.finding(
                "nugget",
                f"The nugget of {name} was raised",
                f"R would not factorise until λ reached {figure(model.nugget, 2)}, as designs are too alike.",
            )
        if validation is not None:
            yield from _overconfidence(case, name, np.abs(validation.residuals))


def _theta_at_bound(case: Examination, name: str, theta: Array, is_validated: bool) -> Iterator[Finding]:
    """One θ at its lower bound mostly says that a variable has no effect, or a straight one, which is no fault."""
    at_upper = np.flatnonzero(theta >= _NEAR_UPPER * THETA_RANGE[1])
    if len(at_upper):
        variables = listed([shortened(case.step.situation.space.names[j], 30) for j in at_upper[:4]])
        yield case.finding(
            "theta",
            f"θ of {name} is at its upper bound",
            f"Along {variables}, neighbouring designs look unrelated, so the model falls back to its average "
            "between them.",
        )
    elif is_validated and (theta <= _NEAR_LOWER * THETA_RANGE[0]).all():
        yield case.finding(
            "theta",
            f"θ of {name} is at its lower bound",
            "Along every variable the model sees a straight line, or no effect, and that fits the results badly.",
        )


def _chance_of_misses(residuals: Array, beyond: int) -> float:
    """How often an honest σ would give so many large residuals, or so large a one: whichever is rarer.

    Among a hundred results, one time in four there is a residual beyond 3.
    """
    n = len(residuals)
    so_many = bdtrc(beyond - 1, n, 2 * ndtr(-_LARGEST_RESIDUAL))
    so_large = bdtrc(0, n, 2 * ndtr(-residuals.max()))
    return float(min(so_many, so_large))


def _overconfidence(case: Examination, name: str, residuals: Array) -> Iterator[Finding]:
    beyond = int((residuals > _LARGEST_RESIDUAL).sum())
    if beyond and _chance_of_misses(residuals, beyond) < _BY_CHANCE:
        yield case.finding(
            "residuals",
            f"The model of {name} is overconfident",
            f"Predicting each result from the others, it misses {beyond:,} by more than {_LARGEST_RESIDUAL}σ. "
            f"The worst miss is {residuals.max():.1f}σ.",
        )
