"""The live renderer: a Bokeh figure that is built once, and then shown one Drawing after another.

Building, sending and showing a page costs about the same for every Bokeh model in it. So figures are assembled
from bare models, get a glyph only when a drawing first needs it, and share every model that they can.

Drawing builds the models that are missing, but shows nothing yet: it notes `Changes` in the figures' `Kit`. Those are
complete, so they can be applied later, in any order, and here or in the browser.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from bokeh.core.properties import expr, field, value
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from ....core.drawing import Axis, Curve, Dots, Drawing, Linked, Shading, Stroke
from ....core.drawing.style import FONT, GREY, NONE, RED, THEMES, Look
from ....core.support.checks import Array
from .changes import Changes
from .themed import in_theme

# The twin of core's `readable`, for axes that the browser pans and zooms.
TICKS = """
const readable = (value) => {
  const [mantissa, exponent] = value.toExponential().split("e")
  const power = Number(exponent)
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
# The number under the pointer. With the format "log" it comes as its logarithm, which may be too low for a float.
_READOUT = """
if (!isFinite(value) || Math.abs(value) > 1e38) return format == "log" && value < 0 ? "0" : String(value)
const inFull = (number) => String(Number(number.toPrecision(4))).replace(/^-/, "−")
const power = Math.floor(format == "log" ? value : Math.log10(Math.abs(value) || 1))
if (power > -4 && power < 6) return inFull(format == "log" ? 10 ** value : value)
const raised = "10" + [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")
if (power < -300) return raised
return inFull(format == "log" ? 10 ** (value - power) : value / 10 ** power) + "×" + raised
"""
# Every array travels as two socket messages. So all bands of a map are packed in the first row of one column, the
# xs and then the ys, and the column `end` says where each band ends. This takes them apart in the browser.
_UNPACK = """
const {points, end} = this.data
const all = Float64Array.from(points[0] ?? [])
const offset = axis * end.at(-1)
return Array.from(end, (last, i) => all.subarray(offset + (i ? end[i - 1] : 0), offset + last))
"""
_LAYERS = ("grid", "shading", "areas", "band", "cloud", "strokes", "curve", "linked", "dots", "texts")  # from the back
_THINNER = 0.75  # lines on a small plot
_SLANTED_LABELS = 60  # pixels that they add to a figure's height
_LARGEST_SINGLE = 3e38  # in single precision

Columns = dict[str, Any]


class Margins(NamedTuple):
    """The least room round a plot's data, in pixels."""

    left: float = 0
    right: float = 0
    bottom: float = 0


class Kit:
    """The Bokeh models that the figures of one grid have in common, and the changes that drawing them has noted."""

    def __init__(self) -> None:
        self._made: dict[Hashable, Any] = {}
        self._linked_sources: dict[str, ColumnDataSource] = defaultdict(ColumnDataSource)
        self._noted: Changes = {}
        self._applied: Changes = {}

    def once(self, key: Hashable, make: Callable[[], Any]) -> Any:
        """The model that was made for this key, or else a new one."""
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def model(self, kind: Any, **properties: Any) -> Any:
        """The one model of this class with these properties."""
        return self.once((kind, repr(properties)), lambda: kind(**properties))

    def note(self, model: Any, **properties: Any) -> None:
        """Note values for a model's properties. A value that is a model joins the page now, in this one's tags."""
        self._noted.setdefault(model, {}).update(properties)
        for wanted in properties.values():
            if isinstance(wanted, models.Model) and wanted not in model.tags:
                model.tags = [*model.tags, wanted]

    def link(self, key: str, columns: Columns) -> ColumnDataSource:
        """The source of the linked dots of this key, for which these columns are noted.

        All figures use the one source, so that a hover in one shows in the others.
        """
        source = self._linked_sources[key]
        self.note(source, data=self._noted.get(source, {}).get("data", {}) | columns)
        return source

    def clear_links(self) -> None:
        """Note that there are no linked dots, unless a figure that is drawn after this has some."""
        for source in self._linked_sources.values():
            self.note(source, data={})

    def take(self) -> Changes:
        """The changes that were noted since this was last called."""
        changes = self._noted
        self._noted = {}
        return changes

    def apply(self, changes: Changes) -> None:
        """Make the changes in the models here, from where Bokeh sends them on."""
        for model, properties in changes.items():
            if isinstance(model, ColumnDataSource):
                _fill(model, properties["data"])
            elif properties != self._applied.get(model):  # many times quicker than Bokeh's own comparison
                self._applied[model] = properties
                model.update(**properties)


class LiveFigure:
    """A Bokeh `figure` of this name.

    A range that is given is shared with other figures, and belongs to the user: no drawing moves it.
    """

    def __init__(self, name: str, kit: Kit, x_range: Range1d | None = None, y_range: Range1d | None = None) -> None:
        self.kit = kit
        self.ranges: Any = (x_range or Range1d(start=0, end=1), y_range or Range1d(start=0, end=1))
        self.look = Look()
        self._is_shared = (x_range is not None, y_range is not None)
        self._axes = (self._new_axis(), self._new_axis())
        self._renderers: dict[str, Any] = {}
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
        self.show_dots([])  # Bokeh warns of a figure without any layer
        kit.take()

    def draw(self, drawing: Drawing, look: Look) -> None:
        """Note the changes that show this drawing. Its title, key and colour bar are left to the grid."""
        self.look = look
        self._show_frame(drawing)
        self._show_axis(0, drawing.x)
        self._show_axis(1, drawing.y)
        self.show_contours(drawing)
        self._show_curve(drawing.curve)
        self._show_cloud(drawing.cloud)
        if drawing.linked:
            self._show_linked(drawing.linked)
        self.show_dots(drawing.dots)
        self._show_texts(drawing)

    def show_contours(self, drawing: Drawing) -> None:
        """Show a drawing's shading and strokes alone, which are what a finer grid changes."""
        self._show_shading(drawing.shading)
        areas = [stroke for stroke in drawing.strokes if stroke.filled]
        if areas or "areas" in self._renderers:
            columns = self._outlines(areas)
            columns["alpha"] = [area.opacity for area in areas]
            self._layer("areas", columns, models.Patches, fill_color="colour", fill_alpha="alpha", line_color=None)

        lines = [stroke for stroke in drawing.strokes if not stroke.filled]
        scale = self.look.zoom if self.look.large else self.look.zoom * _THINNER
        columns = self._outlines(lines)
        columns["dash"] = [line.dash for line in lines]
        columns["width"] = [scale * line.width for line in lines]
        look = {"line_color": "colour", "line_dash": "dash", "line_width": "width", "line_join": "round"}
        self._layer("strokes", columns, models.MultiLine, **look)

    def show_dots(self, groups: Iterable[Dots]) -> None:
        """Show these dots in the place of the drawing's."""
        rows = []
        for group in groups:
            marker = group.marker
            size = round(self.look.marker_scale * marker.size, 1)
            width = round(self.look.marker_scale * marker.width, 1)
            alphas = np.round(group.each_alpha, 2).tolist()
            for (x, y), fill, alpha in zip(group.points.tolist(), group.each_fill, alphas, strict=True):
                rows.append((x, y, marker.shape, size, fill, marker.edge, width, alpha))
        columns = _columns(rows, "x", "y", "shape", "size", "fill", "edge", "width", "alpha")
        colours = {"fill_color": "fill", "line_color": "edge", "fill_alpha": "alpha", "line_alpha": "alpha"}
        self._layer("dots", columns, models.Scatter, marker="shape", size="size", line_width="width", **colours)

    def _show_texts(self, drawing: Drawing) -> None:
        theme = THEMES[self.look.theme]
        rows = []
        for text in drawing.all_texts:
            x, y = map(float, text.at)
            style = "bold" if text.strong else "normal"
            size = f"{text.size * self.look.zoom:.0f}px"
            rows.append((x, y, text.text, text.anchor, theme.colour(text.colour), style, size, *text.shift))
        columns = _columns(rows, "x", "y", "text", "anchor", "colour", "style", "size", "dx", "dy")
        look = {"text_color": "colour", "text_font_style": field("style"), "text_font_size": field("size")}
        where = {"anchor": field("anchor"), "x_offset": "dx", "y_offset": "dy"}
        self._layer("texts", columns, models.Text, text_font=value(FONT), **look, **where)

    def _show_cloud(self, points: Array | None) -> None:
        if points is None:
            self._clear("cloud")
            return
        faint = {"size": 2, "fill_color": GREY, "fill_alpha": 0.45, "line_color": None}
        self._layer("cloud", _xy(points), models.Scatter, x="x", y="y", marker="square", **faint)

    def _show_curve(self, curve: Curve | None) -> None:
        if curve is None:
            self._clear("curve")
            return
        columns = _xy(curve.points)
        if curve.values is not None:
            band = np.full((2, len(curve.points)), np.nan) if curve.band is None else curve.band
            columns |= {"value": curve.values, "low": band[0], "high": band[1]}
        if "curve" not in self._renderers:
            line = self._add("curve", _empty_source(columns), models.Line(line_join="round"))
            if curve.values is not None:
                area = models.VArea(y1="low", y2="high", fill_color=curve.colour, fill_alpha=0.2)
                self._add("band", line.data_source, area)
        line = self._renderers["curve"]
        if curve.values is not None:
            self._show_readout(line, "@value", curve.log)
        self.kit.note(line.glyph, line_color=curve.colour, line_width=curve.width * self.look.marker_scale)
        self.kit.note(line.data_source, data=columns)

    def _show_shading(self, shading: Shading | None) -> None:
        if shading is None:
            self._clear("grid", "shading")
            return
        precision: Any = float
        if shading.values is not None:
            nodes = np.array(shading.values.shape[::-1])
            spacing = np.ptp(shading.window, axis=1) / (nodes - 1)
            self._show_readout_grid(shading.values, shading.window[:, 0] - spacing / 2, spacing * nodes)
            self._show_readout(self._renderers["grid"], "@image", shading.log)
            # Single precision halves the traffic, but cannot tell the nodes apart in a deep zoom.
            finest = 1e-5 * np.abs(shading.window[:, 0]) + 1e-30
            if ((finest < spacing) & (spacing < 1e30)).all():
                precision = np.float32
        outlines = shading.outlines
        all_points = np.vstack(outlines).T.astype(precision).ravel()
        columns = {
            "points": [all_points] + [[]] * (len(outlines) - 1),
            "end": np.cumsum([len(outline) for outline in outlines]).tolist(),
            "fill": [THEMES[self.look.theme].colour(colour) for colour in shading.colours],
        }
        xs = expr(self.kit.model(models.CustomJSExpr, args={"axis": 0}, code=_UNPACK))
        ys = expr(self.kit.model(models.CustomJSExpr, args={"axis": 1}, code=_UNPACK))
        self._layer("shading", columns, models.Patches, xs=xs, ys=ys, fill_color="fill", line_color=None)

    def _show_readout_grid(self, values: Array, corner: Array, size: Array) -> None:
        """An invisible image, whose pixels are the values that are read out under the pointer."""
        pixels = np.clip(values, -_LARGEST_SINGLE, _LARGEST_SINGLE).astype(np.float32)
        columns = _columns([(pixels, *corner, *size)], "image", "x", "y", "dw", "dh")
        clear = self.kit.model(models.LinearColorMapper, palette=[NONE], low=0, high=1, nan_color=NONE)
        self._layer("grid", columns, models.Image, color_mapper=clear, global_alpha=0)

    def _show_linked(self, linked: Linked) -> None:
        dots = linked.dots
        # Along a shared range all figures have the same coordinates, so they also share the column.
        x = "x" if self._is_shared[0] else f"x {self.figure.name}"
        y = "y" if self._is_shared[1] else f"y {self.figure.name}"
        columns = {x: dots.points[:, 0].tolist(), y: dots.points[:, 1].tolist(), "fill": dots.fills}
        source = self.kit.link(linked.key, columns)
        if "linked" not in self._renderers:
            look: Columns = {"x": x, "y": y, "marker": dots.marker.shape, "fill_color": "fill"}
            unseen = models.Scatter(line_width=dots.marker.width, fill_alpha=0, line_alpha=0, **look)
            renderer = self._add("linked", source, unseen)
            renderer.hover_glyph = self.kit.model(models.Scatter, size=14, line_color=RED, line_width=2.5, **look)
            self.figure.add_tools(models.HoverTool(renderers=[renderer], tooltips=None))
        alpha = float(linked.shown)
        size = dots.marker.size * self.look.marker_scale
        glyph = self._renderers["linked"].glyph
        self.kit.note(glyph, fill_alpha=alpha, line_alpha=alpha, size=size, line_color=dots.marker.edge)

    def _show_frame(self, drawing: Drawing) -> None:
        """The background, the margins and the look of the axes."""
        room = margins(drawing, self.look)
        theme = THEMES[self.look.theme]
        self.kit.note(
            self.figure,
            background_fill_color=theme.paper,
            min_border_left=max(round(room.left), 1),
            min_border_right=max(round(room.right), 1),
            min_border_bottom=max(round(room.bottom), 1),
        )
        size = self.look.zoom * (12 if self.look.large else 10)
        for axis in self._axes:
            self.kit.note(
                axis,
                major_label_text_color=theme.muted,
                axis_label_text_color=theme.muted,
                major_tick_line_color=theme.muted,
                axis_line_color=None if drawing.shape else theme.line,
                major_label_text_font_size=f"{size:.0f}px",
                axis_label_text_font_size=f"{1.08 * size:.0f}px",
            )

    def _show_axis(self, side: int, wanted: Axis) -> None:
        """`side` is 0 for x, and 1 for y."""
        axis = self._axes[side]
        if not self._is_shared[side]:
            self.kit.note(self.ranges[side], start=float(wanted.limits[0]), end=float(wanted.limits[1]))
        label = self.kit.once(("label", wanted.label), lambda: as_typed(wanted.label))
        angle = 0.7 if wanted.slanted else 0
        self.kit.note(axis, axis_label=label, visible=wanted.shown, major_label_orientation=angle)
        if wanted.ticks is None:
            self.kit.note(axis, **self._round_ticks(wanted.tick_count or (5 if self.look.large else 3)))
            return
        ticker = self.kit.once((axis, "ticker"), models.FixedTicker)
        no_ticks: Columns = {"places": [], "texts": []}
        formatter = self.kit.once(
            (axis, "formatter"), lambda: models.CustomJSTickFormatter(code=_GIVEN_TICKS, args=no_ticks)
        )
        places = [float(place) for place, _ in wanted.ticks]
        self.kit.note(formatter, args={"places": places, "texts": [text for _, text in wanted.ticks]})
        self.kit.note(ticker, ticks=places)
        self.kit.note(axis, ticker=ticker, formatter=formatter)

    def _new_axis(self) -> Any:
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

    def _round_ticks(self, count: int) -> dict[str, Any]:
        """The properties of an axis on which the browser finds about so many round ticks."""
        ticker = self.kit.model(models.BasicTicker, desired_num_ticks=count, num_minor_ticks=0)
        return {"ticker": ticker, "formatter": self.kit.model(models.CustomJSTickFormatter, code=TICKS)}

    def _outlines(self, strokes: Sequence[Stroke]) -> Columns:
        theme = THEMES[self.look.theme]
        return {
            "xs": [np.ascontiguousarray(stroke.points[:, 0]) for stroke in strokes],
            "ys": [np.ascontiguousarray(stroke.points[:, 1]) for stroke in strokes],
            "colour": [theme.colour(stroke.colour) for stroke in strokes],
        }

    def _layer(self, layer: str, columns: Columns, glyph_class: Any, **properties: Any) -> None:
        """Show these columns in a layer. If that is new, it gets a glyph of this class with these properties."""
        if layer not in self._renderers:
            self._add(layer, _empty_source(columns), self.kit.model(glyph_class, **properties))
        self.kit.note(self._renderers[layer].data_source, data=columns)

    def _add(self, layer: str, source: ColumnDataSource, glyph: Any) -> Any:
        view = self.kit.once(source, lambda: models.CDSView(filter=self.kit.model(models.AllIndices)))
        self._renderers[layer] = GlyphRenderer(data_source=source, view=view, glyph=glyph)
        self.figure.renderers = [self._renderers[name] for name in _LAYERS if name in self._renderers]
        return self._renderers[layer]

    def _clear(self, *layers: str) -> None:
        for layer in layers:
            if layer in self._renderers:
                self.kit.note(self._renderers[layer].data_source, data={})

    def _show_readout(self, renderer: Any, column: str, log: bool) -> None:
        """Have a column's value read out under the pointer; if it is a logarithm, the quantity itself."""
        tip = column + ("{log}" if log else "{plain}")

        def new_tool() -> Any:
            formatter = self.kit.model(models.CustomJSHover, code=_READOUT)
            tool = models.HoverTool(renderers=[renderer], tooltips=tip, formatters={column: formatter})
            self.figure.add_tools(tool)
            return tool

        self.kit.note(self.kit.once((renderer, "readout"), new_tool), tooltips=tip)


def margins(drawing: Drawing, look: Look) -> Margins:
    """They hold the usual ticks, so that the data's frame stays put from step to step."""
    if not drawing.y.shown:
        return Margins()
    if drawing.shape:
        room = Margins(left=drawing.y.room, right=4, bottom=38)
    elif look.large:
        room = Margins(left=62, right=14, bottom=38)
    else:
        room = Margins(left=drawing.y.room or 42, right=8)
    return Margins(*(look.zoom * margin for margin in room))


def as_typed(label: str) -> Any:
    """A label for Bokeh, which would otherwise take a name with dollar signs or backslashes for a formula."""
    if "$" in label or "\\" in label:
        return models.PlainText(text=label)
    return label


def lone_figure(drawing: Drawing, name: str, look: Look, height: float) -> Any:
    """A Bokeh figure outside the grid, without title or key. It is many times quicker to make than a composed one."""
    live = LiveFigure(name, Kit())
    live.draw(in_theme(drawing, THEMES[look.theme]), look)
    live.kit.apply(live.kit.take())
    if drawing.x.slanted:
        height += _SLANTED_LABELS
    live.figure.update(sizing_mode="stretch_width", height=round(height * look.zoom), min_border_top=6)
    live.figure.styles = {"clip-path": "inset(1px 0 0 1px)"}  # Bokeh only half clears these pixels between paints
    return live.figure


def _empty_source(names: Iterable[str]) -> ColumnDataSource:
    return ColumnDataSource({name: [] for name in names})


def _fill(source: ColumnDataSource, columns: Columns) -> None:
    """Give a source these columns, and gaps in any other that it has, as a glyph may read them.

    One that stays empty is left alone, as every change costs the browser some work.
    """
    length = max(map(len, columns.values()), default=0)
    columns = dict.fromkeys(source.data, [np.nan] * length) | columns
    stays_empty = not length and not any(map(len, source.data.values()))
    if columns.keys() != source.data.keys() or not stays_empty:
        source.data = columns


def _columns(rows: Sequence[Sequence[Any]], *names: str) -> Columns:
    """A table of rows, as columns with these names."""
    columns = {}
    for i, name in enumerate(names):
        columns[name] = [row[i] for row in rows]
    return columns


def _xy(points: Array) -> Columns:
    x, y = np.ascontiguousarray(points.T)
    return {"x": x, "y": y}
