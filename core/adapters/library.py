"""What egoscope must know of a library in order to use its models."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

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
    training_results: Callable[[Any], Array | None] = lambda model: None
    caveat: Callable[[Any], str] = lambda model: ""
    regressor: Callable[[Any], Any] = lambda model: model
    has_length_scales: Callable[[Any], bool] = lambda model: True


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
