"""A method's own picture. A finding's evidence is drawn in the same way."""

from ...core import Problem, Step
from ...core.drawing import Drawing
from .fields import maximisation
from .registry import Help, Plot
from .snapshot import Snapshot


def draw(snapshot: Snapshot) -> Drawing:
    if snapshot.frame.picture is None:
        return Drawing("The method at work", blank="These designs fill the box; no model chose them.")
    return snapshot.frame.picture


def telling(step: Step, problem: Problem, truth: bool) -> bool:
    return bool(step.picture and not step.picture.idle and (len(step.designs) or step.dropped or step.settled))


def picture_drawing(picture: Drawing) -> Drawing:
    return picture


PLOT = Plot(
    name="method", draw=draw, help=lambda step: Help(maximisation(step), step.settings.algorithm.idea), telling=telling
)
