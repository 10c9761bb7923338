"""The live renderer: a Bokeh figure that is built once, and then shown one Drawing after another.

Building, sending and showing a page costs about the same for every Bokeh model in it. So figures are assembled
from bare models, get a glyph only when a drawing first needs it, and share every model that they can.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import expr, field, value
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from ....core.drawing import Axis, Curve, Dots, Drawing, Linked, Shading, Stroke
from ....core.drawing.style import FONT, GREY, NONE, RED, THEMES, Look

# The twin of core's `readable`, for axes that the browser pans and zooms.
TICKS = """
const readable = (value) => {
  const [mantissa, exponent] = value.toExponential().split("e"), power = Number(exponent)
  const raised = [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")
  const factor = Math.abs(mantissa) == 1 ? mantissa.slice(0, -1) : mantissa + "×"
  const plain = (power > -4 && power < 5) || (power > 0 && power < mantissa.length - 2)
  const text = power < 4 ? String(value) : value.toLocaleString("en", {maximumSignificantDigits: 15})
  return (plain ? text : factor + "10" + raised).replace("-", "−")
}
// As many digits as the spacing of the ticks needs, however far the plot is zoomed in.
const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : Math.abs(tick) * 1e-9 || 1
if (Math.abs(tick) < 1e-6 * step) return "0"
const digits = Math.max(1, Math.min(15, 2 + Math.floor(Math.log10(Math.abs(tick))) - Math.floor(Math.log10(step))))
return readable(Number(tick.toPrecision(digits)))
"""
_GIVEN_TICKS = "return texts[places.indexOf(tick)] ?? String()"
# Every array travels as two socket messages, so all bands are packed in the first row: the xs, then the ys.
_UNPACK = """
const {points, end} = this.data, all = Float64Array.from(points[0] ?? [])
return Array.from(end, (last, i) => all.subarray(axis * end.at(-1) + (i ? end[i - 1] : 0), axis * end.at(-1) + last))
"""
_ORDER = ("grid", "shading", "areas", "band", "cloud", "strokes", "curve", "linked", "dots", "texts")
Columns = dict[str, Any]


class Kit:
    """The models that the figures of one grid have in common."""

    def __init__(self) -> None:
        self._made: dict[Hashable, Any] = {}
        self._linked: dict[str, ColumnDataSource] = defaultdict(ColumnDataSource)
        self._coming: dict[str, Columns] = defaultdict(dict)

    def once(self, key: Hashable, make: Callable[[], Any]) -> Any:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def model(self, kind: Any, **properties: Any) -> Any:
        return self.once((kind, repr(properties)), lambda: kind(**properties))

    def link(self, key: str, columns: Columns) -> ColumnDataSource:
        """Linked dots are in one source for all figures, so a hover in one shows in the others."""
        self._coming[key] |= columns
        return self._linked[key]

    def send_links(self) -> None:
        """Once all figures are drawn. Those that gave no columns this time get empty ones."""
        for key, source in self._linked.items():
            given = self._coming.pop(key, {})
            gaps = [np.nan] * len(given.get("fill", ()))
            _fill(source, dict.fromkeys(source.data, gaps) | given)


class LiveFigure:
    """A range that is given is shared with other figures, and belongs to the user: no drawing moves it."""

    def __init__(self, name: str, kit: Kit, x_range: Range1d | None = None, y_range: Range1d | None = None) -> None:
        self.kit, self._shared = kit, (x_range is not None, y_range is not None)
        self.ranges: Any = x_range or Range1d(start=0, end=1), y_range or Range1d(start=0, end=1)
        self._axes = self._axis(), self._axis()
        scale = kit.model(models.LinearScale)
        self.figure: Any = models.Plot(
            name=name,
            x_range=self.ranges[0],
            y_range=self.ranges[1],
            x_scale=scale,
            y_scale=scale,
            title=None,
            below=[self._axes[0]],
            left=[self._axes[1]],
            toolbar_location=None,
            context_menu=None,
            sizing_mode="stretch_both",
            min_border=1,
            border_fill_color=None,
            outline_line_color=None,
            lod_threshold=None,
            tags=["plain"],  # nothing in it is ever selected, muted or thinned, which mend.js makes use of
        )
        self.drawing, self.look = Drawing(""), Look()
        self._renderers: dict[str, Any] = {}
        self._set: dict[Hashable, Any] = {}
        self.show_dots([])  # Bokeh warns of a figure without any layer

    def draw(self, drawing: Drawing, look: Look) -> None:
        self.drawing, self.look = drawing, look
        self._show_frame(drawing)
        for i, axis in enumerate((drawing.x, drawing.y)):
            self._show_axis(i, axis)
        self.show_ground(drawing)
        self._show_curve(drawing.curve)
        if drawing.cloud is not None or "cloud" in self._renderers:
            cloud = _xy(np.empty((0, 2)) if drawing.cloud is None else drawing.cloud)
            faint = {"size": 2, "fill_color": GREY, "fill_alpha": 0.45, "line_color": None}
            self._layer("cloud", cloud, models.Scatter, x="x", y="y", marker="square", **faint)
        if drawing.linked:
            self._show_linked(drawing.linked)
        self.show_dots(drawing.dots)
        self._show_texts(drawing)

    def show_ground(self, drawing: Drawing) -> None:
        """The shading, areas and strokes alone, which are what a finer grid changes."""
        self._show_shading(drawing.shading)
        areas = [stroke for stroke in drawing.strokes if stroke.filled]
        if areas or "areas" in self._renderers:
            columns = self._outlines(areas) | {"alpha": [area.opacity for area in areas]}
            self._layer("areas", columns, models.Patches, fill_color="colour", fill_alpha="alpha", line_color=None)
        lines = [stroke for stroke in drawing.strokes if not stroke.filled]
        scale = self.look.zoom * (1.0 if self.look.large else 0.75)
        columns = self._outlines(lines) | {"dash": [s.dash for s in lines], "width": [scale * s.width for s in lines]}
        look = {"line_color": "colour", "line_dash": "dash", "line_width": "width", "line_join": "round"}
        self._layer("strokes", columns, models.MultiLine, **look)

    def show_dots(self, groups: Iterable[Dots]) -> None:
        rows, scale = [], self.look.marker_scale
        for points, marker, fills, _, alphas, *_ in groups:
            strengths = np.broadcast_to(np.round(alphas, 2), len(points)).tolist()
            size, width = round(scale * marker.size, 1), round(scale * marker.width, 1)
            for i, (x, y) in enumerate(points.tolist()):
                fill = fills[i] if fills else marker.fill
                rows.append((x, y, marker.shape, size, fill, marker.edge, width, strengths[i]))
        columns = _columns(rows, "x", "y", "shape", "size", "fill", "edge", "width", "alpha")
        colours = {"fill_color": "fill", "line_color": "edge", "fill_alpha": "alpha", "line_alpha": "alpha"}
        self._layer("dots", columns, models.Scatter, marker="shape", size="size", line_width="width", **colours)

    def _show_texts(self, drawing: Drawing) -> None:
        theme, rows = THEMES[self.look.theme], []
        for at, text, anchor, strong, colour, size, shift in drawing.all_texts:
            font = theme.colour(colour), "bold" if strong else "normal", f"{size * self.look.zoom:.0f}px"
            rows.append((*map(float, at), text, anchor, *font, *shift))
        columns = _columns(rows, "x", "y", "text", "anchor", "colour", "style", "size", "dx", "dy")
        look = {"text_color": "colour", "text_font_style": field("style"), "text_font_size": field("size")}
        where = {"anchor": field("anchor"), "x_offset": "dx", "y_offset": "dy"}
        self._layer("texts", columns, models.Text, text_font=value(FONT), **look, **where)

    def _show_curve(self, curve: Curve | None) -> None:
        if curve is None:
            self._clear("curve")
            return
        columns = _xy(curve.points)
        if curve.values is not None:
            low, high = np.full((2, len(curve.points)), np.nan) if curve.band is None else curve.band
            columns |= {"value": curve.values, "low": low, "high": high}
        if "curve" not in self._renderers:
            line = self._add("curve", ColumnDataSource(columns), models.Line(line_join="round"))
            if curve.values is not None:
                area = models.VArea(y1="low", y2="high", fill_color=curve.colour, fill_alpha=0.2)
                self._add("band", line.data_source, area)
                self._read_out(line, "@value")
        line = self._renderers["curve"]
        line.glyph.update(line_color=curve.colour, line_width=curve.width * self.look.marker_scale)
        line.data_source.data = columns

    def _show_shading(self, shading: Shading | None) -> None:
        if shading is None:
            self._clear("grid", "shading")
            return
        precision: Any = float
        if shading.values is not None:
            window, nodes = shading.window, np.array(shading.values.shape[::-1])
            steps = np.ptp(window, axis=1) / (nodes - 1)
            pixels = np.clip(shading.values, -3e38, 3e38).astype(np.float32)
            grid = _columns([(pixels, *(window[:, 0] - steps / 2), *(steps * nodes))], "image", "x", "y", "dw", "dh")
            # The grid itself is invisible, and serves the readout under the pointer.
            clear = self.kit.model(models.LinearColorMapper, palette=[NONE], low=0, high=1, nan_color=NONE)
            if self._layer("grid", grid, models.Image, color_mapper=clear, global_alpha=0):
                self._read_out(self._renderers["grid"], "@image")
            # Single precision halves the traffic, but cannot tell the nodes apart in a deep zoom.
            if ((1e-5 * np.abs(window[:, 0]) + 1e-30 < steps) & (steps < 1e30)).all():
                precision = np.float32
        outlines = shading.outlines
        columns = {
            "points": [np.vstack(outlines).T.astype(precision).ravel(), *[[]] * (len(outlines) - 1)],
            "end": np.cumsum([len(outline) for outline in outlines]).tolist(),
            "fill": list(map(THEMES[self.look.theme].colour, shading.colours)),
        }
        xs, ys = (expr(self.kit.model(models.CustomJSExpr, args={"axis": axis}, code=_UNPACK)) for axis in (0, 1))
        self._layer("shading", columns, models.Patches, xs=xs, ys=ys, fill_color="fill", line_color=None)

    def _show_linked(self, linked: Linked) -> None:
        points, marker, fills = linked.dots[:3]
        x, y = (
            side if shared else f"{side} {self.figure.name}" for side, shared in zip("xy", self._shared, strict=True)
        )
        source = self.kit.link(linked.key, {x: points[:, 0].tolist(), y: points[:, 1].tolist(), "fill": fills})
        if "linked" not in self._renderers:
            look: Columns = {"x": x, "y": y, "marker": marker.shape, "fill_color": "fill"}
            dots = self._add("linked", source, models.Scatter(line_width=marker.width, **look))
            dots.hover_glyph = self.kit.model(models.Scatter, size=14, line_color=RED, line_width=2.5, **look)
            self.figure.add_tools(models.HoverTool(renderers=[dots], tooltips=None))
        alpha, size = float(linked.shown), marker.size * self.look.marker_scale
        self._renderers["linked"].glyph.update(fill_alpha=alpha, line_alpha=alpha, size=size, line_color=marker.edge)

    def _show_frame(self, drawing: Drawing) -> None:
        room = margins(drawing, self.look)
        if not self._changes("frame", (self.look, room, bool(drawing.shape))):
            return
        theme, size = THEMES[self.look.theme], self.look.zoom * (12 if self.look.large else 10)
        left, right, bottom = (max(round(margin), 1) for margin in room)
        self.figure.update(
            background_fill_color=theme.paper, min_border_left=left, min_border_right=right, min_border_bottom=bottom
        )
        for axis in self._axes:
            axis.update(
                major_label_text_color=theme.muted,
                axis_label_text_color=theme.muted,
                major_tick_line_color=theme.muted,
                axis_line_color=None if drawing.shape else theme.line,
                major_label_text_font_size=f"{size:.0f}px",
                axis_label_text_font_size=f"{1.08 * size:.0f}px",
            )

    def _show_axis(self, i: int, wanted: Axis) -> None:
        axis, label, ticks = self._axes[i], wanted.label, wanted.ticks
        if not self._shared[i]:
            self.ranges[i].update(start=float(wanted.limits[0]), end=float(wanted.limits[1]))
        if self._changes(
            ("label", i), (label, wanted.shown, wanted.slanted)
        ):  # Bokeh would typeset a name with $$ in it
            plain = models.PlainText(text=label) if "$" in label or "\\" in label else label
            axis.update(axis_label=plain, visible=wanted.shown, major_label_orientation=0.7 if wanted.slanted else 0)
        count = wanted.tick_count or (5 if self.look.large else 3)
        if not self._changes(("ticks", i), count if ticks is None else ticks):
            return
        if ticks is None:
            axis.update(**self._round_ticks(count))
            return
        if not isinstance(axis.ticker, models.FixedTicker):
            axis.update(ticker=models.FixedTicker(), formatter=models.CustomJSTickFormatter(code=_GIVEN_TICKS))
        axis.ticker.ticks = [place for place, _ in ticks]
        axis.formatter.args = {"places": [place for place, _ in ticks], "texts": [text for _, text in ticks]}

    def _axis(self) -> Any:
        return models.LinearAxis(
            **self._round_ticks(3),
            major_label_policy=self.kit.model(models.NoOverlap, min_distance=4),
            major_tick_in=0,
            major_tick_out=3,
            major_label_standoff=2,
            axis_label_standoff=1,
            axis_label_text_font_style="normal",
            axis_label_text_font=FONT,
            major_label_text_font=FONT,
        )

    def _round_ticks(self, count: int) -> Columns:
        ticker = self.kit.model(models.BasicTicker, desired_num_ticks=count, num_minor_ticks=0)
        return {"ticker": ticker, "formatter": self.kit.model(models.CustomJSTickFormatter, code=TICKS)}

    def _changes(self, key: Hashable, wanted: Any) -> bool:
        before, self._set[key] = self._set.get(key), wanted
        return before != wanted

    def _outlines(self, strokes: Sequence[Stroke]) -> Columns:
        colour = THEMES[self.look.theme].colour
        return _columns([(*_xy(s.points).values(), colour(s.colour)) for s in strokes], "xs", "ys", "colour")

    def _layer(self, layer: str, columns: Columns, kind: Any, **properties: Any) -> bool:
        """Show these columns with a glyph of this kind. Returns whether the layer is new."""
        if layer in self._renderers:
            _fill(self._renderers[layer].data_source, columns)
            return False
        self._add(layer, ColumnDataSource(columns), self.kit.model(kind, **properties))
        return True

    def _add(self, layer: str, source: ColumnDataSource, glyph: Any) -> Any:
        view = self.kit.once(source, lambda: models.CDSView(filter=self.kit.model(models.AllIndices)))
        self._renderers[layer] = GlyphRenderer(data_source=source, view=view, glyph=glyph)
        self.figure.renderers = [self._renderers[name] for name in _ORDER if name in self._renderers]
        return self._renderers[layer]

    def _clear(self, *layers: str) -> None:
        for source in (self._renderers[layer].data_source for layer in layers if layer in self._renderers):
            _fill(source, {key: [] for key in source.data})

    def _read_out(self, renderer: Any, column: str) -> None:
        tip = f"{column}{{%.4g}}"
        self.figure.add_tools(models.HoverTool(renderers=[renderer], tooltips=tip, formatters={column: "printf"}))


def margins(drawing: Drawing, look: Look) -> list[float]:
    """To the left, to the right and below. They hold the usual ticks, so that the frame stays put from step to step."""
    if not drawing.y.shown:
        return [0, 0, 0]
    room = (drawing.y.room, 4, 38) if drawing.shape else (62, 14, 0) if look.large else (drawing.y.room or 42, 8, 0)
    return [look.zoom * margin for margin in room]


def lone_figure(drawing: Drawing, name: str, look: Look, height: float) -> Any:
    """A figure outside the grid, without title or key. It is many times quicker to make than a composed one."""
    live = LiveFigure(name, Kit())
    live.draw(drawing, look)
    height += 60 if drawing.x.slanted else 0
    live.figure.update(sizing_mode="stretch_width", height=round(height * look.zoom), min_border_top=6)
    live.figure.styles = {"clip-path": "inset(1px 0 0 1px)"}  # Bokeh only half clears these pixels between paints
    return live.figure


def _fill(source: ColumnDataSource, data: Columns) -> None:
    """A source that stays empty is left alone, as every change costs the browser some work."""
    if data.keys() != source.data.keys() or any(len(one) for table in (data, source.data) for one in table.values()):
        source.data = data


def _columns(rows: Sequence[Sequence[Any]], *names: str) -> Columns:
    return {name: [row[i] for row in rows] for i, name in enumerate(names)}


def _xy(points: Any) -> Columns:
    return dict(zip("xy", np.ascontiguousarray(points.T), strict=True))
