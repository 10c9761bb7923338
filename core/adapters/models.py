"""The models of BoTorch, scikit-learn and SMT, and users' own functions, as surrogates.

No library is imported until one of its objects turns up.
"""

import importlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array, brief, frozen
from ..surrogate.protocol import Predictions, Surrogate
from ..surrogate.registry import ModelKind
from .calling import checked_outputs, comes_from, output, plain_array, private_copy, told_briefly

BOTORCH, SKLEARN, SMT = "BoTorch", "scikit-learn", "SMT"


def library_of(model: Any) -> str:
    """Of a model, or of a class of models."""
    packages = {"botorch": BOTORCH, "sklearn": SKLEARN, "smt": SMT}
    return next((name for package, name in packages.items() if comes_from(model, package)), "")


def title_of(model: Any) -> str:
    return type(_last_step(model)).__name__ if library_of(model) else "model"


def training_results(model: Any) -> Array | None:
    """The results that it was fitted to, on any scale; or, if it keeps only their number, so many NaN."""
    last, library = _last_step(model), library_of(model)
    if library == BOTORCH and hasattr(model, "models"):  # a ModelList
        return training_results(model.models[0])
    if library == BOTORCH and hasattr(model, "train_targets") and model.train_targets.ndim <= 2:
        return np.atleast_2d(plain_array(model.train_targets))[0]
    if library == SMT and model.training_points[None]:
        return np.asarray(model.training_points[None][0][1])[:, 0]
    if library == SKLEARN and hasattr(last, "y_train_"):
        return np.reshape(last.y_train_, (len(last.y_train_), -1))[:, 0]
    first = np.ravel(np.array(getattr(getattr(last, "regressors_", [last])[0], "estimators_", [None])[:1], object))[0]
    if hasattr(first, "tree_") and getattr(last, "max_samples", None) is None and getattr(last, "subsample", 1) == 1:
        return np.full(round(first.tree_.weighted_n_node_samples[0]), np.nan)
    return None


def caveat_of(model: Any) -> str:
    """What its σ is, where libraries differ."""
    last = _last_step(model)
    if _is_ensemble(last):
        return "This model's σ is only how far its members disagree."
    if library_of(model) == SKLEARN and "WhiteKernel" in repr(getattr(last, "kernel", "")):
        return "This σ includes the WhiteKernel's noise, as scikit-learn's does: it is that of one result, not of f."
    if library_of(model) == BOTORCH:
        return "This σ leaves the noise out, as BoTorch's posterior does: it is that of f, not of one result."
    return ""


def as_function(model: Any, space: Space | None = None) -> Callable[[Array], Any]:
    """From designs to a mean and a σ. The model must be a private copy, as predicting changes some."""
    library = library_of(model)
    if library == BOTORCH and hasattr(model, "posterior"):
        return partial(_posterior, model)
    if library == SKLEARN and hasattr(model, "predict"):
        last = _last_step(model)
        _require_sigma(last)
        if not any(name.endswith("_") for name in vars(last)):
            raise ValueError("This scikit-learn model is not fitted. Call its fit method first.")
        ask = partial(_spread if _is_ensemble(last) else _with_std, model)
        columns = list(getattr(model, "feature_names_in_", ()))
        return (lambda x: ask(_frame(x, columns, space))) if columns else ask
    if library == SMT:
        _require_sigma(model)
        model.options["print_global"] = False
        return lambda x: (model.predict_values(x), np.sqrt(np.maximum(model.predict_variances(x), 0)))
    if isinstance(model, Surrogate):
        return model.predict
    if not callable(model) or comes_from(model, "torch"):
        raise ValueError(
            "model must be one of BoTorch, scikit-learn or SMT, or a function from (n, d) designs to (mean, sigma), "
            f"not {brief(model)}."
        )
    return model


