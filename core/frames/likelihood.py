"""A model's likelihood as a function of θ."""

from typing import NamedTuple

import numpy as np

from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..surrogate import HasLengthScales
from ..surrogate.likelihood import THETA_RANGE

_MOST_DESIGNS = 120


class Surface(NamedTuple):
    """`depths` is the log likelihood below its highest, over `logs` (log10 θ) of one or two variables."""

    logs: Array
    depths: Array


def likelihood_surface(model: HasLengthScales, variables: list[int]) -> Surface:
    """The other variables keep their θ. A large model is thinned, to keep this quick."""
    model = model.thinned(1 + len(model.y) // _MOST_DESIGNS)
    low, high = np.log10(THETA_RANGE)
    logs = np.linspace(low, high, 81 if len(variables) == 1 else 25)
    grid = np.stack(np.meshgrid(*[logs] * len(variables)), axis=-1)
    thetas = np.tile(model.theta, (grid[..., 0].size, 1))
    thetas[:, variables] = 10 ** grid.reshape(-1, len(variables))
    with one_blas_thread():
        values = np.array([model.with_theta(theta).log_likelihood for theta in thetas]).reshape(grid.shape[:-1])
    return Surface(logs, values - values.max())
