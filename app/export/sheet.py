"""One step as a sheet of plots, drawn with Matplotlib."""

import io
import math
import textwrap
import threading
import warnings
from typing import Any, cast

import numpy as np
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...core import Run
from ...core.frames import View
from ...core.frames.fronts import FrontView
from ..plots import layers
from ..plots.chart import convergence_layers
from ..plots.field_curve import curve_colour
from ..plots.keys import tick_labels
from ..plots.layers import Dots, Stroke
from ..plots.legend import legend
from ..state.explorer import Display, Explorer
from ..state.snapshot import Snapshot
from ..ui.style import DARK, EDGE_ROOM, FRONT_NAMES, FRONT_ON, FRONT_SHAPES, GREY, RED, Marker, palette

_SHAPES = {"circle": "o", "square": "s", "x": "x", "cross": "+", "hex": "H", "diamond": "d", "triangle": "^"}
_SHAPES |= {"inverted_triangle": "v", "star": "*", "plus": "P"}
_POINTS = 0.72  # per pixel of the page
_CELL = 2.75, 2.95  # inches
_KEYS = 16  # every sheet has room for so many legend entries, so that the frames of a film are of one size
_lock = threading.Lock()  # Matplotlib's font cache is not safe across threads


def snapshot_of(run: Run, step: int, view: View, plots: tuple[str, ...]) -> Snapshot:
    explorer = Explorer(run)
    explorer.go(step)
    explorer.view, explorer.display = view, Display(plots=plots)
    return explorer.snapshot()


def image(snapshot: Snapshot, kind: str, dpi: int, **options: Any) -> bytes:
    content = io.BytesIO()
    with _lock, warnings.catch_warnings(action="ignore"):  # a name may have letters that the font lacks
        _sheet(snapshot).savefig(content, format=kind, dpi=dpi, **options)
    return content.getvalue()


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def _sheet(snapshot: Snapshot) -> Figure:
    frame, count = snapshot.frame, len(snapshot.plots)
    columns = count if count <= 4 else math.ceil(count / 2)
    rows, width = math.ceil(count / columns), max(columns * _CELL[0], 6.0)
    handles, across = [_handle(entry) for entry in legend(snapshot, snapshot.plots)], int(width / 1.5)
    below = 0.75 + 0.17 * math.ceil(_KEYS / across)
    height = rows * _CELL[1] + below
    figure = Figure(figsize=(width, height))
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.6 / width,
        right=1 - 0.15 / width,
        top=1 - 0.8 / height,
        bottom=below / height,
        wspace=0.3,
        hspace=0.5,
    )
    sentence = textwrap.fill(f"Step {snapshot.step.index}. {snapshot.sentence} {frame.slice}", int(width * 13.5))
    figure.text(0.15 / width, 1 - 0.1 / height, _plain(sentence), va="top", fontsize=9.5)
    for name, cell in zip(snapshot.plots, grid, strict=False):  # type: ignore[call-overload]
        axes = figure.add_subplot(cell)
        title, labels = _draw(axes, name, snapshot)
        axes.set_title(_plain(title), fontsize=9, fontweight="bold", loc="left", y=1.0, pad=11)
        for axis, label in zip((axes.xaxis, axes.yaxis), labels, strict=False):
            axis.set_label_text(_plain(label), fontsize=8)
            axis.set_major_locator(MaxNLocator(4))
            axis.labelpad = 1
            axis.get_offset_text().set_fontsize(7)
        axes.tick_params(labelsize=7, length=2, pad=1.5)
        for tick in axes.get_yticklabels():  # upright, so that long numbers need no more room than short ones
            tick.set(rotation=90, verticalalignment="center")
    figure.legend(
        handles=handles,
        loc="lower center",
        ncols=across,
        fontsize=8,
        frameon=False,
        handletextpad=0.3,
        columnspacing=1,
        borderaxespad=0.1,
    )
    return figure


def _draw(axes: Any, name: str, snapshot: Snapshot) -> tuple[str, tuple[str, ...]]:
    frame, picture = snapshot.frame, snapshot.frame.picture
    if name in frame.fields and frame.fields[name].values is not None:
        (_curve if frame.ys is None else _map)(axes, name, snapshot)
        return frame.fields[name].title, (*frame.labels, "")
    if name in frame.fronts:
        _front(axes, name, frame.fronts[name])
        return FRONT_NAMES[name], frame.fronts[name].labels
    if name == "convergence":
        _chart(axes, *convergence_layers(snapshot.progress))
        return "Convergence", ("evaluations", snapshot.progress.label)
    if name == "method" and picture:
        _chart(axes, *layers.chart(picture))
        return picture.title, (picture.x_label, picture.y_label)
    if name == "shape" and frame.outline is not None:
        axes.fill(*frame.outline.T, alpha=0.6)
        axes.set_aspect("equal", "datalim")
        return "Section", ("x / chord", "y / chord")
    reason = frame.fields.get(name, frame.fields["sigma"]).reason
    axes.set_axis_off()
    axes.text(0.5, 0.5, textwrap.fill(reason, 30), ha="center", va="center", fontsize=8, color="#5b6575")
    return frame.fields[name].title if name in frame.fields else FRONT_NAMES.get(name, "The method at work"), ()


