"""The one-pass penalties of Parr et al. 2010, sections 3.1 and 3.2."""

from dataclasses import replace

import numpy as np

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.criterion import LOW_MEAN, Criterion, improvement, predicted_infeasible
from ..algorithms.pictures import cliff
from ..criteria import expected_improvement
from ..support.checks import Array
from ..surrogate.belief import Belief

PENALTY = 1000  # times the ranges of the criterion and of m, so that it suits any units
LEAST_LOG = -1e30  # lower values of ln EI count as equal
BELOW_ALL = 1e60  # puts every penalised design below that


def propose_mean(now: Situation) -> Decision:
    return _with_penalty(now, LOW_MEAN, "min mean")


def propose_ei(now: Situation) -> Decision:
    reference = now.reference()
    ei = Criterion(
        "EI", r"\mathrm{EI}", lambda at: expected_improvement(at.m, at.s, reference.level), reference=reference
    )
    log_ei = improvement(reference)

    def ranked(at: Belief) -> Array:
        """Orders designs as EI minus the penalty does, also where EI underflows."""
        logs = log_ei.value(at)
        return np.where(predicted_infeasible(at), -BELOW_ALL * np.exp(-np.arcsinh(np.maximum(logs, LEAST_LOG))), logs)

    return _with_penalty(now, ei, "max EI", replace(log_ei, value=ranked))


def _with_penalty(now: Situation, plain: Criterion, role: str, searched: Criterion | None = None) -> Decision:
    usual = plain.value(now.pool_belief)
    criterion = plain.penalised(PENALTY * float(np.ptp(usual) + np.ptp(now.pool_belief.m) or 1), float(usual.min()))
    pick = now.maximise(searched or criterion, role)
    return Decision([pick], criterion, picture=lambda: cliff(now, pick, plain, criterion))


MEAN = Algorithm(
    name="mean-penalty",
    title="Mean with a penalty",
    source="Parr 2010",
    idea="Takes the lowest mean among the designs that the constraint means allow.",
    propose=propose_mean,
    constraints=True,
    family="Constrained",
)
EI = Algorithm(
    name="ei-penalty",
    title="EI with a penalty",
    source="Parr 2010",
    idea="Takes the largest EI among the designs that the constraint means allow.",
    propose=propose_ei,
    constraints=True,
    family="Constrained",
)
