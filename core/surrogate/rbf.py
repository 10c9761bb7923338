"""Cubic radial basis functions. They have no doubt of their own, so distance stands in for it."""

import numpy as np

from ..space.distances import distance_to_nearest
from ..support.checks import Array
from .protocol import Predictor
from .registry import ModelKind
from .response_surfaces import cubic_rbf


def fit(points: Array, y: Array, rng: np.random.Generator) -> Predictor:
    """Interpolate the (n,) results at (n, d) points. Replicates count as their mean."""
    different, place = np.unique(points, axis=0, return_inverse=True)
    means = np.bincount(place.ravel(), y) / np.bincount(place.ravel())  # NumPy 2.0.0 gives a column
    surface = cubic_rbf(different, means[:, None])
    return lambda there: (surface(there)[:, 0], distance_to_nearest(there, different))


MODEL = ModelKind(
    name="rbf",
    title="RBF",
    fit=fit,
    caveat="An RBF has no σ. What is drawn as σ is only the distance to the nearest design, times the results' spread.",
)
