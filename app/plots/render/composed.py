"""The composed renderer on screen: a Drawing through HoloViews' Bokeh backend, in the page's style."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.document import Document
from bokeh.models import BasicTicker, BasicTickFormatter, CustomJSTickFormatter, PlainText

from ....core.drawing import Drawing
from ....core.drawing.style import FONT, THEMES, Look
from .elements import LOCK, overlay
from .live import TICKS

hv.renderer("bokeh").webgl = False  # slow without a GPU, and browsers allow few contexts


def composed(drawing: Drawing, name: str = "", look: Look = Look(), height: int = 270) -> Any:  # noqa: B008
    """A HoloViews overlay. `name` becomes its Bokeh figure's name."""

    def finish(made: Any, _: Any) -> None:
        if not made.state.tags:
            made.state.name = name
            _restyle(made.state, look.theme, look.zoom, on_map=drawing.shading is not None)

    options: dict[str, Any] = {"title": f"{drawing.title} ({drawing.note})" if drawing.note else drawing.title}
    options["title"] = options["title"].replace("{", "{{").replace("}", "}}")  # HoloViews takes it as a template
    for side, axis in (("x", drawing.x), ("y", drawing.y)):
        options |= {f"{side}label": axis.label, f"{side}lim": tuple(map(float, axis.limits))}
        if not axis.shown or axis.ticks == []:
            options[f"{side}axis"] = None
        elif axis.ticks:
            options |= {f"{side}ticks": axis.ticks, f"{side}rotation": 20 if axis.slanted else 0}
    options |= {"show_legend": bool(drawing.keys), "legend_position": drawing.corner, "hooks": [finish]}
    options["fontsize"] = {"title": f"{13 * look.zoom:.0f}px"}
    still: dict[str, Any] = {"toolbar": None, "shared_axes": False, "active_tools": []}
    with LOCK:
        return overlay(drawing, look, "bokeh").opts(backend="bokeh", responsive=True, height=height, **still, **options)


def rendered(drawing: Drawing, name: str, look: Look, height: int = 270) -> Any:
    """A Bokeh figure, which unlike a pane can be made off the event loop.

    It gets a document of its own, or HoloViews would have the current one hold it for as long as that lasts.
    """
    with LOCK:
        renderer = hv.renderer("bokeh").instance(mode="server")
        return renderer.get_plot(composed(drawing, name, look, height), doc=Document()).state


def _restyle(figure: Any, theme: str, zoom: float, on_map: bool) -> None:
    colours, size = THEMES[theme], f"{11.5 * zoom:.0f}px"
    figure.update(
        background_fill_color=colours.paper, border_fill_color=None, outline_line_color=colours.line, tags=[theme]
    )
    figure.title.update(text_color=colours.ink, text_font=FONT)
    for axis in figure.axis:
        axis.update(
            axis_label_text_color=colours.muted,
            major_label_text_color=colours.muted,
            axis_line_color=None,
            major_tick_line_color=colours.muted,
            minor_tick_line_color=None,
            axis_label_text_font_style="normal",
            axis_label_text_font=FONT,
            major_label_text_font=FONT,
            axis_label_text_font_size=size,
            major_label_text_font_size=size,
        )
        if isinstance(axis.formatter, BasicTickFormatter) and not axis.major_label_overrides:
            axis.formatter = CustomJSTickFormatter(code=TICKS)
        if isinstance(axis.ticker, BasicTicker):
            axis.ticker.desired_num_ticks = 5 if zoom < 1.3 else 3
        if isinstance(axis.axis_label, str) and "$" in axis.axis_label:
            axis.axis_label = PlainText(text=axis.axis_label)
    colours = THEMES["light" if on_map else theme]  # a map is light in either theme, and so is its key
    for legend in figure.legend:
        legend.update(
            label_text_color=colours.ink,
            background_fill_color=colours.paper,
            background_fill_alpha=0.75,
            spacing=0,
            border_line_color=None,
            label_text_font=FONT,
            label_text_font_size=size,
            padding=4,
            margin=4,
            glyph_height=14,
        )
