"""How the design that another optimiser chose ranks on the criterion of its step."""

import math
from weakref import WeakKeyDictionary

import numpy as np

from ..algorithms import Criterion, Situation
from ..criteria import log_expected_improvement
from ..drawing import Drawing, draw
from ..support.checks import Array, Indices
from ..support.threads import one_blas_thread
from .step import Step
from .step_findings import Peaks, Standing

# Pairs of a share of the peak's height and a share of the space. A maximiser has missed the peak if its design stays
# below the first while more than the second scores higher. Mere want of polish meets none of these.
_FAR_BELOW = ((0.1, -math.inf), (0.5, 0.005), (0.8, 0.1))

_standings: WeakKeyDictionary[Step, Standing] = WeakKeyDictionary()


def standing(step: Step) -> Standing | None:
    """The rank of another optimiser's choice. None if there is no such choice, or no criterion to rank it by."""
    if not (step.criterion and step.modelled and step.has_their_choice):
        return None
    if step.recorded:
        return step.recorded.standing
    if step not in _standings:
        with one_blas_thread():
            _standings[step] = _rank_choice(step, step.criterion)
    return _standings[step]


def _rank_choice(step: Step, criterion: Criterion) -> Standing:
    now = step.situation
    at_candidates = criterion(now.candidate_belief)
    over_the_space = at_candidates[spread_rows(now)]

    points = np.vstack([now.space.to_unit(step.designs), now.peak(criterion, values=at_candidates)])
    scores = criterion(now.belief(points))
    best_choice = int(scores[:-1].argmax())
    top = int(scores.argmax())
    found = float(scores[best_choice])
    highest = float(scores[top])

    beaten_by = float(np.mean(over_the_space > found))
    height = relative_height(found, highest, over_the_space, criterion.log or is_a_logarithm(now, at_candidates))
    is_far_below = any(height < most and beaten_by > least for most, least in _FAR_BELOW)
    has_a_slope = criterion.log or highest - found > negligible_difference(step)  # else flatness is the fault
    missed = step.criterion_origin.decided and is_far_below and has_a_slope and now.is_new(points[top])
    peaks = Peaks(found, highest, now.space.from_unit(points[top]), bool(missed))
    return Standing(peaks, best_choice, height, beaten_by)


def spread_rows(now: Situation) -> Indices:
    """The rows of the search's candidates that cover the space evenly, where evaluations are expected to succeed."""
    rows = np.arange(now.candidates.wide)
    safe = rows[~now.candidate_belief.likely_to_fail[rows]]
    return safe if len(safe) else rows


def negligible_difference(step: Step, size: float = 0.0) -> float:
    """A difference that no maximiser would follow, in a criterion whose values are of this `size`."""
    spread_of_results = float(np.nanstd(step.data.f)) or 1.0
    return 1e-12 * max(abs(size), min(1.0, spread_of_results))


def relative_height(found: float, highest: float, others: Array, log: bool) -> float:
    """The score `found` as a share of the `highest`, given the (n,) scores of `others` all over the space.

    A gain, such as EI, is measured from 0. Any other criterion may have an offset, so it is measured from its median.
    With `log`, the scores are logarithms of a gain.
    """
    if not found < highest < math.inf:
        return 1.0
    others = others[np.isfinite(others)]
    if log or not len(others) or not math.isfinite(found):
        return math.exp(found - highest)
    if highest - found < 1e-9 * abs(highest):
        return 1.0
    is_a_gain = 0 <= others.min() < 0.05 * highest
    base = 0.0 if is_a_gain else float(np.median(others))
    if highest <= base:
        return 0.0
    return max((found - base) / (highest - base), 0.0)


def is_a_logarithm(now: Situation, scores: Array) -> bool:
    """Whether the `scores` of the search's candidates fall as log EI does, over many orders.

    A criterion that is a plain function does not say that it is a logarithm, so this is the only way to know.
    """
    belief = now.candidate_belief
    log_ei = log_expected_improvement(belief.m, belief.s, now.reference().level)
    compared = np.isfinite(scores) & (log_ei > log_ei.max() - 30)  # further down, many libraries clip their values
    log_ei = log_ei[compared]
    scores = scores[compared]
    if len(scores) < 10 or np.ptp(log_ei) < 3 or not np.ptp(scores) > 0 or np.abs(scores).max() > 1e6:
        return False
    slope = np.polyfit(log_ei, scores, 1)[0]
    correlation = np.corrcoef(log_ei, scores / np.ptp(scores))[0, 1]  # the squares of tiny scores would underflow
    return bool(0.7 < slope < 1.4 and correlation > 0.95)


def ranking_picture(step: Step, title: str = "Rank of the choice") -> Drawing:
    """The criterion's values over the space in rising order, with the chosen designs among them."""
    criterion = step.criterion
    assert criterion
    values = np.sort(criterion(step.situation.candidate_belief)[spread_rows(step.situation)])
    chosen = criterion(step.belief(step.designs))
    places = 100 * np.searchsorted(values, chosen) / len(values)
    top = max(values[-1], chosen.max(initial=-np.inf))
    if criterion.log and np.isfinite(top):
        values = np.exp(values - top)
        chosen = np.exp(chosen - top)
    layers = [
        draw.line("", np.linspace(0, 100, len(values)), values),
        draw.picks("", places, chosen),
    ]
    caption = (
        f"Candidates all over the space, from the lowest {criterion.label} to the highest. The ring is the choice."
    )
    return draw.chart(title, caption, "% of the space", "share" if criterion.log else "criterion", layers)
