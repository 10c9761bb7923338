"""One step as a sheet of plots, arranged as on the page. Lengths are in inches."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ...core import Run
from ...core.explain.beside import ours_beside
from ...core.explain.diagnosis import diagnosis_words
from ...core.frames import View
from ...core.frames.fields import OURS
from ..plots.arrangement import BELIEFS, Arrangement, Display
from ..plots.legend import legend
from ..plots.render.printed import THEME, Area, Sheet
from ..plots.snapshot import Snapshot, SnapshotMaker

_WITH_A_LARGE_PLOT = (14.0, 7.9)  # the sheet's width and height
_CELL_WIDTH = 3.1  # of each of several equal plots
_CELL_HEIGHT = 3.3
_LEAST_WIDTH = 8.0
_MOST_IN_ONE_ROW = 4
# Every sheet has this room for words, so that a film's frames are of one size.
_ABOVE = 0.75
_ABOVE_EQUAL_PLOTS = 0.95  # their sheet is narrower, so the words take more lines
_BELOW = 0.5
_EDGE = 0.15
_HEADING = 0.28
_LETTERS_PER_INCH = 14.5


class _Place(NamedTuple):
    """The area of a plot of this name, or else of a heading."""

    area: Area
    name: str = ""
    heading: str = ""


def snapshot_of(run: Run, index: int, view: View, display: Display) -> Snapshot:
    """The snapshot of a run's step of this number. The number after the last is that of the step to come."""
    step = run.steps[index] if index < len(run.rounds) else run.ask()
    if set(display.plots) & set(OURS):
        view = replace(view, beside=ours_beside(step))
    return SnapshotMaker().make(run, step, view, display)


def image(snapshot: Snapshot, kind: str, dpi: int, **options: Any) -> bytes:
    """The content of a file of this `kind`, such as "png". The `options` go to Matplotlib's `savefig`."""
    arrangement = snapshot.arrangement
    if arrangement.large:
        sheet = Sheet(*_WITH_A_LARGE_PLOT)
        places = list(_round_the_large_one(arrangement, _room_for_plots(sheet, _ABOVE)))
    else:
        rows, columns = _grid(len(snapshot.plots))
        sheet = Sheet(max(columns * _CELL_WIDTH, _LEAST_WIDTH), rows * _CELL_HEIGHT + _ABOVE_EQUAL_PLOTS + _BELOW)
        cells = _room_for_plots(sheet, _ABOVE_EQUAL_PLOTS).cells(rows, columns)
        places = list(map(_Place, cells, snapshot.plots))
    _write_sentences(sheet, snapshot)
    for area, name, heading in places:
        if name:
            sheet.draw(area, snapshot.drawings[name], arrangement.is_prominent(name))
        else:
            sheet.heading(area, heading)
    sheet.legend(legend(snapshot))
    return sheet.content(kind, dpi, **options)


def _grid(plots: int) -> tuple[int, int]:
    """The rows and columns for so many equal plots."""
    if plots <= _MOST_IN_ONE_ROW:
        return 1, plots
    return 2, math.ceil(plots / 2)


def _room_for_plots(sheet: Sheet, above: float) -> Area:
    return Area(_EDGE, _BELOW, sheet.width - 2 * _EDGE, sheet.height - _BELOW - above)


def _write_sentences(sheet: Sheet, snapshot: Snapshot) -> None:
    """What the step does; and under that, in smaller type, what else the page would say."""
    letters = sheet.width * _LETTERS_PER_INCH
    lines = textwrap.wrap(f"Step {snapshot.step.index}. {snapshot.sentence}", int(letters))
    sheet.write(_EDGE, sheet.height - 0.1, "\n".join(lines), 9.5)

    news = diagnosis_words(snapshot.step)
    if not news and snapshot.result:
        news = snapshot.result.text
    rest = " ".join(filter(None, [snapshot.advice, news, snapshot.frame.slice]))
    rest = textwrap.fill(rest, int(1.05 * letters), max_lines=2, placeholder=" …")
    sheet.write(_EDGE, sheet.height - (0.13 + 0.165 * len(lines)), rest, 8.5, color=THEME.muted)


def _round_the_large_one(arrangement: Arrangement, whole: Area) -> Iterator[_Place]:
    """The beliefs to the left, the large plot or the stacked curves in the middle, and rows of plots to the right."""
    beside = arrangement.beside
    stacked = arrangement.stacked
    if beside:
        left, middle, right = whole.split([0.36, 1, 0.95])
        yield _Place(left, heading=BELIEFS)
        yield from map(_Place, _under_heading(left).split([1] * len(beside), across=False), beside)
    else:
        middle, right = whole.split([1.4 if stacked else 1, 1])

    if stacked:
        heights = dict.fromkeys(stacked, 1.0)
        heights[stacked[-1]] = 1.35  # it has the x axis
        heights[arrangement.large] = 2.6
        yield from map(_Place, middle.split(list(heights.values()), across=False, gap=0), stacked)
    else:
        yield _Place(middle, arrangement.large)

    rows = right.split([1] * max(len(arrangement.rows), 2), across=False, gap=0.05)
    for (heading, names), row in zip(arrangement.rows, rows, strict=False):
        if heading:
            yield _Place(row, heading=heading)
            row = _under_heading(row)
        yield from map(_Place, row.split([1] * len(names), gap=0.1), names)


def _under_heading(area: Area) -> Area:
    return area._replace(height=area.height - _HEADING)
