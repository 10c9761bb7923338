"""EGOcons (Habib, Singh and Ray 2016, Algorithm 1)."""

from .criterion import feasibility, improvement
from .decision import Algorithm, Decision
from .pictures import reference_value
from .situation import Situation


def propose(now: Situation) -> Decision:
    if now.best is None:
        phase, criterion = "find a feasible design", feasibility()
    else:
        phase, criterion = "improve", improvement(now.reference()) * feasibility()
    pick = now.maximise(criterion)
    return Decision([pick], criterion, phase=phase, picture=lambda: reference_value(now, criterion.reference, phase))


ALGORITHM = Algorithm(
    "egocons", "EGOcons", "Habib 2016",
    "Seeks feasibility first, then maximises EI·PF against the best feasible value.",
    propose, constraints=True, family="Constrained",
)  # fmt: skip
