"""With several objectives: what a result would do to the front, or did, in words."""

import numpy as np

from ..algorithms.trade_off import TradeOff
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.wording import count, digits_to_part, figure, percent, shortened
from .naming import listed


def expectation(step: Step, problem: Problem, chance: float) -> str:
    """Of the step's first design, which is feasible with this `chance`. The step must have models."""
    assert step.trade_off
    parts, means = [], []
    for model, response in zip(step.objectives, problem.objectives, strict=True):
        (mean,), (sigma,) = model.predict(step.designs[:1])
        value = figure(response.outward(mean), min(digits_to_part(mean, mean, sigma), 4))
        parts.append(f"{shortened(response.name, 30)} = {value} ± {figure(2 * sigma, 2)}")
        means.append(mean)
    text = f"The models expect {listed(parts)} (2σ)"
    if step.constraints:
        text += f", {percent(chance)} likely feasible"
    if step.trade_off.gain(np.array(means)) > 0:
        return f"{text}: that would {_place(step.trade_off, np.array(means), problem)}"
    return f"{text}: that would add nothing, so it bets on uncertainty"


def added(trade_off: TradeOff, point: Array) -> str:
    """Words that follow "It joins the front"."""
    gain, volume = trade_off.gain(point), trade_off.hypervolume
    if not gain > 0:
        return "" if (point < trade_off.corner).all() else ", but beyond the reference point"
    if not volume > 0:
        return f": hypervolume {figure(gain, 2)}"
    return f": hypervolume +{figure(100 * gain / volume, 2)}%"


def _place(trade_off: TradeOff, point: Array, problem: Problem) -> str:
    front = trade_off.front
    if not len(front):
        return "start the front"
    if beaten := int((point <= front).all(axis=1).sum()):
        return f"dominate {count(beaten, 'design')} of the front"
    records = [one for one, lowest in zip(problem.objectives, point < front.min(axis=0), strict=True) if lowest]
    if records:
        ends = [f"{'higher' if one.sign < 0 else 'lower'} {shortened(one.name, 30)}" for one in records]
        return f"extend the front to {listed(ends)}"
    return "fill a gap in the front"
