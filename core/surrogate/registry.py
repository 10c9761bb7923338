"""Every kind of model that a run can fit, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array, frozen, instance, one_of
from .protocol import Predictions, Predictor, Surrogate


@dataclass(frozen=True)
class ModelKind:
    """A way to fit a surrogate, declared once.

    Attributes
    ----------
    fit : callable
        From points, their standardised responses and a generator, to a function from points to (mean, sigma).
        Points are on the unit cube, where an unordered choice has a column for each level.
    caveat : str
        What its σ is, where that is not the doubt about the noise-free value. Every step repeats it.
    makes : type
        The class of its models, which tells their capabilities.
    """

    name: str
    title: str
    fit: Callable[..., Any]
    caveat: str = ""
    makes: type[Surrogate] = Predictions

    def __call__(self, x: Array, y: Array, space: Space, *, seed: int = 0, **settings: Any) -> Surrogate:
        """A model of the responses `y` at the designs `x`. `settings` are the run's options for its models."""
        centre, scale = y.mean(), y.std() or 1.0
        inner: Predictor = self.fit(space.embedded(space.to_unit(x)), (y - centre) / scale, np.random.default_rng(seed))

        def predict(x: Array) -> tuple[Array, Array]:
            mean, sigma = inner(space.embedded(space.to_unit(x)))
            return centre + scale * mean, scale * sigma

        def refit(x: Array, y: Array) -> Surrogate:
            return self(x, y, space, seed=seed)

        return Predictions(predict, frozen(x), frozen(y), space, self.title, caveat=self.caveat, refit=refit)


MODEL_NAMES: list[str] = []  # the option `model` has this very list as its choices, so they grow with it
_KINDS: dict[str, ModelKind] = {}


def register_model(kind: ModelKind, *, replacing: bool = False) -> None:
    """Make a kind of model available to runs, the page and the command line, as `model=kind.name`."""
    instance(kind, ModelKind, "What is registered", "a ModelKind")
    if _KINDS.get(kind.name, kind) is not kind and not replacing:
        raise ValueError(f"There is already a model named {kind.name!r}.")
    _KINDS[kind.name] = kind
    MODEL_NAMES[:] = _KINDS


def model_kind(model: str | ModelKind) -> ModelKind:
    return model if isinstance(model, ModelKind) else _KINDS[one_of(model, _KINDS, "model")]
