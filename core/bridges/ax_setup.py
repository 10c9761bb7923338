"""How the models and the criterion inside Ax are set up."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..adapters.setups import ModelSetup, model_setups
from ..runs.step_setup import CriterionSetup, Setup
from ..space import Space
from ..support.checks import Array


def read_setup(
    adapter: Any, acquisition: Any, space: Space, metrics: list[list[str]], encoded: Callable[[Array], Array]
) -> Setup:
    """The setup of one of Ax's adapters, and of the BoTorch criterion that it built, if any.

    `metrics` holds, for each outcome, the signatures of the metrics that it sums. `encoded` turns (n, d) designs into
    the inputs of the models. Ax rescales results before its models see them, so their noise says nothing to a user.
    """
    if acquisition is None:
        return Setup()
    of_outputs = model_setups(acquisition.model, space, len(adapter.outcomes), encoded)
    by_metric = dict(zip(adapter.outcomes, of_outputs, strict=True))
    models = []
    for summed in metrics:
        is_one_output = len(summed) == 1 and summed[0] in by_metric
        models.append(replace(by_metric[summed[0]], noise=None) if is_one_output else ModelSetup())
    return Setup(tuple(models), CriterionSetup(type(acquisition).__name__))
