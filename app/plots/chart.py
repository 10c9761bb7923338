"""Any strokes and dots: an algorithm's own picture, convergence, or a design's shape."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Patches

from ...core.frames import Progress
from ...core.frames.scales import robust
from ...core.support.checks import Array
from ..state.snapshot import Snapshot
from ..ui.style import DASHES, GREY, MARKERS, SERIES
from . import layers
from .base import Kit, Plot, fill, stroke_columns
from .keys import layer_keys
from .layers import Dots, Drawing, Stroke
from .objective_layers import TITLE, objective_drawing

_SHORT_LABEL = 14  # characters
BLANKS = {
    "method": ("The method at work", "These designs fill the box; no model chose them."),
    "objectives": (TITLE, "No design has a result yet."),
}


def convergence_layers(progress: Progress) -> tuple[list[Stroke], list[Dots], Array]:
    strokes = []
    for i, (label, best) in enumerate(progress.lines):
        stairs = np.column_stack([np.repeat(np.arange(1, len(best) + 1), 2)[1:], np.repeat(best, 2)[:-1]])
        strokes.append(Stroke(label, stairs, SERIES[i % len(SERIES)], DASHES[i % len(DASHES)]))
    each = np.column_stack([np.arange(1, len(progress.each) + 1), progress.each])
    strokes[:0] = [bars._replace(label="") for bars in layers.error_bars(each, progress.errors)]
    dots = [
        Dots(each[rows], MARKERS[kind]._replace(size=7, label=""))
        for kind, rows in (("infeasible", ~progress.feasible), ("feasible", progress.feasible))
    ]
    heights = np.concatenate(
        [robust(progress.each).levels[[0, -1]] if len(each) else [], *(best for _, best in progress.lines)]
    )
    end = 10 * (max(len(each), *(len(best) for _, best in progress.lines)) // 10 + 1)
    if progress.goal is not None:
        strokes.append(Stroke("true front", np.array([[0, progress.goal], [end, progress.goal]]), GREY, "dashed"))
        heights = np.append(heights, progress.goal)
    return strokes, dots, np.array([(0, end), layers.padded(heights)])


def drawing(snapshot: Snapshot, name: str) -> Drawing | None:
    """What the chart of this name shows, if anything."""
    picture, outline = snapshot.frame.picture, snapshot.frame.outline
    if name == "convergence":
        title = "Progress" if snapshot.step.data.several else "Convergence"
        return Drawing(title, ("evaluations", snapshot.progress.label), *convergence_layers(snapshot.progress))
    if name == "shape" and outline is not None:
        strokes = [Stroke("", outline, SERIES[0], filled=filled) for filled in (True, False)]
        limits = np.array([layers.padded(outline[:, 0], 0.04), layers.padded(outline[:, 1], 1.2)])
        return Drawing("Section", ("x / chord", "y / chord"), strokes, [], limits, "Its height is stretched.")
    if name == "objectives":
        return objective_drawing(snapshot)
    if name == "method" and picture:
        return Drawing(picture.title, (picture.x_label, picture.y_label), *layers.chart(picture), picture.caption)
    return None


class Chart(Plot):
    def __init__(self, name: str, kit: Kit) -> None:
        super().__init__(name, kit)
        self.areas = ColumnDataSource(stroke_columns([]))
        self.add(self.areas, Patches, xs="xs", ys="ys", fill_color="colour", fill_alpha=0.45, line_color=None)
        self.add_strokes()
        self.add_dots()

    def show_more(self, *dots: Dots) -> None:
        """The dots on show, and these."""
        self.show_dots([*self._drawn.dots, *dots], self._drawn.texts)

    def margins(self) -> tuple[float, float, float]:
        return super().margins() if self.look.large else (42, 8, 0)

    def show(self, snapshot: Snapshot) -> dict[str, Any]:
        if (drawn := drawing(snapshot, self.name)) is None:
            return dict(zip(("title", "blank"), BLANKS[self.name], strict=True))
        return self.draw(drawn)

    def draw(self, drawn: Drawing) -> dict[str, Any]:
        self._drawn = drawn
        self.mark(*drawn.ticks)
        across, up = drawn.labels
        wrapped = not self.look.large and len(across) > _SHORT_LABEL  # the card can wrap it, and the axis cannot
        self.label("" if wrapped else across, up)
        self.limit(drawn.limits)
        fill(self.areas, stroke_columns([stroke for stroke in drawn.strokes if stroke.filled]))
        self.show_strokes([stroke for stroke in drawn.strokes if not stroke.filled])
        self.show_more()
        keys = layer_keys(drawn.strokes, drawn.dots if self.name != "objectives" else [])  # the legend has its markers
        return {"title": drawn.title, "keys": keys, "caption": drawn.caption, "axis": across if wrapped else ""}
