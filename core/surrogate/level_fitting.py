"""Fitting co-Kriging, and deciding which cheaper levels of fidelity belong in it.

The likelihood of all results is that of the cheapest level, times that of each further level given the ones below
(Le Gratiet and Garnier 2014). So the levels are fitted one after another. Given the level below, with mean m and
covariance C at a level's own designs, that level's results are normal:

    y ~ N(μ + ρ m,  ρ² C + σ² R + noise)

C is 0 where the designs are nested. A cheaper level is kept if it makes these results likelier than ρ = 0 does.

A few results can be explained in several ways, such as by a small ρ and a flat difference, or a large ρ and a slope.
The model takes the likeliest, and its σ is widened until it also covers what the others predict.
"""

import threading
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from scipy.linalg import eigh
from scipy.special import logsumexp, softmax

from ..space.box import Box
from ..support.checks import Array, Indices, frozen
from .co_kriging import CoKriging, Difference, JointResults
from .estimation import is_constant
from .selection import fit_likeliest
from .transforms import Transform

LEAST_RESULTS = 3  # at each of two levels, before one can be told to follow the other
MARGIN = 0.5  # ln of the Bayes factor by which a cheaper level must explain the results better
_USUAL_RHO = 1.0  # the levels compute the same quantity, so the prior of ρ is normal with this mean
_RHO_DOUBT = 1.0  # and this standard deviation
_VARIANCES = np.geomspace(1e-10, 1e4, 57)  # the σ² of a difference that are weighed, in variances of the results
_REACHES = (0.025, 0.1, 0.4, 1.5, 6.0, 25.0)  # Σθ of the correlations that are tried: from a plane to several waves
_PRICE_OF_THETA = 1.0  # of ln evidence, for each θ that is fitted freely, as in Akaike's criterion
_TO_SHOW_THETA = 5  # results, and one for each θ: μ, ρ and σ² take three, and that criterion needs two to spare
_PROBES = 64  # points of the box at which the explanations are compared
_LEAST_CHANCE = 1e-4  # a less likely explanation is passed over
_JITTER = 1e-10  # on the diagonal of those correlations
_TO_SHOW_NOISE = 8  # results, and one for each variable: in fewer, a wrong ρ would pass for noise
_GROWTH = 1.2  # cheap results change the hyperparameters only when there are so many times more results


@dataclass(frozen=True, eq=False)
class LevelResults:
    """The n results of one response at all levels, in the order in which they came.

    Attributes
    ----------
    box : Box
        Without a column for the level.
    x : (n, d) array
    y, sem : (n,) arrays
        A standard error that is not stated is NaN.
    levels : (n,) array of int
    last : int
        The level that counts.
    """

    box: Box
    x: Array
    y: Array
    sem: Array
    levels: Indices
    last: int

    def only(self, rows: Any) -> "LevelResults":
        """The same, for the rows of a mask or a slice."""
        return replace(self, x=self.x[rows], y=self.y[rows], sem=self.sem[rows], levels=self.levels[rows])

    def can_be_modelled(self, level: int) -> bool:
        """Whether this level has enough different results."""
        own = self.only(self.levels == level)
        return len(np.unique(own.x, axis=0)) >= LEAST_RESULTS and not is_constant(own.y)

    @property
    def has_cheap_level(self) -> bool:
        """Whether the last level and some other can both be modelled."""
        return self.can_be_modelled(self.last) and any(map(self.can_be_modelled, range(self.last)))

    def transformed(self, transform: Transform) -> "LevelResults":
        """The same results on the scale of a transform."""
        return replace(self, y=transform.forward(self.y), sem=self.sem * transform.slope(self.y))

    def joint(self, chain: Mapping[int, Difference]) -> JointResults:
        """The results of the levels in `chain`, which gives each one's difference, from the cheapest upwards."""
        kept = self.only(np.isin(self.levels, list(chain)))
        kept = kept.only(np.argsort(kept.levels, kind="stable"))
        places = np.searchsorted(list(chain), kept.levels)
        usual_noises = np.array([difference.noise for difference in chain.values()])
        noises = np.where(np.isnan(kept.sem), usual_noises[places], np.square(kept.sem))
        return JointResults(self.box, self.box.to_unit(kept.x), kept.y, places, noises, tuple(chain.values()))

    def model(self, chain: Mapping[int, Difference]) -> CoKriging:
        """The co-Kriging of the highest level in `chain`."""
        own = self.only(self.levels == max(chain))
        return CoKriging(self.joint(chain), len(chain) - 1, frozen(own.x), frozen(own.y), self.box, Transform())


