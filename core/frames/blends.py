"""Known rules of the form "these parts add up to so much", along which a picture must move."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..space import Space
from ..space.rules import Rule
from ..support.checks import Array

_found: WeakKeyDictionary[Space, list["Blend"]] = WeakKeyDictionary()


class Blend(NamedTuple):
    """A design keeps the rule if its `amounts` add up to 1."""

    rule: Rule
    parts: list[int]
    lower: Array
    weights: Array  # of every variable; 0 for one that is no part

    def amounts(self, x: Array) -> Array:
        """What each part has above its lower bound."""
        return (x - self.lower) * self.weights

    def making_room(self, x: Array, moved: int) -> Array:
        """The designs with the other parts scaled, all in proportion, so that the total is right again."""
        others = [j for j in self.parts if j != moved]
        amounts = self.amounts(x)
        theirs = amounts[:, others] + 1e-12  # so that parts that are all at their lower bounds share alike
        scaled = theirs * ((1 - amounts[:, moved]) / theirs.sum(axis=1))[:, None]
        x = x.copy()
        x[:, others] = self.lower[others] + scaled / self.weights[others]
        return x


def blends(space: Space) -> list[Blend]:
    if space not in _found:
        _found[space] = [blend for rule in space.rules if (blend := _as_blend(space, rule))]
    return _found[space]


def is_triangle(space: Space) -> bool:
    """Whether the whole space is one blend of three parts, and so has two dimensions."""
    return space.d == 3 and any(len(blend.parts) == 3 for blend in blends(space))


def _as_blend(space: Space, rule: Rule) -> Blend | None:
    parts = list(rule.columns)
    if rule.relation != "=" or len(parts) < 2 or np.isin(parts, space.unordered).any():
        return None
    trials = np.vstack([np.zeros(space.d), np.eye(space.d), np.random.default_rng(0).random((8, space.d))])
    with np.errstate(all="ignore"):
        excess = rule.excess(space.lower + trials * space.width)
        slopes = excess[1 : 1 + space.d] - excess[0]
        weights = slopes / space.width / -excess[0]
        linear = np.allclose(excess, excess[0] + trials @ slopes, rtol=0, atol=1e-9 * np.abs(excess).max())
    usable = linear and np.isfinite(weights).all() and (weights[parts] > 0).all()
    return Blend(rule, parts, space.lower, weights) if usable else None
