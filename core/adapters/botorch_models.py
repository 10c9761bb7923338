"""The models of BoTorch."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array
from .calling import plain_array, private_copy
from .library import Library, not_a_model

_PARTS = ("covar_module", "mean_module", "likelihood", "outcome_transform")  # that a refitted model takes over


def tensor_like(x: Array, module: Any) -> Any:
    """An array as a tensor, in the precision and on the device of a module's training data, or else of its numbers."""
    import torch

    tensors = [part.train_inputs[0] for part in module.modules() if getattr(part, "train_inputs", None)]
    for tensor in (*tensors, *module.parameters(), *module.buffers()):
        if torch.is_tensor(tensor) and tensor.is_floating_point():
            return torch.as_tensor(x).to(tensor)
    return torch.as_tensor(x, dtype=torch.float64)


def _as_function(model: Any, space: Space | None) -> Callable[[Array], Any]:
    if not hasattr(model, "posterior"):
        raise not_a_model(model)
    return partial(_posterior, model)


def _posterior(model: Any, x: Array) -> tuple[Any, Any]:
    """`posterior` applies the model's own input and outcome transforms, and leaves the noise out."""
    import torch

    with torch.no_grad():
        posterior = model.posterior(tensor_like(x, model))
        if hasattr(posterior, "mixture_mean"):  # a fully Bayesian model has one batch for each draw
            return posterior.mixture_mean, posterior.mixture_variance.clamp_min(0).sqrt()
        return posterior.mean, posterior.variance.clamp_min(0).sqrt()


def _refit(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    """A model of the same class and parts, with the inputs scaled as its priors assume."""
    import torch
    from botorch.fit import fit_gpytorch_mll
    from botorch.models.transforms import Normalize
    from gpytorch.likelihoods import FixedNoiseGaussianLikelihood
    from gpytorch.mlls import ExactMarginalLogLikelihood

    model_class = model if isinstance(model, type) else type(model)
    parts = {"input_transform": Normalize(space.d, bounds=torch.tensor(space.pairs.T))}
    for name in _PARTS:
        if hasattr(model, name) and name in inspect.signature(model_class).parameters:
            parts[name] = private_copy(getattr(model, name)).train()
    if isinstance(parts.get("likelihood"), FixedNoiseGaussianLikelihood):
        # It holds one known variance for each old result. All results get the median of those.
        variances = parts.pop("likelihood").noise.detach()[:, None]
        if hasattr(model, "outcome_transform"):
            _, variances = model.outcome_transform.untransform(model.train_targets[:, None], variances)
        parts["train_Yvar"] = torch.full((len(y), 1), float(variances.median()), dtype=torch.float64)
    twin = model_class(torch.tensor(x), torch.tensor(y[:, None]), **parts)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(twin.likelihood, twin))
    return twin


def _training_results(model: Any) -> Array | None:
    if hasattr(model, "models"):  # a ModelList
        return _training_results(model.models[0])
    if hasattr(model, "train_targets") and model.train_targets.ndim <= 2:
        return np.atleast_2d(plain_array(model.train_targets))[0]
    return None


def _caveat(model: Any) -> str:
    return "This σ leaves the noise out, as BoTorch's posterior does: it is that of f, not of one result."


LIBRARY = Library("BoTorch", "botorch", _as_function, _refit, training_results=_training_results, caveat=_caveat)
