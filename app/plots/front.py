"""A Pareto front over the cloud of candidates."""

from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, Line, Scatter, Text

from ...core.frames import Frame
from ..ui.style import FONT, FRONT_COLOURS, FRONT_NAMES, GREY, Theme
from . import layers
from .base import Plot, dot_source
from .space import Space, front_dots

_ENDS = {"front": ["exploit", "explore"], "ei-front": ["max T₁", "max T₂"]}


class FrontPlot(Plot):
    def __init__(self, name: str, space: Space) -> None:
        super().__init__(name, space.kit)
        self.cloud, self.line = (ColumnDataSource({"x": [], "y": []}) for _ in range(2))
        self.markers, self.captions = dot_source(), ColumnDataSource({"x": [], "y": [], "text": [], "side": []})
        faint = {"marker": "square", "size": 2.2, "fill_color": GREY, "fill_alpha": 0.5, "line_color": None}
        self.add(self.cloud, Scatter, x="x", y="y", **faint)
        self.add(self.line, Line, x="x", y="y", line_color=GREY, line_dash="dotted")
        front_dots(self, space.fronts[name], name, "u", "v", 7)
        self.dots(self.markers)
        self.caption = self.add(
            self.captions, Text, x="x", y="y", text="text", text_font=value(FONT), text_font_style="bold",
            text_align="side", y_offset=-9, background_fill_alpha=0.75, padding=2,
        ).glyph  # fmt: skip

    def restyle(self, theme: Theme, zoom: float) -> None:
        super().restyle(theme, zoom)
        self.caption.update(
            text_color=theme.ink, background_fill_color=theme.paper, text_font_size=f"{13 * zoom:.0f}px"
        )

    def show(self, frame: Frame, zoom: float) -> dict[str, Any]:
        front, card = frame.fronts.get(self.name), {"title": FRONT_NAMES[self.name]}
        if front is None:
            return card | {"blank": frame.fields["sigma"].reason}
        self.label(*front.labels)
        self.limit(front.limits)
        inside = ((front.cloud >= front.limits[:, 0]) & (front.cloud <= front.limits[:, 1])).all(axis=1)
        for source, points in ((self.cloud, front.cloud[inside]), (self.line, front.line)):
            source.data = dict(zip("xy", np.ascontiguousarray(points.T), strict=True))
        self.markers.data = layers.columns(layers.marked(front.landmarks | {"next": front.picks}, front.limits), zoom)
        if front.captions or self.captions.data["x"]:
            x, y = np.reshape(list(front.captions.values()), (-1, 2)).T.tolist()
            sides = ["left" if at < front.limits[0].mean() else "right" for at in x]
            self.captions.data = {"x": x, "y": y, "text": list(front.captions), "side": sides}
        return card | {"scale": {"colours": FRONT_COLOURS[self.name][::3], "ticks": _ENDS[self.name]}}
