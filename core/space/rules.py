"""Known rules: conditions on the variables alone, which no suggestion may break."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, Mask

ROUNDING = 1e-13  # of a rule's size: sides this close are equal, as 0.1 + 0.2 and 0.3 are
_AS_WRITTEN = 0.02  # of an equality's size: the slack of a row whose figures somebody rounded


@dataclass(frozen=True, eq=False)
class Rule:
    """`excess` maps (n, d) designs to left minus right, which must be "<=", "<", "=" or "!=" 0.

    `columns` are the variables in it, and `size` is that of its terms, against which rounding is judged.
    """

    text: str
    relation: str
    excess: Callable[[Array], Array]
    columns: tuple[int, ...]
    size: float = 1.0

    def holds(self, shares: Array, loosely: bool = False) -> Mask:
        """By the excess as a share of the size. Where a formula is undefined, its rule is broken."""
        if self.relation == "=":
            return np.abs(shares) <= (_AS_WRITTEN if loosely else 10 * ROUNDING)
        if self.relation == "!=":
            return np.abs(shares) > ROUNDING
        return shares < -ROUNDING if self.relation == "<" else shares <= (1e-6 if loosely else ROUNDING)


def excesses(rules: Sequence[Rule], x: Array) -> Array:
    """Of each design and rule, as shares of the rules' sizes: shape (n, rules)."""
    values = np.empty((len(x), len(rules)))
    with np.errstate(all="ignore"):
        for j, rule in enumerate(rules):
            values[:, j] = rule.excess(x) / rule.size
    return values


def all_hold(rules: Sequence[Rule], shares: Array, loosely: bool = False) -> Mask:
    held = np.ones(len(shares), bool)
    for j, rule in enumerate(rules):
        held &= rule.holds(shares[:, j], loosely)
    return held
