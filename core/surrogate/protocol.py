"""What every model can do, and the capabilities that only some have. Callers ask for these, never for a class."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..space.box import Box
from ..support import limits
from ..support.checks import Array, designs, integer
from ..support.lazy import cached_property
from .sites import Sites, gather
from .transforms import Transform

Predictor = Callable[[Array], tuple[Array, Array]]  # (n, d) designs -> mean and σ
T = TypeVar("T", bound="Surrogate")

OWN = "egoscope"
MODEL = "model"  # the title of one whose kind is not known
_LEAST_SIGMA = 1e-12  # of the results' spread; criteria divide by σ, and some models do return 0
_STEP = 1e-5  # of a finite difference, on the unit cube
_CONVINCING = 5.0  # times better that the variables must explain the results than noise alone
_MEDIAN_SQUARE = 0.455  # of a standard normal; a few results that a model has not seen are no noise
_EXACT = 0.02  # a model that meets its results to this share of their spread is taken to interpolate them


class Surrogate:
    """A fitted model of one response. It need only `predict`: all else here follows from that.

    `x` and `y` are the results that it was fitted to, as they are minimised.
    """

    x: Array
    y: Array
    box: Box

    title = MODEL
    library = OWN  # whose code fitted it, and so in whose terms a remedy must be; "" if that is not known
    caveat = ""  # what its σ is, where that is not the doubt about the noise-free value
    transform = Transform()
    conflicts = False  # one design had different results
    noise_found = False  # noise was not stated, but explains the results best

    def predict(self, x: Any) -> tuple[Array, Array]:
        """Mean and standard deviation at (n, d) designs, in the units of `y`."""
        raise NotImplementedError

    @property
    def of_outcome(self) -> "Surrogate":
        """The model of what was measured. It is another one only where the response is a distance from a target."""
        return self

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        """m and s on the modelled scale, at points of the unit cube. Criteria are computed from these."""
        mean, sigma = self.predict(self.box.from_unit(unit))
        return mean, np.maximum(sigma, _LEAST_SIGMA * (self.y.std() or 1.0))

    def in_own_units(self, mean: Array, sigma: Array) -> tuple[Array, Array]:
        """Under a transform: the median, and half the width of the central 68% interval."""
        if self.transform.name == "none":
            return mean, sigma
        back = self.transform.backward
        return back(mean), 0.5 * (back(mean + sigma) - back(mean - sigma))

    def at_designs(self) -> tuple[Array, Array]:
        """m and s at each row of `x`."""
        return self.modelled(self.box.to_unit(self.x))

    def slope(self, unit: Array) -> tuple[float, Array]:
        """m and its gradient at one point of the unit cube, by differences that point inwards."""
        steps = np.where(unit > 0.5, -_STEP, _STEP)
        means = self.modelled(np.vstack([unit, unit + np.diag(steps)]))[0]
        return float(means[0]), (means[1:] - means[0]) / steps

    def believing(self, x: Array) -> "Surrogate":
        """The model after pretending that its own mean was observed at `x`. One that cannot learn stays as it is."""
        return self

    @cached_property
    def noise(self) -> float:
        """The variance of one result round the mean, on the modelled scale."""
        left = float(np.median(np.square(self.predict(self.x)[0] - self.y))) / _MEDIAN_SQUARE
        return left if left > _EXACT**2 * self.y.var() else 0.0

    @property
    def noise_sigma(self) -> float:
        """The noise's standard deviation in the units of `y`, at a typical response."""
        return math.sqrt(self.noise) / float(np.median(self.transform.slope(self.y)))

    @cached_property
    def sites(self) -> Sites:
        return gather(self.box.to_unit(self.x), (self.y - self.y.mean()) / (self.y.std() or 1.0))

    def notes(self, name: str) -> list[str]:
        """The fallbacks that its fit took, in words. `name` is that of its response."""
        return [self.caveat] if self.caveat else []

    def able(self, capability: type[T]) -> T:
        """Itself, if it has this capability. Otherwise the error says what it lacks."""
        if not isinstance(self, capability):
            raise ValueError(f"The {self.title} has no {CAPABILITIES[capability]}.")
        return self


class HasCovariance(Surrogate):
    """It knows how its doubts at two points go together, so whole functions can be drawn from it."""

    @cached_property
    def mu(self) -> float:
        """m far from any design."""
        raise NotImplementedError

    @cached_property
    def process_sigma(self) -> float:
        """σ far from any design."""
        raise NotImplementedError

    def covariance(self, unit: Array, others: Array) -> Array:
        """Of the noise-free values at two sets of points, on the modelled scale: shape (len(unit), len(others))."""
        raise NotImplementedError

    def sample_paths(self, x: Any, count: int, seed: int = 0) -> Array:
        """`count` functions that the model finds plausible, at `x`: shape (count, n)."""
        unit = self.box.to_unit(designs(x, self.box.d))
        sizes, shapes = np.linalg.eigh(self.covariance(unit, unit))
        rng = np.random.default_rng(integer(seed, "seed", 0, limits.SEED))
        draws = rng.normal(size=(integer(count, "count", 1, 10**5), len(unit)))
        wiggles = draws @ (shapes * np.sqrt(np.maximum(sizes, 0))) @ shapes.T
        return self.transform.backward(self.modelled(unit)[0] + wiggles)


class LeaveOneOut(NamedTuple):
    """Each response beside its prediction from the other designs, on the modelled scale."""

    observed: Array
    mean: Array
    sigma: Array

    @property
    def residuals(self) -> Array:
        """Standardised: a sound model keeps them within ±3."""
        return (self.observed - self.mean) / self.sigma


class HasLeaveOneOut(Surrogate):
    def leave_one_out(self) -> LeaveOneOut:
        raise NotImplementedError


class HasLengthScales(Surrogate):
    """Its correlation falls with distance by a `kernel`, as fast as `theta` says on the unit cube."""

    kernel: str
    theta: Array
    power: Array | None  # the kernel's exponents, if it has any

    @property
    def nugget(self) -> float:
        raise NotImplementedError

    @property
    def nugget_raised(self) -> bool:
        return False

    @property
    def log_likelihood(self) -> float:
        raise NotImplementedError

    def with_theta(self, theta: Any) -> "HasLengthScales":
        raise NotImplementedError

    def thinned(self, every: int) -> "HasLengthScales":
        """With the same θ, of only one result in so many."""
        raise NotImplementedError


class HasEvidence(Surrogate):
    """It has weighed how much of the results' variation is noise."""

    @property
    def evidence(self) -> float:
        """ln of how much better the variables explain the results than noise alone does."""
        raise NotImplementedError

    @property
    def noise_range(self) -> tuple[float, float]:
        """The noise's standard deviation, in the units of `y`, lies between these with a chance of 80%."""
        raise NotImplementedError

    @property
    def shows_effect(self) -> bool:
        return self.evidence > math.log(_CONVINCING)


CAPABILITIES: dict[type, str] = {
    HasEvidence: "estimate of the noise",
    HasCovariance: "covariance between points",
    HasLeaveOneOut: "leave-one-out predictions",
    HasLengthScales: "length scales",
}


@dataclass(frozen=True, eq=False, repr=False)
class Predictions(Surrogate):
    """Any function that gives a mean and a σ. With `refit`, it can also learn from further results."""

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
        return self.function(x) if len(x) else (np.zeros(0), np.zeros(0))

    def believing(self, x: Array) -> Surrogate:
        return self.refit(np.vstack([self.x, x]), np.append(self.y, self.predict(x)[0])) if self.refit else self

    def __repr__(self) -> str:
        return f"<{self.title}: {len(self.x)} designs>"
