"""The layers of a Drawing as HoloViews elements, for its Bokeh backend and its Matplotlib backend alike."""

import threading
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import holoviews as hv
import numpy as np

from ....core.drawing import Dots, Drawing, Text
from ....core.drawing.style import THEMES, Look, Marker
from ....core.support.checks import Array

LOCK = threading.RLock()  # all visitors share HoloViews' store of options and Matplotlib's cache of fonts
POINTS = 0.72  # of print, per pixel of the page
_SHAPES = {"circle": "o", "square": "s", "x": "x", "cross": "+", "hex": "H", "diamond": "d", "triangle": "^"}
_SHAPES |= {"inverted_triangle": "v", "star": "*", "plus": "P"}
_USUAL_SIDE = 400  # pixels, by which a text's shift is turned into coordinates

Options = dict[str, Any]
Layer = tuple[Any, Options, Options]  # an element, with its options for Bokeh and for Matplotlib


class Areas(hv.Annotation):
    """Outlines and their colours. In print it stands for Polygons, which take ten times as long to draw."""

    def dimension_values(self, dimension: Any, expanded: bool = True, flat: bool = True) -> Array:
        """None for HoloViews to find ranges in, as the drawing has its own."""
        return np.zeros(0)


def overlay(drawing: Drawing, look: Look, backend: str) -> Any:
    """To be called under the `LOCK`."""
    layers = list(_layers(drawing, look, backend)) or [(hv.Curve([]), {}, {})]
    return hv.Overlay(
        [one.opts(backend=backend, **(web if backend == "bokeh" else paper)) for one, web, paper in layers]
    )


def printed_marker(marker: Marker) -> tuple[str, float, float]:
    """Matplotlib's name for its shape, and its size and its edge's width in points."""
    return _SHAPES[marker.shape], marker.size * POINTS * (0.7 if marker.shape == "diamond" else 1), 0.6 * marker.width


def plain(text: str) -> str:
    """Matplotlib would typeset what is between dollar signs."""
    return text.replace("$", r"\$")


def _layers(drawing: Drawing, look: Look, backend: str) -> Iterator[Layer]:
    colour, (strokes, dots) = THEMES[look.theme].colour, drawing.flattened()
    if drawing.shading:
        yield _areas(drawing.shading.outlines, list(map(colour, drawing.shading.colours)), backend, seamless=True)
    if areas := [stroke for stroke in strokes if stroke.filled]:
        yield _areas([one.points for one in areas], [_faded(colour(one.colour), one.opacity) for one in areas], backend)
    for one in (stroke for stroke in strokes if not stroke.filled and len(stroke.points)):
        own, width = colour(one.colour), one.width * look.zoom
        web = {"color": own, "line_dash": one.dash, "line_width": width}
        yield (
            hv.Curve(one.points, label=one.label),
            web,
            {"color": own, "linestyle": one.dash, "linewidth": 0.65 * width},
        )
    yield from (_dots(group, look.marker_scale) for group in dots if len(group.points))
    alike: dict[Text, list[Text]] = defaultdict(list)
    for text in drawing.all_texts:
        if drawing.inside(text.at).all():
            alike[text._replace(at=None, text="", colour=colour(text.colour))].append(text)
    yield from (_texts(style, texts, drawing) for style, texts in alike.items())


def _areas(outlines: list[Array], colours: list[str], backend: str, seamless: bool = False) -> Layer:
    if backend == "matplotlib":
        return Areas((outlines, colours)), {}, {"antialiased": not seamless}
    polygons = []
    for outline, colour in zip(outlines, colours, strict=True):
        pieces = np.split(outline, np.flatnonzero(np.isnan(outline[:, 0])))
        if rings := [ring for piece in pieces if len(ring := piece[~np.isnan(piece[:, 0])]) > 2]:
            # All but the first pass as holes, since Bokeh fills a hole that lies in no other ring.
            polygons.append({"x": rings[0][:, 0], "y": rings[0][:, 1], "holes": [rings[1:]], "fill": colour})
    return hv.Polygons(polygons, vdims="fill"), {"color": "fill", "line_alpha": 0}, {}


def _dots(group: Dots, scale: float) -> Layer:
    marker, count = group.marker, len(group.points)
    alphas, fills = np.broadcast_to(group.alphas, count), group.fills or [marker.fill] * count
    table = {"x": group.points[:, 0], "y": group.points[:, 1]}
    web: Options = {"marker": marker.shape, "size": scale * marker.size, "line_width": scale * marker.width}
    web |= {"fill_color": "fill" if group.fills else marker.fill, "line_color": marker.edge}
    for column, values in (
        ("fill", group.fills),
        ("tip", group.tips),
        ("alpha", alphas if (alphas < 1).any() else None),
    ):
        if values is not None:
            table[column] = np.array(values)
    if "alpha" in table:
        web["alpha"] = "alpha"
    if group.tips:
        web |= {"tools": ["hover"], "hover_tooltips": "@tip"}
    shape, size, width = printed_marker(marker)
    edges = [_faded(marker.edge, alpha) for alpha in alphas]
    paper = {"marker": shape, "s": (scale * size) ** 2, "linewidth": scale * width, "edgecolors": edges}
    paper["facecolors"] = edges if marker.shape in ("x", "cross") else list(map(_faded, fills, alphas))
    return hv.Points(table, vdims=list(table)[2:], label=marker.label), web, paper


def _faded(colour: str, alpha: float) -> str:
    return f"{colour[:7]}{round(alpha * int(colour[7:] or 'ff', 16)):02x}"


def _texts(style: Text, texts: list[Text], drawing: Drawing) -> Layer:
    shift = np.multiply(style.shift, [1, -1]) * np.ptp([drawing.x.limits, drawing.y.limits], axis=1) / _USUAL_SIDE
    level, side = style.anchor.split("_")
    weight = "bold" if style.strong else "normal"
    web = {"text_color": style.colour, "text_font_size": f"{style.size}px", "text_font_style": weight}
    web |= {"text_align": side, "text_baseline": level.replace("center", "middle")}
    paper = {"color": style.colour, "size": 0.64 * style.size, "weight": weight, "hooks": [_as_typed]}
    paper |= {"horizontalalignment": side, "verticalalignment": level}
    return hv.Labels([(*(one.at + shift), one.text) for one in texts], vdims="words"), web, paper


def _as_typed(plot: Any, _: Any) -> None:
    for text in plot.handles["artist"]:
        text.set_parse_math(False)
