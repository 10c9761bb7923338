"""Criteria less a penalty wherever a constraint's mean is violated, in forms that a maximiser can climb."""

from dataclasses import replace

import numpy as np

from ...algorithms.criterion import Criterion, Reference, improvement, predicted_infeasible
from ...algorithms.situation import Situation
from ...criteria import expected_improvement
from ...support.checks import Array
from ...surrogate.belief import Belief

PENALTY = 1000  # times the ranges of the criterion and of m, so that it suits any units
LEAST_LOG = -1e30  # lower values of ln EI count as equal
BELOW_ALL = 1e60  # puts every penalised design below that


def less_penalty(now: Situation, criterion: Criterion) -> Criterion:
    """The criterion, less a penalty that outweighs it wherever a constraint's mean is violated."""
    usual = criterion.value(now.candidate_belief)
    penalty = PENALTY * float(np.ptp(usual) + np.ptp(now.candidate_belief.m) or 1)
    peak_words = criterion.peak_words or f"{criterion.label} is largest"
    if now.models.constraints:
        peak_words += " on the ground that the constraints' means allow"
    return replace(criterion.penalised(penalty, float(usual.min())), peak_words=peak_words)


def plain_ei(f_min: Reference) -> Criterion:
    """Not its logarithm, from which no penalty could be taken."""
    return Criterion("EI", r"\mathrm{EI}", lambda at: expected_improvement(at.m, at.s, f_min.level), reference=f_min)


def penalised_ei_ranks(f_min: Reference) -> Criterion:
    """It orders designs as EI less the penalty does, also where EI underflows."""
    log_ei = improvement(f_min)

    def rank(at: Belief) -> Array:
        logs = log_ei.value(at)
        return np.where(predicted_infeasible(at), -BELOW_ALL * np.exp(-np.arcsinh(np.maximum(logs, LEAST_LOG))), logs)

    return replace(log_ei, value=rank)
