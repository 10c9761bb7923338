"""A new surrogate: a distance-weighted mean of the results, whose σ is their weighted spread."""

import numpy as np
from scipy.spatial.distance import cdist

from egoscope.core.support.checks import Array
from egoscope.core.surrogate import ModelKind, Predictor


def fit(points: Array, y: Array, rng: np.random.Generator) -> Predictor:
    def predict(there: Array) -> tuple[Array, Array]:
        weights = 1 / (cdist(there, points) ** 4 + 1e-30)
        weights /= weights.sum(axis=1, keepdims=True)
        mean = weights @ y
        return mean, np.sqrt((weights * np.square(y - mean[:, None])).sum(axis=1))

    return predict


MODEL = ModelKind("neighbours", "weighted mean", fit, caveat="This σ is only how far the nearby results differ.")