@dataclass(frozen=True, eq=False)
class _UsersKind(ModelKind):
    """Its `fit` takes designs and results in the user's own units and sign, and a seed."""

    library: str = ""

    @property
    def __name__(self) -> str:
        return self.name

    def __call__(
        self, x: Array, y: Array, space: Space, *, seed: int = 0, sign: float = 1, **settings: Any
    ) -> Surrogate:
        with told_briefly(f"The model could not be fitted to {len(x)} designs.", seed):
            fitted = self.fit(np.array(x), sign * y, space, seed % 2**32)
        if not (library_of(fitted) or callable(fitted) or isinstance(fitted, Surrogate)):
            raise ValueError(
                f"model(x, y) must return a model, or a function from designs to (mean, sigma), not {brief(fitted)}."
            )
        theirs = output(checked_outputs(as_function(fitted, space)))

        def predict(x: Array) -> tuple[Array, Array]:
            mean, sigma = theirs(x)
            return sign * mean, sigma

        refit = partial(self, space=space, seed=seed, sign=sign)
        library = self.library or library_of(fitted)
        return Predictions(predict, frozen(x), frozen(y), space, self.title, library, caveat_of(fitted), refit)


def own_model(model: Any) -> ModelKind:
    """A model to copy and refit at each step, a class of such models, or a function `fit(x, y)`."""
    if isinstance(model, ModelKind):
        return model
    library = library_of(model)
    if isinstance(model, type) and library in (SKLEARN, SMT):
        model = model()
    if library in (SKLEARN, SMT):
        _require_sigma(_last_step(model))
    if not (library or callable(model)):
        raise ValueError(
            "model must be a name such as 'forest', a model of scikit-learn, BoTorch or SMT, or a function fit(x, y), "
            f"not {brief(model)}."
        )
    refit = {SKLEARN: _refit_sklearn, SMT: _refit_smt, BOTORCH: _refit_botorch, "": _call_fit}[library]
    name = getattr(model, "__name__", None) or title_of(model)
    fit = partial(refit, private_copy(model) if library else model)
    return _UsersKind(name, name if library else "model of your own", fit, library=library)


