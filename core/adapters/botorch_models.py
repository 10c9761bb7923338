"""The models of BoTorch."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array
from .calling import plain_array, private_copy
from .library import TRANSFORMED, Library, cannot_refit, not_a_model, transformed_back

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


def scalarised(criterion: Any) -> Callable[[Array], Any] | None:
    """The mean and the σ that a criterion sees through its `posterior_transform`, if it has one."""
    transform = getattr(criterion, "posterior_transform", None)
    if transform is None or not getattr(transform, "scalarize", False):
        return None
    return partial(_posterior, criterion.model, posterior_transform=transform)


def _posterior(model: Any, x: Array, **keywords: Any) -> tuple[Array, Array]:
    """`posterior` applies the model's own input and outcome transforms, and leaves the noise out."""
    import torch

    with torch.no_grad():
        return _mean_and_sigma(model.posterior(tensor_like(x, model), **keywords))


def _mean_and_sigma(posterior: Any) -> tuple[Array, Array]:
    import torch

    if hasattr(posterior, "posteriors"):  # a list, with one for each model
        means, sigmas = zip(*map(_mean_and_sigma, posterior.posteriors), strict=True)
        return np.hstack(means), np.hstack(sigmas)
    if hasattr(posterior, "mixture_mean"):  # a fully Bayesian model has one batch for each draw
        return plain_array(posterior.mixture_mean), plain_array(posterior.mixture_variance.clamp_min(0).sqrt())
    try:
        return plain_array(posterior.mean), plain_array(posterior.variance.clamp_min(0).sqrt())
    except NotImplementedError:  # an outcome transform, such as Bilog, that says only what becomes of a sample
        if not hasattr(posterior, "_sample_transform"):
            raise

    def back(values: Array) -> Array:
        samples = torch.as_tensor(values, dtype=posterior.dtype, device=posterior.device)
        return np.asarray(plain_array(posterior._sample_transform(samples)))

    return transformed_back(back, *_mean_and_sigma(posterior._posterior))


def _as_template(model: Any) -> Any:
    """A list of one model stands for that model."""
    members = list(getattr(model, "models", []))
    return members[0] if len(members) == 1 else model


def _check_refit(model: Any) -> None:
    from gpytorch.models import ExactGP

    model_class = model if isinstance(model, type) else type(model)
    if model is not model_class and model.num_outputs > 1:
        raise cannot_refit(model, f"it has {model.num_outputs} outputs, and each outcome gets a model of its own")
    if not issubclass(model_class, ExactGP) or getattr(model_class, "_is_fully_bayesian", False):
        raise cannot_refit(model, "it is not one Gaussian process that is fitted by its exact likelihood")


def _rehearse(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    """An unfitted twin, whose likelihood has been asked for once, as fitting would."""
    from gpytorch.mlls import ExactMarginalLogLikelihood

    twin = _twin(model, x, y, space).train()
    ExactMarginalLogLikelihood(twin.likelihood, twin)(twin(*twin.train_inputs), twin.train_targets)
    return twin


def _refit(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    from botorch.fit import fit_gpytorch_mll
    from gpytorch.mlls import ExactMarginalLogLikelihood

    twin = _twin(model, x, y, space)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(twin.likelihood, twin))
    return twin


def _twin(model: Any, x: Array, y: Array, space: Space) -> Any:
    """An unfitted model of the same class and parts, with the inputs scaled as its priors assume."""
    import torch
    from botorch.models.transforms import Normalize

    inputs = torch.tensor(x)
    results = torch.tensor(y[:, None])
    scaling = Normalize(space.d, bounds=torch.tensor(space.pairs.T))
    if isinstance(model, type):
        return model(inputs, results, input_transform=scaling)

    parts = _parts(model, len(y))
    accepted = inspect.signature(type(model)).parameters
    arguments = {name: part for name, part in (_structure(model) | parts).items() if name in accepted}
    if hasattr(model, "_init_args"):  # a multi-fidelity model would build its kernel round the one that it is given
        arguments.pop("covar_module", None)
    twin = type(model)(inputs, results, input_transform=scaling, **arguments)
    for name in parts.keys() & {"covar_module", "mean_module"}:  # not every class takes these
        setattr(twin, name, parts[name])
    return twin.to(inputs)


def _parts(model: Any, result_count: int) -> dict[str, Any]:
    """Copies of a model's parts, by the names of the arguments that take them."""
    import torch
    from gpytorch.likelihoods import FixedNoiseGaussianLikelihood

    parts: dict[str, Any] = {"outcome_transform": None}  # left unsaid, it would be Standardize
    for name in _PARTS:
        if hasattr(model, name):
            parts[name] = private_copy(getattr(model, name)).train()
    if isinstance(parts.get("likelihood"), FixedNoiseGaussianLikelihood):
        # It holds one known variance for each old result. All results get the median of those.
        variances = parts.pop("likelihood").noise.detach()[:, None]
        if hasattr(model, "outcome_transform"):
            _, variances = model.outcome_transform.untransform(model.train_targets[:, None], variances)
        parts["train_Yvar"] = torch.full((result_count, 1), float(variances.median()), dtype=torch.float64)
    return parts


def _structure(model: Any) -> dict[str, Any]:
    """The further arguments that a model was built with, such as which columns are fidelities or categories."""
    arguments = dict(getattr(model, "_init_args", {}))
    if hasattr(model, "_ignore_X_dims_scaling_check"):
        arguments["cat_dims"] = model._ignore_X_dims_scaling_check
    return arguments


def _training_results(model: Any) -> Array | None:
    if hasattr(model, "models"):  # a ModelList
        return _training_results(model.models[0])
    if hasattr(model, "train_targets") and model.train_targets.ndim <= 2:
        return np.atleast_2d(plain_array(model.train_targets))[0]
    return None


def _caveat(model: Any) -> str:
    caveat = "This σ leaves the noise out, as BoTorch's posterior does: it is that of f, not of one result."
    if any(type(part).__name__ in ("Bilog", "Power") for part in model.modules()):
        return f"{caveat} {TRANSFORMED}"
    return caveat


LIBRARY = Library(
    "BoTorch",
    "botorch",
    _as_function,
    _refit,
    as_template=_as_template,
    check_refit=_check_refit,
    rehearse=_rehearse,
    training_results=_training_results,
    caveat=_caveat,
)
