"""Known rules: conditions on the variables alone, which no suggestion may break."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.checks import Array, Mask

# As shares of a rule's size
ROUNDING = 1e-13  # sides this close are equal, as 0.1 + 0.2 and 0.3 are
_EQUAL_AS_WRITTEN = 0.02  # the slack of a row whose figures somebody rounded, as in 33 + 33 + 33 = 100
_WITHIN_AS_WRITTEN = 1e-6


@dataclass(frozen=True, eq=False)
class Rule:
    """One comparison, such as "a + b <= 5".

    Attributes
    ----------
    text : str
        As the user stated it.
    relation : str
        How the excess must compare with 0: "<=", "<", "=" or "!=".
    excess : callable
        From designs of shape (n, d) to the left side minus the right, of shape (n,).
    columns : tuple of int
        The variables in it.
    size : float
        That of its terms, against which rounding is judged.
    """

    text: str
    relation: str
    excess: Callable[[Array], Array]
    columns: tuple[int, ...]
    size: float = 1.0

    def holds(self, shares: Array, loosely: bool = False) -> Mask:
        """Where the rule holds, given its excesses as shares of its size. Where it is undefined, it is broken.

        With `loosely`, it allows for figures that somebody rounded.
        """
        if self.relation == "=":
            return np.abs(shares) <= (_EQUAL_AS_WRITTEN if loosely else 10 * ROUNDING)
        if self.relation == "!=":
            return np.abs(shares) > ROUNDING
        if self.relation == "<":
            return shares < -ROUNDING
        return shares <= (_WITHIN_AS_WRITTEN if loosely else ROUNDING)


def excesses(rules: Sequence[Rule], x: Array) -> Array:
    """Each rule's excess at the designs `x`, (n, d), as a share of its size: shape (n, rules)."""
    values = np.empty((len(x), len(rules)))
    with np.errstate(all="ignore"):
        for j, rule in enumerate(rules):
            values[:, j] = rule.excess(x) / rule.size
    return values


def all_hold(rules: Sequence[Rule], shares: Array, loosely: bool = False) -> Mask:
    """Which designs keep every rule, given their `excesses`, of shape (n, rules)."""
    held = np.ones(len(shares), bool)
    for j, rule in enumerate(rules):
        held &= rule.holds(shares[:, j], loosely)
    return held
