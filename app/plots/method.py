"""A method's own picture. A finding's evidence is drawn in the same way."""

import numpy as np

from ...core import Problem, Step
from ...core.algorithms import Picture
from ...core.frames.scales import robust
from ...core.support.checks import Array
from ..ui.style import DARK, GREY, MARKERS, NONE, PINK, SERIES, WHITE, Marker
from .drawing import Axis, Dots, Drawing, Stroke
from .fields import maximisation
from .layers import grouped, numbered, padded
from .registry import Help, Plot
from .snapshot import Snapshot


def draw(snapshot: Snapshot) -> Drawing:
    if snapshot.frame.picture is None:
        return Drawing("The method at work", blank="These designs fill the box; no model chose them.")
    return picture_drawing(snapshot.frame.picture)


def telling(step: Step, problem: Problem, truth: bool) -> bool:
    return bool(step.picture and not step.picture.idle and (len(step.designs) or step.dropped or step.settled))


def picture_drawing(picture: Picture) -> Drawing:
    """Its axes ignore its cloud and any spike."""
    strokes: list[Stroke] = []
    dots: list[Dots] = []
    limits = _chart_limits(picture)
    for series in picture.series:
        points = np.column_stack([series.x, series.y]).astype(float)
        if not len(points):
            continue
        if series.kind == "area":
            strokes.append(Stroke(series.label, np.vstack([points, points[[-1, 0]] * [1, 0]]), SERIES[4], filled=True))
        elif series.kind in ("line", "dashed"):
            colour = SERIES[sum(not stroke.filled for stroke in strokes) % len(SERIES)]
            strokes.append(Stroke(series.label, points, colour, "dashed" if series.kind == "dashed" else "solid"))
        elif series.kind == "picks":
            numbers = range(len(points)) if series.groups is None else series.groups
            lone = len(points) == 1 and series.groups is None
            texts = None if lone else numbered(points, (i + 1 for i in numbers), limits)
            dots.append(Dots(points, MARKERS["next"]._replace(size=12, label=series.label), texts=texts))
        else:
            marker = {
                "points": Marker(series.label, "circle", 6, SERIES[0], NONE),
                "crosses": Marker(series.label, "circle", 6, WHITE, DARK),
                "cloud": Marker(series.label, "circle", 2.5, f"{GREY}80", NONE),
                "star": Marker(series.label, "hex", 17, NONE, PINK, 2),
            }[series.kind]
            every = 1 + len(points) // 700
            dots.append(
                Dots(points[::every], marker, grouped(None if series.groups is None else series.groups[::every]))
            )
    across, up = Axis(picture.x_label, limits[0]), Axis(picture.y_label, limits[1])
    return Drawing(picture.title, across, up, strokes, dots, keys=[*strokes, *dots], caption=picture.caption)


def _chart_limits(picture: Picture) -> Array:
    solid = [series for series in picture.series if series.kind != "cloud"]
    x, y = np.hstack([np.empty((2, 0)), *([series.x, series.y] for series in solid)])
    if any(series.kind == "area" for series in solid):  # an area stands on zero
        y = np.append(y, 0.0)
    if picture.spiky:
        y = np.concatenate(
            [robust(y).levels, *(series.y[-1:] for series in solid if series.kind in ("line", "dashed"))]
        )
    return np.array([padded(x), padded(y)])


PLOT = Plot(
    name="method", draw=draw, help=lambda step: Help(maximisation(step), step.settings.algorithm.idea), telling=telling
)
