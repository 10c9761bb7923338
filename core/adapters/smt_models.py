"""The models of SMT, the Surrogate Modeling Toolbox."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array
from .calling import private_copy
from .library import Library, cannot_refit, lacks_sigma


def _as_template(model: Any) -> Any:
    if isinstance(model, type):
        model = model()
    if not model.supports["variances"]:
        raise lacks_sigma(model)
    return model


def _as_function(model: Any, space: Space | None) -> Callable[[Array], Any]:
    model = _as_template(model)
    model.options["print_global"] = False

    def predict(x: Array) -> tuple[Array, Array]:
        return model.predict_values(x), np.sqrt(np.maximum(model.predict_variances(x), 0))

    return predict


def _check_refit(model: Any) -> None:
    if model.supports["training_derivatives"]:
        raise cannot_refit(model, "it is fitted to gradients too, and would be given none for the new designs")


def _refit(model: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    twin = private_copy(model)
    twin.options["print_global"] = False
    twin.set_training_values(x, y)
    twin.train()
    return twin


def _training_results(model: Any) -> Array | None:
    data = model.training_points[None]  # its entry 0 holds the values, and further ones hold derivatives
    if not data:
        return None
    _, y = data[0]
    return np.asarray(y)[:, 0]


LIBRARY = Library(
    "SMT",
    "smt",
    _as_function,
    _refit,
    as_template=_as_template,
    check_refit=_check_refit,
    training_results=_training_results,
)
