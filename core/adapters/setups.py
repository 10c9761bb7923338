"""How another library's Gaussian process is set up, as read from the object itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array
from .botorch_models import tensor_like
from .calling import comes_from, plain_array, undisturbed

_AS_THE_UNIT_CUBE = (0.5, 5.0)  # the widths of a box on which the libraries' priors and starting values still work


@dataclass(frozen=True)
class ModelSetup:
    """The settings of the model of one outcome. What could not be read is empty, None or false.

    Attributes
    ----------
    kernel : str
    length_scales : (d,) as the library defines them, in shares of each variable's range
    noise : the variance of a result's noise, in the outcome's squared units
    input_transforms, outcome_transforms : the names of their classes
    has_scaled_inputs : whether the designs reach the kernel on about the unit cube
    is_standardised : whether the results reach it with a mean of about 0 and a spread of about 1
    is_fitted : whether its parameters have been fitted to the results
    has_stated_noise : whether the noise was given, and not fitted
    """

    kernel: str = ""
    length_scales: tuple[float, ...] = ()
    noise: float | None = None
    input_transforms: tuple[str, ...] = ()
    outcome_transforms: tuple[str, ...] = ()
    has_scaled_inputs: bool = False
    is_standardised: bool = False
    is_fitted: bool = False
    has_stated_noise: bool = False


def model_setups(
    model: Any, space: Space, count: int, encoded: Callable[[Array], Array] = np.asarray
) -> list[ModelSetup]:
    """The setup of each of a model's `count` outputs. `encoded` turns (n, d) designs into the inputs that it takes."""
    setups = []
    try:
        with undisturbed():
            if comes_from(model, "botorch"):
                setups = _of_botorch(model, encoded(space.pairs.T.copy()), space.d)
            elif comes_from(model, "sklearn"):
                setups = _of_sklearn(model, space.pairs.T, space.d) * count
            elif comes_from(model, "smt"):
                setups = _of_smt(model, space.pairs.T, space.d) * count
    except (AttributeError, LookupError, RuntimeError, TypeError, ValueError):
        setups = []  # a model of another build still predicts, and is shown by that alone
    return setups if len(setups) == count else [ModelSetup()] * count


def _of_botorch(model: Any, corners: Array, d: int) -> list[ModelSetup]:
    setups = []
    if hasattr(model, "models"):
        for part in model.models:
            setups += _of_botorch(part, corners, d)
        return setups

    count = model.num_outputs
    inside = plain_array(model.transform_inputs(tensor_like(corners, model)))
    widths = np.ptp(inside, axis=-2).reshape(-1, inside.shape[-1])[0]
    kernels = [part for part in model.covar_module.modules() if getattr(part, "has_lengthscale", False)]
    lengths = np.zeros((count, 0))
    if len(kernels) == 1 and kernels[0].active_dims is None:
        own = plain_array(kernels[0].lengthscale)
        lengths = np.median(own.reshape(-1, count, own.shape[-1]), axis=0)  # a fully Bayesian model has many draws

    outcome_transforms = _class_names(getattr(model, "outcome_transform", None))
    noises = plain_array(model.likelihood.noise).reshape(count, -1).mean(axis=1)
    if outcome_transforms == ("Standardize",):
        noises = noises * plain_array(model.outcome_transform.stdvs).ravel() ** 2
    keeps_units = outcome_transforms in ((), ("Standardize",))
    targets = plain_array(model.train_targets).reshape(count, -1)
    constant = getattr(model.mean_module, "raw_constant", None)  # it starts at 0, and any fit moves it
    for j in range(count):
        setup = ModelSetup(
            kernel=" and ".join(type(kernel).__name__ for kernel in kernels),
            length_scales=_as_shares(lengths[j], widths, d),
            noise=float(noises[j]) if keeps_units else None,
            input_transforms=_class_names(getattr(model, "input_transform", None)),
            outcome_transforms=outcome_transforms,
            has_scaled_inputs=_is_scaled(widths),
            is_standardised=_is_standardised(targets[j]),
            is_fitted=constant is not None and bool(constant.any()),
            has_stated_noise=type(model.likelihood).__name__ == "FixedNoiseGaussianLikelihood",
        )
        setups.append(setup)
    return setups


def _class_names(transform: Any) -> tuple[str, ...]:
    """Of one of BoTorch's transforms, or of each in a chain."""
    if transform is None:
        return ()
    links = transform.values() if hasattr(transform, "values") else [transform]
    return tuple(type(link).__name__ for link in links)


def _of_sklearn(model: Any, corners: Array, d: int) -> list[ModelSetup]:
    model = getattr(model, "best_estimator_", model)
    input_transforms: tuple[str, ...] = ()
    if hasattr(model, "steps"):
        for _, transform in model.steps[:-1]:
            corners = np.asarray(transform.transform(corners))
            input_transforms += (type(transform).__name__,)
        model = model[-1]

    parts = [model.kernel_, *model.kernel_.get_params().values()]
    kernels = [part for part in parts if hasattr(part, "length_scale")]
    levels = [part.noise_level for part in parts if hasattr(part, "noise_level")]
    widths = np.ptp(corners, axis=0)
    lengths = np.ravel(kernels[0].length_scale) if len(kernels) == 1 else np.zeros(0)
    setup = ModelSetup(
        kernel=" and ".join(type(kernel).__name__ for kernel in kernels),
        length_scales=_as_shares(lengths, widths, d),
        noise=float((np.mean(model.alpha) + sum(levels)) * np.square(model._y_train_std).item()),
        input_transforms=input_transforms,
        outcome_transforms=("normalize_y",) if model.normalize_y else (),
        has_scaled_inputs=_is_scaled(widths),
        is_standardised=_is_standardised(model.y_train_),
        is_fitted=model.optimizer is not None,
        has_stated_noise=not levels,
    )
    return [setup]


def _of_smt(model: Any, corners: Array, d: int) -> list[ModelSetup]:
    """SMT standardises designs and results itself. Its θ multiplies a power of a distance."""
    options = model.options
    kernel = options["corr"]
    powers = {"squar_exp": 2, "pow_exp": options["pow_exp_power"], "abs_exp": 1, "matern32": 1, "matern52": 1}
    lengths = np.zeros(0)
    if model.name == "Kriging" and kernel in powers:
        lengths = np.asarray(model.optimal_theta) ** (-1 / powers[kernel])
    noise_share = model.optimal_noise if options["eval_noise"] else options["noise0"]  # of the process variance
    setup = ModelSetup(
        kernel=str(kernel),
        length_scales=_as_shares(lengths, np.ptp(corners, axis=0) / model.X_scale, d),
        noise=float(np.mean(noise_share) * np.mean(model.optimal_par["sigma2"])),
        has_scaled_inputs=True,
        is_standardised=True,
        is_fitted=options["hyper_opt"] != "NoOp",
        has_stated_noise=not options["eval_noise"],
    )
    return [setup]


def _as_shares(lengths: Array, widths: Array, d: int) -> tuple[float, ...]:
    """Length scales as shares of the box's `widths`. There are none unless each belongs to one of the d variables."""
    if len(widths) != d or len(lengths) not in (1, d):
        return ()
    shares = lengths / widths
    return tuple(shares.tolist()) if (np.isfinite(shares) & (shares > 0)).all() else ()


def _is_scaled(widths: Array) -> bool:
    least, most = _AS_THE_UNIT_CUBE
    return bool(least <= widths.min() and widths.max() <= most)


def _is_standardised(results: Array) -> bool:
    return bool(abs(results.mean()) < 0.1 and 0.7 < results.std() < 1.1)
