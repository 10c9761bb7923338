"""Whether the criterion prefers the better designs, and can tell designs apart at all."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import scipy

from ...algorithms import Criterion
from ...algorithms.vocabulary import Role
from ...criteria import log_feasibility
from ...drawing import Drawing, draw
from ...runs.step_findings import Finding
from ...runs.step_standing import negligible_difference, ranking_picture
from ...space.distances import distance_to_nearest
from ...support.checks import Array, Indices, Mask
from ...support.wording import figure, from_log, percent
from ..naming import listed
from .examination import Examination
from .mirroring import is_mirrored
from .signal import signal_findings

# The share of the space that a plateau must cover.
_PLATEAU = 0.9  # if the chosen design is on it too
_WHOLE = 0.995  # if no choice was given, and it was egoscope that found a peak in the rest

_UNDERFLOW = -700  # the logarithm of about the smallest float
_MOST_COMPARED = 256  # candidates; each is compared with every other
_LEAST_COMPARED = 10
_LEAST_PAIRS = 30  # with fewer, a share of them means little
# The share of pairs that must follow the wrong signs, and by how much it must exceed that for the right ones.
# Either of these will do.
_PROOFS = ((0.85, 0.3), (0.7, 0.38))


def criterion_findings(case: Examination) -> Iterator[Finding]:
    criterion = case.step.criterion
    if case.judges_criterion and criterion:
        yield from _direction(case, criterion)
        yield from _flatness(case, criterion)


def _flatness(case: Examination, criterion: Criterion) -> Iterator[Finding]:
    step = case.step
    scores = case.scores
    chosen = criterion(step.situation.belief(np.array([pick.unit for pick in step.decision.picks])))

    # A plateau that covers most of the space is at the median score.
    level = float(np.sort(scores)[len(scores) // 2])
    if np.isfinite(level):
        tolerance = negligible_difference(step, level)
        share = float(np.mean(np.abs(scores - level) <= tolerance))
        is_stranded = chosen.max() <= level + tolerance
        is_zero = abs(level) <= tolerance
        if share > _PLATEAU and not is_zero and np.ptp(scores) > tolerance and any(signal_findings(case)):
            return  # the plateau is the model's prior, and that has a finding of its own
        value = figure(0 if is_zero else level)
    else:
        share = float(np.mean(scores == level))
        is_stranded = not chosen.max() > level
        value = "not a number"

    fell_back = Role.SPACE_FILLING in step.roles and (scores[np.isfinite(scores)] == level).all()
    no_choice_was_given = not (step.author.is_egoscope or step.has_their_choice)
    is_flat = (is_stranded and share > _PLATEAU) or (no_choice_was_given and share > _WHOLE)
    if step.situation.is_constant or fell_back:
        cause = "It has the same value everywhere, so it cannot prefer one design."
    elif is_flat and len(scores) > 3:
        at_choice = ", and no higher at the chosen design" if is_stranded else ""
        cause = (
            f"Over {percent(share).removeprefix('over ')} of the space, it is {value} to twelve "
            f"places{at_choice}. A maximiser finds no slope to follow, so its choice is as good as random."
        )
    else:
        yield from _underflow(case, criterion, chosen[0])
        return
    yield case.finding("flat", "The criterion is flat", cause, ranking_picture(step, "A flat criterion"))


def _underflow(case: Examination, criterion: Criterion, at_choice: float) -> Iterator[Finding]:
    if not (criterion.log and at_choice < _UNDERFLOW):
        return
    if case.step.has_their_choice and case.scores.max() >= _UNDERFLOW:  # their choice is just not at the peak
        return
    yield case.finding(
        "underflow",
        "The criterion underflows",
        f"Even at its peak {criterion.label} is {from_log(at_choice)}, which is 0 as a float. The search goes on "
        "in log space, but the models see nothing left to gain.",
    )


def _direction(case: Examination, criterion: Criterion) -> Iterator[Finding]:
    """A sound criterion never prefers a design that is worse in every mean, no less certain and no likelier feasible.

    Pairs of candidates are put to that test under each choice of the objectives' signs.
    """
    step = case.step
    is_local = step.author.is_egoscope and step.decision.verdict  # such a criterion says nothing of the rest
    if is_local or not len(step.data.ranking):
        return
    belief = step.situation.candidate_belief
    rows, scores = _off_the_plateau(case, case.spread, case.scores)
    if len(rows) < _MOST_COMPARED / 4:  # it is flat but for small patches, perhaps round the best designs
        rows, scores = _off_the_plateau(case, np.arange(len(belief.unit)), criterion(belief))
    if len(rows) < _LEAST_COMPARED:
        return

    all_means = belief.objectives[0]
    signs = np.array([-1.0 if is_mirrored(model) else 1.0 for model in step.objectives])
    means = signs[:, None] * all_means[:, rows]
    agreement = _agreement_by_signs(means, scores, _comparable_pairs(case, rows))
    as_stated = agreement[(False,) * len(means)]
    flips = max(agreement, key=lambda key: np.nan_to_num(agreement[key]))
    is_proven = any(agreement[flips] > max(least, as_stated + lead) for least, lead in _PROOFS)
    if np.isnan(as_stated) or not is_proven:
        return

    flipped = np.flatnonzero(flips)
    favourites = scores >= np.quantile(scores, 0.9)
    for j in flipped:
        if np.median(means[j, favourites]) < np.quantile(all_means[j, case.spread], 0.25):
            return  # what it likes best is good after all, so something else that it knows of explains the rest

    symbols = list(step.named_models)
    responses = [case.response(symbols[j]) for j in flipped]
    goals = listed([f"{one.name} is to be {'maximised' if one.sign < 0 else 'minimised'}" for one in responses])
    predicted = responses[0].outward(step.objectives[flipped[0]].transform.backward(means[flipped[0]]))
    yield case.finding(
        "direction",
        "The criterion prefers worse values",
        f"Of two designs that are about equally uncertain, it favours the one predicted to be worse in "
        f"{percent(agreement[flips])} of pairs, although {goals}.",
        _preference_picture(predicted, scores, responses[0].name),
    )


def _off_the_plateau(case: Examination, rows: Indices, scores: Array) -> tuple[Indices, Array]:
    """Some of these candidates, with their scores: none on a plateau, or where evaluations are expected to fail."""
    safe = ~case.step.situation.candidate_belief.likely_to_fail[rows]
    usable = np.flatnonzero(safe & np.isfinite(scores) & (scores != np.median(case.scores)))
    usable = usable[:: 1 + len(usable) // (_MOST_COMPARED + 1)]
    return rows[usable], scores[usable]


def _comparable_pairs(case: Examination, rows: Indices) -> Mask:
    """Entry (i, k) is whether candidate i is a little more uncertain than k, and at least as likely to be feasible."""
    now = case.step.situation
    belief = now.candidate_belief
    if case.step.model_origin.decided:
        sigmas = belief.objectives[1][:, rows]
    else:  # their σ is not known, but any grows with the distance from the designs
        sigmas = distance_to_nearest(now.space.embedded(belief.unit[rows]), now.space.embedded(now.unit))[None]
    ranks = scipy.stats.rankdata(sigmas, axis=1) / len(rows)
    leads = ranks[:, :, None] - ranks[:, None, :]
    a_little_more_uncertain = ((leads >= 0) & (leads < 0.05 * len(sigmas))).all(axis=0)
    log_chance = log_feasibility(*belief.constraints).sum(axis=0)[rows]
    return np.asarray(a_little_more_uncertain & (log_chance[:, None] >= log_chance - 1e-3))


def _agreement_by_signs(means: Array, scores: Array, comparable: Mask) -> dict[tuple[bool, ...], float]:
    """For each choice of objectives to flip: how often the design that is then better in all of them scores higher."""
    wins = scores[:, None] > scores
    decided = comparable & (scores[:, None] != scores)
    is_lower = means[:, :, None] < means[:, None, :]
    agreement = {}
    for flips in product([False, True], repeat=len(means)):
        pairs = decided.copy()
        for lower, flip in zip(is_lower, flips, strict=True):
            pairs &= lower.T if flip else lower
        agreement[flips] = float(wins[pairs].mean()) if pairs.sum() >= _LEAST_PAIRS else np.nan
    return agreement


def _preference_picture(means: Array, scores: Array, name: str) -> Drawing:
    ranks = 100 * scipy.stats.rankdata(scores) / len(scores)
    layers = [draw.points("", means, ranks), draw.star("", [means[ranks.argmax()]], [100])]
    caption = f"Candidates from all over the space, by their predicted {name} and their rank in the criterion."
    return draw.chart("What the criterion prefers", caption, "predicted mean", "rank, %", layers)
