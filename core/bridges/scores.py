"""BoTorch's criteria, and users' own, as functions of arrays."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..adapters.calling import checked_score, comes_from
from ..adapters.models import BOTORCH, tensor_like
from ..runs.step_reasons import Score
from ..support.checks import Array, brief

_LONG_NAMES = {
    "ExpectedHypervolumeImprovement": "EHVI",
    "ExpectedImprovement": "EI",
    "ProbabilityOfImprovement": "PI",
    "UpperConfidenceBound": "UCB",
    "Noisy": "N",
    "Constrained": "C",
}


def as_score(criterion: Any) -> Score:
    if comes_from(criterion, "botorch"):
        return botorch_score(criterion, BOTORCH)
    if not callable(criterion):
        raise ValueError(
            f"criterion must be one of BoTorch, or a function from (n, d) designs to n values, not {brief(criterion)}."
        )
    return Score(checked_score(criterion), "criterion")


def botorch_score(acquisition: Any, library: str, encoded: Callable[[Array], Array] = np.asarray) -> Score:
    """Each design is scored as a batch of one. `encoded` gives designs as the acquisition function takes them."""
    import torch

    name = type(acquisition).__name__
    if hasattr(acquisition, "get_augmented_q_batch_size"):
        raise ValueError(
            f"{name} scores a design only together with its fantasy points. Pass as the criterion a function that "
            "calls its evaluate method, or leave the criterion out."
        )

    def score(x: Array) -> Any:
        with torch.no_grad():
            return acquisition(tensor_like(encoded(x), acquisition).unsqueeze(-2))

    log = bool(getattr(acquisition, "_log", False))
    short = short_name(name.replace("Log", "") if log else name)
    return Score(checked_score(score), short, log, library)


def short_name(criterion: str) -> str:
    return re.sub("|".join(_LONG_NAMES), lambda found: _LONG_NAMES[found[0]], criterion)
