"""Derivatives as more training data: gradient-enhanced Kriging (Morris, Mitchell and Ylvisaker 1993).

The derivative of a Gaussian process is a Gaussian process too, and its covariances are the derivatives of the kernel.
So a stated derivative is one more observation, with a row and a column in R. With R(h) the kernel, h = Σ θ_k Δ_k² and
Δ = a - b, the covariances over σ² are

    of f(a) and ∂f(b)/∂b_l:            -2 R'(h) θ_l Δ_l
    of ∂f(a)/∂a_k and ∂f(b)/∂b_l:      -4 R''(h) θ_k Δ_k θ_l Δ_l - 2 R'(h) θ_k [k = l]

The mean level μ is constant, so a derivative's mean is 0. All else in Kriging's formulas stays as it is.
"""

from typing import NamedTuple

import numpy as np

from ..space.box import Box
from ..space.distances import distance_to_nearest, farthest
from ..space.grid import Grid
from ..support.checks import Array, Indices, Mask
from .sites import Sites
from .twins import CLOSE

MOST_DERIVATIVES = 800  # in one model, as a fit costs the cube of all observations and a prediction their square


class Derivatives(NamedTuple):
    """m derivatives of a response on the unit cube. Each array has shape (m,).

    Attributes
    ----------
    site : the number of the design at which each was taken
    variable : the column along which it was taken
    value : its size
    """

    site: Indices
    variable: Indices
    value: Array

    @classmethod
    def among(cls, gradients: Array, sites: Indices, most: int) -> "Derivatives":
        """The first `most` known entries of the (n, d) `gradients`, going through the rows `sites` in turn."""
        places, variables = np.nonzero(~np.isnan(gradients[sites]))
        rows = sites[places[:most]]
        return cls(rows, variables[:most], gradients[rows, variables[:most]])

    @property
    def size(self) -> int:
        return len(self.value)

    def only(self, kept: Mask | Indices) -> "Derivatives":
        """Those that the mask or the numbers `kept` select."""
        return Derivatives(self.site[kept], self.variable[kept], self.value[kept])

    def pulls(self, points: Array, sites: Array, theta: Array) -> Array:
        """θ_l Δ_l from each derivative's design among the (n, d) `sites` to each of (k, d) points: shape (k, m)."""
        offsets = points[:, self.variable] - sites[self.site, self.variable]
        return offsets * theta[self.variable]


NO_DERIVATIVES = Derivatives(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))


def on_unit_cube(box: Box, x: Array, gradients: Array) -> Array:
    """Gradients at the (n, d) designs `x`, with respect to the unit cube's coordinates u: shape (n, d).

    By the chain rule each is multiplied by dx/du. That is the variable's range, or x ln(upper / lower) on a log scale.
    Along an unordered choice, or a variable that does not apply, there is no derivative, and so NaN.
    """
    dx_du = np.tile(box.width, (len(x), 1))
    if isinstance(box, Grid):
        logs = box.logs
        dx_du[:, logs] = x[:, logs] * np.log(box.upper[logs] / box.lower[logs])
        dx_du[:, box.unordered] = np.nan
        dx_du[~box.applies(x)] = np.nan
    return gradients * dx_du


def most_telling(sites: Sites, gradients: Array) -> Derivatives:
    """At most MOST_DERIVATIVES of the (results, d) `gradients`: the best design's, and then ever the farthest one's.

    The gradient at a design that all but coincides with a chosen one says nothing new, and is passed over. So designs
    may crowd without R growing singular.
    """
    at_sites = np.full(sites.unit.shape, np.nan)
    rows, variables = np.nonzero(~np.isnan(gradients))
    at_sites[sites.of_row[rows], variables] = gradients[rows, variables]  # of replicates, the latest counts

    stated = np.flatnonzero(~np.isnan(at_sites).all(axis=1))
    if len(stated) == 0:
        return NO_DERIVATIVES
    points = sites.unit[stated]
    chosen = [int(sites.y[stated].argmin())]
    count = 0
    gaps = np.full(len(points), np.inf)
    while True:
        count += int((~np.isnan(at_sites[stated[chosen[-1]]])).sum())
        gaps = np.minimum(gaps, distance_to_nearest(points, points[chosen[-1:]]))
        if count >= MOST_DERIVATIVES or gaps.max() < CLOSE:
            return Derivatives.among(at_sites, stated[chosen], MOST_DERIVATIVES)
        chosen.append(int(gaps.argmax()))


def for_tuning(sites: Sites, derivatives: Derivatives, most_sites: int, most: int) -> tuple[Sites, Derivatives]:
    """The first `most` derivatives with their sites, and the sites farthest from those, up to `most_sites` in all."""
    first = derivatives.only(np.arange(min(most, derivatives.size)))
    if len(sites.y) <= most_sites:
        return sites, first
    with_derivatives = np.array(list(dict.fromkeys(first.site.tolist()))[:most_sites])
    first = first.only(np.isin(first.site, with_derivatives))
    others = farthest(sites.unit, sites.unit[with_derivatives], most_sites - len(with_derivatives))
    rows = np.union1d(with_derivatives, others).astype(np.intp)
    return sites.only(rows), first._replace(site=rows.searchsorted(first.site))


def joint_correlation(orders: list[Array], sites: Array, derivatives: Derivatives, theta: Array) -> Array:
    """R of the values at n sites and then m derivatives, by the formulas above: shape (n + m, n + m).

    Parameters
    ----------
    orders : three (n, n) arrays
        R(h), R'(h) and R''(h) between the sites.
    sites : (n, d) array
    derivatives : Derivatives
    theta : (d,) array
    """
    values, first, second = orders
    at = derivatives.site
    pulls = derivatives.pulls(sites, sites, theta)
    mixed = -2 * first[:, at] * pulls
    between = pulls[at]
    among = 4 * second[at][:, at] * between * between.T  # Δ changes its sign in the transpose
    among += same_variable_term(first, derivatives, theta)
    return np.block([[values, mixed], [mixed.T, among]])


def same_variable_term(first: Array, derivatives: Derivatives, theta: Array) -> Array:
    """-2 R'(h) θ_k [k = l] for each pair of derivatives, from the (n, n) array `first` of R'(h): shape (m, m)."""
    at = derivatives.site
    along = derivatives.variable
    return first[at][:, at] * ((along[:, None] == along) * (-2 * theta[along]))
