"""The likelihood of results and their derivatives together, for gradient-enhanced Kriging.

Derivatives from an adjoint solver or from finite differences are seldom as exact as the results. So they have a
nugget of their own, which is their noise variance as a share of their whole variance. It is fitted beside θ, and kept
only where it explains the derivatives clearly better.
"""

import math
from typing import Any

import numpy as np

from ..support.checks import Array
from .cholesky import Factor, factorise
from .derivatives import Derivatives, joint_correlation, same_variable_term
from .kernels import Kernel
from .likelihood import Likelihood, LikelihoodPoint
from .sites import Sites

LOG_EXACT = -36.0  # ln of a nugget that is lost in rounding: the derivatives are then interpolated
_LOG_LOOSEST = 5.0  # with a larger nugget they say nothing anyway
_LOG_LOOSE = -4.0  # where the search for a nugget starts: errors of about a tenth
_LOOSE_MARGIN = 3.0  # of log likelihood that a nugget must win by
_LOG_THETAS = (-5.0, -2.0, 0.3, 2.0, 3.7, 5.5)  # fewer starts than for results alone: derivatives leave less doubt


def joint_factor(
    correlation: Array, sites: Sites, derivatives: Derivatives, nugget: float, noise_ratio: float, looseness: float
) -> Factor:
    """Factorise the joint R. `noise_ratio` is added to the results' nugget, and `looseness` to the derivatives'."""
    observed = np.concatenate([sites.y, derivatives.value])
    uneven = np.concatenate([noise_ratio * (sites.shares - 1), np.full(derivatives.size, looseness - noise_ratio)])
    return factorise(correlation, observed, nugget + noise_ratio, uneven, levels=len(sites.y))


class DerivativeLikelihood(Likelihood):
    """A `Likelihood` whose parameters are ln θ, then ln of the derivatives' nugget, and then any noise parameter.

    Parameters
    ----------
    derivatives : Derivatives
        Of the standardised results.
    exact : bool
        Whether the derivatives are known to have no errors.

    The others are those of `Likelihood`.
    """

    def __init__(
        self, sites: Sites, kernel: Kernel, *arguments: Any, derivatives: Derivatives, exact: bool, **keywords: Any
    ) -> None:
        self.stated = derivatives
        self.exact = exact
        super().__init__(sites, kernel, *arguments, **keywords)
        self.observed = np.concatenate([sites.y, derivatives.value])
        self.trend = np.concatenate([np.ones(self.n), np.zeros(derivatives.size)])
        self.shares = np.concatenate([sites.shares, np.zeros(derivatives.size)])
        self.of_variable = np.eye(self.d)[:, derivatives.variable]  # (d, m): 1 where a derivative is along a variable
        self.of_site = np.eye(self.n)[:, derivatives.site]  # (n, m)

    def _kernel_ranges(self) -> list[Array]:
        return [np.array([LOG_EXACT, _LOG_LOOSEST])]

    def looseness(self, parameters: Array) -> float:
        """The derivatives' nugget at this parameter vector."""
        log_looseness = parameters[self.d]
        return math.exp(log_looseness) if log_looseness > LOG_EXACT else 0.0

    def __call__(self, parameters: Array) -> LikelihoodPoint:
        theta = np.exp(parameters[: self.d])
        noise_ratio, variance = self._noise_ratio_and_variance(parameters)
        h = (theta @ self.squares).reshape(self.n, self.n)
        correlation = joint_correlation(self.kernel.orders(h)[:3], self.sites.unit, self.stated, theta)
        looseness = self.looseness(parameters)
        factor = joint_factor(correlation, self.sites, self.stated, self.nugget, noise_ratio, looseness)
        value, variance = factor.log_likelihood(self.sites, noise_ratio, variance)
        if self.prior:
            value += float(self.prior.log_density(parameters))
        return LikelihoodPoint(
            value, parameters, theta, None, noise_ratio, variance, factor, self.squares, h, correlation
        )

    def _changes(self, point: LikelihoodPoint, alpha: Array, triangle: Array) -> tuple[Array, Array]:
        """As in `Likelihood`, without ever forming the d matrices R_k = ∂R/∂ln θ_k.

        θ_k enters R in two ways. Through h, it gives θ_k Δ_k² times the joint matrix of the kernel's next derivatives.
        As a factor, it stands in the row and in the column of each derivative along k, but only once in the term
        -2 R'(h) θ_k [k = l], and in the nugget, which is a share of that term.
        """
        n = self.n
        theta = point.theta
        inverse = triangle + np.tril(triangle, -1).T
        orders = self.kernel.orders(point.h)

        through_h = joint_correlation(orders[1:], self.sites.unit, self.stated, theta)
        terms = (theta[:, None] * self.squares).reshape(self.d, n, n)
        by_site = self._summed_by_site(self._summed_by_site(inverse * through_h).T)
        traces = terms.reshape(self.d, -1) @ by_site.reshape(-1)
        site_of_each = np.concatenate([np.arange(n), self.stated.site])
        changed_alphas = np.einsum("kps,ps->kp", terms[:, site_of_each], self._summed_by_site(through_h * alpha))

        own_rows = point.correlation[n:]
        once = same_variable_term(orders[1], self.stated, theta)
        looseness = self.looseness(point.parameters)
        variances = once.diagonal().copy()
        once -= np.diag((point.factor.nugget - point.noise_ratio + looseness) * variances)
        traces += self.of_variable @ (2 * (inverse[n:] * own_rows).sum(axis=1) - (inverse[n:, n:] * once).sum(axis=1))
        changed_alphas += (self.of_variable * alpha[n:]) @ own_rows
        changed_alphas[:, n:] += self.of_variable * (own_rows @ alpha - once @ alpha[n:])

        nuggets = np.concatenate([np.zeros(n), looseness * variances])  # R_k of the derivatives' nugget is diagonal
        return np.append(traces, nuggets @ inverse.diagonal()), np.vstack([changed_alphas, nuggets * alpha])

    def _summed_by_site(self, matrix: Array) -> Array:
        """The (rows, n + m) matrix with each derivative's column added to that of its site: shape (rows, n)."""
        return matrix[:, : self.n] + matrix[:, self.n :] @ self.of_site.T

    def maximise(self, theta: Array | None = None) -> LikelihoodPoint:
        """Screen a few θ with exact and with loose derivatives, and climb from the best. A given `theta` stays."""
        if theta is None:
            log_thetas = [np.full(self.d, start - math.log(self.d) / 2) for start in _LOG_THETAS]
        else:
            log_thetas = [np.log(theta)]
            self.low[: self.d] = np.log(theta)
            self.high[: self.d] = np.log(theta)
        log_nuggets = [LOG_EXACT] if self.exact else [LOG_EXACT, _LOG_LOOSE]

        starts = []
        for _, noise_parameter in self._noise_starts():
            for log_theta in log_thetas:
                for log_nugget in log_nuggets:
                    parameters = np.concatenate([log_theta, [log_nugget], noise_parameter])
                    starts.append(self(np.clip(parameters, self.low, self.high)))
        peak = self._climb(max(starts, key=self._merit))
        if not self.looseness(peak.parameters):
            return peak

        # A rough θ makes any derivatives look loose. At the fitted θ they may be exact after all.
        parameters = peak.parameters.copy()
        parameters[self.d] = LOG_EXACT
        exact = self(parameters)
        return self._climb(exact) if self._merit(exact) > self._merit(peak) else peak

    def _merit(self, point: LikelihoodPoint) -> float:
        return point.value - _LOOSE_MARGIN * bool(self.looseness(point.parameters))
