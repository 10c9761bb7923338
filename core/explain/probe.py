"""Why there and not here? One point, compared with the design that a step chose.

Every belief in this file is of two points: first the probe, and then the chosen design.
"""

import copy
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..algorithms import Criterion
from ..algorithms.vocabulary import Role
from ..criteria import improvement_terms, log_feasibility
from ..criteria.improvement import standardised
from ..methods.parts.landscape import Landscape
from ..problems.outcomes import Response
from ..problems.problem import Problem, check_problem
from ..runs.step import Step, check_step
from ..space.distances import distance_to_nearest
from ..support.checks import Array, one_design
from ..support.wording import digits_to_part, figure, from_log, shortened
from ..surrogate.belief import Belief
from .advice import under_noise
from .naming import broken_constraint, broken_rule, by_symbol, constraint_symbols

Responses = Mapping[str, Response]  # by symbol

_RULED_OUT = 1e-3  # a chance of being feasible, or of succeeding
_SAME_DESIGN = 1e-6  # on the unit cube; a design that is typed with its printed digits lies this close
_SUCCESS = "chance of success"


@dataclass(frozen=True, eq=False)
class Probe:
    """A point beside the chosen design.

    Attributes
    ----------
    x, chosen : (d,) arrays
    rows : dict
        For each quantity, such as "m" or "s of g1", its value at the point and at the chosen design, on the
        modelled scale.
    factor : str
        The key of the row that decides between the two, or "".
    verdict : str
        Why the point was not chosen.
    table : dict
        With the keys of `rows`: a label and the two values, in the user's own names, units and signs.
    """

    x: Array
    chosen: Array
    rows: dict[str, tuple[float, float]]
    factor: str
    verdict: str
    table: Mapping[str, tuple[str, float, float]] = field(default_factory=dict)


class _Row(NamedTuple):
    label: str
    modelled: Array
    shown: Array  # in the user's own units and sign


class _Verdict(NamedTuple):
    words: str
    factor: str = ""


def probe(step: Step, x: Any, problem: Problem | None = None) -> Probe:
    """Compare a design with the first choice of a step, and say which factor decides between them.

    Parameters
    ----------
    step : Step
    x : (d,) design, in the user's units
    problem : Problem, optional
        If it is given, the verdict and the table speak in its own names and signs.
    """
    check_step(step)
    check_problem(problem, optional=True)
    if not step.landscape:
        raise ValueError("This step has no model with a σ to ask.")
    pick = step.decision.picks[0]
    if pick.role == Role.EXHAUSTED:
        raise ValueError("No design is left to choose, so there is nothing to compare your point with.")
    space = step.situation.space
    responses = by_symbol(problem) if problem else {}
    here = space.as_evaluated(one_design(x, space.d))
    chosen = space.designs(pick.unit[None])[0]
    belief = step.belief([here, chosen])

    if step.data.several:
        rows = _rows_of_objectives(step, responses, belief)
    else:
        rows = _rows_of_improvement(step, responses, belief, step.landscape)
    rows |= _rows_of_feasibility(step, responses, belief)
    rows |= _rows_of_criterion(step.criterion, belief)
    verdict = _never_sampled(step, here) or _already_evaluated(step, responses, belief) or _judged(step, belief, rows)
    return Probe(
        x=here,
        chosen=chosen,
        rows={key: (float(row.modelled[0]), float(row.modelled[1])) for key, row in rows.items()},
        factor=verdict.factor,
        verdict=verdict.words,
        table={key: (row.label, float(row.shown[0]), float(row.shown[1])) for key, row in rows.items()},
    )


def _row(label: str, values: Array) -> _Row:
    return _Row(label, values, values)


def _key(quantity: str, symbol: str) -> str:
    """As in "m of g1". The only objective, f, goes without saying."""
    return quantity if symbol == "f" else f"{quantity} of {symbol}"


def _name(responses: Responses, symbol: str) -> str:
    return shortened(responses.get(symbol, Response(symbol)).name, 30)


def _rows_of_model(step: Step, responses: Responses, symbol: str, m: Array, s: Array) -> dict[str, _Row]:
    mean, sigma = step.named_models[symbol].in_own_units(m, s)
    response = responses.get(symbol, Response(symbol))
    name = _name(responses, symbol)
    return {
        _key("m", symbol): _Row(_key("mean m", name), m, response.outward(mean)),
        _key("s", symbol): _Row(_key("uncertainty σ", name), s, sigma),
    }


