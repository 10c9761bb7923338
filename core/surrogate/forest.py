"""A forest of extremely randomised trees (Geurts, Ernst and Wehenkel 2006). Its σ is the trees' spread."""

from typing import NamedTuple

import numpy as np

from ..support.checks import Array
from .protocol import Predictor
from .registry import ModelKind

TREES = 40  # their spread is then known to about a tenth


class _Node(NamedTuple):
    """Points go to the node `lower_child` if their `column` is at most `cut`, and otherwise to the one after it.

    A leaf has a `value`. Its cut is infinite and it is its own lower child, so points that reach it stay there.
    """

    column: int = 0
    cut: float = np.inf
    lower_child: int = 0
    value: float = 0.0


def fit(points: Array, y: Array, rng: np.random.Generator) -> Predictor:
    """Grow each tree on (n, d) points and their (n,) results, until no leaf can be split."""
    nodes = [_Node()] * TREES  # of all trees, the roots first
    growing = [(tree, np.arange(len(y))) for tree in range(TREES)]
    while growing:
        node, rows = growing.pop()
        split = _split(points[rows], y[rows], rng)
        if split is None:
            nodes[node] = _Node(lower_child=node, value=y[rows].mean())
            continue
        column, cut = split
        above = points[rows, column] > cut
        lower = len(nodes)
        nodes[node] = _Node(column, cut, lower)
        nodes += [_Node(), _Node()]  # room for its two children
        growing += [(lower, rows[~above]), (lower + 1, rows[above])]
    columns, cuts, lower_children, values = map(np.array, zip(*nodes, strict=True))

    def predict(there: Array) -> tuple[Array, Array]:
        rows = np.arange(len(there))[:, None]
        at = np.tile(np.arange(TREES), (len(there), 1))  # the node of each point in each tree
        while np.isfinite(cuts[at]).any():
            at = lower_children[at] + (there[rows, columns[at]] > cuts[at])
        return values[at].mean(axis=1), values[at].std(axis=1)

    return predict


def _split(points: Array, y: Array, rng: np.random.Generator) -> tuple[int, float] | None:
    """Of one random cut in each variable, the one that explains most; None if no cut parts the points."""
    if len(y) < 2:
        return None
    cuts = rng.uniform(points.min(axis=0), points.max(axis=0))
    above = points > cuts
    pairs = above.sum(axis=0) * (~above).sum(axis=0)
    if not pairs.any():
        return None
    explained = np.square((y - y.mean()) @ above) / np.maximum(pairs, 1)  # in proportion to the fall in squared error
    column = int(np.where(pairs > 0, explained, -1).argmax())
    return column, float(cuts[column])


MODEL = ModelKind(
    name="forest",
    title="forest",
    fit=fit,
    caveat="A forest's σ is only how far its trees disagree. Beyond the outermost designs it stops growing.",
)
