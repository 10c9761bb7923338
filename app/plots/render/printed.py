"""The composed renderer on paper: a Drawing through HoloViews' Matplotlib backend, at its place on a sheet.

Lengths are in inches, and the sizes of type in points.
"""

import io
import logging
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import holoviews as hv
import holoviews.plotting.bokeh  # first, so that it stays HoloViews' default
import numpy as np
from holoviews.plotting.mpl.annotation import AnnotationPlot
from matplotlib import pyplot
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text as PrintedText

from ....core.drawing import Axis, ColourBar, Drawing, KeyEntry, Marker, Shading, Stroke, Text, band, labelled, line
from ....core.drawing.style import GREY, THEMES, Look
from ....core.drawing.ticks import Ticks
from ....core.support.wording import SUBSCRIPTED
from .elements import LOCK, Areas, overlay, printed_marker
from .fonts import families_for

THEME = THEMES["light"]
# The room for what stands round a plot's data.
_TITLE = 0.24
_X_AXIS = 0.37
_BAR = 0.3
_KEY = 0.29
_BAR_THICKNESS = 0.07
_PIXELS_PER_INCH = 98
_LETTERS_PER_INCH = 13  # of tick labels
_LEAST_FOR_LARGE_MARKERS = 3.5  # a plot's width
_TIP = 0.04  # the pointed end of a clipped colour bar, as a share of its length
_MOST_KEYS_INSIDE = 4  # a large plot with more has them below


class Area(NamedTuple):
    """A rectangle, placed from the sheet's lower left corner."""

    left: float
    bottom: float
    width: float
    height: float

    @property
    def top(self) -> float:
        return self.bottom + self.height

    @property
    def right(self) -> float:
        return self.left + self.width

    def split(self, weights: Sequence[float], across: bool = True, gap: float = 0.2) -> list["Area"]:
        """Parts whose sizes are as the `weights`: from left to right, or else from the top down."""
        length = self.width if across else self.height
        sizes = np.divide(weights, sum(weights)) * (length - gap * (len(weights) - 1))
        starts = np.cumsum(sizes + gap) - sizes - gap
        pieces = zip(starts, sizes, strict=True)
        if across:
            return [self._replace(left=self.left + start, width=size) for start, size in pieces]
        return [self._replace(bottom=self.top - start - size, height=size) for start, size in pieces]

    def cells(self, rows: int, columns: int) -> list["Area"]:
        """Equal parts, in the order of reading."""
        cells = []
        for row in self.split([1] * rows, across=False):
            cells += row.split([1] * columns)
        return cells

    def within(self, left: float, bottom: float, top: float) -> "Area":
        """What is left inside these margins."""
        height = max(self.height - bottom - top, 0.1)
        return Area(self.left + left, self.bottom + bottom, self.width - left, height)


class _AreasPlot(AnnotationPlot):
    """How HoloViews draws `Areas`: as one collection of paths."""

    style_opts = ["antialiased"]  # noqa: RUF012  (as HoloViews declares it)

    def draw_annotation(self, axis: Any, data: Any, opts: dict[str, Any]) -> list[Any]:
        outlines, colours = data
        paths = []
        for outline in outlines:
            gaps = np.isnan(outline[:, 0])
            after_a_gap = np.append(True, gaps)[:-1]
            codes = np.where(after_a_gap, Path.MOVETO, Path.LINETO)
            paths.append(Path(outline[~gaps], codes[~gaps]))
        return [axis.add_collection(PathCollection(paths, facecolors=colours, linewidths=0, **opts), autolim=False)]


hv.Store.register({Areas: _AreasPlot}, "matplotlib")


