"""An inferred reference point lies just beyond the front so far, and would hide any piece that is farther off."""

from dataclasses import replace

import numpy as np

from ...algorithms.criterion import Criterion, Reference, feasibility
from ...algorithms.situation import Situation
from ...criteria import log_expected_improvement
from ...support.checks import Array
from ...surrogate.belief import Belief

WORTHWHILE = 0.02  # of the front's width: the gain in one objective for which its end of the front is pushed out


def reaching_the_ends(now: Situation, reference: Reference | None) -> Reference | None:
    """With a reference point that also takes in wherever the models expect a new record in one objective.

    Without constraints such a record is mostly one that is far worse in all else, and looking for it does harm.
    """
    if not now.data.g.size:
        return reference
    if reference is None:
        return None
    known = reference.trade_off
    if known is None or not known.inferred or len(known.front) == 0:
        return reference
    ends = []
    for j, model in enumerate(now.models.objectives):
        record = known.front[:, j].min()
        width = np.ptp(known.front[:, j])
        gain = _record_gain(j, float(model.transform.forward(record))) * feasibility()
        end = now.belief(now.peak(gain, quick=True)[None])
        if np.exp(gain(end)[0]) / model.transform.slope(record) > WORTHWHILE * width:
            ends.append(end.objective_values[0])
    return replace(reference, trade_off=known.reaching(np.array(ends))) if ends else reference


def _record_gain(j: int, level: float) -> Criterion:
    """EI of objective `j` alone on `level`, which is on the modelled scale."""

    def value(at: Belief) -> Array:
        return log_expected_improvement(at.objectives[0][j], at.objectives[1][j], level)

    return Criterion("EI", r"\mathrm{EI}", value, log=True)
