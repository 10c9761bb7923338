"""A campaign's model: its leave-one-out check, each variable's effect, and the trade-off between two objectives."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.drawing import Axis, Dots, Drawing, Stroke, Text, band, line, padded, uprights
from ...core.drawing.style import GREY, MARKERS, RED, SERIES, Look
from ...core.drawing.ticks import readable
from ...core.frames.axis import round_logarithms
from ...core.support.wording import figure, shortened
from ...core.tables.model_summary import Effect, ModelSummary, TradeOffs
from . import diagnostics
from .render.live import lone_figure

_BLUE, _GOLD = SERIES[0], SERIES[4]
_LETTERS = 34  # that fit under a plot


def leave_one_out(summary: ModelSummary, theme: str, zoom: float) -> Any:
    drawing = diagnostics.leave_one_out(summary.observed, *summary.checked, shortened(f"measured {summary.name}", 40))
    for number, (value, expected) in summary.suspects.items():  # at the edge, as a slip would squeeze all the rest
        low, high = padded(summary.observed, 0.03)
        at, side = np.clip([value, expected], low, high), -1 if value > (low + high) / 2 else 1
        anchor = "center_right" if side < 0 else "center_left"
        label = Text(at, f"row {number}: {figure(value, 6)}", anchor, colour=RED, shift=(9 * side, 0))
        drawing = replace(
            drawing, dots=[*drawing.dots, Dots(at[None], MARKERS["failed"])], texts=[*drawing.texts, label]
        )
    return lone_figure(drawing, "leave-one-out", Look(theme, zoom), 250)


def effects(summary: ModelSummary, theme: str, zoom: float) -> list[Any]:
    """They share a scale, so that a small effect looks small."""
    heights = padded(
        np.concatenate([end for one in summary.effects for end in one.band] + [list(summary.levels.values())])
    )
    outcome, look = Axis(shortened(summary.name, 26), heights), Look(theme, zoom)
    drawings = {one.name: _with_levels(_effect(one, outcome), summary.levels) for one in summary.effects}
    return [lone_figure(drawing, f"effect of {name}", look, 200) for name, drawing in drawings.items()]


def trade_off(found: TradeOffs, theme: str, zoom: float) -> Any:
    points = np.vstack([found.best, found.beaten, found.infeasible, found.expected])
    across, up = (Axis(shortened(name, 44), padded(points[:, k])) for k, name in enumerate(found.names))
    dots = [
        Dots(found.infeasible, MARKERS["infeasible"]),
        Dots(found.beaten, diagnostics.DOT._replace(size=7), alphas=0.5),
        Dots(found.best, MARKERS["pareto"]),
        Dots(found.expected, MARKERS["pending"]),
    ]
    drawing = Drawing("", across, up, [Stroke("", found.best, GREY, width=1)], [one for one in dots if len(one.points)])
    return lone_figure(drawing, "trade-off", Look(theme, zoom), 300)


def _with_levels(drawing: Drawing, levels: Mapping[str, float]) -> Drawing:
    strokes = [Stroke("", line(drawing.x.limits, value), RED, "dotted", width=1.2) for value in levels.values()]
    texts = [
        Text((drawing.x.limits[0], value), label, "bottom_left", size=11, shift=(4, -1))
        for label, value in levels.items()
    ]
    return replace(drawing, strokes=[*drawing.strokes, *strokes], texts=texts)


def _effect(effect: Effect, outcome: Axis) -> Drawing:
    x, anchor = (np.log10(effect.x), np.log10(effect.anchor)) if effect.log else (effect.x, effect.anchor)
    mean, low, high = effect.band
    across = Axis(shortened(effect.name, 40), padded(x, 0.04))
    mark = Stroke("", uprights([anchor], *outcome.limits), _GOLD, "dashed", width=1)
    if effect.log:
        across = across._replace(ticks=[(float(np.log10(at)), readable(at)) for at in round_logarithms(*across.limits)])
    if not effect.levels:
        strokes = [Stroke("", band(x, low, high), _BLUE, filled=True, opacity=0.25), Stroke("", line(x, mean), _BLUE)]
        return Drawing("", across, outcome, [*strokes, mark])
    names = [(float(at), shortened(level, 12)) for at, level in zip(x, effect.levels, strict=True)]
    across = across._replace(
        limits=(-0.6, len(x) - 0.4), ticks=names, slanted=sum(len(t) + 2 for _, t in names) > _LETTERS
    )
    bars = Stroke("", uprights(x, low, high), f"{_BLUE}4d", width=7)
    return Drawing("", across, outcome, [bars, mark], [Dots(line(x, mean), diagnostics.DOT._replace(size=7))])
