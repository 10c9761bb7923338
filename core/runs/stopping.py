"""Stopping rules, which apply to every algorithm: our own, Jones's (1998), and Sekishiro's (2006, section III.C)."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..algorithms.criterion import feasibility, improvement
from ..algorithms.knowledge import LEAST_DESIGNS
from ..support.threads import one_blas_thread
from ..support.wording import count, figure
from .convergence import convergence
from .step import Step

_STILL = 1e-4  # on the unit cube: a gradient search whose end moves less than this stands still


class Stop(NamedTuple):
    """The option that fired, and why."""

    rule: str
    message: str


def stopping_reason(taken: Sequence[Step], starts: list[int], coming: Step) -> Stop | None:
    """The first rule that says not to carry out the step `coming`, after those `taken`.

    `starts` are the places in `taken` that count as steps, latest first.
    """
    if not _is_ready(coming):
        return None
    with one_blas_thread():
        return next(_fired(taken, starts, coming), None)


def _is_ready(step: Step) -> bool:
    """No rule fires during the initial design, or before a design is feasible."""
    return step.data.spent >= max(step.situation.initial, LEAST_DESIGNS) and step.data.best is not None


def _fired(taken: Sequence[Step], starts: list[int], coming: Step) -> Iterator[Stop]:
    """Each rule that fires. One is worked out only if it is set, and if none before it has fired."""
    limits = {name: value for name, value in coming.settings.options.items() if value is not None}
    now = coming.situation

    def before(steps: int) -> Step | None:
        """The step that was so many before the coming one, if a rule could already have fired there."""
        if len(starts) < steps:
            return None
        step = taken[starts[steps - 1]]
        return step if _is_ready(step) else None

    def small(rule: str, what: str, change: float, size: float) -> Iterator[Stop]:
        """A rule on the size of a change, and its twin on the change's share of `size`."""
        if change < limits.get(rule, 0):
            yield Stop(rule, f"{what} by only {figure(change, 3)}.")
        if change < limits.get(f"{rule}_relative", 0) * abs(size):
            yield Stop(f"{rule}_relative", f"{what} by only {figure(change / abs(size), 3)} of its size.")

    if limits.get("stop_converged"):
        reason = convergence(now, len(starts), len(coming.designs))
        if reason:
            yield Stop("stop_converged", reason)

    if "stop_ei" in limits:
        model = now.models.objective
        max_ei = _max_ei(coming)
        share = max_ei / (np.ptp(model.transform.forward(model.y)) or np.inf)
        if 0 < share < limits["stop_ei"] or max_ei == 0:
            yield Stop("stop_ei", f"Max EI is only {figure(share, 3)} of the range of f.")

    if limits.keys() & {"stop_ei_change", "stop_ei_change_relative"}:
        last = before(1)
        if last:
            last_max_ei = _max_ei(last)
            yield from small("stop_ei_change", "Max EI changed", abs(_max_ei(coming) - last_max_ei), last_max_ei)

    if limits.keys() & {"stop_improvement", "stop_improvement_relative"}:
        last = before(1)
        if last and last.situation.leader.f > now.leader.f:
            last_best = last.situation.leader.f
            yield from small("stop_improvement", "The best f improved", last_best - now.leader.f, last_best)

    if "stop_stall" in limits:
        steps = limits["stop_stall"]
        then = before(steps)
        if then and not _has_improved(then, coming):
            yield Stop("stop_stall", f"There was no new best design for {count(steps, 'step')}.")

    if "stop_still" in limits and before(limits["stop_still"]):
        steps = limits["stop_still"]
        earlier_ends = (taken[start].situation.descent[-1] for start in starts[:steps])
        if all(np.abs(end - now.descent[-1]).max() < _STILL for end in earlier_ends):
            yield Stop("stop_still", f"The gradient search has ended at the same place for {count(steps, 'step')}.")


def _has_improved(then: Step, now: Step) -> bool:
    """Whether the front has a point that nothing on the earlier front matches. With one objective it is one point."""
    old = then.data.objectives[then.data.pareto]
    new = now.data.objectives[now.data.pareto]
    is_matched = (old[:, None] <= new).all(axis=2).any(axis=0)
    return not is_matched.all()


def _max_ei(step: Step) -> float:
    """The largest EI·PF against the best feasible design, whatever the algorithm itself maximises."""
    now = step.situation
    criterion = improvement(now.reference()) * feasibility()
    return float(np.exp(criterion(now.belief(now.peak(criterion)[None]))[0]))