def _rows_of_improvement(step: Step, responses: Responses, belief: Belief, landscape: Landscape) -> dict[str, _Row]:
    level = landscape.reference.level
    first, second = improvement_terms(belief.m, belief.s, level)
    rows = _rows_of_model(step, responses, "f", belief.m, belief.s)
    rows["z"] = _row("lead z", standardised(belief.m, belief.s, level)[2])
    rows["T1"] = _row("exploiting T₁", first)
    rows["T2"] = _row("exploring T₂", second)
    rows["log10 EI"] = _row("log₁₀ EI", landscape.ei.value(belief) / math.log(10))
    return rows


def _rows_of_objectives(step: Step, responses: Responses, belief: Belief) -> dict[str, _Row]:
    assert step.trade_off
    rows: dict[str, _Row] = {}
    means = []
    for (symbol, model), m, s in zip(step.named_models.items(), *belief.objectives, strict=False):
        rows |= _rows_of_model(step, responses, symbol, m, s)
        means.append(model.transform.backward(m))
    gains = np.array([step.trade_off.gain(point) for point in np.transpose(means)])
    rows["volume added at m"] = _row("volume added at m", gains)
    return rows


def _rows_of_feasibility(step: Step, responses: Responses, belief: Belief) -> dict[str, _Row]:
    rule = (step.criterion and step.criterion.rule) or "schonlau"
    rows: dict[str, _Row] = {}
    for symbol, m, s in zip(constraint_symbols(step), *belief.constraints, strict=True):
        rows |= _rows_of_model(step, responses, symbol, m, s)
        chance = np.exp(log_feasibility(m, s, rule))
        rows[_key("feasibility", symbol)] = _row(f"feasibility of {_name(responses, symbol)}", chance)
    if belief.log_success is not None:
        rows[_SUCCESS] = _row(_SUCCESS, np.exp(belief.log_success))
    return rows


def _rows_of_criterion(criterion: Criterion | None, belief: Belief) -> dict[str, _Row]:
    if criterion is None:
        return {}
    if criterion.log:
        return {f"log10 {criterion.label}": _row(f"log₁₀ {criterion.label}", criterion(belief) / math.log(10))}
    return {criterion.label: _row(criterion.label, criterion(belief))}


def _never_sampled(step: Step, x: Array) -> _Verdict | None:
    """The verdict on a point to which no value of the criterion could make the method go."""
    space = step.situation.space
    unit = space.to_unit(x[None])
    rule = broken_rule(space, x)
    if rule:
        return _Verdict(f"This point breaks the known rule {rule}, so it is never sampled.")
    if len(step.pending) and distance_to_nearest(unit, space.to_unit(step.pending))[0] < _SAME_DESIGN:
        return _Verdict("This design is pending: its result is on its way, so it is not sampled again.", "s")
    if space.pool:
        rows = np.vstack([space.to_unit(space.pool.x), step.situation.unit])
        if distance_to_nearest(unit, rows)[0] > _SAME_DESIGN:
            return _Verdict("This point is not a row of the pool, so it is never sampled.")
    return None


def _already_evaluated(step: Step, responses: Responses, belief: Belief) -> _Verdict | None:
    """At an evaluated design its own result is the answer, whatever the models say."""
    data = step.data
    here, chosen = belief.unit
    gaps = np.linalg.norm(step.situation.unit - here, axis=1)
    row = int(gaps.argmin())
    if gaps[row] > min(_SAME_DESIGN, np.linalg.norm(here - chosen) / 2):
        return None
    subject = f"This is design {data.numbers[row]}"
    if data.failed[row]:
        return _Verdict(f"{subject}, whose evaluation failed.", _SUCCESS)
    if not data.complete[row]:
        return None
    if data.violation[row] > data.tolerance:
        worst = int(data.g[row].argmax())
        symbol = f"g{worst + 1}"
        breach = broken_constraint(responses.get(symbol, Response(symbol)), data.g[row, worst])
        modelled = constraint_symbols(step)  # one model may stand for all constraints
        factor = _key("feasibility", modelled[min(worst, len(modelled) - 1)]) if modelled else ""
        verb = "came out" if under_noise(step) else "is known to be"
        return _Verdict(f"{subject}, which {verb} infeasible: {breach}.", factor)
    if not under_noise(step):
        return _Verdict(f"{subject}, whose value is known: evaluating it again would gain nothing.", "s")
    if step.situation.may_repeat or step.situation.space.is_box:  # a repeat teaches something, so the models decide
        return None
    return _Verdict(f"{subject}. Designs are repeated only when the noise is stated, or replicates have shown it.")


