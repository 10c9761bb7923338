"""The models of other libraries, and users' own functions, as surrogates.

No library is imported until one of its objects turns up. A further library needs a file with a `Library`, and an entry
in `_LIBRARIES`.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import cachetools
import numpy as np

from ..space import Space
from ..support.checks import Array, brief, frozen
from ..surrogate.protocol import MODEL, Predictions, Surrogate
from ..surrogate.registry import ModelKind
from . import botorch_models, sklearn_models, smt_models
from .calling import checked_outputs, comes_from, output, private_copy, told_briefly, undisturbed
from .library import Library, cannot_refit, not_a_model

BOTORCH = botorch_models.LIBRARY.name
SKLEARN = sklearn_models.LIBRARY.name
SMT = smt_models.LIBRARY.name

_MOST_REHEARSED = 30  # results; enough for any usual cross-validation, and quick to fit
_lock = threading.Lock()


def _plain_function(model: Any, space: Space | None) -> Callable[[Array], Any]:
    if isinstance(model, Surrogate):
        return model.predict
    if not callable(model) or comes_from(model, "torch"):
        raise not_a_model(model)
    return model


def _call_fit(fit: Any, x: Array, y: Array, space: Space, seed: int) -> Any:
    return fit(x, y)


_LIBRARIES = (botorch_models.LIBRARY, sklearn_models.LIBRARY, smt_models.LIBRARY)
_NO_LIBRARY = Library("", "", _plain_function, _call_fit)


def _adapter(model: Any) -> Library:
    for library in _LIBRARIES:
        if comes_from(model, library.package):
            return library
    return _NO_LIBRARY


def library_of(model: Any) -> str:
    """The name of the library of a model, or of a class of models. It is "" for anything else."""
    return _adapter(model).name


def title_of(model: Any) -> str:
    """What kind of model it is, such as "RandomForestRegressor"."""
    if not library_of(model):
        return MODEL
    return type(_adapter(model).regressor(model)).__name__


def training_results(model: Any) -> Array | None:
    """The results that a model was fitted to, on any scale; or, if it keeps only their number, so many NaN."""
    return _adapter(model).training_results(model)


def caveat_of(model: Any) -> str:
    """A sentence on what a model's σ is, where libraries differ; or else ""."""
    return _adapter(model).caveat(model)


def has_length_scales(model: Any) -> bool:
    """Whether a model is a Gaussian process. A plain function is taken for one, as most are."""
    return _adapter(model).has_length_scales(model)


def as_function(model: Any, space: Space | None = None) -> Callable[[Array], Any]:
    """A fitted model as a function from (n, d) designs to a mean and a σ.

    The model must be a private copy, as predicting changes some.
    """
    return _adapter(model).as_function(model, space)


@dataclass(frozen=True, eq=False, repr=False)
class OutsideModel(Predictions):
    """The surrogate that another library's model, or a user's function, becomes."""

    has_length_scales: bool = True


@dataclass(frozen=True, eq=False)
class _UsersKind(ModelKind):
    """A kind of model whose `fit` takes designs and results in the user's own units and sign, the space and a seed."""

    library: str = ""
    template: Any = None

    @property
    def __name__(self) -> str:
        """By which a run file names a Python object that it cannot hold."""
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
        in_users_sign = output(checked_outputs(as_function(fitted, space)))

        def predict(x: Array) -> tuple[Array, Array]:
            mean, sigma = in_users_sign(x)
            return sign * mean, sigma

        return OutsideModel(
            predict,
            frozen(x),
            frozen(y),
            space,
            title=self.title,
            library=self.library or library_of(fitted),
            caveat=caveat_of(fitted),
            refit=partial(self, space=space, seed=seed, sign=sign),
            has_length_scales=has_length_scales(fitted),
        )


def own_model(model: Any) -> ModelKind:
    """The kind of model that `Run(model=...)` is to fit at each step.

    Parameters
    ----------
    model
        A model of another library, which is copied and refitted; a class of such models; or a function `fit(x, y)`
        that returns a fitted model.
    """
    if isinstance(model, ModelKind):
        return model
    library = _adapter(model)
    if library is _NO_LIBRARY and not callable(model):
        raise ValueError(
            "model must be a name such as 'forest', a model of scikit-learn, BoTorch or SMT, or a function fit(x, y), "
            f"not {brief(model)}."
        )
    template = library.as_template(model)
    name = getattr(template, "__name__", None) or title_of(template)
    if library is _NO_LIBRARY:
        return _UsersKind(name, "model of your own", partial(library.refit, template))
    template = private_copy(template)
    return _UsersKind(name, name, partial(library.refit, template), library=library.name, template=template)


def check_refit(kind: Any, space: Space, count: int, *, constrained: bool) -> None:
    """Raise ValueError if the option `model` is a library's model that would fail at its first fit.

    It is tried on `count` made-up results, so that no real ones are paid for first. If the problem is `constrained`,
    some of those are negative, as a constraint's are where it is met.
    """
    if not (isinstance(kind, _UsersKind) and kind.library):
        return
    _adapter(kind.template).check_refit(kind.template)

    unit = np.unique(space.sample[: min(count, _MOST_REHEARSED)], axis=0)
    x = space.from_unit(unit)
    y = np.sin(3 * unit + np.arange(space.d)).sum(axis=1)
    y = y - y.mean() if constrained else y - y.min() + 1
    try:
        _rehearse(kind, x, y, space)
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:400].rstrip(".")
        results = "made-up results of both signs, as a constraint has," if constrained else "made-up results"
        reason = f"tried on {len(x)} {results} over this problem's variables, it raised {cause}"
        raise cannot_refit(kind.template, reason) from error


@cachetools.cached(cachetools.LRUCache(1), key=lambda kind, x, y, space: (kind, x.tobytes(), y.tobytes()), lock=_lock)
def _rehearse(kind: _UsersKind, x: Array, y: Array, space: Space) -> None:
    """Fit and predict. The latest success is remembered, as Optuna's sampler builds a run for every trial."""
    library = _adapter(kind.template)
    fit = library.rehearse or library.refit
    with undisturbed():
        trial = fit(kind.template, x, y, space, 0)
    checked_outputs(library.as_function(trial, space))(x[:2])
