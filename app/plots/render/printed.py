"""The composed renderer on paper: a Drawing through HoloViews' Matplotlib backend, at its place on a sheet."""

import io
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

from ....core.drawing import Axis, ColourBar, Drawing, KeyEntry, Shading, Stroke, Text, band, labelled, line
from ....core.drawing.style import GREY, THEMES, Look, Marker
from ....core.drawing.ticks import Ticks, even_ticks, readable
from .elements import LOCK, Areas, overlay, plain, printed_marker

THEME = THEMES["light"]
_TITLE, _BAR, _KEY = 0.24, 0.3, 0.29  # inches
_LETTERS_PER_INCH = 13
_TIP = 0.04  # the pointed end of a clipped colour bar, as a share of its length
_MOST_KEYS_INSIDE = 4


class Area(NamedTuple):
    """In inches, from the sheet's lower left corner."""

    left: float
    bottom: float
    width: float
    height: float

    @property
    def top(self) -> float:
        return self.bottom + self.height

    def split(self, weights: Sequence[float], across: bool = True, gap: float = 0.2) -> list["Area"]:
        """From left to right, or else from the top down."""
        sizes = np.divide(weights, sum(weights)) * ((self.width if across else self.height) - gap * (len(weights) - 1))
        pieces = zip(np.cumsum(sizes + gap) - sizes - gap, sizes, strict=True)
        if across:
            return [self._replace(left=self.left + start, width=size) for start, size in pieces]
        return [self._replace(bottom=self.top - start - size, height=size) for start, size in pieces]

    def cells(self, rows: int, columns: int) -> list["Area"]:
        return [cell for row in self.split([1] * rows, across=False) for cell in row.split([1] * columns)]

    def within(self, left: float, bottom: float, top: float) -> "Area":
        return Area(self.left + left, self.bottom + bottom, self.width - left, max(self.height - bottom - top, 0.1))


class _AreasPlot(AnnotationPlot):
    style_opts = ["antialiased"]  # noqa: RUF012  (as HoloViews declares it)

    def draw_annotation(self, axis: Any, data: Any, opts: dict[str, Any]) -> list[Any]:
        paths = []
        for outline in data[0]:
            gaps = np.isnan(outline[:, 0])
            starts = np.append(True, gaps)[:-1]
            paths.append(Path(outline[~gaps], np.where(starts, Path.MOVETO, Path.LINETO)[~gaps]))
        return [axis.add_collection(PathCollection(paths, facecolors=data[1], linewidths=0, **opts), autolim=False)]


hv.Store.register({Areas: _AreasPlot}, "matplotlib")


