"""What every model can do, and the capabilities that only some have. Callers ask for these, never for a class.

A model is read in two ways. `predict` takes designs and answers in the units of the results. `modelled` takes points
of the unit cube and answers on the *modelled scale*: that of the results after the model's transform, such as a
logarithm. There the prediction is normal, with mean m and standard deviation s, so criteria work on that scale.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..space.box import Box
from ..support import limits
from ..support.checks import Array, designs, integer
from ..support.lazy import cached_property
from ..support.wording import figure
from .sites import Sites, gather
from .transforms import Transform

Predictor = Callable[[Array], tuple[Array, Array]]  # from (n, d) designs to their (n,) means and (n,) sigmas
Shown = Callable[[float, int], str]  # from a value and a number of digits to its text
T = TypeVar("T", bound="Surrogate")

OWN = "egoscope"  # the `library` of our own models
MODEL = "model"  # the `title` of a model whose kind is not known
_LEAST_SIGMA = 1e-12  # of the results' spread: criteria divide by σ, and some models do return 0
_DIFFERENCE_STEP = 1e-5  # on the unit cube: large enough that rounding in m does not show in its slope
_MEDIAN_SQUARE = 0.455  # the median of Z² for a standard normal Z
_INTERPOLATES = 0.02  # a model that meets its results to this share of their spread is taken to have no noise
_MOST_PATHS = 10**5
_STEEP = 0.25  # of the results' range: they are steep if the lower half of them lies within so much


class Surrogate:
    """A fitted model of one response. A subclass need only define `predict`: all else here follows from that.

    Attributes
    ----------
    x, y : (n, d) and (n,) arrays
        The designs and results that it was fitted to, with the sign in which they are minimised.
    box : Box
        The bounds that are mapped to the unit cube.
    title : str
        What sentences call it.
    library : str
        Whose code fitted it, so that advice can be given in that library's terms. Empty if that is not known.
    caveat : str
        What its σ is, where that is not the uncertainty of the noise-free value.
    transform : Transform
        The map from the results to the modelled scale.
    conflicts : bool
        Whether one design had different results, although no noise was stated.
    noise_found : bool
        Whether noise was not stated, but explains the results better than an interpolation does.
    """

    x: Array
    y: Array
    box: Box

    title = MODEL
    library = OWN
    caveat = ""
    transform = Transform()
    conflicts = False
    noise_found = False

    def predict(self, x: Any) -> tuple[Array, Array]:
        """The mean and standard deviation at (k, d) designs: two (k,) arrays in the units of `y`."""
        raise NotImplementedError

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        """m and s at (k, d) points of the unit cube: two (k,) arrays on the modelled scale."""
        mean, sigma = self.predict(self.box.from_unit(unit))
        spread = self.y.std() or 1.0
        return mean, np.maximum(sigma, _LEAST_SIGMA * spread)

    def at_designs(self) -> tuple[Array, Array]:
        """m and s at each row of `x`: two (n,) arrays on the modelled scale."""
        return self.modelled(self.box.to_unit(self.x))

    def in_own_units(self, mean: Array, sigma: Array) -> tuple[Array, Array]:
        """Turn m and s into the units of `y`.

        Under a transform the prediction is not normal in those units. Its median and half the width of its central
        68% interval then stand for the mean and the standard deviation.
        """
        if self.transform.name == "none":
            return mean, sigma
        back = self.transform.backward
        return back(mean), 0.5 * (back(mean + sigma) - back(mean - sigma))

    def slope(self, unit: Array) -> tuple[float, Array]:
        """m and its (d,) gradient at one point of the unit cube, by finite differences that stay inside the cube."""
        steps = np.where(unit > 0.5, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
        means, _ = self.modelled(np.vstack([unit, unit + np.diag(steps)]))
        return float(means[0]), (means[1:] - means[0]) / steps

    def believing(self, x: Array) -> "Surrogate":
        """The model after pretending that its own mean was observed at the (k, d) designs `x`.

        `conditioning.py` explains how. A model that cannot learn from more results stays as it is.
        """
        return self

    @property
    def of_outcome(self) -> "Surrogate":
        """The model of what was measured. That is this model, unless its response is a distance from a target."""
        return self

    @cached_property
    def noise(self) -> float:
        """The variance of one result round the mean, on the modelled scale."""
        mean, _ = self.predict(self.x)
        # The median, because a few results that the model has not seen yet are not noise.
        variance = float(np.median(np.square(mean - self.y))) / _MEDIAN_SQUARE
        if variance > _INTERPOLATES**2 * self.y.var():
            return variance
        return 0.0

    @property
    def is_steep(self) -> bool:
        """Whether a few high results dwarf the rest. A model that bends to meet those overshoots among the low ones."""
        return bool(np.median(self.y) - self.y.min() < _STEEP * np.ptp(self.y))

    @property
    def shows_noise(self) -> bool:
        """Whether the results are known to be noisy. A model may also have noise only because they might be."""
        return bool(self.noise)

    @property
    def noise_sigma(self) -> float:
        """The noise's standard deviation in the units of `y`, at a typical response."""
        return math.sqrt(self.noise) / float(np.median(self.transform.slope(self.y)))

    @cached_property
    def sites(self) -> Sites:
        """The different designs, each with the mean of its standardised results."""
        standardised = (self.y - self.y.mean()) / (self.y.std() or 1.0)
        return gather(self.box.to_unit(self.x), standardised)

    def notes(self, name: str, shown: Shown = figure) -> list[str]:
        """Sentences on what a user should know about the fit.

        `name` is that of the response, and `shown` writes one of its values to so many digits.
        """
        return [self.caveat] if self.caveat else []

    def able(self, capability: type[T]) -> T:
        """This model, if it has the capability, such as `HasCovariance`. Otherwise a ValueError says what it lacks."""
        if not isinstance(self, capability):
            raise ValueError(f"The {self.title} has no {CAPABILITIES[capability]}.")
        return self


