"""Where to draw a model's fantasies, and a drawn function as a criterion."""

import numpy as np

from ...algorithms.criterion import Criterion
from ...algorithms.knowledge import Knowledge
from ...algorithms.vocabulary import Role
from ...space.distances import farthest
from ...support.checks import Array
from ...surrogate.belief import Belief
from ...surrogate.conditioning import Fantasies
from ...surrogate.other_side import OtherSide

KNOTS = 96  # points at which a drawn function is exact; a draw costs their cube
_SPREAD_POINTS = 600  # are enough to spread a third of the knots over
_HOPEFUL = 3.0  # so many σ below its mean, a point may still be the minimum


def contenders(belief: Belief, count: int) -> Array:
    """Points well spread over where the minimum may be, then over the rest. The lowest mean comes first."""
    hopes = belief.m - _HOPEFUL * belief.s
    chosen = belief.unit[[belief.m.argmin()]]
    could_win = (hopes <= belief.m.min()).sum()
    hopeful = belief.unit[np.argsort(hopes)[: np.clip(could_win, count, 6 * count)]]
    anywhere = belief.unit[:: 1 + len(hopes) // _SPREAD_POINTS]
    for points, total in ((hopeful, 2 * count // 3), (anywhere, count)):  # two thirds are hopeful ones
        wanted = min(total - len(chosen), len(points))
        chosen = np.vstack([chosen, points[farthest(points, chosen, wanted)]])
    return chosen


def low_samples(now: Knowledge, among: Belief, count: int) -> list[Criterion]:
    """Each is minus one draw of f, where a draw of every constraint holds. Elsewhere, less by the drawn violation."""
    knots = contenders(among, KNOTS)
    worlds = [Fantasies.at(model, knots) for model in now.models]
    return [_low_sample(worlds, now.rng(f"sample {i}")) for i in range(count)]


def _low_sample(worlds: list[Fantasies], rng: np.random.Generator) -> Criterion:
    factors = [world.draw(1, rng)[:, 0] for world in worlds]
    for j, world in enumerate(worlds):
        if isinstance(world.model, OtherSide):  # both sides of a band come from one draw; f's is the first
            factors[j] = -factors[1 + world.model.place]

    def drawn(at: Belief) -> list[Array]:
        means = [at.m, *at.constraints[0]]
        return [m + world.loadings(at.unit) @ own for m, world, own in zip(means, worlds, factors, strict=True)]

    usual = worlds[0].values_at_knots(factors[0][:, None])
    width = np.ptp(usual) + worlds[0].model.process_sigma * 1e-9
    cliff = -usual.max() - width

    def value(at: Belief) -> Array:
        f, *limits = drawn(at)
        violation = sum(np.maximum(g, 0) / (one.model.y.std() or 1) for g, one in zip(limits, worlds[1:], strict=True))
        return np.where(violation > 0, cliff - width * (1 + violation), -f)

    return Criterion(
        "−draw",
        r"-\tilde f, \quad \tilde f \sim \text{the model}",
        value,
        cliff=cliff if worlds[1:] else -np.inf,
        role=Role.MIN_SAMPLE,
        peak_words="the drawn function is lowest",
    )
