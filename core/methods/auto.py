"""egoscope's own method: EI explores, local models refine, and each gets evaluations by what it has been earning."""

from dataclasses import replace

import numpy as np

from ..algorithms import Algorithm, Decision, Pick, Situation, improvement
from ..algorithms.auto_pictures import local_picture, wide_picture
from ..algorithms.believing import ONE_BY_ONE, Gain, believe
from ..algorithms.criterion import Reference, emptiness
from ..algorithms.ledger import Ledger, read_ledger, spread
from ..algorithms.noisy import believed_best, is_noisy, neighbours_agree, noise_is_stated, noisy_improvement
from ..algorithms.options import batch, model_options
from ..algorithms.refining import Neighbourhood
from ..support.wording import figure
from . import ehvi

SURVEY = 3  # of refining steps that fail in a row, one in so many is placed to teach the local models
SETTLED = 0.02  # a trust radius, on the unit cube, below which exploring leaves the best basin to refining
AMBITION = 1e-3  # EI then counts only gains above this share of the spread of f
HOPELESS = -200  # ln(EI·PF / spread) below which the models see no better basin at all
NOTHING = 1e-15  # of |f|: a smaller gain is rounding error


def propose(now: Situation) -> Decision:
    if now.data.several:
        return ehvi.propose(now)
    ledger = read_ledger(now)
    its_turn = now.best and (ledger.is_turn_to_refine or now.options["batch"] > 1)
    if its_turn and not _would_chase_noise(now, ledger) and (step := refine(now, ledger)):
        return step
    if is_noisy(now.models):
        return explore(now, believed_best(now), "search under noise", noisy_improvement)
    if now.best is None:
        return explore(now, None, "find a feasible design")
    if _is_settled(now, ledger):
        return leave_basin(now)
    return explore(now, now.reference(), "search by EI")


def explore(now: Situation, reference: Reference | None, phase: str, gain: Gain = improvement) -> Decision:
    picks: list[Pick] = []
    stages, _ = believe(now, reference, picks, gain)
    summary = ONE_BY_ONE if len(picks) > 1 else ""
    return Decision(picks, stages[0][1], summary, phase, lambda: wide_picture(now, phase, reference), stages=stages)


def refine(now: Situation, ledger: Ledger) -> Decision | None:
    """None if there is nothing to refine: the basin is finished, or a pending design is already at work in it."""
    local = Neighbourhood.of(now, ledger.radius)
    if local is None or local.region.covers(now.box.to_unit(now.awaited)).any():
        return None
    designs = len(local.objective.z)
    if ledger.refining.failures % SURVEY == SURVEY - 1:
        move = local.survey()
        reason = f"after failed steps, a model of its {designs} nearest designs looks where it has most to learn"
    else:
        move = local.descend()
        reason = f"a model of its {designs} nearest designs promises a gain of {figure(move.gain, 2)}"
        if move.gain <= NOTHING * abs(now.leader.f):
            return None
    if not now.is_new(move.path[-1], gap=1e-12):
        return None
    picks, stages = [Pick(move.path[-1], "local search")], []
    if now.options["batch"] > 1:
        reference = _lowered(now) if _is_settled(now, ledger) else now.reference()
        stages = [(now.models, move.criterion), *believe(now, reference, picks)[0]]
    return Decision(
        picks,
        move.criterion,
        summary=f"{'the first ' if len(picks) > 1 else ''}to refine the best one: {reason}",
        phase="refine",
        picture=lambda: local_picture(local, move, ledger),
        stages=stages,
        verdict="This step refines the best design, by models of its nearest neighbours: it looks nowhere else.",
    )


def leave_basin(now: Situation) -> Decision:
    reference = _lowered(now)
    decision = explore(now, reference, "look for a better basin")
    hope = decision.stages[0][1](now.belief(decision.picks[0].unit[None]))[0]
    modelled = now.models.objective.transform.forward(now.data.f[~now.data.failed])
    return fill_gaps(now, reference) if hope < HOPELESS + np.log(spread(now, modelled)) else decision


def fill_gaps(now: Situation, reference: Reference) -> Decision:
    picks: list[Pick] = []
    for _ in range(now.options["batch"]):
        picks.append(now.space_filling("The models see no better basin than the best one", picks))
    summary, phase = "as far as can be from all other designs", "fill gaps"
    return Decision(picks, emptiness(now.unit), summary, phase, lambda: wide_picture(now, phase, reference))


def _would_chase_noise(now: Situation, ledger: Ledger) -> bool:
    """The models of the whole space are asked only when there is reason to, as fitting them is most of a step's cost."""
    gaining = ledger.refining.gaining
    return (noise_is_stated(now) or not (gaining or neighbours_agree(now))) and is_noisy(now.models)


def _is_settled(now: Situation, ledger: Ledger) -> bool:
    return ledger.radius < SETTLED and now.options["f_min"] is None


def _lowered(now: Situation) -> Reference:
    model, reference, by = now.models.objective, now.reference(), AMBITION * spread(now)
    value = reference.value - by
    origin = f"{figure(by, 2)} below the best design, as smaller gains are left to refining"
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
    small_start=True,
)
