"""Whether the chosen design is at the peak of the criterion that it was chosen by."""

import math
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...algorithms.picture import Picture, Series
from ...algorithms.vocabulary import Peak, Role
from ...criteria import log_expected_improvement
from ...runs.step import Step
from ...support.checks import Array
from ...support.threads import one_blas_thread
from ...support.wording import figure, from_log, percent
from .finding import Examination, Finding, spread_rows

# Another library's maximiser has missed if its design has less than this share of the peak's height,
# while more than this share of the space scores higher. Mere want of polish meets none of these.
_FAR_BELOW = ((0.1, -1.0), (0.5, 0.005), (0.8, 0.1))


class Peaks(NamedTuple):
    """The chosen design's score beside that of the highest peak known, in users' units."""

    found: float
    highest: float
    where: Array
    missed: bool


class Standing(NamedTuple):
    """Of another optimiser's design, or the best of its batch, on the step's criterion."""

    peaks: Peaks
    row: int
    height: float  # as a share of the peak's
    beaten_by: float  # the share of the space that scores higher


_standings: WeakKeyDictionary[Step, Standing] = WeakKeyDictionary()


def peaks(step: Step) -> Peaks | None:
    """Look again for the criterion's peak, with the default maximiser and along the (m, -s) front."""
    if step.authorship.chooser:
        return (found := standing(step)) and found.peaks
    pick = step.decision.picks[0]
    if not (step.criterion and step.landscape) or pick.note or not isinstance(pick.role, Peak):
        return None
    now, criterion = step.situation, step.criterion
    with one_blas_thread():
        known = [pick.unit, step.landscape.front_unit]
        if now.options["search"] != "fast":
            known.append(now.peak(criterion))
        points = np.vstack(known)
        values = criterion(now.belief(points))
        usual = np.ptp(np.quantile(np.clip(criterion(now.pool_belief), -1e99, 1e99), [0.75, 1]))
    margin = 0.1 + 0.02 * abs(values.max()) if criterion.log else 0.02 * usual
    missed = bool(values.max() > values[0] + margin) and now.is_new(points[values.argmax()])
    return Peaks(float(values[0]), float(values.max()), now.box.from_unit(points[values.argmax()]), missed)


def standing(step: Step) -> Standing | None:
    """None unless another optimiser chose the step's designs, and there is a criterion to rank them by."""
    if not (step.criterion and step.modelled and Role.THEIRS in step.roles):
        return None
    if step.kept:
        return step.kept.standing
    if step not in _standings:
        with one_blas_thread():
            _standings[step] = _standing(step)
    return _standings[step]


def _standing(step: Step) -> Standing:
    now, criterion = step.situation, step.criterion
    assert criterion
    pool, rows = criterion(now.pool_belief), spread_rows(step)
    points = np.vstack([now.box.to_unit(step.designs), now.peak(criterion, values=pool)])
    scores = criterion(now.belief(points))
    row, top = int(scores[:-1].argmax()), int(scores.argmax())
    found, highest = float(scores[row]), float(scores[top])
    beaten_by = float(np.mean(pool[rows] > found))
    height = height_of(found, highest, pool[rows], criterion.log or is_a_logarithm(step, pool))
    far_below = any(height < most and beaten_by > least for most, least in _FAR_BELOW)
    far_below &= criterion.log or highest - found > negligible(step)  # else it is flat, and that is the fault
    missed = step.authorship.true_criterion and far_below and now.is_new(points[top])
    return Standing(Peaks(found, highest, now.box.from_unit(points[top]), missed), row, height, beaten_by)


def negligible(step: Step, size: float = 0.0) -> float:
    """A difference that no maximiser would follow, in a criterion of this `size`."""
    return 1e-12 * max(abs(size), min(1.0, float(np.nanstd(step.data.f)) or 1.0))


def height_of(found: float, highest: float, others: Array, log: bool) -> float:
    """A gain is measured from 0. Any other criterion may have an offset, so it is measured from its usual value."""
    others = others[np.isfinite(others)]
    if not (found < highest < math.inf):
        return 1.0
    if log or not (len(others) and math.isfinite(found)):
        return math.exp(found - highest)
    base = 0.0 if 0 <= others.min() < 0.05 * highest else float(np.median(others))
    if highest - found < 1e-9 * abs(highest):
        return 1.0
    return max((found - base) / (highest - base), 0.0) if highest > base else 0.0


def is_a_logarithm(step: Step, scores: Array) -> bool:
    """A plain function does not say so. It is taken for one if it falls as log EI does, over many orders."""
    now = step.situation
    at = now.pool_belief
    logs = log_expected_improvement(at.m, at.s, now.reference().level)
    rows = np.isfinite(scores) & (logs > logs.max() - 30)
    if rows.sum() < 10 or np.ptp(logs[rows]) < 3 or not np.ptp(scores[rows]) > 0 or np.abs(scores[rows]).max() > 1e6:
        return False
    slope = np.polyfit(logs[rows], scores[rows], 1)[0]
    return bool(0.7 < slope < 1.4 and np.corrcoef(logs[rows], scores[rows])[0, 1] > 0.95)


def peak_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    if not (case.judges_criterion and step.criterion and (known := peaks(step)) and known.missed):
        return
    text, ranked = from_log if step.criterion.log else figure, standing(step)
    ending = "Late peaks can cover under 0.01% of the box."
    if ranked and ranked.beaten_by > 0:
        ending = f"The chosen design is outscored by {percent(ranked.beaten_by)} of the space."
    yield case.finding(
        "missed-peak",
        "The maximiser missed the highest peak",
        f"It found {step.criterion.label} = {text(known.found)}, but {text(known.highest)} is reached at "
        f"{case.where(known.where)}. {ending}",
        _way_to_the_peak(step, step.situation.box.to_unit(step.designs[ranked.row]) if ranked else None, known),
    )


def _way_to_the_peak(step: Step, chosen: Array | None, known: Peaks) -> Picture:
    now, criterion = step.situation, step.criterion
    assert criterion
    start = step.decision.picks[0].unit if chosen is None else chosen
    way = np.linspace(-0.25, 1.25, 151)
    points = np.clip(start + way[:, None] * (now.box.to_unit(known.where) - start), 0, 1)
    values = np.append(criterion(now.belief(points)), [known.found, known.highest])
    values = np.exp(np.minimum(values - known.highest, 10)) if criterion.log else values
    series = [
        Series("", "line", way, values[:-2]),
        Series("", "picks", [0.0], values[-2:-1]),
        Series("", "star", [1.0], values[-1:]),
    ]
    up = "share of the peak" if criterion.log else "criterion"
    caption = "The criterion along the straight way from the chosen design, at 0, to the highest peak known, at 1."
    return Picture("A higher peak", caption, "way to the peak", up, series)


def ranking_picture(step: Step) -> Picture:
    """The criterion's values over the space in order, with the chosen designs among them."""
    criterion = step.criterion
    assert criterion
    values = np.sort(criterion(step.situation.pool_belief)[spread_rows(step)])
    chosen = criterion(step.belief(step.designs))
    places = 100 * np.searchsorted(values, chosen) / len(values)
    if criterion.log and np.isfinite(top := max(values[-1], chosen.max(initial=-np.inf))):
        values, chosen = np.exp(values - top), np.exp(chosen - top)
    series = [
        Series("", "line", np.linspace(0, 100, len(values)), values),
        Series("", "picks", places, chosen),
    ]
    caption = (
        f"Candidates all over the space, from the lowest {criterion.label} to the highest. The ring is the choice."
    )
    return Picture("Rank of the choice", caption, "% of the space", "share" if criterion.log else "criterion", series)
