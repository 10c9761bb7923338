"""Where a step's plots and words stand on a printed sheet. Lengths are in inches."""

import math
import textwrap

from ...core.drawing import Drawing, KeyEntry
from ..plots.arrangement import Arrangement
from ..plots.inset import Inset
from ..plots.render.printed import THEME, Area, PrintedSheet

_WITH_A_LARGE_PLOT = (14.0, 7.9)  # the sheet's width and height
_CELL_WIDTH = 3.5  # of each of several equal plots
_CELL_HEIGHT = 3.6
_LEAST_WIDTH = 8.0
_MOST_IN_ONE_ROW = 4
# Every sheet has this room for words, so that a film's frames are of one size.
_ABOVE = 0.75
_ABOVE_EQUAL_PLOTS = 0.95  # their sheet is narrower, so the words take more lines
_BELOW = 0.5
_EDGE = 0.15
_SIGN = 0.4  # between plots with a sign between them
_GAP = 0.1
# A map's title and axes leave it clear from so far before its middle to so far after, in shares of its side.
_CLEAR_START = -0.3
_CLEAR_END = 0.42
_LETTERS_PER_INCH = 14.5


def filled_sheet(
    arrangement: Arrangement,
    drawings: dict[str, Drawing],
    insets: dict[str, Inset],
    legend: list[KeyEntry],
    sentence: str,
    remarks: str,
) -> PrintedSheet:
    """A sheet with these drawings, by name. The `sentence` says what the step does, and the `remarks` all else."""
    plots = [name for name in arrangement.plots if name not in arrangement.insets]
    if arrangement.main or arrangement.stacked:
        sheet = PrintedSheet(*_WITH_A_LARGE_PLOT)
        areas = _with_a_lead(arrangement, plots, _room_for_plots(sheet, _ABOVE))
    else:
        rows, columns = _grid(len(plots))
        sheet = PrintedSheet(
            max(columns * _CELL_WIDTH, _LEAST_WIDTH), rows * _CELL_HEIGHT + _ABOVE_EQUAL_PLOTS + _BELOW
        )
        areas = _in_rows(plots, columns, _room_for_plots(sheet, _ABOVE_EQUAL_PLOTS), arrangement)
    for name, host in arrangement.insets.items():
        areas[name] = _inset_area(areas[host], insets[name])
    _write_sentences(sheet, sentence, remarks)
    for name, area in areas.items():
        sheet.draw(area, drawings[name], arrangement.is_prominent(name))
    for name, sign in arrangement.signs.items():
        area = areas[name]
        sheet.write(area.left - _SIGN / 2, area.bottom + 0.55 * area.height, sign, 20, ha="center")
    sheet.legend(legend)
    return sheet


def _grid(plots: int) -> tuple[int, int]:
    """The rows and columns for so many equal plots."""
    if plots <= _MOST_IN_ONE_ROW:
        return 1, plots
    return 2, math.ceil(plots / 2)


def _room_for_plots(sheet: PrintedSheet, above: float) -> Area:
    return Area(_EDGE, _BELOW, sheet.width - 2 * _EDGE, sheet.height - _BELOW - above)


def _write_sentences(sheet: PrintedSheet, sentence: str, remarks: str) -> None:
    """What the step does; and under that, in smaller type, what else the page would say."""
    letters = sheet.width * _LETTERS_PER_INCH
    lines = textwrap.wrap(sentence, int(letters))
    sheet.write(_EDGE, sheet.height - 0.1, "\n".join(lines), 9.5)

    rest = textwrap.fill(remarks, int(1.05 * letters), max_lines=2, placeholder=" …")
    sheet.write(_EDGE, sheet.height - (0.13 + 0.165 * len(lines)), rest, 8.5, color=THEME.muted)


def _in_rows(plots: list[str], columns: int, whole: Area, arrangement: Arrangement) -> dict[str, Area]:
    """Equal areas for the plots, so many to a row."""
    gap = _SIGN if arrangement.signs else _GAP
    cells = []
    for row in whole.split([1] * math.ceil(len(plots) / columns), across=False, gap=_GAP):
        cells += row.split([1] * columns, gap=gap)
    return dict(zip(plots, cells, strict=False))


def _with_a_lead(arrangement: Arrangement, plots: list[str], whole: Area) -> dict[str, Area]:
    """The main plot or the stacked curves, and the other plots in rows beside them."""
    leading = arrangement.stacked or [arrangement.main]
    others = [name for name in plots if name not in leading]
    if not others:
        return _above_each_other(leading, arrangement.main, whole)
    columns = arrangement.columns or math.ceil(len(others) / 2)
    is_result = arrangement.main in arrangement.signs and not arrangement.stacked
    if is_result:  # it ends a formula, which reads best on one line
        columns = arrangement.columns or len(others)
        rest, lead = whole.split([columns, 1.5], gap=_SIGN)
    else:
        lead, rest = whole.split([2, min(columns, 3)], gap=_SIGN)
    return _above_each_other(leading, arrangement.main, lead) | _in_rows(others, columns, rest, arrangement)


def _above_each_other(plots: list[str], main: str, whole: Area) -> dict[str, Area]:
    heights = dict.fromkeys(plots, 1.0)
    heights[plots[-1]] = 1.35  # it has the x axis
    heights[main if main in plots else plots[0]] = 2.6
    return dict(zip(plots, whole.split(list(heights.values()), across=False, gap=0), strict=True))


def _inset_area(host: Area, inset: Inset) -> Area:
    """The area of an inset, clear of its host's title and axes."""
    side = min(host.width, host.height)
    travel = _CLEAR_END - _CLEAR_START - inset.side
    x = host.left + host.width / 2 + side * (_CLEAR_START + inset.across * travel)
    y = host.bottom + host.height / 2 + side * (_CLEAR_START + inset.up * travel)
    return Area(x, y, inset.side * side, inset.side * side)
