"""A stop, computed beforehand: each screen that the Lessons page shows for it, and the commands between them."""

import base64
import gzip
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...core import Run
from ...core.drawing import Drawing, Handle
from ...core.drawing.style import Look
from ..lessons.page import LessonsPage, LessonView
from ..plots.registry import all_plots
from ..plots.render.cards import grid_content, within_card
from ..plots.snapshot import Snapshot
from ..ui.components import SiteLayout
from ..ui.page import Visit
from .packing import pack

_ZOOMS = 3  # presses of "Zoom to next"
_DROPS = (0.3, 0.55, 0.8)  # shares of each axis, at which a dragged handle can come to rest


class RecordedStop:
    """`screens[0]` is the first that a visitor sees, and `screens[shown]` the one with the answer.

    A screen names its parts by their places in `parts`, so that each is stored once. Its `moves` give, for a
    command and its value, the screen that follows.
    """

    def __init__(self) -> None:
        self.screens: list[dict[str, Any]] = []
        self.shown = 0
        self.formulas: set[str] = set()
        self.faults: list[str] = []
        self._parts: dict[str, int] = {}

    def add(self, drawings: dict[str, Any], moves: Any = None, **parts: Any) -> int:
        self.formulas |= {card["tex"] for card in (parts.get("grid") or {"cards": {}})["cards"].values()}
        places = {name: self._place(part) for name, part in parts.items()}
        drawn = {name: self._place(pack(drawing)) for name, drawing in drawings.items()}
        self.screens.append(places | {"drawings": drawn, "moves": moves or {}})
        return len(self.screens) - 1

    def _place(self, part: Any) -> int:
        text = json.dumps(part, separators=(",", ":"), default=lambda value: value.tolist())
        return self._parts.setdefault(text, len(self._parts))

    def script(self, name: str) -> bytes:
        """A page that is opened from disk may load scripts, but may fetch nothing else."""
        screens = json.dumps(self.screens, separators=(",", ":"))
        text = f'{{"shown":{self.shown},"screens":{screens},"parts":[{",".join(self._parts)}]}}'
        return loader(name, text)


def loader(name: str, text: str) -> bytes:
    return f'egoscopeLoaded("{name}", "{base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()}")\n'.encode()


class _UnseenPage(LessonsPage):
    """It keeps what it would have drawn."""

    view: LessonView

    def draw(self, prepared: LessonView) -> None:
        self.view = prepared

    def refine(self) -> Iterator[None]:
        yield from ()


