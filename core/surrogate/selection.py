"""Choosing a kernel and a transform by likelihood."""

from typing import Any

import numpy as np

from ..space.box import Box
from ..support.checks import Array
from .kriging import Kriging
from .transforms import Transform

_MARGIN = 2.0  # of log likelihood that a transform must win by, for the parameter that it adds


def fit_likeliest(
    x: Array,
    y: Array,
    box: Box,
    *,
    constraint: bool = False,
    kernel: str = "gaussian",
    transform: str = "none",
    **settings: Any,
) -> Kriging:
    """`Kriging.fit`, where `kernel` and `transform` may also be "auto"."""
    kernels = ["gaussian", "matern52"] if kernel == "auto" else [kernel]
    plain = "none" if transform == "auto" else transform
    fits = [Kriging.fit(x, y, name, bounds=box, transform=plain, **settings) for name in kernels]
    best = max(fits, key=lambda model: model.log_likelihood) if len(fits) > 1 else fits[0]
    if transform == "auto" and (warp := _taming(y, constraint)):
        warped = Kriging.fit(x, y, kernels[-1], bounds=box, transform=warp, **settings)
        if warped.log_likelihood > best.log_likelihood + _MARGIN:
            return warped
    return best


def _taming(y: Array, constraint: bool) -> Transform | None:
    """A signed log that tames far-out values, if there are any. For a constraint it keeps 0 in place."""
    distinct = np.unique(y)
    origin = 0.0 if constraint else float(np.quantile(distinct, 0.1))
    sizes = np.abs(distinct - origin)
    usual = float(np.quantile(sizes, 0.6))
    return Transform("signed-log", origin, usual) if 0 < 5 * usual < sizes.max() else None
