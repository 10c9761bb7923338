"""What stands round a live figure, as the grid draws it: its title, key and colour bar."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ....core.drawing import Drawing, KeyEntry, Stroke, labelled
from ....core.drawing.style import DARK, GREY, Look, Marker
from ..arrangement import BELIEFS
from ..legend import legend
from ..registry import all_plots
from ..snapshot import Snapshot
from .live import margins

Key = dict[str, Any]
_SHORT_LABEL = 14  # characters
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
    label, _, colour, dash, filled = stroke[:5]
    if stroke.hatching:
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


def keys(entries: Iterable[KeyEntry]) -> list[Key]:
    return [_marker_key(entry) if isinstance(entry, Marker) else _line_key(entry) for entry in labelled(entries)]


def _card(drawing: Drawing, look: Look) -> dict[str, Any]:
    return {
        "title": drawing.title,
        "large": look.large,
        "shape": drawing.shape,
        "margins": margins(drawing, look) if drawing.shape or drawing.bar else [0, 0, 0],
        "scale": drawing.bar and drawing.bar._asdict(),
        "keys": keys(drawing.keys),
        "caption": drawing.caption,
        "note": drawing.note,
        "blank": drawing.blank,
        "cells": drawing.cells,
        "axis": drawing.x.label if _wraps(drawing, look) else "",
    }


def _wraps(drawing: Drawing, look: Look) -> bool:
    """A card can wrap a long label, and an axis cannot."""
    return not (look.large or drawing.bar) and drawing.x.shown and len(drawing.x.label) > _SHORT_LABEL


def within_card(drawing: Drawing, look: Look) -> Drawing:
    """Without what its card shows instead."""
    return replace(drawing, x=drawing.x._replace(label="")) if _wraps(drawing, look) else drawing


def grid_content(snapshot: Snapshot, zoom: float) -> dict[str, Any]:
    """The plots' places and cards, and their legend."""
    arrangement, cards = snapshot.arrangement, {}
    for name, drawing in snapshot.drawings.items():
        tex, text = all_plots()[name].explain(snapshot.step)
        cards[name] = _card(drawing, Look(zoom=zoom, large=arrangement.is_prominent(name))) | {"tex": tex, "help": text}
    inset = arrangement.inset
    places = {
        "plots": arrangement.plots,
        "large": arrangement.large,
        "stacked": arrangement.stacked,
        "beside": [BELIEFS, arrangement.beside],
        "rows": arrangement.rows,
        "inset": inset and [inset, all_plots()[inset].magnifies, *_far_corner(snapshot)],
    }
    return {"places": places, "cards": cards, "legend": keys(legend(snapshot))}


def plain_content(drawings: Mapping[str, Drawing]) -> dict[str, Any]:
    """Of plots that belong to no step, all of one size."""
    places = {"plots": list(drawings), "large": "", "stacked": [], "inset": "", "equal": True}
    cards = {name: _card(drawing, Look()) | {"tex": "", "help": ""} for name, drawing in drawings.items()}
    return {"places": places, "cards": cards, "legend": []}


def _far_corner(snapshot: Snapshot) -> list[bool]:
    """Whether the corner farthest from the next design is on the right, and whether it is at the top."""
    return (snapshot.frame.markers["next"][0] < snapshot.window.mean(axis=1)).tolist()
