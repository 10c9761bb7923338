"""The close-ups: of the criterion round the next design, and of a tiny feasible region."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core import Problem, Step
from ...core.drawing import Dots, Drawing
from ...core.frames import Frame, close_up
from ...core.frames.closeup import feasible_close_up
from ...core.support.checks import Array
from .field_drawing import field_drawing, finer
from .fields import maximisation
from .overlays import FieldPlot, Overlay
from .registry import Help, Plot, has_models, never
from .search import with_search
from .snapshot import Snapshot

_NAME = "peak"
_FEASIBLE = "feasible-region"
_FEW_TICKS = 3  # as each has many digits
_HELP = (
    "The criterion round the next design, or round a higher peak that was missed, computed again at that scale. "
    "The title gives the magnification, which grows as a run closes in."
)


def _draw(snapshot: Snapshot) -> Drawing:
    near = snapshot.parts[_NAME]
    criterion = snapshot.step.criterion
    if not (near and criterion):
        return field_drawing(_of_criterion(snapshot, snapshot.frame))
    plot = _of_criterion(snapshot, near.frame)
    drawing = _with_any_search(field_drawing(plot), plot)
    subject = "Close-up"
    if near.of_missed_peak:
        subject = "The missed peak,"
    elif snapshot.arrangement.is_prominent(_NAME):
        subject = "Round the next design,"
    dots = [_within(group, near.frame.window) for group in drawing.dots]
    drawing = replace(drawing, title=f"{subject} {_times(near.magnification)}", dots=dots)
    if drawing.curve:
        return replace(drawing, y=drawing.y._replace(label="share of its peak"))
    return replace(drawing, x=drawing.x._replace(tick_count=_FEW_TICKS), y=drawing.y._replace(tick_count=_FEW_TICKS))


def _draw_feasible(snapshot: Snapshot) -> Drawing:
    near = snapshot.parts[_FEASIBLE]
    if near is None:
        return Drawing("Close-up of the feasible region", blank="No region here is too small to see.")
    overlay = Overlay(("true", "predicted", "optimum"))
    drawing = field_drawing(FieldPlot(snapshot, _FEASIBLE, near.frame, "feasibility", overlay))
    dots = [_within(group, near.frame.window) for group in drawing.dots]
    return replace(drawing, title=f"Feasible {_times(near.magnification)}", dots=dots)


def _times(magnification: float) -> str:
    to_one_digit = float(f"{magnification:.1g}")
    return f"×{to_one_digit:,.0f}"


def _refine(snapshot: Snapshot) -> Iterator[Drawing | None]:
    near = snapshot.parts[_NAME]
    if near:
        plot = _of_criterion(snapshot, near.frame)
        for fine in finer(plot, near.view):
            yield fine and _with_any_search(fine, plot)


def _with_any_search(drawing: Drawing, plot: FieldPlot) -> Drawing:
    """Beside the map of the search, the close-up shows it too: late in a run, all that matters happens here."""
    if plot.snapshot.parts.get("search") is None:
        return drawing
    return replace(with_search(drawing, plot), linked=None)


def _of_criterion(snapshot: Snapshot, frame: Frame) -> FieldPlot:
    if snapshot.arrangement.insets.get(_NAME) == "ei":  # an inset has the colours of the map that it magnifies
        frame = replace(frame, fields=frame.fields | {"criterion": replace(frame.fields["criterion"], palette="ei")})
    return FieldPlot(snapshot, _NAME, frame, "criterion", Overlay(("true", "predicted"), results=True))


def _within(group: Dots, window: Array) -> Dots:
    """The dots in the window. It never moves, so a dot beyond it would only ever stand in the margin."""
    at = group.points[:, : len(window)]
    slack = 1e-6 * np.ptp(window, axis=1)
    inside = ((at >= window[:, 0] - slack) & (at <= window[:, 1] + slack)).all(axis=1)
    return group.only(np.flatnonzero(inside))


def _has_a_peak(step: Step, problem: Problem, truth: bool) -> bool:
    return bool(has_models(step) and step.criterion and len(step.designs) and not problem.space.is_finite)


_PEAK = Plot(
    name=_NAME,
    draw=_draw,
    help=lambda step: Help(maximisation(step), _HELP),
    needs=close_up,
    telling=_has_a_peak,
    refine=_refine,
    in_space=True,
    magnifies="criterion",
)
_FEASIBLE_REGION = Plot(
    name=_FEASIBLE,
    draw=_draw_feasible,
    help=Help(
        r"\{ x : m_j(x) \leq 0 \text{ for all } j \}",
        "The feasibility where the models believe all limits to hold, computed again because that region is too small "
        "to see in the whole box. The title gives the magnification.",
    ),
    needs=feasible_close_up,
    possible=lambda problem: problem.n_constraints and problem.design_d > 1,
    telling=never,
    in_space=True,
    magnifies="feasibility",
    rare=True,
)
PLOTS = (_PEAK, _FEASIBLE_REGION)
