"""Co-Kriging of a response that can be evaluated at several levels of fidelity (Kennedy and O'Hagan 2000).

The cheapest level is a Gaussian process. Each further one is a multiple of the level below, plus a difference:

    f_0 = δ_0,        f_l = ρ_l f_(l-1) + δ_l

The δ are independent, and each is as in `kriging.py`, with its own mean level, variance σ² and correlation R. So f_l
holds δ_j with the weight a_lj = ρ_(j+1) ··· ρ_l, and any two values have the covariance

    cov(f_l(x), f_k(x')) = Σ_j a_lj a_kj σ_j² R_j(x, x')

The prediction is Kriging's, with this covariance among all results and one mean level for each level of fidelity. The
designs of one level need not be among those of another. `level_fitting.py` finds the ρ, σ and θ.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.blas import dtrsm

from ..space.box import Box
from ..support.checks import Array, Indices, designs, frozen
from ..support.lazy import cached_property
from ..support.threads import one_blas_thread
from .cholesky import factorise, least_nugget
from .kernels import KERNELS, distance
from .kriging import in_chunks
from .protocol import HasCovariance, HasLeaveOneOut, LeaveOneOut
from .transforms import Transform

_POINTS_AT_A_TIME = 512  # so that their covariances stay in the processor's cache
_LEAST_SHARE = 1e-15  # of a level's prior variance: a smaller s² is rounding error


class Difference(NamedTuple):
    """What one level adds to the level below: the multiple `rho` of that level, and the process δ.

    Attributes
    ----------
    rho : float
        It is 0 for the cheapest level.
    variance : float
        σ² of δ.
    kernel, theta, power
        As in `Kriging`.
    noise : float
        The usual variance of one result at this level.
    """

    rho: float
    variance: float
    kernel: str
    theta: Array
    power: Array | None = None
    noise: float = 0.0

    def correlation(self, a: Array, b: Array, box: Box) -> Array:
        """R between (k, d) and (l, d) points of the unit cube."""
        return KERNELS[self.kernel].correlation(distance(a, b, self.theta, self.power, box.unordered))


@dataclass(frozen=True, eq=False)
class JointResults:
    """The n results of all levels as one normal vector, with K = L Lᵀ for their covariance.

    Attributes
    ----------
    box : Box
    unit : (n, d) array
    values : (n,) array
        On the modelled scale.
    levels : (n,) array of int
        Each result's place among the `differences`. Every level has at least one.
    noises : (n,) array
        Each result's noise variance.
    differences : tuple of Difference
        From the cheapest level to the last.
    """

    box: Box
    unit: Array
    values: Array
    levels: Indices
    noises: Array
    differences: tuple[Difference, ...]

    @cached_property
    def weights(self) -> Array:
        """a_lj, with a row for each level and a column for each δ."""
        weights = np.eye(len(self.differences))
        for level in range(1, len(weights)):
            weights[level, :level] = self.differences[level].rho * weights[level - 1, :level]
        return weights

    @cached_property
    def products(self) -> Array:
        """The prior covariance between each two levels at one and the same design."""
        return (self.weights * [one.variance for one in self.differences]) @ self.weights.T

    def prior(self, a: Array, a_levels: Indices | int, b: Array, b_levels: Indices | int) -> Array:
        """The (k, l) covariance between the values at (k, d) and (l, d) points, before any result is known."""
        total = np.zeros((len(a), len(b)))
        for j, difference in enumerate(self.differences):
            a_weights = np.broadcast_to(self.weights[a_levels, j], len(a))
            b_weights = np.broadcast_to(self.weights[b_levels, j], len(b))
            rows = np.flatnonzero(b_weights)  # the results of cheaper levels hold none of this δ
            if len(rows) and a_weights.any():
                correlation = difference.correlation(a, b[rows], self.box)
                correlation *= difference.variance * b_weights[rows]
                correlation *= a_weights[:, None]
                total[:, rows if len(rows) < len(b) else slice(None)] += correlation
        return total

    def explained(self, unit: Array, level: int) -> tuple[Array, Array]:
        """For (k, d) points of one level: L⁻¹k, shape (n, k), and what the mean levels leave open, shape (levels, k).

        The squares of the first lower the variance, and those of the second raise it, as in equation 9 of Kriging.
        """
        whitened = dtrsm(1.0, self.lower, self.prior(unit, level, self.unit, self.levels).T, lower=1)
        unmatched = np.eye(len(self.differences))[:, [level]] - self.indicators.T @ whitened
        return whitened, self._mean_root @ unmatched

    @cached_property
    def lower(self) -> Array:
        """L."""
        covariance = self.prior(self.unit, self.levels, self.unit, self.levels) + np.diag(self.noises)
        with one_blas_thread():
            return factorise(covariance, self.values, least_nugget(len(self.values))).lower

    @cached_property
    def indicators(self) -> Array:
        """L⁻¹F, where F has a 1 for each result in the column of its level."""
        return dtrsm(1.0, self.lower, np.eye(len(self.differences))[self.levels], lower=1)

    @cached_property
    def mean_levels(self) -> Array:
        """μ of each level, by generalised least squares."""
        return self._mean_root.T @ self._mean_root @ self.indicators.T @ self._whiten(self.values)

    @cached_property
    def residual(self) -> Array:
        """L⁻¹(y - Fμ)."""
        return self._whiten(self.values - self.mean_levels[self.levels])

    @cached_property
    def precision(self) -> Array:
        """Q = K⁻¹ - K⁻¹F (FᵀK⁻¹F)⁻¹ FᵀK⁻¹, from which each result is predicted by the others (Dubrule 1983)."""
        through_means = dtrsm(1.0, self.lower, self.indicators @ self._mean_root.T, lower=1, trans_a=1)
        return cho_solve((self.lower, True), np.eye(len(self.values))) - through_means @ through_means.T

    @cached_property
    def _mean_root(self) -> Array:
        """A matrix M with MᵀM = (FᵀK⁻¹F)⁻¹."""
        return np.linalg.inv(np.linalg.qr(self.indicators, mode="r")).T

    def _whiten(self, values: Array) -> Array:
        return dtrsm(1.0, self.lower, values[:, None], lower=1)[:, 0]


@dataclass(frozen=True, eq=False, repr=False)
class CoKriging(HasCovariance, HasLeaveOneOut):
    """The model of one `level`, given the `joint` results of all. Its `x` and `y` are those of that level alone."""

    joint: JointResults
    level: int
    x: Array
    y: Array
    box: Box
    transform: Transform = field()  # field() sets aside the default that Surrogate gives

    title = "co-Kriging model"

    def predict(self, x: Any) -> tuple[Array, Array]:
        with one_blas_thread():
            return self.in_own_units(*self.modelled(self.box.to_unit(designs(x, self.box.d))))

    def modelled(self, unit: Array) -> tuple[Array, Array]:
        if len(unit) > _POINTS_AT_A_TIME:
            return in_chunks(self.modelled, unit, _POINTS_AT_A_TIME)
        whitened, unmatched = self.joint.explained(self.box.snap(unit), self.level)
        variance = self.process_sigma**2 - np.square(whitened).sum(axis=0) + np.square(unmatched).sum(axis=0)
        sigma = np.sqrt(np.maximum(variance, _LEAST_SHARE * self.process_sigma**2))
        return self.mu + self.joint.residual @ whitened, sigma

    def covariance(self, unit: Array, others: Array, level: int | None = None) -> Array:
        """The (k, l) covariance of this level at (k, d) points with a `level`, by default its own, at `others`."""
        level = self.level if level is None else level
        unit = self.box.snap(unit)
        others = self.box.snap(others)
        whitened, unmatched = self.joint.explained(unit, self.level)
        their_whitened, their_unmatched = self.joint.explained(others, level)
        prior = self.joint.prior(unit, self.level, others, level)
        return prior - whitened.T @ their_whitened + unmatched.T @ their_unmatched

    def share_revealed(self, unit: Array, level: int) -> Array:
        """At each of (k, d) points: the share of this level's σ that one result of `level` there would reveal.

        It is the size of their correlation, where the result also has its noise. The mean would move by that share
        of σ, as a standard deviation, and the variance would fall by its square.
        """
        joint = self.joint
        unit = self.box.snap(unit)
        whitened, unmatched = joint.explained(unit, self.level)
        their_whitened, their_unmatched = joint.explained(unit, level)
        shared = (unmatched * their_unmatched).sum(axis=0) - (whitened * their_whitened).sum(axis=0)
        shared += joint.products[self.level, level]
        theirs = joint.products[level, level] - np.square(their_whitened).sum(axis=0)
        theirs += np.square(their_unmatched).sum(axis=0)
        rounding = 10 * least_nugget(len(joint.values)) * joint.products[level, level]
        scatter = np.maximum(theirs, 0) + joint.differences[level].noise + rounding
        return np.minimum(np.abs(shared) / self.modelled(unit)[1] / np.sqrt(scatter), 1)

    def leave_one_out(self) -> LeaveOneOut:
        """Predict each of this level's results from all others, which include a cheaper one at the same design."""
        joint = self.joint
        rows = joint.levels == self.level
        with one_blas_thread():
            variances = 1 / np.maximum(joint.precision.diagonal()[rows], 1e-12 / self.process_sigma**2)
            errors = (joint.precision @ joint.values)[rows] * variances
        return LeaveOneOut(joint.values[rows], joint.values[rows] - errors, np.sqrt(variances))

    def at_level(self, level: int) -> "CoKriging":
        """The model of another level, given the same results."""
        rows = self.joint.levels == level
        x = frozen(self.box.from_unit(self.joint.unit[rows]))
        return replace(self, level=level, x=x, y=frozen(self.transform.backward(self.joint.values[rows])))

    def believing(self, x: Array, level: int | None = None) -> "CoKriging":
        """The model after pretending that the mean of a `level`, by default its own, was observed at `x`."""
        level = self.level if level is None else level
        x = designs(x, self.box.d)
        unit = self.box.to_unit(x)
        means, _ = replace(self, level=level).modelled(unit)
        joint = replace(
            self.joint,
            unit=np.vstack([self.joint.unit, unit]),
            values=np.append(self.joint.values, means),
            levels=np.append(self.joint.levels, np.full(len(x), level)),
            noises=np.append(self.joint.noises, np.zeros(len(x))),
        )
        if level != self.level:
            return replace(self, joint=joint)
        y = np.append(self.y, self.transform.backward(means))
        return replace(self, joint=joint, x=frozen(np.vstack([self.x, x])), y=frozen(y))

    @cached_property
    def mu(self) -> float:
        return float(self.joint.mean_levels[self.level])

    @cached_property
    def process_sigma(self) -> float:
        return float(np.sqrt(self.joint.products[self.level, self.level]))

    @cached_property
    def noise(self) -> float:
        return self.joint.differences[self.level].noise

    def __repr__(self) -> str:
        return f"<co-Kriging: level {self.level} of {len(self.joint.differences)}, {len(self.joint.values)} results>"
