"""The card round a live figure, as data for grid.js to draw: its title, key, colour bar and help."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ....core.drawing import Drawing, KeyEntry, Stroke, labelled
from ....core.drawing.style import DARK, GREY, MARKER_PATHS, THEMES, WHITE, Look, Marker
from ....core.frames.fields import OF_F
from ....core.frames.limits import MODELS
from ..inset import EDGE
from ..legend import legend
from ..registry import Help, all_plots
from ..snapshot import Snapshot
from .live import Margins, margins
from .themed import in_theme

Key = dict[str, Any]
_SHORT_LABEL = 14  # characters
_X_AXIS = 36  # pixels
_LARGEST_DOT = 10  # pixels; a larger circle is a ring round a design, and has a larger icon
_RING = "M2.5 10a7.5 7.5 0 1 0 15 0a7.5 7.5 0 1 0-15 0"
_DASHES = {"solid": None, "dashed": "4 4", "dotted": "0.5 3.5", "dashdot": "5 3 0.5 3"}


def keys(entries: Iterable[KeyEntry]) -> list[Key]:
    """The entries of a key, each as its label and an SVG icon of 20 by 20."""
    return [_marker_key(entry) if isinstance(entry, Marker) else _stroke_key(entry) for entry in labelled(entries)]


def _themed(colour: str) -> str:
    """A colour for CSS. Black and white follow the theme, as they do in `in_theme`."""
    return {DARK: "var(--ink)", WHITE: "var(--paper)"}.get(colour, colour)


def _marker_key(marker: Marker) -> Key:
    path, _ = MARKER_PATHS[marker.shape]
    if marker.shape == "circle" and marker.size > _LARGEST_DOT:
        path = _RING
    return {"label": marker.label, "path": path, "fill": _themed(marker.fill), "stroke": _themed(marker.edge)}


def _stroke_key(stroke: Stroke) -> Key:
    if stroke.hatching:
        return {"label": stroke.label, "path": "M2 10l6-6M3 16L15 4M10 16l8-8", "fill": "none", "stroke": GREY}
    if stroke.filled:
        return {"label": stroke.label, "path": "M2 5h16v10H2z", "fill": f"{stroke.colour}66", "stroke": "none"}
    colour = _themed(stroke.colour)
    return {"label": stroke.label, "path": "M1 10h18", "fill": "none", "stroke": colour, "dash": _DASHES[stroke.dash]}


def _card(drawing: Drawing, look: Look, help: Help) -> dict[str, Any]:
    """What `card` in grid.js is given."""
    return {
        "title": drawing.title,
        "large": look.large,
        "shape": drawing.shape,
        "margins": list(_room_round(drawing, look)),
        "scale": drawing.bar and drawing.bar._asdict(),
        "keys": keys(drawing.keys),
        "caption": drawing.caption,
        "note": drawing.note,
        "blank": drawing.blank,
        "cells": drawing.cells,
        "axis": drawing.x.label if _wraps(drawing, look) else "",
        "tex": help.tex,
        "help": help.text,
    }


def _room_round(drawing: Drawing, look: Look) -> Margins:
    """What the figure takes round its data. A small chart's x axis finds its own room, which is about this much."""
    room = margins(drawing, look)
    if room.bottom or not drawing.x.shown:
        return room
    return room._replace(bottom=_X_AXIS * look.zoom)


def _wraps(drawing: Drawing, look: Look) -> bool:
    """Whether the card shows the label of x. It can wrap a long one under a small plot, and an axis cannot."""
    if look.large or drawing.bar or not drawing.x.shown:
        return False
    return len(drawing.x.label) > _SHORT_LABEL


def within_card(drawing: Drawing, look: Look) -> Drawing:
    """The drawing in the look's theme, without what its card shows instead.

    Each of several curves gets an x axis. Its card crops that, unless the room has parted it from the curve below.
    """
    drawing = in_theme(drawing, THEMES[look.theme])
    if drawing.y.shown and not drawing.x.shown:
        return replace(drawing, x=drawing.x._replace(shown=True))
    if _wraps(drawing, look):
        return replace(drawing, x=drawing.x._replace(label=""))
    return drawing


def grid_content(snapshot: Snapshot, zoom: float) -> dict[str, Any]:
    """The plots' places and cards, and their legend."""
    arrangement = snapshot.arrangement
    cards = {}
    for name, drawing in snapshot.drawings.items():
        look = Look(zoom=zoom, large=arrangement.is_prominent(name))
        plot = all_plots()[name]
        cards[name] = _card(drawing, look, plot.explain(snapshot.step))
        cards[name]["shared"] = bool(plot.shares_window and drawing.shape and drawing.y.shown and not drawing.blank)
        cards[name]["tall"] = name in (*OF_F, *MODELS)
    has_maps = any(snapshot.drawings[name].shading for name in arrangement.plots)
    places = {
        "plots": [name for name in arrangement.plots if name not in arrangement.insets],
        "main": arrangement.main,
        "enlarged": bool(snapshot.display.large and arrangement.main),
        "small": arrangement.small,
        "signs": arrangement.signs,
        "columns": arrangement.columns,
        "foot": arrangement.foot,
        "stacked": arrangement.stacked,
        "insets": [_inset(snapshot, name) for name in arrangement.insets],
    }
    return {"places": places, "cards": cards, "legend": keys(legend(snapshot)), "maps": has_maps}


def plain_content(drawings: Mapping[str, Drawing]) -> dict[str, Any]:
    """The same for plots that belong to no step, which are all of one size."""
    places = {"plots": list(drawings), "main": "", "signs": {}, "stacked": [], "insets": []}
    cards = {name: _card(drawing, Look(), Help("", "")) for name, drawing in drawings.items()}
    return {"places": places, "cards": cards, "legend": []}


def _inset(snapshot: Snapshot, name: str) -> dict[str, Any]:
    """A close-up, the plot that it covers, and its place there."""
    return {"name": name, "host": snapshot.arrangement.insets[name], "edge": EDGE, **snapshot.inset(name)._asdict()}
