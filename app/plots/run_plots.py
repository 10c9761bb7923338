"""The plots of one run in one grid."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh import events

from ...core.support.checks import Array
from ..state.snapshot import Snapshot
from ..ui.components import PlotGrid
from ..ui.style import EDGE_ROOM, FRONT_SHAPES, THEMES
from . import keys, layers
from .base import Plot
from .chart import Chart
from .field_curve import FieldCurve
from .field_map import FieldMap
from .front import FrontPlot
from .help import HELP
from .legend import legend
from .space import FIELDS, Space

_SAME_SPOT = 12  # pixels


class RunPlots:
    """Figures for 1D (`curves`) or for more variables. They are built once; `show` changes only their data."""

    def __init__(self, curves: bool, names: Sequence[str], linked: "RunPlots | None" = None) -> None:
        self.space: Space = Space(curves, linked.space if linked else None)
        self.fields = {n: (FieldCurve if curves else FieldMap)(n, self.space) for n in names if n in FIELDS}
        self.fronts = {n: FrontPlot(n, self.space) for n in names if n in FRONT_SHAPES}
        self.charts = {n: Chart(n, self.space.kit) for n in names if n not in self.fields and n not in self.fronts}
        self.figures: dict[str, Plot] = {**self.fields, **self.fronts, **self.charts}
        panes = [pn.pane.Bokeh(plot.figure, sizing_mode="stretch_both", margin=0) for plot in self.figures.values()]
        stacked = list(self.fields) if curves else []
        self.grid = PlotGrid(
            plots=panes, names=list(self.figures), stacked=stacked, sizing_mode="stretch_both", margin=0
        )
        self._look: tuple[str, float] = "", 1.0
        self._framed: Any = None
        self._framing = False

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

        last_tap = np.full(2, np.inf)

        def tapped(event: Any) -> None:
            at, ranges = np.array([event.x, event.y], dtype=float), (event.model.x_range, event.model.y_range)
            pixel = np.array([event.sx, event.sy])
            # Bokeh calls any quick second click a double one. On another spot it is a click of its own.
            repeated = isinstance(event, events.DoubleTap) and np.abs(pixel - last_tap).max() < _SAME_SPOT
            last_tap[:] = pixel
            if not repeated and all(r.start <= x <= r.end for r, x in zip(ranges, at, strict=True)):  # not on an axis
                action("tap", at)

        def panned(event: Any) -> None:
            if event.model.toolbar.active_drag is None and event.x is not None and event.y is not None:
                action(event.event_name, np.array([event.x, event.y]))

        for plot in self.fields.values():
            for kind in (events.Tap, events.DoubleTap):
                plot.figure.on_event(kind, tapped)
            for phase in (events.PanStart, events.Pan, events.PanEnd):
                plot.figure.on_event(phase, panned)

    def set_dragging(self, on: bool) -> None:
        """While designs can be dragged, the maps cannot be panned."""
        for plot in self.fields.values():
            plot.figure.toolbar.active_drag = None if on else plot.pan

    def restyle(self, theme: str, zoom: float) -> None:
        if (theme, zoom) != self._look:
            self._look = theme, zoom
            for plot in self.figures.values():
                plot.restyle(THEMES[theme], zoom)

    def show(self, snapshot: Snapshot, *, frame_ranges: bool = True, prefix: str = "") -> None:
        frame, zoom, shown = snapshot.frame, self._look[1], [name for name in snapshot.plots if name in self.figures]
        if frame_ranges and snapshot.framing != self._framed:
            self._frame_ranges(snapshot)
        self.space.show(frame, snapshot.markers, zoom)
        cards = {}
        for name in shown:
            if name in self.fields:
                card = self.fields[name].show(frame)
            elif name in self.fronts:
                card = self.fronts[name].show(frame, zoom)
            elif name == "convergence":
                card = self.charts[name].show_progress(snapshot.progress, zoom)
            elif name == "shape" and frame.outline is not None:
                card = self.charts[name].show_outline(frame.outline, zoom)
            else:
                card = self.charts[name].show_picture(frame.picture, zoom)
            card["title"] = prefix * (name == shown[0]) + card["title"]
            tex, text = HELP[name]
            if "%s" in tex:
                tex = tex % snapshot.step.criterion.tex if snapshot.step.criterion else r"\text{no criterion}"
            cards[name] = card | {
                "tex": tex,
                "help": text or f"{snapshot.step.settings.algorithm.idea} {card.get('caption', '')}",
            }
        if self.space.curves:
            stacked = [name for name in shown if name in self.fields]
            for name in stacked:
                self.fields[name].x_axis.visible = name == stacked[-1]
                self.fields[name].label(frame.labels[0], "")
        self.grid.param.update(shown=shown, cards=cards, legend=[keys.key(entry) for entry in legend(snapshot, shown)])

    def _frame_ranges(self, snapshot: Snapshot) -> None:
        """The ranges belong to the user; they are set only for a new problem, slice or zoom command."""
        self._framed, self._framing = snapshot.framing, True
        try:
            for axis, window, box in zip(
                (self.space.x_range, self.space.y_range), snapshot.window, snapshot.bounds, strict=False
            ):
                room, near = layers.padded(box, EDGE_ROOM), layers.padded(window, EDGE_ROOM)
                start, end = (near[i] if window[i] == box[i] else float(window[i]) for i in range(2))
                axis.update(bounds=room, start=start, end=end)  # in this order, or the old bounds clamp the new ends
        finally:
            self._framing = False
