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
    if reference is None or (known := reference.trade_off) is None or not known.inferred or not len(known.front):
        return reference
    ends = []
    for j, model in enumerate(now.models.objectives):
        record, width = known.front[:, j].min(), np.ptp(known.front[:, j])
        gain = _record_gain(j, float(model.transform.forward(record))) * feasibility()
        end = now.belief(now.peak(gain, quick=True)[None])
        if np.exp(gain(end)[0]) / model.transform.slope(record) > WORTHWHILE * width:
            pairs = zip(now.models.objectives, end.objectives[0], strict=True)
            ends.append([one.transform.backward(m)[0] for one, m in pairs])
    return replace(reference, trade_off=known.reaching(np.array(ends))) if ends else reference


def _record_gain(j: int, level: float) -> Criterion:
    def value(at: Belief) -> Array:
        return log_expected_improvement(at.objectives[0][j], at.objectives[1][j], level)

    return Criterion("EI", r"\mathrm{EI}", value, log=True)
