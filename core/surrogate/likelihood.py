"""The likelihood of ordinary Kriging, its analytic gradient, and its maximisation.

Designs lie on the unit cube and responses are standardised. LAPACK is called directly, because on
small matrices SciPy's checks cost more than the arithmetic.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dpotri, dtrtrs

from ..checks import Array
from .kernels import Kernel

THETA_RANGE = (1e-4, 1e4)
POWER_RANGE = (1.0, 2.0)
NOISE_RANGE = (1e-10, 10.0)  # of a fitted λ
_SCAN = np.log([0.03, 0.3, 1.5, 6.0, 25.0, 100.0, 600.0])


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

    def log_likelihood(self, variance: float | None = None) -> tuple[float, float]:
        """-(n ln σ² + ln|R|) / 2 and σ², at the likeliest σ²; a given σ² adds its misfit."""
        n, misfit = len(self.ones), max(float(self.residual @ self.residual), 1e-300)
        variance = variance or misfit / n
        half_log_det = float(np.log(self.lower.diagonal()).sum())
        return -0.5 * (n * math.log(variance) + misfit / variance - n) - half_log_det, variance


def factorise(correlation: Array, y: Array, nugget: float) -> Factor:
    """Cholesky factor of R + λI, raising λ tenfold until there is one."""
    n = len(y)
    while True:
        matrix = correlation.copy()
        matrix.reshape(-1)[:: n + 1] += nugget
        lower, failed = dpotrf(matrix.T, lower=1, overwrite_a=1)
        if not failed:
            break
        nugget = max(10 * nugget, 1e-15)
    sides = np.ones((2, n))
    sides[1] = y
    ones, whitened = dtrtrs(lower, sides.T, lower=1, overwrite_b=1)[0].T
    mu = float(ones @ whitened / (ones @ ones))
    return Factor(lower, nugget, ones, whitened - mu * ones, mu)


class Trial(NamedTuple):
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

    def __init__(self, unit: Array, y: Array, kernel: Kernel, nugget: float, noise: float | None) -> None:
        self.y, self.kernel, self.nugget, self.noise = y, kernel, nugget, noise
        self.n, self.d = unit.shape
        columns = np.ascontiguousarray(unit.T)
        self.squares = np.square(columns[:, :, None] - columns[:, None, :]).reshape(self.d, -1)
        ranges = [np.log(THETA_RANGE)] * self.d
        if kernel.fits_power:
            self.logs = 0.5 * np.log(np.maximum(self.squares, 1e-200))
            ranges += [np.array(POWER_RANGE)] * self.d
        if noise != 0:
            ranges.append(np.log(NOISE_RANGE if noise is None else (1e-4, 1e10)))
        self.low, self.high = np.array(ranges).T

    def __call__(self, parameters: Array) -> Trial:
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
        factor = factorise(correlation, self.y, self.nugget + ratio)
        value, variance = factor.log_likelihood(variance)
        return Trial(value, parameters, theta, power, ratio, variance, factor, terms, h, correlation)

    def derivatives(self, trial: Trial) -> tuple[Array, Array]:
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
            trace, push = trial.noise_ratio * triangle.trace(), trial.noise_ratio * alpha
            if self.noise is not None:  # σ² scales all of the covariance but the known noise
                trace, push = n - trace, self.y - factor.mu - push
            traces, pushed = np.append(traces, trace), np.vstack([pushed, push])
        along = pushed @ alpha / trial.variance
        whitened = dtrtrs(factor.lower, pushed.T, lower=1)[0]
        information = whitened.T @ whitened / trial.variance
        if not self.noise:  # σ² follows the other parameters
            information -= along[:, None] * along / n
        return 0.5 * (along - traces), 0.5 * information

    def maximise(self, theta: Array | None = None) -> Trial:
        """Scan equal θ, then climb from the best hilltops. A given `theta` stays fixed."""
        if theta is not None:
            self.low[: self.d] = self.high[: self.d] = np.log(theta)
        levels = [np.log(theta)] if theta is not None else [np.full(self.d, t) for t in _SCAN - np.log(self.d) / 2]
        powers = [1.9] * self.d if self.kernel.fits_power else []
        lasts = [[]] if self.noise == 0 else [[-12.0], [-3.0]] if self.noise is None else [[0.0], [6.0]]
        starts: list[Trial] = []
        for last in lasts:
            scan = [self(np.concatenate([level, powers, last])) for level in levels]
            values = [-math.inf, *(trial.value for trial in scan), -math.inf]
            # A plateau, as when large θ makes all designs independent, is entered at its smoothest end.
            starts += [t for i, t in enumerate(scan) if values[i] + 1e-3 < t.value >= values[i + 2] - 1e-3]
        starts.sort(key=lambda trial: -trial.value)
        rivals = [trial for trial in starts[:2] if trial.value > starts[0].value - 10]
        return max(map(self._climb, rivals), key=lambda trial: trial.value)

    def _climb(self, trial: Trial) -> Trial:
        """Projected Newton steps on the information matrix, corrected by the last step's secant."""
        previous: tuple[Array, Array] | None = None
        for _ in range(30):
            gradient, curvature = self.derivatives(trial)
            here = trial.parameters
            curvature.reshape(-1)[:: len(here) + 1] += 1e-2
            if previous is not None:
                moved, turned = here - previous[0], previous[1] - gradient
                expected = curvature @ moved
                if moved @ turned > 0.05 * (moved @ expected) > 0:
                    curvature += turned[:, None] * turned / (moved @ turned)
                    curvature -= expected[:, None] * expected / (moved @ expected)
            free = np.where(gradient > 0, here < self.high, here > self.low)
            if not free.all():
                curvature = np.where(free[:, None] & free, curvature, np.eye(len(free)))
            _, step, failed = dposv(curvature, gradient * free)
            if failed:
                step = gradient * free / (np.abs(curvature.diagonal()) + 1e-2)
            if gradient @ step < 2e-3:
                break
            step *= min(1.0, 2 / np.abs(step).max())
            for length in (1.0, 0.3, 0.08):
                better = self(np.minimum(np.maximum(here + length * step, self.low), self.high))
                if better.value > trial.value:
                    break
            else:
                break
            gain, trial, previous = better.value - trial.value, better, (here, gradient)
            if gain < 2e-3:
                break
        return trial
