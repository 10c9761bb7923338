"""Working out the reference value and the constraints of a criterion from its values, where it is an EI.

If it is one, then ln α(x) = c + ln EI(x; f_min) + Σ w_j ln PF_j(x), where each w_j is 1 or 0. For any f_min that is a
linear regression, so only f_min has to be searched for.
"""

import numpy as np
import scipy

from ..algorithms import Situation
from ..criteria import log_expected_improvement, log_feasibility
from ..support.checks import Array, Indices, Mask
from .step_setup import CriterionSetup

_DEEPEST = 20.0  # below the highest logarithm. Further down, a plain EI may be rounding error, or be clipped.
_UNDERFLOW = 1e-290  # a plain EI has lost its figures below this
_LEAST_POINTS = 10
_USUAL_POINTS = 40  # the highest are used, however far down they reach
_MOST_POINTS = 150
_EXACT = 2e-3  # of the logarithms' spread: the largest error of a regression that counts as an identity
_TRIED = np.sinh(np.linspace(-7, 7, 57))  # values of f_min, in spreads of the results from the best one
_LOWEST_RESULTS = 20  # that are tried as f_min too
_BROKEN = -1.0  # a logarithm of the probability of feasibility
_MET = -0.1
_LEAST_COMPARED = 3  # candidates
_DECIDED = 0.1  # a weight must lie so near to 0 or to 1
_IN_DOUBT = 0.05  # a constraint shows its weight only if its ln PF varies by so much


def inferred_setup(now: Situation, scores: Array, sign: float) -> CriterionSetup | None:
    """The setup of a criterion that has these `scores` at the search's candidates. None if it is no EI.

    `sign` turns the minimised objective into the user's.
    """
    if now.data.several or now.data.leader is None:
        return None
    if scores.max() > 0:
        logs = np.log(scores, where=scores > _UNDERFLOW, out=np.full(len(scores), -np.inf))
        setup = _as_log_ei(now, logs, sign)
        if setup:
            return setup
    return _as_log_ei(now, scores, sign)  # it may be the logarithm already


def _as_log_ei(now: Situation, logs: Array, sign: float) -> CriterionSetup | None:
    belief = now.candidate_belief
    log_chances = log_feasibility(*belief.constraints)
    spread = float(np.nanstd(now.data.f))
    usable = np.isfinite(logs) & (belief.s > 1e-6 * spread)
    floor = min(logs.max() - _DEEPEST, np.sort(logs)[-_USUAL_POINTS:][0])  # a sharp peak holds few candidates
    rows = np.flatnonzero(usable & (logs > floor) & (log_chances > -1e6).all(axis=0))
    rows = rows[:: 1 + len(rows) // _MOST_POINTS]
    if len(rows) < _LEAST_POINTS or not (spread > 0 and logs[rows].std() > 0 and belief.m[rows].std() > 0):
        return None
    terms = np.column_stack([np.ones(len(rows)), *log_chances[:, rows]])
    solver = np.linalg.pinv(terms)
    best = now.leader.f

    def log_ei(offset: float, rows: Indices) -> Array:
        return log_expected_improvement(belief.m[rows], belief.s[rows], best + spread * offset)

    def error(offset: float) -> float:
        rest = logs[rows] - log_ei(offset, rows)
        return float(np.mean(np.square(rest - terms @ (solver @ rest))))

    # Where σ is small, the error dips too narrowly for the grid to find. But f_min is most often one of the results.
    of_results = (np.sort(now.data.f[np.isfinite(now.data.f)])[:_LOWEST_RESULTS] - best) / spread
    tried = np.union1d(_TRIED, of_results)
    nearest = int(np.argmin([error(offset) for offset in tried]))
    if nearest in (0, len(tried) - 1):
        return None
    fit = scipy.optimize.minimize_scalar(error, bounds=tried[[nearest - 1, nearest + 1]], options={"xatol": 1e-9})
    offset = min(tried[nearest], fit.x, key=error)
    if not np.sqrt(error(offset)) < _EXACT * logs[rows].std():
        return None

    rest = logs[rows] - log_ei(offset, rows)
    shows = np.ptp(log_chances[:, rows], axis=1) > _IN_DOUBT
    weights = (solver @ rest)[1:]
    is_left_out = shows & (np.abs(weights) < _DECIDED)
    is_heeded = shows & (np.abs(weights - 1) < _DECIDED)

    # The peak may lie wholly on one side of a border. The other side is then known only from candidates further down.
    of_heeded = log_chances[is_heeded].sum(axis=0)
    everywhere = np.arange(len(logs))
    without_it = np.median(rest - of_heeded[rows]) + log_ei(offset, everywhere) + of_heeded
    should_show = usable | (without_it > np.log(_UNDERFLOW))
    for j in np.flatnonzero(~is_heeded):
        if not shows[j]:
            broken = _highest(logs, usable & (log_chances[j] < _BROKEN))
            with_it = without_it[broken] + log_chances[j, broken]
            is_left_out[j] = _are_the_same(logs[broken], without_it[broken], apart=-log_chances[j, broken])
            is_heeded[j] = _are_the_same(logs[broken], with_it, apart=-log_chances[j, broken])
        met = _highest(without_it, (log_chances[j] > _MET) & should_show)
        if len(met) >= _LEAST_COMPARED and not _are_the_same(logs[met], without_it[met], apart=np.inf):
            is_left_out[j] = False  # its sign may be reversed

    is_known = is_left_out.any() or is_heeded.all()
    heeded = tuple((~is_left_out).tolist()) if is_known else None
    return CriterionSetup("", float(sign * (best + spread * offset)), heeded, is_inferred=True)


def _highest(values: Array, among: Mask) -> Indices:
    rows = np.flatnonzero(among)
    return rows[np.argsort(-values[rows], kind="stable")[:_USUAL_POINTS]]


def _are_the_same(logs: Array, expected: Array, apart: Array | float) -> bool:
    """Whether most logarithms are as expected, and far nearer to that than the rival explanation is `apart` from it."""
    allowed = np.minimum(_DECIDED + _EXACT * np.abs(expected), _DECIDED * apart)
    return bool(len(logs) >= _LEAST_COMPARED and np.mean(np.abs(logs - expected) < allowed) > 0.5)
