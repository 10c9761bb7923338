"""What all Bokeh figures of the page share.

Building, sending and showing a page costs about the same for every Bokeh model in it. So figures are
assembled from bare models, without `figure`'s spare glyphs and grids, and share every model that they can.
"""

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from bokeh import models
from bokeh.core.properties import value
from bokeh.models import ColumnDataSource, Range1d
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from ..ui.style import FONT, RED, Theme
from .layers import Stroke, columns

# As many digits as the spacing of the ticks needs, however far the plot is zoomed in.
TICKS = """
const step = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : Math.abs(tick) || 1
if (Math.abs(tick) < 1e-6 * step) return "0"
const digits = Math.max(1, Math.min(15, 2 + Math.floor(Math.log10(Math.abs(tick))) - Math.floor(Math.log10(step))))
const value = Number(tick.toPrecision(digits)), size = Math.abs(value)
return (size >= 1e5 || size < 1e-3 ? value.toExponential().replace("+", "") : String(value)).replaceAll("-", "−")
"""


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
    """A figure whose frame never moves: upright tick labels keep its margins the same at every step."""

    def __init__(self, name: str, kit: Kit, x_range: Range1d | None = None, y_range: Range1d | None = None) -> None:
        self.name, self.kit = name, kit
        self.x_range, self.y_range = x_range or Range1d(start=0, end=1), y_range or Range1d(start=0, end=1)
        self.x_axis, self.y_axis = self._axis("horizontal"), self._axis("vertical")
        scale = kit.model(models.LinearScale)
        self.figure: Any = models.Plot(
            name=name, x_range=self.x_range, y_range=self.y_range, x_scale=scale, y_scale=scale, title=None,
            below=[self.x_axis], left=[self.y_axis], toolbar_location=None, context_menu=None,
            sizing_mode="stretch_both", min_border=2, min_border_right=6, border_fill_color=None,
        )  # fmt: skip
        self._labels = "", ""
        self._numbers: Any = None
        self.sized: list[tuple[Any, float]] = []  # glyphs of one size, which grows with the type

    def _axis(self, orientation: Any) -> Any:
        kit = self.kit
        return models.LinearAxis(
            ticker=kit.model(models.BasicTicker, desired_num_ticks=4, num_minor_ticks=0),
            formatter=kit.model(models.CustomJSTickFormatter, code=TICKS),
            major_label_policy=kit.model(models.NoOverlap, min_distance=2), major_label_orientation=orientation,
            major_tick_in=0, major_tick_out=3, major_label_standoff=2, axis_label_standoff=1, axis_line_color=None,
            axis_label_text_font_style="normal", axis_label_text_font=FONT, major_label_text_font=FONT,
        )  # fmt: skip

    def add(self, source: ColumnDataSource, kind: Any, **properties: Any) -> Any:
        """Draw `source` with a glyph of this kind."""
        view = self.kit.once(source, lambda: models.CDSView(filter=self.kit.model(models.AllIndices)))
        renderer = GlyphRenderer(data_source=source, view=view, glyph=self.kit.model(kind, **properties))
        self.figure.renderers.append(renderer)
        return renderer

    def dots(self, source: ColumnDataSource, y: str = "y") -> None:
        """The columns of `layers.columns`."""
        self.add(
            source, models.Scatter, x="x", y=y, marker="shape", size="size", fill_color="fill", line_color="edge",
            line_width="width", fill_alpha="alpha", line_alpha="alpha",
        )  # fmt: skip
        self._numbers = self.add(
            source, models.Text, x="x", y=y, text="text", x_offset=7, y_offset=-4, text_color=RED,
            text_font=value(FONT), text_font_style="bold",
        ).glyph  # fmt: skip

    def strokes(self, source: ColumnDataSource) -> None:
        """The columns of `stroke_columns`."""
        look = {"line_color": "colour", "line_dash": "dash", "line_width": "width", "line_join": "round"}
        self.add(source, models.MultiLine, xs="xs", ys="ys", **look)

    def label(self, x: str, y: str) -> None:
        if (x, y) != self._labels:
            self._labels = x, y
            for axis, text in ((self.x_axis, x), (self.y_axis, y)):  # Bokeh would typeset a name with $$ in it
                axis.axis_label = models.PlainText(text=text) if "$" in text or "\\" in text else text

    def limit(self, limits: Any) -> None:
        for axis, (start, end) in zip((self.x_range, self.y_range), limits, strict=True):
            axis.update(start=float(start), end=float(end))

    def restyle(self, theme: Theme, zoom: float) -> None:
        self.figure.update(background_fill_color=theme.paper, outline_line_color=theme.line)
        for axis in (self.x_axis, self.y_axis):
            axis.update(
                major_label_text_color=theme.muted, axis_label_text_color=theme.muted,
                major_tick_line_color=theme.muted, major_label_text_font_size=f"{11 * zoom:.0f}px",
                axis_label_text_font_size=f"{12 * zoom:.0f}px",
            )  # fmt: skip
        for glyph, size in self.sized:
            glyph.size = size * zoom
        if self._numbers:
            self._numbers.text_font_size = f"{11 * zoom:.0f}px"


def dot_source(*extra: str) -> ColumnDataSource:
    return ColumnDataSource(columns([]) | {name: [] for name in extra})


def stroke_columns(strokes: list[Stroke]) -> dict[str, Any]:
    return {
        "xs": [np.ascontiguousarray(s.points[:, 0]) for s in strokes],
        "ys": [np.ascontiguousarray(s.points[:, 1]) for s in strokes],
        "colour": [s.colour for s in strokes],
        "dash": [s.dash for s in strokes],
        "width": [s.width for s in strokes],
    }
