"""What all Bokeh figures of the page share.

Building, sending and showing a page costs about the same for every Bokeh model in it. So figures are
assembled from bare models, without `figure`'s spare glyphs and grids, and share every model that they can.
"""

from collections.abc import Callable, Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from bokeh.core.properties import field, value
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from ...core.frames.plane import Label
from ...core.frames.ticks import Ticks
from ..ui.style import FONT, SMALL_MARKERS, THEMES
from . import layers
from .layers import Dots, Stroke

# The twin of core's `readable`, for axes that the browser pans and zooms.
READABLE = """
const readable = (value) => {
  const [mantissa, exponent] = value.toExponential().split("e"), power = Number(exponent)
  const raised = [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")
  const factor = Math.abs(mantissa) == 1 ? mantissa.slice(0, -1) : mantissa + "×"
  const plain = (power > -4 && power < 5) || (power > 0 && power < mantissa.length - 2)
  const text = power < 4 ? String(value) : value.toLocaleString("en", {maximumSignificantDigits: 15})
  return (plain ? text : factor + "10" + raised).replace("-", "−")
}
"""
# As many digits as the spacing of the ticks needs, however far the plot is zoomed in.
TICKS = (
    READABLE
    + """
const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : Math.abs(tick) * 1e-9 || 1
if (Math.abs(tick) < 1e-6 * step) return "0"
const digits = Math.max(1, Math.min(15, 2 + Math.floor(Math.log10(Math.abs(tick))) - Math.floor(Math.log10(step))))
return readable(Number(tick.toPrecision(digits)))
"""
)
_GIVEN_TICKS = "return texts[places.indexOf(tick)] ?? String()"


class Look(NamedTuple):
    """`zoom` is how much larger than usual type and markers are."""

    theme: str = "light"
    zoom: float = 1.0
    large: bool = True

    @property
    def marker_scale(self) -> float:
        return self.zoom if self.large else self.zoom * SMALL_MARKERS


class Kit:
    """The models that the figures of one grid have in common."""

    def __init__(self) -> None:
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], Any]) -> Any:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def model(self, kind: Any, **properties: Any) -> Any:
        return self.once((kind, repr(properties)), lambda: kind(**properties))


