"""Whether another optimiser's criterion improves on the right value."""

from collections.abc import Iterator

import numpy as np

from ...drawing import Drawing, draw
from ...runs.step_findings import Finding
from ...support.wording import figure
from .examination import Examination
from .mirroring import is_mirrored

# In spreads of the results.
_SAME = 1e-4  # so near to a result, the reference is that result
_MARGIN = 0.05  # a reference that is no result may be so much worse than the best, as a mean may be
_AMBITION = 1.0  # and so much better, as when a margin ξ is taken off on purpose
_SINGLE_PRECISION = 2e-7  # of a value: BoTorch rounds a plain float so


def reference_findings(case: Examination) -> Iterator[Finding]:
    """Sound loops take the best feasible result or the best mean, so anything between those two passes."""
    step = case.step
    data = step.data
    stated = step.author.setup.criterion.reference
    if stated is None or data.several or not data.best:
        return
    model = step.objective
    if model and is_mirrored(model):
        return
    response = case.problem.objectives[0]
    reference = float(response.inward(np.array(stated)))
    spread = float(np.nanstd(data.f))
    same = _SAME * spread + _SINGLE_PRECISION * abs(reference)
    if not spread or abs(reference - data.best.f) <= same:
        return

    means = data.f
    lowest = data.best.f
    if model and step.model_origin.decided:
        if case.comparison is None and step.criterion_origin.decided:  # the model is in other units
            return
        means = model.predict(data.x)[0]
        belief = step.situation.candidate_belief
        believed_feasible = (belief.constraints[0] <= 0).all(axis=0)
        lowest = belief.m[believed_feasible].min(initial=lowest)
    best_mean = float(means[data.feasible].min())
    worst_sound = max(data.best.f, best_mean)
    is_that_result = np.abs(data.f - reference) <= same
    is_that_design = is_that_result | (np.abs(means - reference) <= same)
    is_lowest = reference <= max(np.nanmin(data.f), np.nanmin(means)) + same
    source = is_that_result if is_that_result.any() else is_that_design

    if abs(reference - best_mean) <= same:
        return
    if reference < data.best.f and source.any() and (is_lowest or is_that_result.any()):
        if data.feasible[source].any():
            return
        title = "The value to beat is that of an infeasible design"
        effect = "Perhaps no feasible design can, so the search is drawn to the border and beyond."
    elif reference > worst_sound + (same if is_that_result.any() else _MARGIN * spread):
        is_worst = abs(reference - np.nanmax(data.f)) <= same
        title = f"The value to beat is {'the worst result' if is_worst else 'worse than the best result'}"
        effect = "What is known already counts as a gain, so the search stops exploring."
    elif reference < min(lowest, best_mean) - _AMBITION * spread:
        title = "The value to beat is out of reach"
        effect = "No design comes near it, so only σ steers the search. Has it the units and the sign of the results?"
    else:
        return

    kind = "feasible result" if data.g.size else "result"
    best = figure(float(response.outward(np.array(data.best.f))))
    yield case.finding(
        "reference",
        title,
        f"The best {kind} is {best}, but the criterion tries to beat {figure(stated)}. {effect}{case.loss_words}",
        _picture(case, stated),
        marks=data.x[source],
        cost=case.loss,
    )


def _picture(case: Examination, stated: float) -> Drawing:
    data = case.step.data
    response = case.problem.objectives[0]
    results = response.outward(data.f)
    numbers = np.arange(1, len(results) + 1)
    best = data.ranking[:1]
    layers = [
        draw.dashed("your value to beat", numbers[[0, -1]], [stated] * 2),
        draw.points("", numbers[data.feasible], results[data.feasible]),
        draw.crosses("infeasible", numbers[~data.feasible], results[~data.feasible]),
        draw.star("best", numbers[best], results[best]),
    ]
    caption = "The dots are the results, in order. The line should pass through the best one."
    return draw.chart("The value to beat", caption, "evaluation", "result", layers)
