"""The phases of `auto`. `propose` chooses among them."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from ...algorithms.argument import Argument
from ...algorithms.criterion import Criterion, Reference, improvement
from ...algorithms.decision import Decision, Pick
from ...algorithms.situation import Situation
from ...algorithms.vocabulary import Phase, Role
from ...search.design import Small
from ...space.distances import distance_to_nearest
from ...support.wording import figure
from ..parts.believer_batch import ONE_BY_ONE, Gain, Stage, believe, usual_reference
from ..parts.filling import filling
from ..parts.noise import is_noisy, twin_of_leader
from .bands import narrow_bands
from .near_misses import REACH
from .pictures import local_picture, repair_picture, wide_picture
from .refining import Move, Neighbourhood
from .track_record import TrackRecord, spread

SURVEY = 3  # of refining steps that fail in a row, one in so many is placed to teach the local models
AMBITION = 1e-3  # once refining has settled in a basin, EI counts only gains above this share of the spread of f
HOPELESS = -200  # ln(EI·PF / spread) below which the models see no better basin at all
NOTHING = 1e-15  # of |f|: a smaller gain is rounding error
PLACES = 10  # under noise, so many different places must have been tried before a model is believed
APART = 0.04  # of the cube's diagonal: designs that are closer count as one place
LEAST_STEP = 1e-12  # on the unit cube
SAME_STEP = 0.3  # of a refining step's length: a pending design this near its end makes it needless
SAME_REPAIR = 1.0  # the same for a repair, of which one at a time is enough
BOLDNESS = 2.5  # times the trust radius, for a second step while the first is pending
LOCAL_ARGUMENT = Argument(("method", "criterion", "mean"), lead="method")


def explore(now: Situation, reference: Reference | None, phase: str, gain: Gain = improvement) -> Decision:
    """Maximise the gain times the probability of feasibility over the whole space, once for each design."""
    picks: list[Pick] = []
    stages = _fill_batch(now, reference, picks, gain)
    summary = ONE_BY_ONE if len(picks) > 1 else ""
    return Decision(picks, stages[0][1], summary, phase, lambda: wide_picture(now, phase, reference), stages=stages)


def refine(now: Situation, record: TrackRecord) -> Decision | None:
    """Step by local models from the best design. None if its basin is finished, or such steps are already pending."""
    local = Neighbourhood.of(now, record.radius, record.overshot)
    if local is None:
        return None
    model = f"a model of its {len(local.objective.lagrangian.z)} nearest designs"
    knows_every_slope = now.derivatives and not now.derivatives.lacking(now.leader.index, local.free)
    move = None
    if record.refining.failures % SURVEY == SURVEY - 1 and record.overshot is None and not knows_every_slope:
        move = local.survey()
        reason = f"after steps that gained nothing, {model} looks where it has most to learn"
    if move is None or (move.path[-1] == move.path[0]).all():  # in many variables, a survey often finds nothing
        move = local.descend()
        if _is_pending(now, move, SAME_STEP):  # another worker tries that step, so this one ventures farther
            local = local.widened(BOLDNESS)
            move = local.descend()
        reason = f"{model} promises a gain of {figure(move.gain, 2)}"
        if not move.gain > NOTHING * abs(now.leader.f):
            return None
    if _is_pending(now, move, SAME_STEP) or not now.is_new(now.rounded(move.path[-1]), gap=LEAST_STEP):
        return None
    picks = [Pick(move.path[-1], Role.LOCAL_SEARCH)]
    stages = []
    if now.options["batch"] > 1:
        reference = _lowered(now) if record.is_settled and now.options["f_min"] is None else now.reference()
        stages = [(now.models, move.criterion), *_fill_batch(now, reference, picks)]
    return Decision(
        picks,
        move.criterion,
        summary=f"{'the first ' if len(picks) > 1 else ''}to refine the best one: {reason}",
        phase=Phase.REFINE,
        picture=lambda: local_picture(local, move, record),
        stages=stages,
        argument=LOCAL_ARGUMENT,
        verdict="This step refines the best design, by models of its nearest neighbours: it looks nowhere else.",
    )


def repair(now: Situation, record: TrackRecord) -> Decision | None:
    """Move a recent near miss into its bands. None if there is none that would then be the best design."""
    oldest = len(now.data) - now.options["batch"] - len(now.awaited)  # any before it have already had their chance
    for row in reversed(record.misses.waiting):
        if row < oldest:
            break
        local = Neighbourhood.of(now, REACH, centre_row=row)
        if local is None:
            continue
        move = local.repair()
        if move is None or _is_pending(now, move, SAME_REPAIR):
            continue
        if not now.is_new(now.rounded(move.path[-1]), gap=LEAST_STEP):
            continue
        if now.best is None or local.objective.value - move.gain < now.best.f:
            return _repairing(now, local, move)
    return None


def _repairing(now: Situation, local: Neighbourhood, move: Move) -> Decision:
    picks = [Pick(move.path[-1], Role.LOCAL_SEARCH)]
    stages = []
    if now.options["batch"] > 1:
        stages = [(now.models, move.criterion), *_fill_batch(now, usual_reference(now), picks)]
    first = "the first " if len(picks) > 1 else ""
    return Decision(
        picks,
        move.criterion,
        summary=f"{first}to repair a near miss: it is the nearest point at which local models meet every limit",
        phase=Phase.REPAIR,
        picture=lambda: repair_picture(local, move),
        stages=stages,
        argument=LOCAL_ARGUMENT,
        verdict="This step mends a near miss, by models of its nearest neighbours: it looks nowhere else.",
    )


def leave_basin(now: Situation) -> Decision:
    """Explore for a clearly better basin than the one that refining has settled in."""
    reference = _lowered(now)
    decision = explore(now, reference, Phase.LEAVE_BASIN)
    _, criterion = decision.stages[0]
    hope = criterion(now.belief(decision.picks[0].unit[None]))[0]
    modelled = now.models.objective.transform.forward(now.data.f[now.data.complete])
    if hope < HOPELESS + np.log(spread(now, modelled)):
        return fill_gaps(now, reference, "The models see no better basin than the best one")
    return decision


def widen_start(now: Situation) -> Decision | None:
    """Fill gaps if the first design is too thin for noisy results: a model would take what it missed for scatter."""
    if not isinstance(now.initial, Small) or len(now.data) >= 3 * PLACES:
        return None
    points = now.space.embedded(np.vstack([now.unit, now.space.to_unit(now.awaited)]))
    crowded = np.triu(cdist(points, points) < APART * np.sqrt(now.space.d), 1).any(axis=0)
    if (~crowded).sum() >= PLACES or now.space.is_finite:
        return None
    return fill_gaps(
        now, None if now.best is None else now.reference(), "The results look noisy, and few places have been tried"
    )


def fill_gaps(now: Situation, reference: Reference | None, cause: str) -> Decision:
    """Take space-filling designs. `cause` begins the note that says why."""
    phase = Phase.FILL_GAPS
    return filling(now, cause, phase, lambda: wide_picture(now, phase, reference))


def check_noise(now: Situation) -> Decision | None:
    """Evaluate a design right beside the best one. None if noise is stated, or has been tested."""
    if not (now.options["check_noise"] and now.best):
        return None
    twin = twin_of_leader(now)
    if twin is None:
        return None
    picks = [Pick(twin, Role.NOISE_CHECK)]
    phase = Phase.CHECK_NOISE
    closeness = Criterion(
        "closeness to the best design", r"-\lVert x - x^+ \rVert", lambda at: -np.linalg.norm(at.unit - twin, axis=1)
    )
    stages = [(now.models, closeness), *_fill_batch(now, now.reference(), picks)]
    first = "the first " if len(picks) > 1 else ""
    summary = f"{first}right beside the best one: noise would change the result, and mere ripples would not"
    verdict = "This step only tests whether the results are noisy."
    picture = partial(wide_picture, now, phase, now.reference())
    argument = Argument(("mean", "method"))
    return Decision(picks, closeness, summary, phase, picture, stages=stages, verdict=verdict, argument=argument)


def _is_pending(now: Situation, move: Move, share: float) -> bool:
    """Whether a pending design lies within this share of the move's length from its end."""
    length = np.linalg.norm(move.path[-1] - move.path[0])
    return bool(distance_to_nearest(move.path[-1:], now.space.to_unit(now.awaited))[0] < share * length)


def _fill_batch(
    now: Situation, reference: Reference | None, picks: list[Pick], gain: Gain = improvement
) -> list[Stage]:
    """Add exploring designs to `picks`, up to the batch size.

    The chance of hitting a narrow band is about its width over σ, so PF would keep to ground that is well known. But
    a near miss can be repaired. SOCU's F asks only that the band's mean is met, and so goes on exploring.
    """
    rule = "schonlau"
    if narrow_bands(now.data) and not is_noisy(now.models):
        rule = "socu"
    return believe(now, reference, picks, gain, rule)


def _lowered(now: Situation) -> Reference:
    """A value to beat that is a little below the best result, so that EI ignores the best basin."""
    model = now.models.objective
    reference = now.reference()
    by = AMBITION * spread(now)
    value = reference.value - by
    origin = f"{figure(by, 2)} below the best design, as smaller gains are left to refining"
    return replace(reference, value=value, level=float(model.transform.forward(np.array(value))), origin=origin)
