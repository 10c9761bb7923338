"""The one-pass penalties of Parr et al. 2010, sections 3.1 and 3.2."""

from dataclasses import replace

import numpy as np

from ..checks import Array
from ..criteria import expected_improvement
from ..surrogate.belief import Belief
from .criterion import LOW_MEAN, Criterion, improvement, predicted_infeasible
from .decision import Algorithm, Decision
from .pictures import cliff
from .situation import Situation


def propose_mean(now: Situation) -> Decision:
    return _with_penalty(now, LOW_MEAN, "min mean")


def propose_ei(now: Situation) -> Decision:
    reference = now.reference()
    ei = Criterion("EI", r"\mathrm{EI}", lambda at: expected_improvement(at.m, at.s, reference.level), False, reference)
    log_ei = improvement(reference)

    def ranked(at: Belief) -> Array:
        """Orders designs as EI minus the penalty does, also where EI underflows."""
        logs = log_ei.value(at)
        return np.where(predicted_infeasible(at), -1e60 * np.exp(-np.arcsinh(np.maximum(logs, -1e30))), logs)

    return _with_penalty(now, ei, "max EI", replace(log_ei, value=ranked))


def _with_penalty(now: Situation, plain: Criterion, role: str, searched: Criterion | None = None) -> Decision:
    usual = plain.value(now.pool_belief)
    criterion = plain.penalised(1000 * float(np.ptp(usual) + np.ptp(now.pool_belief.m) or 1), float(usual.min()))
    pick = now.maximise(searched or criterion, role)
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
