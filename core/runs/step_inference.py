"""Working out the reference value and the constraints of a criterion from its values, where it is an EI.

If it is one, then ln α(x) = c + ln EI(x; f_min) + Σ w_j ln PF_j(x), where each w_j is 1 or 0. For any f_min that is a
linear regression, so only f_min has to be searched for.
"""

import numpy as np
import scipy

from ..algorithms import Situation
from ..criteria import log_expected_improvement, log_feasibility
from ..support.checks import Array
from .step_setup import CriterionSetup

_DEEPEST = 20.0  # below the highest logarithm. Further down, a plain EI may be rounding error, or be clipped.
_UNDERFLOW = -300.0
_LEAST_POINTS = 20
_MOST_POINTS = 150
_EXACT = 2e-3  # of the logarithms' spread: the largest error of a regression that counts as an identity
_TRIED = np.sinh(np.linspace(-7, 7, 57))  # values of f_min, in spreads of the results from the best one
_DECIDED = 0.1  # a weight must lie so near to 0 or to 1
_IN_DOUBT = 0.05  # a constraint shows its weight only if its ln PF varies by so much


def inferred_setup(now: Situation, scores: Array, sign: float) -> CriterionSetup | None:
    """The setup of a criterion that has these `scores` at the search's candidates. None if it is no EI.

    `sign` turns the minimised objective into the user's.
    """
    if now.data.several or now.data.leader is None:
        return None
    readings = [scores]  # it may be the logarithm already
    if scores.max() > 0:
        readings.insert(0, np.log(scores, where=scores > 0, out=np.full(len(scores), -np.inf)))
    for logs in readings:
        setup = _as_log_ei(now, logs, sign)
        if setup:
            return setup
    return None


def _as_log_ei(now: Situation, logs: Array, sign: float) -> CriterionSetup | None:
    belief = now.candidate_belief
    log_chances = log_feasibility(*belief.constraints)
    spread = float(np.nanstd(now.data.f))
    floor = min(logs.max() - _DEEPEST, np.sort(logs)[-2 * _LEAST_POINTS :][0])  # a sharp peak holds few candidates
    usable = (
        (logs > max(floor, _UNDERFLOW + min(logs.max(), 0)))
        & (belief.s > 1e-6 * spread)
        & (log_chances > -1e6).all(axis=0)
    )
    rows = np.flatnonzero(usable)
    rows = rows[:: 1 + len(rows) // _MOST_POINTS]
    if len(rows) < _LEAST_POINTS or not (spread > 0 and logs[rows].std() > 0 and belief.m[rows].std() > 0):
        return None
    terms = np.column_stack([np.ones(len(rows)), *log_chances[:, rows]])
    solver = np.linalg.pinv(terms)
    best = now.leader.f

    def unexplained(offset: float) -> Array:
        return logs[rows] - log_expected_improvement(belief.m[rows], belief.s[rows], best + spread * offset)

    def error(offset: float) -> float:
        rest = unexplained(offset)
        return float(np.mean(np.square(rest - terms @ (solver @ rest))))

    nearest = int(np.argmin([error(offset) for offset in _TRIED]))
    if nearest in (0, len(_TRIED) - 1):
        return None
    fit = scipy.optimize.minimize_scalar(error, bounds=_TRIED[[nearest - 1, nearest + 1]], options={"xatol": 1e-9})
    if not np.sqrt(fit.fun) < _EXACT * logs[rows].std():
        return None

    weights = (solver @ unexplained(fit.x))[1:]
    shows = np.ptp(log_chances[:, rows], axis=1) > _IN_DOUBT
    is_left_out = shows & (np.abs(weights) < _DECIDED)
    heeded = tuple((~is_left_out).tolist())
    return CriterionSetup("", float(sign * (best + spread * fit.x)), heeded, is_inferred=True)
