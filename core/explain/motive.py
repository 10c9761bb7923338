"""Whether a design was chosen to exploit, to explore or to refine, and the numbers that show it."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ..algorithms.criterion import log_chances
from ..criteria import improvement_terms, log_expected_improvement
from ..runs.step import Step
from ..space.distances import distance_to_nearest
from ..surrogate.belief import Belief
from .advice import under_noise

NEAR = 0.03  # on the unit cube: a design this close to the best one refines it
_NEGLIGIBLE = 1e-6  # a gain or a σ below this share of the spread of f is not worth speaking of
_LONG_SHOT = 3.0  # so many σ short of the value to beat, a gain has a chance of about one in a thousand
_QUIET = 3  # evaluations without a gain worth speaking of, before a run counts as converged


class Aim(Enum):
    CONVERGED = auto()  # nothing is left to gain
    REFINING = auto()  # it is next to the best design
    EXPLOITING = auto()  # most of its EI comes from its mean
    EXPLORING = auto()  # most of its EI comes from its σ
    LONG_SHOT = auto()  # a gain is very unlikely
    UNCLEAR = auto()


@dataclass(frozen=True)
class Motive:
    """Why a step took its first design. `mean`, `sigma` and `gain` are in the units of f, as it is minimised."""

    aim: Aim
    mean: float
    sigma: float
    chance: float  # of being feasible
    distance: float  # from the best design, on the unit cube
    gain: float  # the most that the models expect of any candidate, over the best design


def motive(step: Step) -> Motive:
    """The motive of a step that has a model."""
    assert step.objective
    belief = step.belief(step.designs[:1])
    (mean,), (sigma,) = step.objective.in_own_units(*belief.objective)
    chance = math.exp(log_chances(belief).sum())
    if step.data.several:  # no one design is the best
        return Motive(Aim.UNCLEAR, float(mean), float(sigma), chance, math.inf, math.inf)

    distance = _distance_to_best(step, belief)
    gain = max(_largest_gain(step, belief), _largest_gain(step, step.situation.candidate_belief))
    negligible = _NEGLIGIBLE * _spread(step)
    results_are_final = not under_noise(step) and not len(step.pending)
    if results_are_final and gain < negligible and _latest_gain(step) < negligible:
        aim = Aim.CONVERGED
    elif distance < NEAR:
        aim = Aim.REFINING
    else:
        aim = _aim_by_terms(step, belief, is_uncertain=sigma > negligible)
    return Motive(aim, float(mean), float(sigma), chance, distance, gain)


def _aim_by_terms(step: Step, belief: Belief, is_uncertain: bool) -> Aim:
    """By the two terms of EI. Only a criterion with a value to beat weighs the mean against σ."""
    if step.reference is None:
        return Aim.UNCLEAR
    level = step.reference.level - step.reference.b_crit
    from_mean, from_sigma = improvement_terms(belief.m, belief.s, level)
    if from_mean[0] > from_sigma[0]:
        return Aim.EXPLOITING
    if belief.m[0] - level > _LONG_SHOT * belief.s[0]:
        return Aim.LONG_SHOT
    return Aim.EXPLORING if is_uncertain else Aim.UNCLEAR


def _distance_to_best(step: Step, belief: Belief) -> float:
    best = step.data.best
    if under_noise(step) and step.reference:  # the lowest result is mostly the luckiest
        best = step.reference.design
    if best is None:
        return math.inf
    space = step.situation.space
    return float(distance_to_nearest(space.embedded(belief.unit), space.embedded(space.to_unit(best.x[None])))[0])


def _spread(step: Step) -> float:
    """How much f typically varied among the first designs: its median absolute deviation there."""
    values = step.data.f[~step.data.failed & ~np.isnan(step.data.f)]
    first = values[: max(step.situation.initial, 5)]
    return float(np.median(np.abs(first - np.median(first))) or np.ptp(values))


def _largest_gain(step: Step, belief: Belief) -> float:
    """The largest EI·PF over the best design at the points of this belief, brought back to the units of f."""
    if not (step.objective and step.data.best):
        return math.inf
    best = np.array(step.data.best.f)
    transform = step.objective.transform
    log_gains = log_expected_improvement(belief.m, belief.s, float(transform.forward(best)))
    log_gains = log_gains + log_chances(belief).sum(axis=0)
    log_gains = np.where(belief.likely_to_fail, -np.inf, log_gains)
    return float(np.exp(log_gains.max()) / transform.slope(best))


def _latest_gain(step: Step) -> float:
    """By how much the last few evaluations improved the best; infinite if the search has not had that many."""
    best_so_far = step.data.best_so_far
    if len(best_so_far) < max(step.situation.initial, 1) + _QUIET or np.isnan(best_so_far[-1 - _QUIET]):
        return math.inf
    return float(best_so_far[-1 - _QUIET] - best_so_far[-1])
