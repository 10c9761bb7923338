"""Expected hypervolume improvement (Emmerich et al. 2011), times the probability of feasibility."""

from functools import partial

from ..algorithms import Algorithm, Decision, Pick, Situation
from ..algorithms.argument import SEVERAL_OBJECTIVES
from ..algorithms.criterion import Reference, hypervolume_improvement
from ..algorithms.options import batch
from ..algorithms.vocabulary import Phase
from .parts.believer_batch import ONE_BY_ONE, believe, usual_reference
from .parts.trade_off_pictures import shares_picture


def propose(now: Situation) -> Decision:
    return beating(now, usual_reference(now))


def beating(now: Situation, reference: Reference | None) -> Decision:
    """A batch that is expected to add most to the reference's front. Without one, it looks for a feasible design."""
    picks: list[Pick] = []
    stages = believe(now, reference, picks, partial(hypervolume_improvement, models=now.models))
    return Decision(
        picks,
        stages[0][1],
        summary=ONE_BY_ONE if len(picks) > 1 else "",
        phase=Phase.WIDEN_FRONT if reference else Phase.FIND_FEASIBLE,
        picture=lambda: shares_picture(now, picks[0], reference),
        stages=stages,
    )


ALGORITHM = Algorithm(
    name="ehvi",
    title="Hypervolume EI",
    source="Emmerich 2011",
    idea="Samples where a result is expected to add most to the volume that the front dominates.",
    propose=propose,
    argument=SEVERAL_OBJECTIVES,
    constraints=True,
    family="Several objectives",
    own_options=(batch(1),),
    objectives="several",
)
