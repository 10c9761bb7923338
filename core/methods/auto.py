"""egoscope's own method: EI with feasibility explores, and a local gradient search finishes."""

from dataclasses import replace

import numpy as np

from ..algorithms import Algorithm, Decision, Pick, Situation, improvement
from ..algorithms.auto_pictures import local_picture, wide_picture
from ..algorithms.believing import ONE_BY_ONE, Gain, believe
from ..algorithms.criterion import Reference, emptiness
from ..algorithms.finish import Finish, finish
from ..algorithms.noisy import believed_best, is_noisy, noisy_improvement
from ..algorithms.options import batch, model_options
from ..support.wording import figure
from . import ehvi

# As shares of the spread of f over the first designs:
CONVERGED = 1e-7  # a basin is finished when the local model promises less
EXHAUSTED = 1e-12  # less than this is not worth an evaluation
AMBITION = 1e-3  # after that, EI counts only gains larger than this
HOPELESS = -200  # ln(EI·PF / spread) below which the models see no better basin at all
# One step in so many refines:
TURN = 2  # while the basin still promises a gain
RARE_TURN = 6  # once it is finished


def propose(now: Situation) -> Decision:
    if now.data.several:
        return ehvi.propose(now)
    if is_noisy(now.models):  # a local interpolant would chase the noise
        return explore(now, believed_best(now), "search under noise", noisy_improvement)
    if now.best is None:
        return explore(now, None, "find a feasible design")
    if not len(now.space.continuous):
        return explore(now, now.reference(), "search by EI")
    local = finish(now, now.best)
    finished = abs(local.gain) < CONVERGED * _spread(now)
    leaving = finished and now.options["f_min"] is None
    reference = _lowered(now, AMBITION * _spread(now)) if leaving else now.reference()
    if _is_time_to_refine(now, local, RARE_TURN if finished else TURN):
        return refine(now, local, reference)
    return leave_basin(now, reference) if leaving else explore(now, reference, "search by EI")


def explore(now: Situation, reference: Reference | None, phase: str, gain: Gain = improvement) -> Decision:
    picks: list[Pick] = []
    stages, _ = believe(now, reference, picks, gain)
    summary = ONE_BY_ONE if len(picks) > 1 else ""
    return Decision(picks, stages[0][1], summary, phase, lambda: wide_picture(now, phase, reference), stages=stages)


def refine(now: Situation, local: Finish, reference: Reference) -> Decision:
    picks = [Pick(local.path[-1], "local search")]
    stages, _ = believe(now, reference, picks)
    purpose = "the first to refine the best one" if len(picks) > 1 else "to refine the best one"
    return Decision(
        picks,
        local.criterion,
        summary=f"{purpose}: a model of its {local.designs} nearest designs promises a gain of {figure(local.gain, 2)}",
        phase="refine",
        picture=lambda: local_picture(now, local),
        stages=[(now.models, local.criterion), *stages],
        verdict="This step refines the best design, by models of its nearest neighbours: it looks nowhere else.",
    )


def leave_basin(now: Situation, reference: Reference) -> Decision:
    decision = explore(now, reference, "look for a better basin")
    hope = decision.stages[0][1](now.belief(decision.picks[0].unit[None]))[0]
    return fill_gaps(now, reference) if hope < HOPELESS + np.log(_spread(now, modelled=True)) else decision


def fill_gaps(now: Situation, reference: Reference) -> Decision:
    picks: list[Pick] = []
    for _ in range(now.options["batch"]):
        picks.append(now.space_filling("The best basin is finished, and the models see no better one", picks))
    summary, phase = "as far as can be from all other designs", "fill gaps"
    return Decision(picks, emptiness(now.unit), summary, phase, lambda: wide_picture(now, phase, reference))


def _is_time_to_refine(now: Situation, local: Finish, turn: int) -> bool:
    its_turn = now.options["batch"] > 1 or now.data.spent % turn == 0
    awaited = local.covers(now.box.to_unit(now.awaited)).any()
    return its_turn and not awaited and local.gain > EXHAUSTED * _spread(now) and now.is_new(local.path[-1])


def _spread(now: Situation, *, modelled: bool = False) -> float:
    values = now.data.f[~now.data.failed]
    values = now.models.objective.transform.forward(values) if modelled else values
    first = values[: max(now.initial, 5 * now.box.d)]
    return float(np.median(np.abs(first - np.median(first))) or np.ptp(values))


def _lowered(now: Situation, by: float) -> Reference:
    model, reference = now.models.objective, now.reference()
    value = reference.value - by
    origin = f"{figure(by, 2)} below the best design, as its basin is finished"
    return replace(reference, value=value, level=float(model.transform.forward(np.array(value))), origin=origin)


ALGORITHM = Algorithm(
    name="auto",
    title="Auto",
    source="egoscope",
    idea="The one to use when you just want the optimum: picks its models, explores with EI and finishes locally.",
    propose=propose,
    constraints=True,
    family="Recommended",
    own_options=(batch(1), *model_options(automatic=True)),
    objectives="any",
)