class PrintedSheet:
    """A page of this size, on which drawings and words are placed."""

    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure(figsize=(width, height))
        self.width = width
        self.height = height

    def write(self, left: float, top: float, text: str, size: float, **style: Any) -> None:
        """Put words on the sheet. The `style` is that of Matplotlib's texts."""
        self.figure.text(left, top, text, transform=self.figure.dpi_scale_trans, va="top", size=size, **style)

    def legend(self, entries: Iterable[KeyEntry]) -> None:
        """Put a legend at the foot of the sheet."""
        spacing = {"handletextpad": 0.3, "columnspacing": 1.2, "borderaxespad": 0.1, "ncols": int(self.width / 1.4)}
        with _matplotlib():
            self.figure.legend(handles=_handles(entries), loc="lower center", fontsize=8, frameon=False, **spacing)

    def draw(self, area: Area, drawing: Drawing, large: bool = True) -> None:
        """Put a drawing in an area, with its title, colour bar, key and note. One that is not `large` has less type."""
        if drawing.blank:
            reason = Text((0.5, 0.5), textwrap.fill(drawing.blank, 30), "center_center")
            drawing = Drawing(drawing.title, Axis(shown=False), Axis(shown=False), texts=[reason])
        keys = _handles(drawing.keys)
        key_below = large and len(keys) > _MOST_KEYS_INSIDE
        frame = _data_area(area, drawing, large, key_below)

        title_left = frame.left + 0.04 * frame.width if drawing.shape else area.left
        fitting_size = 115 * (area.right - title_left) / max(len(drawing.title), 1)
        self.write(title_left, area.top - 0.04, drawing.title, min(10 if large else 8.5, fitting_size), weight="bold")
        with _matplotlib():
            axes = self._axes(frame, drawing, large)
            if drawing.shape and drawing.bar:
                bottom = frame.bottom - _room_for_x_axis(drawing) - _BAR_THICKNESS
                place = Area(frame.left + 0.01 * frame.width, bottom, 0.98 * frame.width, _BAR_THICKNESS)
                self._axes(place, _bar_drawing(drawing.bar), large)
            if key_below:
                under = {"bbox_to_anchor": (0.5, -0.33 / frame.height), "loc": "upper center", "ncols": 3}
                axes.legend(handles=keys, fontsize=7, frameon=False, borderpad=0, **under)
            elif len(keys) > 1:
                key = axes.legend(handles=keys, fontsize=6, framealpha=0.6, edgecolor="none", loc="upper right")
                key.set_zorder(99)
        if drawing.note:
            note = textwrap.fill(drawing.note, int(16 * frame.width))
            self.write(frame.right - 0.08, frame.top - 0.08, note, 7, ha="right", bbox={"color": THEME.paper, "pad": 1})

    def content(self, kind: str, dpi: int, **options: Any) -> bytes:
        """The sheet as a file of this kind, such as "pdf". The `options` go to Matplotlib's `savefig`."""
        file = io.BytesIO()
        with _matplotlib():
            self._set_texts_as_typed()
            self.figure.savefig(file, format=kind, dpi=dpi, **options)
        return file.getvalue()

    def _set_texts_as_typed(self) -> None:
        """Users' names must not be taken for formulas, and need fonts that have their letters.

        Only a symbol such as f_min is typeset. That takes Matplotlib's formulas, which know only its usual font.
        """
        texts = self.figure.findobj(PrintedText)
        families = families_for(text.get_text() for text in texts)
        for text in texts:
            words = text.get_text()
            if SUBSCRIPTED.search(words) and not set("$\\") & set(words) and len(families_for([words])) == 1:
                text.set(text=SUBSCRIPTED.sub(r"\1$_\\mathdefault{\2}$", words), parse_math=True)
            else:
                text.set(parse_math=False, fontfamily=families)

    def _axes(self, area: Area, drawing: Drawing, large: bool) -> Any:
        """Matplotlib's axes in this area, with the drawing's layers and ticks."""
        axes = self.figure.add_axes(tuple(np.divide(area, [self.width, self.height] * 2)))
        plot = overlay(drawing, Look(large=large and area.width > _LEAST_FOR_LARGE_MARKERS), "matplotlib")
        bare = {"apply_ticks": False, "apply_ranges": False, "show_legend": False, "show_title": False}
        hv.renderer("matplotlib").get_plot(plot.opts(backend="matplotlib", **bare), fig=self.figure, axis=axes)
        axes.set(aspect="auto", xlim=drawing.x.limits, ylim=drawing.y.limits)
        axes.tick_params(labelsize=7.5 if large else 6.5, length=2, pad=1.5, colors=THEME.muted)
        axes.spines[:].set(visible=False, color=THEME.line)
        axes.spines[["left", "bottom"]].set_visible(drawing.y.shown and not drawing.shape)
        _label(axes.xaxis, drawing.x, large, letters=_LETTERS_PER_INCH * area.width)
        _label(axes.yaxis, drawing.y, large, letters=np.inf)
        return axes


