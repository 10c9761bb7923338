"""Checks of the models that show their θ, nugget and cross-validation."""

from collections.abc import Iterator

import numpy as np

from ...runs.step_findings import Finding
from ...support.wording import count, figure, shortened
from ...surrogate import HasLeaveOneOut, HasLengthScales
from ...surrogate.likelihood import THETA_RANGE
from ..naming import listed
from .examination import Examination

_NEAR = 0.7  # of θ's upper bound; the likelihood is level there, so a fit stops short of it
_POOR = 0.5  # of the results' spread: a model whose leave-one-out errors are smaller has come to no harm


def kriging_findings(case: Examination) -> Iterator[Finding]:
    """A θ at its lower bound mostly says that a variable has no effect, or a straight one, which is no fault."""
    step = case.step
    for symbol, model in step.fitted_models.items() if step.author.is_egoscope else ():
        if not (isinstance(model, HasLengthScales) and isinstance(model, HasLeaveOneOut)):
            continue
        name, check = case.response(symbol).name, model.leave_one_out() if len(model.y) > 3 else None
        fitted = (
            symbol not in list(step.named_models)[: len(step.objectives)] or step.settings.options.get("theta") is None
        )
        shortest = np.flatnonzero(model.theta >= _NEAR * THETA_RANGE[1])
        poor = check is None or np.std(check.observed - check.mean) > _POOR * np.std(check.observed)
        if fitted and len(shortest) and poor:
            variables = listed([shortened(step.situation.space.names[j], 30) for j in shortest[:4]])
            yield case.finding(
                "theta",
                f"θ of {name} is at its upper bound",
                f"Along {variables}, neighbouring designs look unrelated, so the model falls back to its average "
                "between them.",
            )
        elif fitted and poor and check and (model.theta <= 1.01 * THETA_RANGE[0]).all():
            yield case.finding(
                "theta",
                f"θ of {name} is at its lower bound",
                "Along every variable the model sees a straight line, or no effect, and that fits the results badly.",
            )
        if model.nugget_raised:
            yield case.finding(
                "nugget",
                f"The nugget of {name} was raised",
                f"R would not factorise until λ reached {figure(model.nugget, 2)}, as designs are too alike.",
            )
        residuals = np.abs(check.residuals) if check else np.zeros(1)
        if outliers := int((residuals > 3).sum()):
            yield case.finding(
                "residuals",
                f"The model of {name} is overconfident",
                f"{count(outliers, 'leave-one-out residual')} beyond ±3; the worst is {residuals.max():.1f}.",
            )
