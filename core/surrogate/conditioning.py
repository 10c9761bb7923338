"""Conditioning a model on results that were only pretended.

A batch or a pending evaluation needs the model *as if* a result were already in. Such a result comes in two kinds:

- The model's own mean: the *Kriging believer* of Ginsbourger, Le Riche and Carraro (2010). The mean stays as it was and
  σ collapses there. `model.believing(x)` gives this. `Conditioned` does it for any model with a covariance. A model
  for which a new factorisation or fit is cheap, or is the only way, simply adds the pretended rows to its data.
- A random draw from the model, as in Thompson sampling. `Fantasies` gives these.

Both follow from conditioning a normal distribution. Let C be the model's covariance among the pretended points, and c
that between a new point and them. With C = V Λ Vᵀ, the *loadings* of the new point are c V Λ^-½. Its variance falls by
the sum of their squares, and its mean moves by their product with the standardised surprises.
"""

import threading
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from cachetools import LRUCache, cachedmethod

from ..space.box import Box
from ..support.checks import Array, designs, frozen
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import figure
from .protocol import HasCovariance, Shown, Surrogate
from .transforms import Transform

_ROUNDING = 1e-13  # of the process variance: a direction with less variance than this is left out
_LEAST_VARIANCE_LEFT = 1e-6  # of a point's variance, as a difference that is any smaller is rounding error
_MANY_POINTS = 500  # a set so large is a search's candidates, which every member of a batch asks about again
_CACHE_LOCK = threading.Lock()  # a step's plots and its next decision may read one model at the same time


def _principal_axes(model: HasCovariance, points: Array) -> tuple[Array, Array]:
    """Λ and V of the model's covariance among (p, d) points, in rising order: shapes (factors,) and (p, factors)."""
    variances, axes = np.linalg.eigh(model.covariance(points, points))
    kept = variances > _ROUNDING * model.process_sigma**2
    return variances[kept], axes[:, kept]


class WithPretendedResults(HasCovariance):
    """A model that adds pretended results to an `original`. They change neither its prior nor its noise."""

    original: HasCovariance

    @cached_property
    def mu(self) -> float:
        return self.original.mu

    @cached_property
    def process_sigma(self) -> float:
        return self.original.process_sigma

    @cached_property
    def noise(self) -> float:
        return self.original.noise


@dataclass(frozen=True, eq=False, repr=False)
class Conditioned(WithPretendedResults):
    """A model that takes the mean of an `original` model at some `points` as observed, without a new factorisation.

    Attributes
    ----------
    original : HasCovariance
        The model of the real results.
    points : (p, d) array
        Where results are pretended, on the unit cube.
    x, y : arrays
        The real designs and results, followed by the pretended ones.
    """

    original: HasCovariance
    points: Array
    x: Array
    y: Array
    box: Box
    title: str = field()
    transform: Transform = field()
    _answers: "_OriginalAnswers"

    @classmethod
    def of(cls, model: HasCovariance, x: Array) -> "Conditioned":
        """Pretend results at the (k, d) designs `x`, beside any that `model` already pretends."""
        unit = model.box.to_unit(x)
        if isinstance(model, Conditioned):
            original = model.original
            points = np.vstack([model.points, unit])
            answers = model._answers
        else:
            original = model
            points = unit
            answers = _OriginalAnswers(model)
        means, _ = original.modelled(unit)
        all_x = frozen(np.vstack([model.x, x]))
        all_y = frozen(np.append(model.y, original.transform.backward(means)))
        return cls(original, points, all_x, all_y, model.box, model.title, model.transform, answers)

    def predict(self, x: Any) -> tuple[Array, Array]:
        unit = self.box.to_unit(designs(x, self.box.d))
        with one_blas_thread():
            return self.in_own_units(*self.modelled(unit))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        before = self._answers.at(unit)
        mean, sigma = before.mean_and_sigma
        loadings = before.covariance(self.points) @ self._to_loadings
        variance = sigma**2 - np.square(loadings).sum(axis=1)
        return mean.copy(), np.sqrt(np.maximum(variance, _LEAST_VARIANCE_LEFT * sigma**2))

    def covariance(self, unit: Array, others: Array) -> Array:
        count = len(self.points)
        both = np.vstack([self.points, others])
        if len(others) > count + 2:  # too many to be a batch's own points, so not worth remembering
            before = self.original.covariance(unit, both)
        else:
            before = self._answers.at(unit).covariance(both)
        loadings = before[:, :count] @ self._to_loadings
        others_loadings = self.original.covariance(others, self.points) @ self._to_loadings
        return before[:, count:] - loadings @ others_loadings.T

    def slope(self, unit: Array) -> tuple[float, Array]:
        return self.original.slope(unit)

    def believing(self, x: Array) -> "Conditioned":
        return self.of(self, designs(x, self.box.d))

    def notes(self, name: str, shown: Shown = figure) -> list[str]:
        return self.original.notes(name, shown)

    @cached_property
    def _to_loadings(self) -> Array:
        """V Λ^-½."""
        variances, axes = _principal_axes(self.original, self.points)
        return axes / np.sqrt(variances)


