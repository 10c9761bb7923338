"""What egoscope must know of a library in order to use its models."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array, brief


@dataclass(frozen=True)
class Library:
    """The adapter of one library. Each function takes one of its models first.

    Attributes
    ----------
    name, package : str
        What people call it, and what they import.
    as_function : (model, space or None) -> function
        From (n, d) designs to a mean and a σ. It raises ValueError if the model cannot give those.
    refit : (model, x, y, space, seed) -> model
        A new model of the same kind, fitted to these results.
    as_template : (model or class) -> model or class
        What `refit` is to be given. It raises ValueError if such a model would have no σ.
    check_refit : (model or class) -> None
        It raises ValueError if it is plain from the model alone that `refit` could not make another.
    rehearse : as `refit`, optional
        A quicker way to a model that fails wherever the refitted one would.
    training_results : model -> (n,) array or None
        The results that it was fitted to, on any scale; or, if it keeps only their number, so many NaN.
    caveat : model -> str
        What its σ is, as libraries differ in that.
    regressor : model -> model
        The regressor itself, inside any wrappers.
    has_length_scales : model -> bool
        Whether it is a Gaussian process, so that remedies for those apply.
    """

    name: str
    package: str
    as_function: Callable[[Any, Space | None], Callable[[Array], Any]]
    refit: Callable[[Any, Array, Array, Space, int], Any]
    as_template: Callable[[Any], Any] = lambda model: model
    check_refit: Callable[[Any], None] = lambda model: None
    rehearse: Callable[[Any, Array, Array, Space, int], Any] | None = None
    training_results: Callable[[Any], Array | None] = lambda model: None
    caveat: Callable[[Any], str] = lambda model: ""
    regressor: Callable[[Any], Any] = lambda model: model
    has_length_scales: Callable[[Any], bool] = lambda model: True


TRANSFORMED = (
    "This model transforms its results, so its prediction is not normal. Its median is shown as the mean, and half "
    "the width of its central 68% as σ."
)


def transformed_back(back: Callable[[Array], Array], mean: Array, sigma: Array) -> tuple[Array, Array]:
    """The median of a normal prediction after a monotonic map `back`, and half the width of its central 68%.

    Where the map is not defined at one end of that interval, as a root is not below 0, the other half stands for both.
    """
    median = back(mean)
    below = np.abs(median - back(mean - sigma))
    above = np.abs(back(mean + sigma) - median)
    below = np.where(np.isfinite(below), below, above)
    above = np.where(np.isfinite(above), above, below)
    return median, (below + above) / 2


def cannot_refit(model: Any, reason: str) -> ValueError:
    name = getattr(model, "__name__", type(model).__name__)
    return ValueError(
        f"{name} cannot be refitted at each step: {reason}. Pass as the model a function fit(x, y) that builds and "
        "fits one."
    )


def not_a_model(thing: Any) -> ValueError:
    return ValueError(
        "model must be one of BoTorch, scikit-learn or SMT, or a function from (n, d) designs to (mean, sigma), "
        f"not {brief(thing)}."
    )


def lacks_sigma(model: Any) -> ValueError:
    return ValueError(
        f"{type(model).__name__} gives no σ (sigma), and criteria such as EI need one. Use a Gaussian process or a "
        "forest, or a function that returns (mean, sigma)."
    )
