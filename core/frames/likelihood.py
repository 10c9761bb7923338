"""A model's likelihood as a function of its length scales θ."""

from typing import NamedTuple

import numpy as np

from ..support.checks import Array
from ..support.threads import one_blas_thread
from ..surrogate import HasLengthScales
from ..surrogate.likelihood import THETA_RANGE

_MOST_DESIGNS = 120  # a larger model is thinned, as every node needs a fit
_NODES = {1: 81, 2: 25}  # along each axis, by the number of axes


class Surface(NamedTuple):
    """The log likelihood over one or two axes.

    Attributes
    ----------
    logs : (n,) log10 θ along each axis
    depths : (n,) or (n, n) the log likelihood less its highest value
    """

    logs: Array
    depths: Array


def likelihood_surface(model: HasLengthScales, variables: list[int]) -> Surface:
    """The likelihood over the θ of one or two `variables`, while the others keep theirs."""
    model = model.thinned(1 + len(model.y) // _MOST_DESIGNS)
    low, high = np.log10(THETA_RANGE)
    logs = np.linspace(low, high, _NODES[len(variables)])
    grid = np.stack(np.meshgrid(*[logs] * len(variables)), axis=-1)
    nodes = grid.reshape(-1, len(variables))
    thetas = np.tile(model.theta, (len(nodes), 1))
    thetas[:, variables] = 10**nodes
    with one_blas_thread():
        values = np.array([model.with_theta(theta).log_likelihood for theta in thetas])
    return Surface(logs, (values - values.max()).reshape(grid.shape[:-1]))
