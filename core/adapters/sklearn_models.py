"""The models of scikit-learn: any that returns a σ, and forests. They may sit in pipelines and other wrappers."""

import importlib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array
from .calling import comes_from
from .library import TRANSFORMED, Library, lacks_sigma, not_a_model, transformed_back


def _layers(model: Any) -> list[Any]:
    """The model and all that it wraps, outermost first: pipelines, searches over settings, transforms of results."""
    if not comes_from(model, "sklearn"):
        return [model]
    if hasattr(model, "refit") and hasattr(model, "estimator"):
        return [model, *_layers(getattr(model, "best_estimator_", model.estimator))]
    if hasattr(model, "steps"):
        _, last_step = model.steps[-1]
        return [model, *_layers(last_step)]
    if _transforms_results(model) and model.regressor is not None:
        return [model, *_layers(getattr(model, "regressor_", model.regressor))]
    return [model]


def _regressor(model: Any) -> Any:
    """The regressor itself, inside any wrappers."""
    return _layers(model)[-1]


def _transforms_results(model: Any) -> bool:
    return _derives_from(model, "TransformedTargetRegressor")


def _derives_from(regressor: Any, *class_names: str) -> bool:
    return any(base.__name__ in class_names for base in type(regressor).__mro__)


def _returns_std(regressor: Any) -> bool:
    return hasattr(regressor, "predict") and "return_std" in inspect.signature(regressor.predict).parameters


def _is_ensemble(regressor: Any) -> bool:
    """Whether its σ must come from its members, which each predict the result. A boosted model's members do not."""
    return _derives_from(regressor, "ForestRegressor", "BaggingRegressor") and not _returns_std(regressor)


def _has_length_scales(model: Any) -> bool:
    return _derives_from(_regressor(model), "GaussianProcessRegressor")


def _as_template(model: Any) -> Any:
    if isinstance(model, type):
        model = model()
    regressor = _regressor(model)
    if not (_returns_std(regressor) or _is_ensemble(regressor)):
        raise lacks_sigma(regressor)
    return model


def _as_function(model: Any, space: Space | None) -> Callable[[Array], Any]:
    if not hasattr(model, "predict"):
        raise not_a_model(model)
    regressor = _regressor(_as_template(model))
    if not any(name.endswith("_") for name in vars(regressor)):  # scikit-learn's own sign of a fitted model
        raise ValueError("This scikit-learn model is not fitted. Call its fit method first.")
    columns = list(getattr(model, "feature_names_in_", ()))

    def predict(x: Array) -> Any:
        return _mean_and_sigma(model, _data_frame(x, columns, space) if columns else x)

    return predict


def _mean_and_sigma(model: Any, x: Any) -> Any:
    """Wrappers pass no σ on, so the designs are taken in through each of them, and the prediction out again."""
    layers = _layers(model)
    if len(layers) == 1:
        x = x.toarray() if hasattr(x, "toarray") else x
        if _is_ensemble(model):
            return _mean_and_spread_of_members(model, np.asarray(x))
        return model.predict(x, return_std=True)

    if hasattr(model, "steps") and len(model) > 1:
        x = model[:-1].transform(x)
    mean, sigma = _mean_and_sigma(layers[1], x)
    if not _transforms_results(model):
        return mean, sigma

    def back(values: Array) -> Array:
        return np.asarray(model.transformer_.inverse_transform(values.reshape(len(values), -1)))

    return transformed_back(back, mean, sigma)


def _mean_and_spread_of_members(ensemble: Any, x: Array) -> tuple[Array, Array]:
    all_columns = [slice(None)] * len(ensemble.estimators_)
    columns_of_each = getattr(ensemble, "estimators_features_", all_columns)  # bagging gives each member its own
    predictions = []
    for member, columns in zip(ensemble.estimators_, columns_of_each, strict=True):
        predictions.append(member.predict(x[:, columns]))
    return np.mean(predictions, axis=0), np.std(predictions, axis=0)


def _data_frame(x: Array, columns: list[str], space: Space | None) -> Any:
    """Designs for a model that was fitted on a data frame: its columns in its own order, and levels as themselves."""
    pandas = importlib.import_module("pandas")
    if space is None or not set(columns) <= set(space.declared):
        return pandas.DataFrame(x, columns=columns)
    if len(space.discrete) or set(columns) != set(space.names):
        return pandas.DataFrame([space.row(design) for design in x])[columns]
    return pandas.DataFrame(x, columns=list(space.names))[columns]


def _refit(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    """An unset random_state gets the run's seed, or asking twice would not give the same."""
    from sklearn.base import clone

    unset = [name for name, value in model.get_params().items() if name.endswith("random_state") and value is None]
    twin = clone(model).set_params(**dict.fromkeys(unset, seed))
    if _picks_columns_by_name(twin):
        return twin.fit(_data_frame(x, list(space.names), space), y)
    return twin.fit(x, y)


def _picks_columns_by_name(model: Any) -> bool:
    """Whether a ColumnTransformer in the model needs a data frame."""
    for part in model.get_params().values():
        for *_, columns in getattr(part, "transformers", ()):
            if callable(columns) or np.asarray(columns).dtype.kind == "U":
                return True
    return False


def _training_results(model: Any) -> Array | None:
    regressor = _regressor(model)
    if hasattr(regressor, "y_train_"):
        return np.reshape(regressor.y_train_, (len(regressor.y_train_), -1))[:, 0]

    if hasattr(regressor, "_n_samples"):  # a forest keeps no results, but counts them
        return np.full(regressor._n_samples, np.nan)

    # So does the root of a boosted tree, unless it was given only a part.
    if _is_ensemble(regressor) or getattr(regressor, "subsample", 1) != 1:
        return None
    ensemble = getattr(regressor, "regressors_", [regressor])[0]  # scikit-optimize has one for each quantile
    members = np.array(getattr(ensemble, "estimators_", [None])[:1], dtype=object)  # a boosted model nests them
    first = members.flat[0]
    if not hasattr(first, "tree_"):
        return None
    return np.full(first.tree_.n_node_samples[0], np.nan)


def _caveat(model: Any) -> str:
    sentences = [_caveat_of_regressor(_regressor(model))]
    if any(map(_transforms_results, _layers(model))):
        sentences.append(TRANSFORMED)
    return " ".join(sentences).strip()


def _caveat_of_regressor(regressor: Any) -> str:
    if _is_ensemble(regressor):
        return "This model's σ is only how far its members disagree."
    if "WhiteKernel" in repr(getattr(regressor, "kernel", "")):
        return "This σ includes the WhiteKernel's noise, as scikit-learn's does: it is that of one result, not of f."
    return ""


LIBRARY = Library(
    "scikit-learn",
    "sklearn",
    _as_function,
    _refit,
    as_template=_as_template,
    training_results=_training_results,
    caveat=_caveat,
    regressor=_regressor,
    has_length_scales=_has_length_scales,
)