class LevelFit(NamedTuple):
    """A level as a multiple of the one below plus a `difference`.

    `rho_doubt` is the standard deviation of that multiple, and `evidence` is ln of the evidence for its results.
    """

    difference: Difference
    rho_doubt: float
    evidence: float


def helpful_chain(results: LevelResults, settings: Mapping[str, Any]) -> dict[int, Difference]:
    """The difference of each level that helps to predict the last, and of the last; empty if none helps.

    `settings` are those of `fit_likeliest`.
    """
    return _chain_of(_at_last_renewal(results), settings)


def shared_transform(results: LevelResults, settings: Mapping[str, Any]) -> Transform:
    """One transform for all levels: that which the level with the most results would choose for itself."""
    earlier = _at_last_renewal(results)
    return _own_transform(earlier.only(earlier.levels == np.bincount(earlier.levels).argmax()), settings)


def _at_last_renewal(results: LevelResults) -> LevelResults:
    """The results that the hyperparameters are fitted to. All results enter the predictions.

    Cheap results come by the hundred, so the fit is renewed only after a result of the last level, or when their
    number has grown by a fifth.
    """
    count = len(results.y)
    after_last_level = int(np.flatnonzero(results.levels == results.last)[-1]) + 1
    renewed_at = after_last_level
    while int(np.ceil(_GROWTH * renewed_at)) <= count:
        renewed_at = int(np.ceil(_GROWTH * renewed_at))
    earlier = results.only(slice(renewed_at))
    if any(results.can_be_modelled(level) != earlier.can_be_modelled(level) for level in range(results.last)):
        return results
    return earlier


def _content(results: LevelResults, settings: Mapping[str, Any]) -> Hashable:
    box = results.box
    arrays = (box.to_unit(results.x), box.unordered, results.y, results.sem, results.levels)
    return *(array.tobytes() for array in arrays), results.last, repr(sorted(settings.items()))


@cached(LRUCache(256), key=_content, lock=threading.Lock())
def _chain_of(results: LevelResults, settings: Mapping[str, Any]) -> dict[int, Difference]:
    """Going down from the last level, keep each that helps with the cheapest one kept so far. Then fit upwards."""
    kept = [results.last]
    for level in filter(results.can_be_modelled, reversed(range(results.last))):
        alone = _own_process(results.only(results.levels == level), settings)
        above = results.only(results.levels == kept[0])
        if _evidence_gained(results.model({level: alone}), above, settings) > MARGIN:
            kept.insert(0, level)
    if len(kept) == 1:
        return {}
    chain = {kept[0]: _own_process(results.only(results.levels == kept[0]), settings)}
    for level in kept[1:]:
        chain[level] = _fit_difference(results.model(chain), results.only(results.levels == level), settings)
    return chain


@cached(LRUCache(256), key=_content, lock=threading.Lock())
def _own_process(results: LevelResults, settings: Mapping[str, Any]) -> Difference:
    """The hyperparameters of plain Kriging for these results."""
    stated: dict[str, Any] = {} if np.isnan(results.sem).all() else {"sem": results.sem}
    model = fit_likeliest(results.x, results.y, results.box, **settings, **stated)
    return Difference(0.0, model.process_sigma**2, model.kernel, model.theta, model.power, model.noise)


