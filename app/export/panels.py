"""Each plot of the page, drawn with Matplotlib into its place on a sheet."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from ...core.frames import Profiles
from ...core.frames.objective_space import ObjectiveSpace
from ...core.frames.plane import Label
from ...core.frames.ticks import Ticks, bar_ticks, even_ticks, readable, squeezed_ticks
from ...core.support.wording import shortened
from ..plots import layers
from ..plots.chart import BLANKS, drawing
from ..plots.field_curve import curve_colour
from ..plots.field_map import left_margin
from ..plots.front import front_markers
from ..plots.layers import Dots, Drawing, Stroke
from ..plots.objective_layers import linked
from ..plots.profiles import criterion_heights, forbidden_spans, height_limits, profiles_title
from ..plots.space_layers import (
    OF_F,
    covers,
    curve_heights,
    curve_limits,
    field_layers,
    lifted,
    mean_band,
    shows_front,
    source_of,
    title_of,
)
from ..state.arrangement import FIELDS
from ..state.snapshot import Snapshot
from ..ui.style import (
    DARK,
    EDGE_ROOM,
    FORBIDDEN,
    FRONT_NAMES,
    FRONT_ON,
    FRONT_SHAPES,
    GREY,
    RED,
    SMALL_MARKERS,
    THEMES,
    Marker,
    palette,
)

_SHAPES = {"circle": "o", "square": "s", "x": "x", "cross": "+", "hex": "H", "diamond": "d", "triangle": "^"}
_SHAPES |= {"inverted_triangle": "v", "star": "*", "plus": "P"}
_POINTS = 0.72  # per pixel of the page
_TITLE, _BAR = 0.24, 0.3  # inches
_THEME = THEMES["light"]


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

    def within(self, left: float, bottom: float, top: float) -> "Area":
        return Area(self.left + left, self.bottom + bottom, self.width - left, max(self.height - bottom - top, 0.1))


def plain(text: str) -> str:
    return text.replace("$", r"\$")


def handle(entry: Marker | Stroke) -> Line2D | Patch:
    if isinstance(entry, Marker):
        look = _look(entry._replace(size=min(entry.size, 12)), 1.0)
        return Line2D([], [], linestyle="", label=entry.label, **look)
    if entry.filled:
        return Patch(label=entry.label, facecolor=entry.colour, alpha=0.45, linewidth=0)
    if entry.label == FORBIDDEN:
        return Patch(label=entry.label, facecolor="none", edgecolor=GREY, hatch="/////", linewidth=0)
    return Line2D([], [], label=entry.label, linestyle=cast(Any, entry.dash), color=entry.colour, linewidth=1)


def draw(figure: Figure, area: Area, name: str, snapshot: Snapshot) -> None:
    _Panel(figure, area, name, snapshot).draw()


def _path(outline: Any) -> Path:
    """From an outline whose pieces are separated by NaN."""
    gaps = np.isnan(outline[:, 0])
    codes = np.where(np.append(True, gaps[:-1]), Path.MOVETO, Path.LINETO)
    return Path(outline[~gaps], codes[~gaps])


def _look(marker: Marker, scale: float) -> dict[str, Any]:
    return {
        "marker": _SHAPES[marker.shape],
        "markersize": scale * marker.size * _POINTS * (0.7 if marker.shape == "diamond" else 1),
        "markerfacecolor": marker.fill,
        "markeredgecolor": marker.edge,
        "markeredgewidth": 0.6 * scale * marker.width,
    }


class _Panel:
    def __init__(self, figure: Figure, area: Area, name: str, snapshot: Snapshot) -> None:
        self.figure, self.area, self.name, self.snapshot = figure, area, name, snapshot
        self.large = snapshot.arrangement.is_prominent(name)
        self.scale = 1.0 if self.large and area.width > 3.5 else SMALL_MARKERS

    def draw(self) -> None:
        snapshot, name, frame = self.snapshot, self.name, self.snapshot.frame
        if name in (*FIELDS, "peak"):
            source, field = source_of(snapshot, name)
            title = title_of(snapshot, name)
            if frame.ys is None and field == "mean" and frame.fields["truth"].values is not None:
                self._curve(title)
            elif source.fields[field].values is None:
                self._blank(title, source.fields[field].reason)
            else:
                (self._curve if frame.ys is None else self._map)(title)
        elif name in frame.fronts:
            self._front()
        elif name == "profiles" and snapshot.profiles:
            self._profiles(snapshot.profiles)
        elif drawn := drawing(snapshot, name):
            self._drawing(drawn)
        elif name in BLANKS:
            self._blank(*BLANKS[name])
        else:
            self._blank(FRONT_NAMES.get(name, "Along each variable"), frame.fields["sigma"].reason)

    def _axes(self, area: Area) -> Any:
        width, height = self.figure.get_size_inches()
        axes = self.figure.add_axes((area.left / width, area.bottom / height, area.width / width, area.height / height))
        axes.tick_params(labelsize=7.5 if self.large else 6.5, length=2, pad=1.5, colors=_THEME.muted)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(_THEME.line)
        return axes

    def _title(self, title: str, indent: float = 0.0) -> None:
        size = min(10 if self.large else 8.5, 115 * (self.area.width - indent) / len(title))
        at = self.area.left + indent, self.area.top - 0.04
        self.figure.text(*at, plain(title), transform=self.figure.dpi_scale_trans, va="top", size=size, weight="bold")

    def _mark(self, axes: Any, labels: Sequence[str], limits: Any) -> None:
        axes.set(xlim=limits[0], ylim=limits[1])
        for axis, label, (low, high) in zip((axes.xaxis, axes.yaxis), labels, limits, strict=True):
            ticks = even_ticks(low, high, 6 if self.large else 4)
            if axis is axes.xaxis and sum(len(readable(tick)) + 2 for tick in ticks) > 13 * self.area.width:
                ticks = even_ticks(low, high, 2)
            axis.set_ticks(ticks, list(map(readable, ticks)))
            axis.set_label_text(plain(label), fontsize=8 if self.large else 7, color=_THEME.muted)
            axis.labelpad = 1

    def _name_ticks(self, axes: Any, *given: Ticks | None) -> None:
        for axis, ticks in zip((axes.xaxis, axes.yaxis), given, strict=False):
            if ticks is not None:
                letters = sum(len(text) + 1 for _, text in ticks) if axis is axes.xaxis else 0
                ticks = ticks[:: 1 + int(letters / (13 * self.area.width))]
                axis.set_ticks([place for place, _ in ticks], [plain(text) for _, text in ticks])

    def _chart(self, title: str, labels: Sequence[str], limits: Any, bottom: float = 0.36) -> Any:
        self._title(title)
        axes = self._axes(self.area.within(0.6 if self.large else 0.5, bottom, _TITLE))
        self._mark(axes, labels, limits)
        return axes

    def _blank(self, title: str, reason: str) -> None:
        self._title(title)
        axes = self._axes(self.area)
        axes.set_axis_off()
        axes.text(0.5, 0.5, textwrap.fill(reason, 30), ha="center", va="center", fontsize=8, color=_THEME.muted)

    def _layers(self, axes: Any, strokes: list[Stroke], dots: list[Dots]) -> None:
        for stroke in strokes:
            if stroke.filled:
                axes.fill(*stroke.points.T, color=stroke.colour, alpha=0.45, linewidth=0)
            else:
                axes.plot(*stroke.points.T, color=stroke.colour, linestyle=stroke.dash, linewidth=0.65 * stroke.width)
        for group in (group for group in dots if len(group.points)):
            look, count = _look(group.marker, self.scale), len(group.points)
            fading = np.ones((count, 4))
            fading[:, 3] = group.alphas
            fills = fading * [to_rgba(colour) for colour in group.fills or [group.marker.fill]]
            edges = fading * to_rgba(group.marker.edge)
            colours = {"c": edges} if group.marker.shape in ("x", "cross") else {"c": fills, "edgecolors": edges}
            size, width = look["markersize"] ** 2, look["markeredgewidth"]
            axes.scatter(*group.points.T, s=size, marker=look["marker"], linewidths=width, zorder=3, **colours)
            for at, text in zip(group.points, group.texts or (), strict=False):
                axes.annotate(text, at, (5, 4), textcoords="offset points", color=RED, fontsize=8, fontweight="bold")

    def _labels(self, axes: Any, labels: Sequence[Label]) -> None:
        for at, text, anchor, strong in labels:
            level, side = anchor.split("_")
            weight = "bold" if strong else "normal"
            axes.text(*at, plain(text), va=level, ha=side, clip_on=True, size=7.5, color=_THEME.muted, weight=weight)

    def _front_dots(self, name: str, points: Any) -> Dots:
        colours = layers.front_colours(name, self.snapshot.frame.fronts[name].places)
        return Dots(points, Marker("", FRONT_SHAPES[name], 7, DARK, DARK, 0.3), colours)

    def _drawing(self, drawn: Drawing) -> None:
        space = self.snapshot.frame.objectives if self.name == "objectives" else None
        axes = self._chart(drawn.title, drawn.labels, drawn.limits, 0.65 if space else 0.36)
        self._name_ticks(axes, *drawn.ticks)
        self._labels(axes, drawn.texts)
        self._layers(axes, drawn.strokes, [self._pareto_dots(space, False), *drawn.dots] if space else drawn.dots)
        handles = list(map(handle, layers.labelled([*drawn.strokes, *([] if space else drawn.dots)])))
        if space:
            below = {"bbox_to_anchor": (0.5, -0.33 / (self.area.height - 0.9)), "loc": "upper center", "ncols": 3}
            axes.legend(handles=handles, fontsize=7, frameon=False, borderpad=0, **below)
        elif len(handles) > 1:
            axes.legend(handles=handles, fontsize=6, framealpha=0.6, edgecolor="none", loc=1)

    def _pareto_dots(self, space: ObjectiveSpace, on_map: bool) -> Dots:
        frame, (x, at, fills) = self.snapshot.frame, linked(space, self.snapshot.step.data.x)
        points = lifted(frame, self.name, frame.place(x)) if on_map else at
        return Dots(points, Marker("", FRONT_SHAPES["pareto"], 6, DARK, DARK, 0.3), fills)

    def _front(self) -> None:
        front = self.snapshot.frame.fronts[self.name]
        axes = self._chart(FRONT_NAMES[self.name], front.labels, front.limits)
        self._name_ticks(axes, front.ticks)
        axes.plot(*front.cloud.T, ".", markersize=1.2, color=GREY, alpha=0.5, zorder=1)
        self._layers(axes, [], [self._front_dots(self.name, front.values), *front_markers(self.snapshot, self.name)])

    def _overlay(self, axes: Any) -> None:
        frame, front = self.snapshot.frame, FRONT_ON.get(self.name, "")
        strokes, dots = field_layers(self.snapshot, self.name)
        if front in frame.fronts and self.snapshot.arrangement.is_prominent(front):
            dots.insert(0, self._front_dots(front, lifted(frame, self.name, frame.fronts[front].dots)))
        elif frame.objectives and shows_front(self.snapshot, self.name):
            dots.insert(0, self._pareto_dots(frame.objectives, True))
        self._layers(axes, strokes, dots)

    def _map(self, title: str) -> None:
        frame, name = source_of(self.snapshot, self.name)
        field, shape = frame.fields[name], frame.plane.shape
        assert field.scale and field.values is not None
        has_axes = self.large and left_margin(frame) > 0
        left, below = (left_margin(frame) / 98, 0.38) if has_axes else (0.0, 0.0)
        room = self.area.within(left, below + _BAR, _TITLE - 0.04)
        width = min(room.width, room.height * shape)
        area = Area(room.left, room.top - width / shape, width, width / shape)
        self._title(title, left + 0.04 * width)
        axes, colours = self._axes(area), ListedColormap(palette(name, field.maximised))
        axes.spines[:].set_visible(False)
        # Band numbers stand in for values, so that uneven bands get even room on the colour bar.
        levels = field.scale.levels
        steps = np.arange(len(levels))
        bands = np.interp(field.values, levels, steps).clip(1e-9, steps[-1] - 1e-9)
        axes.contourf(frame.xs, frame.ys, bands, steps, colors=colours.colors)
        for colour, outline in covers(frame, _THEME.paper).items():
            axes.add_patch(PathPatch(_path(outline), facecolor=colour, linewidth=0))
        self._labels(axes, frame.ground.labels if self.large else [])
        self._overlay(axes)
        self._mark(axes, frame.labels, [layers.padded(ends, EDGE_ROOM) for ends in frame.window])
        self._name_ticks(axes, *frame.plane.ticks(frame.window))
        if not has_axes:
            axes.set_axis_off()

        if field.reason:
            axes.text(0.5, 0.5, textwrap.fill(field.reason, 16), transform=axes.transAxes, ha="center", size=7)
            return
        bar = self._axes(Area(area.left + 0.045 * width, area.bottom - below - 0.09, 0.91 * width, 0.07))
        bar.pcolormesh(np.linspace(0, 1, len(levels)), [0, 1], [steps[:-1]], cmap=colours)
        for clipped, end, tip, band in (
            (field.scale.below, 0, -0.04, 0),
            (field.scale.above, 1, 1.04, colours.N - 1),
        ):
            if clipped:
                bar.fill([end, tip, end], [0, 0.5, 1], color=colours(band), linewidth=0, clip_on=False)
        ticks = bar_ticks(levels)
        ticks = ticks[::2] if sum(len(text) + 2 for _, text in ticks) > 17 * width else ticks
        bar.set_xticks([place for place, _ in ticks], [text for _, text in ticks])
        bar.set(xlim=(0, 1), ylim=(0, 1), yticks=[], frame_on=False)

    def _curve(self, title: str) -> None:
        frame, name = source_of(self.snapshot, self.name)
        (low, high), heights, colour = curve_limits(frame, name), curve_heights(frame, name), curve_colour(name)
        upper = self.name in self.snapshot.arrangement.stacked[:-1] and self.snapshot.arrangement.large
        limits = layers.padded(frame.xs, EDGE_ROOM), (low, high)
        axes = self._chart(title, ("" if upper else frame.labels[0], ""), limits, 0.03 if upper else 0.36)
        self._name_ticks(axes, *frame.plane.ticks(frame.window))
        axes.tick_params(labelbottom=not upper)
        if name not in OF_F:
            ticks = squeezed_ticks(low, high) if frame.fields[name].log else even_ticks(low, high, 3)
            axes.set_yticks(ticks, [readable(math.sinh(t) if frame.fields[name].log else t, 10) for t in ticks])
        if name == "mean" and (band := mean_band(frame)) is not None:
            axes.fill_between(frame.xs, *band, color=colour, alpha=0.2, linewidth=0)
        if name == "mean" and (truth := frame.fields["truth"].values) is not None:
            axes.plot(frame.xs, truth, "--", color=GREY, linewidth=1.2)
        if heights is not None:
            axes.plot(frame.xs, heights.clip(2 * low - high, 2 * high - low), color=colour, linewidth=1.4)
        self._overlay(axes)

    def _profiles(self, curves: Profiles) -> None:
        self._title(profiles_title(curves) if self.large else "Along each variable")
        count, limits, scores = len(curves.names), height_limits(curves), criterion_heights(curves)
        columns = 4 if count > 9 else 2 if count == 4 else 3
        room = self.area.within(0.4 if self.large else 0, 0, _TITLE)
        rows = room.split([1] * math.ceil(count / columns), across=False, gap=0)
        for i, cell in enumerate([cell for row in rows for cell in row.split([1] * columns, gap=0.15)][:count]):
            areas = cell.within(0, 0.22 if self.large else 0, 0.2).split([5, 2], across=False, gap=0.03)
            above, below = map(self._axes, areas)
            places, mean, band = curves.places[i], curves.mean[i], 2 * curves.sigma[i]
            title = shortened(curves.names[i], max(int(14 * cell.width) - 4, 4))
            above.set_title(plain(f"{title} {curves.importance[i]:.0%}"), size=7.5, loc="left", pad=2)
            above.fill_between(places, mean - band, mean + band, color=curve_colour("mean"), alpha=0.2, linewidth=0)
            above.plot(places, mean, color=curve_colour("mean"), linewidth=1.3)
            below.fill_between(places, scores[i], color=curve_colour("criterion"), alpha=0.5, linewidth=0)
            ticks = even_ticks(*limits, 4) if self.large and i % columns == 0 else []
            above.set(ylim=limits, xticks=[], yticks=ticks, yticklabels=list(map(readable, ticks)))
            below.set(ylim=(0, 1.05), xticks=[], yticks=[])
            if self.large:
                below.set_xticks([at for at, _ in curves.ticks[i]], [plain(text) for _, text in curves.ticks[i]])
            for axes in (above, below):
                axes.axvline(curves.anchor[i], color=RED, linewidth=0.8, clip_on=False)
                for span in forbidden_spans(curves, i):
                    axes.axvspan(*span, facecolor="none", edgecolor=GREY, hatch="////", linewidth=0)
                axes.set_xlim(0, 1)