class StopRecorder:
    """It presses the buttons of the Lessons page. `reach` is how many steps it takes each way from a stop's own."""

    def __init__(self, folder: Path | None, lesson: str, number: int, reach: int) -> None:
        visit = Visit(SiteLayout(), lessons=folder)
        self.page, self.recording, self.reach = _UnseenPage(visit, {}), RecordedStop(), reach
        self.lesson, self.number = lesson, number

    def record(self) -> RecordedStop:
        page, recording = self.page, self.recording
        page.worker.submit(lambda: page.enter(self.lesson, self.number))
        if page.site.notice:
            raise ValueError(f"Lesson {self.lesson}, stop {self.number + 1}: {page.site.notice}")
        recording.faults = [*page.told.faults, *(f"This claim does not hold: {one}" for one in page.told.failed)]
        if page.asking:
            moves = recording.screens[self._keep()]["moves"]
            for choice in [one["name"] for one in page.view.stepper["switches"]]:
                page.command(choice, None)
                moves[choice] = {"null": self._keep()}
                page.worker.submit(lambda: page.enter(self.lesson, self.number))
            page.command("forward", None)
        recording.shown = self._keep(fine=True)
        if page.view.snapshot:
            self._vary(page.view, page.view.snapshot)
        page.close()
        return recording

    def _vary(self, own: LessonView, snapshot: Snapshot) -> None:
        """Each control is tried from the stop's own scene, and alone."""
        explorer, screens, shown = self.page.explorer, self.recording.screens, self.recording.shown
        start = explorer.run.copy(), explorer.cursor, explorer.view
        settings = {one["name"]: self._settings(start, one) for one in own.stepper["switches"] if "value" in one}
        for drawing in snapshot.drawings.values():
            if drawing.handle and len(drawing.handle.dots.points) == 1:
                settings["drop"] = self._drops(start, drawing, drawing.handle)
        steps = self._steps(start)
        for screen in screens[1 if shown else 0 :]:
            screen["moves"] = dict(settings)
        for place in (*steps.values(), *range(1, shown)):
            screens[place]["moves"]["go"] = steps
        if any(switch["name"] == "closer" for switch in own.stepper["switches"]):
            self._zoom(start, steps, settings)

    def _settings(self, start: Any, switch: dict[str, Any]) -> dict[str, int | None]:
        values = [True, False] if switch["kind"] == "toggle" else [value for value, _ in switch["options"]]
        own = values[switch["value"]] if switch["kind"] == "slider" else switch["value"]
        screens = (self.recording.shown if one == own else self._after(start, switch["name"], one) for one in values)
        return {json.dumps(value).strip('"'): screen for value, screen in zip(values, screens, strict=True)}

    def _drops(self, start: Any, drawing: Drawing, handle: Handle) -> dict[str, int | None]:
        low, high = np.transpose([drawing.x.limits, drawing.y.limits])
        ends = (low + np.array(shares) * (high - low) for shares in itertools.product(_DROPS, repeat=2))
        screens = [self._after(start, handle.command, handle.moved(handle.dots.points[0], end)[1]) for end in ends]
        return {str(screen): screen for screen in (self.recording.shown, *screens) if screen is not None}

    def _steps(self, start: Any) -> dict[int, int]:
        steps = {start[1]: self.recording.shown}
        self._restore(*start)
        for step in range(max(start[1] - self.reach, 1), start[1] + self.reach + 1):
            self.page.command("go", step)
            if self.page.explorer.cursor == step and step not in steps:
                steps[step] = self._keep()
        return steps

    def _zoom(self, start: Any, steps: dict[int, int], settings: dict[str, Any]) -> None:
        """Only the stop's own step can be zoomed."""
        screens, shown = self.recording.screens, self.recording.shown
        whole = self._after(start, "whole", None) if start[2].window else None
        self._restore(*start)
        chain = [shown] if whole is None else [whole, shown]
        for _ in range(_ZOOMS):
            self.page.command("closer", None)
            chain.append(self._keep())
        for screen, closer in zip(chain, [*chain[1:], None], strict=True):
            screens[screen]["moves"] = settings | {"go": steps, "whole": {"null": chain[0]}, "closer": {"null": closer}}

    def _restore(self, run: Run, cursor: int, view: Any) -> None:
        explorer = self.page.explorer
        explorer.run, explorer.cursor, explorer.view, self.page.remark = run.copy(), cursor, view, ""

    def _after(self, start: Any, command: str, value: Any) -> int | None:
        """None if the page refuses that."""
        self._restore(*start)
        self.page.command(command, value)
        return None if self.page.site.notice else self._keep()

    def _keep(self, fine: bool = False) -> int:
        snapshot, scene, place, stepper, text, _ = self.page.view
        switches = [one for one in stepper["switches"] if one["name"] != "best"]
        stepper = stepper | {"switches": switches, "tabs": [], "marks": [], "position": place}
        if snapshot is None:
            return self.recording.add({}, stepper=stepper, text=text, scene=scene)
        drawings = {}
        for name in snapshot.plots:
            refine = all_plots()[name].refine
            finer = [*filter(None, refine(snapshot))] if fine and refine else []
            look = Look(large=snapshot.arrangement.is_prominent(name))
            drawings[name] = within_card(finer[-1] if finer else snapshot.drawings[name], look)
        in_space = [name for name in snapshot.plots if all_plots()[name].shares_window]
        grid = grid_content(snapshot, 1.0) | {"in_space": in_space}
        return self.recording.add(drawings, stepper=stepper, text=text, grid=grid)
