"""From a user's designs and results to a Kriging model's hyperparameters: check, standardise, and maximise."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..space.box import Box
from ..support import limits
from ..support.checks import Array, designs, floats, frozen, integer, number, one_of
from ..support.threads import one_blas_thread
from .cholesky import least_nugget
from .derivative_likelihood import DerivativeLikelihood
from .derivatives import NO_DERIVATIVES, Derivatives, for_tuning, most_telling, on_unit_cube
from .kernels import KERNELS
from .likelihood import THETA_RANGE, VARIANCE_RANGE, Likelihood
from .sites import Sites, gather
from .transforms import Transform

TUNING_DESIGNS = 300  # θ is estimated from at most this many designs, as each trial costs n³; predictions use them all
_TUNING_WITH_DERIVATIVES = (60, 120)  # or from so many designs and so many derivatives, whose trials cost more
_NEUTRAL_THETA = 10.0  # for constant results, which say nothing of θ
_LARGEST_NOISE_SIGMA = 1e6  # of the results' spread: a stated noise is capped here, so that no product overflows


class Estimate(NamedTuple):
    """All that a fit found. The model is of the standardised results, (transformed y - centre) / scale.

    Attributes
    ----------
    theta : (d,) array
    centre, scale : float
    nugget : float
        The λ that is there even without noise.
    shares : (results,) array or None
        Each result's noise variance as a multiple of the usual one, where they differ.
    variance : float or None
        The process variance σ² of the standardised results. None where it is simply the likeliest value.
    power : (d,) array or None
        The kernel's exponents, if it has any.
    noise_ratio : float
        The usual noise variance over σ², which is added to λ.
    conflicts : bool
        Whether one design had different results, so that noise was fitted although none was stated.
    log_prior : float
        The prior's log density at these values, if the fit had a prior.
    derivatives : Derivatives
        Those that the model is fitted to, of the standardised results.
    looseness : float
        Their noise variance as a share of their whole variance.
    """

    theta: Array
    centre: float
    scale: float
    nugget: float
    shares: Array | None
    variance: float | None = 1.0
    power: Array | None = None
    noise_ratio: float = 0.0
    conflicts: bool = False
    log_prior: float = 0.0
    derivatives: Derivatives = NO_DERIVATIVES
    looseness: float = 0.0


def estimate(
    box: Box,
    x: Array,
    y: Array,
    transform: Transform,
    kernel: str,
    *,
    theta: Any,
    noise: float | str,
    sem: Any,
    nugget: float | None,
    least_theta: float | None,
    largest_variance: float | None,
    priors: bool,
    gradients: Any,
    exact_gradients: bool,
) -> Estimate:
    """Find the likeliest hyperparameters for the (n, d) designs `x` and their (n,) results `y`.

    `Kriging.fit` describes the other arguments.
    """
    kernel = one_of(kernel, KERNELS, "kernel")
    fixed_theta = None if theta is None else frozen(checked_theta(theta, box.d))
    if least_theta is None:
        least_theta = THETA_RANGE[0]
    least_theta = number(least_theta, "least_theta", *THETA_RANGE)
    if largest_variance is None:
        largest_variance = VARIANCE_RANGE[1]
    largest_variance = number(largest_variance, "largest_variance", *VARIANCE_RANGE)

    modelled = transform.forward(y)
    constant = is_constant(modelled)
    centre = float(modelled.sum()) / len(y)
    centred = modelled - centre
    scale = (abs(centre) or 1.0) if constant else math.sqrt(centred @ centred / len(y))
    slopes = None
    if gradients is not None and not KERNELS[kernel].fits_power:  # with a power below 2, there are no derivatives
        slopes = on_unit_cube(box, x, _checked_gradients(gradients, x.shape)) * transform.slope(y)[:, None]
        steepest = float(np.abs(np.nan_to_num(slopes)).max())
        if constant and steepest > 0:  # equal results, with a slope at them
            constant = False
            scale = steepest
    stated_noise, shares = _standardised_noise(noise, sem, transform.slope(y) / scale)
    sites = gather(box.to_unit(x), centred / scale, shares)
    n = integer(len(sites.y), "The number of different designs", 1, limits.EVALUATIONS + limits.PENDING)
    derivatives = NO_DERIVATIVES if slopes is None else most_telling(sites, slopes / scale)
    nugget = least_nugget(n + derivatives.size) if nugget is None else number(nugget, "nugget", 0, 1e3)
    if constant:
        neutral_theta = frozen(np.full(box.d, _NEUTRAL_THETA))
        return Estimate(neutral_theta if fixed_theta is None else fixed_theta, centre, scale, nugget, shares)

    conflicts = stated_noise == 0 and sites.spare > 0
    if conflicts:  # no interpolation passes through two results at one design
        stated_noise = None
    settings = (KERNELS[kernel], nugget, stated_noise, least_theta, largest_variance)
    likelihood: Likelihood
    with one_blas_thread():
        if derivatives.size:
            tuning_sites, tuning_derivatives = for_tuning(sites, derivatives, *_TUNING_WITH_DERIVATIVES)
            likelihood = DerivativeLikelihood(
                tuning_sites,
                *settings,
                derivatives=tuning_derivatives,
                exact=exact_gradients,
                unordered=box.unordered,
                with_prior=priors,
            )
        else:
            likelihood = Likelihood(_tuning_sites(sites), *settings, unordered=box.unordered, with_prior=priors)
        best = likelihood.maximise(fixed_theta)
    return Estimate(
        theta=frozen(best.theta) if fixed_theta is None else fixed_theta,
        centre=centre,
        scale=scale,
        nugget=nugget,
        shares=shares,
        variance=best.variance if stated_noise else None,
        power=None if best.power is None else frozen(best.power),
        noise_ratio=best.noise_ratio,
        conflicts=conflicts,
        log_prior=float(likelihood.prior.log_density(best.parameters)) if likelihood.prior else 0.0,
        derivatives=derivatives,
        looseness=likelihood.looseness(best.parameters) if isinstance(likelihood, DerivativeLikelihood) else 0.0,
    )


def _checked_gradients(gradients: Any, shape: tuple[int, ...]) -> Array:
    """A user's gradients as an array of the designs' shape."""
    array = floats(gradients, "gradients")
    if array.shape != shape:
        raise ValueError(f"gradients must have shape {shape}, one row for each design, not {array.shape}.")
    if (np.abs(array) >= limits.MAGNITUDE).any():
        raise ValueError("gradients must be below 1e150 in size, with NaN where a derivative is not known.")
    return array


def _tuning_sites(sites: Sites) -> Sites:
    """At most TUNING_DESIGNS of the sites, evenly spread from the lowest result to the highest."""
    n = len(sites.y)
    if n <= TUNING_DESIGNS:
        return sites
    lowest_first = np.argsort(sites.y, kind="stable")
    ranks = np.linspace(0, n - 1, TUNING_DESIGNS).astype(int)
    return sites.only(lowest_first[ranks])


def _standardised_noise(noise: float | str, sem: Any, stretch: Array) -> tuple[float | None, Array | None]:
    """The usual noise variance of a standardised result, and each result's multiple of that.

    The variance is None if it is to be fitted, and the multiples are None if all results are alike.
    `stretch`, shape (n,), is by how much transforming and standardising enlarge a small change in each result.
    """
    variance = None
    if isinstance(noise, str):
        one_of(noise, ["fit"], "noise")
    else:
        variance = number(noise, "noise", 0)
    errors = np.full(len(stretch), np.nan) if sem is None else floats(sem, "sem")
    if errors.shape != stretch.shape or (errors < 0).any() or np.isinf(errors).any():
        raise ValueError(f"sem must be {len(stretch)} standard errors of at least 0, with NaN where one is not known.")

    if np.isnan(errors).all():
        if not variance:
            return variance, None
        return min(variance * float(np.median(stretch)) ** 2, _LARGEST_NOISE_SIGMA**2), None
    variances = np.square(np.minimum(errors * stretch, _LARGEST_NOISE_SIGMA))
    usual = float(np.nanmean(variances))
    if usual == 0:
        return usual, None
    return usual, np.nan_to_num(variances / usual, nan=1.0)


def is_constant(y: Array) -> bool:
    """Whether the values of the (n,) array `y` differ by no more than rounding."""
    low = float(y.min())
    high = float(y.max())
    rounding = 4 * math.ulp(max(-low, high))
    return high - low <= max(rounding, 1 / limits.MAGNITUDE)


def checked_theta(theta: Any, d: int) -> Array:
    """A user's θ, which is one number or `d`, as a (d,) array."""
    values = floats(theta, "theta").reshape(-1)
    if len(values) not in (1, d) or not ((values >= 1e-8) & (values <= 1e8)).all():
        raise ValueError(f"theta must be one number or {d}, each from 1e-8 to 1e8, not {values.tolist()[:9]}.")
    return np.broadcast_to(values, d).copy()


def checked_data(x: Any, y: Any, bounds: Any) -> tuple[Array, Array, Box]:
    """A user's designs, results and bounds as an (n, d) array, an (n,) array and a Box."""
    x = designs(x, None)
    y = floats(y, "y")
    if y.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(f"y must have shape ({len(x)},), one value per design, not {y.shape}.")
    integer(len(x), "The number of designs", 1, limits.RESULTS + limits.PENDING)
    if not (np.abs(y) < limits.MAGNITUDE).all():
        raise ValueError("y must be finite and below 1e150 in size: leave failed evaluations out.")
    box = Box.around(x) if bounds is None else Box.of(bounds)
    if box.d != x.shape[1]:
        raise ValueError(f"bounds has {box.d} pairs, but x has {x.shape[1]} variables.")
    return x, y.reshape(-1), box
