"""The layers of a Drawing as HoloViews elements, for its Bokeh backend and its Matplotlib backend alike."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from ....core.drawing import Dots, Drawing, Marker, Stroke, Text
from ....core.drawing.style import THEMES, Look
from ....core.support.checks import Array
from .themed import in_theme

LOCK = threading.RLock()  # all visitors share HoloViews' store of options and Matplotlib's cache of fonts
_POINTS_PER_PIXEL = 0.72
_USUAL_SIDE = 400  # pixels, by which a text's shift is turned into coordinates
_MATPLOTLIB_SHAPES = {
    "circle": "o",
    "square": "s",
    "x": "x",
    "cross": "+",
    "hex": "H",
    "diamond": "d",
    "triangle": "^",
    "inverted_triangle": "v",
    "star": "*",
    "plus": "P",
}

Options = dict[str, Any]


class _Styled(NamedTuple):
    """An element, with its options for each backend."""

    element: Any
    bokeh: Options
    matplotlib: Options


class Areas(hv.Annotation):
    """Outlines and their colours. In print it stands for Polygons, which take ten times as long to draw."""

    def dimension_values(self, dimension: Any, expanded: bool = True, flat: bool = True) -> Array:
        """None for HoloViews to find ranges in, as the drawing has its own."""
        return np.zeros(0)


def overlay(drawing: Drawing, look: Look, backend: str) -> Any:
    """A drawing's layers as one overlay, for "bokeh" or "matplotlib". It must be called under the `LOCK`."""
    layers = list(_layers(drawing, look, backend)) or [_Styled(hv.Curve([]), {}, {})]
    return hv.Overlay([layer.element.opts(backend=backend, **getattr(layer, backend)) for layer in layers])


def printed_marker(marker: Marker) -> tuple[str, float, float]:
    """Matplotlib's name for a marker's shape, and its size and its edge's width in points."""
    size = marker.size * _POINTS_PER_PIXEL
    if marker.shape == "diamond":  # Matplotlib measures a diamond along its side
        size *= 0.7
    return _MATPLOTLIB_SHAPES[marker.shape], size, 0.6 * marker.width


def _layers(drawing: Drawing, look: Look, backend: str) -> Iterator[_Styled]:
    theme = THEMES[look.theme]
    drawing = in_theme(drawing, theme)
    strokes, dots = drawing.flattened()
    strokes = [stroke._replace(colour=theme.colour(stroke.colour)) for stroke in strokes]
    if drawing.shading:
        colours = [theme.colour(colour) for colour in drawing.shading.colours]
        yield _areas(drawing.shading.outlines, colours, backend, seamless=True)
    areas = [stroke for stroke in strokes if stroke.filled]
    if areas:
        yield _areas([area.points for area in areas], [_faded(area.colour, area.opacity) for area in areas], backend)
    for stroke in strokes:
        if not stroke.filled and len(stroke.points):
            yield _line(stroke, look.zoom)
    for group in dots:
        if len(group.points):
            yield _dots(group, look.marker_scale)

    texts_by_style: dict[Text, list[Text]] = defaultdict(list)  # an element has one style, and each costs time
    for text in drawing.all_texts:
        if drawing.inside(text.at).all():
            style = text._replace(at=None, text="", colour=theme.colour(text.colour))
            texts_by_style[style].append(text)
    for style, texts in texts_by_style.items():
        yield _texts(style, texts, drawing.window)


def _areas(outlines: list[Array], colours: list[str], backend: str, seamless: bool = False) -> _Styled:
    if backend == "matplotlib":
        return _Styled(Areas((outlines, colours)), {}, {"antialiased": not seamless})
    polygons = []
    for outline, colour in zip(outlines, colours, strict=True):
        rings = _rings(outline)
        if rings:
            # All but the first pass as holes, since Bokeh fills a hole that lies in no other ring.
            first, *others = rings
            polygons.append({"x": first[:, 0], "y": first[:, 1], "holes": [others], "fill": colour})
    return _Styled(hv.Polygons(polygons, vdims="fill"), {"color": "fill", "line_alpha": 0}, {})


def _rings(outline: Array) -> list[Array]:
    """The pieces of an outline that enclose anything."""
    pieces = np.split(outline, np.flatnonzero(np.isnan(outline[:, 0])))
    rings = [piece[~np.isnan(piece[:, 0])] for piece in pieces]
    return [ring for ring in rings if len(ring) > 2]


def _line(stroke: Stroke, zoom: float) -> _Styled:
    width = stroke.width * zoom
    return _Styled(
        hv.Curve(stroke.points, label=stroke.label),
        bokeh={"color": stroke.colour, "line_dash": stroke.dash, "line_width": width},
        matplotlib={"color": stroke.colour, "linestyle": stroke.dash, "linewidth": 0.65 * width},
    )


def _dots(group: Dots, scale: float) -> _Styled:
    marker = group.marker
    alphas = group.each_alpha
    table = {"x": group.points[:, 0], "y": group.points[:, 1]}
    bokeh: Options = {
        "marker": marker.shape,
        "size": scale * marker.size,
        "line_width": scale * marker.width,
        "fill_color": marker.fill,
        "line_color": marker.edge,
    }
    if group.fills:
        table["fill"] = np.array(group.fills)
        bokeh["fill_color"] = "fill"
    if group.tips:
        table["tip"] = np.array(group.tips)
        bokeh |= {"tools": ["hover"], "hover_tooltips": "@tip"}
    if (alphas < 1).any():
        table["alpha"] = np.array(alphas)
        bokeh["alpha"] = "alpha"

    shape, size, width = printed_marker(marker)
    edges = [_faded(marker.edge, alpha) for alpha in alphas]
    faces = [_faded(fill, alpha) for fill, alpha in zip(group.each_fill, alphas, strict=True)]
    matplotlib = {
        "marker": shape,
        "s": (scale * size) ** 2,
        "linewidth": scale * width,
        "edgecolors": edges,
        "facecolors": edges if marker.shape in ("x", "cross") else faces,  # it draws those in their face's colour
    }
    return _Styled(hv.Points(table, vdims=list(table)[2:], label=marker.label), bokeh, matplotlib)


def _faded(colour: str, alpha: float) -> str:
    """The colour as "#rrggbbaa", with its opacity multiplied by `alpha`."""
    opacity = int(colour[7:] or "ff", 16)
    return f"{colour[:7]}{round(alpha * opacity):02x}"


def _texts(style: Text, texts: list[Text], window: Array) -> _Styled:
    shift = np.multiply(style.shift, [1, -1]) * np.ptp(window, axis=1) / _USUAL_SIDE
    level, side = style.anchor.split("_")
    weight = "bold" if style.strong else "normal"
    return _Styled(
        hv.Labels([(*(text.at + shift), text.text) for text in texts], vdims="words"),
        bokeh={
            "text_color": style.colour,
            "text_font_size": f"{style.size}px",
            "text_font_style": weight,
            "text_align": side,
            "text_baseline": level.replace("center", "middle"),
        },
        matplotlib={
            "color": style.colour,
            "size": 0.64 * style.size,
            "weight": weight,
            "horizontalalignment": side,
            "verticalalignment": level,
        },
    )
