"""Ordinary Kriging."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..space.box import Box
from ..support import limits
from ..support.checks import Array, designs, floats, frozen, integer, number, one_of
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from .kernels import KERNELS, distance
from .likelihood import THETA_RANGE, VARIANCE_RANGE, Factor, Likelihood, factorise, least_nugget
from .transforms import Transform

TUNING_DESIGNS = 300  # θ is estimated from at most this many designs; predictions use them all
_SLANT = np.sqrt(np.arange(2, limits.VARIABLES + 2))
_CHUNK = 40_000  # correlations computed at a time, so that they stay in the processor's cache
# BLAS rounds the rows left over from its blocks differently, and late in a run that shows in log EI. In whole
# blocks, a point gets the same value alone as in a picture's grid.
_BLOCK = 16


class LeaveOneOut(NamedTuple):
    """Each response beside its prediction from the other designs, on the modelled scale."""

    observed: Array
    mean: Array
    sigma: Array

    @property
    def residuals(self) -> Array:
        """Standardised: a sound model keeps them within ±3."""
        return (self.observed - self.mean) / self.sigma


@dataclass(frozen=True, eq=False, repr=False)
class Kriging:
    """A fitted, immutable model. Build one with `Kriging.fit`.

    Attributes
    ----------
    x, y : (n, d) and (n,) arrays
    theta : (d,) array
        On the unit cube. A larger θ means a shorter reach.
    power : (d,) array or None
        The exponents of the power-exponential kernel.
    nugget : float
        The λ in R + λI, noise included.
    noise : float
        The noise variance, stated or fitted, on the modelled scale.
    conflicts : bool
        Whether one design had different responses, which made the fit estimate noise.
    """

    x: Array
    y: Array
    box: Box
    kernel: str
    theta: Array
    power: Array | None
    transform: Transform
    conflicts: bool
    _noise_ratio: float
    _asked_nugget: float
    _centre: float
    _scale: float
    _variance: float | None  # σ² of the standardised response, where it is not simply the likeliest

    @classmethod
    def fit(
        cls,
        x: Any,
        y: Any,
        kernel: str = "gaussian",
        *,
        bounds: Any = None,
        theta: Any = None,
        noise: float | str = 0.0,
        nugget: float | None = None,
        transform: str | Transform = "none",
        least_theta: float | None = None,
        largest_variance: float | None = None,
    ) -> "Kriging":
        """Fit by maximum likelihood.

        Parameters
        ----------
        x : (n, d) array
        y : (n,) array
        kernel : "gaussian", "matern52", "matern32" or "power-exponential"
        bounds : sequence of (lower, upper), optional
            The box that is mapped to the unit cube; by default the range of `x`.
        theta : float or (d,) array, optional
            Fixes θ.
        noise : float or "fit"
            A noise variance in the squared units of `y`, or "fit" to estimate it.
        nugget : float, optional
            The least λ. By default it is just above rounding error; it is raised if R + λI does not factorise.
        transform : "none", "log" or "signed-log"
        least_theta : float, optional
            A lower bound on a fitted θ. A length scale of at most L sides of the box is a θ of at least 1 / L².
        largest_variance : float, optional
            With a stated `noise`, an upper bound on σ², as a multiple of the variance of `y`.

        Examples
        --------
        >>> x = np.linspace(0, 3, 8)[:, None]
        >>> mean, sigma = Kriging.fit(x, np.sin(x[:, 0])).predict([[1.0]])
        >>> round(float(mean[0]), 3)
        0.841
        """
        x, y = _observations(x, y)
        n, d = x.shape
        box = Box.around(x) if bounds is None else Box.of(bounds)
        if box.d != d:
            raise ValueError(f"bounds has {box.d} pairs, but x has {d} variables.")
        shape = KERNELS[one_of(kernel, KERNELS, "kernel")]
        fixed = None if theta is None else checked_theta(theta, d)
        floor = least_nugget(n) if nugget is None else number(nugget, "nugget", 0, 1e3)
        least = THETA_RANGE[0] if least_theta is None else number(least_theta, "least_theta", *THETA_RANGE)
        largest = VARIANCE_RANGE[1]
        if largest_variance is not None:
            largest = number(largest_variance, "largest_variance", *VARIANCE_RANGE)
        warp = transform if isinstance(transform, Transform) else Transform.named(transform, y)
        modelled, unit = warp.forward(y), box.to_unit(x)
        constant = is_constant(modelled)
        centre = float(modelled.sum()) / n
        centred = modelled - centre
        scale = (abs(centre) or 1.0) if constant else math.sqrt(centred @ centred / n)
        standard = centred / scale
        known = None
        if not (isinstance(noise, str) and one_of(noise, ["fit"], "noise")):
            known = number(noise, "noise", 0)
        if known:
            known = min(known * (float(np.median(warp.slope(y))) / scale) ** 2, 1e12)
        conflicts = known == 0 and _has_conflicts(unit, standard)

        # Constant data say nothing of θ or σ², so those take neutral values.
        found, power, ratio = np.full(d, 10.0) if fixed is None else fixed, None, 0.0
        variance: float | None = 1.0
        if not constant:
            rows: Any = slice(None)
            if n > TUNING_DESIGNS:  # spread over the responses, so that the extremes are among them
                rows = np.argsort(standard, kind="stable")[np.linspace(0, n - 1, TUNING_DESIGNS).astype(int)]
            with one_blas_thread():
                stated = None if conflicts else known
                best = Likelihood(unit[rows], standard[rows], shape, floor, stated, least, largest).maximise(fixed)
            found = best.theta if fixed is None else fixed
            power, ratio, variance = best.power, best.noise_ratio, best.variance if known else None
        return cls(
            frozen(x), frozen(y), box, kernel, frozen(found), None if power is None else frozen(power),
            warp, conflicts, ratio, floor, centre, scale, variance,
        )  # fmt: skip

    def predict(self, x: Any) -> tuple[Array, Array]:
        """Mean and standard deviation at (n, d) designs, in the units of `y`.

        Under a transform they are the median, and half the width of the central 68% interval.
        """
        with one_blas_thread():
            return self.in_own_units(*self.modelled(self.box.to_unit(designs(x, self.box.d))))

    def in_own_units(self, mean: Array, sigma: Array) -> tuple[Array, Array]:
        if self.transform.name == "none":
            return mean, sigma
        back = self.transform.backward
        return back(mean), 0.5 * (back(mean + sigma) - back(mean - sigma))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        """m and s on the modelled scale, at points of the unit cube. Criteria are computed from these."""
        count, rows = len(unit), max(_CHUNK // len(self.x), 256) // _BLOCK * _BLOCK
        if count > rows:
            parts = [self.modelled(unit[i : i + rows]) for i in range(0, count, rows)]
            return np.concatenate([m for m, _ in parts]), np.concatenate([s for _, s in parts])
        if count % _BLOCK:
            unit = np.concatenate([unit, self._padding[count % _BLOCK :]])
        sides, ones_norm, least_share = self._sides
        whitened = self._whitened(unit)
        products = sides @ whitened
        mean, trend = products[0], products[1]  # several times faster than unpacking
        share = 1 - np.einsum("ij,ij->j", whitened, whitened) + np.square(1 - trend) / ones_norm
        return self.mu + mean[:count], np.sqrt(np.maximum(share[:count], least_share)) * self.process_sigma

    def slope(self, unit: Array) -> tuple[float, Array]:
        """m and its gradient at one point of the unit cube, on the modelled scale."""
        offset, kernel = unit - self._unit, KERNELS[self.kernel]
        if self.power is None:
            h, outward = np.square(offset) @ self.theta, 2 * offset
        else:
            h = np.abs(offset) ** self.power @ self.theta
            outward = self.power * np.sign(offset) * np.abs(offset) ** (self.power - 1)
        r = kernel.correlation(h.copy())
        return self.mu + float(r @ self._weights), (kernel.slope(h, r) * self._weights) @ outward * self.theta

    def believing(self, x: Array) -> "Kriging":
        """The model after pretending that its own mean was observed at `x`; θ and σ² stay."""
        x = designs(x, self.box.d)
        more_x, more_y = np.vstack([self.x, x]), np.append(self.y, self.predict(x)[0])
        return replace(self, x=frozen(more_x), y=frozen(more_y), _variance=self._fit[1])

    def leave_one_out(self) -> LeaveOneOut:
        """Predict each response from all the others at the same θ and σ², in closed form."""
        with one_blas_thread():
            triangle = self._factor.inverse_triangle()
            pull = triangle.sum(axis=0) + triangle.sum(axis=1) - triangle.diagonal()  # R⁻¹1
        precision = np.maximum(triangle.diagonal() - pull**2 / self._sides[1], 1e-12)
        observed = self.transform.forward(self.y)
        return LeaveOneOut(observed, observed - self._weights / precision, self.process_sigma / np.sqrt(precision))

    def sample_paths(self, x: Any, count: int, seed: int = 0) -> Array:
        """`count` functions that the model finds plausible, at `x`: shape (count, n)."""
        unit = self.box.to_unit(designs(x, self.box.d))
        whitened = self._whitened(unit)
        trend = 1 - self._factor.ones @ whitened
        share = self._correlation(unit, unit) - whitened.T @ whitened + np.outer(trend, trend) / self._sides[1]
        sizes, shapes = np.linalg.eigh(share)
        draws = np.random.default_rng(integer(seed, "seed", 0, limits.SEED)).normal(
            size=(integer(count, "count", 1, 10**5), len(unit))
        )
        wiggles = draws @ (shapes * np.sqrt(np.maximum(sizes, 0))) @ shapes.T
        return self.transform.backward(self.modelled(unit)[0] + self.process_sigma * wiggles)

    def with_theta(self, theta: Any) -> "Kriging":
        """The same data, powers and nugget at another θ."""
        return replace(self, theta=frozen(checked_theta(theta, self.box.d)))

    @property
    def log_likelihood(self) -> float:
        """-(n ln σ² + ln|R|) / 2 in the units of `y`, so that it compares kernels and transforms."""
        return self._fit[0] + float(np.log(self.transform.slope(self.y) / self._scale).sum())

    @cached_property
    def mu(self) -> float:
        return self._centre + self._scale * self._factor.mu

    @cached_property
    def process_sigma(self) -> float:
        return self._scale * float(np.sqrt(self._fit[1]))

    @property
    def nugget(self) -> float:
        return self._factor.nugget

    @property
    def nugget_raised(self) -> bool:
        return self.nugget > self._asked_nugget + self._noise_ratio

    @property
    def noise(self) -> float:
        return self._noise_ratio * self.process_sigma**2

    @cached_property
    def _unit(self) -> Array:
        return self.box.to_unit(self.x)

    @cached_property
    def _factor(self) -> Factor:
        standard = (self.transform.forward(self.y) - self._centre) / self._scale
        with one_blas_thread():
            correlation = self._correlation(self._unit, self._unit)
            return factorise(correlation, standard, self._asked_nugget + self._noise_ratio)

    @cached_property
    def _fit(self) -> tuple[float, float]:
        return self._factor.log_likelihood(self._variance)

    @cached_property
    def _sides(self) -> tuple[Array, float, float]:
        """L⁻¹(y - μ) and L⁻¹1; 1ᵀR⁻¹1; and λ/n, below which s²/σ² can only be rounding error."""
        factor = self._factor
        sides = np.array([self._scale * factor.residual, factor.ones])
        return sides, float(factor.ones @ factor.ones), max(factor.nugget, 1e-16) / len(self.x)

    @cached_property
    def _stretched(self) -> tuple[Array, Array]:
        reach = np.sqrt(self.theta)
        return reach, self._unit * reach

    @cached_property
    def _padding(self) -> Array:
        return np.zeros((_BLOCK, self.box.d))

    @cached_property
    def _weights(self) -> Array:
        return self._scale * self._factor.weights()

    def _correlation(self, a: Array, b: Array) -> Array:
        return KERNELS[self.kernel].correlation(distance(a, b, self.theta, self.power))

    def _whitened(self, unit: Array) -> Array:
        """L⁻¹r, one column per point. Solving from the right is the faster of BLAS's two layouts."""
        if self.power is None:  # `distance`, without stretching the designs again for each of a search's many calls
            reach, stretched = self._stretched
            r = KERNELS[self.kernel].correlation(cdist(stretched, unit * reach, "sqeuclidean"))
        else:
            r = self._correlation(self._unit, unit)
        return dtrsm(1.0, self._factor.lower, r.T, side=1, lower=1, trans_a=1, overwrite_b=1).T

    def __repr__(self) -> str:
        return f"<Kriging {self.kernel}: {len(self.x)} designs, θ = {np.array2string(self.theta, precision=3)}>"


