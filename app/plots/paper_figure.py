"""A paper's main figure from our runs."""

import math
from collections.abc import Sequence

from ...core.drawing import Drawing, draw, labelled

KINDS = ("png", "svg", "pdf")
_COLUMNS = 3
_CELL = 3.5, 2.8  # inches
_LEAST_WIDTH, _LEGEND, _EDGE = 5.5, 0.4, 0.12  # inches


def paper_figure(charts: Sequence[Drawing], kind: str) -> bytes:
    """The file's content. A curve keeps its look in every panel, and one legend serves them all."""
    from .render.printed import Area, Sheet  # slow to import, and most commands draw nothing

    columns, rows = min(len(charts), _COLUMNS), math.ceil(len(charts) / _COLUMNS)
    sheet = Sheet(max(_CELL[0] * columns, _LEAST_WIDTH), _CELL[1] * rows + _LEGEND)
    whole = Area(_EDGE, _LEGEND, sheet.width - 2 * _EDGE, sheet.height - _LEGEND - _EDGE)
    charts = [one if isinstance(one, Drawing) else draw.bands(*one) for one in charts]  # TRANSITION
    order = [stroke.label for stroke in labelled(stroke for chart in charts for stroke in chart.strokes)]
    drawings = [draw.coloured_in_order(chart, order) for chart in charts]
    for area, drawing in zip(whole.cells(rows, columns), drawings, strict=False):
        sheet.draw(area, drawing)
    sheet.legend(stroke for drawing in drawings for stroke in drawing.strokes)
    return sheet.content(kind, dpi=100)
