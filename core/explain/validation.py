"""How well an outcome's model predicts results that it has not seen, in the outcome's own units."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..runs.predictions import OutcomeModel
from ..support.checks import Array, Mask
from ..support.threads import one_blas_thread
from ..surrogate import HasEvidence, HasLeaveOneOut

_APART = 0.1  # on the unit cube; a design with a nearer neighbour is easy to predict from that one
_LEAST_APART = 5  # designs, for a share of their variance to mean anything


class Interval(NamedTuple):
    """A mean, and 2σ to either side."""

    mean: Array
    low: Array
    high: Array


class Validation(NamedTuple):
    """Each of n results beside its prediction from the other designs (Jones, Schonlau and Welch 1998, section 3).

    Attributes
    ----------
    observed : (n,) array
    checked : Interval
        The predictions.
    explained : float
        The share of the results' variance for which the predictions account, on the modelled scale.
    explained_apart : float
        The same among the designs that have no near neighbour, if there are enough. A search crowds its designs round
        the optimum, which flatters `explained`; this tells how good the model is elsewhere.
    typical_error : float
        The median distance between a result and its prediction, among those same designs.
    shows_effect : bool
        Whether any effect of the variables can be told from noise. If not, nothing counts as explained.
    """

    observed: Array
    checked: Interval
    explained: float
    explained_apart: float
    typical_error: float
    shows_effect: bool

    @property
    def inside(self) -> Mask:
        """The results that lie within 2σ of their predictions. A sound model has about 95% of them there."""
        return (self.checked.low <= self.observed) & (self.observed <= self.checked.high)


def validate(model: OutcomeModel) -> Validation:
    """Leave each result out in turn. It raises ValueError if the model's library cannot do that."""
    surrogate = model.surrogate
    with one_blas_thread():
        held_out = surrogate.able(HasLeaveOneOut).leave_one_out()
    shows_effect = not isinstance(surrogate, HasEvidence) or surrogate.shows_effect
    every_row = np.ones(len(surrogate.y), bool)
    is_apart = _is_apart(surrogate.box.to_unit(surrogate.x))
    if is_apart.sum() < _LEAST_APART:
        is_apart = every_row

    def explained_among(rows: Mask) -> float:
        missed = np.mean(np.square(held_out.observed - held_out.mean)[rows])
        variance = max(float(np.var(held_out.observed)), float(np.var(held_out.observed[rows])), 1e-300)
        return max(1 - float(missed) / variance, 0.0) if shows_effect else 0.0

    observed = model.response.outward(surrogate.y)
    checked = interval(model, held_out.mean, held_out.sigma)
    return Validation(
        observed=observed,
        checked=checked,
        explained=explained_among(every_row),
        explained_apart=explained_among(is_apart),
        typical_error=float(np.median(np.abs(observed - checked.mean)[is_apart])),
        shows_effect=shows_effect,
    )


def interval(model: OutcomeModel, mean: Array, sigma: Array) -> Interval:
    """The mean ± 2σ, from the scale on which the model works to the outcome's own units and sign."""

    def outward(values: Array) -> Array:
        return model.response.outward(model.surrogate.transform.backward(values))

    below = outward(mean - 2 * sigma)
    above = outward(mean + 2 * sigma)
    return Interval(outward(mean), np.minimum(below, above), np.maximum(below, above))


def _is_apart(unit: Array) -> Mask:
    """Which of the (n, d) points have no near neighbour. A replicate is none, as it is left out with its twin."""
    different = np.unique(unit, axis=0)
    distances, _ = KDTree(different).query(unit, k=2)
    return np.asarray(distances[:, 1] > _APART)
