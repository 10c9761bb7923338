"""Max-value entropy search (Wang and Jegelka 2017)."""

import numpy as np

from ..algorithms import Algorithm, Criterion, Decision, Situation
from ..algorithms.argument import ANY_CRITERION
from ..criteria.information import log_max_value_entropy
from ..support.checks import Array
from ..surrogate import HasCovariance
from ..surrogate.conditioning import Fantasies
from .parts.fantasy_pictures import minima_picture
from .parts.sampling import KNOTS, contenders

DRAWS = 400  # functions, whose least values stand for the distribution of f*
KEPT = 10  # evenly spaced quantiles stand for all the draws
BELOW_BEST = 3.0  # σ that every minimum lies below the best design, or that design would seem to teach most


def propose(now: Situation) -> Decision:
    """Sample where the result tells most about the function's least value f*."""
    minima = possible_minima(now)
    kept = np.quantile(minima, (np.arange(KEPT) + 0.5) / KEPT)
    tex = r"\mathrm{H}[f(x)] - \mathrm{E}\,\mathrm{H}[f(x) \mid f(x) \geq f^*]"
    criterion = Criterion("MES", tex, lambda at: log_max_value_entropy(at.m, at.s, kept), log=True)
    return Decision([now.maximise(criterion)], criterion, picture=lambda: minima_picture(now, minima))


def possible_minima(now: Situation) -> Array:
    """The least values of many drawn functions."""
    world = Fantasies.at(now.models.objective, contenders(now.candidate_belief, KNOTS))
    minima = world.values_at_knots(world.draw(DRAWS, now.rng("minima"))).min(axis=0)
    best = now.belief(now.unit[[now.leader.index]])
    return np.minimum(minima, best.m[0] - BELOW_BEST * best.s[0])


ALGORITHM = Algorithm(
    name="mes",
    title="Max-value entropy search",
    source="Wang 2017",
    idea="Samples where the result would tell most about how low the minimum is.",
    propose=propose,
    argument=ANY_CRITERION,
    family="Today's libraries",
    needs=(HasCovariance,),
)
