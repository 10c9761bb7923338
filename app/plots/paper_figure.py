"""A paper's main figure from our runs."""

import math
from collections.abc import Sequence

from ...core.studies.papers.experiment import Chart
from .study import bands

KINDS = ("png", "svg", "pdf")
_COLUMNS = 3
_CELL = 3.5, 2.8  # inches
_LEAST_WIDTH, _LEGEND, _EDGE = 5.5, 0.4, 0.12  # inches


def paper_figure(charts: Sequence[Chart], kind: str) -> bytes:
    """The file's content. A curve keeps its look in every panel, and one legend serves them all."""
    from .render.printed import Area, Sheet  # slow to import, and most commands draw nothing

    columns, rows = min(len(charts), _COLUMNS), math.ceil(len(charts) / _COLUMNS)
    sheet = Sheet(max(_CELL[0] * columns, _LEAST_WIDTH), _CELL[1] * rows + _LEGEND)
    whole = Area(_EDGE, _LEGEND, sheet.width - 2 * _EDGE, sheet.height - _LEGEND - _EDGE)
    order = list(dict.fromkeys(label for chart in charts for label in chart.curves))
    drawings = [bands(chart, order) for chart in charts]
    for area, drawing in zip(whole.cells(rows, columns), drawings, strict=False):
        sheet.draw(area, drawing)
    sheet.legend(stroke for drawing in drawings for stroke in drawing.strokes)
    return sheet.content(kind, dpi=100)
