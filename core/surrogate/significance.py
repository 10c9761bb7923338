"""Whether results depend on their designs at all: a permutation test (Good 2005, chapter 3).

If no variable does anything, the results could as well have been dealt out to the designs at random. So the real
table is scored beside many shuffled ones, and the p-value is the share of tables that score at least as high. That
holds for noise of any distribution, and for a table of any size.

The score is the likelihood of a smooth response with some noise, averaged over many such responses. By the
Neyman-Pearson lemma, no score finds those responses more often.
"""

import math

import numpy as np

from ..support.checks import Array, Indices
from ..support.threads import one_blas_thread
from .kernels import squared_differences
from .priors import LEVEL_APART

# An effect counts as shown up to this p-value. It is far above the 0.05 of a paper, because the costly mistake here
# is the other one: telling an experimenter that 15 good experiments show nothing.
SIGNIFICANCE = 0.2

_SHUFFLES = 299  # a p-value near SIGNIFICANCE is then good to about 0.02
_MOST_RESPONSES = 128
_LEAST_RESPONSES = 8
_WORK = 40_000  # over n², for n designs: the number of responses. Larger tables need fewer to show an effect.
_SMOOTH_THETA = 3.0  # about one bend across the box, which is all that a small table could show
_LOG_SPREAD = 1.5  # the standard deviation of ln of a variable's importance
_LEAST_NOISE_RATIO = 0.05  # the noise's variance over the signal's: a cleaner signal is found anyway
_LARGEST_NOISE_RATIO = 1.0  # and a small table could not show a weaker one


def p_value_of_effect(unit: Array, y: Array, unordered: Indices) -> float:
    """The chance that noise alone would show a pattern at least as clear as these results do.

    Parameters
    ----------
    unit : (n, d) array
        The designs, on the unit cube.
    y : (n,) array
        Their results.
    unordered : column numbers
        The variables whose levels have no order.
    """
    n = len(y)
    rng = np.random.default_rng(0)
    order = np.lexsort([y, *unit.T])  # so that the order of a table's rows does not matter
    centred = y[order] - y.mean()
    shuffled = rng.permuted(np.tile(centred, (_SHUFFLES, 1)), axis=1)
    tables = np.vstack([centred, shuffled]).T

    with one_blas_thread():
        lower = np.linalg.cholesky(_covariances(unit[order], unordered, rng))
        whitened = np.linalg.inv(lower) @ tables
    misfits = np.einsum("rnt,rnt->rt", whitened, whitened)
    half_log_dets = np.log(lower.diagonal(axis1=1, axis2=2)).sum(axis=1, keepdims=True)
    # With the mean level and the scale integrated out: shape (responses, tables).
    log_likelihoods = -0.5 * (n - 1) * np.log(misfits + 1e-300) - half_log_dets
    scores = np.exp(log_likelihoods - log_likelihoods.max()).sum(axis=0)
    return float(np.mean(scores >= scores[0] * (1 - 1e-9)))  # a tie counts, whatever the rounding


def _covariances(unit: Array, unordered: Indices, rng: np.random.Generator) -> Array:
    """The covariances of the centred results under many smooth responses with noise of variance 1: (responses, n, n).

    In half of them the variables interact, as in Kriging. In the others their effects add up.
    """
    n, d = unit.shape
    half = min(max(_WORK // n**2, _LEAST_RESPONSES), _MOST_RESPONSES) // 2
    squares = squared_differences(unit, unit, unordered)
    squares[unordered] /= LEVEL_APART
    importances = np.exp(_LOG_SPREAD * rng.normal(size=(2, half, d)))
    interacting = np.exp(-(_SMOOTH_THETA / d) * importances[0] @ squares)
    additive = importances[1] @ np.exp(-_SMOOTH_THETA * squares)

    centring = np.eye(n) - 1 / n
    signals = centring @ np.vstack([interacting, additive]).reshape(-1, n, n) @ centring
    signal_variances = np.maximum(np.trace(signals, axis1=1, axis2=2) / (n - 1), 1e-9)
    noise_ratios = np.exp(rng.uniform(math.log(_LEAST_NOISE_RATIO), math.log(_LARGEST_NOISE_RATIO), len(signals)))
    return signals / (signal_variances * noise_ratios)[:, None, None] + np.eye(n)
