"""BoTorch's criteria, and users' own, as functions of arrays."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..adapters.botorch_models import tensor_like
from ..adapters.calling import checked_score, comes_from
from ..adapters.models import BOTORCH
from ..runs.step_reasons import Score
from ..support.checks import Array, brief

_ABBREVIATIONS = {
    "ExpectedHypervolumeImprovement": "EHVI",
    "ExpectedImprovement": "EI",
    "ProbabilityOfImprovement": "PI",
    "UpperConfidenceBound": "UCB",
    "Noisy": "N",
    "Constrained": "C",
}


def as_score(criterion: Any) -> Score:
    """The `criterion` of `examine`."""
    if comes_from(criterion, "botorch"):
        return botorch_score(criterion, BOTORCH)
    if not callable(criterion):
        raise ValueError(
            f"criterion must be one of BoTorch, or a function from (n, d) designs to n values, not {brief(criterion)}."
        )
    return Score(checked_score(criterion), "criterion")


def needs_fantasy_points(acquisition: Any) -> bool:
    """Whether it is a "one-shot" criterion, such as the knowledge gradient, which cannot score a design alone."""
    return hasattr(acquisition, "get_augmented_q_batch_size")


def botorch_score(acquisition: Any, library: str, encoded: Callable[[Array], Array] = np.asarray) -> Score:
    """An acquisition function of BoTorch, which scores each design as a batch of one.

    `library` is the one that built it, and `encoded` turns (n, d) designs into the inputs that it takes.
    """
    import torch

    name = type(acquisition).__name__
    if needs_fantasy_points(acquisition):
        raise ValueError(
            f"{name} scores a design only together with its fantasy points. Pass as the criterion a function that "
            "calls its evaluate method, or leave the criterion out."
        )

    def score(x: Array) -> Any:
        with torch.no_grad():
            return acquisition(tensor_like(encoded(x), acquisition).unsqueeze(-2))

    is_logarithm = bool(getattr(acquisition, "_log", False))
    if is_logarithm:
        name = name.replace("Log", "")
    return Score(checked_score(score), abbreviated(name), is_logarithm, library)


def abbreviated(class_name: str) -> str:
    """The label of a criterion, such as "qNEI" for qNoisyExpectedImprovement."""
    return re.sub("|".join(_ABBREVIATIONS), lambda found: _ABBREVIATIONS[found[0]], class_name)