def _look(marker: Marker) -> dict[str, Any]:
    return {
        "marker": _SHAPES[marker.shape],
        "markersize": marker.size * _POINTS * (0.7 if marker.shape == "diamond" else 1),
        "markerfacecolor": marker.fill, "markeredgecolor": marker.edge, "markeredgewidth": 0.6 * marker.width,
    }  # fmt: skip


def _handle(entry: Marker | Stroke) -> Line2D:
    if isinstance(entry, Marker):
        return Line2D([], [], linestyle="", label=entry.label, **_look(entry._replace(size=min(entry.size, 12))))
    return Line2D([], [], label=entry.label, linestyle=cast(Any, entry.dash), color=entry.colour, linewidth=1)


def _layers(axes: Any, strokes: list[Stroke], dots: list[Dots]) -> None:
    for stroke in strokes:
        if stroke.filled:
            axes.fill(*stroke.points.T, color=stroke.colour, alpha=0.45, linewidth=0, label=stroke.label)
        else:
            axes.plot(
                *stroke.points.T,
                color=stroke.colour,
                linestyle=stroke.dash,
                linewidth=0.65 * stroke.width,
                label=stroke.label,
            )
    for group in dots:
        look = _look(group.marker)
        if group.fills:
            axes.scatter(
                *group.points.T,
                c=group.fills,
                s=look["markersize"] ** 2,
                marker=look["marker"],
                edgecolors=DARK,
                linewidths=0.2,
                zorder=2,
            )
        else:
            axes.plot(*group.points.T, linestyle="", label=group.marker.label, **look)
        for at, text in zip(group.points, group.texts or (), strict=False):
            axes.annotate(text, at, (5, 4), textcoords="offset points", color=RED, fontsize=8, fontweight="bold")


def _chart(axes: Any, strokes: list[Stroke], dots: list[Dots], limits: Any) -> None:
    _layers(axes, strokes, dots)
    axes.set(xlim=limits[0], ylim=limits[1])
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend(fontsize=6.5, frameon=True, framealpha=0.6, edgecolor="none", loc="upper right")


def _front_dots(name: str, points: Any, front: FrontView) -> Dots:
    return Dots(points, Marker("", FRONT_SHAPES[name], 5.5, DARK, DARK), layers.front_colours(name, front.places))


def _front(axes: Any, name: str, front: FrontView) -> None:
    axes.plot(*front.cloud.T, ".", markersize=1.5, color=GREY, alpha=0.5, zorder=1)
    _layers(
        axes,
        [],
        [_front_dots(name, front.values, front), *layers.marked(front.landmarks | {"next": front.picks}, front.limits)],
    )
    axes.set(xlim=front.limits[0], ylim=front.limits[1])


def _overlay(axes: Any, name: str, snapshot: Snapshot) -> None:
    frame, front = snapshot.frame, snapshot.frame.fronts.get(FRONT_ON.get(name, ""))
    own = [_front_dots(FRONT_ON[name], layers.lifted(frame, name, front.dots), front)] if front else []
    _layers(
        axes,
        layers.field_strokes(frame, name, snapshot.markers),
        own + layers.field_dots(frame, name, snapshot.markers),
    )
    axes.set_xlim(layers.padded(snapshot.window[0], EDGE_ROOM))


def _map(axes: Any, name: str, snapshot: Snapshot) -> None:
    frame, field = snapshot.frame, snapshot.frame.fields[name]
    assert field.scale and field.values is not None
    levels, colours = field.scale.levels, ListedColormap(palette(name, field.maximised))
    # Band numbers stand in for values, so that uneven bands get even room on the colour bar.
    steps = np.arange(len(levels))
    bands = np.interp(field.values, levels, steps)
    filled = axes.contourf(
        frame.xs, frame.ys, bands.clip(1e-9, steps[-1] - 1e-9), steps, cmap=colours, norm=BoundaryNorm(steps, colours.N)
    )
    bar = axes.figure.colorbar(filled, cax=axes.inset_axes((0, -0.23, 1, 0.035)), orientation="horizontal")
    bar.set_ticks(steps[::4], labels=tick_labels(field.scale), fontsize=7)
    bar.outline.set_visible(False)
    _overlay(axes, name, snapshot)
    axes.set_ylim(layers.padded(snapshot.window[1], EDGE_ROOM))


def _curve(axes: Any, name: str, snapshot: Snapshot) -> None:
    frame, values = snapshot.frame, snapshot.frame.fields[name].values
    assert values is not None
    low, high = layers.curve_limits(frame, name)
    if name == "mean" and (band := layers.mean_band(frame)) is not None:
        axes.fill_between(frame.xs, *band, color=curve_colour(name), alpha=0.2, linewidth=0)
    if name == "mean" and (truth := frame.fields["truth"].values) is not None:
        axes.plot(frame.xs, truth, "--", color=GREY, linewidth=1.2)
    axes.plot(frame.xs, values.clip(2 * low - high, 2 * high - low), color=curve_colour(name), linewidth=1.4)
    _overlay(axes, name, snapshot)
    axes.set_ylim(low, high)
