"""Where another optimiser's criterion parts from the one that a sound loop would have."""

from collections.abc import Iterator

import numpy as np

from ...criteria import log_feasibility, log_probability_of_improvement
from ...runs.step_findings import Finding
from ...support.checks import Mask
from ...support.wording import percent
from ..naming import constraint_symbols, listed
from .examination import Examination
from .soundness import Comparison

_MOST_COMPARED = 400  # candidates; each is compared with every other
_LEAST_PAIRS = 30  # with fewer, a share of them means little
_CLEARLY = 1.0  # a difference in the logarithm of a gain
_NEARLY_ALWAYS = 0.98

# Criteria such as UCB and PI differ from EI on purpose. Their peak is held against them only if all of these hold.
_LITTLE_GAIN = 0.01  # of the highest
_LITTLE_CHANCE = 1e-3  # of a feasible improvement: a bound that is 3σ from the mean still has more
_OUTSCORED = 0.1  # by this share of the space


def ignored_constraint_findings(case: Examination) -> Iterator[Finding]:
    """It goes by what was read from the criterion, or else by which candidates it prefers."""
    step = case.step
    comparison = case.comparison
    if comparison is None or not step.constraints:
        return
    read = step.author.setup.criterion
    heeded = read.heeded
    if heeded is None:
        if read.is_inferred:  # its values tell more than their order does, and they show nothing to be left out
            return
        heeded = tuple(not _is_blind_to(case, comparison, j) for j in range(len(step.constraints)))
    ignored = [j for j, heeds in enumerate(heeded) if not (heeds or _is_left_to_the_maximiser(case, comparison, j))]
    if not ignored:
        return

    symbols = constraint_symbols(step)
    names = listed([case.response(symbols[j]).name for j in ignored])
    log_chance = log_feasibility(*step.belief(comparison.favourite).constraints)[ignored].sum()
    them = "it" if len(ignored) == 1 else "them"
    yield case.finding(
        "constraint-ignored",
        f"The criterion leaves out {names}",
        f"It scores a design the same whether that breaks {them} or not. At its peak, the chance of meeting {them} "
        f"is {percent(float(np.exp(log_chance)))}.{case.loss_words}",
        comparison.picture(),
        marks=step.designs,
        cost=case.loss,
    )


def _is_left_to_the_maximiser(case: Examination, comparison: Comparison, j: int) -> bool:
    """A constraint that they do not model may be a known one, which their maximiser keeps to."""
    step = case.step
    model = step.constraints[j]
    if not (case.is_second_opinion(model) and step.has_their_choice):
        return False
    mean, sigma = model.predict(step.designs)
    return bool((mean < 2 * sigma + 1e-3 * model.y.std()).all())


def _is_blind_to(case: Examination, comparison: Comparison, j: int) -> bool:
    """Whether a candidate that leads in all else scores higher, on whichever side of constraint `j` it lies."""
    belief = case.step.situation.candidate_belief
    stride = 1 + len(case.spread) // _MOST_COMPARED
    rows = case.spread[::stride]
    theirs = case.scores[::stride]
    sound = comparison.at_candidates[rows]
    means, sigmas = belief.objectives
    log_chances = log_feasibility(*belief.constraints)[:, rows]
    merits = np.vstack([-means[:, rows], sigmas[:, rows]])
    others = np.delete(log_chances, j, axis=0).sum(axis=0)

    # Entry (i, k) is about candidate i against candidate k.
    leads = (merits[:, :, None] >= merits[:, None, :]).all(axis=0)
    leads &= others[:, None] >= others - 1e-3
    leads &= theirs[:, None] != theirs
    wins = theirs[:, None] > theirs

    def nearly_always_wins(pairs: Mask) -> bool:
        return bool(pairs.sum() >= _LEAST_PAIRS and wins[pairs].mean() > _NEARLY_ALWAYS)

    should_lose = leads & (sound[:, None] < sound - _CLEARLY)
    should_lose &= theirs != 0  # a product that has underflowed tells nothing of its factors
    is_less_safe = leads & (log_chances[j, :, None] < log_chances[j] - _CLEARLY)
    is_safer = leads & (log_chances[j, :, None] > log_chances[j] + _CLEARLY)
    is_safer &= log_chances[j, :, None] > np.log(0.5)  # a reversed sign loses these
    return nearly_always_wins(should_lose) and nearly_always_wins(is_less_safe) and nearly_always_wins(is_safer)


def disagreement_findings(case: Examination) -> Iterator[Finding]:
    """Whatever the reason, their criterion peaks where their own models expect next to nothing."""
    step = case.step
    comparison = case.comparison
    if comparison is None or comparison.share > _LITTLE_GAIN:
        return
    outscored = float(np.mean(comparison.at_candidates[case.spread] > comparison.at_favourite))
    at_peak = step.belief(comparison.favourite)
    log_chance = float(log_feasibility(*at_peak.constraints).sum())
    if step.data.best and not step.data.several:
        log_chance += float(log_probability_of_improvement(at_peak.m, at_peak.s, step.data.best.f)[0])
    elif step.data.best:
        log_chance = comparison.at_favourite - comparison.highest
    if outscored < _OUTSCORED or log_chance > np.log(_LITTLE_CHANCE):
        return
    yield case.finding(
        "disagreement",
        "The criterion peaks where its own model expects no gain",
        f"By {comparison.sound.label} on the same model, {percent(outscored)} of the space is better than its peak, "
        f"at {case.where(comparison.favourite)}.{case.loss_words}",
        comparison.picture(),
        marks=comparison.favourite[None],
        cost=case.loss,
    )