@contextmanager
def _matplotlib() -> Iterator[None]:
    """Use Matplotlib alone and quietly. HoloViews would leave a notebook's pyplot switched off, so that is restored."""
    font_log = logging.getLogger("matplotlib.font_manager")  # it reports every font that has no bold
    with LOCK, warnings.catch_warnings(action="ignore"), pyplot.ioff():
        level = font_log.level
        font_log.setLevel(logging.ERROR)
        try:
            yield
        finally:
            font_log.setLevel(level)


def _data_area(area: Area, drawing: Drawing, large: bool, key_below: bool) -> Area:
    """What is left of an area for the data. A map keeps its shape, and stands at the upper left."""
    left = 0.6 if large else 0.5
    if not drawing.y.shown:
        left = 0.0
    elif drawing.shape:
        left = drawing.y.room / _PIXELS_PER_INCH
    below = _room_for_x_axis(drawing)
    if not drawing.shape:
        return area.within(left, below + _KEY if key_below else below, _TITLE)
    room = area.within(left, below + _BAR, _TITLE)
    width = min(room.width, room.height * drawing.shape)
    height = width / drawing.shape
    return Area(room.left, room.top + 0.04 - height, width, height)


def _room_for_x_axis(drawing: Drawing) -> float:
    return _X_AXIS if drawing.x.shown else 0.03


def _label(printed: Any, axis: Axis, large: bool, letters: float) -> None:
    """Give one of Matplotlib's axes its name, and as many ticks as there are `letters` for."""
    ticks: Ticks = []
    if axis.shown:
        low, high = axis.limits
        slack = 1e-9 * (high - low)
        ticks = [(at, text) for at, text in axis.ticks_or_round(6 if large else 4) if low - slack <= at <= high + slack]
        needed = sum(len(text) + 1 for _, text in ticks)
        ticks = ticks[:: 1 + int(needed / letters)]
    printed.set_ticks([at for at, _ in ticks], [text for _, text in ticks])
    printed.set_label_text(axis.label, fontsize=8 if large else 7, color=THEME.muted)
    printed.set_visible(axis.shown)
    printed.labelpad = 1


def _bar_drawing(bar: ColourBar) -> Drawing:
    edges = np.linspace(0, 1, len(bar.colours) + 1)
    outlines = [band(edges[i : i + 2], 0, 1) for i in range(len(bar.colours))]
    colours = list(bar.colours)
    if bar.below:
        outlines.append(line([0, -_TIP, 0], [0, 0.5, 1]))
        colours.append(bar.colours[0])
    if bar.above:
        outlines.append(line([1, 1 + _TIP, 1], [0, 0.5, 1]))
        colours.append(bar.colours[-1])
    return Drawing("", Axis("", (-_TIP, 1 + _TIP), bar.ticks), Axis(shown=False), shading=Shading(outlines, colours))


def _handles(entries: Iterable[KeyEntry]) -> list[Line2D | Patch]:
    """The entries as a Matplotlib legend takes them."""
    return [_stroke_handle(one) if isinstance(one, Stroke) else _marker_handle(one) for one in labelled(entries)]


def _marker_handle(marker: Marker) -> Line2D:
    shape, size, width = printed_marker(marker._replace(size=min(marker.size, 12)))
    look: dict[str, Any] = {"markerfacecolor": marker.fill, "markeredgecolor": marker.edge, "markeredgewidth": width}
    return Line2D([], [], linestyle="", label=marker.label, marker=shape, markersize=size, **look)


def _stroke_handle(stroke: Any) -> Line2D | Patch:
    colour = THEME.colour(stroke.colour)
    if stroke.filled:
        return Patch(label=stroke.label, facecolor=colour, alpha=stroke.opacity, linewidth=0)
    if stroke.hatching:
        return Patch(label=stroke.label, facecolor="none", edgecolor=GREY, hatch="/////", linewidth=0)
    return Line2D([], [], label=stroke.label, linestyle=stroke.dash, color=colour, linewidth=1.2)
