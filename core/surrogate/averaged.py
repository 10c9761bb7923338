"""Kriging that does not take one θ and one noise level for the truth."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri

from ..support.checks import Array, designs
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from ..support.wording import figure
from .conditioning import Pretending
from .estimation import TUNING_DESIGNS
from .kernels import KERNELS, SAME_LEVEL
from .kriging import Kriging
from .likelihood import Likelihood, factorise
from .posterior import Draws, Posterior
from .protocol import HasCovariance, HasEvidence, LeaveOneOut

MOST_DESIGNS = min(150, TUNING_DESIGNS)  # with more, the draws all but agree, and the likeliest fit serves
_MOST_DRAWS, _LEAST_DRAWS, _WORK = 32, 6, 600  # there are _WORK / n draws for n designs, within those bounds
_NEGLIGIBLE = 1e-3  # weight
_CHUNK = 60_000  # correlations computed at a time


class Members(NamedTuple):
    """One Kriging model for each draw, along the first axis. Responses are standardised."""

    inverse: Array  # L⁻¹ᵀ
    ones: Array  # L⁻¹ 1
    residual: Array  # L⁻¹ (y - μ)
    mu: Array
    variance: Array


@dataclass(frozen=True, eq=False, repr=False)
class AveragedKriging(Kriging, HasEvidence):
    """The mean and σ of a mixture of Kriging models, one for each draw of θ and the noise.

    `theta`, `nugget` and `log_likelihood` are those of the likeliest single model.
    """

    _draws: Draws = field(kw_only=True)

    title = "averaged Kriging model"

    @classmethod
    def round(cls, likeliest: Kriging) -> Kriging:
        """From a fit with noise. One that has too many designs, or powers to fit, stays as it is."""
        sites, found = likeliest.sites, likeliest._estimate
        if not found.noise_ratio or likeliest.power is not None or not 2 < len(sites.y) <= MOST_DESIGNS:
            return likeliest
        stated = found.variance and found.variance * found.noise_ratio
        kernel, unordered = KERNELS[likeliest.kernel], likeliest.box.unordered
        likelihood = Likelihood(sites, kernel, found.nugget, stated, unordered=unordered, with_prior=True)
        assert likelihood.prior
        with one_blas_thread():
            peak = likelihood(np.log(np.append(likeliest.theta, found.variance or found.noise_ratio)))
            count = min(max(_WORK // len(sites.y), _LEAST_DRAWS), _MOST_DRAWS)
            parameters, weights, evidence = Posterior(likelihood, likelihood.prior).draws(peak, count)
        kept = weights > _NEGLIGIBLE / count
        draws = Draws(parameters[kept], weights[kept] / weights[kept].sum(), evidence)
        return cls(**_fields(likeliest), _draws=draws)

    @property
    def evidence(self) -> float:
        return self._draws.evidence

    @cached_property
    def noise(self) -> float:
        return self._noise_quantile(0.5)

    @property
    def noise_range(self) -> tuple[float, float]:
        low, high = (self.noise_sigma * math.sqrt(self._noise_quantile(share) / self.noise) for share in (0.1, 0.9))
        return low, high

    @cached_property
    def process_sigma(self) -> float:
        return self._estimate.scale * math.sqrt(self._draws.weights @ self._members.variance)

    def notes(self, name: str) -> list[str]:
        if not self.shows_effect:
            return [
                *(super().notes(name) if self.conflicts else ()),
                f"No effect on {name} can be told from noise: scatter alone, of about "
                f"{figure(float(self.y.std(ddof=1)), 2)}, would explain these results as well.",
            ]
        if self.conflicts or not self.noise_found:
            return super().notes(name)
        low, high = self.noise_range
        if low < high / 10:
            return [f"The results may be noisy: {name} could scatter by as much as {figure(high, 2)}."]
        return [f"The results look noisy: {name} scatters by about {figure(low, 2)} to {figure(high, 2)}."]

    def covariance(self, unit: Array, others: Array) -> Array:
        unit, others, weights = self.box.snap(unit), self.box.snap(others), self._draws.weights
        scales, size = weights * self._members.variance, np.square(self._members.ones).sum(axis=1)
        their_means, theirs, their_trend = self._each(others)
        their_offsets, members, parts = their_means - weights @ their_means, self._members, []
        # R⁻¹ is applied to the few others, to y - μ and to 1, and never to the many points.
        sides = np.concatenate([theirs, members.residual[:, None], members.ones[:, None]], axis=1)
        solved = members.inverse @ sides.transpose(0, 2, 1)
        for some in np.array_split(unit, 1 + len(unit) * len(weights) * max(len(self._unit), len(others)) // _CHUNK):
            products = self._correlations(some, self._unit) @ solved
            means, trend = members.mu[:, None] + products[..., -2], 1 - products[..., -1]
            within = self._correlations(some, others) - products[..., :-2]
            between = ((means - weights @ means).T * weights) @ their_offsets
            parts.append(np.tensordot(scales, within, 1) + (trend.T * scales / size) @ their_trend + between)
        return self._estimate.scale**2 * np.vstack(parts)

    def slope(self, unit: Array) -> tuple[float, Array]:
        return super(Kriging, self).slope(unit)

    def believing(self, x: Array) -> HasCovariance:
        return Pretending.of(self, designs(x, self.box.d))

    def leave_one_out(self) -> LeaveOneOut:
        """Each design is held out of the draws' weights too, as far as these draws allow."""
        members, sites, found = self._members, self.sites, self._estimate
        pull, alpha = (np.einsum("kij,kj->ki", members.inverse, side) for side in (members.ones, members.residual))
        size = np.square(members.ones).sum(axis=1, keepdims=True)
        precision = np.maximum(np.square(members.inverse).sum(axis=2) - pull**2 / size, 1e-12)
        misses, variances = alpha / precision, members.variance[:, None] / precision
        surprise = 0.5 * (misses**2 / variances + np.log(variances))
        weights = self._draws.weights[:, None] * np.exp(surprise - surprise.max(axis=0))
        weights /= weights.sum(axis=0)
        miss = (weights * misses).sum(axis=0)
        variance = (weights * (variances + (misses - miss) ** 2)).sum(axis=0)[sites.of_row]
        # One replicate scatters more than the mean of them all.
        more = np.maximum((1.0 if found.shares is None else found.shares) - sites.shares[sites.of_row], 0)
        sigma = np.sqrt(found.scale**2 * variance + more * self.noise)
        means = found.centre + found.scale * (sites.y - miss)
        return LeaveOneOut(self.transform.forward(self.y), means[sites.of_row], sigma)

    def with_theta(self, theta: Any) -> Kriging:
        return Kriging(**_fields(self)).with_theta(theta)

    def thinned(self, every: int) -> Kriging:
        return Kriging(**_fields(self)).thinned(every)

    def _at(self, unit: Array) -> tuple[Array, Array]:
        members, weights, found = self._members, self._draws.weights, self._estimate
        if len(unit) > (rows := max(_CHUNK // members.ones.size, 16)):
            parts = [self._at(unit[i : i + rows]) for i in range(0, len(unit), rows)]
            return np.concatenate([m for m, _ in parts]), np.concatenate([s for _, s in parts])
        means, whitened, trend = self._each(unit)
        size = np.square(members.ones).sum(axis=1, keepdims=True)
        shares = np.maximum(1 - np.einsum("kmn,kmn->km", whitened, whitened) + trend**2 / size, 1e-14)
        mean = weights @ means
        variance = (weights * members.variance) @ shares + weights @ np.square(means - mean)
        return found.centre + found.scale * mean, found.scale * np.sqrt(variance)

    def _each(self, unit: Array) -> tuple[Array, Array, Array]:
        """For each member and point: the mean, L⁻¹r, and 1 - 1ᵀR⁻¹r."""
        members = self._members
        whitened = self._correlations(unit, self._unit) @ members.inverse
        means = members.mu[:, None] + (whitened @ members.residual[..., None])[..., 0]
        return means, whitened, 1 - (whitened @ members.ones[..., None])[..., 0]

    def _correlations(self, a: Array, b: Array) -> Array:
        squares = np.square(a.T[:, :, None] - b.T[:, None, :]).reshape(self.box.d, -1)
        if len(levels := self.box.unordered):
            squares[levels] = squares[levels] > SAME_LEVEL**2
        h = np.exp(self._draws.parameters[:, :-1]) @ squares
        return KERNELS[self.kernel].correlation(h).reshape(len(h), len(a), len(b))

    @cached_property
    def _members(self) -> Members:
        sites, found, ratios = self.sites, self._estimate, np.exp(self._draws.parameters[:, -1])
        with one_blas_thread():
            factors = [
                factorise(correlation, sites.y, max(found.nugget, 1e-10), ratio * sites.shares)
                for correlation, ratio in zip(self._correlations(sites.unit, sites.unit), ratios, strict=True)
            ]
            inverse = np.array([dtrtri(one.lower, lower=1)[0].T for one in factors])
        residual = np.array([one.residual for one in factors])
        if found.variance:  # the noise is stated
            variance = found.variance * found.noise_ratio / ratios
        else:  # the mean of its posterior, which is larger than the likeliest value
            misfit = np.square(residual).sum(axis=1) + sites.scatter / ratios
            variance = misfit / max(len(sites.y) + sites.spare - 3, 1)
        ones, mu = np.array([one.ones for one in factors]), np.array([one.mu for one in factors])
        return Members(inverse, ones, residual, mu, variance)

    def _noise_quantile(self, share: float) -> float:
        noises = np.exp(self._draws.parameters[:, -1]) * self._members.variance * self._estimate.scale**2
        return float(np.quantile(noises, share, weights=self._draws.weights, method="inverted_cdf"))


def _fields(model: Kriging) -> dict[str, Any]:
    return {one.name: getattr(model, one.name) for one in fields(Kriging)}
