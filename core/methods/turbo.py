"""TuRBO (Eriksson et al. 2019), and its form for constraints, SCBO (Eriksson and Poloczek 2021)."""

from dataclasses import replace

import numpy as np

from ..algorithms import Algorithm, Criterion, Decision, Pick, Situation
from ..algorithms.argument import ANY_CRITERION
from ..algorithms.options import batch
from ..algorithms.vocabulary import Phase, Role
from ..surrogate import HasCovariance, HasLengthScales
from .parts.fantasy_pictures import box_picture
from .parts.filling import filling
from .parts.sampling import low_samples
from .parts.trust_box import TrustBox, trust_box


def propose(now: Situation) -> Decision:
    """Draw one function for each design of the batch, and take its lowest point in the trust region."""
    box = trust_box(now)
    candidates = now.unit[:0] if box.leader is None else box.candidates(now)
    if len(candidates) == 0:
        cause = "The trust region is used up, so the search starts again"
        return filling(now, cause, Phase.RESTART, lambda: box_picture(now, box))
    among = now.belief(candidates)
    samples = [inside(now, box, sample) for sample in low_samples(now, among, now.options["batch"])]
    picks: list[Pick] = []
    for sample in samples:
        pick = now.first_new(candidates[np.argsort(-sample(among))], Role.LOWEST_IN_THE_BOX, picks)
        picks.append(pick._replace(search=lambda trace: trace.batches.append(candidates)))  # it makes no climbs
    summary = f"where a drawn function is lowest in the trust region, whose side is {box.sides[-1]:.2g} of the box"
    stages = [(now.models, sample) for sample in samples]
    return Decision(picks, samples[0], summary, Phase.TRUST_REGION, lambda: box_picture(now, box), stages=stages)


def inside(now: Situation, box: TrustBox, sample: Criterion) -> Criterion:
    """The criterion, but minus infinity outside the trust region."""
    return replace(sample, value=lambda at: np.where(box.covers(now, at.unit), sample.value(at), -np.inf))


ALGORITHM = Algorithm(
    name="turbo",
    title="TuRBO",
    source="Eriksson 2019",
    idea="Thompson sampling in a box round the best design, which doubles after successes and halves after failures.",
    propose=propose,
    argument=ANY_CRITERION,
    family="Today's libraries",
    own_options=(batch(1),),
    needs=(HasCovariance, HasLengthScales),
)
WITH_CONSTRAINTS = replace(
    ALGORITHM,
    name="scbo",
    title="SCBO",
    source="Eriksson 2021",
    idea="TuRBO that also draws each constraint, and takes the lowest point at which those draws hold.",
    constraints=True,
)
