"""Which length scales and noise levels the results leave plausible: draws from their posterior.

A draw is ln θ for each variable, and then ln λ, the noise variance as a share of the signal's. The mean level and the
signal's variance are integrated out in closed form. Designs lie on the unit cube and responses are standardised.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf
from scipy.special import logsumexp

from ..support.checks import Array
from .likelihood import Likelihood, LikelihoodPoint
from .priors import Prior

# The priors. ln θ is centred as for a single fit, but a very short reach is rarer than a variable that does nothing.
SHORTER, LONGER = 1.5, 2.5  # standard deviations of ln θ, above and below its centre
NOISE_RATIO, NOISE_SCALE = 0.03, 2.0  # ln λ is logistic, whose tails leave room for exact results and for pure noise
NO_EFFECT = 0.1  # the chance, before any result, that no variable does anything
ALL_NOISE = math.log(1e6)  # the ln λ that stands for that

_LEAST_NOISE = math.log(1e-9)
_WIDER = 1.3  # than the curvature at the peak says: how far the trials round it spread
_SWEEPS = 12
_TRIALS = 12  # for each draw that is kept


class Draws(NamedTuple):
    parameters: Array
    weights: Array
    evidence: float  # ln of how much better the variables explain the results than noise alone does


class Posterior:
    def __init__(self, likelihood: Likelihood, prior: Prior) -> None:
        self.likelihood, self.d = likelihood, likelihood.d
        self.centre = np.append(prior.centre[: self.d], math.log(likelihood.noise or NOISE_RATIO))

    def draws(self, peak: LikelihoodPoint, count: int) -> Draws:
        """Weigh trials from the prior and from round the `peak`, keep `count`, and let those wander apart."""
        rng = np.random.default_rng(0)
        top, spread = self._round(peak)
        half = count * _TRIALS // 2
        trials = np.vstack([self._from_prior(half, rng), top + rng.normal(size=(half, self.d + 1)) @ spread.T])
        heights = self.log_density(trials)
        offsets = np.linalg.solve(spread, (trials - top).T)
        near = -0.5 * (np.square(offsets) + math.log(2 * math.pi)).sum(axis=0) - np.log(spread.diagonal()).sum()
        weights = heights - np.logaddexp(self.log_prior(trials), near) + math.log(2)
        total = float(logsumexp(weights))
        rows = np.cumsum(np.exp(weights - total)).searchsorted((np.arange(count) + 0.5) / count)
        kept = self._wander(trials[rows], heights[rows], spread, rng)

        nothing = np.append(self.centre[:-1], ALL_NOISE)[None]
        evidence = total - math.log(len(trials)) - float(self.log_likelihood(nothing)[0])
        chance = math.exp(math.log(NO_EFFECT) - np.logaddexp(math.log(NO_EFFECT), math.log1p(-NO_EFFECT) + evidence))
        return Draws(np.vstack([kept, nothing]), np.append(np.full(count, (1 - chance) / count), chance), evidence)

    def log_density(self, parameters: Array) -> Array:
        possible = parameters[:, -1] > _LEAST_NOISE
        return np.where(possible, self.log_prior(parameters) + self.log_likelihood(parameters), -1e300)

    def log_prior(self, parameters: Array) -> Array:
        offsets = parameters - self.centre
        reaches, noise = offsets[:, :-1], np.abs(offsets[:, -1]) / NOISE_SCALE
        squares = np.square(reaches / np.where(reaches > 0, SHORTER, LONGER)).sum(axis=1)
        constant = self.d * math.log(math.sqrt(math.pi / 2) * (SHORTER + LONGER)) + math.log(NOISE_SCALE)
        return -0.5 * squares - noise - 2 * np.log1p(np.exp(-noise)) - constant

    def log_likelihood(self, parameters: Array) -> Array:
        """Of each row, up to a constant. Factorising R + λI with 1 and y as two more rows also solves for them."""
        one, count = self.likelihood, len(parameters)
        sites, n, values = one.sites, one.n, np.exp(np.clip(parameters, -40, 40))
        ratio = values[:, -1]
        stack = np.zeros((count, n + 2, n + 2))
        stack[:, :n, :n] = one.kernel.correlation(values[:, :-1] @ one.squares).reshape(count, n, n)
        stack[:, :n, n], stack[:, :n, n + 1] = 1.0, one.y
        diagonal = stack.reshape(count, -1)[:, :: n + 3]
        diagonal[:, :n], diagonal[:, n:] = 1 + one.nugget + ratio[:, None] * sites.shares, 1e100
        failed = np.array([dpotrf(matrix.T, lower=1, overwrite_a=1, clean=0)[1] != 0 for matrix in stack])
        ones, whitened = stack[:, :n, n], stack[:, :n, n + 1]
        with np.errstate(all="ignore"):
            size = np.square(ones).sum(axis=1)
            residual = whitened - ones * ((ones * whitened).sum(axis=1) / size)[:, None]
            misfit, freedom = np.square(residual).sum(axis=1) + sites.scatter / ratio, n - 1 + sites.spare
            volume = np.log(diagonal[:, :n]).sum(axis=1) + 0.5 * (np.log(size) + sites.spare * np.log(ratio))
            variance = one.noise / ratio if one.noise else misfit / freedom
            found = -0.5 * (freedom * np.log(variance) + misfit / variance) - volume
        return np.where(failed | ~np.isfinite(found), -1e300, found)

    def _from_prior(self, count: int, rng: np.random.Generator) -> Array:
        shorter = rng.random((count, self.d)) < SHORTER / (SHORTER + LONGER)
        reaches = np.abs(rng.normal(size=shorter.shape)) * np.where(shorter, SHORTER, -LONGER)
        return self.centre + np.column_stack([reaches, rng.logistic(0, NOISE_SCALE, count)])

    def _round(self, peak: LikelihoodPoint) -> tuple[Array, Array]:
        """The peak as a draw, and a triangular root of the covariance of the trials round it."""
        information = self.likelihood.derivatives(peak)[1] + 0.02 * np.eye(self.d + 1)
        if self.likelihood.noise:  # the last parameter is then ln σ², which falls as ln λ rises
            information[-1, :-1] *= -1
            information[:-1, -1] *= -1
        sizes, axes = np.linalg.eigh(information)
        covariance = (axes / np.clip(sizes, LONGER**-2, 1e6)) @ axes.T
        top = np.append(np.log(peak.theta), max(math.log(peak.noise_ratio), _LEAST_NOISE + 1))
        return top, _WIDER * np.linalg.cholesky(covariance)

    def _wander(self, kept: Array, heights: Array, spread: Array, rng: np.random.Generator) -> Array:
        """Metropolis steps. In many variables a few trials take all the weight, and their copies must part."""
        for _ in range(_SWEEPS):
            moved = kept + rng.normal(size=kept.shape) @ spread.T * (1.5 / math.sqrt(self.d + 1))
            there = self.log_density(moved)
            taken = np.log(rng.random(len(kept))) < there - heights
            kept, heights = np.where(taken[:, None], moved, kept), np.where(taken, there, heights)
        return kept
