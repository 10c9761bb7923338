"""The plot of a method's own picture, or in another optimiser's step, of the evidence for a finding."""

from ...core import Problem, Step
from ...core.drawing import Drawing
from ...core.explain.diagnosis import picture_of
from .fields import maximisation
from .registry import Help, Plot
from .snapshot import Snapshot


def _draw(snapshot: Snapshot) -> Drawing:
    no_picture = Drawing("The method at work", blank="These designs fill the box; no model chose them.")
    return snapshot.frame.picture or no_picture


def _has_something_to_explain(step: Step, problem: Problem, truth: bool) -> bool:
    picture = picture_of(step)
    if picture is None or picture.idle:
        return False
    return bool(len(step.designs) or step.dropped or step.settled or step.corrected or step.brought_back)


PLOT = Plot(
    name="method",
    draw=_draw,
    help=lambda step: Help(maximisation(step), step.settings.algorithm.idea),
    telling=_has_something_to_explain,
)