def _call_fit(fit: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    return fit(x, y)


def _refit_sklearn(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    """An unset random_state gets the run's seed, or asking twice would not give the same."""
    from sklearn.base import clone

    unset = [name for name, value in model.get_params().items() if name.endswith("random_state") and value is None]
    twin = clone(model).set_params(**dict.fromkeys(unset, seed))
    return twin.fit(_frame(x, list(space.names), space) if _picks_by_name(twin) else x, y)


def _picks_by_name(model: Any) -> bool:
    """Whether a ColumnTransformer in it needs a data frame."""
    picked = [own for part in model.get_params().values() for *_, own in getattr(part, "transformers", ())]
    return any(callable(own) or np.asarray(own).dtype.kind == "U" for own in picked)


def _frame(x: Array, columns: list[str], space: Space | None) -> Any:
    """For a model that was fitted on a data frame: its columns in its own order, and levels as themselves."""
    pandas = importlib.import_module("pandas")
    if space is None or not set(columns) <= set(space.declared):
        return pandas.DataFrame(x, columns=columns)
    if len(space.discrete) or set(columns) != set(space.names):
        return pandas.DataFrame(list(map(space.row, x)))[columns]
    return pandas.DataFrame(x, columns=list(space.names))[columns]


def _refit_smt(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    twin = private_copy(model)
    twin.options["print_global"] = False
    twin.set_training_values(x, y)
    twin.train()
    return twin


def _refit_botorch(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    """A model of the same class and parts, with the inputs scaled as its priors assume."""
    import torch
    from botorch.fit import fit_gpytorch_mll
    from botorch.models.transforms import Normalize
    from gpytorch.likelihoods import FixedNoiseGaussianLikelihood
    from gpytorch.mlls import ExactMarginalLogLikelihood

    kind = model if isinstance(model, type) else type(model)
    parts = {"input_transform": Normalize(space.d, bounds=torch.tensor(space.pairs.T))}
    for name in ("covar_module", "mean_module", "likelihood", "outcome_transform"):
        if hasattr(model, name) and name in inspect.signature(kind).parameters:
            parts[name] = private_copy(getattr(model, name)).train()
    if isinstance(parts.get("likelihood"), FixedNoiseGaussianLikelihood):  # new results get the usual known variance
        known = parts.pop("likelihood").noise.detach()[:, None]
        if hasattr(model, "outcome_transform"):
            known = model.outcome_transform.untransform(model.train_targets[:, None], known)[1]
        parts["train_Yvar"] = torch.full((len(y), 1), float(known.median()), dtype=torch.float64)
    twin = kind(torch.tensor(x), torch.tensor(y[:, None]), **parts)
    fit_gpytorch_mll(ExactMarginalLogLikelihood(twin.likelihood, twin))
    return twin


def _last_step(model: Any) -> Any:
    """The regressor itself, inside any pipelines and searches over its settings."""
    if library_of(model) != SKLEARN:
        return model
    if hasattr(model, "refit") and hasattr(model, "estimator"):
        return _last_step(getattr(model, "best_estimator_", model.estimator))
    return _last_step(model.steps[-1][1]) if hasattr(model, "steps") else model


def _is_ensemble(model: Any) -> bool:
    """Whether its members each predict the response, as a forest's do and a boosted model's do not."""
    kinds = {kind.__name__ for kind in type(model).__mro__}
    return bool(kinds & {"ForestRegressor", "BaggingRegressor"}) and not _returns_std(model)


def _returns_std(model: Any) -> bool:
    return hasattr(model, "predict") and "return_std" in inspect.signature(model.predict).parameters


def _require_sigma(model: Any) -> None:
    if not (model.supports["variances"] if library_of(model) == SMT else _returns_std(model) or _is_ensemble(model)):
        raise ValueError(
            f"{type(model).__name__} gives no σ (sigma), and criteria such as EI need one. Use a Gaussian process or a "
            "forest, or a function that returns (mean, sigma)."
        )


def _at_last_step(model: Any, x: Any) -> tuple[Any, Any]:
    """The regressor, and the designs as they reach it."""
    last = _last_step(model)
    while model is not last:
        if hasattr(model, "steps"):
            x, model = model[:-1].transform(x) if len(model) > 1 else x, model[-1]
        else:
            model = model.best_estimator_
    return last, x.toarray() if hasattr(x, "toarray") else x


def _with_std(model: Any, x: Any) -> Any:
    last, x = _at_last_step(model, x)
    return last.predict(x, return_std=True)


def _spread(model: Any, x: Any) -> tuple[Array, Array]:
    last, x = _at_last_step(model, x)
    x = np.asarray(x)
    columns = getattr(last, "estimators_features_", [slice(None)] * len(last.estimators_))
    each = np.array([member.predict(x[:, own]) for member, own in zip(last.estimators_, columns, strict=True)])
    return each.mean(axis=0), each.std(axis=0)


def _posterior(model: Any, x: Array) -> tuple[Any, Any]:
    """`posterior` applies the model's own input and outcome transforms, and leaves the noise out."""
    import torch

    with torch.no_grad():
        posterior = model.posterior(tensor_like(x, model))
        if hasattr(posterior, "mixture_mean"):  # a fully Bayesian model has one batch for each draw
            return posterior.mixture_mean, posterior.mixture_variance.clamp_min(0).sqrt()
        return posterior.mean, posterior.variance.clamp_min(0).sqrt()


def tensor_like(x: Array, module: Any) -> Any:
    """In the precision, and on the device, of the module's training data or else of its own numbers."""
    import torch

    trained = [inputs[0] for part in module.modules() if (inputs := getattr(part, "train_inputs", None))]
    own = (one for one in (*trained, *module.parameters(), *module.buffers()) if torch.is_tensor(one))
    like = next((one for one in own if one.is_floating_point()), torch.zeros(0, dtype=torch.float64))
    return torch.as_tensor(x).to(like)