class Plot:
    """A figure whose margins have room for its usual tick labels, so that its frame stays put from step to step."""

    def __init__(self, name: str, kit: Kit, x_range: Range1d | None = None, y_range: Range1d | None = None) -> None:
        self.name, self.kit = name, kit
        self.x_range, self.y_range = x_range or Range1d(start=0, end=1), y_range or Range1d(start=0, end=1)
        self.x_axis, self.y_axis = self._axis(), self._axis()
        scale = kit.model(models.LinearScale)
        self.figure: Any = models.Plot(
            name=name,
            x_range=self.x_range,
            y_range=self.y_range,
            x_scale=scale,
            y_scale=scale,
            title=None,
            below=[self.x_axis],
            left=[self.y_axis],
            toolbar_location=None,
            context_menu=None,
            sizing_mode="stretch_both",
            min_border=1,
            border_fill_color=None,
            outline_line_color=None,
            lod_threshold=None,
            tags=["plain"],  # nothing in it is ever selected, muted or thinned, which mend.js makes use of
        )
        self.look = Look(theme="")
        self._labels = "", ""
        self._ticks: list[Ticks | None] = [None, None]
        self._strokes = ColumnDataSource(stroke_columns([]))
        self._dots = ColumnDataSource(layers.columns([]))
        self._numbers = ColumnDataSource(layers.text_columns([]))
        self._number_glyph: Any = None

    def _axis(self) -> Any:
        kit = self.kit
        return models.LinearAxis(
            ticker=self._ticker(4),
            formatter=kit.model(models.CustomJSTickFormatter, code=TICKS),
            major_label_policy=kit.model(models.NoOverlap, min_distance=4),
            major_tick_in=0,
            major_tick_out=3,
            major_label_standoff=2,
            axis_label_standoff=1,
            axis_label_text_font_style="normal",
            axis_label_text_font=FONT,
            major_label_text_font=FONT,
        )

    def _ticker(self, count: int) -> Any:
        return self.kit.model(models.BasicTicker, desired_num_ticks=count, num_minor_ticks=0)

    def _usual_ticker(self) -> Any:
        return self._ticker(5 if self.look.large else 3)

    def add(self, source: ColumnDataSource, kind: Any, *, own: bool = False, **properties: Any) -> Any:
        """Draw `source` with a glyph of this kind, which is shared unless it must be this plot's `own`."""
        view = self.kit.once(source, lambda: models.CDSView(filter=self.kit.model(models.AllIndices)))
        glyph = kind(**properties) if own else self.kit.model(kind, **properties)
        renderer = GlyphRenderer(data_source=source, view=view, glyph=glyph)
        self.figure.renderers.append(renderer)
        return renderer

    def add_strokes(self, source: ColumnDataSource | None = None) -> None:
        look: dict[str, Any] = {
            "line_color": "colour",
            "line_dash": "dash",
            "line_width": "width",
            "line_join": "round",
        }
        self.add(source or self._strokes, models.MultiLine, xs="xs", ys="ys", **look)

    def add_dots(self) -> None:
        look: dict[str, Any] = {
            "fill_color": "fill",
            "line_color": "edge",
            "fill_alpha": "alpha",
            "line_alpha": "alpha",
        }
        self.add(self._dots, models.Scatter, x="x", y="y", marker="shape", size="size", line_width="width", **look)
        font: dict[str, Any] = {"text_color": "colour", "text_font": value(FONT), "text_font_style": field("style")}
        where: dict[str, Any] = {"anchor": field("anchor"), "x_offset": "dx", "y_offset": "dy"}
        numbers = self.add(self._numbers, models.Text, x="x", y="y", text="text", **font, **where)
        self._number_glyph = numbers.glyph

    def show_strokes(self, strokes: list[Stroke]) -> None:
        thinning = 1.0 if self.look.large else 0.75
        fill(self._strokes, stroke_columns(strokes, self.look.zoom * thinning))

    def show_dots(self, dots: list[Dots], labels: Iterable[Label] = ()) -> None:
        fill(self._dots, layers.columns(dots, self.look.marker_scale))
        fill(self._numbers, layers.text_columns(dots, labels, THEMES[self.look.theme].muted))

    def label(self, x: str, y: str) -> None:
        if (x, y) != self._labels:
            self._labels = x, y
            for axis, text in ((self.x_axis, x), (self.y_axis, y)):  # Bokeh would typeset a name with $$ in it
                axis.axis_label = models.PlainText(text=text) if "$" in text or "\\" in text else text

    def mark(self, *ticks: Ticks | None) -> None:
        """Give the x axis, and then the y axis, these ticks. With None, the browser finds round ones."""
        for i, (axis, own) in enumerate(zip((self.x_axis, self.y_axis), ticks, strict=False)):
            if own == self._ticks[i]:
                continue
            if own is None:
                axis.update(
                    ticker=self._usual_ticker(), formatter=self.kit.model(models.CustomJSTickFormatter, code=TICKS)
                )
            else:
                if self._ticks[i] is None:
                    axis.update(ticker=models.FixedTicker(), formatter=models.CustomJSTickFormatter(code=_GIVEN_TICKS))
                axis.ticker.ticks = [place for place, _ in own]
                axis.formatter.args = {"places": [place for place, _ in own], "texts": [text for _, text in own]}
            self._ticks[i] = own

    def limit(self, limits: Any) -> None:
        for axis, (start, end) in zip((self.x_range, self.y_range), limits, strict=True):
            axis.update(start=float(start), end=float(end))

    def set_look(self, look: Look) -> None:
        if look != self.look:
            self.look = look
            self.restyle()

    def margins(self) -> tuple[float, float, float]:
        """To the left, to the right and below, in pixels at the usual size of type."""
        return (62, 14, 0) if self.look.large else (50, 8, 0)

    def restyle(self) -> None:
        theme, size = THEMES[self.look.theme], self.look.zoom * (12 if self.look.large else 10)
        left, right, bottom = (max(round(self.look.zoom * margin), 1) for margin in self.margins())
        self.figure.update(
            background_fill_color=theme.paper, min_border_left=left, min_border_right=right, min_border_bottom=bottom
        )
        for axis in (self.x_axis, self.y_axis):
            if isinstance(axis.ticker, models.BasicTicker):
                axis.ticker = self._usual_ticker()
            axis.update(
                major_label_text_color=theme.muted,
                axis_label_text_color=theme.muted,
                major_tick_line_color=theme.muted,
                axis_line_color=theme.line,
                major_label_text_font_size=f"{size:.0f}px",
                axis_label_text_font_size=f"{1.08 * size:.0f}px",
            )
        if self._number_glyph:
            self._number_glyph.text_font_size = f"{12 * self.look.zoom:.0f}px"


def fill(source: ColumnDataSource, data: dict[str, Any]) -> None:
    """A source that stays empty is left alone, as every change costs the browser some work."""
    if any(len(column) for table in (data, source.data) for column in table.values()):
        source.data = data


def stroke_columns(strokes: list[Stroke], zoom: float = 1.0) -> dict[str, Any]:
    return {
        "xs": [np.ascontiguousarray(s.points[:, 0]) for s in strokes],
        "ys": [np.ascontiguousarray(s.points[:, 1]) for s in strokes],
        "colour": [s.colour for s in strokes],
        "dash": [s.dash for s in strokes],
        "width": [zoom * s.width for s in strokes],
    }
