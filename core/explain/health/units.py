"""Whether another optimiser's loop mixes up the variables' own units and scaled ones, such as the unit cube's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...drawing import draw
from ...runs.authorship import Origin
from ...runs.step_findings import Finding
from ...runs.step_standing import ranking_picture, relative_height, standing
from ...support.checks import Array
from ...support.wording import percent
from ...surrogate.estimation import is_constant
from .examination import Examination

_LEAST_DESIGNS = 4
_LATEST_DESIGNS = 400  # that are looked at, which bounds the cost
_AS_THE_UNIT_CUBE = 0.05  # bounds that are so near to 0 and 1 leave no units to mix up
# Shares of the results' variance that a model leaves unexplained: one that fits, and one that fits once it is scaled.
_FITS = 0.1
_FITS_SCALED = 0.3
_SMALL_SHARE = 0.05  # of the space; chance seldom puts a choice in so small a part of it
_MOSTLY_LEVEL = 0.7  # of the space, for a criterion that is asked far from all the designs that it knows


def unit_findings(case: Examination) -> Iterator[Finding]:
    step = case.step
    if step.author.is_egoscope or np.abs(step.situation.space.pairs - [0, 1]).max() < _AS_THE_UNIT_CUBE:
        return
    finding = _model_in_other_units(case) or _choice_in_other_units(case) or _criterion_in_other_units(case)
    if finding:
        yield finding


def _model_in_other_units(case: Examination) -> Finding | None:
    """The model misses its results, but meets them once the designs are scaled."""
    step = case.step
    model = step.objective
    if step.model_origin is not Origin.THEIRS or model is None:
        return None
    if len(model.y) < _LEAST_DESIGNS or is_constant(model.y):
        return None
    x = model.x[-_LATEST_DESIGNS:]
    y = model.y[-_LATEST_DESIGNS:]
    mean = model.predict(x)[0]
    unexplained = _unexplained(mean, y)
    if unexplained < _FITS:
        return None

    on_unit_cube = step.situation.space.to_unit(x)
    scalings = {
        "on the unit cube": on_unit_cube,
        "scaled to their own range": (x - x.min(axis=0)) / _nonzero(np.ptp(x, axis=0)),
        "standardised": (x - x.mean(axis=0)) / _nonzero(x.std(axis=0)),
    }
    for how, scaled in scalings.items():
        try:
            scaled_mean = model.predict(scaled)[0]
        except ValueError:  # it takes only designs inside the bounds
            return None
        if _unexplained(scaled_mean, y) < min(_FITS_SCALED, unexplained / 3):
            scales_rightly = scaled is on_unit_cube and _choice_is_peak_on_unit_cube(case)
            return _finding_on_scaling(case, x, y, _Answers(mean, scaled_mean, how), scales_rightly)
    return None


class _Answers(NamedTuple):
    """A model's mean at its designs, when it is asked in two ways."""

    as_they_are: Array
    scaled: Array
    how: str  # the designs were scaled, in words


def _finding_on_scaling(case: Examination, x: Array, y: Array, answers: _Answers, scales_rightly: bool) -> Finding:
    mean, scaled_mean, how = answers
    title = "The model is asked in other units than it was fitted in"
    cause = (
        f"At the designs as they are, it explains {percent(1 - _unexplained(mean, y))} of the results. "
        f"With the designs {how} it explains {percent(1 - _unexplained(scaled_mean, y))}, so that is how it was fitted."
    )
    if scales_rightly:
        title = "egoscope was given other units than the model's"
        cause += (
            " The choice is the criterion's peak on the cube, so your loop seems to scale rightly. To see "
            "it as it ran, pass the scaled designs and choice, with bounds from 0 to 1."
        )
    outward = case.problem.objectives[0].outward
    layers = [
        draw.crosses("asked in real units", outward(y), outward(mean)),
        draw.points(f"asked {how}", outward(y), outward(scaled_mean)),
    ]
    caption = "The model's mean at each design, against its result. Only one way of asking follows the results."
    evidence = draw.chart("Two ways to ask the model", caption, "result", "mean", layers)
    return case.finding("units", title, cause, evidence, marks=x)


