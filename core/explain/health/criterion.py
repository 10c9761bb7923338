"""Whether the criterion can tell designs apart, and prefers the better ones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.stats import rankdata

from ...algorithms.vocabulary import Role
from ...criteria import log_feasibility
from ...drawing import Drawing, draw
from ...runs.step_findings import Finding
from ...runs.step_standing import negligible_difference, ranking_picture
from ...space.distances import gap_to
from ...support.checks import Array, Indices, Mask
from ...support.wording import figure, from_log, percent
from ..naming import listed
from .examination import Examination
from .signal import is_mirrored, signal_findings

_PLATEAU = 0.9  # of the space, if the chosen design is on it too
_WHOLE = 0.995  # of the space, if it was egoscope that found a peak in the rest
_COMPARED = 256  # candidates, each with every other
_LEAST_PAIRS = 30
# The share of pairs that must follow the wrong signs, and by how much it must exceed that for the right ones.
_TESTS = ((0.85, 0.3), (0.7, 0.38))


def criterion_findings(case: Examination) -> Iterator[Finding]:
    if case.judges_criterion:
        yield from _direction(case)
        yield from _flatness(case)


def _flatness(case: Examination) -> Iterator[Finding]:
    step, criterion = case.step, case.step.criterion
    assert criterion
    picks = np.array([pick.unit for pick in step.decision.picks])
    chosen = criterion(step.situation.belief(picks))
    scores, level = case.scores, float(np.sort(case.scores)[len(case.scores) // 2])
    share, stranded = float(np.mean(scores == level)), not chosen.max() > level
    if np.isfinite(level):
        nothing = negligible_difference(step, level)
        share, stranded = float(np.mean(np.abs(scores - level) <= nothing)), chosen.max() <= level + nothing
        if share > _PLATEAU and abs(level) > nothing and np.ptp(scores) > nothing and any(signal_findings(case)):
            return  # the plateau is the model's prior, and that has a finding of its own
    finite = scores[np.isfinite(scores)]
    told = step.situation.is_constant or (Role.SPACE_FILLING in step.roles and (finite == level).all())
    found_for_them = not step.has_their_choice and not step.author.is_egoscope
    if told or (len(scores) > 3 and ((stranded and share > _PLATEAU) or (found_for_them and share > _WHOLE))):
        cause = "It has the same value everywhere, so it cannot prefer one design."
        if not told:
            value = "not a number" if not np.isfinite(level) else figure(level if abs(level) > nothing else 0)
            there = ", and no higher at the chosen design" if stranded else ""
            cause = (
                f"Over {percent(share).removeprefix('over ')} of the space, it is {value} to twelve "
                f"places{there}. A maximiser finds no slope to follow, so its choice is as good as random."
            )
        evidence = replace(ranking_picture(step), title="A flat criterion")
        yield case.finding("flat", "The criterion is flat", cause, evidence)
    elif criterion.log and chosen[0] < -700 and (not step.has_their_choice or scores.max() < -700):
        yield case.finding(
            "underflow",
            "The criterion underflows",
            f"Even at its peak {criterion.label} is {from_log(chosen[0])}, which is 0 as a float. The search goes on "
            "in log space, but the models see nothing left to gain.",
        )


def _direction(case: Examination) -> Iterator[Finding]:
    """A sound criterion never prefers a design that is worse in every mean, no less certain and no likelier feasible.

    Pairs of candidates are put to that test under each choice of the objectives' signs.
    """
    step = case.step
    is_local = step.decision.verdict and step.author.is_egoscope  # such a criterion says nothing of the rest
    if is_local or not len(step.data.ranking):
        return
    at = step.situation.candidate_belief
    rows, scores = _telling(case, case.spread, case.scores)
    if len(rows) < _COMPARED / 4 and step.criterion:  # it is flat but for small patches, perhaps round the best designs
        rows, scores = _telling(case, np.arange(len(at.unit)), step.criterion(at))
    if len(rows) < 10:
        return
    means, sigmas = (values[:, rows] for values in at.objectives)
    means = means * np.array([[-1.0 if is_mirrored(model) else 1.0] for model in step.objectives])
    if not step.model_origin.decided:  # their σ is not known, but any grows with the distance from the designs
        space = step.situation.space
        sigmas = gap_to(space.embedded(at.unit[rows]), space.embedded(step.situation.unit))[None]
    comparable = _comparable(sigmas, log_feasibility(*at.constraints).sum(axis=0)[rows]) & (scores[:, None] != scores)
    lower, wins = means[:, :, None] < means[:, None, :], scores[:, None] > scores
    agreement = {}
    for flips in product([False, True], repeat=len(means)):
        pairs = comparable & np.all([one.T if flip else one for one, flip in zip(lower, flips, strict=True)], axis=0)
        agreement[flips] = float(wins[pairs].mean()) if pairs.sum() >= _LEAST_PAIRS else np.nan
    stated = agreement[(False,) * len(means)]
    flips = max(agreement, key=lambda key: np.nan_to_num(agreement[key]))
    if not any(agreement[flips] > max(least, stated + lead) for least, lead in _TESTS) or np.isnan(stated):
        return
    wrong, favourites = np.flatnonzero(flips), scores >= np.quantile(scores, 0.9)
    if any(np.median(means[j, favourites]) < np.quantile(at.objectives[0][j][case.spread], 0.25) for j in wrong):
        return  # what it likes best is good after all, so something else that it knows of explains the rest
    responses = [case.response(list(step.named_models)[j]) for j in wrong]
    goals = listed([f"{one.name} is to be {'maximised' if one.sign < 0 else 'minimised'}" for one in responses])
    own = responses[0].outward(step.objectives[wrong[0]].transform.backward(means[wrong[0]]))
    yield case.finding(
        "direction",
        "The criterion prefers worse values",
        f"Of two designs that are about equally uncertain, it favours the one predicted to be worse in "
        f"{percent(agreement[flips])} of pairs, although {goals}.",
        _preference_picture(own, scores, responses[0].name),
    )


def _telling(case: Examination, rows: Indices, scores: Array) -> tuple[Indices, Array]:
    """Some of these candidates, with their scores: none on a plateau, or where evaluations are expected to fail."""
    safe = ~case.step.situation.candidate_belief.likely_to_fail[rows]
    kept = np.flatnonzero(safe & np.isfinite(scores) & (scores != np.median(case.scores)))
    kept = kept[:: 1 + len(kept) // (_COMPARED + 1)]
    return rows[kept], scores[kept]


def _comparable(sigmas: Array, feasibility: Array) -> Mask:
    """The pairs whose first design is a little more uncertain than the second, and at least as likely feasible."""
    ranks = rankdata(sigmas, axis=1) / sigmas.shape[1]
    gaps = ranks[:, :, None] - ranks[:, None, :]
    near = ((gaps >= 0) & (gaps < 0.05 * len(sigmas))).all(axis=0)
    return np.asarray(near & (feasibility[:, None] >= feasibility - 1e-3))


def _preference_picture(means: Array, scores: Array, name: str) -> Drawing:
    ranks = 100 * rankdata(scores) / len(scores)
    layers = [draw.points("", means, ranks), draw.star("", [means[ranks.argmax()]], [100])]
    caption = f"Candidates from all over the space, by their predicted {name} and their rank in the criterion."
    return draw.chart("What the criterion prefers", caption, "predicted mean", "rank, %", layers)
