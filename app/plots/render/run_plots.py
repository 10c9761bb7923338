"""The plots of one run in one grid."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import panel as pn
from bokeh import events, models
from bokeh.models.annotations.geometry import Span

from ....core.drawing import Drawing, padded
from ....core.drawing.style import EDGE_ROOM, Look
from ....core.support.checks import Array
from ...ui.components import packed
from ..registry import Plot, all_plots
from ..snapshot import Kind, Snapshot
from .cards import grid_content, within_card
from .changes import Changes
from .component import PlotGrid
from .live import Kit, LiveFigure

_DRAGS = events.PanStart, events.Pan, events.PanEnd
_SAME_SPOT = 12  # pixels


class Plotted(NamedTuple):
    """All that shows one snapshot: the changes to the figures, and the grid's `content`, unless that stays."""

    changes: Changes
    content: str = ""


class RunPlots:
    """Figures for one `kind` of problem. They are built once; `show` changes only their data.

    `on_command` gets "large" with a plot's name, "pair" with two variables, "probe" with a design, "go" with a step,
    and the command of a handle.
    The maps pan and zoom together, and with those of the `linked` plots.

    `amend` makes the changes that follow a picture, such as a finer map. Whoever has the browser show what `plot`
    gives replaces it, as the models here are then out of date.
    """

    def __init__(
        self,
        kind: Kind,
        names: Sequence[str],
        on_command: Callable[[str, Any], None],
        linked: "RunPlots | None" = None,
    ) -> None:
        self.kind = kind
        self.names = set(names)
        self._on_command = on_command
        self._kit = Kit()
        self.amend: Callable[[Plotted], None] = self._apply
        self._looks: dict[str, Look] = {}  # of the plots on show
        if linked:
            self._ranges: Any = linked._ranges
            self._hairs: Any = linked._hairs
        else:  # one shared range and one line of the crosshair for each drawn variable
            sides: Any = ("height",) if kind.curves else ("width", "height")
            self._ranges = [models.Range1d(start=0, end=1) for _ in sides]
            self._hairs = [Span(dimension=side, line_color="#7a8494", syncable=False) for side in sides]
        self._pans: dict[str, Any] = {}
        self.figures = {name: self._build(all_plots()[name]) for name in names}
        panes = [pn.pane.Bokeh(plot.figure, sizing_mode="stretch_both", margin=0) for plot in self.figures.values()]
        self.grid = PlotGrid(on_command, plots=panes, names=list(self.figures), sizing_mode="stretch_both", margin=0)
        self.shown: Snapshot | None = None
        self._on_pointer: Callable[[str, Array], None] = lambda kind, at: None
        self._last_tap = np.full(2, np.inf)
        self._framed_for: Any = None  # the `framing` of the snapshot for which the ranges were last set
        self._is_setting_ranges = False
        self._grabbed: Array | None = None  # where the drag of a handle began

    def _build(self, plot: Plot) -> LiveFigure:
        shared_ranges = self._ranges if plot.shares_window else ()
        live = LiveFigure(plot.name, self._kit, *shared_ranges)
        for kind in (events.Tap, events.DoubleTap):
            live.figure.on_event(kind, self._tapped)
        if plot.shares_window:
            along: Any = "width" if self.kind.curves else "both"
            pan = models.PanTool(dimensions=along)
            self._pans[plot.name] = pan
            wheel = models.WheelZoomTool(dimensions=along, zoom_on_axis=False, maintain_focus=False)
            crosshair = models.CrosshairTool(overlay=self._hairs[0] if self.kind.curves else tuple(self._hairs))
            live.figure.add_tools(pan, wheel, crosshair)
            live.figure.toolbar.update(active_drag=pan, active_scroll=wheel)
            for phase in _DRAGS:
                live.figure.on_event(phase, self._panned)
        return live

    def on_zoom(self, action: Callable[[tuple[tuple[float, float], ...]], None]) -> None:
        """`action` gets the new window whenever the user pans or zooms."""

        def changed(attr: str, old: float, new: float) -> None:
            if not self._is_setting_ranges:
                action(tuple((float(r.start), float(r.end)) for r in self._ranges))

        for one in self._ranges:
            one.on_change("start", changed)
            one.on_change("end", changed)

    def on_pointer(self, action: Callable[[str, Array], None]) -> None:
        """`action` gets "tap", and while dragging is on "panstart", "pan" and "panend", with the position."""
        self._on_pointer = action

    def set_dragging(self, on: bool) -> None:
        """While designs can be dragged, the maps cannot be panned."""
        for name, pan in self._pans.items():
            self.figures[name].figure.toolbar.active_drag = None if on else pan

    def show(self, snapshot: Snapshot, theme: str, zoom: float, *, frame_ranges: bool = True) -> None:
        """Show a snapshot. Without `frame_ranges`, the window stays."""
        plotted = self.plot(snapshot, theme, zoom)
        self.follow(snapshot, theme, zoom, frame_ranges=frame_ranges)
        self._apply(plotted)

    def _apply(self, plotted: Plotted) -> None:
        self._kit.apply(plotted.changes)
        if plotted.content:
            self.grid.content = plotted.content

    def can_show(self, snapshot: Snapshot) -> bool:
        """Whether it has the figures for this snapshot."""
        return self.kind == snapshot.kind and self.names >= set(snapshot.drawings)

    def plot(self, snapshot: Snapshot, theme: str, zoom: float) -> Plotted:
        """What would show a snapshot. Nothing on the screen changes yet."""
        self._kit.clear_links()
        for name, look in _looks(snapshot, theme, zoom).items():
            self.figures[name].draw(within_card(snapshot.drawings[name], look), look)
        content = grid_content(snapshot, zoom)
        return Plotted(self._kit.take(), packed(**content))

    def follow(self, snapshot: Snapshot, theme: str, zoom: float, *, frame_ranges: bool = True) -> None:
        """Take this snapshot to be the one on show, which is then what the pointer acts on."""
        self.shown = snapshot
        self._looks = _looks(snapshot, theme, zoom)
        if frame_ranges and snapshot.framing != self._framed_for:
            self._frame_ranges(snapshot)
        for name, drawing in snapshot.drawings.items():
            figure = self.figures[name].figure
            if drawing.handle and events.Pan.event_name not in figure.subscribed_events:
                for phase in _DRAGS:
                    figure.on_event(phase, self._dragged_handle)

    def redraw(self, drawings: Mapping[str, Drawing]) -> Changes:
        """What would put these drawings in the place of some that are on show."""
        for name, drawing in drawings.items():
            self.figures[name].draw(within_card(drawing, self._looks[name]), self._looks[name])
        return self._kit.take()

    def show_refined(self, snapshot: Snapshot, name: str, fine: Drawing) -> None:
        """Show a plot's finer drawing, if its snapshot is still on show."""
        if snapshot is not self.shown:
            return
        if all_plots()[name].in_space:
            self._as_on_show(name).show_contours(fine)
            self.amend(Plotted(self._kit.take()))
        else:  # a chart that was still being worked out
            snapshot.drawings[name] = fine
            content = grid_content(snapshot, self._looks[name].zoom)
            self.amend(Plotted(self.redraw({name: fine}), packed(**content)))

    def _as_on_show(self, name: str) -> LiveFigure:
        """A figure, with the look that it has on the screen. It may since have plotted another step."""
        live = self.figures[name]
        live.look = self._looks[name]
        return live

    def _tapped(self, event: Any) -> None:
        name = event.model.name
        pixel = np.array([event.sx, event.sy])
        # Bokeh calls any quick second click a double one. On another spot it is a click of its own.
        repeated = isinstance(event, events.DoubleTap) and np.abs(pixel - self._last_tap).max() < _SAME_SPOT
        self._last_tap = pixel
        if repeated or self.shown is None or name not in self.shown.drawings:
            return
        at = np.array([event.x, event.y], dtype=float)
        drawing = self.shown.drawings[name]
        targets = drawing.targets
        in_space = all_plots()[name].in_space
        step = drawing.step_at(at[0])
        has_marks = targets or drawing.linked or drawing.handle or drawing.cells  # a finger points by tapping
        is_for_pointing = has_marks or in_space or step is not None
        if not (self.shown.arrangement.is_prominent(name) and is_for_pointing):
            self._on_command("large", name)
        elif step is not None:
            if self._is_on_the_data(name, drawing, at):
                self._on_command("go", step)
        elif targets:
            row = drawing.nearest(targets.points, at)
            if row is not None:
                self._on_command("probe", targets.designs[row])
        elif in_space and self._is_on_the_data(name, drawing, at):  # Bokeh also reports taps on the axes
            self._on_pointer("tap", at)

    def _is_on_the_data(self, name: str, drawing: Drawing, at: Array) -> bool:
        window = drawing.window
        if all_plots()[name].shares_window:
            window[: len(self._ranges)] = [(one.start, one.end) for one in self._ranges]
        return bool(((window[:, 0] <= at) & (at <= window[:, 1])).all())

    def _dragged_handle(self, event: Any) -> None:
        name = event.model.name
        drawing = self.shown.drawings.get(name) if self.shown else None
        if drawing is None or drawing.handle is None or event.x is None or event.y is None:
            return
        handle = drawing.handle
        at = np.array([event.x, event.y])
        if isinstance(event, events.PanStart):
            self._grabbed = None if drawing.nearest(handle.dots.points, at) is None else at
        elif self._grabbed is not None:
            points, value = handle.moved(self._grabbed, at)
            # Only the marker follows the pointer, as the axes might move with what it stands for.
            has_landed = isinstance(event, events.PanEnd)
            followers = [] if has_landed else [handle.dots._replace(points=points, alphas=0.5)]
            self._as_on_show(name).show_dots([*drawing.dots, *followers])
            self.amend(Plotted(self._kit.take()))
            if has_landed:
                self._grabbed = None
                self._on_command(handle.command, value)

    def _panned(self, event: Any) -> None:
        if event.model.toolbar.active_drag is None and event.x is not None and event.y is not None:
            self._on_pointer(event.event_name, np.array([event.x, event.y]))

    def _frame_ranges(self, snapshot: Snapshot) -> None:
        """The ranges belong to the user; they are set only for a new problem, slice or zoom command."""
        self._framed_for = snapshot.framing
        self._is_setting_ranges = True
        try:
            for axis, window, box in zip(self._ranges, snapshot.window, snapshot.frame.plane.whole, strict=True):
                # An end that is on the box's edge gets room for the markers there.
                start, end = np.where(window == box, padded(window, EDGE_ROOM), window).tolist()
                # In this order, or the old bounds would clamp the new ends.
                axis.update(bounds=padded(box, EDGE_ROOM), start=start, end=end)
        finally:
            self._is_setting_ranges = False


def _looks(snapshot: Snapshot, theme: str, zoom: float) -> dict[str, Look]:
    """The look of each of a snapshot's drawings."""
    return {name: Look(theme, zoom, snapshot.arrangement.is_prominent(name)) for name in snapshot.drawings}
