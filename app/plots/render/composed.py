"""The composed renderer on screen: a Drawing through HoloViews' Bokeh backend, in the page's style."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.document import Document
from bokeh.models import BasicTicker, BasicTickFormatter, CustomJSTickFormatter

from ....core.drawing import Axis, Drawing
from ....core.drawing.style import FONT, THEMES, Look, Theme
from .elements import LOCK, overlay
from .live import TICKS, as_typed

hv.renderer("bokeh").webgl = False  # slow without a GPU, and browsers allow few contexts
_USUAL = Look()
_WIDE_NUMBER = 1e4  # from here on, five labels side by side would touch in a narrow plot


def composed(drawing: Drawing, name: str = "", look: Look = _USUAL, height: int = 270) -> Any:
    """A drawing as a HoloViews overlay of so many pixels' `height`. Its Bokeh figure gets this `name`."""

    def finish(plot: Any, _: Any) -> None:
        figure = plot.state
        if not figure.tags:  # HoloViews calls this at every update, and once is enough
            figure.update(name=name, tags=[look.theme])
            _restyle(figure, drawing, look)

    title = f"{drawing.title} ({drawing.note})" if drawing.note else drawing.title
    options = {
        "title": title.replace("{", "{{").replace("}", "}}"),  # HoloViews takes it as a template
        "fontsize": {"title": f"{13 * look.zoom:.0f}px"},
        **_axis_options("x", drawing.x),
        **_axis_options("y", drawing.y),
        "show_legend": bool(drawing.keys),
        "legend_position": drawing.corner,
        "responsive": True,
        "height": height,
        "toolbar": None,
        "active_tools": [],
        "shared_axes": False,
        "hooks": [finish],
    }
    with LOCK:
        return overlay(drawing, look, "bokeh").opts(backend="bokeh", **options)


def rendered(drawing: Drawing, name: str, look: Look, height: int = 270) -> Any:
    """A Bokeh figure, which unlike a pane can be made off the event loop.

    It gets a document of its own, or HoloViews would have the current one hold it for as long as that lasts.
    """
    with LOCK:
        renderer = hv.renderer("bokeh").instance(mode="server")
        return renderer.get_plot(composed(drawing, name, look, height), doc=Document()).state


def _axis_options(side: str, axis: Axis) -> dict[str, Any]:
    options: dict[str, Any] = {f"{side}label": axis.label, f"{side}lim": tuple(map(float, axis.limits))}
    if not axis.shown or axis.ticks == []:
        options[f"{side}axis"] = None
    elif axis.ticks:
        options[f"{side}ticks"] = axis.ticks
        options[f"{side}rotation"] = 20 if axis.slanted else 0
    return options


def _restyle(figure: Any, drawing: Drawing, look: Look) -> None:
    on_map = drawing.shading is not None
    theme = THEMES[look.theme]
    size = f"{11.5 * look.zoom:.0f}px"
    figure.update(background_fill_color=theme.paper, border_fill_color=None, outline_line_color=theme.line)
    figure.title.update(text_color=theme.ink, text_font=FONT)
    ticks = 5 if look.zoom < 1.3 else 3
    for axis in figure.yaxis:
        _restyle_axis(axis, theme, size, ticks)
    has_wide_labels = max(map(abs, drawing.x.limits)) >= _WIDE_NUMBER
    for axis in figure.xaxis:
        _restyle_axis(axis, theme, size, 3 if has_wide_labels else ticks)
    for legend in figure.legend:
        _restyle_key(legend, THEMES["light"] if on_map else theme, size)  # a map is light in either theme


def _restyle_axis(axis: Any, theme: Theme, size: str, ticks: int) -> None:
    axis.update(
        axis_label_text_color=theme.muted,
        major_label_text_color=theme.muted,
        axis_line_color=None,
        major_tick_line_color=theme.muted,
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
        axis.ticker.desired_num_ticks = ticks
    if isinstance(axis.axis_label, str):
        axis.axis_label = as_typed(axis.axis_label)


def _restyle_key(legend: Any, theme: Theme, size: str) -> None:
    legend.update(
        label_text_color=theme.ink,
        background_fill_color=theme.paper,
        background_fill_alpha=0.75,
        spacing=0,
        border_line_color=None,
        label_text_font=FONT,
        label_text_font_size=size,
        padding=4,
        margin=4,
        glyph_height=14,
    )
