"""Plugin control (Bagheri 2020, section 5.4.3): how far to raise f_min to keep the peak on the border."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from ..support.checks import Array, floats, number
from .feasibility import log_feasibility

NEAR = 0.02  # a border within this distance on the unit cube is nearly active


def critical_intercept(a: ArrayLike, k: ArrayLike) -> Array:
    """b_crit = |a| √(2π) / 2k: the least b at which max(ax + b, 0) · min(2Φ(kx), 1) peaks at x = 0.

    Examples
    --------
    >>> float(critical_intercept(-1, 2))
    0.6266570686577501
    """
    slope = floats(a, "a")
    sharpness = floats(k, "k")
    if not (np.isfinite(slope).all() and (sharpness > 0).all()):
        raise ValueError("a must be finite and k must be positive.")
    return np.abs(slope) * math.sqrt(2 * math.pi) / (2 * sharpness)


def ramp(x: Array, a: float, b: float, k: float) -> tuple[Array, Array]:
    """EI and F of Bagheri's one-dimensional model (Eqs. 5.6 and 5.7)."""
    improvement = np.maximum(a * x + b, 0)
    feasibility = np.exp(log_feasibility(-k * x, 1.0, "socu"))
    return improvement, feasibility


def ramp_peak(a: float, b: float, k: float) -> float:
    """Where that model's EI · F is largest, for a < 0 and b >= 0."""
    if number(a, "a") >= 0:
        raise ValueError("a must be negative, so that EI grows towards the infeasible side.")
    if number(b, "b", 0) >= critical_intercept(a, k) * (1 - 1e-12):
        return 0.0

    def slope(x: float) -> float:  # of EI · F, divided by F
        return a + (a * x + b) * k * math.exp(-0.5 * (k * x) ** 2 - log_ndtr(k * x)) / math.sqrt(2 * math.pi)

    return float(scipy.optimize.brentq(slope, -2 / k, 0.0, xtol=1e-14))


class Control(NamedTuple):
    """How far plugin control raises f_min, and the direction along which that was worked out."""

    b_crit: float
    direction: Array | None  # u, on the unit cube, pointing out of the feasible region


def plugin_control(gradient: Array, means: Array, sigmas: Array, gradients: Array) -> Control:
    """b_crit at the best feasible design, in any dimension.

    `gradient` (d,) is that of the objective's mean; `means` (m,), `sigmas` (m,) and `gradients` (m, d)
    describe the constraints. u bisects the nearly active constraints' normals; a and k are slopes along it.
    """
    lengths = np.linalg.norm(gradients, axis=1)
    near = (lengths > 0) & (-means <= np.maximum(NEAR * lengths, 3 * sigmas))
    outward = (gradients[near] / lengths[near, None]).sum(axis=0)
    if np.linalg.norm(outward) < 1e-9:
        return Control(0.0, None)
    u = outward / np.linalg.norm(outward)
    a = gradient @ u
    k = np.abs(gradients[near] @ u) / np.maximum(sigmas[near], 1e-150)
    if a >= 0 or not (k > 0).any():
        return Control(0.0, u)
    return Control(float(critical_intercept(a, k[k > 0]).max()), u)
