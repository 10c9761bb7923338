"""Whether a loop takes the forbidden side of a constraint for the allowed one."""

from collections.abc import Iterator

import numpy as np

from ...criteria import log_expected_improvement, log_feasibility
from ...drawing import draw
from ...runs.step import Step
from ...runs.step_findings import Finding
from ...support.checks import Array, Indices, Mask
from ...support.wording import figure, percent
from ...surrogate.protocol import Surrogate
from ..naming import constraint_symbols
from .examination import Examination
from .mirroring import is_mirrored

# Chances that a design meets the constraint.
_LIKELY = 0.8
_UNLIKELY = 0.2
_HOPELESS = 1e-9

_MOST_COMPARED = 300  # candidates on each side of the border; each is compared with every other
_LEAST_PAIRS = 30  # with fewer, a share of them means little
_FAVOURITES = 20  # the candidates that score highest
_LATEST = 6  # designs in a row that break a constraint, before that counts without a criterion
_LEAST_EARLIER = 4


def constraint_sign_findings(case: Examination) -> Iterator[Finding]:
    """For the first constraint whose sign looks reversed."""
    step = case.step
    if step.author.is_egoscope and step.settings.name != "custom":  # only a user's formula can have a wrong sign
        return
    symbols = constraint_symbols(step)
    read = step.author.setup.criterion
    for j, model in enumerate(step.constraints):
        if is_mirrored(model):
            proof = "Its model predicts the results negated, so it takes what is forbidden for what is allowed."
        elif read.heeded and read.heeded[j]:  # the criterion holds it, the right way round
            continue
        elif case.judges_criterion:
            proof = _proof_by_criterion(case, j)
        else:
            proof = _proof_by_designs(step, model)
        if proof:
            yield _finding(case, symbols[j], model, proof)
            return


def _proof_by_criterion(case: Examination, j: int) -> str:
    """No sound criterion prefers a design that surely breaks constraint `j` to a more promising one that meets it."""
    step = case.step
    belief = step.situation.candidate_belief
    scores = case.scores
    log_chances = log_feasibility(*belief.constraints)[:, case.spread]
    log_chance = log_chances[j]
    log_chance_of_others = np.delete(log_chances, j, axis=0).sum(axis=0)
    met = _thinned(np.isfinite(scores) & (log_chance > np.log(_LIKELY)))
    broken = _thinned(np.isfinite(scores) & (log_chance < np.log(_UNLIKELY)))
    promise = _promise(case)

    def share_of_upsets(better: Indices, worse: Indices) -> float:
        """How often the second of a pair scores higher, though it leads in no objective and no other constraint."""
        fair = (promise[:, better, None] >= promise[:, None, worse]).all(axis=0)
        fair &= log_chance_of_others[better, None] >= log_chance_of_others[worse] - 0.1
        fair &= scores[better, None] != scores[worse]
        if fair.sum() < _LEAST_PAIRS:
            return np.nan
        upsets = scores[worse] > scores[better, None]
        return float(upsets[fair].mean())

    if share_of_upsets(broken, broken) > 0.7 and share_of_upsets(met, met) > 0.7:  # it is the goal that is reversed
        return ""
    share = share_of_upsets(met, broken)
    of_favourites = log_chance[np.argsort(-scores, kind="stable")[:_FAVOURITES]]
    likes_broken = np.mean(of_favourites < np.log(_UNLIKELY)) > 0.9 and len(met) > _FAVOURITES
    # If the optimum is on the allowed side, a reversed criterion gets as near to it as it may.
    likes_just_outside = np.mean(of_favourites < np.log(0.5)) > 0.9
    if share > 0.8 or (share > 0.3 and likes_broken) or (share > 0.5 and likes_just_outside):
        return f"The criterion prefers a design that breaks it to one that meets it in {percent(share)} of fair pairs."

    of_choice = log_feasibility(*step.belief(step.designs).constraints)[j].max()
    if likes_broken and of_choice < np.log(_HOPELESS) and step.data.best:
        return "The choice, and all that the criterion likes best, surely break it; or else the constraint is ignored."
    return ""


def _promise(case: Examination) -> Array:
    """Log EI over the median result, for each objective at each of the spread candidates."""
    data = case.step.data
    means, sigmas = case.step.situation.candidate_belief.objectives
    medians = np.nanmedian(data.objectives[data.ranking], axis=0)
    return log_expected_improvement(means[:, case.spread], sigmas[:, case.spread], medians[:, None])


def _thinned(mask: Mask) -> Indices:
    rows = np.flatnonzero(mask)
    return rows[:: 1 + len(rows) // _MOST_COMPARED]


def _proof_by_designs(step: Step, model: Surrogate) -> str:
    """Without their criterion: the latest designs and the choice all break the constraint, though others met it."""
    earlier = model.y[:-_LATEST]
    latest = model.y[-_LATEST:]
    if not step.has_their_choice or len(earlier) < _LEAST_EARLIER or (earlier <= 0).sum() < 2:
        return ""
    mean, sigma = model.predict(step.designs)
    latest_break_it = (latest > 0).all() and np.median(latest) > 0.25 * model.y.std()
    if latest_break_it and (mean > 2 * sigma).all():
        return f"The last {_LATEST} designs all break it, and so will the choice; or else the constraint is ignored."
    return ""


def _finding(case: Examination, symbol: str, model: Surrogate, proof: str) -> Finding:
    response = case.response(symbol)
    results = response.outward(model.y)
    numbers = np.arange(1, len(results) + 1)
    broken = model.y > 0
    layers = [
        draw.dashed("limit", numbers[[0, -1]], [response.limit] * 2),
        draw.points("met", numbers[~broken], results[~broken]),
        draw.crosses("broken", numbers[broken], results[broken]),
    ]
    side = "most" if response.sign > 0 else "least"
    return case.finding(
        "constraint-sign",
        f"The sign of {response.name} is reversed",
        f"{proof} Here {response.name} must be at {side} {figure(response.limit)}.",
        draw.chart("The constraint so far", f"Each design's {response.name}.", "evaluation", "result", layers),
        marks=case.step.designs,
    )
