"""A Drawing as SVG, made of nothing but text. It serves a notebook, where no plotting library need be loaded."""

from html import escape

import numpy as np

from ..support.checks import Array
from .description import ColourBar, Dots, Drawing, Stroke, Text, labelled
from .style import FONT, MARKER_PATHS, THEMES, Marker

# In pixels.
WIDTH = 340
HEIGHT = 385
_LEFT = 62
_TOP = 26
_SIDE = 250  # of the square that holds the data
_BAR_TOP = _TOP + _SIDE + 40
_KEY_LINE = 14
_LETTER = 6.5
_FARTHEST = 10_000  # from the plot; a point beyond is pulled in

_THEME = THEMES["light"]
_DASHES = {"solid": "none", "dashed": "6 5", "dotted": "1 4", "dashdot": "6 4 1 4"}
_SIDES = {"left": "start", "center": "middle", "right": "end"}
_BASELINES = {"top": "hanging", "center": "central", "bottom": "auto"}


def as_svg(drawing: Drawing) -> str:
    """The text of an SVG file, of `WIDTH` by `HEIGHT` pixels, in the light theme."""
    title_size = min(13, 1.7 * WIDTH / max(len(drawing.title), 1))
    parts = [
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="{_THEME.paper}"/>',
        _text(Text((WIDTH / 2, 12), drawing.title, "center_center", strong=True, colour="ink", size=title_size)),
        *_data(drawing),
        *_axes(drawing),
    ]
    key_top = _BAR_TOP + 4
    if drawing.bar:
        parts += _colour_bar(drawing.bar)
        key_top += 30
    parts += _key(drawing, key_top)
    size = f'width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{escape(FONT)}">{"".join(parts)}</svg>'


def _in_pixels(drawing: Drawing, points: Array) -> Array:
    """(n, 2) from the upper left corner of the picture."""
    low, high = drawing.window.T
    shares = (np.reshape(points, (-1, 2)) - low) / (high - low)
    pixels = np.array([_LEFT, _TOP + _SIDE]) + shares * [_SIDE, -_SIDE]
    return pixels.clip(-_FARTHEST, _FARTHEST)


def _data(drawing: Drawing) -> list[str]:
    """All layers, in an inner picture that clips them to the axes."""
    strokes, dots = drawing.flattened()
    strokes.sort(key=lambda stroke: not stroke.filled)
    parts = [f'<svg x="{_LEFT}" y="{_TOP}" width="{_SIDE}" height="{_SIDE}" viewBox="{_LEFT} {_TOP} {_SIDE} {_SIDE}">']
    if drawing.shading:
        parts.append('<g shape-rendering="crispEdges">')  # smooth edges would leave seams between the bands
        for outline, colour in zip(drawing.shading.outlines, drawing.shading.colours, strict=True):
            parts.append(_stroke(Stroke("", _in_pixels(drawing, outline), colour, filled=True, opacity=1)))
        parts.append("</g>")
    parts += [_stroke(stroke._replace(points=_in_pixels(drawing, stroke.points))) for stroke in strokes]
    parts += [_dots(group._replace(points=_in_pixels(drawing, group.points))) for group in dots]
    parts += [_text(text._replace(at=_in_pixels(drawing, text.at)[0])) for text in drawing.all_texts]
    return [*parts, "</svg>"]


def _axes(drawing: Drawing) -> list[str]:
    foot = _TOP + _SIDE
    left, bottom = drawing.window[:, 0]
    parts = []
    if drawing.x.shown:
        parts.append(_stroke(Stroke("", np.array([[_LEFT, foot], [_LEFT + _SIDE, foot]]), "line", width=1)))
        parts.append(_text(Text((_LEFT + _SIDE / 2, foot + 21), drawing.x.label, "top_center")))
        for place, words in drawing.x.ticks_or_round(5):
            if drawing.inside([place, bottom]).all():
                at = _in_pixels(drawing, np.array([place, bottom]))[0]
                parts.append(_text(Text(at, words, "top_center", size=11, shift=(0, 5))))
    if drawing.y.shown:
        parts.append(_stroke(Stroke("", np.array([[_LEFT, _TOP], [_LEFT, foot]]), "line", width=1)))
        label = _text(Text((0, 0), drawing.y.label, "center_center"))
        parts.append(f'<g transform="translate(9 {_TOP + _SIDE / 2}) rotate(-90)">{label}</g>')
        for place, words in drawing.y.ticks_or_round(5):
            if drawing.inside([left, place]).all():
                at = _in_pixels(drawing, np.array([left, place]))[0]
                parts.append(_text(Text(at, words, "center_right", size=11, shift=(-4, 0))))
    return parts


