"""A field over two variables, as filled contours."""

from typing import Any

import numpy as np
from bokeh.core.properties import expr
from bokeh.models import ColumnDataSource, CustomJSExpr, HoverTool, Image, LinearColorMapper, Patches

from ...core.frames import Frame
from ..ui.style import NONE, palette
from .base import Plot
from .keys import colour_bar
from .space import Space

# Every array travels as two socket messages, so all bands are packed in the first row: the xs, then the ys.
_UNPACK = """
const {points, end} = this.data, all = Float64Array.from(points[0] ?? [])
return Array.from(end, (last, i) => all.subarray(axis * end.at(-1) + (i ? end[i - 1] : 0), axis * end.at(-1) + last))
"""


class FieldMap(Plot):
    def __init__(self, name: str, space: Space) -> None:
        super().__init__(name, space.kit, space.x_range, space.y_range)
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
        self.pan = space.attach(self)

    def show(self, frame: Frame) -> dict[str, Any]:
        field = frame.fields[self.name]
        self.label(*frame.labels)
        if field.values is None or field.scale is None or frame.ys is None:
            self.grid.data, self.bands.data = ({key: [] for key in source.data} for source in (self.grid, self.bands))
            return {"title": field.title, "blank": field.reason}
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
        outlines, colours = frame.bands(self.name), palette(self.name, field.maximised)
        self.bands.data = {
            "points": [
                np.vstack(outlines).T.astype(float if fine else np.float32).ravel(),
                *[[]] * (len(outlines) - 1),
            ],
            "end": np.cumsum([len(outline) for outline in outlines]).tolist(),
            "fill": colours,
        }
        return {"title": field.title, "scale": colour_bar(colours, field.scale)}
