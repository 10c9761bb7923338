"""A Drawing as SVG, made of nothing but text. It serves notebooks and reports, with no plotting library."""

from html import escape
from typing import NamedTuple

import numpy as np

from ..support.checks import Array
from ..support.wording import SUBSCRIPTED
from .description import ColourBar, Dots, Drawing, Stroke, Text, labelled
from .style import FONT, MARKER_PATHS, THEMES, Marker

# In pixels.
_LEFT = 62
_RIGHT = 28
_AXIS_ROOM = 40  # under the data, for the ticks and the label
_KEY_LINE = 14
_LETTER = 6.5
_FARTHEST = 10_000  # from the plot; a point beyond is pulled in

_THEME = THEMES["light"]
_DASHES = {"solid": "none", "dashed": "6 5", "dotted": "1 4", "dashdot": "6 4 1 4"}
_SIDES = {"left": "start", "center": "middle", "right": "end"}
_BASELINES = {"top": "hanging", "center": "central", "bottom": "auto"}


class Size(NamedTuple):
    """A picture's size in pixels, and the room in it above the data and below them, for the axis and any key."""

    width: float = 340
    height: float = 385
    above: float = 26
    below: float = 109

    @property
    def across(self) -> float:
        """The width of the data."""
        return self.width - _LEFT - _RIGHT

    @property
    def up(self) -> float:
        """The height of the data."""
        return self.height - self.above - self.below

    @property
    def foot(self) -> float:
        """Where the data end, from the top."""
        return self.height - self.below


SQUARE = Size()


def as_svg(drawing: Drawing, size: Size = SQUARE) -> str:
    """The text of an SVG file, in the light theme."""
    title_size = min(13, 1.7 * size.width / max(len(drawing.title), 1))
    parts = [
        f'<rect width="{size.width}" height="{size.height}" fill="{_THEME.paper}"/>',
        _text(Text((size.width / 2, 12), drawing.title, "center_center", strong=True, colour="ink", size=title_size)),
        *_data(drawing, size),
        *_axes(drawing, size),
    ]
    key_top = size.foot + _AXIS_ROOM + _KEY_LINE / 2
    if drawing.bar:
        parts += _colour_bar(drawing.bar, size)
        key_top += 30
    parts += _key(drawing, size, key_top)
    box = f'width="{size.width}" height="{size.height}" viewBox="0 0 {size.width} {size.height}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {box} font-family="{escape(FONT)}">{"".join(parts)}</svg>'


def as_thumbnail(drawing: Drawing) -> str:
    """The text of an SVG file of the data alone, on a clear square that takes any size."""
    square = f"{_LEFT} {SQUARE.above} {SQUARE.across} {SQUARE.up}"
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{square}">{"".join(_data(drawing, SQUARE))}</svg>'


def _in_pixels(drawing: Drawing, size: Size, points: Array) -> Array:
    """(n, 2) from the upper left corner of the picture."""
    low, high = drawing.window.T
    shares = (np.reshape(points, (-1, 2)) - low) / (high - low)
    pixels = np.array([_LEFT, size.foot]) + shares * [size.across, -size.up]
    return pixels.clip(-_FARTHEST, _FARTHEST)


def _data(drawing: Drawing, size: Size) -> list[str]:
    """All layers, in an inner picture that clips them to the axes."""
    strokes, dots = drawing.flattened()
    strokes.sort(key=lambda stroke: not stroke.filled)
    place = f'x="{_LEFT}" y="{size.above}" width="{size.across}" height="{size.up}"'
    parts = [f'<svg {place} viewBox="{_LEFT} {size.above} {size.across} {size.up}">']
    if drawing.shading:
        parts.append('<g shape-rendering="crispEdges">')  # smooth edges would leave seams between the bands
        for outline, colour in zip(drawing.shading.outlines, drawing.shading.colours, strict=True):
            parts.append(_stroke(Stroke("", _in_pixels(drawing, size, outline), colour, filled=True, opacity=1)))
        parts.append("</g>")
    parts += [_stroke(stroke._replace(points=_in_pixels(drawing, size, stroke.points))) for stroke in strokes]
    parts += [_dots(group._replace(points=_in_pixels(drawing, size, group.points))) for group in dots]
    parts += [_text(text._replace(at=_in_pixels(drawing, size, text.at)[0])) for text in drawing.all_texts]
    return [*parts, "</svg>"]


def _axes(drawing: Drawing, size: Size) -> list[str]:
    foot = size.foot
    left, bottom = drawing.window[:, 0]
    parts = []
    if drawing.x.shown:
        parts.append(_stroke(Stroke("", np.array([[_LEFT, foot], [_LEFT + size.across, foot]]), "line", width=1)))
        parts.append(_text(Text((_LEFT + size.across / 2, foot + 21), drawing.x.label, "top_center")))
        for place, words in drawing.x.ticks_or_round(5):
            if drawing.inside([place, bottom]).all():
                at = _in_pixels(drawing, size, np.array([place, bottom]))[0]
                parts.append(_text(Text(at, words, "top_center", size=11, shift=(0, 5))))
    if drawing.y.shown:
        parts.append(_stroke(Stroke("", np.array([[_LEFT, size.above], [_LEFT, foot]]), "line", width=1)))
        label = _text(Text((0, 0), drawing.y.label, "center_center"))
        parts.append(f'<g transform="translate(9 {foot - size.up / 2}) rotate(-90)">{label}</g>')
        for place, words in drawing.y.ticks_or_round(5):
            if drawing.inside([left, place]).all():
                at = _in_pixels(drawing, size, np.array([left, place]))[0]
                parts.append(_text(Text(at, words, "center_right", size=11, shift=(-4, 0))))
    return parts


def _colour_bar(bar: ColourBar, size: Size) -> list[str]:
    """Under the plot. A pointed end says that values go on beyond it."""
    top = size.foot + _AXIS_ROOM
    width = size.across / len(bar.colours)
    parts = []
    for i, colour in enumerate(bar.colours):
        box = f'x="{_LEFT + i * width:.1f}" y="{top}" width="{width + 0.5:.1f}" height="8"'
        parts.append(f'<rect {box} fill="{_colour(colour)}"/>')
    if bar.below:
        parts.append(f'<path d="M{_LEFT} {top}l-8 4l8 4z" fill="{_colour(bar.colours[0])}"/>')
    if bar.above:
        parts.append(f'<path d="M{_LEFT + size.across} {top}l8 4l-8 4z" fill="{_colour(bar.colours[-1])}"/>')
    for place, words in bar.ticks:
        parts.append(_text(Text((_LEFT + place * size.across, top + 12), words, "top_center", size=10)))
    return parts


def _key(drawing: Drawing, size: Size, top: float) -> list[str]:
    """The entries side by side, on as many lines as they need."""
    parts = []
    x = 0.0
    y = top
    for entry in labelled([*drawing.keys, *drawing.legend]):
        width = 26 + _LETTER * len(entry.label)
        if x and x + width > size.width - 20:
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
    words = SUBSCRIPTED.sub(r'\1<tspan baseline-shift="sub" font-size="75%">\2</tspan>', escape(printable))
    return f"<text {place} {look}>{words}</text>"


def _colour(given: str) -> str:
    return escape(_THEME.colour(given))
