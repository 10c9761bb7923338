"""Whether another optimiser's model was refitted on the newest results."""

from collections.abc import Iterator

import numpy as np

from ...drawing import draw
from ...runs.authorship import Origin
from ...runs.step_findings import Finding
from ...support.checks import Array
from ...support.wording import figure
from .examination import Examination

_LEAST_DESIGNS = 4
_LATEST_DESIGNS = 400  # that are looked at, which bounds the cost
_UNSHRUNK = 2.0  # times the largest σ at the earlier designs: a model that is so unsure has not seen a design


def stale_findings(case: Examination) -> Iterator[Finding]:
    """It goes by the library's record of what was fitted, or else by a σ that has not shrunk at the newest designs."""
    step = case.step
    model = step.objective
    if step.model_origin is not Origin.THEIRS or model is None or len(model.y) < _LEAST_DESIGNS:
        return
    x = model.x[-_LATEST_DESIGNS:]
    y = model.y[-_LATEST_DESIGNS:]
    mean, sigma = model.predict(x)
    misses = np.abs(mean - y)
    spread = y.std() or 1.0
    unseen = min(step.author.unseen, len(y)) or _count_unshrunk(sigma / spread, misses / spread)
    if not unseen:
        return

    seen = len(y) - unseen
    numbers = np.arange(1, len(model.y) + 1)[-len(y) :]
    layers = [
        draw.points("fitted", numbers[:seen], sigma[:seen]),
        draw.crosses("not fitted", numbers[seen:], sigma[seen:]),
    ]
    caption = "The model's σ at each evaluated design. It shrinks wherever the model has seen a result."
    results = "result" if unseen == 1 else f"{unseen} results"
    yield case.finding(
        "stale",
        "The model was not refitted on the newest results",
        f"It knows nothing of the last {results}. There it is off by up to {figure(misses[seen:].max(), 2)}, "
        f"with a σ of up to {figure(sigma[seen:].max(), 2)}.",
        draw.chart("σ at the designs", caption, "evaluation", "σ", layers),
        marks=x[seen:],
    )


def _count_unshrunk(sigma: Array, misses: Array) -> int:
    """The number of newest designs at which σ and the miss are far beyond those at all earlier ones.

    Both are given as shares of the results' spread. The small constants keep rounding errors from counting.
    """
    for seen in range(_LEAST_DESIGNS - 1, len(sigma)):
        unsure = sigma[seen:] > _UNSHRUNK * sigma[:seen].max() + 1e-4
        if unsure[0] and unsure.mean() >= 0.5 and misses[seen:].max() > _UNSHRUNK * np.median(misses[:seen]) + 1e-5:
            return len(sigma) - seen
    return 0
