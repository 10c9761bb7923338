"""What the plots over the design space share: ranges, crosshair, markers and borders."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.annotations.geometry import Span

from ...core.frames import Frame
from ...core.support.checks import Array
from ..ui.style import DARK, FRONT_ON, FRONT_SHAPES, MARKS_ON, RED
from . import layers
from .base import Kit, Plot, dot_source, stroke_columns

FIELDS = ("mean", "sigma", "ei", "log-ei", "feasibility", "criterion", "truth", "error")


class Space:
    """Plots with the same layers share their sources, so each is sent once, and a hover in one plot shows in all."""

    def __init__(self, curves: bool, linked: "Space | None" = None) -> None:
        self.curves, self.kit = curves, Kit()
        self.x_range: Range1d = linked.x_range if linked else Range1d(start=0, end=1)
        self.y_range: Range1d = linked.y_range if linked else Range1d(start=0, end=1)
        lines: Any = ("height",) if curves else ("width", "height")
        self.crosshair: Any = linked.crosshair if linked else [Span(dimension=d, line_color="#7a8494") for d in lines]
        names = ["x", "y", "u", "v", "fill", *map(self.height, FRONT_ON)]
        self.fronts = {front: ColumnDataSource({name: [] for name in names}) for front in FRONT_SHAPES}
        self._dots: dict[Any, tuple[str, ColumnDataSource]] = {}
        self._strokes: dict[Any, tuple[str, ColumnDataSource]] = {}

    def height(self, field: str) -> str:
        """The column with a front design's vertical position in this field's plot."""
        return f"y_{field}" if self.curves else "y"

    def attach(self, plot: Plot) -> models.PanTool:
        """Draw the shared layers on a plot, and give it the shared tools."""
        name = plot.name  # curves differ in height, so they share nothing but the fronts
        lines, dots = (name, name) if self.curves else (name in MARKS_ON, (name in MARKS_ON, name in FRONT_ON))
        if lines not in self._strokes:
            self._strokes[lines] = name, ColumnDataSource(stroke_columns([]))
        if dots not in self._dots:
            self._dots[dots] = name, dot_source()
        plot.strokes(self._strokes[lines][1])
        if front := FRONT_ON.get(name):
            front_dots(plot, self.fronts[front], front, "x", self.height(name), 5.5)
        plot.dots(self._dots[dots][1])
        along: Any = "width" if self.curves else "both"
        pan = models.PanTool(dimensions=along)
        wheel = models.WheelZoomTool(dimensions=along, zoom_on_axis=False, maintain_focus=False)
        crosshair = models.CrosshairTool(overlay=self.crosshair[0] if self.curves else tuple(self.crosshair))
        plot.figure.add_tools(pan, wheel, crosshair)
        plot.figure.toolbar.update(active_drag=pan, active_scroll=wheel)
        return pan

    def show(self, frame: Frame, points: dict[str, Array], zoom: float) -> None:
        """`points` are the markers to draw: the frame's own, or fewer while an answer is concealed."""
        for name, source in self._strokes.values():
            source.data = stroke_columns(layers.field_strokes(frame, name, points))
        for name, source in self._dots.values():
            source.data = layers.columns(layers.field_dots(frame, name, points), zoom)
        for name, source in self.fronts.items():
            front = frame.fronts.get(name)
            table = np.hstack([front.dots, front.values]) if front else np.empty((0, 4))
            data = dict(zip("xyuv", table.T.tolist(), strict=True))
            if self.curves:
                data |= {self.height(f): layers.lifted(frame, f, table[:, :2])[:, 1].tolist() for f in FRONT_ON}
            source.data = data | {"fill": layers.front_colours(name, front.places) if front else []}


def front_dots(plot: Plot, source: ColumnDataSource, front: str, x: str, y: str, size: float) -> None:
    look = {"x": x, "y": y, "marker": FRONT_SHAPES[front], "fill_color": "fill"}
    dots = plot.add(source, models.Scatter, size=size, line_color=DARK, line_width=0.4, **look)
    plot.sized.append((dots.glyph, size))
    dots.hover_glyph = plot.kit.model(models.Scatter, size=15, line_color=RED, line_width=3, **look)
    plot.figure.add_tools(models.HoverTool(renderers=[dots], tooltips=None))
