"""HoloViews in the page's style, for plots that are composed anew each time."""

import threading
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.models import BasicTicker, BasicTickFormatter, CustomJSTickFormatter, PlainText

from ..ui.style import FONT, THEMES
from .base import TICKS

hv.Store.set_current_backend("bokeh")
hv.renderer("bokeh").webgl = False  # slow without a GPU, and browsers allow few contexts
LOCK = threading.RLock()  # HoloViews keeps its options in a store that all visitors share


def finished(plot: Any, name: str, theme: str = "", zoom: float = 1.0, height: int = 270, **options: Any) -> Any:
    """With the options that all our HoloViews plots share. `name` becomes the Bokeh figure's name."""

    def hook(made: Any, _: Any) -> None:
        made.state.name = name
        if theme and not made.state.tags:
            restyle(made.state, theme, zoom)

    with LOCK:
        return plot.opts(
            responsive=True, height=height, toolbar=None, shared_axes=False, active_tools=[], hooks=[hook], **options
        )


def rendered(plot: Any, theme: str, zoom: float = 1.0) -> Any:
    """A Bokeh figure, which unlike a pane can be made off the event loop."""
    with LOCK:
        return restyle(hv.render(plot, backend="bokeh"), theme, zoom)


def restyle(figure: Any, theme: str, zoom: float) -> Any:
    colours, size = THEMES[theme], f"{11.5 * zoom:.0f}px"
    figure.update(
        background_fill_color=colours.paper, border_fill_color=None, outline_line_color=colours.line, tags=[theme]
    )
    figure.title.update(text_color=colours.ink, text_font=FONT, text_font_size=f"{13 * zoom:.0f}px")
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
    return figure
