"""What a result would teach about the minimum: the knowledge gradient, and max-value entropy. Both in log space.

After one more result, the mean at a rival design i will be a_i + b_i Z, for a standard normal Z. So each
rival is a line in Z, and the lowest mean is the lower envelope of those lines (Frazier et al. 2009).
"""

import numpy as np
from scipy.special import erfcx, log_ndtr, logsumexp

from ..support.checks import Array, Indices
from .improvement import log_expected_improvement

SURPRISES = np.sinh(np.linspace(-1.5, 1.5, 34)) * 2.2  # values of Z, closest together where they are likeliest
_NEGLIGIBLE = 40.0  # a kink whose density is e^-40 of the nearest one's adds nothing
_FAR = 1e100  # its square is still finite
_TAIL = 7.0  # beyond this γ, Φ(γ) is 1 to twelve digits


def leading_lines(means: Array, moves: Array) -> tuple[Array, Array]:
    """Of each point's lines a + b Z, the few that make up nearly all of their lower envelope.

    Those are the lowest at Z = 0 and at each of `SURPRISES`, and the first to overtake on either side.
    `means` are the a and `moves` the b, each of shape (points, rivals). Both are returned for the chosen lines.
    """
    lowest = means.argmin(axis=1, keepdims=True)
    a = means - np.take_along_axis(means, lowest, 1)
    b = moves - np.take_along_axis(moves, lowest, 1)

    chosen = [lowest]
    for side in (1, -1):
        with np.errstate(all="ignore"):
            overtakes_at = np.where(side * b < 0, a / np.abs(b), np.inf)
        chosen.append(overtakes_at.argmin(axis=1))

    # Single precision is enough to choose by, and twice as fast.
    size = np.abs(b).max(axis=1, keepdims=True) + 1e-300
    a = np.minimum(a / size, 1e30).astype(np.float32)
    b = (b / size).astype(np.float32)
    for z in SURPRISES.tolist():
        chosen.append((a + z * b).argmin(axis=1))

    columns = np.column_stack(chosen)
    return np.take_along_axis(means, columns, 1), np.take_along_axis(moves, columns, 1)


def log_knowledge_gradient(means: Array, moves: Array) -> Array:
    """ln(min_i a_i - E[min_i (a_i + b_i Z)]), exactly: how far the lowest mean is expected to fall.

    `means` are the a and `moves` the b, each of shape (points, rivals). The lowest line is followed outward from
    Z = 0, and a kink at c, where the slope falls by Δb, adds Δb (φ(c) - |c| Φ(-|c|)).
    """
    total = np.full(len(means), -np.inf)
    for slopes in (moves, -moves):  # towards positive Z, and then towards negative Z
        rows = np.arange(len(means))  # the points whose envelope still has kinks that count
        line = means.argmin(axis=1)
        first_kink = None
        while len(rows):
            line, kink, fall = _next_kink(means[rows], slopes[rows], line)
            if first_kink is None:
                first_kink = kink
            counts = (kink < _FAR) & (kink**2 <= first_kink**2 + 2 * _NEGLIGIBLE)
            rows = rows[counts]
            line = line[counts]
            first_kink = first_kink[counts]
            term = np.log(fall[counts]) + log_expected_improvement(kink[counts], 1.0, 0.0)
            total[rows] = np.logaddexp(total[rows], term)
    return total


def _next_kink(means: Array, slopes: Array, line: Indices) -> tuple[Indices, Array, Array]:
    """For each point, the line that next undercuts its present `line`, the |Z| there, and the fall in slope."""
    rows = np.arange(len(means))
    falls = slopes[rows, line][:, None] - slopes
    rises = means - means[rows, line][:, None]
    with np.errstate(all="ignore"):
        crossings = np.where(falls > 0, rises / falls, np.inf)
    following = crossings.argmin(axis=1)
    kink = np.minimum(np.abs(crossings[rows, following]), _FAR)
    return following, kink, falls[rows, following]


def log_max_value_entropy(mean: Array, sigma: Array, minima: Array) -> Array:
    """ln of the mean, over possible `minima` y*, of γ φ(γ) / 2Φ(γ) - ln Φ(γ), with γ = (m - y*) / s.

    That is the entropy which a prediction loses on learning that it cannot be below y* (Wang and Jegelka 2017).
    `mean` and `sigma` have shape (n,), and so has the result.
    """
    gamma = np.clip((mean[:, None] - minima) / np.maximum(sigma, 1e-300)[:, None], -100, _FAR)

    near = np.minimum(gamma, _TAIL)
    density_over_distribution = np.sqrt(2 / np.pi) / erfcx(-near / np.sqrt(2))
    log_near = np.log(near * density_over_distribution / 2 - log_ndtr(near))

    # Far out, Φ is 1 and -ln Φ is φ times Mills's ratio, so φ can be taken out of both terms.
    far = np.maximum(gamma, _TAIL)
    mills_ratio = np.sqrt(np.pi / 2) * erfcx(far / np.sqrt(2))
    log_far = np.log(far / 2 + mills_ratio) - 0.5 * (far**2 + np.log(2 * np.pi))

    logs = np.where(gamma < _TAIL, log_near, log_far)
    return np.asarray(logsumexp(logs, axis=1) - np.log(len(minima)))
