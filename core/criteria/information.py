"""What a result would teach about the minimum: the knowledge gradient, and max-value entropy. Both in log space."""

import numpy as np
from scipy.special import erfcx, log_ndtr, logsumexp

from ..support.checks import Array
from .improvement import log_expected_improvement

_NEGLIGIBLE = 40.0  # a kink whose density is e^-40 of the nearest one's adds nothing
SURPRISES = np.sinh(np.linspace(-1.5, 1.5, 34)) * 2.2  # values of Z, closest together where they are likeliest


def leading_lines(means: Array, moves: Array) -> tuple[Array, Array]:
    """Of each point's lines a + b Z, those that are lowest at Z = 0 and at each of `SURPRISES`. The rest add little."""
    lowest = means.argmin(axis=1, keepdims=True)
    a, b = (values - np.take_along_axis(values, lowest, 1) for values in (means, moves))
    with np.errstate(all="ignore"):  # the first to overtake on either side, however far out
        firsts = [np.where(side * b < 0, a / np.abs(b), np.inf).argmin(axis=1) for side in (1, -1)]
    size = np.abs(b).max(axis=1, keepdims=True) + 1e-300
    a, b = np.minimum(a / size, 1e30).astype(np.float32), (b / size).astype(np.float32)
    chosen = np.column_stack([lowest, *firsts, *((a + z * b).argmin(axis=1) for z in SURPRISES.tolist())])
    return np.take_along_axis(means, chosen, 1), np.take_along_axis(moves, chosen, 1)


def log_knowledge_gradient(means: Array, moves: Array) -> Array:
    """ln(min_i a_i - E[min_i (a_i + b_i Z)]) for a standard normal Z, exactly (Frazier et al. 2009).

    `means` are the a and `moves` the b, each of shape (points, rivals). The lowest line is followed outward from
    Z = 0, and a kink at c, where the slope falls by Δb, adds Δb (φ(c) - |c| Φ(-|c|)).
    """
    total, start = np.full(len(means), -np.inf), means.argmin(axis=1)
    for slopes in (moves, -moves):
        rows, line, nearest = np.arange(len(means)), start, None
        while len(rows):
            places = np.arange(len(rows))
            falls = slopes[rows, line][:, None] - slopes[rows]
            with np.errstate(all="ignore"):
                kinks = np.where(falls > 0, (means[rows] - means[rows, line][:, None]) / falls, np.inf)
            line = kinks.argmin(axis=1)
            kink, fall = np.abs(kinks[places, line]), falls[places, line]
            nearest = kink if nearest is None else nearest
            going = (kink < 1e100) & (np.minimum(kink, 1e100) ** 2 <= np.minimum(nearest, 1e100) ** 2 + 2 * _NEGLIGIBLE)
            rows, line, nearest = rows[going], line[going], nearest[going]
            term = np.log(fall[going]) + log_expected_improvement(kink[going], 1.0, 0.0)
            total[rows] = np.logaddexp(total[rows], term)
    return total


def log_max_value_entropy(mean: Array, sigma: Array, minima: Array) -> Array:
    """ln of the mean, over possible `minima` y*, of γ φ(γ) / 2Φ(γ) - ln Φ(γ) with γ = (m - y*) / s.

    That is the entropy which a prediction loses on learning that it cannot be below y* (Wang and Jegelka 2017).
    """
    gamma = np.clip((mean[:, None] - minima) / np.maximum(sigma, 1e-300)[:, None], -100, 1e100)
    near, far = np.minimum(gamma, 7.0), np.maximum(gamma, 7.0)
    ratio = np.sqrt(2 / np.pi) / erfcx(-near / np.sqrt(2))  # φ / Φ
    # Far out, Φ is 1 and -ln Φ is φ times Mills's ratio.
    tail = np.log(far / 2 + np.sqrt(np.pi / 2) * erfcx(far / np.sqrt(2))) - 0.5 * (far**2 + np.log(2 * np.pi))
    logs = np.where(gamma < 7, np.log(near * ratio / 2 - log_ndtr(near)), tail)
    return np.asarray(logsumexp(logs, axis=1) - np.log(len(minima)))