class Sheet:
    """Lengths are in inches."""

    def __init__(self, width: float, height: float) -> None:
        self.figure, self.width, self.height = Figure(figsize=(width, height)), width, height

    def write(self, left: float, top: float, text: str, size: float, **style: Any) -> None:
        self.figure.text(left, top, plain(text), transform=self.figure.dpi_scale_trans, va="top", size=size, **style)

    def heading(self, area: Area, text: str) -> None:
        self.write(area.left, area.top, text, 8.5, style="italic", color=THEME.muted)
        rule = [area.left, area.left + area.width], [area.top - 0.18] * 2
        self.figure.add_artist(Line2D(*rule, transform=self.figure.dpi_scale_trans, color=THEME.line, linewidth=0.7))

    def legend(self, entries: Iterable[KeyEntry]) -> None:
        spacing = {"handletextpad": 0.3, "columnspacing": 1.2, "borderaxespad": 0.1, "ncols": int(self.width / 1.4)}
        with _drawing():
            self.figure.legend(handles=_handles(entries), loc="lower center", fontsize=8, frameon=False, **spacing)

    def draw(self, area: Area, drawing: Drawing, large: bool = True) -> None:
        if drawing.blank:
            reason = Text((0.5, 0.5), textwrap.fill(drawing.blank, 30), "center_center")
            drawing = Drawing(drawing.title, Axis(shown=False), Axis(shown=False), texts=[reason])
        keys, below = _handles(drawing.keys), 0.37 if drawing.x.shown else 0.03
        key_below = large and len(keys) > _MOST_KEYS_INSIDE
        left = 0.0 if not drawing.y.shown else drawing.y.room / 98 if drawing.shape else 0.6 if large else 0.5
        frame, indent = area.within(left, below + (_BAR if drawing.shape else _KEY if key_below else 0), _TITLE), 0.0
        if drawing.shape:
            width = min(frame.width, frame.height * drawing.shape)
            frame = Area(frame.left, frame.top + 0.04 - width / drawing.shape, width, width / drawing.shape)
            indent = left + 0.04 * width
        size = min(10 if large else 8.5, 115 * (area.width - indent) / max(len(drawing.title), 1))
        self.write(area.left + indent, area.top - 0.04, drawing.title, size, weight="bold")
        with _drawing():
            axes = self._axes(frame, drawing, large)
            if drawing.shape and drawing.bar:
                place = Area(frame.left + 0.01 * frame.width, frame.bottom - below - 0.07, 0.98 * frame.width, 0.07)
                self._axes(place, _bar_drawing(drawing.bar), large)
            if key_below:
                under = {"bbox_to_anchor": (0.5, -0.33 / frame.height), "loc": "upper center", "ncols": 3}
                axes.legend(handles=keys, fontsize=7, frameon=False, borderpad=0, **under)
            elif len(keys) > 1:
                axes.legend(handles=keys, fontsize=6, framealpha=0.6, edgecolor="none", loc="upper right").set_zorder(
                    99
                )
        if drawing.note:
            note, paper = textwrap.fill(drawing.note, int(16 * frame.width)), {"color": THEME.paper, "pad": 1}
            self.write(frame.left + frame.width - 0.08, frame.top - 0.08, note, 7, ha="right", bbox=paper)

    def content(self, kind: str, dpi: int, **options: Any) -> bytes:
        file = io.BytesIO()
        with _drawing():
            self.figure.savefig(file, format=kind, dpi=dpi, **options)
        return file.getvalue()

    def _axes(self, area: Area, drawing: Drawing, large: bool) -> Any:
        axes = self.figure.add_axes(tuple(np.divide(area, [self.width, self.height] * 2)))
        plot = overlay(drawing, Look(large=large and area.width > 3.5), "matplotlib")
        bare = {"apply_ticks": False, "apply_ranges": False, "show_legend": False, "show_title": False}
        hv.renderer("matplotlib").get_plot(plot.opts(backend="matplotlib", **bare), fig=self.figure, axis=axes)
        axes.set(aspect="auto", xlim=drawing.x.limits, ylim=drawing.y.limits)
        axes.tick_params(labelsize=7.5 if large else 6.5, length=2, pad=1.5, colors=THEME.muted)
        axes.spines[:].set(visible=False, color=THEME.line)
        axes.spines[["left", "bottom"]].set_visible(drawing.y.shown and not drawing.shape)
        for axis, own, letters in (
            (axes.xaxis, drawing.x, _LETTERS_PER_INCH * area.width),
            (axes.yaxis, drawing.y, 999),
        ):
            ticks = _ticks(own, large, letters) if own.shown else []
            axis.set_ticks([place for place, _ in ticks], [plain(text) for _, text in ticks])
            axis.set_label_text(plain(own.label), fontsize=8 if large else 7, color=THEME.muted)
            axis.set_visible(own.shown)
            axis.labelpad = 1
        return axes


@contextmanager
def _drawing() -> Iterator[None]:
    """A name may have letters that the font lacks. And HoloViews would leave a notebook's pyplot switched off."""
    with LOCK, warnings.catch_warnings(action="ignore"), pyplot.ioff():
        yield


def _ticks(axis: Axis, large: bool, letters: float) -> Ticks:
    """As many as there are `letters` for."""
    low, high = axis.limits
    most = axis.tick_count + 1 if axis.tick_count else 6 if large else 4
    ticks = [(at, readable(at)) for at in even_ticks(low, high, most)] if axis.ticks is None else axis.ticks
    ticks = [(at, text) for at, text in ticks if low - 1e-9 * (high - low) <= at <= high + 1e-9 * (high - low)]
    return ticks[:: 1 + int(sum(len(text) + 1 for _, text in ticks) / letters)]


def _bar_drawing(bar: ColourBar) -> Drawing:
    edges = np.linspace(0, 1, len(bar.colours) + 1)
    shading = Shading([band(edges[i : i + 2], 0, 1) for i in range(len(bar.colours))], list(bar.colours))
    for clipped, end, tip, colour in ((bar.below, 0, -_TIP, bar.colours[0]), (bar.above, 1, 1 + _TIP, bar.colours[-1])):
        if clipped:
            shading.outlines.append(line([end, tip, end], [0, 0.5, 1]))
            shading.colours.append(colour)
    return Drawing("", Axis("", (-_TIP, 1 + _TIP), bar.ticks), Axis(shown=False), shading=shading)


def _handles(entries: Iterable[KeyEntry]) -> list[Line2D | Patch]:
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
