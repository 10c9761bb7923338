"""The design that a run recommends, with the value to expect of it and the uncertainty of that.

With exact results it is simply the best one. Under noise the best result is partly luck, so the models choose.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from ..algorithms import Criterion, Situation
from ..methods.parts.noise import believed_best, is_noisy, shortfall, surely_feasible
from ..problems import Problem
from ..problems.results import Result
from ..problems.rule_functions import missing_rules
from ..space.grid import Row
from ..support.checks import Array, frozen
from ..support.threads import one_blas_thread
from ..surrogate import HasCovariance, HasEvidence, Surrogate
from ..surrogate.belief import Belief
from .settings import Settings
from .step import Step

CAUTION = 0.5  # σ added to the mean, so that a guess must be clearly better to displace what is well known
# An untried design is recommended only if it has such a chance of being better than the best tried one.
LIKELY = 0.6
LIKELY_IF_EXACT = 0.8  # a result that may be exact is worth more than an estimate
LIKELY_IF_STEEP = 0.975  # and the dips in a model of a steep response are mostly overshoots
_LUCK = 0.75  # of the largest noise that may be there: the best of several results tends to be a lucky one


@dataclass(frozen=True, eq=False)
class Recommendation:
    """The design to use, as a `row` of values by name, and as `x`, shape (d,).

    `mean` and `sigma` are of the objective without its noise, in the user's own units and sign.
    With a target they are of the outcome itself. Under noise, or for given values, the design need not be one that
    was evaluated. `noisy` says whether the results show noise. If they might be exact, the best design's
    `mean` is its own result, and `sigma` allows for noise that cannot yet be ruled out.
    """

    row: Row
    x: Array
    mean: float
    sigma: float
    noisy: bool


def recommend(problem: Problem, now: Situation | Step) -> Recommendation | None:
    """The design to use after the evaluations of this situation or step, at its given values.

    It is None if no design is known or believed to be feasible.
    """
    if isinstance(now, Step):
        now = now.situation
    now = situation_for_answers(problem, now)
    with one_blas_thread():
        if not now.nothing_to_model:
            under_noise = is_noisy(now.fitted)
            lacks_outcomes = now.data.partial[now.data.ranking].any()
            if under_noise or now.given or lacks_outcomes:  # then the best result is not the answer
                return _from_models(problem, now, under_noise)
    best = now.best
    if best is None or now.given:
        return None
    return Recommendation(problem.space.row(best.x), best.x, problem.sign * _result(now, best), 0.0, False)


def _from_models(problem: Problem, now: Situation, under_noise: bool) -> Recommendation | None:
    """The recommendation where it takes the models to say which design is best, or whether it is feasible."""
    model = now.fitted.objective.of_outcome
    best = _best_exact_result(now)
    x = best.x if best and not model.noise else _safest_low(now, best)
    if x is None:
        return None

    if best and np.array_equal(x, best.x):
        is_a_result = True
        value = _result(now, best)
    else:
        is_a_result = False
        (value,), _ = model.predict(x[None])
    if under_noise and now.options["noise"] == "auto":  # one likeliest noise level serves a search, but not a promise
        model = _measured(now).fitted.objective.of_outcome
    sigma = _doubt(model, x, value, is_a_result)
    shows_noise = any(one.of_outcome.shows_noise for one in now.fitted)
    return Recommendation(problem.space.row(x), frozen(x), problem.sign * float(value), float(sigma), shows_noise)


def situation_for_answers(problem: Problem, now: Situation) -> Situation:
    """The situation less its pending designs and any fixed f_min. A method without Kriging gets the models of `auto`.

    A search may take results for exact until they look noisy. What is promised of measured ones may not.
    """
    if "noise" not in now.options:
        now = replace(now, options=Settings.of(problem, "auto", {}).options)
    if now.options["noise"] == "auto" and problem.recipe["kind"] == "external":
        now = _measured(now)
    space = now.space
    if space.held:  # a variable that was held only for one batch is free again
        space = replace(space, held={j: space.held[j] for j in now.given})
    return now.changed(space=space, options={**now.options, "f_min": None}, given_models=None, pending=None)


def _measured(now: Situation) -> Situation:
    """The situation whose models take results for noisy until they look exact."""
    return replace(now, options={**now.options, "noise": "measured"})


def _result(now: Situation, row: Result) -> float:
    """A row's objective as it is minimised, or with a target the outcome itself."""
    if now.data.aimed is None:
        return row.f
    return float(now.data.aimed[row.index, 0])


