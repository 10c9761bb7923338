"""Whether another library's model has the opposite sign to its results."""

import numpy as np

from ...surrogate.protocol import OWN, Surrogate

_LEAST_DESIGNS = 5
_MOST_DESIGNS = 200  # that are looked at, which bounds the cost
_OPPOSED = -0.9  # a correlation


def is_mirrored(model: Surrogate) -> bool:
    """Whether another library's model was fitted to minus the results."""
    if model.library == OWN or len(model.y) < _LEAST_DESIGNS:
        return False
    mean = model.predict(model.x[:_MOST_DESIGNS])[0]
    results = model.y[:_MOST_DESIGNS]
    return bool(np.ptp(mean) > 0 and np.ptp(results) > 0 and np.corrcoef(mean, results)[0, 1] < _OPPOSED)
