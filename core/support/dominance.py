"""Dominance and hypervolume, by moocore. Every column is minimised.

`values` has a row for each design and a column for each objective. A row dominates another if it is no worse in any
column, and better in one.

moocore is imported when first used, so that a run with one objective never loads it.
"""

import numpy as np

from .checks import Array, Indices, Mask


def undominated(values: Array) -> Mask:
    """Which rows no other dominates: shape (n,). Equal rows all count."""
    import moocore

    return np.asarray(moocore.is_nondominated(values, keep_weakly=True)) if len(values) else np.zeros(0, bool)


def pareto_ranks(values: Array) -> Indices:
    """The front that each row is on, counted from 0 for the best: shape (n,)."""
    import moocore

    return np.asarray(moocore.pareto_rank(values), np.intp) if len(values) else np.zeros(0, np.intp)


def hypervolume(values: Array, corner: Array) -> float:
    """The volume that the rows dominate, up to `corner`, of shape (objectives,) (Zitzler and Thiele 1998)."""
    import moocore

    return float(moocore.hypervolume(values, corner)) if len(values) else 0.0


def contributions(values: Array, corner: Array) -> Array:
    """The volume that would be lost without each row: shape (n,)."""
    import moocore

    return np.asarray(moocore.hv_contributions(values, corner))
