"""A stop, computed beforehand: each screen that the Lessons page shows for it, and the commands between them."""

import base64
import gzip
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core import Run
from ...core.drawing import Drawing, Handle
from ...core.drawing.style import Look
from ...core.frames import View
from ..lessons.page import LessonsPage, LessonView
from ..lessons.stop_text import attempt, command_for
from ..plots.registry import all_plots
from ..plots.render.cards import grid_content, within_card
from ..plots.render.packing import pack
from ..plots.snapshot import Snapshot
from ..ui.components import SiteLayout
from ..ui.page import Visit

_ZOOMS = 3  # presses of "Zoom to next"
_DROPS = (0.3, 0.55, 0.8)  # shares of each axis, at which a dragged handle can come to rest
_NO_VALUE = "null"  # the key of a command that has no value, such as a button's

Moves = dict[str, int | None]  # of one command: for each value the screen that follows, or None if it is refused


class RecordedStop:
    """All the screens of one stop. A screen is known by its place among them.

    Attributes
    ----------
    screens : each names its parts, such as its text and its drawings, by number, so that a part is stored only once.
        It also has the `Moves` of each command. Screen 0 is the first that a visitor sees.
    shown : the screen with the stop's own text. Any before it are the question and what follows each choice.
    formulas : the TeX of those on its plots
    faults : what the stop could not show or uphold
    """

    def __init__(self) -> None:
        self.screens: list[dict[str, Any]] = []
        self.shown = 0
        self.formulas: set[str] = set()
        self.faults: list[str] = []
        self._parts: dict[str, int] = {}  # each part's number, by its JSON

    def add(self, drawings: dict[str, Any], moves: Any = None, **parts: Any) -> int:
        """Add a screen with these drawings by name, these moves by command, and other parts. Returns its place."""
        if parts.get("grid"):
            self.formulas |= {card["tex"] for card in parts["grid"]["cards"].values()}
        places = {name: self._place(part) for name, part in parts.items()}
        drawn = {name: self._place(pack(drawing)) for name, drawing in drawings.items()}
        self.screens.append(places | {"drawings": drawn, "moves": moves or {}})
        return len(self.screens) - 1

    def _place(self, part: Any) -> int:
        """The number of a part, which is stored unless an equal one is."""
        text = json.dumps(part, separators=(",", ":"), default=lambda value: value.tolist())
        return self._parts.setdefault(text, len(self._parts))

    def script(self, name: str) -> bytes:
        """The content of the stop's file, which course.js loads by this name."""
        screens = json.dumps(self.screens, separators=(",", ":"))
        text = f'{{"shown":{self.shown},"screens":{screens},"parts":[{",".join(self._parts)}]}}'
        return loader(name, text)


def loader(name: str, text: str) -> bytes:
    """A script that hands a JSON text to course.js. A page that is opened from disk may load nothing but scripts."""
    packed = base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()
    return f'egoscopeLoaded("{name}", "{packed}")\n'.encode()


class _StartingScene(NamedTuple):
    """A stop's own run, step and window, to which the recorder goes back before it tries a control."""

    run: Run
    cursor: int
    view: View


class _UnseenPage(LessonsPage):
    """The Lessons page without a browser. It keeps as `view` what it would have drawn."""

    view: LessonView

    def draw(self, prepared: LessonView) -> None:
        self.view = prepared

    def refine(self) -> Iterator[None]:
        yield from ()


