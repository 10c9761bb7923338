"""The plots of one run in one grid."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh import events

from ...core.frames import Frame
from ...core.support.checks import Array
from ..state.arrangement import BELIEFS, FIELDS, FRONTS
from ..state.snapshot import Kind, Snapshot
from ..ui.components import PlotGrid, packed
from ..ui.style import EDGE_ROOM
from . import keys, layers
from .base import Look, Plot
from .chart import Chart
from .field_curve import FieldCurve
from .field_map import FieldMap
from .front import FrontPlot
from .help import explanation
from .legend import legend
from .objectives import ObjectivePlot
from .profiles import profiles_card
from .space import Space, SpacePlot

_SAME_SPOT = 12  # pixels


class RunPlots:
    """Figures for one `kind` of problem. They are built once; `show` changes only their data.

    `on_command` gets "large" with a plot's name, "pair" with two variables, "probe" with a design, and "reference".
    """

    def __init__(
        self,
        kind: Kind,
        names: Sequence[str],
        on_command: Callable[[str, Any], None],
        linked: "RunPlots | None" = None,
    ) -> None:
        self.space: Space = Space(*kind, linked.space if linked else None)
        self.kind, self.names, self._on_command = kind, set(names), on_command
        self.figures: dict[str, Any] = {name: self._build(name) for name in names if name != "profiles"}
        panes = [pn.pane.Bokeh(plot.figure, sizing_mode="stretch_both", margin=0) for plot in self.figures.values()]
        self.grid = PlotGrid(on_command, plots=panes, names=list(self.figures), sizing_mode="stretch_both", margin=0)
        self.shown: Snapshot | None = None
        self._on_pointer: Callable[[str, Array], None] = lambda kind, at: None
        self._last_tap = np.full(2, np.inf)
        self._framed: Any = None
        self._framing = False

    def _build(self, name: str) -> Plot:
        plot: Plot
        if name in (*FIELDS, "peak"):
            plot = (FieldCurve if self.space.curves else FieldMap)(name, self.space)
            for phase in (events.PanStart, events.Pan, events.PanEnd) if name != "peak" else ():
                plot.figure.on_event(phase, self._panned)
        elif name == "objectives":
            plot = ObjectivePlot(name, self.space, self._on_command)
        else:
            plot = FrontPlot(name, self.space) if name in FRONTS else Chart(name, self.space.kit)
        for kind in (events.Tap, events.DoubleTap):
            plot.figure.on_event(kind, self._tapped)
        return plot

    def on_zoom(self, action: Callable[[tuple[tuple[float, float], ...]], None]) -> None:
        ranges = [self.space.x_range] if self.space.curves else [self.space.x_range, self.space.y_range]

        def changed(attr: str, old: float, new: float) -> None:
            if not self._framing:
                action(tuple((float(r.start), float(r.end)) for r in ranges))  # type: ignore[arg-type]

        for one in ranges:
            one.on_change("start", changed)
            one.on_change("end", changed)

    def on_pointer(self, action: Callable[[str, Array], None]) -> None:
        """`action` gets "tap", and while dragging is on "panstart", "pan" and "panend", with the position."""
        self._on_pointer = action

    def set_dragging(self, on: bool) -> None:
        """While designs can be dragged, the maps cannot be panned."""
        for plot in self.figures.values():
            if isinstance(plot, SpacePlot) and plot.pan:
                plot.figure.toolbar.active_drag = None if on else plot.pan

    def show(self, snapshot: Snapshot, theme: str, zoom: float, *, frame_ranges: bool = True, prefix: str = "") -> None:
        self.shown, arrangement = snapshot, snapshot.arrangement
        if frame_ranges and snapshot.framing != self._framed:
            self._frame_ranges(snapshot)
        self.space.show(snapshot)
        cards = {}
        for name in (*arrangement.plots, *arrangement.merged):  # a merged figure is hidden, but keeps its data
            if plot := self.figures.get(name):
                plot.set_look(Look(theme, zoom, arrangement.is_prominent(name)))
            card = plot.show(snapshot) if plot else profiles_card(snapshot)
            if name == arrangement.plots[0]:
                card["title"] = prefix + card["title"]
            cards[name] = card | explanation(name, snapshot.step) | {"large": arrangement.is_prominent(name)}
        places = {
            "plots": arrangement.plots,
            "large": arrangement.large,
            "stacked": arrangement.stacked,
            "beside": [BELIEFS, arrangement.beside],
            "rows": arrangement.rows,
            "inset": arrangement.inset and [arrangement.inset, *_far_corner(snapshot)],
        }
        self.grid.content = packed(places=places, cards=cards, legend=list(map(keys.key, legend(snapshot))))

    def show_refined(self, snapshot: Snapshot, name: str, fine: Frame) -> None:
        if snapshot is self.shown:
            self.figures[name].show_refined(snapshot, fine)

    def _tapped(self, event: Any) -> None:
        name, pixel = event.model.name, np.array([event.sx, event.sy])
        # Bokeh calls any quick second click a double one. On another spot it is a click of its own.
        repeated = isinstance(event, events.DoubleTap) and np.abs(pixel - self._last_tap).max() < _SAME_SPOT
        self._last_tap = pixel
        if repeated or self.shown is None:
            return
        at, ranges = np.array([event.x, event.y], dtype=float), (event.model.x_range, event.model.y_range)
        if not self.shown.arrangement.is_prominent(name):
            self._on_command("large", name)
        elif isinstance(plot := self.figures[name], ObjectivePlot):
            if (x := plot.design_near(at)) is not None:
                self._on_command("probe", x)
        elif isinstance(plot, SpacePlot) and all(
            r.start <= x <= r.end for r, x in zip(ranges, at, strict=True)
        ):  # not on an axis
            self._on_pointer("tap", at)

    def _panned(self, event: Any) -> None:
        if event.model.toolbar.active_drag is None and event.x is not None and event.y is not None:
            self._on_pointer(event.event_name, np.array([event.x, event.y]))

    def _frame_ranges(self, snapshot: Snapshot) -> None:
        """The ranges belong to the user; they are set only for a new problem, slice or zoom command."""
        self._framed, self._framing = snapshot.framing, True
        try:
            for axis, window, box in zip(
                (self.space.x_range, self.space.y_range), snapshot.window, snapshot.frame.plane.whole, strict=False
            ):
                room, near = layers.padded(box, EDGE_ROOM), layers.padded(window, EDGE_ROOM)
                start, end = (near[i] if window[i] == box[i] else float(window[i]) for i in range(2))
                axis.update(bounds=room, start=start, end=end)  # in this order, or the old bounds clamp the new ends
        finally:
            self._framing = False


def _far_corner(snapshot: Snapshot) -> list[bool]:
    """Whether the corner farthest from the next design is on the right, and whether it is at the top."""
    return (snapshot.frame.markers["next"][0] < snapshot.window.mean(axis=1)).tolist()
