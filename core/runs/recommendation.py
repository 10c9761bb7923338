"""What to use: the model's answer, with its uncertainty."""

from dataclasses import dataclass, replace

import numpy as np

from ..algorithms import Criterion, Situation
from ..methods.parts.noise import believed_best, is_noisy, shortfall
from ..problems import Problem
from ..space.grid import Row
from ..support.checks import Array, frozen
from ..support.threads import one_blas_thread
from ..surrogate import HasEvidence, Surrogate
from ..surrogate.belief import Belief
from .settings import Settings
from .step import Step

CAUTION = 0.5  # σ added to the mean, so that a guess must be clearly better to displace what is well known
# As shares of the results' spread: results may be exact if their noise may be below the first,
# and surely is below the second.
_SLIGHT = (0.01, 0.1)


@dataclass(frozen=True, eq=False)
class Recommendation:
    """`mean` and `sigma` are of the objective without its noise, in the user's own units and sign.

    With a target they are of the outcome itself. Under noise, or for given values, the design need not be one that
    was evaluated. `noisy` says whether the models have any noise.
    """

    row: Row
    x: Array
    mean: float
    sigma: float
    noisy: bool


def recommend(problem: Problem, now: Situation | Step) -> Recommendation | None:
    """From the evaluations in this situation, and for its given values."""
    now = situation_for_answers(problem, now.situation if isinstance(now, Step) else now)
    best = now.best
    with one_blas_thread():
        noisy = not now.nothing_to_model and is_noisy(now.fitted)
        if now.nothing_to_model or not (noisy or now.given or now.data.partial[now.data.ranking].any()):
            if best is None or now.given:
                return None
            value = problem.sign * best.f if now.data.aimed is None else float(now.data.aimed[best.index, 0])
            return Recommendation(problem.space.row(best.x), best.x, value, 0.0, False)
        x = _safest_low(now)
        if x is None:
            return None
        (mean,), (sigma,) = now.fitted.objective.of_outcome.predict(x[None])
        if noisy and now.options["noise"] == "auto":  # one likeliest noise level serves a search, but not a promise
            (centre,), (doubt,) = _measured(now).fitted.objective.of_outcome.predict(x[None])
            sigma = np.hypot(doubt, centre - mean)
    return Recommendation(problem.space.row(x), frozen(x), problem.sign * float(mean), float(sigma), noisy)


def situation_for_answers(problem: Problem, now: Situation) -> Situation:
    """The situation less its pending designs and any fixed f_min. A method without Kriging gets the models of `auto`.

    A search may take results for exact until they look noisy. What is promised of measured ones may not.
    """
    if "noise" not in now.options:
        now = replace(now, options=Settings.of(problem, "auto", {}).options)
    if now.options["noise"] == "auto" and problem.recipe["kind"] == "external":
        now = _measured(now)
    space = replace(now.space, held={j: now.space.held[j] for j in now.given}) if now.space.held else now.space
    return now.changed(space=space, options={**now.options, "f_min": None}, given_models=None, pending=None)


def _measured(now: Situation) -> Situation:
    return replace(now, options={**now.options, "noise": "measured"})


def _may_be_exact(model: Surrogate) -> bool:
    """Then a result is a better answer than a guess, as it is without noise."""
    if not (isinstance(model, HasEvidence) and model.noise_found):
        return False
    return bool((np.array(model.noise_range) < np.array(_SLIGHT) * model.y.std()).all())


def _safest_low(now: Situation) -> Array | None:
    """The design, shape (d,), where mean + CAUTION · σ is lowest among those believed feasible; None if none is."""
    known = believed_best(now)
    tolerance = now.data.tolerance
    if known and known.design and _may_be_exact(now.fitted.objective.of_outcome):
        return known.design.x
    usual = now.candidate_belief.m + CAUTION * now.candidate_belief.s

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
