"""Whether a few wild results flatten a model."""

from collections.abc import Iterator

import numpy as np

from ...drawing import draw
from ...runs.step_findings import Finding
from ...support.checks import Array, Indices
from ...support.wording import figure
from ...surrogate.protocol import Surrogate
from .examination import Examination

_WILD = 4.0  # times the range of the other results: a result that lies so far beyond them is wild
_SKEWED = 4.0  # results whose range is more times that of their middle 60% have a long tail, and need a wider gap
_MOST_SKEW = 5.0  # the largest factor by which a long tail widens the gap
_RESULTS_PER_WILD = 6  # with fewer for each wild result, nothing tells which are the usual ones
_LEAST_USUAL = 4  # distinct values


def outlier_findings(case: Examination) -> Iterator[Finding]:
    """For the first model that suffers from wild results."""
    for symbol, model in case.step.fitted_models.items():
        wild = _wild_rows(model.y)
        if len(wild) and not _is_tamed(case, model, wild):
            yield _finding(case, symbol, model, wild)
            return


def _wild_rows(y: Array) -> Indices:
    """The rows of one or two results that lie far beyond all others.

    Up to a third may be wild if they are equal, as the penalties for failed runs are.
    """
    farthest_first = np.argsort(-np.abs(y - np.median(y)), kind="stable")
    counts = [count for count in (1, 2) if len(y) >= _RESULTS_PER_WILD * count]
    if counts:
        equal = int((y == y[farthest_first[0]]).sum())
        if 2 < equal <= len(y) / 3:
            counts.append(equal)
    for count in counts:
        wild = y[farthest_first[:count]]
        usual = np.unique(y[farthest_first[count:]])
        if len(usual) < _LEAST_USUAL:
            break
        gap = np.maximum(wild - usual[-1], usual[0] - wild).min()
        skew = np.ptp(usual) / (_SKEWED * np.ptp(np.quantile(usual, [0.2, 0.8])))
        if gap > _WILD * min(count, 2) * np.ptp(usual) * np.clip(skew, 1, _MOST_SKEW):
            return farthest_first[:count]
    return farthest_first[:0]


def _is_tamed(case: Examination, model: Surrogate, wild: Indices) -> bool:
    """Whether the model that decided comes to no harm, as it transforms the wild results or leaves them out."""
    if case.is_second_opinion(model):  # what their own model made of the results is not known
        return False
    if model.transform.name != "none":
        return True
    if case.step.author.is_egoscope:
        return False
    # Another library's transform is not visible. So ask: does it meet the usual results, and keep to their scale?
    x = np.delete(model.x, wild, axis=0)
    y = np.delete(model.y, wild)
    if np.median(np.abs(model.predict(x)[0] - y)) > 0.2 * y.std():
        return False
    mean, sigma = model.modelled(case.step.situation.candidates.points[case.spread])
    reach = np.abs(mean - np.median(y)) + sigma
    return bool(np.quantile(reach, 0.6) < 1.5 * np.ptp(y))


def _finding(case: Examination, symbol: str, model: Surrogate, wild: Indices) -> Finding:
    response = case.response(symbol)
    results = response.outward(model.y)
    usual = np.delete(results, wild)
    numbers = np.arange(1, len(results) + 1)
    layers = [
        draw.points("", np.delete(numbers, wild), usual),
        draw.crosses("wild", numbers[wild], results[wild]),
    ]
    subject = "One wild result flattens" if len(wild) == 1 else "Wild results flatten"
    return case.finding(
        "outlier",
        f"{subject} the model of {response.name}",
        f"At {case.where(model.x[wild[0]])} it is {figure(results[wild[0]])}, while the usual results lie between "
        f"{figure(usual.min())} and {figure(usual.max())}. Beside it, their differences look like nothing.",
        draw.chart("A wild result", f"Each design's {response.name}, in order.", "evaluation", "result", layers),
        marks=model.x[wild],
    )
