"""Ordinary Kriging, as in Jones, Schonlau and Welch (1998), whose equation numbers the comments cite.

The results y are taken as values of a Gaussian process with mean level μ and variance σ². R is the correlation matrix
of the designs, with the nugget λ on its diagonal, and r holds a new point's correlations with them. There,

    m  = μ + rᵀR⁻¹(y - μ)                                     (equation 7)
    s² = σ² [1 - rᵀR⁻¹r + (1 - 1ᵀR⁻¹r)² / 1ᵀR⁻¹1]             (equation 9)

R is never inverted. With R = L Lᵀ, each product aᵀR⁻¹b is the dot product of the *whitened* vectors L⁻¹a and L⁻¹b.

Stated derivatives are further entries of y and r, and further rows of R, as `derivatives.py` explains. Their entries
of the vector 1 are 0.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from cachetools import LRUCache, cachedmethod
from scipy.spatial.distance import cdist

from ..space.box import Box
from ..support.checks import Array, designs, frozen
from ..support.lazy import cached_property
from ..support.linear_algebra import dtrsm
from ..support.threads import one_blas_thread
from ..support.wording import figure
from .cholesky import Factor, factorise
from .conditioning import Conditioned
from .derivative_likelihood import joint_factor
from .derivatives import NO_DERIVATIVES, Derivatives, joint_correlation
from .estimation import Estimate, checked_data, checked_theta, estimate
from .kernels import KERNELS, SAME_LEVEL, distance
from .low_rank import MANY_DESIGNS, LowRank
from .protocol import HasCovariance, HasDerivatives, HasLeaveOneOut, HasLengthScales, LeaveOneOut, Shown
from .sites import Sites, gather, site_numbers
from .transforms import Transform

_CHUNK = 40_000  # correlations computed at a time, so that they stay in the processor's cache
_LEAST_CHUNK_POINTS = 256  # with fewer points at a time, reading L again for each chunk would cost more
# BLAS rounds the rows left over from its blocks differently, and late in a run that shows in log EI. In whole
# blocks, a point gets the same value alone as in a picture's grid.
_BLOCK = 16
_FEW_POINTS = 64  # so few points, such as a batch's, are asked about again and again, and their R⁻¹r is remembered
_VERY_LOOSE = 0.1  # a nugget of the derivatives that stands for errors of a third of their size
_CACHE_LOCK = threading.Lock()  # a step's plots and its next decision may read one model at the same time


@dataclass(frozen=True, eq=False, repr=False)
class Kriging(HasCovariance, HasDerivatives, HasLeaveOneOut, HasLengthScales):
    """A fitted, immutable Kriging model. Build one with `Kriging.fit`.

    Attributes
    ----------
    x, y : (n, d) and (n,) arrays
        The designs and their results.
    kernel : str
    theta : (d,) array
        On the unit cube. A larger θ means a shorter reach.
    power : (d,) array or None
        The exponents of the power-exponential kernel.
    conflicts : bool
        Whether one design had different results, which made the fit estimate noise.
    noise_found : bool
        Whether noise was not stated, but explained the results better than an interpolation did.
    """

    x: Array
    y: Array
    box: Box
    kernel: str
    theta: Array
    power: Array | None
    transform: Transform = field()  # field() sets aside the default that Surrogate gives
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
        gradients: Any = None,
        exact_gradients: bool = True,
    ) -> "Kriging":
        """Fit a model to designs and their results, by maximum likelihood.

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
        gradients : (n, d) array, optional
            The derivatives of `y` by each variable, with NaN where one is not known. Of more than 800, those of the
            best design and of well-spread others are used. The power-exponential kernel can use none.
        exact_gradients : bool
            If false, the size of their errors is estimated too.

        Examples
        --------
        >>> x = np.linspace(0, 3, 8)[:, None]
        >>> mean, sigma = Kriging.fit(x, np.sin(x[:, 0])).predict([[1.0]])
        >>> round(float(mean[0]), 3)
        0.841
        """
        x, y, box = checked_data(x, y, bounds)
        if not isinstance(transform, Transform):
            transform = Transform.named(transform, y)
        found = estimate(
            box,
            x,
            y,
            transform,
            kernel,
            theta=theta,
            noise=noise,
            sem=sem,
            nugget=nugget,
            least_theta=least_theta,
            largest_variance=largest_variance,
            priors=priors,
            gradients=gradients,
            exact_gradients=exact_gradients,
        )
        return cls(frozen(x), frozen(y), box, kernel, found.theta, found.power, transform, found.conflicts, found)

    # Predictions

    def predict(self, x: Any) -> tuple[Array, Array]:
        """The mean and standard deviation at (k, d) designs: two (k,) arrays in the units of `y`.

        Under a transform they are the median, and half the width of the central 68% interval.
        """
        unit = self.box.to_unit(designs(x, self.box.d))
        with one_blas_thread():
            return self.in_own_units(*self.modelled(unit))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        return self._mean_and_sigma(self.box.snap(unit))

    def at_designs(self) -> tuple[Array, Array]:
        """m and s at each row of `x`, also where that lies between two of a variable's steps."""
        mean, sigma = self._at_sites
        return mean[self.sites.of_row], sigma[self.sites.of_row]

    def _mean_and_sigma(self, unit: Array) -> tuple[Array, Array]:
        """m and s at exactly these (k, d) points, which are not first moved to their variables' steps."""
        count = len(unit)
        n = len(self.sites.y) + self.derivative_count
        at_a_time = max(_CHUNK // n, _LEAST_CHUNK_POINTS) // _BLOCK * _BLOCK
        if count > at_a_time:
            return in_chunks(self._mean_and_sigma, unit, at_a_time)
        if count % _BLOCK:
            unit = np.concatenate([unit, self._padding[count % _BLOCK :]])

        low_rank = self._low_rank
        if low_rank:
            spanned, unknown = self._features(low_rank, unit)
            products = low_rank.residual_and_ones @ unknown
            explained = _squared_columns(spanned) - _squared_columns(unknown)
        else:
            whitened = self._whitened(unit)
            products = self._residual_and_ones @ whitened
            explained = _squared_columns(whitened)  # rᵀR⁻¹r
        deviation = products[0]  # rᵀR⁻¹(y - μ)
        weight_sum = products[1]  # 1ᵀR⁻¹r

        share = 1 - explained + np.square(1 - weight_sum) / self._mean_precision  # s² / σ², equation 9
        sigma = np.sqrt(np.maximum(share[:count], self._least_share)) * self.process_sigma
        return self.mu + deviation[:count], sigma  # equation 7

    def slope(self, unit: Array) -> tuple[float, Array]:
        """m and its (d,) gradient at one point of the unit cube, on the modelled scale.

        With α = R⁻¹(y - μ), the mean is μ + Σ α_i r_i, and its gradient is Σ α_i (dr_i/dh) (dh/dx).
        """
        kernel = KERNELS[self.kernel]
        unordered = self.box.unordered
        offsets = unit - self.sites.unit
        if len(unordered):
            offsets[:, unordered] = np.abs(offsets[:, unordered]) > SAME_LEVEL
        if self.power is None:
            h = np.square(offsets) @ self.theta
            term_slopes = 2 * offsets
        else:
            h = np.abs(offsets) ** self.power @ self.theta
            term_slopes = self.power * np.sign(offsets) * np.abs(offsets) ** (self.power - 1)
        term_slopes[:, unordered] = 0

        r = kernel.correlation(h.copy())
        alpha = self._alpha[: len(r)]
        mean = self.mu + float(r @ alpha)
        gradient = (kernel.slope(h, r) * alpha) @ term_slopes * self.theta
        derivatives = self._estimate.derivatives
        if derivatives.size:  # each has the correlation -2 R'(h) θ_l Δ_l, in which both factors change
            _, first, second, _ = kernel.orders(h[derivatives.site])
            pulls = derivatives.pulls(unit[None], self.sites.unit, self.theta)[0]
            weights = -2 * self._alpha[len(r) :]
            mean += float(weights @ (first * pulls))
            gradient += (weights * second * pulls) @ term_slopes[derivatives.site] * self.theta
            gradient += np.bincount(derivatives.variable, weights * first, len(unit)) * self.theta
        return mean, gradient

    def slopes_at(self, places: Derivatives) -> tuple[Array, Array]:
        """The mean and σ of m derivatives at this model's sites, on the unit cube and the modelled scale: shapes (m,).

        They are equations 7 and 9, with the derivative's correlations for r. The model must have none of its own.
        """
        unit = self.sites.unit
        first = KERNELS[self.kernel].orders(self._distance(unit, unit))[1]
        r = -2 * first[:, places.site] * places.pulls(unit, unit, self.theta)
        whitened = dtrsm(1.0, self._factor.lower, r, lower=1)
        means, weight_sums = self._residual_and_ones @ whitened
        prior = -2 * first[0, 0] * self.theta[places.variable]
        share = prior - _squared_columns(whitened) + np.square(weight_sums) / self._mean_precision
        return means, self.process_sigma * np.sqrt(np.maximum(share, self._least_share * prior))

    def covariance(self, unit: Array, others: Array) -> Array:
        """The (k, l) covariance of the noise-free values at (k, d) and (l, d) unit points, on the modelled scale.

        It is equation 9 for two points: σ² [R(a, b) - r_aᵀR⁻¹r_b + (1 - 1ᵀR⁻¹r_a)(1 - 1ᵀR⁻¹r_b) / 1ᵀR⁻¹1].
        """
        unit = self.box.snap(unit)
        others = self.box.snap(others)
        if len(self.sites.y) + self.derivative_count > MANY_DESIGNS:
            return self.process_sigma**2 * (self._correlation(unit, others) - self._explained(unit, others))

        ones = self._factor.ones
        whitened_others = self._whitened(others)
        parts = []
        for points in self._chunks(unit):
            whitened = self._whitened(points)
            from_mean_level = np.outer(1 - ones @ whitened, 1 - ones @ whitened_others) / self._mean_precision
            parts.append(self._correlation(points, others) - whitened.T @ whitened_others + from_mean_level)
        return self.process_sigma**2 * np.vstack(parts)

    def leave_one_out(self) -> LeaveOneOut:
        """Predict each result from all other designs at the same θ and σ², in closed form (Dubrule 1983).

        With Q = R⁻¹ - R⁻¹1 1ᵀR⁻¹ / 1ᵀR⁻¹1, the error at design i is α_i / Q_ii and its variance is σ² / Q_ii.
        A design's derivatives are left out with it. Q_ii is then a small matrix, and α_i a vector.
        """
        sites = self.sites
        n = len(sites.y)
        with one_blas_thread():
            triangle = self._factor.inverse_triangle()
            solved_ones = triangle[:n].sum(axis=0) + triangle[:, :n].sum(axis=1)  # R⁻¹1, with the diagonal twice
        solved_ones[:n] -= triangle.diagonal()[:n]
        q = np.maximum(triangle.diagonal() - solved_ones**2 / self._mean_precision, 1e-12)[:n]
        errors = self._alpha[:n] / q
        variances = 1 / q
        at = self._estimate.derivatives.site
        for site in np.unique(at):
            own = np.append(site, n + np.flatnonzero(at == site))
            block = triangle[np.ix_(own, own)]
            block += np.tril(block, -1).T - np.outer(solved_ones[own], solved_ones[own]) / self._mean_precision
            first_row = np.linalg.pinv(block, hermitian=True)[0]
            errors[site] = first_row @ self._alpha[own]
            variances[site] = max(first_row[0], variances[site])
        means = self._estimate.centre + self._estimate.scale * sites.y - errors
        shares = variances[sites.of_row] + self._estimate.noise_ratio * self._noise_beyond_site()
        return LeaveOneOut(self.transform.forward(self.y), means[sites.of_row], self.process_sigma * np.sqrt(shares))

    def _noise_beyond_site(self) -> Array:
        """How much more each result scatters than the mean of its replicates, in units of the usual noise variance."""
        own = 1.0 if self._estimate.shares is None else self._estimate.shares
        return np.maximum(own - self.sites.shares[self.sites.of_row], 0)

    # Other models of nearly the same results

    def believing(self, x: Array) -> HasCovariance:
        """The model after pretending that its own mean was observed at `x`, without noise. θ and σ² stay."""
        x = designs(x, self.box.d)
        if len(self.sites.y) + self.derivative_count > MANY_DESIGNS:
            return Conditioned.of(self, x)
        means, _ = self._mean_and_sigma(self.box.to_unit(x))
        return self._with_exact_results(x, self.transform.backward(means))

    def _with_exact_results(self, x: Array, y: Array) -> "Kriging":
        shares = np.ones(len(self.y)) if self._estimate.shares is None else self._estimate.shares
        found = self._estimate._replace(variance=self._variance, shares=np.append(shares, np.zeros(len(x))))
        return replace(self, x=frozen(np.vstack([self.x, x])), y=frozen(np.append(self.y, y)), _estimate=found)

    def with_theta(self, theta: Any) -> "Kriging":
        """The model with the same results, powers and nugget at another θ: one number, or one for each variable."""
        return replace(self, theta=frozen(checked_theta(theta, self.box.d)))

    def thinned(self, every: int) -> "Kriging":
        found = self._estimate
        if found.shares is not None:
            found = found._replace(shares=found.shares[::every])
        if found.derivatives.size:
            new_numbers = np.full(len(self.sites.y), -1)
            new_numbers[self.sites.of_row[::every]] = site_numbers(self.box.to_unit(self.x[::every]))
            renumbered = found.derivatives._replace(site=new_numbers[found.derivatives.site])
            found = found._replace(derivatives=renumbered.only(renumbered.site >= 0))
        return replace(self, x=self.x[::every], y=self.y[::every], _estimate=found)

    def without_derivatives(self) -> "Kriging":
        return replace(self, _estimate=self._estimate._replace(variance=self._variance, derivatives=NO_DERIVATIVES))

    # What the fit found

    @property
    def derivative_count(self) -> int:
        return self._estimate.derivatives.size

    @cached_property
    def mu(self) -> float:
        """The mean level μ on the modelled scale (equation 5)."""
        return self._estimate.centre + self._estimate.scale * self._factor.mu

    @cached_property
    def process_sigma(self) -> float:
        """The process's standard deviation σ on the modelled scale (equation 6)."""
        return self._estimate.scale * float(np.sqrt(self._variance))

    @cached_property
    def noise(self) -> float:
        """The noise variance, stated or fitted, on the modelled scale."""
        return self._estimate.noise_ratio * self.process_sigma**2

    @property
    def nugget(self) -> float:
        """The λ in R + λI, noise included."""
        return self._factor.nugget

    @property
    def nugget_raised(self) -> bool:
        return self.nugget > self._estimate.nugget + self._estimate.noise_ratio

    @property
    def log_likelihood(self) -> float:
        """-(n ln σ² + ln|R|) / 2 in the units of `y`, so that it can compare kernels and transforms."""
        counted = self.y
        _, first_rows = np.unique(self.sites.of_row, return_index=True)
        if not self.sites.spare:  # equal replicates count once
            counted = self.y[first_rows]
        counted = np.append(counted, self.y[first_rows[self._estimate.derivatives.site]])  # they are stretched alike
        log_jacobian = float(np.log(self.transform.slope(counted) / self._estimate.scale).sum())
        standardised, _ = self._likelihood_and_variance
        return standardised + log_jacobian

    @property
    def log_posterior(self) -> float:
        """The log likelihood, weighed by the priors if the fit had them."""
        return self.log_likelihood + self._estimate.log_prior

    @cached_property
    def sites(self) -> Sites:
        found = self._estimate
        standardised = (self.transform.forward(self.y) - found.centre) / found.scale
        return gather(self.box.to_unit(self.x), standardised, found.shares)

    def notes(self, name: str, shown: Shown = figure) -> list[str]:
        notes = []
        if self.conflicts:
            notes.append(f"One design has different values of {name}; the difference is treated as noise.")
        elif self.noise_found:
            notes.append(f"The results look noisy: {name} scatters by about {shown(self.noise_sigma, 2)}.")
        if self._estimate.looseness > _VERY_LOOSE:
            notes.append(
                f"The derivatives of {name} fit its results only roughly, so the model gives them little weight. "
                "They may be inexact, or the results may have ripples between the designs."
            )
        if self.nugget_raised:
            notes.append(f"The nugget for {name} was raised to {self.nugget:.1e}, so that R would factorise.")
        return notes

    def __repr__(self) -> str:
        return f"<Kriging {self.kernel}: {len(self.x)} designs, θ = {np.array2string(self.theta, precision=3)}>"

    # The parts of the formulas. Those that do not depend on the new point are computed once.

    def _distance(self, a: Array, b: Array) -> Array:
        return distance(a, b, self.theta, self.power, self.box.unordered)

    def _correlation(self, a: Array, b: Array) -> Array:
        return KERNELS[self.kernel].correlation(self._distance(a, b))

    def _with_observations(self, unit: Array) -> Array:
        """r for each of (k, d) points: its correlations with the n sites and then the m derivatives, (k, n + m)."""
        kernel = KERNELS[self.kernel]
        derivatives = self._estimate.derivatives
        h = self._distance(unit, self.sites.unit)
        if not derivatives.size:
            return kernel.correlation(h)
        r = kernel.correlation(h.copy())
        pulls = derivatives.pulls(unit, self.sites.unit, -2 * self.theta)
        return np.hstack([r, kernel.slope(h, r)[:, derivatives.site] * pulls])

    def _whitened(self, unit: Array) -> Array:
        """L⁻¹r for (k, d) points: shape (n + m, k)."""
        if self.derivative_count:
            r = self._with_observations(unit).T
        elif self.power is None and len(self.box.unordered) == 0:
            # The same as below, without stretching the designs again for each of a search's many calls.
            stretch, stretched_sites = self._stretched
            r = KERNELS[self.kernel].correlation(cdist(stretched_sites, unit * stretch, "sqeuclidean"))
        else:
            r = self._correlation(self.sites.unit, unit)
        # Solving from the right is the faster of BLAS's two layouts.
        return dtrsm(1.0, self._factor.lower, r.T, side=1, lower=1, trans_a=1, overwrite_b=1).T

    def _chunks(self, unit: Array) -> list[Array]:
        return np.array_split(unit, 1 + len(unit) * len(self.sites.y) // _CHUNK)

    @cached_property
    def _factor(self) -> Factor:
        sites = self.sites
        ratio = self._estimate.noise_ratio
        found = self._estimate
        with one_blas_thread():
            if found.derivatives.size:
                orders = KERNELS[self.kernel].orders(self._distance(sites.unit, sites.unit))
                correlation = joint_correlation(orders[:3], sites.unit, found.derivatives, self.theta)
                return joint_factor(correlation, sites, found.derivatives, found.nugget, ratio, found.looseness)
            correlation = self._correlation(sites.unit, sites.unit)
            return factorise(correlation, sites.y, found.nugget + ratio, ratio * (sites.shares - 1))

    @cached_property
    def _likelihood_and_variance(self) -> tuple[float, float]:
        return self._factor.log_likelihood(self.sites, self._estimate.noise_ratio, self._estimate.variance)

    @property
    def _variance(self) -> float:
        """σ² of the standardised results."""
        return self._likelihood_and_variance[1]

    @cached_property
    def _alpha(self) -> Array:
        """R⁻¹(y - μ), on the modelled scale."""
        return self._estimate.scale * self._factor.weights()

    @cached_property
    def _residual_and_ones(self) -> Array:
        """L⁻¹(y - μ) on the modelled scale, and L⁻¹1: shape (2, n)."""
        return np.array([self._estimate.scale * self._factor.residual, self._factor.ones])

    @cached_property
    def _mean_precision(self) -> float:
        """1ᵀR⁻¹1, which says how well the results fix μ."""
        return float(self._factor.ones @ self._factor.ones)

    @cached_property
    def _least_share(self) -> float:
        """λ / n, without the noise. A smaller s² / σ² can only be rounding error."""
        return max(self.nugget - self._estimate.noise_ratio, 1e-16) / len(self.sites.y)

    @cached_property
    def _at_sites(self) -> tuple[Array, Array]:
        return self._mean_and_sigma(self.sites.unit)

    @cached_property
    def _stretched(self) -> tuple[Array, Array]:
        """√θ, and the sites times √θ, between which h is the plain squared distance."""
        stretch = np.sqrt(self.theta)
        return stretch, self.sites.unit * stretch

    @cached_property
    def _padding(self) -> Array:
        return np.zeros((_BLOCK, self.box.d))

    # Short cuts for a model of more than MANY_DESIGNS designs

    @cached_property
    def _low_rank(self) -> LowRank | None:
        sites = self.sites
        if len(sites.y) <= MANY_DESIGNS or self.derivative_count:
            return None
        found = self._estimate
        nuggets = np.maximum(self.nugget + found.noise_ratio * (sites.shares - 1), found.nugget)
        residuals = found.scale * (sites.y - self._factor.mu)
        with one_blas_thread():
            return LowRank.of(self._correlation(sites.unit, sites.unit), nuggets, residuals)

    def _features(self, low_rank: LowRank, unit: Array) -> tuple[Array, Array]:
        return low_rank.features(self._correlation(self.sites.unit[low_rank.rows], unit))

    def _explained(self, unit: Array, others: Array) -> Array:
        """r_aᵀR⁻¹r_b - (1 - 1ᵀR⁻¹r_a)(1 - 1ᵀR⁻¹r_b) / 1ᵀR⁻¹1, for each a in `unit` and b in `others`."""
        low_rank = self._low_rank
        if low_rank:
            spanned_a, unknown_a = self._features(low_rank, unit)
            spanned_b, unknown_b = self._features(low_rank, others)
            ones = low_rank.residual_and_ones[1]
            from_mean_level = np.outer(1 - ones @ unknown_a, 1 - ones @ unknown_b) / self._mean_precision
            return spanned_a.T @ spanned_b - unknown_a.T @ unknown_b - from_mean_level

        # R⁻¹ is applied to the few `others` and to 1, and never to the many points of `unit`.
        if len(others) <= _FEW_POINTS:
            solved = np.column_stack([self._solve_one(point) for point in others])
        else:
            solved = self._solve(others)
        right_sides = np.column_stack([solved[:-1], self._solved_ones])
        products = np.vstack([self._with_observations(points) @ right_sides for points in self._chunks(unit)])
        return products[:, :-1] - np.outer(1 - products[:, -1], solved[-1]) / self._mean_precision

    def _solve(self, unit: Array) -> Array:
        """R⁻¹r for each of (k, d) points, with 1 - 1ᵀR⁻¹r as a last row: shape (n + 1, k)."""
        whitened = self._whitened(unit)
        solved = dtrsm(1.0, self._factor.lower, whitened, lower=1, trans_a=1)
        return np.vstack([solved, 1 - self._factor.ones @ whitened])

    @cachedmethod(lambda self: self._solutions, key=lambda self, point: point.tobytes(), lock=lambda self: _CACHE_LOCK)
    def _solve_one(self, point: Array) -> Array:
        return self._solve(point[None])

    @cached_property
    def _solutions(self) -> LRUCache[bytes, Array]:
        return LRUCache(4 * _FEW_POINTS)

    @cached_property
    def _solved_ones(self) -> Array:
        """R⁻¹1."""
        return dtrsm(1.0, self._factor.lower, self._factor.ones[:, None], lower=1, trans_a=1)[:, 0]


def in_chunks(
    mean_and_sigma: Callable[[Array], tuple[Array, Array]], unit: Array, at_a_time: int
) -> tuple[Array, Array]:
    """Call `mean_and_sigma` on `at_a_time` of the (k, d) points after another, and join its answers."""
    answers = [mean_and_sigma(unit[start : start + at_a_time]) for start in range(0, len(unit), at_a_time)]
    means, sigmas = zip(*answers, strict=True)
    return np.concatenate(means), np.concatenate(sigmas)


def _squared_columns(matrix: Array) -> Array:
    """The squared length of each column."""
    return np.einsum("ij,ij->j", matrix, matrix)
