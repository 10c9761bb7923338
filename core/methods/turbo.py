"""TuRBO (Eriksson et al. 2019), and its form for constraints, SCBO (Eriksson and Poloczek 2021)."""

from dataclasses import replace

import numpy as np

from ..algorithms import Algorithm, Criterion, Decision, Pick, Situation
from ..algorithms.criterion import emptiness
from ..algorithms.fantasy_pictures import box_picture
from ..algorithms.options import batch
from ..algorithms.sampling import low_sample
from ..algorithms.trust_box import TrustBox, trust_box


def propose(now: Situation) -> Decision:
    box = trust_box(now)
    if box.leader is None or not len(candidates := box.candidates(now)):
        return restart(now, box)
    among = now.belief(candidates)
    samples = [inside(now, box, low_sample(now, among, f"sample {i}")) for i in range(now.options["batch"])]
    picks: list[Pick] = []
    for sample in samples:
        picks.append(now.first_new(candidates[np.argsort(-sample(among))], "lowest in the box", picks))
    summary = f"where a drawn function is lowest in the trust region, whose side is {box.sides[-1]:.2g} of the box"
    stages = [(now.models, sample) for sample in samples]
    return Decision(picks, samples[0], summary, "search the trust region", lambda: box_picture(now, box), stages=stages)


def inside(now: Situation, box: TrustBox, sample: Criterion) -> Criterion:
    return replace(sample, value=lambda at: np.where(box.covers(now, at.unit), sample.value(at), -np.inf))


def restart(now: Situation, box: TrustBox) -> Decision:
    picks: list[Pick] = []
    for _ in range(now.options["batch"]):
        picks.append(now.space_filling("The trust region is used up, so the search starts again", picks))
    return Decision(
        picks, emptiness(now.unit), "as far as can be from all other designs", "restart", lambda: box_picture(now, box)
    )


ALGORITHM = Algorithm(
    name="turbo",
    title="TuRBO",
    source="Eriksson 2019",
    idea="Thompson sampling in a box round the best design, which doubles after successes and halves after failures.",
    propose=propose,
    family="Today's libraries",
    own_options=(batch(1),),
)
WITH_CONSTRAINTS = replace(
    ALGORITHM,
    name="scbo",
    title="SCBO",
    source="Eriksson 2021",
    idea="TuRBO that also draws each constraint, and takes the lowest point at which those draws hold.",
    constraints=True,
)