def is_constant(y: Array) -> bool:
    """Whether the values differ by no more than rounding."""
    low, high = float(y.min()), float(y.max())
    return high - low <= max(4 * math.ulp(max(-low, high)), 1 / limits.MAGNITUDE)


def checked_theta(theta: Any, d: int) -> Array:
    values = floats(theta, "theta").reshape(-1)
    if len(values) not in (1, d) or not ((values >= 1e-8) & (values <= 1e8)).all():
        raise ValueError(f"theta must be one number or {d}, each from 1e-8 to 1e8, not {values.tolist()[:9]}.")
    return np.broadcast_to(values, d).copy()


def _observations(x: Any, y: Any) -> tuple[Array, Array]:
    x, y = designs(x, None), floats(y, "y")
    if y.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(f"y must have shape ({len(x)},), one value per design, not {y.shape}.")
    integer(len(x), "The number of designs", 1, limits.EVALUATIONS + limits.BATCH)
    if not (np.abs(y) < limits.MAGNITUDE).all():
        raise ValueError("y must be finite and below 1e150 in size: leave failed evaluations out.")
    return x, y.reshape(-1)


def _has_conflicts(unit: Array, standard: Array) -> bool:
    """Whether some design occurs twice, to nine digits, with responses that no smooth function joins."""
    shadow = np.sort(unit @ _SLANT[: unit.shape[1]])  # designs that coincide do so in any projection
    if len(unit) < 2 or (shadow[1:] - shadow[:-1]).min() > 1e-7:
        return False
    first, second = KDTree(unit).query_pairs(1e-9, output_type="ndarray").T
    return bool((np.abs(standard[first] - standard[second]) > 1e-6).any())
