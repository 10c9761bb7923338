"""A Pareto front over the cloud of candidates."""

from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, Line, Scatter, Text

from ..state.snapshot import Snapshot
from ..ui.style import DARK, FONT, FRONT_COLOURS, FRONT_NAMES, GREY, THEMES
from . import layers
from .base import Plot, fill
from .space import Space, front_dots

_ENDS = {"front": [(0, "exploit"), (1, "explore")], "ei-front": [(0, "max T₁"), (1, "max T₂")]}


def front_markers(snapshot: Snapshot, name: str) -> list[layers.Dots]:
    front = snapshot.frame.fronts[name]
    points = front.landmarks | {"next": front.picks}
    return layers.marked({key: at for key, at in points.items() if key in snapshot.markers}, front.limits)


class FrontPlot(Plot):
    def __init__(self, name: str, space: Space) -> None:
        super().__init__(name, space.kit)
        self.cloud, self.line = (ColumnDataSource({"x": [], "y": []}) for _ in range(2))
        self.captions = ColumnDataSource({"x": [], "y": [], "text": [], "side": []})
        faint: dict[str, Any] = {
            "marker": "square",
            "size": 2,
            "fill_color": GREY,
            "fill_alpha": 0.45,
            "line_color": None,
        }
        self.add(self.cloud, Scatter, x="x", y="y", **faint)
        self.add(self.line, Line, x="x", y="y", line_color=GREY, line_width=0.5, line_alpha=0.6)
        self._front_dots = front_dots(self, space.fronts[name], name, "u", "v")
        self.add_dots()
        self.caption = self.add(
            self.captions,
            Text,
            own=True,
            x="x",
            y="y",
            text="text",
            text_font=value(FONT),
            text_font_style="bold",
            text_align="side",
            y_offset=-9,
            background_fill_alpha=0.75,
            padding=2,
        ).glyph

    def restyle(self) -> None:
        super().restyle()
        theme, size = THEMES[self.look.theme], f"{13 * self.look.marker_scale:.0f}px"
        self.caption.update(text_color=theme.ink, background_fill_color=theme.paper, text_font_size=size)
        self._front_dots.update(size=8 * self.look.marker_scale, line_color=DARK if self.look.large else None)

    def show(self, snapshot: Snapshot) -> dict[str, Any]:
        frame = snapshot.frame
        front = frame.fronts.get(self.name)
        card: dict[str, Any] = {"title": FRONT_NAMES[self.name]}
        if front is None:
            return card | {"blank": frame.fields["sigma"].reason}
        self.label(*front.labels)
        self.mark(front.ticks)
        self.limit(front.limits)
        inside = ((front.cloud >= front.limits[:, 0]) & (front.cloud <= front.limits[:, 1])).all(axis=1)
        cloud = front.cloud[inside][:: 1 if self.look.large else 5]
        for source, points in ((self.cloud, cloud), (self.line, front.line)):
            source.data = dict(zip("xy", np.ascontiguousarray(points.T), strict=True))
        self.show_dots(front_markers(snapshot, self.name))
        x, y = np.reshape(list(front.captions.values()), (-1, 2)).T.tolist()
        sides = ["left" if at < front.limits[0].mean() else "right" for at in x]
        fill(self.captions, {"x": x, "y": y, "text": list(front.captions), "side": sides})
        card["margins"] = [self.look.zoom * margin for margin in self.margins()]
        return card | {"scale": {"colours": FRONT_COLOURS[self.name][::3], "ticks": _ENDS[self.name]}}
