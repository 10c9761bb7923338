"""egoscope's own method: EI explores, local models refine, and each gets evaluations by what it has been earning."""

from ...algorithms import Algorithm, Decision, Situation
from ...algorithms.noisy import is_noisy, noise_is_stated, twins_show_noise
from ...algorithms.options import Option, batch, model_options
from ...algorithms.vocabulary import Phase
from ...surrogate import HasCovariance
from .. import ehvi
from ..parts.believer_batch import usual_gain, usual_reference
from .front_ends import reaching_the_ends
from .phases import check_noise, explore, leave_basin, refine, widen_start
from .track_record import TrackRecord, read_track_record


def propose(now: Situation) -> Decision:
    if now.data.several:
        return ehvi.beating(now, reaching_the_ends(now, usual_reference(now)))
    record = read_track_record(now) if _can_refine(now) else None
    its_turn = record and now.best and (record.is_turn_to_refine or now.options["batch"] > 1)
    if record and its_turn and not _would_chase_noise(now, record) and (step := refine(now, record)):
        return step
    if is_noisy(now.models):
        noisy = Phase.SEARCH_UNDER_NOISE
        return check_noise(now) or widen_start(now) or explore(now, usual_reference(now), noisy, usual_gain(now))
    if (reference := usual_reference(now)) is None:
        return explore(now, None, Phase.FIND_FEASIBLE)
    if record and now.best and record.is_settled and now.options["f_min"] is None:
        return leave_basin(now)
    return explore(now, reference, Phase.SEARCH)


def _can_refine(now: Situation) -> bool:
    """Local models would set another kind of model aside, miss the crease at a target, or move what is held.

    They also need a leader that is inside the bounds, and has every outcome.
    """
    at_home = now.data.complete[now.leader.index] and not now.space.outside(now.leader.x[None])[0]
    return bool(
        issubclass(now.model_kind.makes, HasCovariance) and at_home and not (now.data.targets or now.space.held)
    )


def _would_chase_noise(now: Situation, record: TrackRecord) -> bool:
    """The models of the whole space are most of a step's cost, so they are asked only when there is reason to."""
    shown = twins_show_noise(now)
    stalling = not (record.refining.gaining or record.is_settled)  # once settled, exploring keeps the watch
    in_doubt = noise_is_stated(now) or (stalling if shown is None else shown)
    return in_doubt and is_noisy(now.models)


ALGORITHM = Algorithm(
    name="auto",
    title="Auto",
    source="egoscope",
    idea="The one to use when you just want the optimum: picks its models, explores with EI and finishes locally.",
    propose=propose,
    constraints=True,
    family="Recommended",
    own_options=(
        batch(1),
        Option(
            "check_noise",
            "flag",
            True,
            help="When results only look noisy, all but repeat one design to find out.",
            label="Check for noise",
            objectives="one",
        ),
        *model_options(automatic=True),
    ),
    objectives="any",
    small_start=True,
)
