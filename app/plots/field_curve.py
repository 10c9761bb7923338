"""A field over one variable, as a curve."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, HoverTool, Line, VArea

from ...core.frames import Frame
from ..ui.style import GREY, PALETTES, SERIES
from . import layers
from .base import Plot, stroke_columns
from .space import Space


def curve_colour(name: str) -> str:
    return PALETTES[name][2 if name in ("mean", "truth", "error") else -3]


class FieldCurve(Plot):
    def __init__(self, name: str, space: Space) -> None:
        super().__init__(name, space.kit, space.x_range)
        self.curve = ColumnDataSource({key: [] for key in ("x", "value", "y", "low", "high", "truth")})
        self.paths = ColumnDataSource(stroke_columns([]))
        self.add(self.curve, VArea, x="x", y1="low", y2="high", fill_color=curve_colour(name), fill_alpha=0.22)
        if name == "mean":
            self.strokes(self.paths)
            self.add(self.curve, Line, x="x", y="truth", line_color=GREY, line_dash="dashed", line_width=2)
        line = self.add(
            self.curve, Line, x="x", y="y", line_color=curve_colour(name), line_width=2.2, line_join="round"
        )
        self.figure.add_tools(HoverTool(renderers=[line], tooltips="@value{%.4g}", formatters={"@value": "printf"}))
        self.y_axis.major_label_orientation = "horizontal"
        self.figure.min_border_left = 58
        self.pan = space.attach(self)

    def show(self, frame: Frame) -> dict[str, Any]:
        field, truth = frame.fields[self.name], frame.fields["truth"].values
        nothing = np.full(len(frame.xs), np.nan)
        values = nothing if field.values is None else field.values
        low, high = layers.curve_limits(frame, self.name)
        self.y_range.update(start=low, end=high)
        band: Any = np.full(len(values), 0.0 if self.name in ("sigma", "ei", "feasibility", "error") else low), values
        if self.name in ("mean", "truth"):
            band = layers.mean_band(frame) if self.name == "mean" else None
        band = (nothing, nothing) if band is None else band
        drawn = {"y": values, "low": band[0], "high": band[1], "truth": nothing if truth is None else truth}
        # Values far outside the plot are pulled in, as the canvas cannot draw coordinates in the billions.
        self.curve.data = {"x": frame.xs, "value": values} | {
            k: np.clip(v, 2 * low - high, 2 * high - low) for k, v in drawn.items()
        }
        title = field.title + " (clipped)" * bool(
            self.name != "mean" and field.scale and (field.scale.below or field.scale.above)
        )
        if self.name == "mean":
            paths = [
                layers.Stroke("", np.column_stack([frame.xs, p]), SERIES[1 + i % 7], width=1)
                for i, p in enumerate(frame.paths)
            ]
            self.paths.data = stroke_columns(paths)
            if field.values is not None or truth is not None:
                return {
                    "title": "True function" if field.values is None else title + " ± 2σ" * (band[0] is not nothing)
                }
        return {"title": title, "blank": field.reason}
