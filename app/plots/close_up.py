"""The criterion round the next design."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core import Problem, Step
from ...core.drawing import Dots, Drawing
from ...core.frames import close_up
from ...core.support.checks import Array
from .field_drawing import field_drawing, finer
from .fields import has_models, maximisation
from .registry import Help, Plot
from .snapshot import Snapshot
from .space_layers import Overlay

_NAME, _FIELD = "peak", "criterion"
_OVERLAY = Overlay(("true", "predicted"), results=True)
_HELP = (
    "The criterion round the next design, computed again at the scale of its peak. "
    "The title gives the magnification, which grows as a run closes in."
)


def draw(snapshot: Snapshot) -> Drawing:
    near, criterion = snapshot.parts[_NAME], snapshot.step.criterion
    drawing = field_drawing(snapshot, _NAME, near.frame if near else snapshot.frame, _FIELD, _OVERLAY)
    if not (near and criterion):
        return drawing
    drawing = replace(drawing, dots=[_within(group, near.frame.window) for group in drawing.dots])
    subject = f"{criterion.label} round the next design," if snapshot.arrangement.is_prominent(_NAME) else "Close-up"
    drawing = replace(drawing, title=f"{subject} ×{float(f'{near.magnification:.1g}'):,.0f}")
    if drawing.curve:
        return replace(drawing, y=drawing.y._replace(label="share of its peak"))
    return replace(
        drawing, x=drawing.x._replace(tick_count=3), y=drawing.y._replace(tick_count=3)
    )  # they have many digits


def _within(group: Dots, window: Array) -> Dots:
    """The window never moves, so a mark beyond it would only ever stand in the margin."""
    at, slack = group.points[:, : len(window)], 1e-6 * np.ptp(window, axis=1)
    rows = np.flatnonzero(((at >= window[:, 0] - slack) & (at <= window[:, 1] + slack)).all(axis=1))
    fills, texts = (each and [each[row] for row in rows] for each in (group.fills, group.texts))
    alphas = np.broadcast_to(group.alphas, len(at))[rows]
    return group._replace(points=group.points[rows], fills=fills, texts=texts, alphas=alphas)


def refine(snapshot: Snapshot) -> Iterator[Drawing | None]:
    if near := snapshot.parts[_NAME]:
        yield from finer(snapshot, _NAME, near.frame, _FIELD, _OVERLAY, near.view)


def telling(step: Step, problem: Problem, truth: bool) -> bool:
    return bool(has_models(step) and step.criterion and len(step.designs) and not problem.space.is_finite)


PLOT = Plot(
    name=_NAME,
    draw=draw,
    help=lambda step: Help(maximisation(step), _HELP),
    needs=close_up,
    telling=telling,
    refine=refine,
    in_space=True,
    magnifies=_FIELD,
)
