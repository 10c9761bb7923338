"""Health checks on a step: what looks wrong, why, and what to try."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..runs.step import Step, check_step
from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..support.wording import count, figure, from_log, point
from ..surrogate.likelihood import THETA_RANGE

_STALL = 8  # designs in a row: on a border that is rightly placed, about every other one would be feasible


class Finding(NamedTuple):
    name: str
    title: str
    cause: str
    remedy: str


class Peaks(NamedTuple):
    """The first design's score beside that of the highest peak known, in users' units."""

    found: float
    highest: float
    where: Array
    missed: bool


def peaks(step: Step) -> Peaks | None:
    """Look again for the criterion's peak, with the default maximiser and along the (m, -s) front."""
    pick = step.decision.picks[0]
    if not (step.criterion and step.landscape) or pick.note or not pick.role.startswith(("max", "min")):
        return None
    if pick.role in ("max T1", "max T2"):
        return None
    now, criterion = step.situation, step.criterion
    with one_blas_thread():
        known = [pick.unit, step.landscape.front_unit]
        if now.options["search"] != "fast":
            known.append(now.peak(criterion))
        points = np.vstack(known)
        values = criterion(now.belief(points))
        usual = np.ptp(np.quantile(np.clip(criterion(now.pool_belief), -1e99, 1e99), [0.75, 1]))
    margin = 0.1 + 0.02 * abs(values.max()) if criterion.log else 0.02 * usual
    missed = bool(values.max() > values[0] + margin) and now.is_new(points[values.argmax()])
    return Peaks(float(values[0]), float(values.max()), now.box.from_unit(points[values.argmax()]), missed)


def health_checks(step: Step) -> list[Finding]:
    """Everything that looks wrong with a step. An empty list is a clean bill."""
    check_step(step)
    return [*_search(step), *_data(step), *_models(step)]


def _search(step: Step) -> Iterator[Finding]:
    criterion = step.criterion
    if criterion is None or not step.models:
        return
    if (known := peaks(step)) and known.missed:
        text = from_log if criterion.log else figure
        yield Finding(
            "missed-peak",
            "The maximiser missed the highest peak",
            f"It found {criterion.label} = {text(known.found)}, but {text(known.highest)} is reached at "
            f"{point(known.where)}. Late peaks can cover under 0.01% of the box.",
            "Set search to fast or two-step-de, or evaluate at the higher peak yourself.",
        )
    if any("is flat" in note or "is constant" in note for note in step.notes):
        yield Finding(
            "flat",
            "The criterion is flat",
            "It has the same value everywhere, so it cannot prefer one design.",
            "Check that f responds to the variables. If your own formula underflows, take its logarithm.",
        )
    elif criterion.log and (best := criterion(step.situation.belief(step.decision.picks[0].unit[None]))[0]) < -700:
        yield Finding(
            "underflow",
            "The criterion underflows",
            f"Even at its peak {criterion.label} is {from_log(best)}, which is 0 as a float. The search goes on "
            "in log space, but the models see nothing left to gain.",
            "Stop here, or try a Matérn kernel if you distrust the model's confidence.",
        )


def _data(step: Step) -> Iterator[Finding]:
    data, unit = step.data, step.situation.unit
    if data.leader and not data.best:
        remedy = "Carry on. If the violation stops falling, check the constraints' signs, or widen the bounds."
        if step.reference and step.reference.design:
            remedy = (
                "f_min comes from an infeasible design, which perhaps no feasible one can beat. If the violation "
                "stops falling, switch to egocons or socu, which look for a feasible design first."
            )
        yield Finding(
            "infeasible",
            "Nothing is feasible yet",
            f"The least violation is {figure(data.leader.violation)}, at {point(data.leader.x)}.",
            remedy,
        )
    if stall := _stall(step):
        yield stall
    elif len(data) > 4 and (piled := KDTree(unit).query_ball_point(unit[-5:], 1e-4, return_length=True).max()) > 4:
        yield Finding(
            "piling",
            "Designs are piling up",
            f"{piled} designs lie within 0.01% of the box of one spot, and teach the model almost nothing.",
            "The search has converged there. Stop, or switch to auto, which leaves a finished basin.",
        )


def _stall(step: Step) -> Finding | None:
    """Whether the last designs were all infeasible, by so little that the constraints' models call it noise."""
    data, models = step.data, step.constraints
    if not models or data.spent < step.situation.initial + _STALL or data.failed[-_STALL:].any():
        return None
    excess = np.array([model.y[-_STALL:] for model in models]) - data.tolerance
    within_noise = all(
        model.transform.forward(model.y[-_STALL:]).max() <= max(np.sqrt(model.noise), data.tolerance)
        for model in models
    )
    if not (within_noise and (excess > 0).any(axis=0).all()):
        return None
    return Finding(
        "stall",
        "The run is stuck just outside a border",
        f"The last {_STALL} designs are infeasible, by at most {figure(excess.max() + data.tolerance, 2)}. The "
        "constraints' models smooth that away as noise, so they go on placing the peak outside the true border.",
        "If the constraints are exact, set constraint_noise to 0. If they are noisy, allow a larger tolerance.",
    )


def _models(step: Step) -> Iterator[Finding]:
    for name, model in step.named_models.items():
        fitted = name != "f" or step.settings.options.get("theta") is None
        if fitted and (model.theta >= 0.99 * THETA_RANGE[1]).any():
            yield Finding(
                "theta",
                f"θ of {name} is at its upper bound",
                "Neighbouring designs look unrelated, so the model falls back to its average between them.",
                "Add designs, set noise to fit, or fix θ by hand.",
            )
        elif fitted and (model.theta <= 1.01 * THETA_RANGE[0]).any():
            yield Finding(
                "theta",
                f"θ of {name} is at its lower bound",
                f"Along variable {model.theta.argmin() + 1} the model sees a straight line, or no effect.",
                f"This is harmless if {name} really is that simple. Otherwise add designs, or fix θ by hand.",
            )
        if model.nugget_raised:
            yield Finding(
                "nugget",
                f"The nugget of {name} was raised",
                f"R would not factorise until λ reached {figure(model.nugget, 2)}, as designs are too alike.",
                "Unset the nugget, state a noise variance, or use a Matérn kernel.",
            )
        residuals = np.abs(model.leave_one_out().residuals) if len(model.y) > 3 else np.zeros(1)
        if outliers := int((residuals > 3).sum()):
            yield Finding(
                "residuals",
                f"The model of {name} is overconfident",
                f"{count(outliers, 'leave-one-out residual')} beyond ±3; the worst is {residuals.max():.1f}.",
                "Try a Matérn kernel, a transform or fitted noise. One such residual in a long run is normal.",
            )
