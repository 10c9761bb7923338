"""Clusters of designs."""

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.vq import kmeans, vq

from ..space.distances import farthest
from ..support.checks import Array


def k_means(points: Array, k: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """A cluster number for each point. There are fewer than `k` clusters if the points do not allow more."""
    if min(k, len(points)) < 2:
        return np.zeros(len(points), np.intp)
    scaled = (points - points.mean(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    starts = scaled[farthest(scaled, scaled[[rng.integers(len(scaled))]], min(k, len(points)))]
    return vq(scaled, kmeans(scaled, starts)[0])[0].astype(np.intp)
