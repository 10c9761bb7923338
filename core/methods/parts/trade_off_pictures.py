"""The pictures of the methods for several objectives."""

import numpy as np

from ...algorithms.criterion import Reference
from ...algorithms.decision import Pick
from ...algorithms.situation import Situation
from ...algorithms.vocabulary import Phase
from ...drawing import Drawing, draw
from ...support.checks import Array
from ...support.wording import figure, objective_symbols
from .pictures import reference_value

_DRAWS = 400


def shares_picture(now: Situation, pick: Pick, reference: Reference | None) -> Drawing:
    """The volume that each of many possible results at the chosen design would add. EHVI is their mean."""
    if reference is None or reference.trade_off is None:
        return reference_value(now, None, Phase.FIND_FEASIBLE)
    means, sigmas = now.belief(pick.unit[None]).objectives
    draws = means + sigmas * now.rng("picture").standard_normal((len(means), _DRAWS))
    results = [model.transform.backward(one) for model, one in zip(now.models.objectives, draws, strict=True)]
    gains = np.sort([reference.trade_off.gain(result) for result in np.transpose(results)])[::-1]
    chances = (np.arange(_DRAWS) + 0.5) / _DRAWS
    layers = [draw.area("volume added", chances, gains), draw.dashed("mean", [0, 1], [gains.mean()] * 2)]
    caption = (
        f"Of {_DRAWS} results that the models find possible at the next design, {(gains > 0).mean():.0%} would add "
        f"to the dominated volume. Here they are sorted by what they add; the mean, {figure(gains.mean(), 2)}, "
        "estimates EHVI."
    )
    return draw.chart("What the next design may add", caption, "share of possible results", "volume added", layers)


def blend_picture(now: Situation, weights: Array, blended: Array) -> Drawing:
    """ParEGO: the (n,) results so far, `blended` into one number by this step's `weights` of the objectives."""
    data = now.data
    numbers = np.arange(1, len(data) + 1)
    infeasible = ~data.feasible & data.complete
    rows = np.flatnonzero(data.feasible)
    layers = [
        draw.points("feasible", numbers[rows], blended[rows]),
        draw.crosses("infeasible", numbers[infeasible], blended[infeasible]),
    ]
    if len(rows):
        best = rows[[blended[rows].argmin()]]
        layers.append(draw.star("to beat", numbers[best], blended[best]))
    shares = ", ".join(f"{name} {w:.0%}" for name, w in zip(objective_symbols(len(weights)), weights, strict=True))
    caption = f"This step weighs {shares}. It models each result's worst weighted objective, and tries to lower that."
    return draw.chart("This step's blend", caption, "evaluation", "blend", layers)
