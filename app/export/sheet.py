"""One step as a sheet of plots, arranged as on the page and drawn with Matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...core import Run
from ...core.explain.examined import diagnosis_words
from ...core.frames import View
from ..plots.legend import legend
from ..state.arrangement import BELIEFS, Arrangement, Display
from ..state.explorer import Explorer
from ..state.snapshot import Snapshot
from ..ui.style import THEMES
from ..ui.typeset import MATPLOTLIB_LOCK
from .panels import Area, draw, handle, plain

_SHEET = 14.0, 7.9  # inches, with a large plot
_CELL = 3.1, 3.3  # of each of several equal plots
_ABOVE, _BELOW, _EDGE = 0.75, 0.5, 0.15  # every sheet has this room for words, so a film's frames are of one size
_HEADING = 0.28
_LETTERS_PER_INCH = 14.5
_THEME = THEMES["light"]


class _Place(NamedTuple):
    """A plot by its name, or else a heading."""

    area: Area
    name: str = ""
    heading: str = ""


def snapshot_of(run: Run, step: int, view: View, display: Display) -> Snapshot:
    explorer = Explorer(run)
    explorer.go(step)
    explorer.view, explorer.display = view, display
    return explorer.snapshot()


def image(snapshot: Snapshot, kind: str, dpi: int, **options: Any) -> bytes:
    content = io.BytesIO()
    with MATPLOTLIB_LOCK, warnings.catch_warnings(action="ignore"):  # a name may have letters that the font lacks
        _sheet(snapshot).savefig(content, format=kind, dpi=dpi, **options)
    return content.getvalue()


def _sheet(snapshot: Snapshot) -> Figure:
    arrangement, count = snapshot.arrangement, len(snapshot.plots)
    columns = count if count <= 4 else math.ceil(count / 2)
    rows = math.ceil(count / columns)
    came = diagnosis_words(snapshot.step) or (snapshot.result.text if snapshot.result else "")
    words = " ".join(filter(None, [snapshot.advice, came, snapshot.frame.slice]))
    width, height = (
        _SHEET if arrangement.large else (max(columns * _CELL[0], 8.0), rows * _CELL[1] + _ABOVE + _BELOW + 0.2)
    )
    figure = Figure(figsize=(width, height))
    inches: dict[str, Any] = {"transform": figure.dpi_scale_trans, "va": "top"}
    sentence = textwrap.fill(f"Step {snapshot.step.index}. {snapshot.sentence}", int(width * _LETTERS_PER_INCH))
    figure.text(_EDGE, height - 0.1, plain(sentence), fontsize=9.5, **inches)
    under = 0.13 + 0.165 * (1 + sentence.count("\n"))
    words = textwrap.fill(words, int(1.05 * width * _LETTERS_PER_INCH), max_lines=2, placeholder=" …")
    figure.text(_EDGE, height - under, plain(words), fontsize=8.5, color=_THEME.muted, **inches)

    whole = Area(_EDGE, _BELOW, width - 2 * _EDGE, height - _BELOW - _ABOVE - (0 if arrangement.large else 0.2))
    if arrangement.large:
        places = list(_round_the_large_one(arrangement, whole))
    else:
        cells = [cell for row in whole.split([1] * rows, across=False) for cell in row.split([1] * columns)]
        places = list(map(_Place, cells, snapshot.plots))
    for area, name, heading in places:
        if name:
            draw(figure, area, name, snapshot)
        else:
            figure.text(area.left, area.top, heading, fontsize=8.5, style="italic", color=_THEME.muted, **inches)
            rule = [area.left, area.left + area.width], [area.top - 0.18] * 2
            figure.add_artist(Line2D(*rule, transform=figure.dpi_scale_trans, color=_THEME.line, linewidth=0.7))
    handles = [handle(entry) for entry in legend(snapshot)]
    spacing = {"handletextpad": 0.3, "columnspacing": 1.2, "borderaxespad": 0.1}
    figure.legend(handles=handles, loc="lower center", ncols=int(width / 1.4), fontsize=8, frameon=False, **spacing)
    return figure


def _round_the_large_one(arrangement: Arrangement, whole: Area) -> Iterator[_Place]:
    def headed(heading: str, area: Area) -> Area:
        return area._replace(height=area.height - _HEADING) if heading else area

    beside, stacked, rows = arrangement.beside, arrangement.stacked, arrangement.rows
    *sides, middle, right = whole.split([0.36, 1, 0.95] if beside else [1.4 if stacked else 1, 1])
    for side in sides:
        yield _Place(side, heading=BELIEFS)
        yield from map(_Place, headed(BELIEFS, side).split([1] * len(beside), across=False), beside)
    if stacked:
        weights = [2.6 if name == arrangement.large else 1.35 if name == stacked[-1] else 1 for name in stacked]
        yield from map(_Place, middle.split(weights, across=False, gap=0), stacked)
    else:
        yield _Place(middle, arrangement.large)
    for (heading, names), row in zip(rows, right.split([1] * max(len(rows), 2), across=False, gap=0.05), strict=False):
        if heading:
            yield _Place(row, heading=heading)
        yield from map(_Place, headed(heading, row).split([1] * len(names), gap=0.1), names)
