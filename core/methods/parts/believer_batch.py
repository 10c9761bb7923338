"""Filling a batch by pretending that each pick's predicted mean was observed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ...algorithms.criterion import Criterion, Reference, feasibility, hypervolume_improvement, improvement
from ...algorithms.decision import Pick
from ...algorithms.situation import Situation
from ...drawing import Drawing, draw
from ...support.progress import design_chosen
from ...surrogate.belief import Belief, Models
from .noise import believed_best, is_noisy, noisy_improvement

Gain = Callable[[Reference], Criterion]
Stage = tuple[Models, Criterion]
ONE_BY_ONE = "one after another, each time pretending that the mean was observed"


def feasible_gain(
    now: Situation, reference: Reference | None, gain: Gain = improvement, rule: str = "schonlau"
) -> Criterion:
    """The gain times the feasibility by this rule, which is PF by default. Without a reference, that alone."""
    if reference is None:
        criterion = feasibility(rule)
    elif now.data.g.size:
        criterion = gain(reference) * feasibility(rule)
    else:
        criterion = gain(reference)
    return replace(criterion, against=partial(feasible_gain, now, gain=gain, rule=rule))


def usual_reference(now: Situation) -> Reference | None:
    """What there is to beat: results, or the models' means where results are noisy or partly missing."""
    if is_noisy(now.models) or now.data.partial.any():
        return believed_best(now)
    return now.reference() if now.best else None


def usual_gain(now: Situation) -> Gain:
    """EI, or its kin for several objectives or for noise, as a function of the value to beat."""
    if now.data.several:
        return partial(hypervolume_improvement, models=now.models)
    return partial(noisy_improvement, measured=not now.space.is_finite) if is_noisy(now.models) else improvement


def believe(
    now: Situation, reference: Reference | None, picks: list[Pick], gain: Gain = improvement, rule: str = "schonlau"
) -> list[Stage]:
    """Fill `picks` up to the batch size, pretending each in turn. Returns what was maximised for each new one."""
    stages = []
    for i in range(now.options["batch"]):
        if i > 0:
            now, reference = now.believing(picks[i - 1].unit, reference)
        if i < len(picks):  # the caller has already chosen this one
            continue
        criterion = feasible_gain(now, reference, gain, rule)
        stages.append((now.models, criterion))
        picks.append(now.maximise(criterion, taken=picks))
        design_chosen()
    return stages


def collapse_picture(picks: list[Pick], stages: list[Stage], last: Models) -> Drawing:
    """σ at each pick, as one pick after another is pretended. `last` are the models that pretend them all."""
    chosen = np.array([pick.unit for pick in picks])
    told = np.arange(len(picks) + 1)
    sigmas = np.array([Belief(chosen, models).s for models in (*(m for m, _ in stages), last)])
    shares = sigmas / sigmas[0]
    layers = [draw.line("", told, column) for column in shares.T]
    layers.append(draw.picks("picks", told[:-1], shares.diagonal()))
    caption = "Each line is σ at one pick. Pretending that pick takes away all but noise and rounding, so EI moves on."
    return draw.chart("σ collapses at each pick", caption, "pretended observations", "σ / σ at first", layers)
