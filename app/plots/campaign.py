"""A campaign's model: its leave-one-out check, each variable's effect, and the trade-off between two objectives.

Each public function gives Bokeh figures, in this `theme` and with type that is `zoom` times its usual size.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Stroke, Text, band, line, padded, uprights
from ...core.drawing.style import GREY, MARKERS, RED, SERIES, Look
from ...core.drawing.ticks import readable, round_logarithms
from ...core.support.wording import figure, shortened
from ...core.tables.model_summary import Effect, ModelSummary, TradeOffs
from . import diagnostics
from .render.live import lone_figure

_BLUE = SERIES[0]
_GOLD = SERIES[4]
_DOT = diagnostics.DOT._replace(size=7)
_LETTERS = 34  # that fit under a plot


def leave_one_out(summary: ModelSummary, theme: str, zoom: float) -> Any:
    """Each result against its prediction from the others.

    A suspect result is drawn at the edge, with its value in words, as a slip of the pen would squeeze all the rest.
    """
    drawing = diagnostics.leave_one_out(summary.observed, *summary.checked, shortened(f"measured {summary.name}", 40))
    low, high = padded(summary.observed, 0.03)
    dots = list(drawing.dots)
    texts = []
    for number, (value, expected) in summary.suspects.items():
        at = np.clip([value, expected], low, high)
        dots.append(Dots(at[None], MARKERS["failed"]))
        words = f"row {number}: {figure(value, 6)}"
        if value > (low + high) / 2:
            texts.append(Text(at, words, "center_right", colour=RED, shift=(-9, 0)))
        else:
            texts.append(Text(at, words, "center_left", colour=RED, shift=(9, 0)))
    return lone_figure(replace(drawing, dots=dots, texts=texts), "leave-one-out", Look(theme, zoom), height=250)


def effects(summary: ModelSummary, theme: str, zoom: float) -> list[Any]:
    """The outcome along each variable. The figures share a scale, so that a small effect looks small."""
    heights: list[Any] = [list(summary.levels.values())]
    for effect in summary.effects:
        heights += effect.band
    outcome = Axis(shortened(summary.name, 26), padded(np.concatenate(heights)))
    figures = []
    for effect in summary.effects:
        drawing = _effect_by_level(effect, outcome) if effect.levels else _effect_as_curve(effect, outcome)
        drawing = _with_limits(drawing, summary.levels)
        figures.append(lone_figure(drawing, f"effect of {effect.name}", Look(theme, zoom), height=200))
    return figures


def trade_off(found: TradeOffs, theme: str, zoom: float) -> Any:
    """The results by two objectives, with the front joined up."""
    groups = [
        Dots(found.infeasible, MARKERS["infeasible"]),
        Dots(found.beaten, _DOT, alphas=0.5),
        Dots(found.best, MARKERS["pareto"]),
        Dots(found.expected, MARKERS["pending"]),
    ]
    points = np.vstack([group.points for group in groups])
    across = Axis(shortened(found.names[0], 44), padded(points[:, 0]))
    up = Axis(shortened(found.names[1], 44), padded(points[:, 1]))
    dots = [group for group in groups if len(group.points)]
    drawing = Drawing("", across, up, [Stroke("", found.best, GREY, width=1)], dots)
    return lone_figure(drawing, "trade-off", Look(theme, zoom), height=300)


def _with_limits(drawing: Drawing, limits: Mapping[str, float]) -> Drawing:
    """The drawing with a labelled, dotted line at each of these heights."""
    strokes = list(drawing.strokes)
    texts = []
    for label, height in limits.items():
        strokes.append(Stroke("", line(drawing.x.limits, height), RED, "dotted", width=1.2))
        texts.append(Text((drawing.x.limits[0], height), label, "bottom_left", size=11, shift=(4, -1)))
    return replace(drawing, strokes=strokes, texts=texts)


def _effect_as_curve(effect: Effect, outcome: Axis) -> Drawing:
    x = _placed(effect, effect.x)
    mean, low, high = effect.band
    across = Axis(shortened(effect.name, 40), padded(x, 0.04))
    if effect.log:
        ticks = [(float(np.log10(value)), readable(value)) for value in round_logarithms(*across.limits)]
        across = across._replace(ticks=ticks)
    strokes = [
        Stroke("", band(x, low, high), _BLUE, filled=True, opacity=0.25),
        Stroke("", line(x, mean), _BLUE),
        _anchor_line(effect, outcome),
    ]
    return Drawing("", across, outcome, strokes)


def _effect_by_level(effect: Effect, outcome: Axis) -> Drawing:
    x = _placed(effect, effect.x)
    mean, low, high = effect.band
    ticks = [(float(at), shortened(level, 12)) for at, level in zip(x, effect.levels, strict=True)]
    letters = sum(len(text) + 2 for _, text in ticks)
    across = Axis(shortened(effect.name, 40), (-0.6, len(x) - 0.4), ticks, slanted=letters > _LETTERS)
    strokes = [Stroke("", uprights(x, low, high), f"{_BLUE}4d", width=7), _anchor_line(effect, outcome)]
    return Drawing("", across, outcome, strokes, [Dots(line(x, mean), _DOT)])


def _anchor_line(effect: Effect, outcome: Axis) -> Stroke:
    """An upright line at the design through which the effect is taken."""
    return Stroke("", uprights([_placed(effect, effect.anchor)], *outcome.limits), _GOLD, "dashed", width=1)


def _placed(effect: Effect, values: Any) -> Any:
    return np.log10(values) if effect.log else values
