"""With several objectives: what a result would do to the Pareto front, or did, in words."""

import numpy as np

from ..algorithms.trade_off import TradeOff
from ..problems import Problem
from ..runs.step import Step
from ..support.checks import Array
from ..support.wording import count, digits_to_part, figure, percent, shortened
from .naming import listed


def expectation_words(step: Step, problem: Problem, chance: float) -> str:
    """What the step's models expect of its first design, which is feasible with this `chance`."""
    assert step.trade_off
    means = []
    predictions = []
    for model, response in zip(step.objectives, problem.objectives, strict=True):
        (mean,), (sigma,) = model.predict(step.designs[:1])
        digits = min(digits_to_part(mean, mean, sigma), 4)
        value = figure(response.outward(mean), digits)
        predictions.append(f"{shortened(response.name, 30)} = {value} ± {figure(2 * sigma, 2)}")
        means.append(mean)
    text = f"The models expect {listed(predictions)} (2σ)"
    if step.constraints:
        text += f", {percent(chance)} likely feasible"
    point = np.array(means)
    if step.trade_off.gain(point) > 0:
        return f"{text}: that would {_effect_on_front(step.trade_off.front, point, problem)}"
    return f"{text}: that would add nothing, so it bets on uncertainty"


def joining_words(trade_off: TradeOff, point: Array) -> str:
    """The sentence for a result that joins the front. `point` holds its objectives, as they are minimised."""
    gain = trade_off.gain(point)
    if gain > 0 and trade_off.hypervolume > 0:
        return f"It joins the front: hypervolume +{figure(100 * gain / trade_off.hypervolume, 2)}%."
    if gain > 0:
        return f"It joins the front: hypervolume {figure(gain, 2)}."
    if (point < trade_off.corner).all():
        return "It joins the front."
    return "It joins the front, but beyond the reference point."


def _effect_on_front(front: Array, point: Array, problem: Problem) -> str:
    if not len(front):
        return "start the front"
    dominated = int((point <= front).all(axis=1).sum())
    if dominated:
        return f"dominate {count(dominated, 'design')} of the front"
    records = []
    for j in np.flatnonzero(point < front.min(axis=0)):
        objective = problem.objectives[j]
        records.append(f"{'higher' if objective.sign < 0 else 'lower'} {shortened(objective.name, 30)}")
    if records:
        return f"extend the front to {listed(records)}"
    return "fill a gap in the front"
