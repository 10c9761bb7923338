"""Where the mean may be lowest after one more result. Points are on the unit cube."""

import numpy as np

from ...algorithms.knowledge import Knowledge
from ...criteria.information import SURPRISES
from ...search.maximise import cloud
from ...support.checks import Array
from ...surrogate import HasCovariance
from .sampling import contenders

_DESIGNS = 24  # whose results are imagined, to find the places that often come out lowest
_SIZES = (0.06, 0.02, 0.006, 0.002, 0.0006)  # of the clouds that close in on a minimum
_TRIALS = 12  # in each


def likely_minima(now: Knowledge, lowest: Array, count: int) -> Array:
    """The candidates that gain most over the present `lowest`, after results all over the space."""
    points = now.allowed(np.vstack([lowest, now.candidates.points, cloud(lowest, now.rng("minima"), 0.2)[100:]]))
    designs = contenders(now.candidate_belief, _DESIGNS)
    z = SURPRISES[1::3]
    # The mean at each point, after each surprise z at each design: shape (points, designs, surprises).
    after = _moves(now, points, designs)[..., None] * z + now.belief(points).m[:, None, None]
    gains = (after[0] - after.min(axis=0)) * np.exp(-0.5 * z**2)  # weighed by how likely each surprise is
    winners = after.argmin(axis=0)
    worth = np.bincount(winners.ravel(), gains.ravel(), len(points))
    return points[np.argsort(-worth, kind="stable")[:count]]


def minima_after(now: Knowledge, design: Array, known: Array) -> Array:
    """For each surprise that a result at this `design` may bring, where the mean is then lowest."""
    rng = now.rng("afterwards")
    best = np.vstack([known, design, now.candidates.points])
    for size in (0.0, *_SIZES):
        trials = np.repeat(best, _TRIALS if size else 0, axis=0)
        points = np.vstack([best, now.allowed(np.clip(trials + size * rng.normal(size=trials.shape), 0, 1))])
        after = now.belief(points).m[:, None] + _moves(now, points, design[None]) * SURPRISES
        best = points[np.unique(after.argmin(axis=0))]
    return best


def _moves(now: Knowledge, points: Array, designs: Array) -> Array:
    """By how much a result one σ above the mean at each design moves the mean at each point."""
    model = now.models.objective.able(HasCovariance)
    return model.covariance(points, designs) / np.sqrt(now.belief(designs).s ** 2 + model.noise)
