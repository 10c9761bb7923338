"""A field over one variable, as a curve."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSTickFormatter, FixedTicker, HoverTool, Line, VArea

from ...core.frames.ticks import squeezed_ticks
from ..state.snapshot import Snapshot
from ..ui.style import EDGE_ROOM, GREY, PALETTES, SERIES
from .base import READABLE, TICKS, fill, stroke_columns
from .layers import Stroke, padded
from .space import Space, SpacePlot
from .space_layers import OF_F, curve_heights, curve_limits, field_layers, mean_band, source_of, title_of

_UNSQUEEZED = READABLE + "return readable(Number(Math.sinh(tick).toPrecision(11)))"
_FROM_ZERO = ("sigma", "our-sigma", "ei", "feasibility", "error", "difference")


def curve_colour(name: str) -> str:
    return PALETTES[name][2 if name in (*OF_F, "error", "difference") else -3]


class FieldCurve(SpacePlot):
    def __init__(self, name: str, space: Space) -> None:
        super().__init__(name, space)
        self.curve = ColumnDataSource({key: [] for key in ("x", "value", "y", "low", "high", "truth")})
        self.paths = ColumnDataSource(stroke_columns([]))
        colour = curve_colour("criterion" if name == "peak" else name)
        self.add(self.curve, VArea, x="x", y1="low", y2="high", fill_color=colour, fill_alpha=0.2)
        if name == "mean":
            self.add_strokes(self.paths)
            self.add(self.curve, Line, x="x", y="truth", line_color=GREY, line_dash="dashed", line_width=1.6)
        line = self.add(self.curve, Line, own=True, x="x", y="y", line_color=colour, line_join="round")
        self._line, self._round_ticks = line.glyph, FixedTicker(ticks=[])
        self.figure.add_tools(HoverTool(renderers=[line], tooltips="@value{%.4g}", formatters={"@value": "printf"}))
        self.add_layers(space)

    def restyle(self) -> None:
        super().restyle()
        self._line.line_width = 2.1 * self.look.marker_scale

    def show(self, snapshot: Snapshot) -> dict[str, Any]:
        frame, name = source_of(snapshot, self.name)
        field, truth, heights = frame.fields[name], frame.fields["truth"].values, curve_heights(frame, name)
        nothing = np.full(len(frame.xs), np.nan)
        low, high = curve_limits(frame, name)
        self.y_range.update(start=low, end=high)
        self._mark_heights(field.log, low, high)
        heights = nothing if heights is None else heights
        band: Any = np.full(len(heights), 0.0 if name in _FROM_ZERO else low), heights
        if name in OF_F:
            band = mean_band(frame) if name == "mean" else None
        band = (nothing, nothing) if band is None else band
        drawn = {"y": heights, "low": band[0], "high": band[1], "truth": nothing if truth is None else truth}
        # Values far outside the plot are pulled in, as the canvas cannot draw coordinates in the billions.
        drawn = {key: np.clip(values, 2 * low - high, 2 * high - low) for key, values in drawn.items()}
        self.curve.data = {"x": frame.xs, "value": nothing if field.values is None else field.values} | drawn
        strokes, dots = field_layers(snapshot, self.name)
        self.show_strokes(strokes)
        self.show_dots(dots)
        self.show_front(snapshot)

        stacked = snapshot.arrangement.stacked
        self.x_axis.visible = self.name not in stacked[:-1]
        self.mark(*frame.plane.ticks(frame.window))
        self.label(frame.labels[0], "share of its peak" if self.name == "peak" else "")
        if self.name == "peak":
            start, end = padded(frame.xs, EDGE_ROOM)
            self.x_range.update(start=start, end=end)
        if name == "mean":
            lines = (np.column_stack([frame.xs, path]) for path in frame.paths)
            fill(self.paths, stroke_columns([Stroke("", p, SERIES[1 + i % 7], width=1) for i, p in enumerate(lines)]))
        title = title_of(snapshot, self.name)
        if self.name in stacked and name != "mean" and field.scale and (field.scale.below or field.scale.above):
            title += " (clipped)"
        return {"title": title, "blank": "" if name == "mean" and truth is not None else field.reason}

    def _mark_heights(self, squeezed: bool, low: float, high: float) -> None:
        if squeezed:
            self._round_ticks.ticks = squeezed_ticks(low, high)
        self.y_axis.ticker = self._round_ticks if squeezed else self._ticker(4 if self.name in OF_F else 2)
        self.y_axis.formatter = self.kit.model(CustomJSTickFormatter, code=_UNSQUEEZED if squeezed else TICKS)
