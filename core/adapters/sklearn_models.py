"""The models of scikit-learn: any that returns a σ, and forests. They may sit in pipelines and searches."""

import importlib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array
from .calling import comes_from
from .library import Library, lacks_sigma, not_a_model


def _regressor(model: Any) -> Any:
    """The regressor itself, inside any pipelines and searches over its settings."""
    if not comes_from(model, "sklearn"):
        return model
    if hasattr(model, "refit") and hasattr(model, "estimator"):
        return _regressor(getattr(model, "best_estimator_", model.estimator))
    if hasattr(model, "steps"):
        _, last_step = model.steps[-1]
        return _regressor(last_step)
    return model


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
    is_ensemble = _is_ensemble(regressor)

    def predict(x: Array) -> Any:
        inputs = _inputs_of_regressor(model, _data_frame(x, columns, space) if columns else x)
        if is_ensemble:
            return _mean_and_spread_of_members(regressor, np.asarray(inputs))
        return regressor.predict(inputs, return_std=True)

    return predict


def _inputs_of_regressor(model: Any, x: Any) -> Any:
    """The designs as they reach the regressor, after the earlier steps of any pipelines."""
    regressor = _regressor(model)
    while model is not regressor:
        if hasattr(model, "steps"):
            if len(model) > 1:
                x = model[:-1].transform(x)
            model = model[-1]
        else:
            model = model.best_estimator_
    return x.toarray() if hasattr(x, "toarray") else x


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

    # Trees keep no results, but the root of each counts them, unless it was given only a part.
    if getattr(regressor, "max_samples", None) is not None or getattr(regressor, "subsample", 1) != 1:
        return None
    ensemble = getattr(regressor, "regressors_", [regressor])[0]  # scikit-optimize has one for each quantile
    members = np.array(getattr(ensemble, "estimators_", [None])[:1], dtype=object)  # a boosted model nests them
    first = members.flat[0]
    if not hasattr(first, "tree_"):
        return None
    return np.full(round(first.tree_.weighted_n_node_samples[0]), np.nan)


def _caveat(model: Any) -> str:
    regressor = _regressor(model)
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
