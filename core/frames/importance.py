"""Which variables drive a model's prediction."""

import numpy as np

from ..space import Space
from ..support.checks import Array
from ..surrogate import Surrogate
from .blends import blends

_SAMPLES = 256  # pairs of designs; a share is then right to within a few percent


def importance(space: Space, model: Surrogate) -> Array:
    """(d,) how much of the mean's variation over the space involves each variable, as shares of the sum.

    These are Sobol's total effects by Jansen's estimator (1999): the mean square of the change in the predicted
    mean when that variable alone is drawn anew. A level of fidelity stays at the last, and so gets no share.
    """
    draws = np.random.default_rng(0).random((2, _SAMPLES, space.d))
    if blends(space):  # nearly all of the box is no blend, so draw from designs that are allowed
        draws = space.sample[(len(space.sample) * draws[:, :, 0]).astype(int)]
    base = space.at_last_level(space.from_unit(draws[0]))
    other = space.at_last_level(space.from_unit(draws[1]))

    def mean_at(x: Array) -> Array:
        mean, _ = model.modelled(space.to_unit(x))
        return mean

    before = mean_at(base)
    effects = np.zeros(space.d)
    for j in range(space.d):
        after = mean_at(with_variable_set(space, base, j, other[:, j]))
        effects[j] = np.mean(np.square(after - before))
    if effects.sum() > 0:
        return effects / effects.sum()
    return np.full(space.d, 1 / space.d)


def with_variable_set(space: Space, x: Array, variable: int, values: Array) -> Array:
    """The (n, d) designs with one variable set anew. If it is part of a blend, the other parts make room."""
    x = x.copy()
    x[:, variable] = values
    for blend in blends(space):
        if variable in blend.parts:
            return np.clip(blend.making_room(x, variable), space.lower, space.upper)
    return space.as_evaluated(x)
