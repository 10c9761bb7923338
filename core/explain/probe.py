"""Why there and not here? One point beside the chosen design."""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..algorithms.landscape import Landscape
from ..algorithms.vocabulary import Role
from ..criteria import improvement_terms, log_feasibility
from ..criteria.improvement import standardised
from ..problems.outcomes import Response
from ..problems.problem import Problem, check_problem
from ..runs.step import Step, check_step
from ..space.distances import gap_to
from ..support.checks import Array, one_design
from ..support.wording import digits_to_part, figure, from_log, shortened
from ..surrogate.belief import Belief
from .advice import under_noise
from .naming import broken_constraint, broken_rule, by_symbol

Table = dict[str, tuple[str, float, float]]
Responses = Mapping[str, Response]  # by symbol

_RULED_OUT = 1e-3  # a chance of being feasible, or of succeeding
_SAME_DESIGN = 1e-6  # on the unit cube; a design that is typed with its printed digits lies this close
_ROW_NAMES = {"m": "mean m", "s": "uncertainty σ", "z": "lead z", "T1": "exploiting T₁", "T2": "exploring T₂"}


@dataclass(frozen=True, eq=False)
class Probe:
    """`rows` maps each quantity to its value at the probe and at the chosen design, on the modelled scale.

    `table` has the same keys, each with a label and the two values in the user's own names, units and signs.
    """

    x: Array
    chosen: Array
    rows: dict[str, tuple[float, float]]
    factor: str  # the name of the row that decides between the two, or ""
    verdict: str
    table: Mapping[str, tuple[str, float, float]] = field(default_factory=dict)


def probe(step: Step, x: Any, problem: Problem | None = None) -> Probe:
    """Compare the design `x` with the algorithm's own first choice in this step.

    Given the `problem`, the verdict and the table speak in its own names and signs.
    """
    check_step(step)
    check_problem(problem, optional=True)
    if not step.landscape:
        raise ValueError("This step has no model with a σ to ask.")
    space, pick, criterion = step.situation.space, step.decision.picks[0], step.criterion
    if pick.role == Role.EXHAUSTED:
        raise ValueError("No design is left to choose, so there is nothing to compare your point with.")
    responses = by_symbol(problem) if problem else {}
    here, chosen = space.as_evaluated(one_design(x, space.d)), space.designs(pick.unit[None])[0]
    at, names = step.belief([here, chosen]), list(step.named_models)[len(step.objectives) :]
    rows = _of_several(step, at) if step.data.several else _of_one(step.landscape, at)
    for name, mean, sigma in zip(names, *at.constraints, strict=True):
        chance = np.exp(log_feasibility(mean, sigma, (criterion and criterion.rule) or "schonlau"))
        rows |= {f"m of {name}": mean, f"s of {name}": sigma, f"feasibility of {name}": chance}
    if at.log_success is not None:
        rows["chance of success"] = np.exp(at.log_success)
    if criterion and criterion.log:
        rows[f"log10 {criterion.label}"] = criterion(at) / math.log(10)
    elif criterion:
        rows[criterion.label] = criterion(at)
    table = _in_own_terms(step, responses, rows)
    factor, verdict = _never_sampled(step, here) or _verdict(step, responses, at, names, table)
    return Probe(here, chosen, {name: (float(a), float(b)) for name, (a, b) in rows.items()}, factor, verdict, table)


def _of_one(landscape: Landscape, at: Belief) -> dict[str, Array]:
    level = landscape.reference.level
    first, second = improvement_terms(at.m, at.s, level)
    rows = {"m": at.m, "s": at.s, "z": standardised(at.m, at.s, level)[2], "T1": first, "T2": second}
    return rows | {"log10 EI": landscape.ei.value(at) / math.log(10)}


def _of_several(step: Step, at: Belief) -> dict[str, Array]:
    assert step.trade_off
    rows: dict[str, Array] = {}
    means = []
    for (name, model), m, s in zip(step.named_models.items(), *at.objectives, strict=False):
        rows |= {f"m of {name}": m, f"s of {name}": s}
        means.append(model.transform.backward(m))
    return rows | {"volume added at m": np.array(list(map(step.trade_off.gain, np.transpose(means))))}


def _in_own_terms(step: Step, responses: Responses, rows: dict[str, Array]) -> Table:
    table = {}
    for key, values in rows.items():
        symbol, _, subject = key.partition(" of ")
        if subject not in step.named_models:  # as in "chance of success"
            symbol, subject = key, ""
        label, model = _ROW_NAMES.get(symbol, symbol.replace("log10", "log₁₀")), step.named_models.get(subject or "f")
        response = responses.get(subject or "f", Response(subject or "f"))
        if symbol in ("m", "s") and model:
            suffix = key[1:]
            mean, sigma = model.in_own_units(rows[f"m{suffix}"], rows[f"s{suffix}"])
            values = response.outward(mean) if symbol == "m" else sigma
        if subject or (symbol in ("m", "s") and response.name != "f"):
            label += f" of {shortened(response.name, 30)}"
        table[key] = label, float(values[0]), float(values[1])
    return table


