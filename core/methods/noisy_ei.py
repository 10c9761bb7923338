"""Noisy expected improvement (Letham, Karrer, Ottoni and Bakshy 2019)."""

from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from ..algorithms import Algorithm, Criterion, Decision, Situation, feasibility
from ..algorithms.argument import ANY_CONSTRAINED
from ..algorithms.options import model_options
from ..algorithms.vocabulary import Phase
from ..criteria import log_expected_improvement
from ..support.checks import Array
from ..surrogate import HasCovariance
from ..surrogate.belief import Belief
from ..surrogate.conditioning import Fantasies
from .parts.fantasy_pictures import incumbent_picture
from .parts.noise import believed_best, surely_feasible
from .parts.pictures import reference_value

PAIRS = 16  # of opposite draws
HOPEFUL = 3  # designs are ranked by their mean less so many σ
RIVALS = 30  # the designs that are likeliest to be the best


def propose(now: Situation) -> Decision:
    rows = surely_feasible(now)
    if len(rows) == 0:
        phase = Phase.FIND_FEASIBLE
        criterion = feasibility()
        return Decision(
            [now.maximise(criterion)], criterion, phase=phase, picture=lambda: reference_value(now, None, phase)
        )
    known = now.belief(np.vstack([now.unit[rows], now.space.to_unit(now.awaited)]))
    rivals = known.unit[np.argsort(known.m - HOPEFUL * known.s)[:RIVALS]]
    world = Fantasies.at(now.models.objective, rivals)
    draws = world.draw(PAIRS, now.rng("truths"))
    factors = np.hstack([draws, -draws])  # each with its opposite, which steadies the average
    criterion = replace(noisy_ei(world, factors), reference=believed_best(now))
    if now.data.g.size:
        criterion = criterion * feasibility()
    return Decision([now.maximise(criterion)], criterion, picture=lambda: incumbent_picture(now, world))


def noisy_ei(world: Fantasies, factors: Array) -> Criterion:
    """Draw the true values at the designs. Given each draw there is no noise, and EI is the plain one. Average."""
    bests = world.values_at_knots(factors).min(axis=0)

    def value(at: Belief) -> Array:
        loadings = world.loadings(at.unit)
        left = np.sqrt(np.maximum(at.s**2 - np.square(loadings).sum(axis=1), 1e-12 * at.s**2))
        each = log_expected_improvement(at.m[:, None] + loadings @ factors, left[:, None], bests)
        return np.asarray(logsumexp(each, axis=1) - np.log(len(bests)))

    return Criterion("noisy EI", r"\mathrm{E}[\max(\min_i f(x_i) - f(x), 0)]", value, log=True)


ALGORITHM = Algorithm(
    name="noisy-ei",
    title="Noisy EI",
    source="Letham 2019",
    idea="Averages EI over what the true values at the noisy designs may be.",
    propose=propose,
    argument=ANY_CONSTRAINED,
    constraints=True,
    family="Today's libraries",
    needs=(HasCovariance,),
    own_options=tuple(option for option in model_options(automatic=True) if option.name == "noise"),
)
