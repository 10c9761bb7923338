"""What to use: the model's answer, with its uncertainty."""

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
from ..surrogate import HasCovariance
from ..surrogate.belief import Belief
from .settings import Settings
from .step import Step

CAUTION = 0.5  # σ added to the mean, so that a guess must be clearly better to displace what is well known
# An untried design is recommended only if it has this chance of being better than the best tried one. A result that
# may be exact is harder to displace: the model's dips beside it are often only overshoots of a steep response.
LIKELY = 0.7
NEARLY_SURE = 0.975


@dataclass(frozen=True, eq=False)
class Recommendation:
    """`mean` and `sigma` are of the objective without its noise, in the user's own units and sign.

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
        model = now.fitted.objective.of_outcome
        best = _best_exact_result(now)
        x = best.x if best and not model.noise else _safest_low(now, best)
        if x is None:
            return None
        (mean,), (sigma,) = model.predict(x[None])
        value = mean
        if best and np.array_equal(x, best.x):
            value = best.f if now.data.aimed is None else now.data.aimed[best.index, 0]
        if noisy and now.options["noise"] == "auto":  # one likeliest noise level serves a search, but not a promise
            (mean,), (sigma,) = _measured(now).fitted.objective.of_outcome.predict(x[None])
        sigma = np.hypot(sigma, mean - value) if model.noise or not best else 0.0
        noisy = any(one.of_outcome.shows_noise for one in now.fitted)
    return Recommendation(problem.space.row(x), frozen(x), problem.sign * float(value), float(sigma), noisy)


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
    return data[rows[data.f[rows].argmin()]] if len(rows) else None


def _safest_low(now: Situation, best_exact: Result | None) -> Array | None:
    """The design, shape (d,), where mean + CAUTION · σ is lowest among those believed feasible; None if none is.

    The best tried design gives way to it only if it is likely to be better. That is `best_exact`, if there is one, and
    otherwise the one with the best mean.
    """
    tried = best_exact
    if tried is None and (known := believed_best(now)):
        tried = known.design
    if missing_rules(now.space):  # an untried design might break them
        return tried.x if tried else None
    tolerance = now.data.tolerance
    usual = now.candidate_belief.m + CAUTION * now.candidate_belief.s

    def value(at: Belief) -> Array:
        missing = shortfall(at, tolerance)
        return np.where(missing > 0, -usual.max() - np.ptp(usual) * (1 + missing), -at.m - CAUTION * at.s)

    criterion = Criterion("−m, with caution", "-m", value, cliff=-usual.max())
    found = now.belief(now.peak(criterion)[None])
    sure = not (shortfall(found, tolerance)[0] or found.likely_to_fail[0])
    if tried:
        there = now.belief(now.unit[[tried.index]])
        is_safer = found.m[0] + CAUTION * found.s[0] < there.m[0] + CAUTION * there.s[0]
        needed = NEARLY_SURE if best_exact else LIKELY
        if not (sure and is_safer and _chance_of_being_lower(found, there) >= needed):
            return tried.x
    return now.space.designs(found.unit)[0] if sure else None


def _chance_of_being_lower(here: Belief, there: Belief) -> float:
    """P(f(here) < f(there)) for two single points. Neighbours err together, so their difference is better known."""
    model = here.models.objective
    variance = here.s[0] ** 2 + there.s[0] ** 2
    if isinstance(model, HasCovariance):
        variance = max(variance - 2 * model.covariance(here.unit, there.unit)[0, 0], 1e-12 * variance)
    return float(ndtr((there.m[0] - here.m[0]) / np.sqrt(variance)))
