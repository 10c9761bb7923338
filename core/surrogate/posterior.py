"""Which length scales and noise levels the results leave plausible: draws from their posterior.

A draw is ln θ for each variable, and then ln λ, the noise variance as a share of the signal's. The mean level and the
signal's variance are integrated out in closed form. Designs lie on the unit cube and results are standardised.

The draws come from importance sampling, resampling and then a few Metropolis steps (Gilks and Berzuini 2001).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from ..support.checks import Array
from .cholesky import factorise_many
from .likelihood import IMPOSSIBLE, RIDGE, Likelihood, LikelihoodPoint
from .priors import Prior

# The priors. ln θ is centred as for a single fit, but a very short reach is rarer than a variable that does nothing.
SHORTER = 1.5  # the standard deviation of ln θ above its centre
LONGER = 2.5  # and below it
NOISE_RATIO = 0.03  # the median of λ
NOISE_SCALE = 2.0  # ln λ is logistic with this scale, whose tails leave room for exact results and for pure noise
NO_EFFECT = 0.1  # the chance, before any result, that no variable does anything
ALL_NOISE = math.log(1e6)  # the ln λ that stands for that

_LEAST_NOISE = math.log(1e-9)  # with a smaller ln λ, R may not factorise
_WIDER = 1.3  # trials spread so much wider than the curvature at the peak says, as a sampler needs the longer tails
_TRIALS = 12  # for each draw that is kept
_SWEEPS = 12  # Metropolis steps for each draw
_STEP_SIZE = 1.5  # over √parameters, in units of the widened spread: near the 2.4 that is best for a normal density


class Draws(NamedTuple):
    """Draws from the posterior: (draws, d + 1) `parameters`, with (draws,) `weights` that sum to 1."""

    parameters: Array
    weights: Array
    evidence: float  # ln of how much better the variables explain the results than noise alone does


class Posterior:
    """The posterior of ln θ and ln λ for the results in `likelihood`. `prior` gives the centre of ln θ."""

    def __init__(self, likelihood: Likelihood, prior: Prior) -> None:
        self.likelihood = likelihood
        self.d = likelihood.d
        self.centre = np.append(prior.centre[: self.d], math.log(likelihood.noise or NOISE_RATIO))

    def draws(self, peak: LikelihoodPoint, count: int) -> Draws:
        """`count` draws in which the variables have an effect, and a last one in which all is noise."""
        rng = np.random.default_rng(0)
        top, spread = self._normal_approximation(peak)

        # Half of the trials come from the prior and half from round the peak. Each weighs posterior / that mixture.
        half = count * _TRIALS // 2
        trials = np.vstack([self._from_prior(half, rng), top + rng.normal(size=(half, self.d + 1)) @ spread.T])
        log_densities = self.log_density(trials)
        offsets = np.linalg.solve(spread, (trials - top).T)
        log_normal = -0.5 * (np.square(offsets) + math.log(2 * math.pi)).sum(axis=0) - np.log(spread.diagonal()).sum()
        log_weights = log_densities - np.logaddexp(self.log_prior(trials), log_normal) + math.log(2)
        log_total = float(logsumexp(log_weights))

        cumulative = np.cumsum(np.exp(log_weights - log_total))
        rows = cumulative.searchsorted((np.arange(count) + 0.5) / count)  # systematic resampling
        kept = self._metropolis(trials[rows], log_densities[rows], spread, rng)

        # The mean weight is the marginal likelihood of an effect. Bayes' rule then gives the chance of none.
        all_noise = np.append(self.centre[:-1], ALL_NOISE)[None]
        evidence = log_total - math.log(len(trials)) - float(self.log_likelihood(all_noise)[0])
        log_either = np.logaddexp(math.log(NO_EFFECT), math.log1p(-NO_EFFECT) + evidence)
        no_effect = math.exp(math.log(NO_EFFECT) - log_either)
        weights = np.append(np.full(count, (1 - no_effect) / count), no_effect)
        return Draws(np.vstack([kept, all_noise]), weights, evidence)

    def log_density(self, parameters: Array) -> Array:
        """The log posterior, up to a constant, at each row of the (k, d + 1) `parameters`."""
        possible = parameters[:, -1] > _LEAST_NOISE
        return np.where(possible, self.log_prior(parameters) + self.log_likelihood(parameters), IMPOSSIBLE)

    def log_prior(self, parameters: Array) -> Array:
        """At each row: a two-piece normal density for each ln θ, times a logistic one for ln λ."""
        offsets = parameters - self.centre
        of_theta = offsets[:, :-1]
        of_noise = np.abs(offsets[:, -1]) / NOISE_SCALE
        squares = np.square(of_theta / np.where(of_theta > 0, SHORTER, LONGER)).sum(axis=1)
        constant = self.d * math.log(math.sqrt(math.pi / 2) * (SHORTER + LONGER)) + math.log(NOISE_SCALE)
        return -0.5 * squares - of_noise - 2 * np.log1p(np.exp(-of_noise)) - constant

    def log_likelihood(self, parameters: Array) -> Array:
        """At each row, up to a constant: the restricted likelihood, in which μ is integrated out."""
        likelihood = self.likelihood
        sites = likelihood.sites
        values = np.exp(np.clip(parameters, -40, 40))
        ratio = values[:, -1]
        correlations = likelihood.kernel.correlation(values[:, :-1] @ likelihood.squares)
        factors = factorise_many(correlations, 1 + likelihood.nugget + ratio[:, None] * sites.shares, sites.y)
        with np.errstate(all="ignore"):
            misfit = factors.misfit + sites.scatter / ratio
            freedom = likelihood.n - 1 + sites.spare
            half_log_det = factors.half_log_det + 0.5 * (np.log(factors.mean_precision) + sites.spare * np.log(ratio))
            variance = likelihood.noise / ratio if likelihood.noise else misfit / freedom
            found = -0.5 * (freedom * np.log(variance) + misfit / variance) - half_log_det
        return np.where(factors.failed | ~np.isfinite(found), IMPOSSIBLE, found)

    def _from_prior(self, count: int, rng: np.random.Generator) -> Array:
        is_shorter = rng.random((count, self.d)) < SHORTER / (SHORTER + LONGER)
        of_theta = np.abs(rng.normal(size=is_shorter.shape)) * np.where(is_shorter, SHORTER, -LONGER)
        return self.centre + np.column_stack([of_theta, rng.logistic(0, NOISE_SCALE, count)])

    def _normal_approximation(self, peak: LikelihoodPoint) -> tuple[Array, Array]:
        """The peak as a draw, and a triangular root of the covariance of the trials round it."""
        _, information = self.likelihood.derivatives(peak)
        information = information + RIDGE * np.eye(self.d + 1)
        if self.likelihood.noise:  # the last parameter is then ln σ², which falls as ln λ rises
            information[-1, :-1] *= -1
            information[:-1, -1] *= -1
        precisions, axes = np.linalg.eigh(information)
        covariance = (axes / np.clip(precisions, LONGER**-2, 1e6)) @ axes.T  # never wider than the prior
        top = np.append(np.log(peak.theta), max(math.log(peak.noise_ratio), _LEAST_NOISE + 1))
        return top, _WIDER * np.linalg.cholesky(covariance)

    def _metropolis(self, draws: Array, log_densities: Array, spread: Array, rng: np.random.Generator) -> Array:
        """Move the draws apart. In many variables a few trials take all the weight, so resampling leaves copies."""
        for _ in range(_SWEEPS):
            moved = draws + rng.normal(size=draws.shape) @ spread.T * (_STEP_SIZE / math.sqrt(self.d + 1))
            moved_densities = self.log_density(moved)
            accepted = np.log(rng.random(len(draws))) < moved_densities - log_densities
            draws = np.where(accepted[:, None], moved, draws)
            log_densities = np.where(accepted, moved_densities, log_densities)
        return draws
