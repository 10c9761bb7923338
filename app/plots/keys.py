"""Legend entries and colour bars, as the grid draws them."""

from collections.abc import Iterable
from typing import Any

from ...core.frames.scales import Scale
from ...core.frames.ticks import bar_ticks
from ..ui.style import DARK, FORBIDDEN, GREY, Marker
from .layers import Dots, Stroke, labelled

Key = dict[str, Any]
_CIRCLE = "M5.5 10a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"
_PATHS = {
    "circle": _CIRCLE,
    "square": "M5.5 5.5h9v9h-9z",
    "x": "M6 6l8 8M14 6l-8 8",
    "cross": "M10 5v10M5 10h10",
    "hex": "M3 10l3.5-6h7l3.5 6l-3.5 6h-7z",
    "diamond": "M10 2l5.5 8L10 18l-5.5-8z",
    "triangle": "M10 4l6.5 11.5h-13z",
    "inverted_triangle": "M10 16l6.5-11.5h-13z",
    "star": "M10 2l2.2 5.6l5.8.3l-4.5 3.8l1.5 5.8l-5-3.2l-5 3.2l1.5-5.8L2 7.9l5.8-.3z",
    "plus": "M8 4h4v4h4v4h-4v4H8v-4H4V8h4z",
}


def _marker_key(marker: Marker) -> Key:
    ring = marker.shape == "circle" and marker.size > 10
    path = "M2.5 10a7.5 7.5 0 1 0 15 0a7.5 7.5 0 1 0-15 0" if ring else _PATHS[marker.shape]
    return {"label": marker.label, "path": path, "fill": marker.fill, "stroke": marker.edge}


def _line_key(stroke: Stroke) -> Key:
    label, _, colour, dash, filled, _ = stroke
    if label == FORBIDDEN:
        return {"label": label, "path": "M2 10l6-6M3 16L15 4M10 16l8-8", "fill": "none", "stroke": GREY}
    if filled:
        return {"label": label, "path": "M2 5h16v10H2z", "fill": f"{colour}66", "stroke": "none"}
    pattern = {"solid": None, "dashed": "4 4", "dotted": "0.5 3.5", "dashdot": "5 3 0.5 3"}[dash]
    return {
        "label": label,
        "path": "M1 10h18",
        "fill": "none",
        "stroke": "var(--ink)" if colour == DARK else colour,
        "dash": pattern,
    }


def key(entry: Marker | Stroke) -> Key:
    return _marker_key(entry) if isinstance(entry, Marker) else _line_key(entry)


def layer_keys(strokes: Iterable[Stroke], dots: Iterable[Dots]) -> list[Key]:
    return [key(entry) for entry in labelled([*strokes, *dots])]


def colour_bar(colours: list[str], scale: Scale) -> dict[str, Any]:
    return {"colours": colours, "ticks": bar_ticks(scale.levels), "below": scale.below, "above": scale.above}
