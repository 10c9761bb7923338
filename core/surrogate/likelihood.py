"""The likelihood of ordinary Kriging's hyperparameters, its analytic gradient, and the search for its maximum.

Designs lie on the unit cube and results are standardised. The mean level μ and, unless the noise is stated, the
process variance σ² have closed forms, so the search is over θ, the kernel's powers and one noise parameter.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from ..support.checks import Array, Indices
from ..support.linear_algebra import dtrtrs
from .cholesky import Factor, factorise, factorise_many
from .kernels import Kernel, squared_differences
from .priors import Prior
from .sites import Sites

THETA_RANGE = (1e-4, 1e4)  # length scales from a hundred sides of the box to a hundredth of one
POWER_RANGE = (1.0, 2.0)
NOISE_RANGE = (1e-10, 10.0)  # of a fitted λ
VARIANCE_RANGE = (1e-4, 1e10)  # of σ² beside a stated noise, in units of var(y)
IMPOSSIBLE = -1e300  # the log likelihood where R does not factorise
RIDGE = 0.02  # added to the information, so that a parameter that the results say nothing of has some curvature
_NO_COLUMNS = np.zeros(0, np.intp)

# Where the search starts.
_LOG_THETAS = np.array([-9.0, -6.0, -3.5, -1.2, 0.6, 2.0, 3.3, 4.7, 6.4])  # denser where most fits end
_FIRST_POWER = 1.9  # nearly smooth, and off the bound
_LOG_NOISES = (-12.0, -3.0)  # a fitted λ often has two peaks: one that all but interpolates, and one that smooths
_LOG_NOISE_WITH_PRIOR = -4.0  # the prior leaves only one
_SMOOTH_LOG_VARIANCE = 6.0  # smooth responses are likeliest with a far larger σ² than var(y)
_MOST_SKEWED_VARIABLES = 4  # with more, trying each one as the idle one costs more than the climb
_SKEWED_STARTS = 3  # so many of the best θ are skewed
_SKEW_ALL = 0.6  # a skewed start raises every ln θ by this much,
_SKEW_ONE = 3.6  # and lowers one by this much: about two of the steps above
_SMOOTHNESS_BONUS = 1e-3  # of log likelihood for each unit of ln θ: only enough to break ties
_RIVAL_DISTANCE = 5  # in ln θ: a start so far from the best one may lead to another peak
_RIVAL_LAG = 2  # of log likelihood: it is climbed too if it is no further behind than this

# How it climbs.
_MOST_STEPS = 30
_LONGEST_STEP = 2.5  # in any parameter: the quadratic model is not trusted further
_STEP_SHARES = (1.0, 0.3, 0.08)  # of a Newton step, tried in turn
_LEAST_PROMISE = 0.005  # of gradient times step, which is twice the expected gain: less is not worth a step
_ROUGH_VARIANCE = 10  # a larger σ² goes with a nearly singular R, whose likelihood is good only to a few hundredths
_LEAST_ROUGH_PROMISE = 0.04
_LAST_STEP_PROMISE = 6  # times the least promise: a smaller step is the last, if it went as the quadratic model said


class LikelihoodPoint(NamedTuple):
    """The likelihood at one parameter vector, with the pieces that its gradient reuses."""

    value: float  # the log likelihood, plus the log prior if there is one
    parameters: Array
    theta: Array
    power: Array | None
    noise_ratio: float  # the part of λ that stands for noise
    variance: float  # σ²
    factor: Factor
    terms: Array  # |Δ_k|^p_k, shape (d, n²)
    h: Array  # the weighted distances, shape (n, n)
    correlation: Array  # R, shape (n, n)


class Likelihood:
    """The log likelihood as a function of a parameter vector.

    The vector holds ln θ for each variable, then the powers if the kernel has them, and then one noise parameter
    unless `noise` is 0.

    Parameters
    ----------
    sites : Sites
    kernel : Kernel
    nugget : float
        The λ that is there even without noise.
    noise : float or None
        The noise variance of a standardised result. If it is stated, the noise parameter is ln σ². If it is None, the
        noise is fitted, and the parameter is ln λ.
    least_theta, largest_variance : float
        Bounds on θ and σ².
    unordered : column numbers
        The variables whose levels have no order.
    with_prior : bool
        Whether the log density of `priors.Prior` is added.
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
        self.sites = sites
        self.kernel = kernel
        self.nugget = nugget
        self.noise = noise
        self.n, self.d = sites.unit.shape
        # For each observation: its value, its multiple of μ, and its multiple of the usual noise variance.
        self.observed = sites.y
        self.trend = np.ones(self.n)
        self.shares = sites.shares
        by_column = np.asfortranarray(sites.unit)
        self.squares = squared_differences(by_column, by_column, unordered)

        ranges = [np.log((least_theta, THETA_RANGE[1]))] * self.d + self._kernel_ranges()
        if kernel.fits_power:
            self.log_differences = 0.5 * np.log(np.maximum(self.squares, 1e-200))
        if noise is None:
            ranges.append(np.log(NOISE_RANGE))
        elif noise > 0:
            ranges.append(np.log((VARIANCE_RANGE[0], largest_variance)))
        self.low, self.high = np.array(ranges).T
        self.prior = Prior.of(self.d, unordered, len(ranges), fits_noise=noise is None) if with_prior else None

    def _kernel_ranges(self) -> list[Array]:
        """The bounds of the parameters that stand between ln θ and the noise parameter."""
        return [np.array(POWER_RANGE)] * self.d if self.kernel.fits_power else []

    def _noise_ratio_and_variance(self, parameters: Array) -> tuple[float, float | None]:
        """The part of λ that stands for noise, and σ² unless that simply takes its likeliest value."""
        if self.noise is None:
            return math.exp(parameters[-1]), None
        if self.noise == 0:
            return 0.0, None
        variance = math.exp(parameters[-1])
        return self.noise / variance, variance

    def __call__(self, parameters: Array) -> LikelihoodPoint:
        """Evaluate the likelihood at one parameter vector."""
        theta = np.exp(parameters[: self.d])
        power = None
        terms = self.squares
        if self.kernel.fits_power:
            power = parameters[self.d : 2 * self.d]
            terms = np.exp(power[:, None] * self.log_differences)

        noise_ratio, variance = self._noise_ratio_and_variance(parameters)
        h = (theta @ terms).reshape(self.n, self.n)
        correlation = self.kernel.correlation(h.copy())
        uneven = noise_ratio * (self.sites.shares - 1) if noise_ratio else 0.0
        factor = factorise(correlation, self.sites.y, self.nugget + noise_ratio, uneven)
        value, variance = factor.log_likelihood(self.sites, noise_ratio, variance)
        if self.prior:
            value += float(self.prior.log_density(parameters))
        return LikelihoodPoint(value, parameters, theta, power, noise_ratio, variance, factor, terms, h, correlation)

    def derivatives(self, point: LikelihoodPoint) -> tuple[Array, Array]:
        """The (p,) gradient, and the (p, p) average information matrix, which stands in for minus the Hessian.

        With α = R⁻¹(y - μ) and R_k = ∂R/∂(parameter k), the gradient is (αᵀR_k α / σ² - tr R⁻¹R_k) / 2 (Rasmussen and
        Williams 2006, equation 5.9). The information is (R_k α)ᵀ R⁻¹ (R_l α) / 2σ² (Gilmour, Thompson and Cullis 1995).
        """
        n = len(self.observed)
        factor = point.factor
        alpha = factor.weights()
        inverse = factor.inverse_triangle()
        traces, changed_alphas = self._changes(point, alpha, inverse)

        if self.noise != 0:  # the same two for the noise parameter, whose R_k is the diagonal of noise ratios
            ratios = point.noise_ratio * self.shares
            trace = ratios @ inverse.diagonal()
            changed_alpha = ratios * alpha
            if self.noise is not None:  # the parameter is ln σ², which scales all of R + λI but that diagonal
                trace = n - trace
                changed_alpha = self.observed - factor.mu * self.trend - changed_alpha
            traces = np.append(traces, trace)
            changed_alphas = np.vstack([changed_alphas, changed_alpha])

        quadratic_forms = changed_alphas @ alpha / point.variance  # αᵀR_k α / σ²
        whitened = dtrtrs(factor.lower, changed_alphas.T, lower=1)[0]
        information = whitened.T @ whitened / point.variance
        if self.noise is None and self.sites.spare:  # replicates speak of the noise alone
            scatter = self.sites.scatter / (point.noise_ratio * point.variance)
            n += self.sites.spare
            quadratic_forms[-1] += scatter
            traces[-1] += self.sites.spare
            information[-1, -1] += scatter
        if not self.noise:  # σ² follows the other parameters, which takes up some of the information
            information -= quadratic_forms[:, None] * quadratic_forms / n

        gradient = 0.5 * (quadratic_forms - traces)
        information = 0.5 * information
        if self.prior:
            gradient -= self.prior.precision * (point.parameters - self.prior.centre)
            information += np.diag(self.prior.precision)
        return gradient, information

    def _changes(self, point: LikelihoodPoint, alpha: Array, triangle: Array) -> tuple[Array, Array]:
        """tr R⁻¹R_k and R_k α for each parameter but the noise's. `triangle` is the lower one of R⁻¹."""
        # Each row is one R_k, flattened.
        changes = point.terms * self.kernel.slope(point.h, point.correlation).reshape(-1)
        changes *= point.theta[:, None]
        if self.kernel.fits_power:
            changes = np.vstack([changes, changes * self.log_differences])
        traces = 2 * (changes @ triangle.T.reshape(-1))  # as R_k is symmetric with a zero diagonal
        return traces, (changes.reshape(-1, self.n) @ alpha).reshape(-1, self.n)

    def maximise(self, theta: Array | None = None) -> LikelihoodPoint:
        """Screen a coarse set of θ, and climb from the best. A given (d,) `theta` stays fixed."""
        if theta is not None:
            self.low[: self.d] = np.log(theta)
            self.high[: self.d] = np.log(theta)
        powers = [_FIRST_POWER] * self.d if self.kernel.fits_power else []

        peaks = []
        for noise_ratio, noise_parameter in self._noise_starts():
            if theta is None:
                log_thetas = self._theta_starts(self.nugget + noise_ratio * self.sites.shares)
            else:
                log_thetas = [np.log(theta)]
            for log_theta in log_thetas:
                start = self(np.concatenate([log_theta, powers, noise_parameter]))
                peaks.append(self._climb(start))
        return max(peaks, key=lambda peak: peak.value)

    def _noise_starts(self) -> list[tuple[float, list[float]]]:
        """For each start, its noise ratio and the end of its parameter vector."""
        if self.noise is None:
            log_ratios = [_LOG_NOISE_WITH_PRIOR] if self.prior else _LOG_NOISES
            return [(math.exp(log_ratio), [log_ratio]) for log_ratio in log_ratios]
        if self.noise == 0:
            return [(0.0, [])]
        largest = self.high[-1]
        log_variances = [0.0, _SMOOTH_LOG_VARIANCE] if largest > _SMOOTH_LOG_VARIANCE else [largest]
        return [(self.noise * math.exp(-log_variance), [log_variance]) for log_variance in log_variances]

    def _theta_starts(self, nuggets: Array) -> list[Array]:
        """The likeliest ln θ of a coarse set, and a rival far from it if that is nearly as likely."""
        least = self.low[0]
        tried = np.maximum(_LOG_THETAS[:, None] - np.full(self.d, math.log(self.d) / 2), least)
        values = self._screen(tried, nuggets)
        if 1 < self.d <= _MOST_SKEWED_VARIABLES:  # also let each variable in turn matter much less than the others
            leaders = tried[np.argsort(-values)[:_SKEWED_STARTS]]
            skewed = leaders[:, None] + _SKEW_ALL - _SKEW_ONE * np.eye(self.d)
            skewed = np.maximum(skewed.reshape(-1, self.d), least)
            tried = np.vstack([tried, skewed])
            values = np.append(values, self._screen(skewed, nuggets))

        # A plateau, as when a large θ makes all designs independent, is entered at its smoothest end.
        values -= _SMOOTHNESS_BONUS * tried.mean(axis=1)
        best = values.argmax()
        is_far = np.abs(tried - tried[best]).max(axis=1) > _RIVAL_DISTANCE
        far_values = np.where(is_far, values, -np.inf)
        if far_values.max() > values[best] - _RIVAL_LAG:
            return [tried[best], tried[far_values.argmax()]]
        return [tried[best]]

    def _screen(self, log_thetas: Array, nuggets: Array) -> Array:
        """The log likelihood, up to a constant, at each row of the (k, d) `log_thetas`."""
        correlations = self.kernel.correlation(np.exp(log_thetas) @ self.squares)
        factors = factorise_many(correlations, 1 + nuggets, self.sites.y)
        with np.errstate(all="ignore"):
            values = -0.5 * self.n * np.log(factors.misfit) - factors.half_log_det
        if self.prior:
            values += self.prior.log_density(log_thetas)
        return np.where(factors.failed | ~np.isfinite(values), IMPOSSIBLE, values)

    def _climb(self, point: LikelihoodPoint) -> LikelihoodPoint:
        """Take Newton steps inside the bounds until they promise too little."""
        ridge = RIDGE * np.eye(len(self.low))
        previous: tuple[Array, Array] | None = None
        for _ in range(_MOST_STEPS):
            here = point.parameters
            gradient, curvature = self.derivatives(point)
            curvature += ridge
            if previous is not None:
                last_parameters, last_gradient = previous
                curvature += _bfgs_correction(curvature, here - last_parameters, last_gradient - gradient)

            # A parameter stays put if it is on a bound and the gradient points outwards.
            free = np.where(gradient > 0, here < self.high, here > self.low)
            if not free.all():
                curvature = np.where(free[:, None] & free, curvature, ridge)
            uphill = gradient * free
            _, step, failed = dposv(curvature, uphill)
            if failed:
                step = uphill / (np.abs(curvature.diagonal()) + RIDGE)

            least_promise = _LEAST_ROUGH_PROMISE if point.variance > _ROUGH_VARIANCE else _LEAST_PROMISE
            promise = uphill @ step / least_promise
            if promise < 1:
                break
            step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
            better = self._line_search(point, step)
            if better is None:
                break

            gain = better.value - point.value
            previous = (here, gradient)
            point = better
            # On a true quadratic, a Newton step gains exactly half of gradient times step.
            if promise < _LAST_STEP_PROMISE and 0.35 < gain / (uphill @ step) < 0.65:
                break
        return point

    def _line_search(self, point: LikelihoodPoint, step: Array) -> LikelihoodPoint | None:
        """The first of ever shorter steps that gains anything; None if none does."""
        for share in _STEP_SHARES:
            moved = point.parameters + share * step
            trial = self(np.minimum(np.maximum(moved, self.low), self.high))
            if trial.value > point.value:
                return trial
        return None


def _bfgs_correction(curvature: Array, step: Array, gradient_fall: Array) -> Array:
    """What to add to `curvature` so that it explains how the gradient fell over the last `step`.

    This is the BFGS update with Powell's damping, which keeps the matrix positive definite (Nocedal and Wright 2006,
    procedure 18.2, where the numbers 0.2 and 0.8 come from).
    """
    expected_fall = curvature @ step
    expected = step @ expected_fall
    seen = step @ gradient_fall
    if seen < 0.2 * expected:
        gradient_fall = expected_fall + (gradient_fall - expected_fall) * (0.8 * expected / (expected - seen))
        seen = 0.2 * expected
    return gradient_fall[:, None] * (gradient_fall / seen) - expected_fall[:, None] * (expected_fall / expected)
