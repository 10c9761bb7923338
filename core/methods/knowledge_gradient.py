"""The knowledge gradient (Frazier, Powell and Dayanik 2009; Scott, Frazier and Powell 2011)."""

import numpy as np

from ..algorithms import Algorithm, Criterion, Decision, Situation
from ..algorithms.argument import ANY_CRITERION
from ..algorithms.criterion import LOW_MEAN
from ..criteria.information import leading_lines, log_knowledge_gradient
from ..support.checks import Array
from ..surrogate import HasCovariance
from ..surrogate.belief import Belief
from .parts.fantasy_pictures import fantasy_picture
from .parts.lookahead import likely_minima, minima_after

RIVALS = 64  # places where the lowest mean is sought afterwards, whatever the design


def propose(now: Situation) -> Decision:
    lowest = now.peak(LOW_MEAN, quick=True)
    rivals = np.vstack([lowest, likely_minima(now, lowest, RIVALS - 1)])
    for _ in range(2):  # where the mean would be lowest after this very design, which then moves a little
        design = now.peak(knowledge_gradient(now.belief(rivals)), quick=True)
        rivals = np.vstack([rivals, minima_after(now, design, rivals)])
    criterion = knowledge_gradient(now.belief(rivals))
    pick = now.maximise(criterion)
    return Decision([pick], criterion, picture=lambda: fantasy_picture(now, pick))


def knowledge_gradient(rivals: Belief) -> Criterion:
    """How far one more result is expected to bring the lowest mean down."""
    model = rivals.models.objective.able(HasCovariance)

    def value(at: Belief) -> Array:
        # A result that is Z of its own σ above the mean moves every mean by Z times this.
        covariances = np.column_stack([model.covariance(at.unit, rivals.unit), at.s**2])
        result_sigma = np.sqrt(at.s**2 + model.noise)
        moves = covariances / result_sigma[:, None]
        means = np.column_stack([np.tile(rivals.m, (len(at.m), 1)), at.m])
        return log_knowledge_gradient(*leading_lines(means, moves))

    return Criterion("KG", r"\min m - \mathrm{E}[\min m_{\mathrm{after}}]", value, log=True)


ALGORITHM = Algorithm(
    name="knowledge-gradient",
    title="Knowledge gradient",
    source="Frazier 2009",
    idea="Samples where the result is expected to lower the lowest mean most, wherever that then lies.",
    propose=propose,
    argument=ANY_CRITERION,
    family="Today's libraries",
    needs=(HasCovariance,),
)
