"""The one-pass penalties of Parr et al. 2010, sections 3.1 and 3.2."""

from functools import partial

from ..algorithms import Algorithm, Argument, Decision, Situation
from ..algorithms.argument import IMPROVEMENT, SURFACE
from ..algorithms.criterion import LOW_MEAN
from .parts.penalties import less_penalty, penalised_ei_ranks, plain_ei
from .parts.pictures import cliff


def propose_mean(now: Situation) -> Decision:
    """Minimise m + P, where P is large wherever a constraint's mean is violated, and otherwise 0."""
    criterion = less_penalty(now, LOW_MEAN)
    pick = now.maximise(criterion)
    picture = partial(cliff, now, pick, LOW_MEAN, criterion)
    return Decision([pick], criterion, picture=picture, argument=_with_several_limits(now, "mean"))


def propose_ei(now: Situation) -> Decision:
    """Maximise EI - P."""
    f_min = now.reference()
    criterion = less_penalty(now, plain_ei(f_min))
    pick = now.maximise(penalised_ei_ranks(f_min))
    picture = partial(cliff, now, pick, plain_ei(f_min), criterion)
    return Decision([pick], criterion, picture=picture, argument=_with_several_limits(now, "ei"))


def _with_several_limits(now: Situation, unpenalised: str) -> Argument | None:
    """A map for each would crowd the view, so then the veil on the other maps shows what they rule out."""
    if len(now.models.constraints) < 2:
        return None
    return Argument((unpenalised, "criterion", "method"))


MEAN = Algorithm(
    name="mean-penalty",
    title="Mean with a penalty",
    source="Parr 2010",
    idea="Takes the lowest mean among the designs that the constraint means allow.",
    propose=propose_mean,
    argument=Argument(("mean", "constraint", "criterion", "method"), unconstrained=SURFACE),
    constraints=True,
    family="Constrained",
)
EI = Algorithm(
    name="ei-penalty",
    title="EI with a penalty",
    source="Parr 2010",
    idea="Takes the largest EI among the designs that the constraint means allow.",
    propose=propose_ei,
    argument=Argument(("ei", "constraint", "criterion", "method"), unconstrained=IMPROVEMENT),
    constraints=True,
    family="Constrained",
)
