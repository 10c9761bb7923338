"""EI and PF as two objectives, which Parr et al. 2010 propose in section 9 but do not try."""

import numpy as np

from ..algorithms import Algorithm, Argument, Decision, Situation
from ..algorithms.argument import ANY_CRITERION
from ..algorithms.criterion import feasibility, improvement
from ..algorithms.options import batch
from ..algorithms.vocabulary import Role
from ..drawing import Drawing, Mark, draw
from ..search.fronts import positions
from ..support.checks import Array
from ..surrogate.belief import Belief
from .parts.landscape import solve_front

LARGEST_LOG = 50  # keeps exp() finite, should the front find a far higher peak of EI than the seeds did


def propose(now: Situation) -> Decision:
    """Take the peak of EI·PF, and spread the rest of the batch evenly along the front of EI against PF."""
    ei = improvement(now.reference())
    pf = feasibility()
    picks = [now.maximise(ei * pf)]
    seeds = np.array([picks[0].unit, now.peak(ei), now.peak(pf)])
    log_max_ei = ei.value(now.belief(seeds)).max()

    def objectives(belief: Belief) -> Array:
        return -np.exp(np.column_stack([np.minimum(ei.value(belief) - log_max_ei, LARGEST_LOG), pf.value(belief)]))

    front = solve_front(now, objectives, seeds)
    along = positions(objectives(now.belief(front)))
    others = now.options["batch"] - 1
    for target in (np.arange(others) + 0.5) / max(others, 1):
        picks.append(now.first_new(front[np.argsort(np.abs(along - target))], Role.ON_THE_FRONT, picks))

    def picture() -> Drawing:
        chosen = -objectives(now.belief(np.array([pick.unit for pick in picks])))
        layers = [
            draw.cloud("candidates", *-objectives(now.candidate_belief).T),
            draw.points("front", *-objectives(now.belief(front)).T),
            draw.star("max EI·PF", *chosen[:1].T),
            draw.picks("picks", *chosen.T),
        ]
        caption = "No design beats a front design in both EI and PF. The product's maximum is always one of them."
        return draw.chart(
            "(EI, PF) front", caption, "EI / max EI", "PF", layers, [Mark("(EI, PF) front", "points", front)]
        )

    return Decision(picks, ei * pf, "spread over the front of EI against PF", picture=picture)


ALGORITHM = Algorithm(
    name="ei-pf-pareto",
    title="EI-PF Pareto",
    source="Parr 2010",
    idea="Spreads a batch over the trade-off between EI and the probability of feasibility.",
    propose=propose,
    argument=Argument(("method", "ei", "feasibility", "criterion"), lead="method", unconstrained=ANY_CRITERION),
    constraints=True,
    own_options=(batch(),),
    family="Several designs a step",
)
