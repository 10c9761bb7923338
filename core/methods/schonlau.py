"""Schonlau's constrained EI, as in Parr et al. 2010, section 3.3."""

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.argument import PRODUCT
from ..algorithms.criterion import feasibility, improvement
from ..algorithms.vocabulary import Phase
from .parts.pictures import reference_value


def propose(now: Situation) -> Decision:
    reference = now.reference()  # the best feasible design, or else the one nearest to feasible
    criterion = improvement(reference) * feasibility()
    phase = Phase.IMPROVE if now.best else Phase.IMPROVE_UNFEASIBLE
    pick = now.maximise(criterion)
    return Decision([pick], criterion, phase=phase, picture=lambda: reference_value(now, reference, phase))


ALGORITHM = Algorithm(
    name="schonlau",
    title="Schonlau",
    source="Schonlau 1997; Parr 2010",
    idea="Maximises EI times the probability of feasibility, from the first step on.",
    propose=propose,
    argument=PRODUCT,
    constraints=True,
    family="Constrained",
)
