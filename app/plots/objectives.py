"""Objective space, linked to the maps, with a reference point that can be dragged."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events

from ...core.frames.ticks import rounded_to
from ..state.snapshot import Snapshot
from ..ui.style import MARKERS
from .chart import Chart
from .layers import Dots
from .objective_layers import drawn_points, limits, linked, moved_corner
from .space import Space, front_dots

_WITHIN_REACH = 0.06  # of the plot


class ObjectivePlot(Chart):
    """`on_command` gets "reference" with the dragged point, in the user's own signs."""

    def __init__(self, name: str, space: Space, on_command: Callable[[str, Any], None]) -> None:
        self._space, self._on_command = space, on_command
        super().__init__(name, space.kit)
        self._shown: Snapshot | None = None
        self._grabbed: Any = None
        for phase in (events.PanStart, events.Pan, events.PanEnd):
            self.figure.on_event(phase, self._dragged)

    def add_dots(self) -> None:
        self._linked = front_dots(self, self._space.fronts["pareto"], "pareto", "u", "v")
        super().add_dots()

    def show(self, snapshot: Snapshot) -> dict[str, Any]:
        self._shown, space = snapshot, snapshot.frame.objectives
        self._linked.size = (6 if space and len(space.names) == 2 else 4) * self.look.marker_scale
        return super().show(snapshot)

    def design_near(self, at: Any) -> Any:
        """The design of a front, or the evaluated one, whose point is under the pointer; if any."""
        if self._shown is None or (space := self._shown.frame.objectives) is None:
            return None
        x = self._shown.step.data.x
        fronts, results = linked(space, x), drawn_points(space, space.results)
        designs = np.vstack([np.repeat(x, len(results) // len(x), axis=0), fronts.x])
        gaps = self._gaps(np.vstack([results, fronts.at]), at)
        return designs[gaps.argmin()] if gaps.min() < _WITHIN_REACH else None

    def _gaps(self, points: Any, at: Any) -> Any:
        spans = [one.end - one.start for one in (self.x_range, self.y_range)]  # type: ignore[operator]
        return np.nan_to_num(np.linalg.norm((points - at) / spans, axis=1), nan=np.inf)

    def _dragged(self, event: Any) -> None:
        space = self._shown.frame.objectives if self._shown else None
        if space is None or event.x is None or event.y is None:
            return
        at = np.array([event.x, event.y])
        if isinstance(event, events.PanStart):
            held = self._gaps(drawn_points(space, space.corner[None]), at).min() < _WITHIN_REACH
            self._grabbed = at if held else None
        elif self._grabbed is not None:
            corner = moved_corner(space, self._grabbed, at)
            if isinstance(event, events.PanEnd):
                self._grabbed, spans = None, np.ptp(limits(space), axis=1)
                self._on_command("reference", list(map(rounded_to, corner * space.signs, spans / 200)))
            else:  # only the marker follows the pointer, as the axes would move with the reference point itself
                self.show_more(Dots(drawn_points(space, corner[None]), MARKERS["reference"], alphas=0.5))
