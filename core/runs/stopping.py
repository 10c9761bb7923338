"""Stopping rules (Jones 1998; Sekishiro 2006, section III.C). They apply to every algorithm."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..algorithms.criterion import feasibility, improvement
from ..support.threads import one_blas_thread
from ..support.wording import count, figure
from .step import Step

_SAME_END = 1e-4  # on the unit cube; two gradient searches that end so near have found one minimum


class Stop(NamedTuple):
    """The option that fired, and why."""

    rule: str
    message: str


def stopping_reason(taken: Sequence[Step], starts: list[int], coming: Step) -> Stop | None:
    """The first rule that says not to carry out the step `coming`, after those `taken`.

    `starts` are the places in `taken` that count as steps, latest first.
    """
    with one_blas_thread():
        return next(_fired(taken, starts, coming), None) if _ready(coming) else None


def _ready(step: Step) -> bool:
    """No rule fires during the initial design, or before a design is feasible."""
    return step.data.spent >= max(step.situation.initial, 3) and step.data.best is not None


def _fired(taken: Sequence[Step], starts: list[int], coming: Step) -> Iterator[Stop]:
    """Each rule that fires, in the order in which they are tried."""
    limit = {key: value for key, value in coming.settings.options.items() if value is not None}

    def before(steps: int) -> Step | None:
        """The step so many steps ago, if the rules applied to it."""
        if len(starts) < steps:
            return None
        step = taken[starts[steps - 1]]
        return step if _ready(step) else None

    def small(rule: str, what: str, change: float, size: float) -> Iterator[Stop]:
        if change < limit.get(rule, 0):
            yield Stop(rule, f"{what} by only {figure(change, 3)}.")
        if change < limit.get(f"{rule}_relative", 0) * abs(size):
            yield Stop(f"{rule}_relative", f"{what} by only {figure(change / abs(size), 3)} of its size.")

    best = coming.situation.leader.f
    last = before(1)
    if "stop_ei" in limit:
        model = coming.situation.models.objective
        share = _max_ei(coming) / (np.ptp(model.transform.forward(model.y)) or np.inf)
        if 0 < share < limit["stop_ei"] or _max_ei(coming) == 0:
            yield Stop("stop_ei", f"Max EI is only {figure(share, 3)} of the range of f.")
    if last and {"stop_ei_change", "stop_ei_change_relative"} & limit.keys():
        yield from small("stop_ei_change", "Max EI changed", abs(_max_ei(coming) - _max_ei(last)), _max_ei(last))
    if last and last.situation.leader.f > best:
        gain = last.situation.leader.f - best
        yield from small("stop_improvement", "The best f improved", gain, best + gain)

    stall = limit.get("stop_stall", 0)
    then = before(stall) if stall else None
    if then and not _improved(then, coming):
        yield Stop("stop_stall", f"There was no new best design for {count(stall, 'step')}.")

    still = limit.get("stop_still", 0)
    if still and before(still):
        end = coming.situation.descent[-1]
        if all(np.abs(taken[i].situation.descent[-1] - end).max() < _SAME_END for i in starts[:still]):
            yield Stop("stop_still", f"The gradient search has ended at the same place for {count(still, 'step')}.")


def _improved(then: Step, now: Step) -> bool:
    """Whether some design on today's front is not matched or beaten by one on the earlier front."""
    old = then.data.objectives[then.data.pareto]
    new = now.data.objectives[now.data.pareto]
    is_matched = (old[:, None] <= new).all(axis=2).any(axis=0)
    return not is_matched.all()


def _max_ei(step: Step) -> float:
    """The largest EI·PF against the best feasible design, whatever the algorithm itself maximises."""
    now = step.situation
    criterion = improvement(now.reference()) * feasibility()
    return float(np.exp(criterion(now.belief(now.peak(criterion)[None]))[0]))
