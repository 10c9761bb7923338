"""EGOcons (Habib, Singh and Ray 2016, Algorithm 1)."""

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.argument import PRODUCT
from ..algorithms.criterion import feasibility, improvement
from ..algorithms.vocabulary import Phase
from .parts.pictures import reference_value


def propose(now: Situation) -> Decision:
    if now.best is None:
        phase = Phase.FIND_FEASIBLE
        criterion = feasibility()
    else:
        phase = Phase.IMPROVE
        criterion = improvement(now.reference()) * feasibility()
    pick = now.maximise(criterion)
    return Decision([pick], criterion, phase=phase, picture=lambda: reference_value(now, criterion.reference, phase))


ALGORITHM = Algorithm(
    name="egocons",
    title="EGOcons",
    source="Habib 2016",
    idea="Seeks feasibility first, then maximises EI·PF against the best feasible value.",
    propose=propose,
    argument=PRODUCT,
    constraints=True,
    family="Constrained",
)