class _AnswersAt:
    """What a model says about one set of (k, d) points. Nothing is computed twice."""

    def __init__(self, model: HasCovariance, unit: Array) -> None:
        self._model = model
        self._unit = unit
        self._columns: dict[bytes, Array] = {}

    @cached_property
    def mean_and_sigma(self) -> tuple[Array, Array]:
        return self._model.modelled(self._unit)

    def covariance(self, others: Array) -> Array:
        """The (k, l) covariance with (l, d) other points."""
        keys = [point.tobytes() for point in others]
        new_rows = [row for row, key in enumerate(keys) if key not in self._columns]
        if new_rows:
            new_columns = self._model.covariance(self._unit, others[new_rows]).T
            for row, column in zip(new_rows, new_columns, strict=True):
                self._columns[keys[row]] = column
        return np.column_stack([self._columns[key] for key in keys])


class _OriginalAnswers:
    """The original model's answers. All members of a batch share those at the latest large set of points."""

    def __init__(self, model: HasCovariance) -> None:
        self._model = model
        self._latest: LRUCache[bytes, _AnswersAt] = LRUCache(1)

    def at(self, unit: Array) -> _AnswersAt:
        if len(unit) < _MANY_POINTS:
            return _AnswersAt(self._model, unit)
        return self._remembered(unit)

    @cachedmethod(lambda self: self._latest, key=lambda self, unit: unit.tobytes(), lock=lambda self: _CACHE_LOCK)
    def _remembered(self, unit: Array) -> _AnswersAt:
        return _AnswersAt(self._model, unit.copy())


@dataclass(frozen=True, eq=False)
class Fantasies:
    """Functions that a model finds plausible, which can be read at any point.

    The model's uncertainty at some *knots* is written as a sum of independent standard normal factors. A draw of the
    factors is an exact joint sample at the knots. Elsewhere, the function is the mean given that sample.

    Attributes
    ----------
    model : HasCovariance
    knots : (p, d) array
        Points of the unit cube.
    to_loadings : (p, factors) array
        V Λ^-½, which turns covariances with the knots into loadings.
    knot_loadings : (p, factors) array
        V Λ^½, the loadings of the knots themselves.
    """

    model: HasCovariance
    knots: Array
    to_loadings: Array
    knot_loadings: Array

    @classmethod
    def at(cls, surrogate: Surrogate, knots: Array) -> "Fantasies":
        """The fantasies of a model that has a covariance, exact at the (p, d) `knots`."""
        model = surrogate.able(HasCovariance)
        variances, axes = _principal_axes(model, knots)
        axes = axes * np.where(axes.sum(axis=0) < 0, -1, 1)  # an axis's sign is arbitrary: fix it for every machine
        return cls(model, knots, axes / np.sqrt(variances), axes * np.sqrt(variances))

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """The factors of `count` functions: shape (factors, count).

        The largest factor, which is the last, gets the first random numbers. So a draw hardly changes if rounding
        lets in one more tiny factor.
        """
        return rng.standard_normal((self.to_loadings.shape[1], count))[::-1]

    def loadings(self, unit: Array) -> Array:
        """How much each factor moves the value at each of (k, d) points: shape (k, factors)."""
        return self.model.covariance(unit, self.knots) @ self.to_loadings

    def values_at_knots(self, factors: Array) -> Array:
        """The (p, count) values of the functions that `draw` gave, on the modelled scale."""
        mean, _ = self.model.modelled(self.knots)
        return mean[:, None] + self.knot_loadings @ factors
