"""egoscope's own method: EI explores, local models refine, and each gets evaluations by what it has been earning."""

from functools import partial

from ...algorithms import Algorithm, Decision, Situation
from ...algorithms.options import Option, batch, model_options
from ...algorithms.vocabulary import Phase
from ...surrogate import HasCovariance
from .. import ehvi
from ..parts.believer_batch import usual_gain, usual_reference
from ..parts.level_choice import choose_with_levels
from ..parts.noise import is_noisy, noise_is_stated, twins_show_noise
from .front_ends import reaching_the_ends
from .phases import check_noise, explore, leave_basin, refine, repair, widen_start
from .track_record import TrackRecord, read_track_record


def propose(now: Situation) -> Decision:
    """Choose this step's phase. A phase that turns out to have nothing to do returns None, and the next is tried."""
    if now.data.several:
        return ehvi.beating(now, reaching_the_ends(now, usual_reference(now)))

    record = read_track_record(now) if _can_refine(now) else None
    if record and record.misses.waiting and not _would_chase_noise(now, record):
        decision = repair(now, record)
        if decision:
            return decision
    if record and _should_refine(now, record):
        decision = refine(now, record)
        if decision:
            return decision

    if is_noisy(now.models):
        decision = check_noise(now) or widen_start(now)
        return decision or explore(now, usual_reference(now), Phase.SEARCH_UNDER_NOISE, usual_gain(now))
    reference = usual_reference(now)
    if reference is None:
        return explore(now, None, Phase.FIND_FEASIBLE)
    if record and now.best and record.is_settled and now.options["f_min"] is None:
        return leave_basin(now)
    return explore(now, reference, Phase.SEARCH)


def _should_refine(now: Situation, record: TrackRecord) -> bool:
    """A batch always has room for one refining design. Single designs take turns."""
    is_its_turn = record.is_turn_to_refine or now.options["batch"] > 1
    return now.best is not None and is_its_turn and not _would_chase_noise(now, record)


def _can_refine(now: Situation) -> bool:
    """Whether local models can be used at all."""
    if not issubclass(now.model_kind.makes, HasCovariance):  # they would set the user's kind of model aside
        return False
    if now.data.targets or now.space.held:  # they would miss the crease at a target, or move what is held
        return False
    leader = now.leader
    return bool(now.data.complete[leader.index] and not now.space.outside(leader.x[None])[0])


def _would_chase_noise(now: Situation, record: TrackRecord) -> bool:
    """Whether the results are noisy. Fitting the models that can tell is costly, so it is done only on suspicion."""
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
    on_levels=partial(choose_with_levels, propose),
)
