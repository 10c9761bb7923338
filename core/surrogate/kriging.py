"""Ordinary Kriging."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.spatial.distance import cdist

from ..space.box import Box
from ..support.cache import BoundedCache
from ..support.checks import Array, designs, frozen
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import figure
from .conditioning import Pretending
from .estimation import Estimate, checked_data, checked_theta, estimate
from .kernels import KERNELS, SAME_LEVEL, distance
from .likelihood import Factor, Within, factorise
from .protocol import HasCovariance, HasLeaveOneOut, HasLengthScales, LeaveOneOut
from .reduced import LEAST_DESIGNS, Reduced
from .sites import Sites, gather
from .transforms import Transform

_CHUNK = 40_000  # correlations computed at a time, so that they stay in the processor's cache
# BLAS rounds the rows left over from its blocks differently, and late in a run that shows in log EI. In whole
# blocks, a point gets the same value alone as in a picture's grid.
_BLOCK = 16
_KEPT = 64  # points, such as a batch's, whose R⁻¹r is kept


@dataclass(frozen=True, eq=False, repr=False)
class Kriging(HasCovariance, HasLeaveOneOut, HasLengthScales):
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
    noise_found : bool
        Whether noise was not stated, but explained the results better than an interpolation did.
    """

    x: Array
    y: Array
    box: Box
    kernel: str
    theta: Array
    power: Array | None
    transform: Transform = field()
    conflicts: bool = field()
    _estimate: Estimate = field()
    noise_found: bool = False

    title = "Kriging model"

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
        sem: Any = None,
        priors: bool = False,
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
        sem : (n,) array, optional
            Standard errors of `y`, which take the place of `noise`. One that is NaN is taken to be typical.
        priors : bool
            Weigh θ and a fitted noise by what is usual, which steadies a fit to few results.

        Examples
        --------
        >>> x = np.linspace(0, 3, 8)[:, None]
        >>> mean, sigma = Kriging.fit(x, np.sin(x[:, 0])).predict([[1.0]])
        >>> round(float(mean[0]), 3)
        0.841
        """
        x, y, box = checked_data(x, y, bounds)
        warp = transform if isinstance(transform, Transform) else Transform.named(transform, y)
        ranges = {"nugget": nugget, "least_theta": least_theta, "largest_variance": largest_variance}
        found = estimate(box, x, y, warp, kernel, theta=theta, noise=noise, sem=sem, priors=priors, **ranges)
        return cls(frozen(x), frozen(y), box, kernel, found.theta, found.power, warp, found.conflicts, found)

    def predict(self, x: Any) -> tuple[Array, Array]:
        """Mean and standard deviation at (n, d) designs, in the units of `y`.

        Under a transform they are the median, and half the width of the central 68% interval.
        """
        with one_blas_thread():
            return self.in_own_units(*self.modelled(self.box.to_unit(designs(x, self.box.d))))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        return self._at(self.box.snap(unit))

    def at_designs(self) -> tuple[Array, Array]:
        """m and s at each row of `x`, also where that lies between two steps."""
        mean, sigma = self._at_sites
        return mean[self.sites.of_row], sigma[self.sites.of_row]

    def covariance(self, unit: Array, others: Array) -> Array:
        unit, others, ones = self.box.snap(unit), self.box.snap(others), self._factor.ones
        if len(ones) > LEAST_DESIGNS:
            return self.process_sigma**2 * (self._correlation(unit, others) - self._explained(unit, others))
        theirs, parts = self._whitened(others), []
        for some in np.array_split(unit, 1 + len(unit) * len(ones) // _CHUNK):
            own = self._whitened(some)
            trend = np.outer(1 - ones @ own, 1 - ones @ theirs) / self._sides[1]
            parts.append(self._correlation(some, others) - own.T @ theirs + trend)
        return self.process_sigma**2 * np.vstack(parts)

    def _explained(self, unit: Array, others: Array) -> Array:
        """rᵀR⁻¹r′ less the trend's part, for many designs: R⁻¹ is applied to the few `others` alone."""
        if reduced := self._reduced:
            (a, b), (c, d) = (reduced.features(self._correlation(self._unit[reduced.rows], u)) for u in (unit, others))
            return a.T @ c - b.T @ d - np.outer(1 - reduced.sides[1] @ b, 1 - reduced.sides[1] @ d) / self._sides[1]
        solved = (
            np.column_stack([self._solved(point) for point in map(bytes, others)])
            if len(others) <= _KEPT
            else self._solve(others)
        )
        pull, parts = self._pull, []
        for some in np.array_split(unit, 1 + len(unit) * len(pull) // _CHUNK):
            parts.append(self._correlation(some, self._unit) @ np.column_stack([solved[:-1], pull]))
        products = np.vstack(parts)
        return products[:, :-1] - np.outer(1 - products[:, -1], solved[-1]) / self._sides[1]

    def _solve(self, unit: Array) -> Array:
        """R⁻¹r for each point, and in a last row 1 - 1ᵀR⁻¹r."""
        whitened = self._whitened(unit)
        solved = dtrsm(1.0, self._factor.lower, whitened, lower=1, trans_a=1)
        return np.vstack([solved, 1 - self._factor.ones @ whitened])

    def _solved(self, point: bytes) -> Array:
        if (found := self._solutions.get(point)) is None:
            self._solutions.put(point, found := self._solve(np.frombuffer(point)[None]), 1)
        return found

    def _at(self, unit: Array) -> tuple[Array, Array]:
        count, rows = len(unit), max(_CHUNK // len(self._unit), 256) // _BLOCK * _BLOCK
        if count > rows:
            parts = [self._at(unit[i : i + rows]) for i in range(0, count, rows)]
            return np.concatenate([m for m, _ in parts]), np.concatenate([s for _, s in parts])
        if count % _BLOCK:
            unit = np.concatenate([unit, self._padding[count % _BLOCK :]])
        sides, ones_norm, least_share = self._sides
        if len(self._unit) > LEAST_DESIGNS and (reduced := self._reduced):
            spanned, weighed = reduced.features(self._correlation(self._unit[reduced.rows], unit))
            products = reduced.sides @ weighed
            explained = np.einsum("ij,ij->j", spanned, spanned) - np.einsum("ij,ij->j", weighed, weighed)
        else:
            whitened = self._whitened(unit)
            products, explained = sides @ whitened, np.einsum("ij,ij->j", whitened, whitened)
        mean, trend = products[0], products[1]  # several times faster than unpacking
        share = 1 - explained + np.square(1 - trend) / ones_norm
        return self.mu + mean[:count], np.sqrt(np.maximum(share[:count], least_share)) * self.process_sigma

    def slope(self, unit: Array) -> tuple[float, Array]:
        """m and its gradient at one point of the unit cube, on the modelled scale."""
        offset, kernel = unit - self._unit, KERNELS[self.kernel]
        if len(levels := self.box.unordered):
            offset[:, levels] = np.abs(offset[:, levels]) > SAME_LEVEL
        if self.power is None:
            h, outward = np.square(offset) @ self.theta, 2 * offset
        else:
            h = np.abs(offset) ** self.power @ self.theta
            outward = self.power * np.sign(offset) * np.abs(offset) ** (self.power - 1)
        outward[:, levels] = 0
        r = kernel.correlation(h.copy())
        return self.mu + float(r @ self._weights), (kernel.slope(h, r) * self._weights) @ outward * self.theta

    def believing(self, x: Array) -> HasCovariance:
        """The model after pretending that its own mean was observed at `x`, without noise; θ and σ² stay."""
        x, found = designs(x, self.box.d), self._estimate
        if len(self._unit) > LEAST_DESIGNS:
            return Pretending.of(self, x)
        means = self.transform.backward(self._at(self.box.to_unit(x))[0])
        shares = np.append(np.ones(len(self.y)) if found.shares is None else found.shares, np.zeros(len(x)))
        found = found._replace(variance=self._fit[1], shares=shares)
        return replace(self, x=frozen(np.vstack([self.x, x])), y=frozen(np.append(self.y, means)), _estimate=found)

    def leave_one_out(self) -> LeaveOneOut:
        """Predict each response from all other designs at the same θ and σ², in closed form."""
        with one_blas_thread():
            triangle = self._factor.inverse_triangle()
            pull = triangle.sum(axis=0) + triangle.sum(axis=1) - triangle.diagonal()  # R⁻¹1
        precision = np.maximum(triangle.diagonal() - pull**2 / self._sides[1], 1e-12)
        sites, found = self.sites, self._estimate
        means = found.centre + found.scale * sites.y - self._weights / precision
        # One replicate scatters more than the mean of them all.
        more = found.noise_ratio * ((1.0 if found.shares is None else found.shares) - sites.shares[sites.of_row])
        shares = 1 / precision[sites.of_row] + np.maximum(more, 0)
        return LeaveOneOut(self.transform.forward(self.y), means[sites.of_row], self.process_sigma * np.sqrt(shares))

    def with_theta(self, theta: Any) -> "Kriging":
        """The same data, powers and nugget at another θ."""
        return replace(self, theta=frozen(checked_theta(theta, self.box.d)))

    def thinned(self, every: int) -> "Kriging":
        found = self._estimate
        found = found._replace(shares=None if found.shares is None else found.shares[::every])
        return replace(self, x=self.x[::every], y=self.y[::every], _estimate=found)

    @property
    def log_likelihood(self) -> float:
        """-(n ln σ² + ln|R|) / 2 in the units of `y`, so that it compares kernels and transforms."""
        rows = slice(None) if self.sites.spare else np.unique(self.sites.of_row, return_index=True)[1]
        return self._fit[0] + float(np.log(self.transform.slope(self.y[rows]) / self._estimate.scale).sum())

    @cached_property
    def mu(self) -> float:
        return self._estimate.centre + self._estimate.scale * self._factor.mu

    @cached_property
    def process_sigma(self) -> float:
        return self._estimate.scale * float(np.sqrt(self._fit[1]))

    @property
    def nugget(self) -> float:
        return self._factor.nugget

    @property
    def nugget_raised(self) -> bool:
        return self.nugget > self._estimate.nugget + self._estimate.noise_ratio

    @cached_property
    def noise(self) -> float:
        return self._estimate.noise_ratio * self.process_sigma**2

    def notes(self, name: str) -> list[str]:
        notes = []
        if self.conflicts:
            notes.append(f"One design has different values of {name}; the difference is treated as noise.")
        elif self.noise_found:
            notes.append(f"The results look noisy: {name} scatters by about {figure(self.noise_sigma, 2)}.")
        if self.nugget_raised:
            notes.append(f"The nugget for {name} was raised to {self.nugget:.1e}, so that R would factorise.")
        return notes

    @property
    def log_posterior(self) -> float:
        """The log likelihood, weighed by the priors if the fit had them."""
        return self.log_likelihood + self._estimate.log_prior

    @cached_property
    def sites(self) -> Sites:
        found = self._estimate
        return gather(
            self.box.to_unit(self.x), (self.transform.forward(self.y) - found.centre) / found.scale, found.shares
        )

    @property
    def _unit(self) -> Array:
        return self.sites.unit

    @cached_property
    def _factor(self) -> Factor:
        sites, ratio = self.sites, self._estimate.noise_ratio
        with one_blas_thread():
            correlation = self._correlation(sites.unit, sites.unit)
            return factorise(correlation, sites.y, self._estimate.nugget + ratio, ratio * (sites.shares - 1))

    @cached_property
    def _fit(self) -> tuple[float, float]:
        return self._factor.log_likelihood(
            self._estimate.variance, Within(self.sites.scatter, self.sites.spare, self._estimate.noise_ratio)
        )

    @cached_property
    def _sides(self) -> tuple[Array, float, float]:
        """L⁻¹(y - μ) and L⁻¹1; 1ᵀR⁻¹1; and λ/n, below which s²/σ² can only be rounding error."""
        factor = self._factor
        sides = np.array([self._estimate.scale * factor.residual, factor.ones])
        return (
            sides,
            float(factor.ones @ factor.ones),
            max(factor.nugget - self._estimate.noise_ratio, 1e-16) / len(self._unit),
        )

    @cached_property
    def _at_sites(self) -> tuple[Array, Array]:
        return self._at(self._unit)

    @cached_property
    def _reduced(self) -> Reduced | None:
        sites, found = self.sites, self._estimate
        nuggets = self.nugget + found.noise_ratio * (sites.shares - 1)
        with one_blas_thread():
            correlation = self._correlation(sites.unit, sites.unit)
            return Reduced.of(correlation, np.maximum(nuggets, found.nugget), found.scale * (sites.y - self._factor.mu))

    @cached_property
    def _pull(self) -> Array:
        """R⁻¹1."""
        return dtrsm(1.0, self._factor.lower, self._factor.ones[:, None], lower=1, trans_a=1)[:, 0]

    @cached_property
    def _solutions(self) -> BoundedCache[Array]:
        return BoundedCache(4 * _KEPT)

    @cached_property
    def _stretched(self) -> tuple[Array, Array]:
        reach = np.sqrt(self.theta)
        return reach, self._unit * reach

    @cached_property
    def _padding(self) -> Array:
        return np.zeros((_BLOCK, self.box.d))

    @cached_property
    def _weights(self) -> Array:
        return self._estimate.scale * self._factor.weights()

    def _correlation(self, a: Array, b: Array) -> Array:
        return KERNELS[self.kernel].correlation(distance(a, b, self.theta, self.power, self.box.unordered))

    def _whitened(self, unit: Array) -> Array:
        """L⁻¹r, one column per point. Solving from the right is the faster of BLAS's two layouts."""
        if self.power is None and not len(
            self.box.unordered
        ):  # `distance`, without stretching the designs again for each of a search's many calls
            reach, stretched = self._stretched
            r = KERNELS[self.kernel].correlation(cdist(stretched, unit * reach, "sqeuclidean"))
        else:
            r = self._correlation(self._unit, unit)
        return dtrsm(1.0, self._factor.lower, r.T, side=1, lower=1, trans_a=1, overwrite_b=1).T

    def __repr__(self) -> str:
        return f"<Kriging {self.kernel}: {len(self.x)} designs, θ = {np.array2string(self.theta, precision=3)}>"
