"""Whether the chosen design is at the peak of the criterion that it was chosen by."""

from collections.abc import Iterator

import numpy as np

from ...algorithms.vocabulary import Peak
from ...drawing import Drawing, draw
from ...runs.step import Step
from ...runs.step_findings import Finding, Peaks
from ...runs.step_standing import standing
from ...support.checks import Array
from ...support.threads import one_blas_thread
from ...support.wording import figure, from_log, percent
from .examination import Examination

# egoscope's maximiser has missed if a peak is higher by more than these margins. Polishing gains less.
_LOG_MARGIN = 0.1  # of a logarithmic criterion, about 10%
_RELATIVE_MARGIN = 0.02  # of the height of a logarithm, or of the range of the best quarter of any other criterion


def peaks(step: Step) -> Peaks | None:
    """The chosen design's score beside that of the highest peak that a second search finds.

    It is None if the step's design was not taken as the peak of a criterion.
    """
    if step.author.is_egoscope:
        return _search_again(step)
    rank = standing(step)
    return rank.peaks if rank else None


def _search_again(step: Step) -> Peaks | None:
    """Look along the front of (m, -s), and with the default maximiser if the step used another."""
    pick = step.decision.picks[0]
    if not (step.criterion and step.landscape) or pick.note or not isinstance(pick.role, Peak):
        return None
    now = step.situation
    criterion = step.criterion
    with one_blas_thread():
        places = [pick.unit, step.landscape.front_unit]
        if now.options["search"] != "fast":
            places.append(now.peak(criterion))
        points = np.vstack(places)
        scores = criterion(now.belief(points))
        at_candidates = np.clip(criterion(now.candidate_belief), -1e99, 1e99)
    found = float(scores[0])
    highest = float(scores.max())
    top = points[scores.argmax()]
    if criterion.log:
        margin = _LOG_MARGIN + _RELATIVE_MARGIN * abs(highest)
    else:
        margin = _RELATIVE_MARGIN * np.ptp(np.quantile(at_candidates, [0.75, 1]))
    missed = bool(highest > found + margin) and now.is_new(top)
    return Peaks(found, highest, now.space.from_unit(top), missed)


def peak_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    known = peaks(step) if case.judges_criterion else None
    if not (known and known.missed and step.criterion):
        return
    rank = standing(step)
    ending = "Late peaks can cover under 0.01% of the box."
    if rank and rank.beaten_by > 0:
        ending = f"The chosen design is outscored by {percent(rank.beaten_by)} of the space."
    chosen = step.decision.picks[rank.row if rank else 0].unit
    words = from_log if step.criterion.log else figure
    yield case.finding(
        "missed-peak",
        "The maximiser missed the highest peak",
        f"It found {step.criterion.label} = {words(known.found)}, but {words(known.highest)} is reached at "
        f"{case.where(known.where)}. {ending}",
        _way_to_the_peak(step, chosen, known),
        cost=1 - rank.height if rank else None,
    )


def _way_to_the_peak(step: Step, chosen: Array, known: Peaks) -> Drawing:
    """The criterion along the line from the `chosen` point of the unit cube to the highest peak."""
    now = step.situation
    criterion = step.criterion
    assert criterion

    def heights(scores: Array | list[float]) -> Array:
        if criterion.log:
            return np.exp(np.minimum(np.subtract(scores, known.highest), 10))
        return np.asarray(scores)

    way = np.linspace(-0.25, 1.25, 151)
    points = np.clip(chosen + way[:, None] * (now.space.to_unit(known.where) - chosen), 0, 1)
    layers = [
        draw.line("", way, heights(criterion(now.belief(points)))),
        draw.picks("", [0.0], heights([known.found])),
        draw.star("", [1.0], heights([known.highest])),
    ]
    y_label = "share of the peak" if criterion.log else "criterion"
    caption = "The criterion along the straight way from the chosen design, at 0, to the highest peak known, at 1."
    return draw.chart("A higher peak", caption, "way to the peak", y_label, layers)
