"""The knowledge gradient (Frazier, Powell and Dayanik 2009; Scott, Frazier and Powell 2011)."""

import numpy as np

from ..algorithms import Algorithm, Criterion, Decision, Situation
from ..algorithms.criterion import LOW_MEAN
from ..algorithms.fantasy_pictures import fantasy_picture
from ..algorithms.sampling import contenders
from ..criteria.information import log_knowledge_gradient
from ..support.checks import Array
from ..surrogate import HasCovariance
from ..surrogate.belief import Belief

RIVALS = 32  # places where the lowest mean is sought afterwards, beside the design itself


def propose(now: Situation) -> Decision:
    rivals = np.vstack([now.peak(LOW_MEAN, quick=True), contenders(now.pool_belief, RIVALS - 1)])
    criterion = knowledge_gradient(now.belief(rivals))
    pick = now.maximise(criterion)
    return Decision([pick], criterion, picture=lambda: fantasy_picture(now, pick))


def knowledge_gradient(rivals: Belief) -> Criterion:
    """How far one more result is expected to bring the lowest mean down."""
    model = rivals.models.objective.able(HasCovariance)

    def value(at: Belief) -> Array:
        # A result that is Z of its own σ above the mean moves every mean by Z times this.
        moves = (
            np.column_stack([model.covariance(at.unit, rivals.unit), at.s**2]) / np.sqrt(at.s**2 + model.noise)[:, None]
        )
        return log_knowledge_gradient(np.column_stack([np.tile(rivals.m, (len(at.m), 1)), at.m]), moves)

    return Criterion("KG", r"\min m - \mathrm{E}[\min m_{\mathrm{after}}]", value, log=True)


ALGORITHM = Algorithm(
    name="knowledge-gradient",
    title="Knowledge gradient",
    source="Frazier 2009",
    idea="Samples where the result is expected to lower the lowest mean most, wherever that then lies.",
    propose=propose,
    family="Today's libraries",
    needs=(HasCovariance,),
)
