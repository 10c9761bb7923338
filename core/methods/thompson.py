"""Thompson sampling (Thompson 1933): draw one plausible function, and go to its minimum."""

from ..algorithms import Algorithm, Decision, Pick, Situation
from ..algorithms.argument import ANY_CRITERION
from ..algorithms.options import batch
from ..surrogate import HasCovariance
from .parts.fantasy_pictures import sample_picture
from .parts.sampling import low_samples


def propose(now: Situation) -> Decision:
    samples = low_samples(now, now.candidate_belief, now.options["batch"])
    picks: list[Pick] = []
    for sample in samples:
        picks.append(now.maximise(sample, taken=picks))
    return Decision(
        picks,
        samples[0],
        summary="each at the minimum of a drawn function of its own" if len(picks) > 1 else "",
        picture=lambda: sample_picture(now, picks[0], samples[0]),
        stages=[(now.models, sample) for sample in samples],
    )


ALGORITHM = Algorithm(
    name="thompson",
    title="Thompson sampling",
    source="Thompson 1933",
    idea="Draws one function that the model finds plausible, and samples at its minimum.",
    propose=propose,
    argument=ANY_CRITERION,
    constraints=True,
    family="Today's libraries",
    own_options=(batch(1),),
    needs=(HasCovariance,),
    verb="picks",
)