@cached(LRUCache(256), key=_content, lock=threading.Lock())
def _own_transform(results: LevelResults, settings: Mapping[str, Any]) -> Transform:
    if is_constant(results.y):
        return Transform()
    return fit_likeliest(results.x, results.y, results.box, transform="auto", **settings).transform


def _evidence_gained(below: CoKriging, results: LevelResults, settings: Mapping[str, Any]) -> float:
    """ln of the Bayes factor for "these results follow the level below", averaged over the trial correlations."""
    given = _GivenBelow(below, results)
    noise = settings.get("noise")
    trials = _trial_correlations(below, noise if isinstance(noise, float) else 0.0)
    with_it = [given.link(trial).evidence for trial in trials]
    without = [given.link(trial, follows=False).evidence for trial in trials]
    return float(logsumexp(with_it) - logsumexp(without))


def _fit_difference(below: CoKriging, results: LevelResults, settings: Mapping[str, Any]) -> Difference:
    """The likeliest of the trial correlations; or, if it is far likelier, Kriging's own fit to what that leaves.

    Either way, its σ² is widened to cover the other fits.

    A θ for each variable fits a few results all too well. The model is then sure of slopes that it has never seen,
    and the search creeps.
    """
    given = _GivenBelow(below, results)
    fits = [given.link(trial) for trial in _trial_correlations(below, 0.0)]
    rho = max(fits, key=lambda fit: fit.evidence).difference.rho
    if settings.get("noise") == "auto" and not below.noise:  # the level below is exact, so these should be too
        is_enough = len(results.y) >= _TO_SHOW_NOISE + results.box.d
        settings = {**settings, "noise": "auto" if is_enough else 0.0}
    fitted = _own_process(replace(results, y=results.y - rho * given.means), settings)
    noise = fitted.noise
    if not isinstance(settings.get("noise"), float):  # what looks like noise may be the doubt about the level below
        noise = max(noise - rho**2 * float(given.doubts.diagonal().max()), 0.0)
    if noise:  # the first fits took the results for exact
        fits = [given.link(trial) for trial in _trial_correlations(below, noise)]
    if len(results.y) >= _TO_SHOW_THETA + results.box.d:
        free = given.link(fitted._replace(noise=noise))
        fits.append(free._replace(evidence=free.evidence - _PRICE_OF_THETA * results.box.d))
    return _likeliest_widened(given, fits)


def _likeliest_widened(given: "_GivenBelow", fits: list[LevelFit]) -> Difference:
    """The likeliest difference, with its σ² raised until its predicted variance is the error that all fits expect.

    Each fit expects its own variance, plus the square of the distance between its mean and the likeliest one's.
    """
    chances = softmax([fit.evidence for fit in fits])
    likeliest = fits[chances.argmax()].difference
    mean, variance = given.at_probes(likeliest)
    expected = 0.0
    for fit, chance in zip(fits, chances, strict=True):
        if chance < _LEAST_CHANCE:
            continue
        for side in (-1, 1):  # these two ρ have the mean and the variance of all likely ones
            rho = fit.difference.rho + side * fit.rho_doubt
            their_mean, their_variance = given.at_probes(fit.difference._replace(rho=rho))
            expected += chance / 2 * np.mean(their_variance + np.square(their_mean - mean))
    widening = max(float(expected / variance.mean()), 1.0)
    return likeliest._replace(variance=widening * likeliest.variance)


def _trial_correlations(below: CoKriging, noise: float) -> list[Difference]:
    """Few results cannot tell each variable's θ. These have all θ equal, or in the cheapest level's proportions."""
    cheapest = below.joint.differences[0].theta
    shapes = [np.full(len(cheapest), 1 / len(cheapest)), cheapest / cheapest.sum()]
    trials = []
    for shape in shapes[: len(cheapest)]:  # with one variable they are the same
        trials += [Difference(_USUAL_RHO, 1.0, "matern52", reach * shape, None, noise) for reach in _REACHES]
    return trials


