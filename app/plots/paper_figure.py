"""A paper's main figure, made from our runs."""

import math
from collections.abc import Sequence

from ...core.drawing import Drawing, Stroke, draw, labelled

KINDS = ("png", "svg", "pdf")
_COLUMNS = 3
# In inches.
_CELL_WIDTH = 3.5
_CELL_HEIGHT = 2.8
_LEAST_WIDTH = 5.5
_LEGEND = 0.4
_EDGE = 0.12


def paper_figure(charts: Sequence[Drawing], kind: str) -> bytes:
    """The content of a file of one of the `KINDS`, with a panel for each of the charts from `draw.bands`.

    A curve keeps its look in every panel, and one legend serves them all.
    """
    from .render.printed import Area, PrintedSheet  # slow to import, and most commands draw nothing

    labels = [curve.label for curve in labelled(_strokes(charts))]
    charts = [draw.coloured_in_order(chart, labels) for chart in charts]
    columns = min(len(charts), _COLUMNS)
    rows = math.ceil(len(charts) / _COLUMNS)
    sheet = PrintedSheet(max(_CELL_WIDTH * columns, _LEAST_WIDTH), _CELL_HEIGHT * rows + _LEGEND)
    whole = Area(_EDGE, _LEGEND, sheet.width - 2 * _EDGE, sheet.height - _LEGEND - _EDGE)
    for area, chart in zip(whole.cells(rows, columns), charts, strict=False):
        sheet.draw(area, chart)
    sheet.legend(_strokes(charts))
    return sheet.content(kind, dpi=100)


def _strokes(charts: Sequence[Drawing]) -> list[Stroke]:
    strokes: list[Stroke] = []
    for chart in charts:
        strokes += chart.strokes
    return strokes
