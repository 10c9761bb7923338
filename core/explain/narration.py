"""One sentence on what a step does and why, from its own numbers."""

import numpy as np

from ..criteria import improvement_terms, log_feasibility
from ..problems.outcomes import Response
from ..problems.problem import Problem
from ..runs.history import YOURS
from ..runs.step import Step
from ..support.wording import count, figure, point, symbols


def narrate(step: Step, problem: Problem) -> str:
    q, title = len(step.designs), step.settings.algorithm.title
    where = point(step.designs[0]) if q == 1 else count(q, "design")
    if step.dropped or YOURS in step.roles:
        rows = ", ".join(str(row + 1) for row in step.dropped[:5])
        acts = [f"set design {rows} aside"] * bool(rows) + [f"evaluate {where}"] * bool(q)
        own = point(problem.box.from_unit(step.decision.picks[0].unit))
        return f"You {' and '.join(acts)}" + (f"; {title} would have sampled {own}." if len(step.data) else ".")
    if step.data.spent < step.situation.initial:
        return f"The run starts with {where}, placed {step.decision.summary}."
    reason = step.decision.summary
    if step.roles[0] == "space filling" and q == 1:
        reason = "as far as can be from all other designs"
    if reason or not step.criterion or not step.objective:
        return f"{title} samples {where}{', ' * bool(reason)}{reason}{_nothing_feasible(step)}."
    return f"{title} samples {where}, where {step.criterion.label} is largest: {_beliefs(step, problem)}."


def glossary(problem: Problem) -> str:
    """What f and each g stand for, where the user has their own names or maximises."""

    def meaning(response: Response) -> str:
        name, sign, limit = response
        if not limit:
            return f"{'−' * (sign < 0)}{name}"
        return f"{figure(limit)} − {name}" if sign < 0 else f"{name} {'−' if limit > 0 else '+'} {figure(abs(limit))}"

    pairs = zip(symbols(problem.n_constraints), problem.responses, strict=True)
    named = [f"{symbol} is {meaning(response)}" for symbol, response in pairs if response.name != symbol][:7]
    turned = "To maximise, the models minimise minus your objective: the fronts, Probe and f_min have that sign."
    return " ".join([f"{'; '.join(named)}."] * bool(named) + [turned] * problem.maximise)


def _nothing_feasible(step: Step) -> str:
    leader = step.data.leader
    return (
        f"; nothing is feasible yet, and the least violation is {figure(leader.violation, 3)}"
        if leader and not step.data.best
        else ""
    )


def _beliefs(step: Step, problem: Problem) -> str:
    assert step.objective and step.criterion
    at, reference = step.belief(step.designs[:1]), step.reference
    (mean,), (sigma,) = step.objective.in_own_units(*at.objective)
    chance = f"{np.exp(log_feasibility(*at.constraints).sum()):.0%}"
    if reference is None and step.criterion.rule:
        return f"its chance of being feasible is {chance}{_nothing_feasible(step)}"
    # Enough digits to tell the prediction from the value to beat.
    close = abs(mean) / max(abs(mean - reference.value), sigma, 1e-300) if reference else 1
    digits = int(np.clip(np.log10(max(close, 1)) + 2, 3, 9))
    text = f"the model expects {figure(problem.sign * mean, digits)} ± {figure(sigma, 2)}"
    if reference:
        text += f" against {figure(problem.sign * reference.value, digits)} to beat"
    if step.constraints:
        text += f", and rates it {chance} likely to be feasible"
    if reference:
        first, second = improvement_terms(at.m, at.s, reference.level)
        text += ", so it exploits a good mean" if first[0] > second[0] else ", so it bets on uncertainty"
    return text + _nothing_feasible(step)
