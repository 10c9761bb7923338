"""A drawing in the dark theme."""

from dataclasses import replace

from ....core.drawing import Drawing
from ....core.drawing.style import WHITE, Theme


def in_theme(drawing: Drawing, theme: Theme) -> Drawing:
    """The drawing with ink and paper for black and white, so that a solid dot stays solid and a hollow one hollow.

    A map brings its own light ground, so it is the same in every theme.
    """
    if drawing.shading or theme.paper == WHITE:
        return drawing
    strokes = [stroke._replace(colour=theme.on_paper(stroke.colour)) for stroke in drawing.strokes]
    dots = []
    for group in drawing.dots:
        fill = theme.on_paper(group.marker.fill)
        edge = theme.on_paper(group.marker.edge)
        dots.append(group._replace(marker=group.marker._replace(fill=fill, edge=edge)))
    return replace(drawing, strokes=strokes, dots=dots)
