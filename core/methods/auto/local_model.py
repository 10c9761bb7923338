"""A model of the neighbourhood of one design: Kriging whose covariance is that of a Taylor series.

With z the offset from that design, the response is a sum of independent parts: a slope, several kinds of
curvature, terms of third and fourth order, and errors that grow with distance. Each part's variance is estimated by
likelihood, so a plain bowl is recognised from few designs, and far designs count only as much as they deserve.
The curvature that is found becomes the metric in which the next estimate is made, so valleys need not follow axes.
Stated derivatives are further observations, whose covariances `local_derivatives.py` gives.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dpotrs, dtrtrs

from ...support.checks import Array
from ...support.lazy import cached_property
from .local_derivatives import FIRST_ERROR, LOOSE_ERROR, LocalDerivatives, write_borders

NEIGHBOURS = 1.5  # designs for each of a quadratic's coefficients
SPARE_NEIGHBOURS = 35  # and so many more, for the terms of higher order
MOST_NEIGHBOURS = 150  # a fit costs their cube
METRICS = 3  # the metric is estimated so many times
UPDATES = 3  # of the variances, for each metric
UPDATE_POWER = 1.3  # each update is taken to this power, as so few would otherwise stop short
INERTIA = 0.15  # designs' worth of trust in each variance as it stands, so that none is ruled out on thin evidence
FLATTEST = 1e-6  # the least curvature in the metric, as a share of the largest
RIPPLES_MARGIN = 3.0  # of log likelihood, that a start from a rippled bowl must win by
BESIDE_THE_BOWL = 1e-4  # that start gives all other shapes so much of their usual variance
RIPPLED_SHARE = 0.3  # of the neighbours: it takes their rises, the least of all, for ripples
_ROUNDING = 2e-16


class Variances(NamedTuple):
    """Of each part. "Shaped" ones are measured in the learned metric."""

    slope: float
    bowl: float  # the same curvature in every direction
    along_axes: float  # a curvature for each variable
    quartic_along_axes: float
    square: float
    cubic: float
    quartic: float
    shaped_square: float
    shaped_cubic: float
    shaped_quartic: float
    shaped_error_2: float  # an error that grows with the square of the distance
    error_2: float
    error_3: float
    error: float  # at any distance, as of noise or fine ripples
    derivative_error: float = 0.0  # of a fixed size, as of finite differences; a part of it is the same at every design
    relative_derivative_error: float = 0.0  # as of an adjoint that has not converged


# Where each starts, as a multiple of the variance with which it would explain the response alone. The slope never
# gets less: a model that has ruled it out would take the centre for the optimum.
_FIRST = np.array(Variances(100, 1, 1, 1e-2, 1, 1e-2, 1e-2, 1, 1e-2, 1e-2, 1e-4, 1e-4, 1e-4, 1e-4))[:-2]
_SHAPED = slice(7, 11)


@dataclass(frozen=True, eq=False)
class LocalModel:
    """It goes through `value` at `centre`. Points are on the unit cube, and values in the response's own units."""

    centre: Array
    value: float
    reach: float  # the unit of z: the median distance of the neighbours
    scale: float  # the unit of the response
    z: Array
    metric: Array
    variances: Variances
    lower: Array  # the Cholesky factor of the neighbours' covariance
    weights: Array  # of the neighbours' values, and then of any derivatives
    derivatives: LocalDerivatives | None = None

    @classmethod
    def fit(
        cls,
        unit: Array,
        y: Array,
        centre: Array,
        value: float,
        metrics: int = METRICS,
        *,
        gradients: Array | None = None,
    ) -> "LocalModel":
        """From the nearest of the (n, d) designs `unit`, of which at least one must differ from `centre`.

        `gradients`, shape (n, d), are those of `y` on the unit cube, with NaN where a derivative is not known.
        """
        d = len(centre)
        distances = np.linalg.norm(unit - centre, axis=1)
        order = np.argsort(distances, kind="stable")
        coefficients = (d + 1) * (d + 2) // 2
        count = min(int(NEIGHBOURS * coefficients) + SPARE_NEIGHBOURS, MOST_NEIGHBOURS)
        rows = order[distances[order] > 0][:count]
        n = len(rows)
        reach = float(distances[rows[len(rows) // 2]])
        scale = float(np.abs(y[rows] - value).max()) or 1.0
        z = (unit[rows] - centre) / reach
        rises = (y[rows] - value) / scale
        rounding = np.square(_ROUNDING * (abs(value) + np.abs(y[rows])) / scale) + 1e-60

        metric = np.eye(d)
        parts = _parts(z)
        variances = _first_guess(parts, rises)
        derivatives = None
        if gradients is not None:
            derivatives = LocalDerivatives.nearest((unit - centre) / reach, gradients * (reach / scale))
        if derivatives:
            stated = derivatives.stated.value
            parts = np.pad(parts, [(0, 2), (0, len(stated)), (0, len(stated))])
            write_borders(parts, derivatives.borders(z), n)
            metric = _metric(derivatives.steepness(), z)
            parts[_SHAPED, :n, :n] = _orders(z @ metric @ z.T)
            write_borders(parts[_SHAPED], derivatives.shaped_borders(z, metric), n)
            variances = np.append(variances, derivatives.errors(FIRST_ERROR))
            variances[0] = max(variances[0], np.square(stated[:d]).mean())  # the neighbours may all be level with it
            rises = np.append(rises, stated)
            rounding = np.append(rounding, np.square(_ROUNDING * stated) + 1e-60)
        least_slope = variances[0]
        for turn in range(metrics):
            climb = _climb(parts, variances, least_slope, rounding, rises)
            if derivatives and turn == 0:
                start = _as_if_rippled(variances, rises[:n], derivatives)
                rippled = _climb(parts, start, least_slope, rounding, rises)
                if rippled.log_likelihood > climb.log_likelihood + RIPPLES_MARGIN:
                    climb = rippled
            variances = climb.variances
            if turn < metrics - 1:
                metric = _metric(_half_hessian(z, metric, Variances(*climb.used), climb.weights, derivatives), z)
                parts[_SHAPED, :n, :n] = _orders(z @ metric @ z.T)
                if derivatives:
                    write_borders(parts[_SHAPED], derivatives.shaped_borders(z, metric), n)
        lower, weights = _solve(parts, variances, rounding, rises)
        return cls(centre, value, reach, scale, z, metric, Variances(*variances.tolist()), lower, weights, derivatives)

    def rise(self, unit: Array) -> tuple[float, Array]:
        """The mean less `value`, and its gradient, at one point. Late gains would be lost in the sum's rounding."""
        gradient, half_hessian, directions, cubic, quartic = self._polynomial
        z = (unit - self.centre) / self.reach
        curved = half_hessian @ z
        products = directions @ z
        squares = products * products
        fourth = quartic * products
        rise = (gradient + curved) @ z + squares @ (products * (cubic + fourth))
        slope = gradient + 2 * curved + (squares * (3 * cubic + 4 * fourth)) @ directions
        if self.derivatives:  # their terms are those above with one factor `products` replaced by `tilted`
            directions, tilts, cubic, quartic = self._derivatives_polynomial
            products = directions @ z
            tilted = tilts @ z
            factors = products * products * (3 * cubic + 4 * quartic * products)
            rise += factors @ tilted
            slope += factors @ tilts + (tilted * products * (6 * cubic + 12 * quartic * products)) @ directions
        return self.scale * float(rise), slope * (self.scale / self.reach)

    def predict(self, unit: Array, *, with_errors: bool = False) -> tuple[Array, Array]:
        """The mean less `value`, and σ, at (n, d) points. The errors are the part that no design could teach."""
        z = (unit - self.centre) / self.reach
        v = self.variances
        squares = z * z
        plain = np.square(z).sum(axis=1)
        shaped = _lengths(z, self.metric)
        shared = _series(v, z @ self.z.T, z @ self.metric @ self.z.T)
        shared += (v.along_axes * squares + v.bowl * plain[:, None]) @ np.square(self.z).T
        fourths = squares * squares
        shared += v.quartic_along_axes * fourths @ (self.z**4).T
        if self.derivatives:
            shared = np.hstack([shared, self.derivatives.covariance(z, self.metric, np.array(v))])
        prior = _series(v, plain, shaped) + v.bowl * plain**2
        prior += (fourths * (v.along_axes + v.quartic_along_axes * fourths)).sum(axis=1)
        variance = np.maximum(prior - np.square(dtrtrs(self.lower, shared.T, lower=1)[0]).sum(axis=0), 0)
        if with_errors:
            variance += v.error + plain**2 * (v.error_2 + plain * v.error_3) + v.shaped_error_2 * shaped**2
        return self.scale * (shared @ self.weights), self.scale * np.sqrt(variance)

    @cached_property
    def _polynomial(self) -> tuple[Array, ...]:
        """The mean's terms. Those of third and fourth order are powers of z along given directions."""
        v = self.variances
        z = self.z
        weights = self.weights[: len(z)]
        cubic, quartic = np.kron([[v.cubic, v.shaped_cubic], [v.quartic, v.shaped_quartic]], weights)
        first_moments = weights @ z
        fourth_moments = weights @ z**4
        if self.derivatives:
            vectors = self.derivatives.by_design(self.weights[len(z) :])
            first_moments += vectors.sum(axis=0)
            fourth_moments += 4 * (vectors * self.derivatives.z**3).sum(axis=0)
        cubic = np.append(cubic, np.zeros(z.shape[1]))
        quartic = np.append(quartic, v.quartic_along_axes * fourth_moments)
        directions = np.vstack([z, z @ self.metric, np.eye(z.shape[1])])
        half_hessian = _half_hessian(z, self.metric, v, self.weights, self.derivatives)
        return v.slope * first_moments, half_hessian, directions, cubic, quartic

    @cached_property
    def _derivatives_polynomial(self) -> tuple[Array, ...]:
        """What the derivatives add to the third and fourth order: directions, their weights' vectors, and variances."""
        assert self.derivatives
        v = self.variances
        z = self.derivatives.z
        vectors = self.derivatives.by_design(self.weights[len(self.z) :])
        cubic = np.repeat([v.cubic, v.shaped_cubic], len(z))
        quartic = np.repeat([v.quartic, v.shaped_quartic], len(z))
        return np.vstack([z, z @ self.metric]), np.vstack([vectors, vectors @ self.metric]), cubic, quartic


def _lengths(z: Array, metric: Array) -> Array:
    """The squared length of each row of `z` in the metric."""
    return np.asarray((z @ metric * z).sum(axis=1))


def _series(v: Variances, plain: Array, shaped: Array) -> Array:
    """The covariance of the parts that are powers of these inner products."""
    own = plain * (v.slope + plain * (v.square + plain * (v.cubic + plain * v.quartic)))
    return own + shaped * shaped * (v.shaped_square + shaped * (v.shaped_cubic + shaped * v.shaped_quartic))


def _orders(products: Array) -> list[Array]:
    """The covariances of the second, third and fourth order, and of an error of the second."""
    second = products * products
    return [second, second * products, second * second, np.diag(second.diagonal())]


def _parts(z: Array) -> Array:
    """One covariance matrix for each part, in the order of `Variances`, before any metric is learned."""
    products = z @ z.T
    squares = z * z
    plain = np.square(z).sum(axis=1)
    *powers, error_2 = _orders(products)
    errors = [error_2, error_2, np.diag(plain**3), 1 + np.eye(len(z))]  # the centre's own error is in every rise
    along_axes = [power @ power.T for power in (squares, squares * squares)]
    return np.array([products, np.outer(plain, plain), *along_axes, *powers, *powers, *errors])


def _first_guess(parts: Array, rises: Array) -> Array:
    """A starting variance for each part, from the one with which it would explain a typical rise alone."""
    alone = np.sort(rises**2 / (parts.diagonal(axis1=1, axis2=2) + 1e-300), axis=1)
    typical = np.append(alone[:-1, len(rises) // 2], alone[-1, 0])  # an error at any distance is in the least rise too
    return np.asarray(np.clip(_FIRST * typical, 1e-40, 1e40))


def _as_if_rippled(variances: Array, rises: Array, derivatives: LocalDerivatives) -> Array:
    """A second start for the variances: a plain bowl, with errors in both the values and the derivatives.

    Fine ripples add little to a value, but swamp its derivatives. Updates that start from exact data never find that
    out. They bend the higher orders to fit each ripple, and the model then leads into the nearest one.
    """
    usual = Variances(*variances)
    fixed, relative = derivatives.errors(LOOSE_ERROR)
    start = Variances(*BESIDE_THE_BOWL * variances)._replace(
        slope=usual.slope,
        bowl=usual.bowl,
        error=max(np.quantile(rises**2, RIPPLED_SHARE), 1e-40),
        derivative_error=fixed,
        relative_derivative_error=relative,
    )
    return np.array(start)


class _Climb(NamedTuple):
    """The `variances` after some updates. The `weights` and the likelihood belong to the last ones `used`."""

    variances: Array
    used: Array
    weights: Array
    log_likelihood: float


def _climb(parts: Array, variances: Array, least_slope: float, rounding: Array, rises: Array) -> _Climb:
    """Update the variances a few times, towards the likeliest."""
    for _ in range(UPDATES):
        lower, weights = _solve(parts, variances, rounding, rises)
        used = variances
        variances = _likelier(parts, variances, lower, weights)
        variances[0] = max(variances[0], least_slope)
    log_likelihood = -0.5 * rises @ weights - np.log(lower.diagonal()).sum()
    return _Climb(variances, used, weights, float(log_likelihood))


def _solve(parts: Array, variances: Array, rounding: Array, rises: Array) -> tuple[Array, Array]:
    """The Cholesky factor of the covariance K, and α = K⁻¹ rises. The diagonal is raised until K factorises."""
    n = len(rises)
    jitter = 1e-14
    matrix = (variances @ parts.reshape(len(parts), -1)).reshape(n, n)
    diagonal = matrix.diagonal().copy()
    while True:
        matrix.flat[:: n + 1] = diagonal * (1 + jitter) + rounding
        lower, failed = dpotrf(matrix, lower=1)
        if not failed:
            return lower, dpotrs(lower, rises, lower=1)[0]
        jitter *= 100


def _likelier(parts: Array, variances: Array, lower: Array, weights: Array) -> Array:
    """MacKay's update: at the likeliest variances, αᵀK_k α = tr K⁻¹K_k for every part k."""
    n = len(weights)
    flat = parts.reshape(len(parts), -1)
    triangle = dpotri(lower, lower=1)[0]
    traces = 2 * (flat @ triangle.ravel(order="K")) - flat[:, :: n + 1] @ triangle.diagonal()
    ratios = ((parts @ weights @ weights) * variances + INERTIA) / (np.maximum(traces * variances, 1e-12) + INERTIA)
    return np.asarray(variances * np.minimum(np.maximum(ratios, 1e-4), 1e3) ** UPDATE_POWER)


def _half_hessian(z: Array, metric: Array, v: Variances, weights: Array, derivatives: LocalDerivatives | None) -> Array:
    """The (d, d) matrix H of the mean's quadratic term zᵀHz."""
    moments = (z.T * weights[: len(z)]) @ z
    if derivatives:
        crossed = derivatives.z.T @ derivatives.by_design(weights[len(z) :])
        moments += crossed + crossed.T
    on_diagonal = v.along_axes * moments.diagonal() + v.bowl * moments.trace()
    return np.asarray(v.square * moments + v.shaped_square * metric @ moments @ metric + np.diag(on_diagonal))


def _metric(hessian: Array, z: Array) -> Array:
    """The Hessian with every curvature made positive, scaled so that a typical neighbour is 1 away."""
    sizes, axes = np.linalg.eigh(hessian)
    metric = (axes * np.maximum(np.abs(sizes) / (np.abs(sizes).max() + 1e-300), FLATTEST)) @ axes.T
    return np.asarray(metric / np.sort(_lengths(z, metric))[len(z) // 2])
