"""A paper's main figure from our runs, drawn with Matplotlib."""

import io
import math
from collections.abc import Sequence

import numpy as np

from ...core.studies.papers.experiment import Chart
from ..ui.style import DASHES, SERIES

KINDS = ("png", "svg", "pdf")
_COLUMNS = 3
_CELL = 3.5, 2.8  # inches
_LEAST_WIDTH = 5.5  # inches, for the legend


def paper_figure(charts: Sequence[Chart], kind: str) -> bytes:
    """The file's content. A curve keeps its look in every panel, and one legend serves them all."""
    from matplotlib.figure import Figure  # slow to import, and most commands draw nothing

    columns, rows = min(len(charts), _COLUMNS), math.ceil(len(charts) / _COLUMNS)
    figure = Figure((max(_CELL[0] * columns, _LEAST_WIDTH), _CELL[1] * rows + 0.4), layout="constrained")
    labels, lines = list(dict.fromkeys(label for chart in charts for label in chart.curves)), {}
    for place, chart in enumerate(charts, start=1):
        axes = figure.add_subplot(rows, columns, place)
        for label, band in chart.curves.items():
            low, middle, high = np.where(np.isfinite(band), band, np.nan)
            number = labels.index(label)
            colour, dash = SERIES[number % len(SERIES)], DASHES[number % len(DASHES)]
            axes.fill_between(chart.x, low, high, color=colour, alpha=0.15, linewidth=0)
            (lines[label],) = axes.plot(chart.x, middle, color=colour, linestyle=dash, linewidth=1.8)
        if chart.y_label.startswith(("share", "probability")):
            axes.set_ylim(-0.02, 1.02)
        axes.set_title(chart.title, loc="left", fontsize=10, fontweight="bold")
        axes.set_xlabel(chart.x_label, fontsize=9)
        axes.set_ylabel(chart.y_label, fontsize=9)
        axes.tick_params(labelsize=8)
        axes.spines[["top", "right"]].set_visible(False)
    if lines:
        figure.legend(lines.values(), lines, loc="outside lower center", ncols=len(lines), frameon=False, fontsize=9)
    content = io.BytesIO()
    figure.savefig(content, format=kind, dpi=100)
    return content.getvalue()
