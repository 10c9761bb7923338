"""Why there and not here? One point beside the chosen design."""

import copy
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..criteria import improvement_terms, log_feasibility
from ..criteria.improvement import standardised
from ..runs.step import Step, check_step
from ..support.checks import Array, one_design
from ..support.wording import figure, from_log
from ..surrogate.belief import Belief

_RULED_OUT = 1e-3  # a chance of being feasible, or of succeeding
_SAME_DESIGN = 1e-6  # on the unit cube; a design that is typed with its printed digits lies this close
_ROW_NAMES = {"m": "mean m", "s": "uncertainty σ", "z": "lead z", "T1": "exploiting T₁", "T2": "exploring T₂"}


@dataclass(frozen=True, eq=False)
class Probe:
    """`rows` maps each quantity to its value at the probe and at the chosen design, on the modelled scale."""

    x: Array
    chosen: Array
    rows: dict[str, tuple[float, float]]
    factor: str  # the name of the row that decides between the two, or ""
    verdict: str


def probe(step: Step, x: Any) -> Probe:
    """Compare the design `x` with the algorithm's own first choice in this step."""
    check_step(step)
    if not (step.landscape and step.criterion):
        raise ValueError("This step has no Kriging model to ask.")
    box, criterion, level = step.situation.box, step.criterion, step.landscape.reference.level
    here, chosen = one_design(x, box.d), box.from_unit(step.decision.picks[0].unit)
    at, names = step.belief([here, chosen]), list(step.named_models)[1:]
    first, second = improvement_terms(at.m, at.s, level)
    rows = {"m": at.m, "s": at.s, "z": standardised(at.m, at.s, level)[2], "T1": first, "T2": second}
    rows["log10 EI"] = step.landscape.ei.value(at) / math.log(10)
    for name, mean, sigma in zip(names, *at.constraints, strict=True):
        chance = np.exp(log_feasibility(mean, sigma, criterion.rule or "schonlau"))
        rows |= {f"m of {name}": mean, f"s of {name}": sigma, f"feasibility of {name}": chance}
    if at.log_success is not None:
        rows["chance of success"] = np.exp(at.log_success)
    scores = criterion(at)
    rows[f"log10 {criterion.label}" if criterion.log else criterion.label] = scores / (
        math.log(10) if criterion.log else 1
    )
    factor, verdict = _verdict(step, at, names, rows)
    return Probe(here, chosen, {name: (float(a), float(b)) for name, (a, b) in rows.items()}, factor, verdict)


def row_label(name: str) -> str:
    """A row of a probe in words, with its symbol."""
    symbol, of, subject = name.partition(" of ")
    return _ROW_NAMES.get(symbol, symbol.replace("log10", "log₁₀")) + of + subject


def _already_evaluated(step: Step, at: Belief, names: list[str]) -> tuple[str, str] | None:
    """At an evaluated design its own result is the answer, whatever the models say."""
    data, gaps = step.data, np.linalg.norm(step.situation.unit - at.unit[0], axis=1)
    row = int(gaps.argmin())
    if gaps[row] > min(_SAME_DESIGN, np.linalg.norm(at.unit[0] - at.unit[1]) / 2):
        return None
    subject = f"This is design {row + 1}"
    if data.failed[row]:
        return "chance of success", f"{subject}, whose evaluation failed."
    if data.violation[row] > data.tolerance:
        worst = int(data.g[row].argmax())
        factor = f"feasibility of {names[min(worst, len(names) - 1)]}" if names else ""
        return factor, f"{subject}, which is known to be infeasible: g{worst + 1} = {figure(data.g[row, worst], 3)}."
    if step.objective and step.objective.noise:  # a repeat would teach something, so the models decide
        return None
    return "s", f"{subject}, whose value is known: evaluating it again would gain nothing."


def _verdict(step: Step, at: Belief, names: list[str], rows: dict[str, Array]) -> tuple[str, str]:
    """The deciding factor is the one that would help the probe most, were it as at the chosen design."""
    assert step.criterion
    criterion = step.criterion
    mine, best = criterion(at)
    if mine >= best:
        better = mine - best > (0.01 if criterion.log else 1e-6 * abs(best))
        ending = "is higher here: the maximiser missed it, or it repeats a design" if better else "is the same at both"
        return "", f"{criterion.label} {ending}."

    if known := _already_evaluated(step, at, names):
        return known
    if step.decision.verdict:
        return "", step.decision.verdict

    def lent(values: Array) -> Array:
        return values[..., [1, 1]]

    changes: dict[str, dict[str, Any]] = {
        "m": {"objective": (lent(at.m), at.s)},
        "s": {"objective": (at.m, lent(at.s))},
    }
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
    ruled_out = [name for name in gains if name not in ("m", "s") and rows[name][0] < _RULED_OUT and gains[name] > mine]
    factor = max(ruled_out or gains, key=lambda name: gains[name])
    lead = "higher"
    if criterion.log:
        lead = f"{from_log(best - mine)} times higher" if best - mine < 200 else "vastly higher"
    if not gains[factor] > mine:
        return "", f"{criterion.label} is {lead} at the chosen design, and no one factor of the models explains it."
    words = {"m": "the predicted mean", "s": "the uncertainty"}.get(factor, f"the {factor}")
    values = f"{figure(rows[factor][0], 3)} at your point, against {figure(rows[factor][1], 3)}"
    return factor, f"{criterion.label} is {lead} at the chosen design, mainly because of {words}: {values}."