def _judged(step: Step, belief: Belief, rows: Mapping[str, _Row]) -> _Verdict:
    """The criterion's verdict. The deciding factor would help the probe most, were it as at the chosen design."""
    criterion = step.criterion
    if step.decision.verdict:
        return _Verdict(step.decision.verdict)
    if criterion is None:
        return _Verdict("This step has no criterion, so the table gives only what the models say.")
    here, chosen = criterion(belief)
    if here >= chosen:
        return _Verdict(f"{criterion.label} {_no_lower_words(step, criterion, here, chosen)}.")

    by_feasibility = _with_feasibility_lent(step, belief)
    variants = _with_predictions_lent(step, belief) | by_feasibility
    scores = {key: criterion(variant)[0] for key, variant in variants.items()}
    # No mean, however good, would help a point that the models rule out.
    ruled_out_by = [key for key in by_feasibility if rows[key].shown[0] < _RULED_OUT and scores[key] > here]
    factor = max(ruled_out_by or scores, key=lambda key: scores[key])

    lead = "higher"
    if criterion.log:
        lead = f"{from_log(chosen - here)} times higher" if chosen - here < 200 else "vastly higher"
    opening = f"{criterion.label} is {lead} at the chosen design"
    if not scores[factor] > here:
        return _Verdict(f"{opening}, and no one factor of the models explains it.")
    name = {"m": "predicted mean", "s": "uncertainty"}.get(factor, rows[factor].label)
    at_probe, at_chosen = rows[factor].shown
    digits = digits_to_part(at_probe, at_chosen, 0.0)
    values = f"{figure(at_probe, digits)} at your point, against {figure(at_chosen, digits)}"
    return _Verdict(f"{opening}, mainly because of the {name}: {values}.", factor)


def _no_lower_words(step: Step, criterion: Criterion, here: float, chosen: float) -> str:
    margin = 0.01 if criterion.log else 1e-6 * abs(chosen)
    if not here - chosen > margin:
        return "is the same at both"
    if step.criterion_origin.decided:
        return "is higher here: the maximiser missed it, or it repeats a design"
    return "is higher here, but it is egoscope's: the optimiser chose by a criterion of its own"


def _with_predictions_lent(step: Step, belief: Belief) -> dict[str, Belief]:
    """By a row's key: the belief in which the probe has the chosen design's mean, or σ, of one objective."""
    means, sigmas = belief.objectives

    def with_objectives(m: Array, s: Array) -> Belief:
        return _changed(belief, objectives=(m, s), objective=(m[0], s[0]))

    variants = {}
    for j, symbol in enumerate(list(step.named_models)[: len(means)]):
        variants[_key("m", symbol)] = with_objectives(_lent(means, j), sigmas)
        is_worse_and_less_sure = means[j, 0] > means[j, 1] and sigmas[j, 0] > sigmas[j, 1]
        if not is_worse_and_less_sure:  # a worse mean is never held back by more doubt
            variants[_key("s", symbol)] = with_objectives(means, _lent(sigmas, j))
    return variants


def _with_feasibility_lent(step: Step, belief: Belief) -> dict[str, Belief]:
    """By a row's key: the belief in which the probe has the chosen design's chance of meeting one condition."""
    means, sigmas = belief.constraints
    variants = {}
    for j, symbol in enumerate(constraint_symbols(step)):
        variants[_key("feasibility", symbol)] = _changed(belief, constraints=(_lent(means, j), _lent(sigmas, j)))
    if belief.log_success is not None:
        variants[_SUCCESS] = _changed(belief, log_success=np.full(2, belief.log_success[1]))
    return variants


def _lent(values: Array, j: int) -> Array:
    """A copy of the (models, 2) values, in which the probe has the chosen design's value of model `j`."""
    lent = values.copy()
    lent[j, 0] = values[j, 1]
    return lent


def _changed(belief: Belief, **predictions: Any) -> Belief:
    """A belief keeps each prediction once it is computed, so a copy can be given others."""
    variant = copy.copy(belief)
    vars(variant).update(predictions)
    return variant
