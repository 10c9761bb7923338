"""SOCU (Bagheri 2020, Algorithm 5), with and without plugin control."""

from functools import partial

import numpy as np

from ..algorithms import Algorithm, Decision, Situation
from ..algorithms.argument import PRODUCT
from ..algorithms.criterion import feasibility, improvement
from ..algorithms.vocabulary import Phase
from ..criteria.plugin import Control, plugin_control
from .parts.pictures import reference_value
from .parts.plugin_picture import plugin_picture


def propose(now: Situation, controlled: bool = True) -> Decision:
    if now.best is None:
        phase = Phase.FIND_FEASIBLE
        criterion = feasibility("socu")
        return Decision(
            [now.maximise(criterion)], criterion, phase=phase, picture=lambda: reference_value(now, None, phase)
        )
    control = _control_at_best(now)
    criterion = improvement(now.reference(b_crit=control.b_crit if controlled else 0.0)) * feasibility("socu")
    pick = now.maximise(criterion)
    return Decision(
        [pick], criterion, phase=Phase.IMPROVE, picture=lambda: plugin_picture(now, pick, control, controlled)
    )


def _control_at_best(now: Situation) -> Control:
    """Plugin control's b_crit (equation 5.8), from the models' slopes and σ at the best feasible design."""
    best = now.unit[now.leader.index]
    means, sigmas = now.belief(best[None]).constraints
    normals = np.array([model.slope(best)[1] for model in now.models.constraints]).reshape(-1, len(best))
    return plugin_control(now.models.objective.slope(best)[1], means[:, 0], sigmas[:, 0], normals)


ALGORITHM = Algorithm(
    name="socu",
    title="SOCU",
    source="Bagheri 2020",
    idea="Gives a border full weight, and raises f_min just enough to keep the peak on it.",
    propose=propose,
    argument=PRODUCT,
    constraints=True,
    family="Constrained",
)
WITHOUT_PLUGIN_CONTROL = Algorithm(
    name="socu-no-pc",
    title="SOCU without plugin control",
    source="Bagheri 2020",
    idea="Gives a border full weight, but leaves f_min alone, so the peak can slip outside.",
    propose=partial(propose, controlled=False),
    argument=PRODUCT,
    constraints=True,
    family="Constrained",
)