def _choice_in_other_units(case: Examination) -> Finding | None:
    """The choice was found on the unit cube, and then mapped back never, or twice."""
    step = case.step
    if not (step.has_their_choice and step.criterion):
        return None
    space = step.situation.space
    x = step.designs
    as_unit = space.to_unit(x)
    is_outside = not _on_unit_cube(as_unit, margin=0.01)
    if _on_unit_cube(x):
        meant = space.from_unit(x)
        slip = "was not mapped back from the unit cube"
    elif is_outside and _on_unit_cube(space.to_unit(as_unit)):
        meant = as_unit
        slip = "was mapped back from the unit cube twice"
    else:
        return None
    proof = "It lies outside the bounds." if is_outside else _proof_by_criterion(case, meant)
    if not proof:
        return None
    return case.finding(
        "units",
        f"The choice {slip}",
        f"{case.where(x[0])} would be {case.where(meant[0])} in the variables' own units. {proof}",
        ranking_picture(step) if step.modelled else None,
        marks=meant,
    )


def _proof_by_criterion(case: Examination, meant: Array) -> str:
    """Words that show the `meant` designs to score far better than the chosen ones, or "" if they do not."""
    step = case.step
    as_chosen = standing(step)
    if as_chosen is None or step.criterion is None:
        return ""
    score = step.score(meant).max()
    height = relative_height(score, as_chosen.peaks.highest, case.scores, step.criterion.log)
    beaten_by = np.mean(case.scores > score)
    is_far_better = as_chosen.height < 0.9 * height and beaten_by < as_chosen.beaten_by / 4

    # A choice that lies on a small unit cube is suspect in itself, so that less is asked of the criterion.
    cube_is_small = np.prod(np.minimum(1 / step.situation.space.width, 1)) < _SMALL_SHARE
    is_at_peak = height > 0.9
    if cube_is_small:
        is_good = is_at_peak or (beaten_by < _SMALL_SHARE and as_chosen.height < 0.3)
    else:
        is_good = is_at_peak and step.criterion_origin.decided
    if not (is_far_better and is_good):
        return ""
    return f"As it is, {percent(as_chosen.beaten_by)} of the space outscores it; mapped back, {percent(beaten_by)}."


def _criterion_in_other_units(case: Examination) -> Finding | None:
    """The criterion is level over the bounds, and yet peaks where the choice lies once that is put on the unit cube."""
    if not case.judges_criterion or _level_share(case.scores) < _MOSTLY_LEVEL:
        return None
    of_choice = case.step.score(case.step.designs).max()
    if of_choice >= case.scores.max() and not np.isclose(of_choice, np.median(case.scores), rtol=1e-6, atol=0):
        return None  # late in a sound run it is level too, but for the narrow peak that was chosen
    if not _choice_is_peak_on_unit_cube(case):
        return None
    return case.finding(
        "units",
        "The criterion is asked in other units than it was made for",
        "It is level over the bounds. Asked on the unit cube, it varies, and peaks at the chosen design.",
        ranking_picture(case.step),
        marks=case.step.designs,
    )


def _choice_is_peak_on_unit_cube(case: Examination) -> bool:
    """Whether their criterion, asked on the unit cube, varies, and is about highest where the choice lies there."""
    step = case.step
    if not (case.judges_criterion and step.has_their_choice and step.criterion and step.criterion.of_designs):
        return False
    now = step.situation
    points = np.vstack([now.space.to_unit(step.designs), now.candidates.points[case.spread]])
    try:
        scores = step.criterion.of_designs(points)
    except ValueError:  # it takes only designs inside the bounds
        return False
    of_choice, of_others = np.split(scores, [len(step.designs)])
    return bool(np.mean(of_others < of_choice.max()) >= 0.98 and _level_share(of_others) <= 0.5)


def _on_unit_cube(points: Array, margin: float = 1e-6) -> bool:
    return bool(((points >= -margin) & (points <= 1 + margin)).all())


def _nonzero(scales: Array) -> Array:
    return np.where(scales > 0, scales, 1)


def _level_share(scores: Array) -> float:
    """The share of the scores that equal their median."""
    return float(np.mean(np.isclose(scores, np.median(scores), rtol=1e-6, atol=0)))


def _unexplained(mean: Array, y: Array) -> float:
    """1 - R²: the share of the results' variance that no scale or sign of the mean would account for."""
    if mean.std() <= 1e-9 * np.abs(mean).max():
        return 1.0
    return 1 - float(np.corrcoef(mean, y)[0, 1]) ** 2
