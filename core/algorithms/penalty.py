"""The one-pass penalties of Parr et al. 2010, sections 3.1 and 3.2."""

import numpy as np

from ..criteria import expected_improvement
from .criterion import LOW_MEAN, Criterion
from .decision import Algorithm, Decision
from .pictures import cliff
from .situation import Situation


def propose_mean(now: Situation) -> Decision:
    return _with_penalty(now, LOW_MEAN, "min mean")


def propose_ei(now: Situation) -> Decision:
    reference = now.reference()
    ei = Criterion("EI", r"\mathrm{EI}", lambda at: expected_improvement(at.m, at.s, reference.level), False, reference)
    return _with_penalty(now, ei, "max EI")


def _with_penalty(now: Situation, plain: Criterion, role: str) -> Decision:
    usual = plain.value(now.pool_belief)
    criterion = plain.penalised(1000 * float(np.ptp(usual) + np.ptp(now.pool_belief.m) or 1), float(usual.min()))
    pick = now.maximise(criterion, role)
    return Decision([pick], criterion, picture=lambda: cliff(now, pick, plain, criterion))


MEAN = Algorithm(
    "mean-penalty", "Mean with a penalty", "Parr 2010",
    "Takes the lowest mean among the designs that the constraint means allow.",
    propose_mean, constraints=True, family="Constrained",
)  # fmt: skip
EI = Algorithm(
    "ei-penalty", "EI with a penalty", "Parr 2010",
    "Takes the largest EI among the designs that the constraint means allow.",
    propose_ei, constraints=True, family="Constrained",
)  # fmt: skip
