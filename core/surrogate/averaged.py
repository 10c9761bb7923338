"""Kriging that does not take one θ and one noise level for the truth.

A few noisy results leave both in doubt, and the likeliest single model is then too sure of itself. So there is one
*member* for each draw from their posterior. By the law of total variance, the mixture's variance is the members' mean
variance plus the variance of their means.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from ..support.checks import Array, designs
from ..support.lazy import cached_property
from ..support.linear_algebra import dtrtri
from ..support.threads import one_blas_thread
from ..support.wording import figure
from .cholesky import factorise
from .conditioning import Conditioned
from .kernels import KERNELS, squared_differences
from .kriging import Kriging, in_chunks
from .likelihood import Likelihood
from .posterior import Draws, Posterior
from .protocol import HasCovariance, HasEvidence, LeaveOneOut, Shown, Surrogate
from .significance import SIGNIFICANCE, p_value_of_effect

MOST_DESIGNS = 150  # with more, the draws all but agree, and the likeliest fit serves
_WORK = 600  # there are _WORK / n draws for n designs, within the next two bounds
_MOST_DRAWS = 32
_LEAST_DRAWS = 6
_NEGLIGIBLE = 1e-3  # of an even share: a draw with less weight is dropped
_CHUNK = 60_000  # correlations computed at a time, so that they stay in the processor's cache
SLIGHT_NOISE = 0.05  # of the results' spread: what a model misses of a smooth response can pass for so much noise
_WEAK = 0.05  # an effect with a larger p-value is said to be in doubt


class Members(NamedTuple):
    """One Kriging model of the standardised results for each draw, along the first axis."""

    inverse: Array  # L⁻¹ᵀ, shape (draws, n, n)
    ones: Array  # L⁻¹1, shape (draws, n)
    residual: Array  # L⁻¹(y - μ), shape (draws, n)
    mu: Array  # shape (draws,), like the next two
    variance: Array  # σ²
    mean_precision: Array  # 1ᵀR⁻¹1


@dataclass(frozen=True, eq=False, repr=False)
class AveragedKriging(Kriging, HasEvidence):
    """The mean and σ of a mixture of Kriging models, one for each draw of θ and the noise.

    `theta`, `nugget` and `log_likelihood` are those of the likeliest single model. `exact_fits_as_well` says that a
    model without noise explains the results no worse than that one.
    """

    _draws: Draws = field(kw_only=True)
    exact_fits_as_well: bool = field(default=False, kw_only=True)

    title = "averaged Kriging model"

    @classmethod
    def around(cls, likeliest: Kriging) -> Kriging:
        """Average round a fit with noise. One that has too many designs, derivatives or powers stays as it is."""
        sites = likeliest.sites
        found = likeliest._estimate
        if found.derivatives.size:
            return likeliest
        if not found.noise_ratio or likeliest.power is not None or not 2 < len(sites.y) <= MOST_DESIGNS:
            return likeliest
        stated_noise = found.variance * found.noise_ratio if found.variance else None
        kernel = KERNELS[likeliest.kernel]
        unordered = likeliest.box.unordered
        likelihood = Likelihood(sites, kernel, found.nugget, stated_noise, unordered=unordered, with_prior=True)
        assert likelihood.prior
        count = min(max(_WORK // len(sites.y), _LEAST_DRAWS), _MOST_DRAWS)
        with one_blas_thread():
            peak = likelihood(np.log(np.append(likeliest.theta, found.variance or found.noise_ratio)))
            parameters, weights, evidence = Posterior(likelihood, likelihood.prior).draws(peak, count)
        kept = weights > _NEGLIGIBLE / count
        draws = Draws(parameters[kept], weights[kept] / weights[kept].sum(), evidence)
        return cls(**_fields(likeliest), _draws=draws)

    @property
    def evidence(self) -> float:
        return self._draws.evidence

    @property
    def shows_effect(self) -> bool:
        return self._is_convincing or self._p_value <= SIGNIFICANCE

    @property
    def shows_noise(self) -> bool:
        """It does if noise was stated, if replicates differ, or if even the low end of `noise_range` is not slight.

        A few exact results of a steep response look just like noisy ones, so there noise must also explain them better.
        """
        if self.conflicts or not self.noise_found:
            return True
        if self.is_steep and self.exact_fits_as_well:
            return False
        return bool(self.noise_range[0] >= SLIGHT_NOISE * self.y.std())

    @property
    def _is_convincing(self) -> bool:
        """Whether the Bayes factor B alone shows an effect: noise reaches B with a chance of at most 1 / B (Markov).

        That bound is free, and also uses replicates and a stated noise. But it is far too loose to deny an effect.
        """
        return self.evidence >= -math.log(SIGNIFICANCE)

    @cached_property
    def _p_value(self) -> float:
        if self.sites.spare and len(self.y) <= MOST_DESIGNS:  # replicates that differ speak against an effect
            return p_value_of_effect(self.box.to_unit(self.x), self.transform.forward(self.y), self.box.unordered)
        return p_value_of_effect(self.sites.unit, self.sites.y, self.box.unordered)

    @cached_property
    def noise(self) -> float:
        return self._noise_quantile(0.5)

    @property
    def noise_range(self) -> tuple[float, float]:
        low = self.noise_sigma * math.sqrt(self._noise_quantile(0.1) / self.noise)
        high = self.noise_sigma * math.sqrt(self._noise_quantile(0.9) / self.noise)
        return low, high

    @cached_property
    def process_sigma(self) -> float:
        return self._estimate.scale * math.sqrt(self._draws.weights @ self._members.variance)

    def notes(self, name: str, shown: Shown = figure) -> list[str]:
        if not self.shows_effect:
            scatter = shown(float(self.y.std(ddof=1)), 2)
            no_effect = (
                f"No effect on {name} can be told from noise: scatter alone, of about {scatter}, would explain these "
                "results as well."
            )
            return [*super().notes(name, shown), no_effect] if self.conflicts else [no_effect]
        notes = self._noise_notes(name, shown)
        if not self._is_convincing and self._p_value > _WEAK:
            notes.append(
                f"The effect on {name} is still in doubt: noise alone shows as clear a pattern in about one table in "
                f"{round(1 / self._p_value)}."
            )
        return notes

    def _noise_notes(self, name: str, shown: Shown) -> list[str]:
        if self.conflicts or not self.noise_found:
            return super().notes(name, shown)
        low, high = self.noise_range
        if not self.shows_noise:
            return [f"The results may be exact. If {name} does scatter, it is by at most about {shown(high, 2)}."]
        return [f"The results look noisy: {name} scatters by about {shown(low, 2)} to {shown(high, 2)}."]

    def covariance(self, unit: Array, others: Array) -> Array:
        """The members' mean covariance, plus the covariance of their means."""
        unit = self.box.snap(unit)
        others = self.box.snap(others)
        members = self._members
        weights = self._draws.weights
        scales = weights * members.variance
        others_means, others_whitened, others_trend = self._each_member(others)
        others_offsets = others_means - weights @ others_means

        # R⁻¹ is applied to the few others, to y - μ and to 1, and never to the many points.
        right_sides = np.concatenate([others_whitened, members.residual[:, None], members.ones[:, None]], axis=1)
        solved = members.inverse @ right_sides.transpose(0, 2, 1)
        work = len(unit) * len(weights) * max(len(self.sites.y), len(others))
        parts = []
        for points in np.array_split(unit, 1 + work // _CHUNK):
            products = self._correlations(points, self.sites.unit) @ solved
            means = members.mu[:, None] + products[..., -2]
            trend = 1 - products[..., -1]
            within = np.tensordot(scales, self._correlations(points, others) - products[..., :-2], 1)
            from_mean_level = (trend.T * scales / members.mean_precision) @ others_trend
            between = ((means - weights @ means).T * weights) @ others_offsets
            parts.append(within + from_mean_level + between)
        return self._estimate.scale**2 * np.vstack(parts)

    def slope(self, unit: Array) -> tuple[float, Array]:
        return Surrogate.slope(self, unit)  # by finite differences, as Kriging's formula is for one member

    def believing(self, x: Array) -> HasCovariance:
        return Conditioned.of(self, designs(x, self.box.d))

    def leave_one_out(self) -> LeaveOneOut:
        """`Kriging.leave_one_out` for each member. A design is also taken out of the members' weights."""
        members = self._members
        sites = self.sites
        found = self._estimate
        solved_ones = np.einsum("kij,kj->ki", members.inverse, members.ones)
        alpha = np.einsum("kij,kj->ki", members.inverse, members.residual)
        q = np.square(members.inverse).sum(axis=2) - solved_ones**2 / members.mean_precision[:, None]
        q = np.maximum(q, 1e-12)
        errors = alpha / q
        variances = members.variance[:, None] / q

        # Divide each weight by the member's density at the result that is left out (Gelfand, Dey and Chang 1992).
        surprise = 0.5 * (errors**2 / variances + np.log(variances))
        weights = self._draws.weights[:, None] * np.exp(surprise - surprise.max(axis=0))
        weights /= weights.sum(axis=0)
        error = (weights * errors).sum(axis=0)
        variance = (weights * (variances + (errors - error) ** 2)).sum(axis=0)
        sigma = np.sqrt(found.scale**2 * variance[sites.of_row] + self._noise_beyond_site() * self.noise)
        means = found.centre + found.scale * (sites.y - error)
        return LeaveOneOut(self.transform.forward(self.y), means[sites.of_row], sigma)

    def with_theta(self, theta: Any) -> Kriging:
        return Kriging(**_fields(self)).with_theta(theta)

    def thinned(self, every: int) -> Kriging:
        return Kriging(**_fields(self)).thinned(every)

    def _mean_and_sigma(self, unit: Array) -> tuple[Array, Array]:
        members = self._members
        at_a_time = max(_CHUNK // members.ones.size, 16)
        if len(unit) > at_a_time:
            return in_chunks(self._mean_and_sigma, unit, at_a_time)
        means, whitened, trend = self._each_member(unit)
        explained = np.einsum("kmn,kmn->km", whitened, whitened)
        shares = np.maximum(1 - explained + trend**2 / members.mean_precision[:, None], 1e-14)  # s² / σ²
        weights = self._draws.weights
        mean = weights @ means
        variance = (weights * members.variance) @ shares + weights @ np.square(means - mean)
        return self._estimate.centre + self._estimate.scale * mean, self._estimate.scale * np.sqrt(variance)

    def _each_member(self, unit: Array) -> tuple[Array, Array, Array]:
        """For each member and point: the mean, L⁻¹r, and the `trend` term 1 - 1ᵀR⁻¹r."""
        members = self._members
        whitened = self._correlations(unit, self.sites.unit) @ members.inverse
        means = members.mu[:, None] + (whitened @ members.residual[..., None])[..., 0]
        trend = 1 - (whitened @ members.ones[..., None])[..., 0]
        return means, whitened, trend

    def _correlations(self, a: Array, b: Array) -> Array:
        """Each member's correlations between two sets of points: shape (draws, len(a), len(b))."""
        thetas = np.exp(self._draws.parameters[:, :-1])
        h = thetas @ squared_differences(a, b, self.box.unordered)
        return KERNELS[self.kernel].correlation(h).reshape(len(h), len(a), len(b))

    @cached_property
    def _members(self) -> Members:
        sites = self.sites
        found = self._estimate
        ratios = np.exp(self._draws.parameters[:, -1])
        with one_blas_thread():
            factors = [
                factorise(correlation, sites.y, max(found.nugget, 1e-10), ratio * sites.shares)
                for correlation, ratio in zip(self._correlations(sites.unit, sites.unit), ratios, strict=True)
            ]
            inverse = np.array([dtrtri(factor.lower, lower=1)[0].T for factor in factors])
        ones = np.array([factor.ones for factor in factors])
        residual = np.array([factor.residual for factor in factors])
        mu = np.array([factor.mu for factor in factors])
        if found.variance:  # the noise is stated, so λ fixes σ²
            variance = found.variance * found.noise_ratio / ratios
        else:  # the mean of σ²'s inverse-gamma posterior, which is larger than its likeliest value
            misfit = np.square(residual).sum(axis=1) + sites.scatter / ratios
            variance = misfit / max(len(sites.y) + sites.spare - 3, 1)
        return Members(inverse, ones, residual, mu, variance, np.square(ones).sum(axis=1))

    def _noise_quantile(self, share: float) -> float:
        noises = np.exp(self._draws.parameters[:, -1]) * self._members.variance * self._estimate.scale**2
        return float(np.quantile(noises, share, weights=self._draws.weights, method="inverted_cdf"))


def _fields(model: Kriging) -> dict[str, Any]:
    """The arguments that would build the single likeliest model."""
    return {one.name: getattr(model, one.name) for one in fields(Kriging)}
