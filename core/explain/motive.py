"""Which situation really held when a design was chosen, and the numbers that show it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..criteria import improvement_terms, log_expected_improvement, log_feasibility
from ..runs.step import Step
from ..space.distances import gap_to
from ..support.checks import Array
from ..surrogate.belief import Belief
from .advice import under_noise

NEGLIGIBLE = 1e-6  # a gain or a σ below this share of the spread of f is not worth speaking of
NEAR = 0.03  # on the unit cube: a design this close to the best one refines it
LONG_SHOT = 3.0  # so many σ short of the value to beat, a gain has a chance of about one in a thousand
QUIET = 3  # evaluations without a gain worth speaking of, before a run counts as converged

Kind = Literal["converged", "refining", "exploiting", "exploring", "long shot", "unclear"]


@dataclass(frozen=True)
class Motive:
    """Of the step's first design. `mean`, `sigma` and `gain` are in the units of f, as it is minimised."""

    kind: Kind
    mean: float
    sigma: float
    chance: float  # of being feasible
    distance: float  # from the best design, on the unit cube
    gain: float  # the most that the models expect of any candidate, over the best design


def motive(step: Step) -> Motive:
    """The step must have a model."""
    model, best, space, noisy = step.objective, step.data.best, step.situation.space, under_noise(step)
    if noisy and step.reference:  # the lowest result is mostly the luckiest
        best = step.reference.design
    assert model
    at = step.belief(step.designs[:1])
    (mean,), (sigma,) = model.in_own_units(*at.objective)
    chance = math.exp(log_feasibility(*at.constraints).sum())
    distance = math.inf
    if best:
        distance = float(gap_to(space.embedded(at.unit), space.embedded(space.to_unit(best.x[None])))[0])
    if step.data.several:  # no one design is the best
        return Motive("unclear", float(mean), float(sigma), chance, math.inf, math.inf)
    gain = max(_gain(step, at), _gain(step, step.situation.candidate_belief))
    negligible = NEGLIGIBLE * spread(step)
    kind: Kind = "unclear"
    if not (noisy or len(step.pending)) and gain < negligible and _latest_gain(step) < negligible:
        kind = "converged"
    elif distance < NEAR:
        kind = "refining"
    elif step.reference:  # only a criterion with a value to beat weighs the mean against σ
        level = step.reference.level - step.reference.b_crit
        first, second = improvement_terms(at.m, at.s, level)
        if first[0] > second[0]:
            kind = "exploiting"
        elif at.m[0] - level > LONG_SHOT * at.s[0]:
            kind = "long shot"
        elif sigma > negligible:
            kind = "exploring"
    return Motive(kind, float(mean), float(sigma), chance, distance, gain)


def nearest_row(step: Step) -> int:
    """The evaluation that is nearest to the step's first design."""
    now = step.situation
    return int(np.linalg.norm(now.unit - now.space.to_unit(step.designs[0]), axis=1).argmin())


def spread(step: Step) -> float:
    """How much f typically varied among the first designs."""
    values = step.data.f[~step.data.failed & ~np.isnan(step.data.f)]
    first = values[: max(step.situation.initial, 5)]
    return float(np.median(np.abs(first - np.median(first))) or np.ptp(values))


def _gain(step: Step, at: Belief) -> float:
    """The largest EI·PF over the best design, brought back to the units of f."""
    if not (step.objective and step.data.best):
        return math.inf
    best: Array = np.array(step.data.best.f)
    transform = step.objective.transform
    logs = log_expected_improvement(at.m, at.s, float(transform.forward(best)))
    logs = np.where(at.likely_to_fail, -np.inf, logs + log_feasibility(*at.constraints).sum(axis=0))
    return float(np.exp(logs.max()) / transform.slope(best))


def _latest_gain(step: Step) -> float:
    course = step.data.best_so_far
    if len(course) < step.situation.initial + QUIET or len(course) <= QUIET or np.isnan(course[-1 - QUIET]):
        return math.inf
    return float(course[-1 - QUIET] - course[-1])
