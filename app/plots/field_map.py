"""A field over two variables, as filled contours."""

from typing import Any

import numpy as np
from bokeh.core.properties import expr
from bokeh.models import ColumnDataSource, CustomJSExpr, HoverTool, Image, LinearColorMapper, Patches

from ...core.frames import Frame
from ...core.support.checks import Array
from ..state.snapshot import Snapshot
from ..ui.style import EDGE_ROOM, NONE, palette
from .base import fill
from .keys import colour_bar
from .layers import padded
from .space import Space, SpacePlot
from .space_layers import field_layers, source_of, title_of

# Every array travels as two socket messages, so all bands are packed in the first row: the xs, then the ys.
_UNPACK = """
const {points, end} = this.data, all = Float64Array.from(points[0] ?? [])
return Array.from(end, (last, i) => all.subarray(axis * end.at(-1) + (i ? end[i - 1] : 0), axis * end.at(-1) + last))
"""


def box_shape(bounds: Array) -> float:
    """Width over height. Variables of very different ranges are in different units, and get a square."""
    width, height = np.ptp(bounds, axis=1)
    return float(width / height) if 0.5 <= width / height <= 2 else 1.0


class FieldMap(SpacePlot):
    def __init__(self, name: str, space: Space) -> None:
        super().__init__(name, space)
        self.grid = ColumnDataSource({key: [] for key in ("image", "x", "y", "dw", "dh")})
        self.bands = ColumnDataSource({"points": [], "end": [], "fill": []})
        # The grid itself is invisible, and serves the readout under the pointer.
        clear = space.kit.model(LinearColorMapper, palette=[NONE], low=0, high=1, nan_color=NONE)
        image = self.add(
            self.grid, Image, image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=clear, global_alpha=0
        )
        xs, ys = (expr(space.kit.model(CustomJSExpr, args={"axis": axis}, code=_UNPACK)) for axis in (0, 1))
        self.add(self.bands, Patches, xs=xs, ys=ys, fill_color="fill", line_color=None)
        self.figure.add_tools(HoverTool(renderers=[image], tooltips="@image{%.4g}", formatters={"@image": "printf"}))
        self.add_layers(space)

    def margins(self) -> tuple[float, float, float]:
        return (54, 4, 38) if self.look.large else (0, 0, 0)

    def restyle(self) -> None:
        super().restyle()
        for axis in (self.x_axis, self.y_axis):
            axis.update(visible=self.look.large, axis_line_color=None)
            if self.name == "peak":  # its ticks have many digits
                axis.ticker = self._ticker(3)

    def show(self, snapshot: Snapshot) -> dict[str, Any]:
        frame, name = source_of(snapshot, self.name)
        field, (strokes, dots) = frame.fields[name], field_layers(snapshot, self.name)
        self.label(*frame.labels)
        if self.name == "peak":
            self.limit([padded(ends, EDGE_ROOM) for ends in frame.window])
        self._show_field(frame, name)
        self.show_strokes(strokes)
        self.show_dots(dots)
        self.show_front(snapshot)
        left, right, bottom = (self.look.zoom * margin for margin in self.margins())
        card = {
            "title": title_of(snapshot, self.name),
            "shape": box_shape(snapshot.bounds),
            "margins": [left, right, bottom],
        }
        if field.scale is None:
            return card | {"blank": field.reason}
        return card | {"scale": colour_bar(palette(name, field.maximised), field.scale)}

    def show_refined(self, snapshot: Snapshot, fine: Frame) -> None:
        self._show_field(fine, source_of(snapshot, self.name).field)
        self.show_strokes(field_layers(snapshot, self.name, fine)[0])

    def _show_field(self, frame: Frame, name: str) -> None:
        field = frame.fields[name]
        if field.values is None or frame.ys is None:
            for source in (self.grid, self.bands):
                fill(source, {key: [] for key in source.data})
            return
        dx, dy = frame.xs[1] - frame.xs[0], frame.ys[1] - frame.ys[0]
        self.grid.data = {
            "image": [np.clip(field.values, -3e38, 3e38).astype(np.float32)],
            "x": [frame.xs[0] - dx / 2],
            "y": [frame.ys[0] - dy / 2],
            "dw": [dx * len(frame.xs)],
            "dh": [dy * len(frame.ys)],
        }
        # Single precision halves the traffic, but cannot tell the nodes apart in a deep zoom.
        fine = any(not 1e-5 * abs(axis[0]) + 1e-30 < step < 1e30 for axis, step in ((frame.xs, dx), (frame.ys, dy)))
        outlines, colours = frame.bands(name, coarse=not self.look.large), palette(name, field.maximised)
        self.bands.data = {
            "points": [
                np.vstack(outlines).T.astype(float if fine else np.float32).ravel(),
                *[[]] * (len(outlines) - 1),
            ],
            "end": np.cumsum([len(outline) for outline in outlines]).tolist(),
            "fill": colours,
        }
