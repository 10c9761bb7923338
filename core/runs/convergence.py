"""The recommended stopping rule: the results have stopped improving, and the models expect little from going on.

Neither half would do alone. A run can stall just before it finds a better basin, which its models often foresee. And
EI can be tiny while a run still creeps along a valley or a border. The numbers here were set on the catalogue's
problems, and `benchmarks/stopping.py` measures the rule on others.
"""

from dataclasses import replace

import numpy as np

from ..algorithms.levels import LevelledSituation
from ..algorithms.situation import Situation
from ..algorithms.trade_off import TradeOff
from ..methods.auto.track_record import spread
from ..methods.parts.believer_batch import feasible_gain
from ..methods.parts.noise import is_noisy, surely_feasible
from ..support.wording import count
from ..surrogate.belief import Belief

# These three are shares of the best value's size. The rule aims to end within a thousandth of what a long run reaches.
STALLED = 1e-4  # results that gain no more than this have stalled
WORTH_HAVING = 5e-4  # EI counts only gains beyond this, as it never quite vanishes beside the best design
NEGLIGIBLE_EI = 1e-5  # so small, because Kriging is often too sure of ground that it has not seen

NEAR_ZERO = 1e-3  # of the spread of f: a best value that is smaller than this counts as this large
LOST_IN_NOISE = 0.1  # of the noise's σ: it would take hundreds of repeats to confirm a smaller gain
STALLED_FRONT = 1e-3  # of the hypervolume

# The patience is the number of results over which a stall is judged.
LEAST_PATIENCE = 10
PATIENCE_PER_VARIABLE = 2  # enough for a slope and a curvature along each
PATIENCE_IN_BATCHES = 6  # the designs of one batch do not learn from one another
LONG_STALL = 3  # times the patience: after this the models' hopes no longer count


def convergence(now: Situation, steps: int, batch: int) -> str:
    """Why the run has converged, as a sentence; or "" if it has not.

    Parameters
    ----------
    now : Situation
        That of the coming step. It has a feasible design.
    steps : int
        How many steps the run has taken. Results that were brought along show no stall, however many they are.
    batch : int
        The number of designs in a step.
    """
    if isinstance(now, LevelledSituation):  # cheap results are no evidence of a stall
        now = now.last
    patience = LEAST_PATIENCE + PATIENCE_PER_VARIABLE * now.space.d
    patience = max(patience, PATIENCE_IN_BATCHES * (batch + len(now.awaited)))
    long_stall = LONG_STALL * patience
    rows = np.flatnonzero(~now.data.failed)
    rows = rows[rows >= now.initial]
    tries = min(len(rows), steps * batch)
    if tries < patience:
        return ""

    if now.data.several:
        if _front_has_stalled(now, rows[-patience]):
            return f"The last {count(patience, 'result')} added under {STALLED_FRONT:.1%} to the hypervolume."
        return ""

    has_models = not now.nothing_to_model
    if has_models and is_noisy(now.fitted):
        if tries >= long_stall and _means_have_stalled(now, rows[-long_stall]):
            return f"The last {count(long_stall, 'result')} gained nothing that could be told from noise."
        return ""
    if tries >= long_stall and _results_have_stalled(now, rows[-long_stall]):
        return f"The last {count(long_stall, 'result')} gained next to nothing."
    if has_models and _results_have_stalled(now, rows[-patience]) and _expects_little(now):
        return f"The last {count(patience, 'result')} gained next to nothing, and the models expect no more."
    return ""


def size_of_best(now: Situation) -> float:
    """What a gain is measured against: |f| at the best design, unless that says more about where f has its zero.

    A temperature in kelvin is large, however little it varies, and an error may tend to 0.
    """
    typical_change = spread(now)
    return float(np.clip(abs(now.leader.f), NEAR_ZERO * typical_change, typical_change))


def _results_have_stalled(now: Situation, since: int) -> bool:
    """Whether the best result before the row `since` is all but as good as the best of all."""
    best_so_far = now.data.best_so_far
    return since > 0 and bool(best_so_far[since - 1] - best_so_far[-1] <= STALLED * size_of_best(now))


def _means_have_stalled(now: Situation, since: int) -> bool:
    """The same by the model's means, since under noise the best result is mostly the luckiest."""
    rows = surely_feasible(now)
    is_earlier = rows < since
    if not is_earlier.any():
        return False
    means = Belief(now.unit[rows], now.fitted).objective_values[:, 0]
    noise_sigma = now.fitted.objective.noise_sigma
    gain = means[is_earlier].min() - means.min()
    return bool(gain <= max(STALLED * size_of_best(now), LOST_IN_NOISE * noise_sigma))


def _front_has_stalled(now: Situation, since: int) -> bool:
    """Whether the results before the row `since` dominate all but the same volume as all results do."""
    assert now.trade_off
    earlier = now.data.objectives[:since][now.data.feasible[:since]]
    if len(earlier) == 0:
        return False
    then = replace(now.trade_off, front=TradeOff.of(now.data, values=earlier).front)
    return then.hypervolume > (1 - STALLED_FRONT) * now.trade_off.hypervolume


def _expects_little(now: Situation) -> bool:
    """Whether EI·PF, for a gain that is worth having, is negligible everywhere."""
    if len(now.awaited):
        now = now.changed(pending=None, given_models=None)  # what pending designs promise is still to be gained
    size = size_of_best(now)
    transform = now.fitted.objective.transform
    value = np.array([now.leader.f - WORTH_HAVING * size])
    reference = replace(now.reference(), value=float(value[0]), level=float(transform.forward(value)[0]))
    criterion = feasible_gain(now, reference)
    peak = now.peak(criterion, quick=True)
    largest = np.exp(criterion(now.belief(peak[None]))[0])
    return bool(largest / transform.slope(value)[0] < NEGLIGIBLE_EI * size)  # in the units of f
