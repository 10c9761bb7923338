"""The models and criteria of BoTorch, scikit-learn and SMT, as functions of arrays."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..runs.foreign import BOTORCH, SKLEARN, SMT, Score
from ..support.checks import Array, brief
from .calling import checked_score, comes_from

_LONG_NAMES = {
    "ExpectedHypervolumeImprovement": "EHVI",
    "ExpectedImprovement": "EI",
    "ProbabilityOfImprovement": "PI",
    "UpperConfidenceBound": "UCB",
    "Noisy": "N",
    "Constrained": "C",
}


def library_of(model: Any) -> str:
    packages = {"botorch": BOTORCH, "sklearn": SKLEARN, "smt": SMT}
    return next((name for package, name in packages.items() if comes_from(model, package)), "")


def as_function(model: Any) -> Callable[[Array], Any]:
    """From designs to a mean and a σ. The model must be a private copy, as predicting changes some."""
    library = library_of(model)
    if library == BOTORCH and hasattr(model, "posterior"):
        return lambda x: _posterior(model, x)
    if library == SKLEARN and hasattr(model, "predict"):
        last = model.steps[-1][1] if hasattr(model, "steps") else model
        if hasattr(last, "kernel") and not any(name.endswith("_") for name in vars(last)):
            raise ValueError("This scikit-learn model is not fitted. Call its fit method first.")
        return lambda x: model.predict(x, return_std=True)
    if library == SMT:
        model.options["print_global"] = False
        return lambda x: (model.predict_values(x), np.sqrt(np.maximum(model.predict_variances(x), 0)))
    if not callable(model) or comes_from(model, "torch"):
        raise ValueError(
            "model must be one of BoTorch, scikit-learn or SMT, or a function from (n, d) designs to (mean, sigma), "
            f"not {brief(model)}."
        )
    return model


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
            return acquisition(_tensor(encoded(x), acquisition).unsqueeze(-2))

    log = bool(getattr(acquisition, "_log", False))
    short = short_name(name.replace("Log", "") if log else name)
    return Score(checked_score(score), short, log, library)


def short_name(criterion: str) -> str:
    return re.sub("|".join(_LONG_NAMES), lambda found: _LONG_NAMES[found[0]], criterion)


def _posterior(model: Any, x: Array) -> tuple[Any, Any]:
    """`posterior` applies the model's own input and outcome transforms, and leaves the noise out."""
    import torch

    with torch.no_grad():
        posterior = model.posterior(_tensor(x, model))
        if hasattr(posterior, "mixture_mean"):  # a fully Bayesian model has one batch for each draw
            return posterior.mixture_mean, posterior.mixture_variance.clamp_min(0).sqrt()
        return posterior.mean, posterior.variance.clamp_min(0).sqrt()


def _tensor(x: Array, module: Any) -> Any:
    """In the precision, and on the device, of the module's training data or else of its own numbers."""
    import torch

    trained = [inputs[0] for part in module.modules() if (inputs := getattr(part, "train_inputs", None))]
    own = (one for one in (*trained, *module.parameters(), *module.buffers()) if torch.is_tensor(one))
    like = next((one for one in own if one.is_floating_point()), torch.zeros(0, dtype=torch.float64))
    return torch.as_tensor(x).to(like)