def _colour_bar(bar: ColourBar) -> list[str]:
    """Under the plot. A pointed end says that values go on beyond it."""
    width = _SIDE / len(bar.colours)
    parts = []
    for i, colour in enumerate(bar.colours):
        box = f'x="{_LEFT + i * width:.1f}" y="{_BAR_TOP}" width="{width + 0.5:.1f}" height="8"'
        parts.append(f'<rect {box} fill="{_colour(colour)}"/>')
    if bar.below:
        parts.append(f'<path d="M{_LEFT} {_BAR_TOP}l-8 4l8 4z" fill="{_colour(bar.colours[0])}"/>')
    if bar.above:
        parts.append(f'<path d="M{_LEFT + _SIDE} {_BAR_TOP}l8 4l-8 4z" fill="{_colour(bar.colours[-1])}"/>')
    for place, words in bar.ticks:
        parts.append(_text(Text((_LEFT + place * _SIDE, _BAR_TOP + 12), words, "top_center", size=10)))
    return parts


def _key(drawing: Drawing, top: float) -> list[str]:
    """The entries side by side, on as many lines as they need."""
    parts = []
    x = 0.0
    y = top
    for entry in labelled([*drawing.keys, *drawing.legend]):
        width = 26 + _LETTER * len(entry.label)
        if x and x + width > WIDTH - 20:
            x = 0
            y += _KEY_LINE
        centre = np.array([24 + x, y])
        if isinstance(entry, Marker):
            parts.append(_dots(Dots(centre[None], entry._replace(size=min(entry.size, 11)))))
        else:
            sample = centre + np.array([[-8, 0], [8, 0]])
            parts.append(_stroke(entry._replace(points=sample, filled=False, width=7 if entry.filled else 2)))
        parts.append(_text(Text(centre, entry.label, size=11, shift=(11, 0))))
        x += width
    return parts


def _stroke(stroke: Stroke) -> str:
    """A stroke whose points are in pixels."""
    moves = []
    pen = "M"
    for x, y in stroke.points.tolist():
        if np.isnan(x + y):
            pen = "M"
        else:
            moves.append(f"{pen}{x:.1f} {y:.1f}")
            pen = "L"
    colour = _colour(stroke.colour)
    if stroke.filled:
        look = f'fill="{colour}" fill-opacity="{stroke.opacity}" fill-rule="evenodd"'
    else:
        look = f'fill="none" stroke="{colour}" stroke-width="{stroke.width}" stroke-dasharray="{_DASHES[stroke.dash]}"'
    return f'<path d="{"".join(moves)}" {look}/>'


def _dots(group: Dots) -> str:
    """Dots whose points are in pixels."""
    marker = group.marker
    path, path_size = MARKER_PATHS[marker.shape]
    scale = marker.size / path_size
    parts = [f'<g stroke="{_colour(marker.edge)}" stroke-width="{marker.width / scale:.2f}">']
    for (x, y), fill, alpha in zip(group.points, group.each_fill, group.each_alpha, strict=True):
        if not np.isnan(x + y):
            place = f"translate({x - 10 * scale:.1f} {y - 10 * scale:.1f}) scale({scale:.3f})"
            parts.append(f'<path d="{path}" transform="{place}" fill="{_colour(fill)}" opacity="{alpha:.2f}"/>')
    return "".join([*parts, "</g>"])


def _text(text: Text) -> str:
    """A text whose point is in pixels."""
    x, y = np.add(text.at, text.shift)
    level, side = text.anchor.split("_")
    weight = "bold" if text.strong else "normal"
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{_SIDES[side]}" dominant-baseline="{_BASELINES[level]}"'
    look = f'font-size="{text.size:.1f}" font-weight="{weight}" fill="{_colour(text.colour)}"'
    printable = "".join(letter if letter >= " " else " " for letter in text.text)  # XML forbids control characters
    return f"<text {place} {look}>{escape(printable)}</text>"


def _colour(given: str) -> str:
    return escape(_THEME.colour(given))
