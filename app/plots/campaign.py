"""A campaign's model: its leave-one-out check, and each variable's effect."""

from typing import Any

import numpy as np
from bokeh.models import FixedTicker, PlainText
from bokeh.models.annotations.geometry import Span
from bokeh.plotting import figure

from ...core.tables.model_summary import Effect, ModelSummary
from ..ui.style import GREY, SERIES
from .composed import restyle
from .layers import padded

_BLUE, _GOLD = SERIES[0], SERIES[4]
_MOST_BARS = 150  # more error bars than this would hide the dots
_LONGEST_LABEL = 12


def leave_one_out(portrait: ModelSummary, theme: str, zoom: float) -> Any:
    observed, (mean, low, high) = portrait.observed, portrait.checked
    ends = padded(np.append(observed, mean))
    plot = _figure("leave-one-out", 250 * zoom, x_range=ends, y_range=ends)
    plot.line(ends, ends, color=GREY)
    few = len(observed) <= _MOST_BARS
    if few:
        plot.segment(observed, low, observed, high, color=_BLUE, alpha=0.3)
    plot.scatter(observed, mean, size=(6 if few else 3) * zoom, color=_BLUE, alpha=0.9 if few else 0.35)
    return _labelled(plot, f"measured {portrait.name}", "predicted from the others", theme, zoom)


def effects(portrait: ModelSummary, theme: str, zoom: float) -> list[Any]:
    """They share a vertical scale, so that a small effect looks small."""
    heights = padded(np.concatenate([end for one in portrait.effects for end in one.band]))
    return [_effect(one, portrait.name, heights, theme, zoom) for one in portrait.effects]


def _effect(effect: Effect, outcome: str, heights: Any, theme: str, zoom: float) -> Any:
    x, (mean, low, high) = effect.x, effect.band
    scale = "log" if effect.log else "linear"
    plot = _figure(f"effect of {effect.name}", 200 * zoom, y_range=heights, x_axis_type=scale)
    if effect.levels:
        plot.x_range.update(start=-0.6, end=len(x) - 0.4)
        plot.segment(x, low, x, high, color=_BLUE, alpha=0.3, line_width=7)
        plot.scatter(x, mean, size=7 * zoom, color=_BLUE)
        plot.xaxis.ticker = FixedTicker(ticks=x.tolist())
        plot.xaxis.major_label_overrides = {i: PlainText(text=_short(level)) for i, level in enumerate(effect.levels)}
        if sum(len(_short(level)) + 2 for level in effect.levels) > 34:
            plot.xaxis.major_label_orientation, plot.height = 0.7, round(260 * zoom)
    else:
        plot.varea(x, low, high, color=_BLUE, alpha=0.25)
        plot.line(x, mean, color=_BLUE, line_width=2)
    if np.isfinite(effect.anchor):
        plot.add_layout(Span(location=effect.anchor, dimension="height", line_color=_GOLD, line_dash="dashed"))
    return _labelled(plot, effect.name, outcome, theme, zoom)


def _short(text: str, most: int = _LONGEST_LABEL) -> str:
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def _figure(name: str, height: float, **options: Any) -> Any:
    plot = figure(name=name, height=round(height), sizing_mode="stretch_width", tools="", **options)
    plot.toolbar_location, plot.grid.visible = None, False
    return plot


def _labelled(plot: Any, across: str, up: str, theme: str, zoom: float) -> Any:
    plot.xaxis.axis_label, plot.yaxis.axis_label = _short(across, 40), _short(up, 26)
    return restyle(plot, theme, zoom)
