"""Whether results were attached to the wrong designs.

Results in their right places vary smoothly, so Kriging finds them likelier than in any other order. The evidence for
the orders that a slip would make is weighed against that for the given one. Each evidence is averaged over many length
scales and noise levels, since a model that is fitted to misplaced results takes them for noise.
"""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import logsumexp

from ...drawing import Drawing, draw
from ...runs.step_findings import Finding
from ...support.checks import Array, Indices
from ...support.wording import figure
from ..naming import listed
from .examination import Examination

_LEAST_DESIGNS = 8
_MOST_DESIGNS = 120  # the latest, which bounds the cost
_USUAL_BATCHES = (2, 3, 4, 5)  # that are tried if the step does not tell the size of a batch
_MOST_PERMUTED = 4  # of a larger batch, not every order is tried
_MOST_BATCHES = 12  # the latest
_ODDS = 20.0  # by which a slip must be likelier than none, before it is named
_ONLY_THE_OBJECTIVE = 0.1  # the share of slips that leave the constraints' results in place

# The models that the evidence is averaged over. Length scales are in diagonals of the unit cube.
_LENGTHS = (0.1, 0.25, 0.6, 1.5, 4.0, 10.0)
# Noises are shares of the process variance. The least are for exact results: late in a run, a batch's differ by little.
_NOISES = np.array([1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.3])
_PICTURED_LENGTH = 0.6
_PICTURED_NOISE = 1e-3


def alignment_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    data = step.data
    if step.author.is_egoscope:
        return
    rows = np.flatnonzero(np.isfinite(data.values).all(axis=1))[-_MOST_DESIGNS:]
    if len(rows) < _LEAST_DESIGNS:
        return
    sizes = (len(step.designs),) if step.has_their_choice else _USUAL_BATCHES
    orders, log_priors = _slips(len(rows), sizes)
    points = step.situation.space.embedded(step.situation.unit[rows])

    gains = []  # for each outcome and each order, the logarithm of its evidence over that of the given order
    for place, results in enumerate(data.values[rows].T):
        theirs = np.array(step.author.setup.of_model(place).length_scales)
        evidence = _log_evidence(points, results[np.vstack([np.arange(len(rows)), orders])], theirs)
        gains.append(evidence[1:] - evidence[0])
    of_all = np.sum(gains, axis=0) + math.log(1 - _ONLY_THE_OBJECTIVE)
    of_objective = gains[0] + math.log(_ONLY_THE_OBJECTIVE)
    log_odds = np.logaddexp(of_all, of_objective) + log_priors
    if not logsumexp(log_odds) > math.log(_ODDS):
        return

    order = orders[log_odds.argmax()]
    moved = np.flatnonzero(order != np.arange(len(rows)))
    numbers = data.numbers[rows]
    first = moved[0]
    which = f"{len(moved)} designs, from {numbers[first]} to {numbers[moved[-1]]},"
    if len(moved) <= _MOST_PERMUTED:
        which = f"designs {listed([str(number) for number in numbers[moved]])}"
    clearest = int(np.argmax([gain[log_odds.argmax()] for gain in gains]))
    yield case.finding(
        "misaligned",
        "Results seem to be attached to the wrong designs",
        f"The results of {which} fit the others far better in another order, in which design {numbers[first]} has "
        f"the result of design {numbers[order[first]]}. That is {figure(math.exp(min(logsumexp(log_odds), 200)), 2)} "
        "times as likely as the order given.",
        _picture(case, clearest, points, data.values[rows, clearest], order),
        marks=data.x[rows[moved]],
    )


def _slips(n: int, sizes: tuple[int, ...]) -> tuple[Indices, Array]:
    """(k, n) orders that would each undo a slip, and the logarithm of each one's share of all slips.

    Each kind of slip has the same share: in the latest batch, in an earlier one, in every batch since some step, and
    results that have been one row late or early since some design.
    """
    latest = []
    earlier = []
    repeated = []
    for size in sizes:
        starts = range(n - size, -1, -size)[:_MOST_BATCHES]
        for shuffle in _shuffles(size):
            since = np.arange(n)
            for start in starts:
                once = np.arange(n)
                once[start : start + size] = start + shuffle
                since[start : start + size] = start + shuffle
                if start == starts[0]:
                    latest.append(once)
                else:
                    earlier.append(once)
                    repeated.append(since.copy())
    shifted = []
    for start in range(n - 2):
        for shift in (1, -1):
            shifted.append(np.append(np.arange(start), np.roll(np.arange(start, n), shift)))

    kinds = [kind for kind in (latest, earlier, repeated, shifted) if kind]
    shares = [np.full(len(kind), 1 / (len(kinds) * len(kind))) for kind in kinds]
    return np.vstack(kinds), np.log(np.concatenate(shares))


