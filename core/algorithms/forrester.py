"""Forrester's constrained EI, as Habib et al. 2016 describe it in their section III."""

from .criterion import feasibility, improvement
from .decision import Algorithm, Decision
from .pictures import reference_value
from .situation import Situation


def propose(now: Situation) -> Decision:
    reference = now.reference(now.lowest, "the lowest design, feasible or not")
    criterion = improvement(reference) * feasibility()
    phase = "beat every design"
    pick = now.maximise(criterion)
    return Decision([pick], criterion, phase=phase, picture=lambda: reference_value(now, reference, phase))


ALGORITHM = Algorithm(
    "forrester", "Forrester", "Forrester 2008, after Habib 2016",
    "Maximises EI·PF against the lowest value of all, even an infeasible one.",
    propose, constraints=True, family="Constrained",
)  # fmt: skip
