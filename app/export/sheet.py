"""One step as a sheet of plots, arranged as on the page."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...core import Run
from ...core.explain.examined import diagnosis_words
from ...core.frames import View
from ..explorer.state import Explorer
from ..plots.arrangement import BELIEFS, Arrangement, Display
from ..plots.legend import legend
from ..plots.render.printed import THEME, Area, Sheet
from ..plots.snapshot import Snapshot

_SHEET = 14.0, 7.9  # inches, with a large plot
_CELL = 3.1, 3.3  # of each of several equal plots
_ABOVE, _BELOW, _EDGE = 0.75, 0.5, 0.15  # every sheet has this room for words, so a film's frames are of one size
_HEADING = 0.28
_LETTERS_PER_INCH = 14.5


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
    arrangement, count = snapshot.arrangement, len(snapshot.plots)
    columns = count if count <= 4 else math.ceil(count / 2)
    rows = math.ceil(count / columns)
    came = diagnosis_words(snapshot.step) or (snapshot.result.text if snapshot.result else "")
    words = " ".join(filter(None, [snapshot.advice, came, snapshot.frame.slice]))
    width, height = (
        _SHEET if arrangement.large else (max(columns * _CELL[0], 8.0), rows * _CELL[1] + _ABOVE + _BELOW + 0.2)
    )
    sheet = Sheet(width, height)
    sentence = textwrap.fill(f"Step {snapshot.step.index}. {snapshot.sentence}", int(width * _LETTERS_PER_INCH))
    sheet.write(_EDGE, height - 0.1, sentence, 9.5)
    under = 0.13 + 0.165 * (1 + sentence.count("\n"))
    words = textwrap.fill(words, int(1.05 * width * _LETTERS_PER_INCH), max_lines=2, placeholder=" …")
    sheet.write(_EDGE, height - under, words, 8.5, color=THEME.muted)

    whole = Area(_EDGE, _BELOW, width - 2 * _EDGE, height - _BELOW - _ABOVE - (0 if arrangement.large else 0.2))
    if arrangement.large:
        places = list(_round_the_large_one(arrangement, whole))
    else:
        places = list(map(_Place, whole.cells(rows, columns), snapshot.plots))
    for area, name, heading in places:
        if name:
            sheet.draw(area, snapshot.drawings[name], arrangement.is_prominent(name))
        else:
            sheet.heading(area, heading)
    sheet.legend(legend(snapshot))
    return sheet.content(kind, dpi, **options)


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