def _shuffles(size: int) -> list[Indices]:
    """The other orders of one batch. Of a large one: reversed, turned by one, and with two neighbours exchanged."""
    if size <= _MOST_PERMUTED:
        return [np.array(order) for order in permutations(range(size))][1:]
    given = np.arange(size)
    shuffles = [given[::-1], np.roll(given, 1), np.roll(given, -1)]
    for i in range(size - 1):
        shuffles.append(np.r_[given[:i], i + 1, i, given[i + 2 :]])
    return shuffles


def _log_evidence(points: Array, results: Array, their_lengths: Array) -> Array:
    """For each row of the (k, n) `results`: its likelihood at the (n, d) points, up to a factor that all rows share.

    The process variance is integrated out, which leaves |R|^(-1/2) (y' R⁻¹ y)^(-(n - 1)/2). Noise only adds to
    the eigenvalues of R, so one decomposition serves all its levels.
    """
    n = len(points)
    if not np.ptp(results[0]) > 0:
        return np.zeros(len(results))
    standardised = (results - results[0].mean()) / results[0].std()
    terms = []
    for correlations in _correlations(points, their_lengths):
        eigenvalues, eigenvectors = np.linalg.eigh(correlations)
        precisions = 1 / (np.maximum(eigenvalues, 0)[:, None] + _NOISES)  # a column for each level of noise
        rotated = standardised @ eigenvectors
        ones = eigenvectors.sum(axis=0)
        of_ones = np.square(ones) @ precisions
        squares = np.square(rotated) @ precisions - np.square((rotated * ones) @ precisions) / of_ones
        log_determinants = np.log(of_ones) - np.log(precisions).sum(axis=0)
        terms.append(-log_determinants / 2 - (n - 1) / 2 * np.log(squares))
    return np.asarray(logsumexp(np.hstack(terms), axis=1))


def _correlations(points: Array, their_lengths: Array) -> Iterator[Array]:
    """Matérn 5/2 correlations: with all variables alike, and with them weighed as their model weighs them."""
    d = points.shape[1]
    shapes = [np.ones(d)]
    if len(their_lengths) == d > 1:
        shapes.append(1 / their_lengths)
    for shape in shapes:
        weighed = points * shape / np.linalg.norm(shape)
        distances = cdist(weighed, weighed)
        for length in _LENGTHS:
            r = math.sqrt(5) * distances / length
            yield (1 + r + r**2 / 3) * np.exp(-r)


def _picture(case: Examination, place: int, points: Array, results: Array, order: Indices) -> Drawing:
    """What the other designs predict of each one, against its result in either order."""
    moved = order != np.arange(len(order))
    correlations = list(_correlations(points, np.zeros(0)))[_LENGTHS.index(_PICTURED_LENGTH)]
    precision = np.linalg.inv(correlations + _PICTURED_NOISE * np.eye(len(points)))
    mended = results[order]
    expected = mended - precision @ (mended - mended.mean()) / precision.diagonal()  # Dubrule (1983)
    response = case.problem.quantities.columns[place]
    expected = response.outward(expected)
    ends = [expected.min(), expected.max()]
    layers = [
        draw.dashed("", ends, ends),
        draw.cloud("", expected[~moved], response.outward(results[~moved])),
        draw.crosses("as given", expected[moved], response.outward(results[moved])),
        draw.points("reordered", expected[moved], response.outward(mended[moved])),
    ]
    caption = f"Each design's {response.name}, against what the other designs predict of it. On the line they agree."
    return draw.chart("Results in two orders", caption, "predicted from the others", "result", layers)