class HasCovariance(Surrogate):
    """A model that knows how its errors at two points go together, so that whole functions can be drawn from it."""

    @cached_property
    def mu(self) -> float:
        """The mean m far from any design."""
        raise NotImplementedError

    @cached_property
    def process_sigma(self) -> float:
        """The standard deviation s far from any design."""
        raise NotImplementedError

    def covariance(self, unit: Array, others: Array) -> Array:
        """The (k, l) covariance of the noise-free values at (k, d) and (l, d) unit points, on the modelled scale."""
        raise NotImplementedError

    def sample_paths(self, x: Any, count: int, seed: int = 0) -> Array:
        """Draw `count` functions that the model finds plausible, at (k, d) designs: shape (count, k)."""
        unit = self.box.to_unit(designs(x, self.box.d))
        rng = np.random.default_rng(integer(seed, "seed", 0, limits.SEED))
        count = integer(count, "count", 1, _MOST_PATHS)
        # With covariance V Λ Vᵀ and standard normal z, the draw is m + V Λ^½ Vᵀ z.
        eigenvalues, eigenvectors = np.linalg.eigh(self.covariance(unit, unit))
        z = rng.normal(size=(count, len(unit)))
        deviations = z @ (eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))) @ eigenvectors.T
        mean, _ = self.modelled(unit)
        return self.transform.backward(mean + deviations)


class LeaveOneOut(NamedTuple):
    """Each result beside its prediction from the other designs: (n,) arrays on the modelled scale."""

    observed: Array
    mean: Array
    sigma: Array

    @property
    def residuals(self) -> Array:
        """(observed - mean) / sigma. A sound model keeps these within ±3 (Jones, Schonlau and Welch 1998)."""
        return (self.observed - self.mean) / self.sigma


class HasLeaveOneOut(Surrogate):
    """A model that can be cross-validated without being fitted again."""

    def leave_one_out(self) -> LeaveOneOut:
        """Predict each result from all the other designs."""
        raise NotImplementedError


class HasLengthScales(Surrogate):
    """A model whose correlation falls with distance.

    Attributes
    ----------
    kernel : str
        The shape of that fall: a key of `kernels.KERNELS`.
    theta : (d,) array
        How fast it falls along each variable of the unit cube. The length scale is 1 / √θ.
    power : (d,) array or None
        The kernel's exponents, if it has any.
    """

    kernel: str
    theta: Array
    power: Array | None

    @property
    def nugget(self) -> float:
        """The λ that is added to the diagonal of the correlation matrix R, noise included."""
        raise NotImplementedError

    @property
    def nugget_raised(self) -> bool:
        """Whether λ had to be larger than asked for, so that R + λI would factorise."""
        return False

    @property
    def log_likelihood(self) -> float:
        """The log likelihood of the results at this θ."""
        raise NotImplementedError

    def with_theta(self, theta: Any) -> "HasLengthScales":
        """The model of the same results at another θ: one number, or one for each variable."""
        raise NotImplementedError

    def thinned(self, every: int) -> "HasLengthScales":
        """The model with the same θ of only one result in `every`, which is quicker to work with."""
        raise NotImplementedError


class HasDerivatives(Surrogate):
    """A model that can be fitted to stated derivatives as well as to results."""

    @property
    def derivative_count(self) -> int:
        """How many derivatives it is fitted to."""
        raise NotImplementedError

    def without_derivatives(self) -> "HasDerivatives":
        """The model of the results alone, with the same θ and σ², which shows what the derivatives add."""
        raise NotImplementedError


class HasEvidence(Surrogate):
    """A model that has weighed how much of the results' variation is noise."""

    @property
    def evidence(self) -> float:
        """The log Bayes factor: ln of how much better the variables explain the results than noise alone does."""
        raise NotImplementedError

    @property
    def noise_range(self) -> tuple[float, float]:
        """An 80% interval for the noise's standard deviation, in the units of `y`."""
        raise NotImplementedError

    @property
    def shows_effect(self) -> bool:
        """Whether an effect of the variables can be told from noise."""
        raise NotImplementedError


# What an error message calls each capability.
CAPABILITIES: dict[type, str] = {
    HasEvidence: "estimate of the noise",
    HasDerivatives: "use for derivatives",
    HasCovariance: "covariance between points",
    HasLeaveOneOut: "leave-one-out predictions",
    HasLengthScales: "length scales",
}


@dataclass(frozen=True, eq=False, repr=False)
class Predictions(Surrogate):
    """A model made of any `function` from designs to a mean and a σ.

    With `refit`, which makes a new model of other designs and results, it can also learn from pretended results.
    """

    function: Predictor
    x: Array
    y: Array
    box: Box
    title: str = MODEL
    library: str = OWN
    caveat: str = ""
    refit: Callable[[Array, Array], Surrogate] | None = None

    def predict(self, x: Any) -> tuple[Array, Array]:
        x = designs(x, self.box.d)
        if len(x) == 0:
            return np.zeros(0), np.zeros(0)
        return self.function(x)

    def believing(self, x: Array) -> Surrogate:
        if self.refit is None:
            return self
        mean, _ = self.predict(x)
        return self.refit(np.vstack([self.x, x]), np.append(self.y, mean))

    def __repr__(self) -> str:
        return f"<{self.title}: {len(self.x)} designs>"
