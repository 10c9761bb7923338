"""Forrester's constrained EI, as Habib et al. 2016 describe it in their section III."""

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.argument import PRODUCT
from ..algorithms.criterion import feasibility, improvement
from ..algorithms.vocabulary import Phase
from .parts.pictures import reference_value


def propose(now: Situation) -> Decision:
    reference = now.reference(now.lowest, "the lowest design, feasible or not")
    criterion = improvement(reference) * feasibility()
    phase = Phase.BEAT_ALL
    pick = now.maximise(criterion)
    return Decision([pick], criterion, phase=phase, picture=lambda: reference_value(now, reference, phase))


ALGORITHM = Algorithm(
    name="forrester",
    title="Forrester",
    source="Forrester 2008, after Habib 2016",
    idea="Maximises EI·PF against the lowest value of all, even an infeasible one.",
    propose=propose,
    argument=PRODUCT,
    constraints=True,
    family="Constrained",
)
