"""ParEGO (Knowles 2006): EGO on one blend of the objectives, with other weights at every step."""

import numpy as np

from ..algorithms import Algorithm, Criterion, Decision, Pick, Situation, feasibility
from ..algorithms.argument import SEVERAL_OBJECTIVES
from ..algorithms.options import Option, batch
from ..algorithms.vocabulary import Phase
from ..criteria import log_expected_improvement
from ..support.checks import Array
from ..surrogate.belief import Belief
from .parts.trade_off_pictures import blend_picture


def propose(now: Situation) -> Decision:
    """Draw weights for each design of the batch, and maximise EI on that blend. Feasibility is sought first."""
    weights = now.rng("weights").dirichlet(np.ones(len(now.data.signs)), now.options["batch"])
    picks: list[Pick] = []
    stages = []
    for one in weights:
        if now.best is None:
            criterion = feasibility()
        else:
            criterion = blended_improvement(now, blend(now, one), picks)
            if now.data.g.size:
                criterion = criterion * feasibility()
        stages.append((now.models, criterion))
        picks.append(now.maximise(criterion, taken=picks))
    return Decision(
        picks,
        stages[0][1],
        summary="each for another weighting of the objectives" if len(picks) > 1 else "",
        phase=Phase.IMPROVE_BLEND if now.best else Phase.FIND_FEASIBLE,
        picture=lambda: blend_picture(now, weights[0], blend(now, weights[0])),
        stages=stages,
    )


def blend(now: Situation, weights: Array) -> Array:
    """The augmented Tchebycheff function, max_j w_j f_j + ρ Σ_j w_j f_j, with each f_j scaled to [0, 1]."""
    results = now.data.objectives[now.data.complete]
    span = np.ptp(results, axis=0)
    weighted = weights * (now.data.objectives - results.min(axis=0)) / np.where(span > 0, span, 1)
    return weighted.max(axis=1) + now.options["rho"] * weighted.sum(axis=1)


def blended_improvement(now: Situation, blended: Array, taken: list[Pick]) -> Criterion:
    """EI on a new model of the (n,) `blended` results, with pending and `taken` designs pretended."""
    noisy = any(model.noise for model in now.fitted.objectives)
    model = now.fit(blended, objective=True, noise="fit" if noisy else 0.0)
    awaited = np.vstack([now.awaited, *(now.space.from_unit(pick.unit[None]) for pick in taken)])
    rivals = np.vstack([now.unit[now.data.feasible], now.space.to_unit(awaited)])
    level = model.modelled(rivals)[0].min()
    if len(awaited):
        model = model.believing(awaited)

    def value(at: Belief) -> Array:
        return log_expected_improvement(*model.modelled(at.unit), level)

    return Criterion("EI of the blend", r"\mathrm{EI}[\max_j w_j f_j + \rho \sum_j w_j f_j]", value, log=True)


ALGORITHM = Algorithm(
    name="parego",
    title="ParEGO",
    source="Knowles 2006",
    idea="Blends the objectives into one with random weights, and takes an EGO step on that.",
    propose=propose,
    argument=SEVERAL_OBJECTIVES,
    constraints=True,
    family="Several objectives",
    own_options=(
        batch(1),
        Option(
            "rho", "number", 0.05, help="The weight of the sum beside the worst term.", low=0, high=10, label="Sum ρ"
        ),
    ),
    objectives="several",
)