def _doubt(model: Surrogate, x: Array, value: float, is_a_result: bool) -> float:
    """The standard deviation of the truth at `x` round `value`, which is an estimate, or else the design's result."""
    if is_a_result and not model.noise:
        return 0.0
    (mean,), (sigma,) = model.predict(x[None])
    luck = 0.0
    if is_a_result and isinstance(model, HasEvidence):
        _, largest_noise = model.noise_range
        luck = _LUCK * largest_noise
    return math.hypot(sigma, mean - value, luck)


def _best_exact_result(now: Situation) -> Result | None:
    """The best row, if the objective's results may be exact: a result is then a better answer than a guess."""
    data = now.data
    if now.given or now.fitted.objective.of_outcome.shows_noise:
        return None
    if any(model.shows_noise for model in now.fitted.constraints):
        rows = surely_feasible(now)
    else:
        rows = np.union1d(np.flatnonzero(data.feasible), surely_feasible(now))
    rows = rows[~np.isnan(data.f[rows])]
    if len(rows) == 0:
        return None
    return data[rows[data.f[rows].argmin()]]


def _safest_low(now: Situation, best_exact: Result | None) -> Array | None:
    """The design, shape (d,), where mean + CAUTION · σ is lowest among those believed feasible; None if none is.

    The best tried design gives way to it only if it is likely to be better. That is `best_exact`, if there is one, and
    otherwise the one with the best mean.
    """
    tried = best_exact
    if tried is None:
        reference = believed_best(now)
        tried = reference.design if reference else None
    fallback = tried.x if tried else None
    if missing_rules(now.space):  # an untried design might break them
        return fallback

    found = now.belief(now.peak(_cautious_criterion(now))[None])
    if shortfall(found, now.data.tolerance)[0] or found.likely_to_fail[0]:
        return fallback
    if tried:
        there = now.belief(now.unit[[tried.index]])
        is_safer = found.m[0] + CAUTION * found.s[0] < there.m[0] + CAUTION * there.s[0]
        needed = LIKELY_IF_EXACT if best_exact else LIKELY
        if now.fitted.objective.is_steep:
            needed = LIKELY_IF_STEEP
        if not (is_safer and _chance_of_being_lower(found, there) >= needed):
            return fallback
    return now.space.designs(found.unit)[0]


def _cautious_criterion(now: Situation) -> Criterion:
    """-(m + CAUTION · σ) where a design is believed feasible. Elsewhere it is lower, the farther from feasible."""
    at_candidates = now.candidate_belief.m + CAUTION * now.candidate_belief.s
    worst = -at_candidates.max()
    span = np.ptp(at_candidates)

    def value(at: Belief) -> Array:
        missing = shortfall(at, now.data.tolerance)
        return np.where(missing > 0, worst - span * (1 + missing), -at.m - CAUTION * at.s)

    return Criterion("−m, with caution", "-m", value, cliff=worst)


def _chance_of_being_lower(here: Belief, there: Belief) -> float:
    """P(f(here) < f(there)) for two single points. Neighbours err together, so their difference is better known."""
    model = here.models.objective
    variance = here.s[0] ** 2 + there.s[0] ** 2
    if isinstance(model, HasCovariance):
        variance = max(variance - 2 * model.covariance(here.unit, there.unit)[0, 0], 1e-12 * variance)
    return float(ndtr((there.m[0] - here.m[0]) / np.sqrt(variance)))
