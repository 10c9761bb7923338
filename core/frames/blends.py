"""Known rules of the form "these parts add up to so much", along which a plot must move."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import cached

from ..space import Space
from ..space.rules import Rule
from ..support.checks import Array

_TRIALS = 8  # random designs at which a rule must be linear


@dataclass(frozen=True, eq=False)
class Blend:
    """A linear equality, scaled so that a design keeps it if its `amounts` add up to 1.

    Attributes
    ----------
    parts : the variables in the rule
    lower : (d,) the lower bounds
    weights : (d,) the amount in one unit of each variable; 0 for one that is no part
    """

    rule: Rule
    parts: list[int]
    lower: Array
    weights: Array

    def amounts(self, x: Array) -> Array:
        """(n, d) what each variable of the designs has above its lower bound, as a share of the total."""
        return (x - self.lower) * self.weights

    def shortfall(self, x: Array) -> Array:
        """(n,) the amount that each of the (n, d) designs lacks."""
        return 1 - self.amounts(x).sum(axis=1)

    def making_room(self, x: Array, moved: int) -> Array:
        """The (n, d) designs with all parts but the `moved` one scaled in proportion, so that the total is right."""
        others = [j for j in self.parts if j != moved]
        amounts = self.amounts(x)
        theirs = amounts[:, others] + 1e-12  # so that parts that are all at their lower bounds share alike
        factor = (1 - amounts[:, moved]) / theirs.sum(axis=1)
        x = x.copy()
        x[:, others] = self.lower[others] + theirs * factor[:, None] / self.weights[others]
        return x


@cached(WeakKeyDictionary(), key=lambda space: space)
def blends(space: Space) -> list[Blend]:
    """Those of a space's rules that are blends."""
    found = (_as_blend(space, rule) for rule in space.rules)
    return [blend for blend in found if blend]


def is_triangle(space: Space) -> bool:
    """Whether the whole space is one blend of three parts, and so has two dimensions."""
    return space.d == 3 and any(len(blend.parts) == 3 for blend in blends(space))


def _as_blend(space: Space, rule: Rule) -> Blend | None:
    """The rule as a blend, if it is a linear equality to which every part adds."""
    parts = list(rule.columns)
    if rule.relation != "=" or len(parts) < 2 or np.isin(parts, space.unordered).any():
        return None
    # The lowest corner and its neighbours give the slopes. The random designs test that the rule is linear.
    trials = np.vstack([np.zeros(space.d), np.eye(space.d), np.random.default_rng(0).random((_TRIALS, space.d))])
    with np.errstate(all="ignore"):
        excess = rule.excess(space.lower + trials * space.width)
        slopes = excess[1 : 1 + space.d] - excess[0]
        weights = slopes / space.width / -excess[0]
        linear = np.allclose(excess, excess[0] + trials @ slopes, rtol=0, atol=1e-9 * np.abs(excess).max())
    if linear and np.isfinite(weights).all() and (weights[parts] > 0).all():
        return Blend(rule, parts, space.lower, weights)
    return None
