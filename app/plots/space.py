"""What the plots over the design space share: ranges, crosshair and the fronts' designs."""

from typing import Any

import numpy as np
from bokeh import models
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.annotations.geometry import Span

from ..state.snapshot import Snapshot
from ..ui.style import DARK, FRONT_ON, FRONT_SHAPES, PARETO_ON, RED
from . import layers
from .base import Kit, Plot, fill
from .objective_layers import linked
from .space_layers import lifted, shows_front


class Space:
    """A front's designs are in one source for all plots, so a hover in one shows in the others."""

    def __init__(self, curves: bool, several: bool, leader: "Space | None" = None) -> None:
        self.curves, self.several, self.kit = curves, several, Kit()
        self.front_on = PARETO_ON if several else FRONT_ON
        self.x_range: Range1d = leader.x_range if leader else Range1d(start=0, end=1)
        self.y_range: Range1d = leader.y_range if leader else Range1d(start=0, end=1)
        lines: Any = ("height",) if curves else ("width", "height")
        self.crosshair: Any = leader.crosshair if leader else [Span(dimension=d, line_color="#7a8494") for d in lines]
        names = ["x", "y", "u", "v", "fill", *map(self.height, self.front_on)]
        self.fronts = {front: ColumnDataSource({name: [] for name in names}) for front in self.front_on.values()}

    def height(self, field: str) -> str:
        """The column with a front design's vertical position in this field's plot."""
        return f"y_{field}" if self.curves else "y"

    def show(self, snapshot: Snapshot) -> None:
        frame = snapshot.frame
        for name, source in self.fronts.items():
            table, fills = np.empty((0, 4)), []
            if front := frame.fronts.get(name):
                table, fills = np.hstack([front.dots, front.values]), layers.front_colours(name, front.places)
            elif frame.objectives:
                x, at, fills = linked(frame.objectives, snapshot.step.data.x)
                table = np.hstack([frame.place(x), at])
            data = dict(zip("xyuv", table.T.tolist(), strict=True))
            if self.curves:
                data |= {self.height(f): lifted(frame, f, table[:, :2])[:, 1].tolist() for f in self.front_on}
            fill(source, data | {"fill": fills})


class SpacePlot(Plot):
    """A map or a curve. The close-up has a window of its own; all others pan and zoom together."""

    def __init__(self, name: str, space: Space) -> None:
        shared = name != "peak"
        y_range = space.y_range if shared and not space.curves else None
        super().__init__(name, space.kit, space.x_range if shared else None, y_range)
        self.pan: Any = None
        self._front_dots: Any = None

    def add_layers(self, space: Space) -> None:
        """Borders, markers and tools, on top of the field."""
        self.add_strokes()
        if front := space.front_on.get(self.name):
            self._front_dots = front_dots(self, space.fronts[front], front, "x", space.height(self.name))
        self.add_dots()
        if self.name != "peak":
            along: Any = "width" if space.curves else "both"
            self.pan = models.PanTool(dimensions=along)
            wheel = models.WheelZoomTool(dimensions=along, zoom_on_axis=False, maintain_focus=False)
            crosshair = models.CrosshairTool(overlay=space.crosshair[0] if space.curves else tuple(space.crosshair))
            self.figure.add_tools(self.pan, wheel, crosshair)
            self.figure.toolbar.update(active_drag=self.pan, active_scroll=wheel)

    def show_front(self, snapshot: Snapshot) -> None:
        """Its designs hide a map, so mostly they appear only one by one, on hover."""
        if self._front_dots:
            alpha = float(shows_front(snapshot, self.name))
            self._front_dots.update(fill_alpha=alpha, line_alpha=alpha, size=6 * self.look.marker_scale)


def front_dots(plot: Plot, source: ColumnDataSource, front: str, x: str, y: str) -> Any:
    """Returns the glyph."""
    look: dict[str, Any] = {"x": x, "y": y, "marker": FRONT_SHAPES[front], "fill_color": "fill"}
    dots = plot.add(source, models.Scatter, own=True, line_color=DARK, line_width=0.3, **look)
    dots.hover_glyph = plot.kit.model(models.Scatter, size=14, line_color=RED, line_width=2.5, **look)
    plot.figure.add_tools(models.HoverTool(renderers=[dots], tooltips=None))
    return dots.glyph
