"""Estimating a Kriging model's hyperparameters from data."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..space.box import Box
from ..support import limits
from ..support.checks import Array, designs, floats, frozen, integer, number, one_of
from ..support.threads import one_blas_thread
from .kernels import KERNELS
from .likelihood import THETA_RANGE, VARIANCE_RANGE, Likelihood, least_nugget
from .sites import gather
from .transforms import Transform

TUNING_DESIGNS = 300  # θ is estimated from at most this many designs; predictions use them all
_NEUTRAL_THETA = 10.0  # for constant data, which say nothing of it


class Estimate(NamedTuple):
    """The response is standardised as (y - centre) / scale, on the modelled scale."""

    theta: Array
    centre: float
    scale: float
    nugget: float  # the least λ that was asked for
    shares: Array | None  # each response's noise variance as a multiple of the usual one, where they differ
    variance: float | None = 1.0  # σ² of the standardised response, where it is not simply the likeliest
    power: Array | None = None
    noise_ratio: float = 0.0  # the part of λ that stands for noise
    conflicts: bool = False
    log_prior: float = 0.0


def estimate(
    box: Box,
    x: Array,
    y: Array,
    warp: Transform,
    kernel: str,
    *,
    theta: Any,
    noise: float | str,
    sem: Any,
    nugget: float | None,
    least_theta: float | None,
    largest_variance: float | None,
    priors: bool,
) -> Estimate:
    """The arguments are those of `Kriging.fit`."""
    shape = KERNELS[one_of(kernel, KERNELS, "kernel")]
    fixed = None if theta is None else frozen(checked_theta(theta, box.d))
    least = THETA_RANGE[0] if least_theta is None else number(least_theta, "least_theta", *THETA_RANGE)
    largest = VARIANCE_RANGE[1]
    if largest_variance is not None:
        largest = number(largest_variance, "largest_variance", *VARIANCE_RANGE)

    modelled = warp.forward(y)
    constant, centre = is_constant(modelled), float(modelled.sum()) / len(y)
    centred = modelled - centre
    scale = (abs(centre) or 1.0) if constant else math.sqrt(centred @ centred / len(y))
    stated, shares = _stated_noise(noise, sem, warp.slope(y) / scale)
    sites = gather(box.to_unit(x), centred / scale, shares)
    n = integer(len(sites.y), "The number of different designs", 1, limits.EVALUATIONS + limits.PENDING)
    floor = least_nugget(n) if nugget is None else number(nugget, "nugget", 0, 1e3)
    neutral = Estimate(frozen(np.full(box.d, _NEUTRAL_THETA)) if fixed is None else fixed, centre, scale, floor, shares)
    if constant:
        return neutral

    conflicts = stated == 0 and sites.spare > 0
    if n > TUNING_DESIGNS:  # spread over the responses, so that the extremes are among them
        sites = sites.only(np.argsort(sites.y, kind="stable")[np.linspace(0, n - 1, TUNING_DESIGNS).astype(int)])
    stated = None if conflicts else stated
    with one_blas_thread():
        likelihood = Likelihood(sites, shape, floor, stated, least, largest, unordered=box.unordered, with_prior=priors)
        best = likelihood.maximise(fixed)
    return neutral._replace(
        theta=frozen(best.theta) if fixed is None else fixed,
        variance=best.variance if stated else None,
        power=None if best.power is None else frozen(best.power),
        noise_ratio=best.noise_ratio,
        conflicts=conflicts,
        log_prior=float(likelihood.prior.log_density(best.parameters)) if likelihood.prior else 0.0,
    )


def _stated_noise(noise: float | str, sem: Any, stretch: Array) -> tuple[float | None, Array | None]:
    """The usual variance of the standardised response, or None to fit it; and each response's multiple of that."""
    fitted = isinstance(noise, str) and one_of(noise, ["fit"], "noise")
    variance = None if fitted else number(noise, "noise", 0)
    errors = np.full(len(stretch), np.nan) if sem is None else floats(sem, "sem")
    if errors.shape != stretch.shape or (errors < 0).any() or np.isinf(errors).any():
        raise ValueError(f"sem must be {len(stretch)} standard errors of at least 0, with NaN where one is not known.")
    if np.isnan(errors).all():
        return variance and min(variance * float(np.median(stretch)) ** 2, 1e12), None
    variances = np.square(np.minimum(errors * stretch, 1e6))
    usual = float(np.nanmean(variances))
    return usual, np.nan_to_num(variances / usual, nan=1.0) if usual else None


def is_constant(y: Array) -> bool:
    """Whether the values differ by no more than rounding."""
    low, high = float(y.min()), float(y.max())
    return high - low <= max(4 * math.ulp(max(-low, high)), 1 / limits.MAGNITUDE)


def checked_theta(theta: Any, d: int) -> Array:
    values = floats(theta, "theta").reshape(-1)
    if len(values) not in (1, d) or not ((values >= 1e-8) & (values <= 1e8)).all():
        raise ValueError(f"theta must be one number or {d}, each from 1e-8 to 1e8, not {values.tolist()[:9]}.")
    return np.broadcast_to(values, d).copy()


def checked_data(x: Any, y: Any, bounds: Any) -> tuple[Array, Array, Box]:
    x, y = designs(x, None), floats(y, "y")
    if y.shape not in ((len(x),), (len(x), 1)):
        raise ValueError(f"y must have shape ({len(x)},), one value per design, not {y.shape}.")
    integer(len(x), "The number of designs", 1, limits.RESULTS + limits.PENDING)
    if not (np.abs(y) < limits.MAGNITUDE).all():
        raise ValueError("y must be finite and below 1e150 in size: leave failed evaluations out.")
    box = Box.around(x) if bounds is None else Box.of(bounds)
    if box.d != x.shape[1]:
        raise ValueError(f"bounds has {box.d} pairs, but x has {x.shape[1]} variables.")
    return x, y.reshape(-1), box
