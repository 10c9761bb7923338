"""Any strokes and dots: an algorithm's own picture, convergence, or a design's shape."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Patches

from ...core.algorithms import Picture
from ...core.frames import Progress
from ...core.frames.scales import robust
from ...core.support.checks import Array
from ..ui.style import DASHES, MARKERS, SERIES
from . import layers
from .base import Kit, Plot, dot_source, stroke_columns
from .keys import layer_keys
from .layers import Dots, Stroke


def convergence_layers(progress: Progress) -> tuple[list[Stroke], list[Dots], Array]:
    strokes = []
    for i, (label, best) in enumerate(progress.lines):
        stairs = np.column_stack([np.repeat(np.arange(1, len(best) + 1), 2)[1:], np.repeat(best, 2)[:-1]])
        strokes.append(Stroke(label, stairs, SERIES[i % len(SERIES)], DASHES[i % len(DASHES)]))
    each = np.column_stack([np.arange(1, len(progress.each) + 1), progress.each])
    dots = [
        Dots(each[rows], MARKERS[kind]._replace(size=5.5, label=""))
        for kind, rows in (("infeasible", ~progress.feasible), ("feasible", progress.feasible))
    ]
    heights = np.concatenate(
        [robust(progress.each).levels[[0, -1]] if len(each) else [], *(best for _, best in progress.lines)]
    )
    longest = max(len(each), *(len(best) for _, best in progress.lines))
    return strokes, dots, np.array([(0, 10 * (longest // 10 + 1)), layers.padded(heights)])


class Chart(Plot):
    def __init__(self, name: str, kit: Kit) -> None:
        super().__init__(name, kit)
        self.areas, self.lines = (ColumnDataSource(stroke_columns([])) for _ in range(2))
        self.points = dot_source()
        self.add(self.areas, Patches, xs="xs", ys="ys", fill_color="colour", fill_alpha=0.45, line_color=None)
        self.strokes(self.lines)
        self.dots(self.points)

    def draw(self, strokes: list[Stroke], dots: list[Dots], limits: Array, zoom: float) -> dict[str, Any]:
        self.limit(limits)
        self.areas.data = stroke_columns([stroke for stroke in strokes if stroke.filled])
        self.lines.data = stroke_columns([stroke for stroke in strokes if not stroke.filled])
        self.points.data = layers.columns(dots, zoom)
        return {"keys": layer_keys(strokes, dots)}

    def show_picture(self, picture: Picture | None, zoom: float) -> dict[str, Any]:
        if picture is None:
            return {"title": "The method at work", "blank": "These designs fill the box; no model chose them."}
        self.label(picture.x_label, picture.y_label)
        return self.draw(*layers.chart(picture), zoom) | {"title": picture.title, "caption": picture.caption}

    def show_progress(self, progress: Progress, zoom: float) -> dict[str, Any]:
        self.label("evaluations", progress.label)
        return self.draw(*convergence_layers(progress), zoom) | {"title": "Convergence"}

    def show_outline(self, outline: Array, zoom: float) -> dict[str, Any]:
        self.label("x / chord", "y / chord")
        strokes = [Stroke("", outline, SERIES[0], filled=filled) for filled in (True, False)]
        limits = np.array([layers.padded(outline[:, 0], 0.04), layers.padded(outline[:, 1], 1.2)])
        return self.draw(strokes, [], limits, zoom) | {"title": "Section", "caption": "Its height is stretched."}