class StopRecorder:
    """Records one stop by pressing the buttons of the Lessons page, so that the course shows just what that does.

    Parameters
    ----------
    folder : that of a lecturer's own lessons, if any
    lesson, number : the lesson's name, and the stop's place in it, from 0
    reach : how many steps are taken each way from the stop's own, unless it tells the student to take more
    """

    def __init__(self, folder: Path | None, lesson: str, number: int, reach: int) -> None:
        self.page = _UnseenPage(Visit(SiteLayout(), lessons=folder), {})
        self.recording = RecordedStop()
        self.lesson = lesson
        self.number = number
        self.reach = reach

    def record(self) -> RecordedStop:
        page = self.page
        self._enter()
        if page.site.notice:
            raise ValueError(f"Lesson {self.lesson}, stop {self.number + 1}: {page.site.notice}")
        failed_claims = [f"This claim does not hold: {claim}" for claim in page.told.failed]
        self.recording.faults = [*page.told.faults, *failed_claims]
        if page.on_run:
            for deed in page.stop.deeds:
                self.recording.faults += attempt(page.stop, deed)
        if page.asking:
            self._record_question()
        self.recording.shown = self._keep(fine=True)
        if page.view.snapshot:
            self._record_controls(page.view.stepper["switches"], page.view.snapshot)
        page.close()
        return self.recording

    def _enter(self) -> None:
        self.page.worker.submit(lambda: self.page.enter(self.lesson, self.number))

    def _record_question(self) -> None:
        """Keep the question and what follows each choice, and then go on to the stop's own text."""
        question = self.recording.screens[self._keep()]
        choices = [switch["name"] for switch in self.page.view.stepper["switches"]]
        for choice in choices:
            self.page.command(choice, None)
            question["moves"][choice] = {_NO_VALUE: self._keep()}
            self._enter()
        self.page.command("forward", None)

    def _record_controls(self, switches: list[dict[str, Any]], snapshot: Snapshot) -> None:
        """Try each control from the stop's own scene, and alone: all combinations would be too many."""
        explorer = self.page.explorer
        screens = self.recording.screens
        shown = self.recording.shown
        start = _StartingScene(explorer.run.copy(), explorer.cursor, explorer.view)

        settings = {switch["name"]: self._settings(start, switch) for switch in switches if "value" in switch}
        for drawing in snapshot.drawings.values():
            if drawing.handle and len(drawing.handle.dots.points) == 1:
                settings["drop"] = self._drops(start, drawing, drawing.handle)
        steps = self._steps(start)

        # The controls work on every screen but the question. Stepping works only where no control has been moved.
        has_question = shown > 0
        for screen in screens[1:] if has_question else screens:
            screen["moves"] = dict(settings)
        after_choices = range(1, shown)
        for place in (*steps.values(), *after_choices):
            screens[place]["moves"]["go"] = steps
        if any(switch["name"] == "closer" for switch in switches):
            self._record_zooms(start, steps, settings)

    def _settings(self, start: _StartingScene, switch: dict[str, Any]) -> Moves:
        """The screen for each value of a toggle, a menu or a slider."""
        if switch["kind"] == "toggle":
            values = [True, False]
        else:
            values = [value for value, _ in switch["options"]]
        current = switch["value"]
        if switch["kind"] == "slider":  # it holds the place of its value
            current = values[current]

        moves: Moves = {}
        for value in values:
            key = json.dumps(value).strip('"')  # as JavaScript writes it: true, and not True
            if value == current:
                moves[key] = self.recording.shown
            else:
                moves[key] = self._after(start, switch["name"], value)
        return moves

    def _drops(self, start: _StartingScene, drawing: Drawing, handle: Handle) -> Moves:
        """The screens with a handle dragged to each point of a coarse grid, and to where the stop says.

        The browser picks the nearest.
        """
        low, high = np.transpose([drawing.x.limits, drawing.y.limits])
        screens: list[int | None] = [self.recording.shown]
        for shares in itertools.product(_DROPS, repeat=2):
            end = low + np.array(shares) * (high - low)
            _, value = handle.moved(handle.dots.points[0], end)
            screens.append(self._after(start, handle.command, value))
        for deed in self.page.stop.deeds:
            command = command_for(deed, self.page.explorer)
            if command and command[0] == handle.command:
                screens.append(self._after(start, *command))
        return {str(screen): screen for screen in screens if screen is not None}

    def _steps(self, start: _StartingScene) -> dict[int, int]:
        """The screen of each step within reach, as far as the run goes."""
        steps = {start.cursor: self.recording.shown}
        self._restore(start)
        presses = [int(deed.value) for deed in self.page.stop.deeds if deed.verb == "step"]
        first = start.cursor + min([-self.reach, *presses])
        last = start.cursor + max([self.reach, *presses])
        for step in range(max(first, 1), last + 1):
            self.page.command("go", step)
            if self.page.explorer.cursor == step and step not in steps:
                steps[step] = self._keep()
        return steps

    def _record_zooms(self, start: _StartingScene, steps: dict[int, int], settings: dict[str, Moves]) -> None:
        """A chain of screens from the whole box to ever closer windows. Only the stop's own step can be zoomed."""
        chain = [self.recording.shown]
        if start.view.window:  # the stop itself begins zoomed in
            whole = self._after(start, "whole", None)
            if whole is not None:
                chain.insert(0, whole)
        self._restore(start)
        for _ in range(_ZOOMS):
            self.page.command("closer", None)
            chain.append(self._keep())
        for screen, closer in zip(chain, [*chain[1:], None], strict=True):
            zooms = {"whole": {_NO_VALUE: chain[0]}, "closer": {_NO_VALUE: closer}}
            self.recording.screens[screen]["moves"] = {**settings, "go": steps, **zooms}

    def _restore(self, scene: _StartingScene) -> None:
        explorer = self.page.explorer
        explorer.run = scene.run.copy()
        explorer.cursor = scene.cursor
        explorer.view = scene.view
        self.page.remark = ""

    def _after(self, start: _StartingScene, command: str, value: Any) -> int | None:
        """Keep the screen that follows one command from the `start`, and return it; None if the page refuses."""
        self._restore(start)
        self.page.command(command, value)
        if self.page.site.notice:
            return None
        return self._keep()

    def _keep(self, fine: bool = False) -> int:
        """Add what the page shows now as a screen, and return its place. With `fine`, its maps have full detail."""
        view = self.page.view
        switches = [one for one in view.stepper["switches"] if one["name"] != "best"]  # that zoom is not recorded
        stepper = view.stepper | {"switches": switches, "tabs": [], "marks": [], "position": view.place}
        snapshot = view.snapshot
        if snapshot is None:
            return self.recording.add({}, stepper=stepper, text=view.text, scene=view.scene)
        drawings = {name: _drawing(snapshot, name, fine) for name in snapshot.plots}
        in_space = [name for name in snapshot.plots if all_plots()[name].shares_window]
        grid = grid_content(snapshot, 1.0) | {"in_space": in_space}
        return self.recording.add(drawings, stepper=stepper, text=view.text, grid=grid)


def _drawing(snapshot: Snapshot, name: str, fine: bool) -> Drawing:
    """One plot as it stands on its card. With `fine`, it is the last that the plot's refinement gives.

    A chart is always refined, since until then it may lack some of the run's steps.
    """
    drawing = snapshot.drawings[name]
    plot = all_plots()[name]
    if plot.refine and (fine or not plot.in_space):
        for finer in plot.refine(snapshot):
            drawing = finer or drawing
    if not plot.in_space:  # its card's note is read from the snapshot
        snapshot.drawings[name] = drawing
    return within_card(drawing, Look(large=snapshot.arrangement.is_prominent(name)))
