"""Every kind of model that a run can fit, by name."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..space import Space
from ..support.checks import Array, frozen, instance, one_of
from .protocol import Predictions, Predictor, Surrogate
from .rescaled import Rescaled


@dataclass(frozen=True)
class ModelKind:
    """A way to fit a surrogate, declared once.

    Attributes
    ----------
    name, title : str
        What the option `model` calls it, and what sentences do.
    fit : callable
        From (n, d) points, their (n,) standardised results and a generator, to a function from points to a mean
        and a σ. Points are on the unit cube, where an unordered choice has a column for each level.
    caveat : str
        What its σ is, where that is not the doubt about the noise-free value. Every step repeats it.
    makes : type
        For a model with capabilities, such as `HasCovariance`: its class. `fit` then returns a model of this class
        in place of a function, and the methods that need those capabilities accept it.
    """

    name: str
    title: str
    fit: Callable[..., Any]
    caveat: str = ""
    makes: type[Surrogate] = Predictions

    def __call__(self, x: Array, y: Array, space: Space, *, seed: int = 0, **settings: Any) -> Surrogate:
        """A model of the responses `y` at the designs `x`. `settings` are the run's options for its models."""
        centre = y.mean()
        scale = y.std() or 1.0
        points = space.embedded(space.to_unit(x))
        fitted = self.fit(points, (y - centre) / scale, np.random.default_rng(seed))
        if self.makes is not Predictions:
            instance(
                fitted, self.makes, f"What the model {self.name!r} fits", f"a {self.makes.__name__}, as it declares"
            )
            rescaled = Rescaled.able_as(self.makes)
            return rescaled(fitted, centre, scale, frozen(x), frozen(y), space, self.title, self.caveat)
        inner: Predictor = fitted.predict if isinstance(fitted, Surrogate) else fitted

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
    """The registered kind of this name. A ModelKind stands for itself."""
    return model if isinstance(model, ModelKind) else _KINDS[one_of(model, _KINDS, "model")]
