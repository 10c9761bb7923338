"""The likelihood of ordinary Kriging, its analytic gradient, and its maximisation.

Designs lie on the unit cube and responses are standardised. LAPACK is called directly, because on
small matrices SciPy's checks cost more than the arithmetic.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dpotri, dtrtrs

from ..support.checks import Array, Indices
from .kernels import SAME_LEVEL, Kernel
from .priors import Prior
from .sites import Sites

THETA_RANGE = (1e-4, 1e4)
POWER_RANGE = (1.0, 2.0)
NOISE_RANGE = (1e-10, 10.0)  # of a fitted λ
VARIANCE_RANGE = (1e-4, 1e10)  # of σ² beside a known noise, in units of var(y)
_SMOOTH_START = 6.0  # ln σ² of a second start: smooth responses are likeliest with a far larger σ² than var(y)
_NO_COLUMNS = np.zeros(0, np.intp)
_LEVELS = np.array([-9.0, -6.0, -3.5, -1.2, 0.6, 2.0, 3.3, 4.7, 6.4])  # of ln θ


def least_nugget(n: int) -> float:
    """Just above the rounding error of an n x n correlation matrix. Below it, σ is mostly noise."""
    return 2e-15 * (n + 10)


class Factor(NamedTuple):
    """R + λI = L Lᵀ, and what follows from it."""

    lower: Array
    nugget: float
    ones: Array  # L⁻¹ 1
    residual: Array  # L⁻¹ (y - μ)
    mu: float

    def weights(self) -> Array:
        """(R + λI)⁻¹ (y - μ)."""
        return dtrtrs(self.lower, self.residual, lower=1, trans=1)[0]

    def inverse_triangle(self) -> Array:
        """The lower triangle of (R + λI)⁻¹, with zeros above."""
        return dpotri(self.lower, lower=1)[0]

    def log_likelihood(self, variance: float | None = None, within: "Within | None" = None) -> tuple[float, float]:
        """-(n ln σ² + ln|R|) / 2 and σ², at the likeliest σ²; a given σ² adds its misfit."""
        n, misfit = len(self.ones), max(float(self.residual @ self.residual), 1e-300)
        half_log_det = float(np.log(self.lower.diagonal()).sum())
        if within and within.spare and within.ratio:
            n, misfit = n + within.spare, misfit + within.scatter / within.ratio
            half_log_det += 0.5 * within.spare * math.log(within.ratio)
        variance = variance or misfit / n
        return -0.5 * (n * math.log(variance) + misfit / variance - n) - half_log_det, variance


class Within(NamedTuple):
    """The scatter of replicates round their means, which has only noise in it, and the λ of that noise."""

    scatter: float
    spare: int
    ratio: float


def factorise(correlation: Array, y: Array, nugget: float, uneven: Array | float = 0.0) -> Factor:
    """Cholesky factor of R + λI, raising λ tenfold until there is one. `uneven` adds to λ design by design."""
    n = len(y)
    while True:
        matrix = correlation.copy()
        matrix.reshape(-1)[:: n + 1] += nugget + uneven
        lower, failed = dpotrf(matrix.T, lower=1, overwrite_a=1)
        if not failed:
            break
        nugget = max(10 * nugget, 1e-15)
    sides = np.ones((2, n))
    sides[1] = y
    solved = dtrtrs(lower, sides.T, lower=1, overwrite_b=1)[0]
    ones, whitened = solved[:, 0], solved[:, 1]
    mu = float(ones @ whitened / (ones @ ones))
    return Factor(lower, nugget, ones, whitened - mu * ones, mu)


class LikelihoodPoint(NamedTuple):
    """The likelihood at one parameter vector, with the pieces that its gradient reuses."""

    value: float
    parameters: Array
    theta: Array
    power: Array | None
    noise_ratio: float  # the part of λ that stands for noise
    variance: float
    factor: Factor
    terms: Array  # |Δ_k|^p_k, shape (d, n²)
    h: Array
    correlation: Array


class Likelihood:
    """A function of ln θ, then the powers if the kernel has them, then one noise parameter if needed.

    `noise` is 0, a known variance (the last parameter is then ln σ²), or None to fit it (then ln λ).
    """

    def __init__(
        self,
        sites: Sites,
        kernel: Kernel,
        nugget: float,
        noise: float | None,
        least_theta: float = THETA_RANGE[0],
        largest_variance: float = VARIANCE_RANGE[1],
        *,
        unordered: Indices = _NO_COLUMNS,
        with_prior: bool = False,
    ) -> None:
        self.sites, self.y, self.kernel, self.nugget, self.noise = sites, sites.y, kernel, nugget, noise
        self.n, self.d = sites.unit.shape
        columns = np.ascontiguousarray(sites.unit.T)
        self.squares = np.square(columns[:, :, None] - columns[:, None, :]).reshape(self.d, -1)
        self.squares[unordered] = self.squares[unordered] > SAME_LEVEL**2
        ranges = [np.log((least_theta, THETA_RANGE[1]))] * self.d
        if kernel.fits_power:
            self.logs = 0.5 * np.log(np.maximum(self.squares, 1e-200))
            ranges += [np.array(POWER_RANGE)] * self.d
        if noise != 0:
            ranges.append(np.log(NOISE_RANGE if noise is None else (VARIANCE_RANGE[0], largest_variance)))
        self.low, self.high = np.array(ranges).T
        self.prior = Prior.of(self.d, unordered, len(ranges), noise is None) if with_prior else None

    def __call__(self, parameters: Array) -> LikelihoodPoint:
        theta, power, terms = np.exp(parameters[: self.d]), None, self.squares
        if self.kernel.fits_power:
            power = parameters[self.d : 2 * self.d]
            terms = np.exp(power[:, None] * self.logs)
        ratio, variance = 0.0, None
        if self.noise is None:
            ratio = math.exp(parameters[-1])
        elif self.noise:
            variance = math.exp(parameters[-1])
            ratio = self.noise / variance
        h = (theta @ terms).reshape(self.n, self.n)
        correlation = self.kernel.correlation(h.copy())
        factor = factorise(correlation, self.y, self.nugget + ratio, ratio * (self.sites.shares - 1) if ratio else 0.0)
        value, variance = factor.log_likelihood(variance, Within(self.sites.scatter, self.sites.spare, ratio))
        value += float(self.prior.log_density(parameters)) if self.prior else 0.0
        return LikelihoodPoint(value, parameters, theta, power, ratio, variance, factor, terms, h, correlation)

    def derivatives(self, trial: LikelihoodPoint) -> tuple[Array, Array]:
        """The gradient, and the average information matrix, which stands in for minus the Hessian.

        With α = R⁻¹(y - μ) and R_k = ∂R/∂(parameter k), the gradient is (αᵀR_k α / σ² - tr R⁻¹R_k) / 2,
        and the information is (R_k α)ᵀ R⁻¹ (R_l α) / 2σ².
        """
        n, factor = self.n, trial.factor
        changes = trial.terms * self.kernel.slope(trial.h, trial.correlation).reshape(-1)
        changes *= trial.theta[:, None]
        if self.kernel.fits_power:
            changes = np.vstack([changes, changes * self.logs])
        alpha, triangle = factor.weights(), factor.inverse_triangle()
        traces = 2 * (changes @ triangle.T.reshape(-1))  # each R_k is symmetric, with a zero diagonal
        pushed = (changes.reshape(-1, n) @ alpha).reshape(-1, n)
        if self.noise != 0:
            ratios = trial.noise_ratio * self.sites.shares
            trace, push = ratios @ triangle.diagonal(), ratios * alpha
            if self.noise is not None:  # σ² scales all of the covariance but the known noise
                trace, push = n - trace, self.y - factor.mu - push
            traces, pushed = np.append(traces, trace), np.vstack([pushed, push])
        along = pushed @ alpha / trial.variance
        whitened = dtrtrs(factor.lower, pushed.T, lower=1)[0]
        information = whitened.T @ whitened / trial.variance
        if self.noise is None and self.sites.spare:  # replicates speak of the noise alone
            within, n = self.sites.scatter / (trial.noise_ratio * trial.variance), n + self.sites.spare
            along[-1] += within
            traces[-1] += self.sites.spare
            information[-1, -1] += within
        if not self.noise:  # σ² follows the other parameters
            information -= along[:, None] * along / n
        gradient, information = 0.5 * (along - traces), 0.5 * information
        if self.prior is None:
            return gradient, information
        centre, weight = self.prior
        return gradient - weight * (trial.parameters - centre), information + np.diag(weight)

    def maximise(self, theta: Array | None = None) -> LikelihoodPoint:
        """Screen a coarse set of θ, then climb from the best. A given `theta` stays fixed."""
        if theta is not None:
            self.low[: self.d] = self.high[: self.d] = np.log(theta)
        powers = [1.9] * self.d if self.kernel.fits_power else []
        # Each start has a λ to screen at, and the noise parameter that goes with it.
        noises: list[tuple[float, list[float]]] = [(0.0, [])]
        if self.noise is None:
            noises = [(math.exp(t), [t]) for t in ((-4.0,) if self.prior else (-12.0, -3.0))]
        elif self.noise:
            levels = (0.0, _SMOOTH_START) if self.high[-1] > _SMOOTH_START else (self.high[-1],)
            noises = [(self.noise * math.exp(-t), [t]) for t in levels]
        starts = [
            self(np.concatenate([level, powers, last]))
            for ratio, last in noises
            for level in (
                [np.log(theta)] if theta is not None else self._promising(self.nugget + ratio * self.sites.shares)
            )
        ]
        return max(map(self._climb, starts), key=lambda trial: trial.value)

    def _promising(self, nugget: Array) -> list[Array]:
        """The likeliest ln θ of a coarse set, and a rival far from it if that is nearly as likely."""
        tried = np.maximum(_LEVELS[:, None] - np.full(self.d, math.log(self.d) / 2), self.low[0])
        values = self._screen(tried, nugget)
        if 1 < self.d <= 4:  # also let each variable in turn matter much less than the others
            skewed = (tried[np.argsort(-values)[:3], None] + 0.6 - 3.6 * np.eye(self.d)).reshape(-1, self.d)
            skewed = np.maximum(skewed, self.low[0])
            tried, values = np.vstack([tried, skewed]), np.append(values, self._screen(skewed, nugget))
        # A plateau, as when large θ makes all designs independent, is entered at its smoothest end.
        values -= 1e-3 * tried.mean(axis=1)
        best = values.argmax()
        rivals = np.where(np.abs(tried - tried[best]).max(axis=1) > 5, values, -np.inf)
        return [tried[best], tried[rivals.argmax()]][: 1 + (rivals.max() > values[best] - 2)]

    def _screen(self, log_thetas: Array, nugget: Array) -> Array:
        """Likelihoods at many θ at once. Factorising R with 1 and y as two more rows also solves for them."""
        count, n = len(log_thetas), self.n
        stack = np.zeros((count, n + 2, n + 2))
        stack[:, :n, :n] = self.kernel.correlation(np.exp(log_thetas) @ self.squares).reshape(count, n, n)
        stack[:, :n, n], stack[:, :n, n + 1] = 1.0, self.y
        diagonal = stack.reshape(count, -1)[:, :: n + 3]
        diagonal[:, :n], diagonal[:, n:] = 1 + nugget, 1e100
        failed = [dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)[1] != 0 for matrix in stack]
        ones, whitened = stack[:, :n, n], stack[:, :n, n + 1]
        with np.errstate(all="ignore"):
            residual = whitened - ones * ((ones * whitened).sum(axis=1) / (ones * ones).sum(axis=1))[:, None]
            values = -0.5 * n * np.log((residual * residual).sum(axis=1)) - np.log(diagonal[:, :n]).sum(axis=1)
        if self.prior:
            values += self.prior.log_density(log_thetas)
        return np.where(failed | ~np.isfinite(values), -1e300, values)

    def _climb(self, trial: LikelihoodPoint) -> LikelihoodPoint:
        """Projected Newton steps on the information matrix, corrected by the last step's secant."""
        previous: tuple[Array, Array] | None = None
        ridge = 0.02 * np.eye(len(self.low))
        for _ in range(30):
            gradient, curvature = self.derivatives(trial)
            here = trial.parameters
            curvature += ridge
            if previous is not None:
                moved = here - previous[0]
                expected, turned = curvature @ moved, previous[1] - gradient
                model, seen = moved @ expected, moved @ turned
                if seen < 0.2 * model:  # Powell's damping keeps the matrix positive definite
                    turned, seen = expected + (turned - expected) * (0.8 * model / (model - seen)), 0.2 * model
                curvature += turned[:, None] * (turned / seen) - expected[:, None] * (expected / model)
            free = np.where(gradient > 0, here < self.high, here > self.low)
            if not free.all():
                curvature = np.where(free[:, None] & free, curvature, ridge)
            uphill = gradient * free
            _, step, failed = dposv(curvature, uphill)
            if failed:
                step = uphill / (np.abs(curvature.diagonal()) + 0.02)
            # A large σ² goes with a nearly singular R, where the likelihood is only good to a few hundredths.
            promise = uphill @ step / (0.04 if trial.variance > 10 else 0.005)
            if promise < 1:
                break
            step *= min(1.0, 2.5 / np.abs(step).max())
            for length in (1.0, 0.3, 0.08):
                better = self(np.minimum(np.maximum(here + length * step, self.low), self.high))
                if better.value > trial.value:
                    break
            else:
                break
            gain, trial, previous = better.value - trial.value, better, (here, gradient)
            if promise < 6 and 0.35 < gain / (uphill @ step) < 0.65:  # a small step that went as the model said
                break
        return trial


Trial = LikelihoodPoint  # its name in 0.2.0