class _GivenBelow:
    """One level's results, beside the mean and the covariance that the level below has at their designs."""

    def __init__(self, below: CoKriging, results: LevelResults) -> None:
        self.results = results
        self.unit = results.box.to_unit(results.x)
        self.means, _ = below.modelled(self.unit)
        self.doubts = below.covariance(self.unit, self.unit)
        d = results.box.d
        self.probes = np.random.default_rng(d).random((_PROBES, d))
        self.means_at_probes, _ = below.modelled(self.probes)

    def at_probes(self, difference: Difference) -> tuple[Array, Array]:
        """This level's mean at the probes, and the part of its variance that is the difference's."""
        rho = difference.rho
        residuals = self.results.y - rho * self.means
        noises = self._noises(difference) + rho**2 * np.maximum(self.doubts.diagonal(), 0)
        own = replace(self.results, y=residuals, sem=np.sqrt(noises))
        mean, sigma = own.model({int(own.levels[0]): difference}).modelled(self.probes)
        return rho * self.means_at_probes + mean, np.square(sigma)

    def link(self, trial: Difference, *, follows: bool = True) -> LevelFit:
        """The trial's correlation with its likeliest ρ and σ². Unless the level `follows` the one below, ρ is 0."""
        if not follows:
            return self._weighed(trial._replace(rho=0.0), 0.0, 1e-12)
        rho = self._weighed(trial._replace(rho=_USUAL_RHO), _USUAL_RHO, _RHO_DOUBT).difference.rho
        return self._weighed(trial._replace(rho=rho), _USUAL_RHO, _RHO_DOUBT)

    def _noises(self, trial: Difference) -> Array:
        return np.where(np.isnan(self.results.sem), trial.noise, np.square(self.results.sem))

    def _weighed(self, trial: Difference, usual_rho: float, rho_doubt: float) -> LevelFit:
        """Integrate μ and ρ out of the likelihood, and sum it over σ². The trial's own ρ stands in ρ² C.

        In the axes in which both R and ρ² C + noise are diagonal, this is a weighted regression for each σ².
        """
        y = self.results.y
        noises = self._noises(trial)
        correlation = trial.correlation(self.unit, self.unit, self.results.box) + _JITTER * np.eye(len(y))
        spreads, axes = eigh(trial.rho**2 * self.doubts + np.diag(noises), correlation)
        variances = _VARIANCES * y.var()
        weights = 1 / (variances[:, None] + np.maximum(spreads, 0))  # a row for each σ²

        ones = axes.sum(axis=0)
        mean_precision = weights @ np.square(ones)

        def without_mean_level(values: Array) -> Array:
            turned = (values - values.mean()) @ axes
            return turned - np.outer(weights @ (ones * turned) / mean_precision, ones)

        below = without_mean_level(self.means)
        left = without_mean_level(y - usual_rho * self.means)
        rho_precision = (weights * np.square(below)).sum(axis=1) + rho_doubt**-2
        change = (weights * below * left).sum(axis=1) / rho_precision  # of ρ from its usual value
        misfit = (weights * np.square(left - change[:, None] * below)).sum(axis=1) + np.square(change / rho_doubt)

        log_det = np.linalg.slogdet(correlation)[1] - np.log(weights).sum(axis=1)
        logs = -0.5 * (misfit + log_det + np.log(mean_precision * rho_precision * rho_doubt**2))
        evidence = float(logsumexp(logs))
        chances = np.exp(logs - evidence)
        variance = float(np.square(chances @ np.sqrt(variances)))
        mean_change = float(chances @ change)
        doubt_left = float(np.sqrt(chances @ (1 / rho_precision + np.square(change - mean_change))))
        return LevelFit(trial._replace(rho=usual_rho + mean_change, variance=variance), doubt_left, evidence)
