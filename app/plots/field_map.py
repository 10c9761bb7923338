"""A field over two variables, as filled contours."""

from typing import Any

import numpy as np
from bokeh.core.properties import expr
from bokeh.models import ColumnDataSource, CustomJSExpr, HoverTool, Image, LinearColorMapper, Patches

from ...core.frames import Frame
from ..state.snapshot import Snapshot
from ..ui.style import EDGE_ROOM, NONE, THEMES, palette
from .base import fill
from .keys import colour_bar
from .layers import padded
from .space import Space, SpacePlot
from .space_layers import covers, field_layers, source_of, title_of

# Every array travels as two socket messages, so all bands are packed in the first row: the xs, then the ys.
_UNPACK = """
const {points, end} = this.data, all = Float64Array.from(points[0] ?? [])
return Array.from(end, (last, i) => all.subarray(axis * end.at(-1) + (i ? end[i - 1] : 0), axis * end.at(-1) + last))
"""
_LEFT, _LETTER = 54, 7  # pixels: the usual margin, which holds a name and five letters of a tick, and one letter


def left_margin(frame: Frame) -> float:
    """With room for the names of levels. It is judged over the whole box, so that a zoom does not move the map."""
    ticks = frame.plane.ticks(frame.plane.whole)[1]
    if ticks == []:
        return 0
    return _LEFT + _LETTER * max([0, *(len(text) - 4 for _, text in ticks or ())])


class FieldMap(SpacePlot):
    def __init__(self, name: str, space: Space) -> None:
        super().__init__(name, space)
        self._left: float = _LEFT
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
        return (self._left, 4, 38) if self._has_axes else (0, 0, 0)

    @property
    def _has_axes(self) -> bool:
        return self.look.large and self._left > 0

    def _usual_ticker(self) -> Any:
        return self._ticker(3) if self.name == "peak" else super()._usual_ticker()  # a close-up's have many digits

    def restyle(self) -> None:
        super().restyle()
        for axis in (self.x_axis, self.y_axis):
            axis.update(visible=self._has_axes, axis_line_color=None)

    def show(self, snapshot: Snapshot) -> dict[str, Any]:
        frame, name = source_of(snapshot, self.name)
        field, (strokes, dots) = frame.fields[name], field_layers(snapshot, self.name)
        if self._left != (needed := left_margin(frame)):
            self._left = needed
            self.restyle()
        self.label(*frame.labels)
        if self.look.large:
            self.mark(*frame.plane.ticks(frame.window))
        if self.name == "peak":
            self.limit([padded(ends, EDGE_ROOM) for ends in frame.window])
        self._show_field(frame, name)
        self.show_strokes(strokes)
        self.show_dots(dots, frame.ground.labels if self.look.large else ())
        self.show_front(snapshot)
        left, right, bottom = (self.look.zoom * margin for margin in self.margins())
        card = {
            "title": title_of(snapshot, self.name),
            "shape": frame.plane.shape,
            "margins": [left, right, bottom],
        }
        if field.scale is None:
            return card | {"caption" if self.name == "mean" else "blank": field.reason}  # its markers still tell
        if field.reason:
            return card | {"axis": field.reason}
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
        image = frame.readout(name)
        steps = np.ptp(frame.window, axis=1) / (np.array(image.shape[::-1]) - 1)
        (x, y), (width, height) = frame.window[:, 0] - steps / 2, steps * image.shape[::-1]
        pixels = np.clip(image, -3e38, 3e38).astype(np.float32)
        self.grid.data = {"image": [pixels], "x": [x], "y": [y], "dw": [width], "dh": [height]}
        # Single precision halves the traffic, but cannot tell the nodes apart in a deep zoom.
        fine = not ((1e-5 * np.abs(frame.window[:, 0]) + 1e-30 < steps) & (steps < 1e30)).all()
        over = covers(frame, THEMES[self.look.theme].paper)
        outlines = [*frame.bands(name, coarse=not self.look.large), *over.values()]
        colours = [*palette(name, field.maximised), *over]
        self.bands.data = {
            "points": [
                np.vstack(outlines).T.astype(float if fine else np.float32).ravel(),
                *[[]] * (len(outlines) - 1),
            ],
            "end": np.cumsum([len(outline) for outline in outlines]).tolist(),
            "fill": colours,
        }
