"""What to use: the model's answer, with its uncertainty."""

from dataclasses import dataclass, replace

import numpy as np

from ..algorithms import Criterion, Situation
from ..algorithms.noisy import believed_best, is_noisy, shortfall
from ..problems import Problem
from ..space.grid import Row
from ..support.checks import Array, frozen
from ..support.threads import one_blas_thread
from ..surrogate.belief import Belief
from .settings import Settings
from .step import Step

CAUTION = 0.5  # σ added to the mean, so that a guess must be clearly better to displace what is well known


@dataclass(frozen=True, eq=False)
class Recommendation:
    """`mean` and `sigma` are of the objective without its noise, in the user's own units and sign.

    Under noise the design need not be one that was evaluated. `noisy` says whether the models have any noise.
    """

    row: Row
    x: Array
    mean: float
    sigma: float
    noisy: bool


def recommend(problem: Problem, step: Step) -> Recommendation | None:
    """From the evaluations that this step was based on."""
    now, best = _modelled(problem, step.situation), step.data.best
    with one_blas_thread():
        if now.nothing_to_model or not is_noisy(now.fitted):
            if best is None:
                return None
            return Recommendation(problem.space.row(best.x), best.x, problem.sign * best.f, 0.0, False)
        if (x := _safest_low(now)) is None:
            return None
        (mean,), (sigma,) = now.fitted.objective.predict(x[None])
    return Recommendation(problem.space.row(x), frozen(x), problem.sign * float(mean), float(sigma), True)


def _modelled(problem: Problem, now: Situation) -> Situation:
    """Without pending designs or a fixed f_min. A method without Kriging borrows the models of `auto`."""
    if "noise" not in now.options:
        return replace(now, options=Settings.of(problem, "auto", {}).options, given_models=None, pending=None)
    return now.changed(options={**now.options, "f_min": None}, given_models=None, pending=None)


def _safest_low(now: Situation) -> Array | None:
    known, tolerance = believed_best(now), now.data.tolerance
    usual = now.pool_belief.m + CAUTION * now.pool_belief.s

    def value(at: Belief) -> Array:
        missing = shortfall(at, tolerance)
        return np.where(missing > 0, -usual.max() - np.ptp(usual) * (1 + missing), -at.m - CAUTION * at.s)

    criterion = Criterion("−m, with caution", "-m", value, cliff=-usual.max())
    found = now.belief(now.peak(criterion)[None])
    sure = not (shortfall(found, tolerance)[0] or found.likely_to_fail[0])
    if known and known.design:
        there = now.belief(now.unit[[known.design.index]])
        if not sure or there.m[0] + CAUTION * there.s[0] <= found.m[0] + CAUTION * found.s[0]:
            return known.design.x
    return now.space.designs(found.unit)[0] if sure else None