def _never_sampled(step: Step, x: Array) -> tuple[str, str] | None:
    """Where no value of the criterion could make the algorithm go."""
    space = step.situation.space
    unit = space.to_unit(x[None])
    if rule := broken_rule(space, x):
        return "", f"This point breaks the known rule {rule}, so it is never sampled."
    if len(step.pending) and gap_to(unit, space.to_unit(step.pending))[0] < _SAME_DESIGN:
        return "s", "This design is pending: its result is on its way, so it is not sampled again."
    if space.pool and gap_to(unit, np.vstack([space.to_unit(space.pool.x), step.situation.unit]))[0] > _SAME_DESIGN:
        return "", "This point is not a row of the pool, so it is never sampled."
    return None


def _already_evaluated(step: Step, responses: Responses, at: Belief, names: list[str]) -> tuple[str, str] | None:
    """At an evaluated design its own result is the answer, whatever the models say."""
    data, gaps = step.data, np.linalg.norm(step.situation.unit - at.unit[0], axis=1)
    row = int(gaps.argmin())
    if gaps[row] > min(_SAME_DESIGN, np.linalg.norm(at.unit[0] - at.unit[1]) / 2):
        return None
    subject = f"This is design {row + 1}"
    if data.failed[row]:
        return "chance of success", f"{subject}, whose evaluation failed."
    if not data.complete[row]:
        return None
    if data.violation[row] > data.tolerance:
        worst = int(data.g[row].argmax())
        factor = f"feasibility of {names[min(worst, len(names) - 1)]}" if names else ""
        found = broken_constraint(responses.get(f"g{worst + 1}", Response(f"g{worst + 1}")), data.g[row, worst])
        return factor, f"{subject}, which {'came out' if under_noise(step) else 'is known to be'} infeasible: {found}."
    if not under_noise(step):
        return "s", f"{subject}, whose value is known: evaluating it again would gain nothing."
    if step.situation.may_repeat or step.situation.space.is_box:  # a repeat teaches something, so the models decide
        return None
    return "", f"{subject}. Designs are repeated only when the noise is stated, or replicates have shown it."


def _verdict(step: Step, responses: Responses, at: Belief, names: list[str], table: Table) -> tuple[str, str]:
    """The deciding factor is the one that would help the probe most, were it as at the chosen design."""
    if known := _already_evaluated(step, responses, at, names):
        return known
    criterion = step.criterion
    if step.decision.verdict or criterion is None:
        return "", step.decision.verdict or "This step has no criterion, so the table gives only what the models say."
    mine, best = criterion(at)
    if mine >= best:
        better = mine - best > (0.01 if criterion.log else 1e-6 * abs(best))
        ending = "is higher here: the maximiser missed it, or it repeats a design" if better else "is the same at both"
        if better and not step.criterion_origin.decided:
            ending = "is higher here, but it is egoscope's: the optimiser chose by a criterion of its own"
        return "", f"{criterion.label} {ending}."

    def lent(values: Array) -> Array:
        return values[..., [1, 1]]

    changes: dict[str, dict[str, Any]] = {}
    means, sigmas = at.objectives
    for j, name in enumerate(list(step.named_models)[: len(means)]):
        only, suffix = (np.arange(len(means)) == j)[:, None], f" of {name}" if len(means) > 1 else ""
        lending = {
            "m": (np.where(only, lent(means), means), sigmas),
            "s": (means, np.where(only, lent(sigmas), sigmas)),
        }
        changes |= {key + suffix: {"objectives": (m, s), "objective": (m[0], s[0])} for key, (m, s) in lending.items()}
        if means[j, 0] > means[j, 1] and sigmas[j, 0] > sigmas[j, 1]:  # a worse mean is never held back by more doubt
            del changes[f"s{suffix}"]
    beliefs = set(changes)
    for j, name in enumerate(names):
        only = (np.arange(len(names)) == j)[:, None]
        changes[f"feasibility of {name}"] = {"constraints": tuple(np.where(only, lent(v), v) for v in at.constraints)}
    if at.log_success is not None:
        changes["chance of success"] = {"log_success": lent(at.log_success)}
    gains = {}
    for name, change in changes.items():
        altered = copy.copy(at)
        vars(altered).update(change)
        gains[name] = criterion(altered)[0]
    # No mean, however good, would help a point that the models rule out.
    ruled_out = [name for name in gains if name not in beliefs and table[name][1] < _RULED_OUT and gains[name] > mine]
    factor = max(ruled_out or gains, key=lambda name: gains[name])
    lead = "higher"
    if criterion.log:
        lead = f"{from_log(best - mine)} times higher" if best - mine < 200 else "vastly higher"
    if not gains[factor] > mine:
        return "", f"{criterion.label} is {lead} at the chosen design, and no one factor of the models explains it."
    label, yours, theirs = table[factor]
    words = {"m": "the predicted mean", "s": "the uncertainty"}.get(factor, f"the {label}")
    digits = digits_to_part(yours, theirs, 0.0)
    values = f"{figure(yours, digits)} at your point, against {figure(theirs, digits)}"
    return factor, f"{criterion.label} is {lead} at the chosen design, mainly because of {words}: {values}."
