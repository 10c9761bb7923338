"""Clusters of designs."""

import numpy as np
import scipy

from ..space.distances import farthest
from ..support.checks import Array, Indices


def k_means(points: Array, k: int, rng: np.random.Generator) -> Indices:
    """The number of each point's cluster, shape (n,), for points of shape (n, d).

    The centres start as far apart as they can. There are fewer than `k` clusters if the points do not allow more.
    """
    k = min(k, len(points))
    if k < 2:
        return np.zeros(len(points), np.intp)
    extent = np.ptp(points, axis=0).max() or 1
    scaled = (points - points.mean(axis=0)) / extent  # SciPy's test of convergence is absolute
    any_point = scaled[[rng.integers(len(scaled))]]
    starts = scaled[farthest(scaled, any_point, k)]
    centres, _ = scipy.cluster.vq.kmeans(scaled, starts)
    clusters, _ = scipy.cluster.vq.vq(scaled, centres)
    return clusters.astype(np.intp)
